"""Lists what differs at one location, without descending into subschemas."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from ....schema.model.constraints import Choice, Constraint
from ....schema.model.fragments import Fragment, joined
from ....schema.model.scalars import written
from ....schema.model.schema import Schema
from ....sources.document import Position
from ...solver.solver import Solver
from ..changes import Detail, RuleId, Value
from .branches import finite_values
from .constraint_rules import by_rule
from .fields import demands
from .locations import Candidate, Location, Wrap

_as_json = json.JSONEncoder(sort_keys=True).encode


def in_texts(location: Location) -> Iterator[Candidate]:
    old, new = location.old.schema, location.new.schema
    pairs = [(old, new)]
    if old.definition and new.definition:
        pairs.append((old.definition, new.definition))
    for before, after in pairs:
        was, now = vars(before.notes), vars(after.notes)
        if texts := tuple(n for n in was if _as_json(was[n]) != _as_json(now[n])):
            positions = _positions(location.seen_as(before, after), texts[:1])
            change = location.change(RuleId.TEXT_CHANGED, positions)
            yield location.candidate(replace(change, texts=texts))
            return


def in_constraints(location: Location, solver: Solver) -> Iterator[Candidate]:
    old, new = location.old.schema, location.new.schema
    values = finite_values(old), finite_values(new)
    if old.kinds != new.kinds and None in values:
        was, now = ({"type": side.kinds.names} for side in (old, new))
        yield from between(was, now, location, RuleId.TYPE_CHANGED, ("type",), solver)
    if old.kinds and new.kinds:
        was, now = ({} if each is None else {"enum": each} for each in values)
        keywords = ("enum", "const")
        yield from between(was, now, location, RuleId.ENUM_CHANGED, keywords, solver)
    for kind in (k for k in old.by_kind() if k & old.kinds and k & new.kinds):
        seen = location.narrowed(kind, solver.key)
        before, after = by_rule(seen.old.schema, kind), by_rule(seen.new.schema, kind)
        for rule in before | after:
            lists = before.get(rule, []), after.get(rule, [])
            yield from between_lists(*lists, seen, rule, solver)


def in_required(location: Location, unmatched: Collection[str]) -> Iterator[Candidate]:
    """Yield the fields that became required or optional, except the `unmatched`."""
    old, new = location.old.schema.required, location.new.schema.required
    for name in dict.fromkeys([*old, *new]):
        if name not in unmatched and (name in old) != (name in new):
            rule = RuleId.REQUIRED_ADDED if name in new else RuleId.REQUIRED_REMOVED
            change = location.member(name).change(
                rule, _positions(location, ("required",))
            )
            yield location.candidate(change, demands(location, name)[-1])


def in_exclusiveness(
    location: Location, old: Choice, new: Choice
) -> Iterator[Candidate]:
    """Yield a change from `anyOf` to `oneOf`, or the reverse."""
    if old.keyword != new.keyword:
        before = location.old.position_of(old.keyword)
        after = location.new.position_of(new.keyword)
        change = location.change(RuleId.RULE_CHANGED, (before, after))
        change = replace(change, subject=old.keyword, new_subject=new.keyword)
        was, now = (
            {"if": {"anyOf": [*c.branches]}, "then": c.as_json()} for c in (old, new)
        )
        yield location.candidate(change, (was, now))


def between_lists(
    old: Sequence[Constraint],
    new: Sequence[Constraint],
    location: Location,
    rule: RuleId,
    solver: Solver,
) -> Iterator[Candidate]:
    if keywords := tuple(constraint.keyword for constraint in (*old, *new)):
        yield from between(joined(old), joined(new), location, rule, keywords, solver)


def between(
    old: Fragment,
    new: Fragment,
    location: Location,
    rule: RuleId,
    keywords: tuple[str, ...],
    solver: Solver,
) -> Iterator[Candidate]:
    """Yield a candidate if the fragments differ. The keywords give its positions."""
    detail = Detail(solver.schema(old), solver.schema(new))
    if solver.key(detail.old) != solver.key(detail.new):
        change = location.change(rule, _positions(location, keywords), detail)
        yield location.candidate(change, (old, new))


def unpaired_variant(
    location: Location, old: Choice, new: Choice, branch: Schema, *, is_new: bool
) -> Candidate:
    """Make the candidate for a branch that only one side has."""
    was, now = _positions(location, ((new if is_new else old).keyword,))
    rule, positions = RuleId.VARIANT_REMOVED, (branch.position, now)
    if is_new:
        rule, positions = RuleId.VARIANT_ADDED, (was, branch.position)
    change = replace(
        location.change(rule, positions, Detail(branch, branch)),
        old_value=None if is_new else Value(branch),
        new_value=Value(branch) if is_new else None,
    )
    take = under_if(branch, "then")
    return location.candidate(change, (take(old.as_json()), take(new.as_json())))


def under_if(test: Schema, keyword: str) -> Wrap:
    return lambda inner: {"if": test, keyword: inner}


def _positions(
    location: Location, keywords: tuple[str, ...]
) -> tuple[Position, Position]:
    """The position on each side of the first of these keywords that differs."""
    old, new = location.old.schema, location.new.schema
    differing = (k for k in keywords if written(old.parts, k) != written(new.parts, k))
    keyword = next(differing, keywords[0])
    return location.old.position_of(keyword), location.new.position_of(keyword)
