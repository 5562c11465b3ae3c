"""Gives a schema its `accept` and `explain` functions, or inlines its checks."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from ...schema.constraints import Contains, of_type
from ...schema.fingerprints import Fingerprints
from ...schema.model import Kind, Schema
from ..source.code import AT, DATA, MODE, call, fill, name
from ..source.conditions import Condition, any_of, truth
from ..source.namespace import Namespace
from ..source.statements import ACCEPT, REFUSE, RETURN, If, Statement
from .applicators import guards
from .contents import Check, contents
from .guards import entered_kinds
from .scope import Guard, Place, Scope
from .traits import Traits


class Compiler(Scope):
    """The checks of one module."""

    def __init__(
        self, namespace: Namespace, fingerprints: Fingerprints, traits: Traits
    ) -> None:
        self.namespace = namespace
        self.traits = traits
        self._fingerprints = fingerprints
        self._stems: dict[str, str] = {}
        self._inlined: dict[Hashable, Condition] = {}

    def key(self, schema: Schema) -> str:
        return self._fingerprints(schema)

    def has_lenient_formats(self, schema: Schema) -> bool:
        return self.traits.has_lenient_formats(schema)

    def adopt(self, schema: Schema, stem: str) -> None:
        """Use the functions with this stem wherever the schema occurs."""
        self._stems.setdefault(self.key(schema), stem)

    def define(self, schema: Schema, stem: str) -> None:
        self.adopt(schema, stem)
        decorator = "remembered" if self.traits.revisits(schema) else ""
        checks = _Checks(schema, stem, self)
        self.namespace.function("accept", stem, checks.accept, decorator=decorator)
        self.namespace.function("explain", stem, checks.explain)

    def accepts(self, schema: Schema, place: Place) -> Condition:
        if _is_leaf(schema):
            return self.passes_guards(schema, place)
        return truth(
            call(f"accept_{self._stem(schema, place)}", place.value, place.mode)
        )

    def passes_guards(
        self, schema: Schema, place: Place, *, has_its_type: bool = False
    ) -> Condition:
        """True where the value meets the checks on itself, apart from its contents.

        `has_its_type` leaves out the test of its type. Many fields have equal checks,
        so each condition is built only once.
        """
        key = (self.key(schema), place.value.text, place.mode.text, has_its_type)
        if key not in self._inlined:
            own = guards(schema, place, self)
            needed = (guard for guard in own if not (has_its_type and guard.final))
            self._inlined[key] = ~any_of(guard.fails for guard in needed)
        return self._inlined[key]

    def explains(self, schema: Schema, place: Place) -> list[Statement]:
        if _is_leaf(schema):
            return _reports(guards(schema, place, self))
        explain = name(f"explain_{self._stem(schema, place)}")
        return [fill("yield from {}", explain(place.value, MODE, place.at))]

    def _stem(self, schema: Schema, place: Place) -> str:
        key = self.key(schema)
        if key not in self._stems:
            self.define(schema, self.namespace.stem(key, place.stem))
        return self._stems[key]


@dataclass
class _Checks:
    """The bodies of a schema's two functions, which are built from the same parts."""

    schema: Schema
    stem: str
    compiler: Compiler
    _spare: tuple[list[Guard], Check] | None = None

    def accept(self) -> list[Statement]:
        own, inner = self._parts()
        return [*(If(guard.fails, [REFUSE]) for guard in own), *inner.accept, ACCEPT]

    def explain(self) -> list[Statement]:
        body: list[Statement] = []
        if self.compiler.traits.revisits(self.schema):
            is_valid = truth(call(f"accept_{self.stem}", DATA, MODE))
            is_explained = truth(call("is_explained", self.stem, AT, MODE))
            body.append(If(is_valid | is_explained, [RETURN]))
        own, inner = self._parts()
        for guard in own:
            report = [*guard.report, RETURN] if guard.final else guard.report
            body.append(If(guard.fails, report))
        return body + inner.explain

    def _parts(self) -> tuple[list[Guard], Check]:
        """The first call keeps them for the second, which frees their memory."""
        parts, self._spare = self._spare, None
        if parts is None:
            own = guards(self.schema, Place(DATA, self.stem), self.compiler)
            self._spare = parts = own, contents(self.schema, self.stem, self.compiler)
        return parts


def _is_leaf(schema: Schema) -> bool:
    """Whether the guards are all there is to check, and short enough to repeat."""
    if schema.is_false:
        return True
    needs_members = Kind.OBJECT in schema.types and schema.required
    has_branches = schema.applicators or of_type(Contains, schema.arrays)
    return not (entered_kinds(schema) or needs_members or has_branches)


def _reports(found: Sequence[Guard]) -> list[Statement]:
    if found and found[0].final:
        return [If(found[0].fails, found[0].report, _reports(found[1:]))]
    return [If(guard.fails, guard.report) for guard in found]
