"""Gives a schema its `accept` and `explain` functions, or inlines its checks."""

from collections.abc import Sequence
from functools import partial

from ...schema.constraints import Contains, of_type
from ...schema.fingerprints import Fingerprints
from ...schema.model import Kind, Schema
from ..source.code import AT, DATA, MODE, call, fill, name
from ..source.conditions import Condition, any_of, truth
from ..source.namespace import Namespace
from ..source.statements import ACCEPT, REFUSE, RETURN, If, Statement
from .applicators import guards
from .contents import contents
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
        accept = partial(self._accept, schema, stem)
        self.namespace.function("accept", stem, accept, decorator=decorator)
        self.namespace.function("explain", stem, partial(self._explain, schema, stem))

    def accepts(self, schema: Schema, place: Place) -> Condition:
        if _is_leaf(schema):
            return ~any_of(guard.fails for guard in guards(schema, place, self))
        return truth(
            call(f"accept_{self._stem(schema, place)}", place.value, place.mode)
        )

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

    def _accept(self, schema: Schema, stem: str) -> list[Statement]:
        own = guards(schema, Place(DATA, stem), self)
        refusals = [If(guard.fails, [REFUSE]) for guard in own]
        return [*refusals, *contents(schema, stem, self).accept, ACCEPT]

    def _explain(self, schema: Schema, stem: str) -> list[Statement]:
        body: list[Statement] = []
        if self.traits.revisits(schema):
            is_valid = truth(call(f"accept_{stem}", DATA, MODE))
            is_explained = truth(call("is_explained", stem, AT, MODE))
            body.append(If(is_valid | is_explained, [RETURN]))
        for guard in guards(schema, Place(DATA, stem), self):
            report = [*guard.report, RETURN] if guard.final else guard.report
            body.append(If(guard.fails, report))
        return body + contents(schema, stem, self).explain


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
