"""Lists what differs at one location, without descending into subschemas."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import fields, replace

from ....schema.model.constraints import Choice, Constraint
from ....schema.model.fragments import Fragment, joined
from ....schema.model.scalars import written
from ....schema.model.schema import Notes, Schema
from ....sources.document import Position
from ...solver.solver import Solver
from ..changes import Detail, RuleId, Value
from .branches import finite_values
from .constraint_rules import facets
from .fields import demands
from .locations import Candidate, Site, Wrap


def in_texts(site: Site) -> Iterator[Candidate]:
    old, new = site.old.schema, site.new.schema
    pairs = [(old, new)]
    if old.definition and new.definition:
        pairs.append((old.definition, new.definition))
    for before, after in pairs:
        names = (field.name for field in fields(Notes))
        a, b = before.notes, after.notes
        if texts := tuple(n for n in names if _text(a, n) != _text(b, n)):
            positions = _positions(site.seen_as(before, after), texts[:1])
            change = site.change(RuleId.TEXT_CHANGED, positions)
            yield site.candidate(replace(change, texts=texts))
            return


def in_constraints(site: Site, solver: Solver) -> Iterator[Candidate]:
    old, new = site.old.schema, site.new.schema
    values = finite_values(old), finite_values(new)
    if old.kinds != new.kinds and None in values:
        was, now = ({"type": side.kinds.names} for side in (old, new))
        yield from between(was, now, site, RuleId.TYPE_CHANGED, ("type",), solver)
    if old.kinds and new.kinds:
        was, now = ({} if each is None else {"enum": each} for each in values)
        keywords = ("enum", "const")
        yield from between(was, now, site, RuleId.ENUM_CHANGED, keywords, solver)
    for kind in (k for k in old.by_kind() if k & old.kinds and k & new.kinds):
        seen = site.narrowed(kind, solver.key)
        before, after = facets(seen.old.schema, kind), facets(seen.new.schema, kind)
        for rule in before | after:
            lists = before.get(rule, []), after.get(rule, [])
            yield from between_lists(*lists, seen, rule, solver)


def in_required(site: Site, unmatched: Collection[str]) -> Iterator[Candidate]:
    """Yield the fields that became required or optional, except the `unmatched`."""
    old, new = site.old.schema.required, site.new.schema.required
    for name in dict.fromkeys([*old, *new]):
        if name not in unmatched and (name in old) != (name in new):
            rule = RuleId.REQUIRED_ADDED if name in new else RuleId.REQUIRED_REMOVED
            change = site.member(name).change(rule, _positions(site, ("required",)))
            yield site.candidate(change, demands(site, name)[-1])


def in_exclusiveness(site: Site, old: Choice, new: Choice) -> Iterator[Candidate]:
    """Yield a change from `anyOf` to `oneOf`, or the reverse."""
    if old.keyword != new.keyword:
        positions = site.old.position_of(old.keyword), site.new.position_of(new.keyword)
        change = site.change(RuleId.RULE_CHANGED, positions)
        change = replace(change, subject=old.keyword, new_subject=new.keyword)
        was, now = (
            {"if": {"anyOf": [*c.branches]}, "then": c.as_json()} for c in (old, new)
        )
        yield site.candidate(change, (was, now))


def between_lists(
    old: Sequence[Constraint],
    new: Sequence[Constraint],
    site: Site,
    rule: RuleId,
    solver: Solver,
) -> Iterator[Candidate]:
    if keywords := tuple(constraint.keyword for constraint in (*old, *new)):
        yield from between(joined(old), joined(new), site, rule, keywords, solver)


def between(
    old: Fragment,
    new: Fragment,
    site: Site,
    rule: RuleId,
    keywords: tuple[str, ...],
    solver: Solver,
) -> Iterator[Candidate]:
    """Yield a candidate if the fragments differ. The keywords give its positions."""
    detail = Detail(solver.schema(old), solver.schema(new))
    if solver.key(detail.old) != solver.key(detail.new):
        change = site.change(rule, _positions(site, keywords), detail)
        yield site.candidate(change, (old, new))


def unpaired_variant(
    site: Site, old: Choice, new: Choice, branch: Schema, *, is_new: bool
) -> Candidate:
    """A branch that only one side has."""
    was, now = _positions(site, ((new if is_new else old).keyword,))
    rule, positions = RuleId.VARIANT_REMOVED, (branch.position, now)
    if is_new:
        rule, positions = RuleId.VARIANT_ADDED, (was, branch.position)
    change = replace(
        site.change(rule, positions, Detail(branch, branch)),
        old_value=None if is_new else Value(branch),
        new_value=Value(branch) if is_new else None,
    )
    take = under_if(branch, "then")
    return site.candidate(change, (take(old.as_json()), take(new.as_json())))


def under_if(test: Schema, keyword: str) -> Wrap:
    return lambda inner: {"if": test, keyword: inner}


def _text(notes: Notes, name: str) -> str:
    return json.dumps(getattr(notes, name), sort_keys=True)


def _positions(site: Site, keywords: tuple[str, ...]) -> tuple[Position, Position]:
    """The position on each side of the first of these keywords that differs."""
    old, new = site.old.schema, site.new.schema
    differing = (k for k in keywords if written(old.parts, k) != written(new.parts, k))
    keyword = next(differing, keywords[0])
    return site.old.position_of(keyword), site.new.position_of(keyword)
