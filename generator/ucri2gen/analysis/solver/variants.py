"""Rules out the branches of a union that a case cannot take, without a search.

This keeps a tagged union linear: each variant meets only the variant with its tag.
Every test here may miss that two schemas are disjoint, but never claims it wrongly.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from functools import cache

from ...runtime.values import identity
from ...schema.model.choices import is_enum
from ...schema.model.constraints import Choice, of_type, size_of
from ...schema.model.schema import Kind, Schema
from .goals import Case, Search
from .objects import present_in

_TAG_DEPTH = 3
"""How deep in an object or a tuple a tag can be."""

_Trait = tuple[str, frozenset[Hashable] | None]  # A member, and its values if listed.


class Variants:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._values = cache(_values)
        self._index = cache(self._indexed)

    def branches_for(self, case: Case, choice: Choice) -> list[Schema]:
        """The branches that a value of the case may meet. Enums are merged."""
        index = self._index(choice)
        branches = index.branches
        if case.kind == Kind.OBJECT:
            places = {*index.without_traits, *self._by_traits(case, index)}
            branches = [branches[place] for place in sorted(places)]
        return [branch for branch in branches if not self.excludes(case, branch)]

    def excludes(self, case: Case, other: Schema) -> bool:
        """Whether the other schema plainly rejects every value of the case."""
        if case.kind not in other.kinds:
            return True
        if self._clash(case.schema, other, case.kind, _TAG_DEPTH, *present_in(case)):
            return True
        for choice in of_type(Choice, other.applicators):
            self._search.spend()
            if not self.branches_for(case, choice):
                return True
        return False

    def _clash(
        self, one: Schema, other: Schema, kind: Kind, depth: int, *present: str
    ) -> bool:
        """Whether a member or item that must be there cannot meet both schemas."""
        if kind == Kind.OBJECT:
            names = dict.fromkeys((*one.required, *other.required, *present))
            parts = ((one.member(name), other.member(name)) for name in names)
        elif kind == Kind.ARRAY:
            least = size_of((*one.arrays, *other.arrays)).least
            slots = min(least, max(len(one.prefix), len(other.prefix)))
            parts = ((one.item(slot), other.item(slot)) for slot in range(slots))
        else:
            return False
        return any(self._disjoint(a, b, depth - 1) for a, b in parts)

    def _disjoint(self, one: Schema, other: Schema, depth: int) -> bool:
        if one.values is not None and other.values is not None:
            return self._values(one).isdisjoint(self._values(other))
        kinds = one.kinds & other.kinds
        return not kinds or (depth > 0 and self._clash(one, other, kinds, depth))

    def _by_traits(self, case: Case, index: "_Index") -> Iterator[int]:
        schema = case.schema
        # A closed object cannot take a branch that needs a member which it lacks.
        for name in schema.properties if schema.closure else index.by_name:
            if name in index.by_name:
                yield from index.by_name[name]
        present = (*schema.required, *present_in(case))
        for (name, is_required), by_value in index.by_tag.items():
            own = schema.member(name)
            is_known = own.values is not None and (is_required or name in present)
            for value in self._values(own) if is_known else by_value:
                yield from by_value.get(value, ())

    def _indexed(self, choice: Choice) -> "_Index":
        """Index each branch by the rarest of its tags and required members."""
        index = _Index(self._with_one_enum(choice))
        traits = [list(self._traits(branch)) for branch in index.branches]
        counts = Counter(trait for own in traits for trait in own)
        for place, (branch, own) in enumerate(zip(index.branches, traits, strict=True)):
            if not own:
                index.without_traits.append(place)
                continue
            name, values = min(own, key=counts.__getitem__)
            if values is None:
                index.by_name[name].append(place)
            for value in values or ():
                by_value = index.by_tag[name, name in branch.required]
                by_value.setdefault(value, []).append(place)
        return index

    def _traits(self, branch: Schema) -> Iterator[_Trait]:
        for name, member in branch.properties.items():
            if member.values:
                yield name, self._values(member)
        yield from ((name, None) for name in branch.required)

    def _with_one_enum(self, choice: Choice) -> list[Schema]:
        """Branches that list different values count as one, even in a `oneOf`."""
        enums = [branch for branch in choice.branches if is_enum(branch)]
        counts = Counter(value for branch in enums for value in self._values(branch))
        apart = [b for b in enums if all(counts[v] == 1 for v in self._values(b))]
        if len(apart) < 2:
            return list(choice.branches)
        values = [value for branch in apart for value in branch.values or ()]
        joined = set(apart)
        rest = [branch for branch in choice.branches if branch not in joined]
        return [self._search.schema({"enum": values}), *rest]


class _Index:
    """The indices of a choice's branches, by what an object needs to satisfy them."""

    def __init__(self, branches: list[Schema]) -> None:
        self.branches = branches
        self.without_traits: list[int] = []
        self.by_name: dict[str, list[int]] = defaultdict(list)
        self.by_tag: dict[tuple[str, bool], dict[Hashable, list[int]]]
        self.by_tag = defaultdict(dict)  # By the tag, and whether it is required.


def _values(schema: Schema) -> frozenset[Hashable]:
    return frozenset(map(identity, schema.values or ()))
