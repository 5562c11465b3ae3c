"""Finds what corresponds among the applicators and branches of two schemas."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from ....common.graphs import reachable
from ....runtime.values import identity
from ....schema.model.choices import tag_of, tests_presence
from ....schema.model.constraints import Applicator, Choice, IfThenElse, of_type
from ....schema.model.fingerprints import dereferenced
from ....schema.model.schema import Kind, Schema
from ..changes import Variant
from ..renames.terms import overlap

Key = Callable[[Schema], str]

_GROUPS = (Kind.OBJECT, Kind.ARRAY, Kind.STRING, Kind.NUMBER)
_OUTLINE_DEPTH = 3


def finite_values(schema: Schema) -> list[Any] | None:
    """List all valid values, if the schema enumerates them in any form."""
    if schema.values is not None or schema.kinds == Kind.NULL:
        return [None] if schema.values is None else list(schema.values)
    for applicator in filter(_lists_values, schema.applicators):
        return [
            v for branch in applicator.branches for v in finite_values(branch) or ()
        ]
    return None


def narrowed(schema: Schema, kind: Kind) -> Schema:
    """The schema, merged with the branch that a value of this kind has to take."""
    for applicator in (
        filter(_lists_types, schema.applicators) if kind != Kind.ANY else ()
    ):
        for branch in (b for b in applicator.branches if kind & b.kinds):
            schema &= branch
    return schema


def structural_applicators(schema: Schema) -> list[Applicator]:
    """The applicators that do more than list required fields, types or values."""
    simple = (tests_presence, _lists_types, _lists_values)
    return [
        applicator
        for applicator in schema.applicators
        if not any(test(applicator) for test in simple)
    ]


def pure_union(schema: Schema) -> Choice | None:
    """The choice of a schema that is a union and nothing else."""
    match structural_applicators(schema):
        case [Choice() as applicator] if not schema.describes_objects:
            return applicator
    return None


def similarity(old: Applicator, new: Applicator, key: Key) -> int:
    """Score how well two applicators correspond. 0 means not at all."""
    if isinstance(old, Choice) and isinstance(new, Choice):
        count = len(branch_pairs(old, new, key))
        return count and 2 * count + (old.keyword == new.keyword)
    if isinstance(old, IfThenElse) and isinstance(new, IfThenElse):
        return key(old.test) == key(new.test)
    return 0


def branch_pairs(old: Choice, new: Choice, key: Key) -> list[tuple[Schema, Schema]]:
    """Pairs branches by structure, or else by tag, name, type or common fields."""
    tag = tag_of(old.branches) or tag_of(new.branches)

    def tags(branch: Schema) -> frozenset[Hashable]:
        return frozenset(map(identity, (tag and branch.member(tag).values) or ()))

    def is_tagged(branch: Schema) -> bool:
        return bool(tags(branch)) and Kind.OBJECT in branch.kinds

    traits: list[Callable[[Schema], Hashable]] = [
        key,
        tags,
        lambda branch: dereferenced(branch).name,
        lambda branch: not is_tagged(branch) and branch.kinds,
        lambda branch: not is_tagged(branch) and frozenset(branch.required),
    ]
    pairs = pairs_by_traits(old, new, traits)
    taken = ({pair[side] for pair in pairs} for side in (0, 1))
    features = (
        {
            b: tags(b) if is_tagged(b) else frozenset(_outline(b))
            for b in choice.branches
            if b not in paired
        }
        for choice, paired in zip((old, new), taken, strict=True)
    )
    return [*pairs, *_closest(*features)]


def counterparts(
    old: Schema, new: Schema, key: Key | None = None
) -> list[tuple[Schema, Schema]]:
    """List the pairs of schemas that have the same path in two versions.

    With a `key` to pair branches by, it also enters unions and undeclared members.
    """

    def below(pair: tuple[Schema, Schema]) -> Iterator[tuple[Schema, Schema]]:
        one, other = pair
        for name in (name for name in one.properties if name in other.properties):
            yield one.properties[name], other.properties[name]
        if one.items and other.items:
            yield one.items, other.items
        if key:
            for ours, theirs in zip(one.others, other.others, strict=False):
                yield ours.schema, theirs.schema
            choices = (of_type(Choice, each.applicators) for each in pair)
            for first, second in zip(*choices, strict=False):
                yield from branch_pairs(first, second, key)

    return reachable([(old, new)], below)


def pairs_by_traits(
    old: Choice, new: Choice, traits: Iterable[Callable[[Schema], Hashable]]
) -> list[tuple[Schema, Schema]]:
    """Pair the branches that share a value of a trait which no other branch has.

    The traits are tried in order, each on the branches that are still unpaired.
    """
    before, after = dict.fromkeys(old.branches), dict.fromkeys(new.branches)
    pairs = []
    for trait in traits:
        olds, news = _by_trait(before, trait), _by_trait(after, trait)
        for each in (each for each in olds if each in news):
            pairs.append((olds[each], news[each]))
            del before[olds[each]], after[news[each]]
    return pairs


def has_disjoint_types(choice: Choice) -> bool:
    return all(sum(bool(g & b.kinds) for b in choice.branches) < 2 for g in _GROUPS)


def variants_of(choice: Choice) -> dict[Schema, Variant]:
    tag = tag_of(choice.branches)
    variants = {}
    for number, branch in enumerate(choice.branches, start=1):
        values = (tag and branch.member(tag).values) or ()
        name = dereferenced(branch).name
        variants[branch] = Variant(number, name, tag if values else None, values)
    return variants


def _by_trait(
    branches: Iterable[Schema], trait: Callable[[Schema], Hashable]
) -> dict[Hashable, Schema]:
    """Index the branches by a trait, leaving out values that several branches share."""
    groups: dict[Hashable, list[Schema]] = {}
    for branch in branches:
        groups.setdefault(trait(branch), []).append(branch)
    return {
        each: group[0] for each, group in groups.items() if each and len(group) == 1
    }


def _outline(schema: Schema, depth: int = _OUTLINE_DEPTH) -> Iterator[Hashable]:
    """The paths that a branch declares or requires, and the keywords of a scalar."""
    yield from (("required", name) for name in schema.required)
    if depth == _OUTLINE_DEPTH:
        yield from (
            (c.keyword, str(c.as_json())) for c in (*schema.strings, *schema.numbers)
        )
    parts = [
        *schema.properties.items(),
        *enumerate(schema.prefix),
        (None, schema.items),
    ]
    for step, part in parts if depth else ():
        if part and not part.is_false:
            yield (step,)
            yield from ((step, rest) for rest in _outline(part, depth - 1))


def _closest(
    old: dict[Schema, frozenset[Hashable]], new: dict[Schema, frozenset[Hashable]]
) -> Iterator[tuple[Schema, Schema]]:
    """Yield the pairs of branches that are each other's single best match."""

    def closest(
        features: frozenset[Hashable], among: dict[Schema, frozenset[Hashable]]
    ) -> Schema | None:
        shares = {branch: overlap(features, own) for branch, own in among.items()}
        most = max(shares.values(), default=0)
        best = [branch for branch, share in shares.items() if share == most]
        return best[0] if most >= 0.5 and len(best) == 1 else None

    for branch, features in old.items():
        partner = closest(features, new)
        if partner and closest(new[partner], old) is branch:
            yield branch, partner


def _lists_values(applicator: Applicator) -> bool:
    finite = (finite_values(branch) is not None for branch in applicator.branches)
    return isinstance(applicator, Choice) and all(finite)


def _lists_types(applicator: Applicator) -> bool:
    """Whether a choice is only another way to write a list of types."""
    if not isinstance(applicator, Choice) or tests_presence(applicator):
        return False
    return has_disjoint_types(applicator) and all(
        branch.values is None and not structural_applicators(branch)
        for branch in applicator.branches
    )
