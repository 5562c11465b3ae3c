"""A place in a message, with its schema on both sides."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...schema.fragments import Fragment
from ...schema.model import Schema
from ...sources.document import Position
from .branches import real_applicators
from .changes import Change, Detail, Direction, RuleId

Wrap = Callable[[Fragment], Fragment]
"""Turns a demand on an inner value into one on the value around it."""

Probe = tuple[Fragment, ...]
"""Demands on the whole message. One that breaks them all is a witness."""


@dataclass(frozen=True)
class Candidate:
    """A difference in the schemas that may or may not be one on the wire."""

    change: Change
    probes: Mapping[Direction, Sequence[Probe]]
    """Best first. Backward ones break the new schema, and forward ones the old."""
    beside_branches: bool = False
    """If true, a field that seems to come or go may only have changed its branch."""


@dataclass(frozen=True)
class Side:
    root: Schema
    schema: Schema
    around: Position
    """The position of the enclosing schema, for a place that has no schema."""
    wraps: tuple[Wrap, ...] = ()
    in_branch: bool = False
    """If true, a message can break a demand here and be valid by another branch."""

    def below(self, schema: Schema, wrap: Wrap, in_branch: bool = False) -> Side:
        wraps, in_branch = (*self.wraps, wrap), self.in_branch or in_branch
        return Side(self.root, schema, self.position_of(""), wraps, in_branch)

    def position_of(self, keyword: str) -> Position:
        return self.schema.position_of(keyword) if self.schema.heads else self.around

    def probe(self, demand: Fragment) -> Probe:
        for wrap in reversed(self.wraps):
            demand = wrap(demand)
        return (demand, self.root) if self.in_branch else (demand,)


@dataclass(frozen=True)
class Site:
    path: str
    subject: str
    """The name of the field that leads here."""
    definition: str
    old: Side
    new: Side

    def path_of(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name

    def member(self, name: str) -> Site:
        def wrap(inner: Fragment) -> Fragment:
            return {"properties": {name: inner}}

        old, new = (s.below(s.schema.member(name), wrap) for s in (self.old, self.new))
        return Site(self.path_of(name), name, self.definition, old, new)

    def item(self, index: int, and_later: bool) -> Site:
        def wrap(inner: Fragment) -> Fragment:
            skipped: list[Fragment] = [True] * index
            if and_later:
                return {"prefixItems": skipped, "items": inner}
            return {"prefixItems": [*skipped, inner]}

        old, new = (s.below(s.schema.item(index), wrap) for s in (self.old, self.new))
        path = self.path + ("[]" if and_later else f"[{index}]")
        return replace(self, path=path, old=old, new=new)

    def seen_as(self, old: Schema, new: Schema) -> Site:
        before, after = replace(self.old, schema=old), replace(self.new, schema=new)
        return replace(self, old=before, new=after)

    def change(
        self,
        rule: RuleId,
        positions: tuple[Position, Position],
        detail: Detail | None = None,
    ) -> Change:
        return Change(rule, self.path, *positions, subject=self.subject, detail=detail)

    def candidate(
        self, change: Change, *demands: tuple[Fragment, Fragment]
    ) -> Candidate:
        """Each pair holds what the old and the new schema demand here."""
        probes = {
            Direction.BACKWARD: [self.new.probe(new) for _, new in demands],
            Direction.FORWARD: [self.old.probe(old) for old, _ in demands],
        }
        sides = (self.old, self.new)
        branching = any(
            side.in_branch or real_applicators(side.schema) for side in sides
        )
        return Candidate(replace(change, definition=self.definition), probes, branching)
