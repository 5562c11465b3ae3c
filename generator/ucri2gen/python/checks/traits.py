"""Finds the traits of a schema that depend on every schema reachable from it."""

from ...common.graphs import components
from ...schema.model.fingerprints import dereferenced, subschemas_of
from ...schema.model.schema import Schema
from .applicators import tries_branches


class Traits:
    def __init__(self) -> None:
        self._precheck: dict[Schema, bool] = {}
        self._revisiting: set[Schema] = set()
        self._lenient: set[Schema] = set()

    def needs_precheck(self, schema: Schema) -> bool:
        """Whether it leads to a cycle or to branches. See `Validator`."""
        return self._precheck[self._analysed(schema)]

    def revisits(self, schema: Schema) -> bool:
        """Whether it is on a cycle that can look at a value twice. See `memoised`."""
        return self._analysed(schema) in self._revisiting

    def has_lenient_formats(self, schema: Schema) -> bool:
        return self._analysed(schema) in self._lenient

    def _analysed(self, schema: Schema) -> Schema:
        schema = dereferenced(schema)
        known = self._precheck
        roots = [] if schema in known else [schema]

        def unknown(outer: Schema) -> list[Schema]:
            return [inner for inner in subschemas_of(outer) if inner not in known]

        for group in components(roots, unknown):
            children = {child for member in group for child in subschemas_of(member)}
            cyclic = group[0] in children
            branching = any(map(tries_branches, group))
            precheck = cyclic or branching or any(known[child] for child in children)
            known.update(dict.fromkeys(group, precheck))
            formats = {name for member in group for name in member.formats}
            if (
                formats & {"date", "date-time", "time", "uuid"}
                or children & self._lenient
            ):
                self._lenient.update(group)
            if cyclic and (branching or any(s.others[1:] for s in group)):
                self._revisiting.update(group)
        return schema
