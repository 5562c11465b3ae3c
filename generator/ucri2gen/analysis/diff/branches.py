"""Finds what corresponds among the rules and branches of two schemas."""

from collections.abc import Callable
from typing import Any

from ...schema.choices import tag_of, tests_presence
from ...schema.fingerprints import dereferenced
from ...schema.model import Applicator, Choice, IfThenElse, Kind, Objects, Schema

Key = Callable[[Schema], str]

_GROUPS = (Kind.OBJECT, Kind.ARRAY, Kind.STRING, Kind.NUMBER)


def finite_values(schema: Schema) -> list[Any] | None:
    """At most these values are valid, however the schema lists them."""
    if schema.values is not None or schema.kinds == Kind.NULL:
        return [None] if schema.values is None else list(schema.values)
    for rule in filter(_lists_values, schema.rules):
        return [v for branch in rule.branches for v in finite_values(branch) or ()]
    return None


def narrowed(schema: Schema, kind: Kind) -> Schema:
    """With the branch merged in that a value of this kind has to take."""
    for rule in filter(_lists_types, schema.rules) if kind != Kind.ANY else ():
        for branch in (b for b in rule.branches if kind & b.kinds):
            schema &= branch
    return schema


def real_rules(schema: Schema) -> list[Applicator]:
    """Without those that other facets see as presence, as types or as values."""
    simple = (tests_presence, _lists_types, _lists_values)
    return [rule for rule in schema.rules if not any(test(rule) for test in simple)]


def bare_choice(schema: Schema) -> Choice | None:
    """The choice of a schema that is a union and nothing else."""
    match real_rules(schema):
        case [Choice() as rule] if schema.objects == Objects():
            return rule
    return None


def likeness(old: Applicator, new: Applicator, key: Key) -> int:
    if isinstance(old, Choice) and isinstance(new, Choice):
        return len(branch_pairs(old, new, key)) * (old.exclusive == new.exclusive)
    if isinstance(old, IfThenElse) and isinstance(new, IfThenElse):
        return key(old.test) == key(new.test)
    return 0


def branch_pairs(old: Choice, new: Choice, key: Key) -> list[tuple[Schema, Schema]]:
    """By structure, else by tag, else by name, else by type."""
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


def _lists_values(rule: Applicator) -> bool:
    finite = (finite_values(branch) is not None for branch in rule.branches)
    return isinstance(rule, Choice) and all(finite)


def _lists_types(rule: Applicator) -> bool:
    """Whether a choice is only another way to write a list of types."""
    if not isinstance(rule, Choice) or tests_presence(rule):
        return False
    overlap = any(sum(bool(g & b.kinds) for b in rule.branches) > 1 for g in _GROUPS)
    return not overlap and all(branch.values is None for branch in rule.branches)
