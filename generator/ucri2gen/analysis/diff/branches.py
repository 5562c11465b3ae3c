"""Finds what corresponds among the applicators and branches of two schemas."""

from collections.abc import Callable
from typing import Any

from ...schema.choices import tag_of, tests_presence
from ...schema.constraints import Applicator, Choice, IfThenElse
from ...schema.fingerprints import dereferenced
from ...schema.model import Kind, Schema

Key = Callable[[Schema], str]

_GROUPS = (Kind.OBJECT, Kind.ARRAY, Kind.STRING, Kind.NUMBER)


def finite_values(schema: Schema) -> list[Any] | None:
    """A list that holds all valid values, if the schema gives one in any form."""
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


def real_applicators(schema: Schema) -> list[Applicator]:
    """The applicators that do more than list required fields, types or values."""
    simple = (tests_presence, _lists_types, _lists_values)
    return [
        applicator
        for applicator in schema.applicators
        if not any(test(applicator) for test in simple)
    ]


def bare_choice(schema: Schema) -> Choice | None:
    """The choice of a schema that is a union and nothing else."""
    match real_applicators(schema):
        case [Choice() as applicator] if not schema.describes_objects:
            return applicator
    return None


def likeness(old: Applicator, new: Applicator, key: Key) -> int:
    if isinstance(old, Choice) and isinstance(new, Choice):
        return len(branch_pairs(old, new, key)) if old.keyword == new.keyword else 0
    if isinstance(old, IfThenElse) and isinstance(new, IfThenElse):
        return key(old.test) == key(new.test)
    return 0


def branch_pairs(old: Choice, new: Choice, key: Key) -> list[tuple[Schema, Schema]]:
    """Pairs branches by their structure, or else by tag, by name or by type."""
    tag = tag_of(old.branches) or tag_of(new.branches)
    marks: list[Callable[[Schema], object]] = [
        key,
        lambda branch: tag and branch.member(tag).values,
        lambda branch: dereferenced(branch).name,
        lambda branch: not (tag and Kind.OBJECT in branch.kinds) and branch.kinds,
    ]
    before, after, pairs = list(old.branches), list(new.branches), []
    for mark in marks:
        for branch in list(before):
            rivals = [b for b in before if mark(b) == mark(branch)]
            alike = [b for b in after if mark(b) == mark(branch)]
            if mark(branch) and len(rivals) == len(alike) == 1:
                pairs.append((branch, alike[0]))
                before.remove(branch)
                after.remove(alike[0])
    return pairs


def _lists_values(applicator: Applicator) -> bool:
    finite = (finite_values(branch) is not None for branch in applicator.branches)
    return isinstance(applicator, Choice) and all(finite)


def _lists_types(applicator: Applicator) -> bool:
    """Whether a choice is only another way to write a list of types."""
    if not isinstance(applicator, Choice) or tests_presence(applicator):
        return False
    overlap = any(
        sum(bool(g & b.kinds) for b in applicator.branches) > 1 for g in _GROUPS
    )
    return not overlap and all(branch.values is None for branch in applicator.branches)
