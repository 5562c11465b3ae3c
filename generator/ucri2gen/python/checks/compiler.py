"""Gives a schema its `accept` and `explain` functions, or inlines its checks."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from ...schema.model.constraints import Contains, Format, of_type
from ...schema.model.fingerprints import Fingerprints
from ...schema.model.schema import Kind, Schema
from ..source.code import AT, DATA, MODE, Code, call, fill, name
from ..source.conditions import Condition, any_of, truth
from ..source.namespace import Namespace
from ..source.statements import ACCEPT, REFUSE, RETURN, If, Statement, lines_of
from .applicators import guards
from .contents import Check, contents, is_simple_object
from .guards import checked_containers
from .scope import Guard, Place, Scope
from .traits import Traits

_SCALARS = (Kind.STRING, Kind.BOOLEAN, Kind.INTEGER, Kind.NUMBER)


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
        """Equal for schemas that can share their checks. Tags decide the issues."""
        return self._fingerprints.with_tags(schema)

    def has_lenient_formats(self, schema: Schema) -> bool:
        return self.traits.has_lenient_formats(schema)

    def adopt(self, schema: Schema, stem: str) -> None:
        """Use the functions with this stem wherever the schema occurs."""
        self._stems.setdefault(self.key(schema), stem)

    def define(self, schema: Schema, stem: str) -> None:
        self.adopt(schema, stem)
        decorator = "memoised" if self.traits.revisits(schema) else ""
        checks = _Checks(schema, stem, self)
        self.namespace.function("accept", stem, checks.accept, decorator=decorator)
        self.namespace.function("explain", stem, checks.explain)

    def accepts(self, schema: Schema, place: Place) -> Condition:
        if _is_leaf(schema):
            return self.passes_guards(schema, place)
        accept = name(f"accept_{self._stem(schema, place)}")
        return truth(accept(place.value, place.mode))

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
        explain = self.explainer(schema, place.hint)
        return [fill("yield from {}", explain(place.value, MODE, place.at))]

    def explainer(self, schema: Schema, hint: str) -> Code:
        place = Place(DATA, hint)
        if not _is_leaf(schema):
            return name(f"explain_{self._stem(schema, place)}")
        if common := _common_explainer(schema):
            return common
        # Equal fingerprints can hide keywords or values that are written differently.
        body = _reports(guards(schema, place, self)) or [Code("yield from ()")]
        stem = self.namespace.stem(tuple(lines_of(body)), place.stem)
        return self.namespace.function("explain", stem, lambda: body)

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
    _cached: tuple[list[Guard], Check] | None = None

    def accept(self) -> list[Statement]:
        if not self.schema.kinds:  # mypy would object to its contradictory type tests.
            return [REFUSE]
        own, inner = self._parts()
        return [*(If(guard.fails, [REFUSE]) for guard in own), *inner.accept, ACCEPT]

    def explain(self) -> list[Statement]:
        body: list[Statement] = []
        if self.compiler.traits.revisits(self.schema):
            is_valid = truth(call(f"accept_{self.stem}", DATA, MODE))
            is_explained = truth(call("is_explained", self.stem, AT, MODE))
            body.append(If(is_valid | is_explained, [RETURN]))
        own, inner = self._parts()
        schema = self.schema
        if (
            schema.types == Kind.OBJECT
            and is_simple_object(schema)
            and not (own[1:] or schema.objects)
        ):
            own = []  # `object_issues` checks the type too.
        for guard in own:
            report = [*guard.report, RETURN] if guard.final else guard.report
            body.append(If(guard.fails, report))
        return body + inner.explain

    def _parts(self) -> tuple[list[Guard], Check]:
        """Cached from the first call until the second, and then released."""
        parts, self._cached = self._cached, None
        if parts is None:
            own = guards(self.schema, Place(DATA, self.stem), self.compiler)
            self._cached = parts = own, contents(self.schema, self.stem, self.compiler)
        return parts


def _is_leaf(schema: Schema) -> bool:
    """Whether the guards are all there is to check, and short enough to repeat."""
    if schema.is_false:
        return True
    needs_members = Kind.OBJECT in schema.types and schema.required
    has_branches = schema.applicators or of_type(Contains, schema.arrays)
    return not (checked_containers(schema) or needs_members or has_branches)


def _common_explainer(schema: Schema) -> Code | None:
    """The runtime's function for a scalar with no constraint, or only a format."""
    if schema.values is None and not schema.is_false and schema.types in _SCALARS:
        match schema.constraints:
            case []:
                return name(f"{schema.types.names[0]}_issues")
            case [Format(format_) as only] if only.is_checked:
                return call("format_issues", format_)
    return None


def _reports(found: Sequence[Guard]) -> list[Statement]:
    if found and found[0].final:
        return [If(found[0].fails, found[0].report, _reports(found[1:]))]
    return [If(guard.fails, guard.report) for guard in found]
