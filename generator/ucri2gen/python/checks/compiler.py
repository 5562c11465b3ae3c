"""Gives a schema its `accept` and `explain` functions, or inlines its checks."""

from collections.abc import Sequence

from ...schema.fingerprints import Fingerprints
from ...schema.model import Kind, Schema
from ..source.conditions import Condition, any_of, truth
from ..source.namespace import Function, Namespace
from ..source.statements import If, Statement, lines_of
from .applicators import guards
from .contents import REFUSE, contents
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
        self.namespace.function(f"accept_{stem}", lambda: self._accept(schema, stem))
        self.namespace.function(f"explain_{stem}", lambda: self._explain(schema, stem))

    def accepts(self, schema: Schema, place: Place) -> Condition:
        if _is_leaf(schema):
            return ~any_of(guard.fails for guard in guards(schema, place, self))
        return truth(f"accept_{self._stem(schema, place)}({place.value}, {place.mode})")

    def explains(self, schema: Schema, place: Place) -> list[Statement]:
        if _is_leaf(schema):
            return _reports(guards(schema, place, self))
        stem = self._stem(schema, place)
        return [f"yield from explain_{stem}({place.value}, mode, {place.at})"]

    def _stem(self, schema: Schema, place: Place) -> str:
        key = self.key(schema)
        if key not in self._stems:
            self.define(schema, self.namespace.stem(key, place.stem))
        return self._stems[key]

    def _accept(self, schema: Schema, stem: str) -> Function:
        own = guards(schema, Place("data", "at", stem), self)
        body: list[Statement] = [If(guard.fails, REFUSE) for guard in own]
        body += (*contents(schema, stem, self).accept, "return True")
        decorator = "remembered" * self.traits.revisits(schema)
        return Function(f"accept_{stem}", "accept", lines_of(body), decorator=decorator)

    def _explain(self, schema: Schema, stem: str) -> Function:
        body: list[Statement] = []
        if self.traits.revisits(schema):
            done = truth(f'is_explained("{stem}", at, mode)')
            body.append(If(truth(f"accept_{stem}(data, mode)") | done, ["return"]))
        for guard in guards(schema, Place("data", "at", stem), self):
            body.append(If(guard.fails, [*guard.report, *["return"] * guard.final]))
        body += contents(schema, stem, self).explain
        return Function(f"explain_{stem}", "explain", lines_of(body))


def _is_leaf(schema: Schema) -> bool:
    """Whether the guards are all there is to check, and short enough to repeat."""
    if schema.is_false:
        return True
    needs_members = Kind.OBJECT in schema.types and schema.objects.required
    has_branches = schema.rules or schema.arrays.contains
    return not (entered_kinds(schema) or needs_members or has_branches)


def _reports(found: Sequence[Guard]) -> list[Statement]:
    if found and found[0].final:
        return [If(found[0].fails, found[0].report, _reports(found[1:]))]
    return [If(guard.fails, guard.report) for guard in found]
