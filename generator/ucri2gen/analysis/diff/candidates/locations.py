"""A location in a message with its old and new schema, and candidate changes there."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ....python.types.names import class_name
from ....schema.model.fragments import Fragment
from ....schema.model.schema import Kind, Schema
from ....sources.document import Position
from ..changes import Change, Condition, Detail, Direction, RuleId, Value, Variant
from .branches import Key, narrowed, structural_applicators

Wrap = Callable[[Fragment], Fragment]
"""Turns a demand on an inner value into one on the value around it."""

Probe = tuple[Fragment, ...]
"""Demands on the whole message. A message that violates them all is a witness."""


def of_item(index: int, and_later: bool, inner: Fragment) -> Fragment:
    """A schema that applies `inner` to one item, or to it and all later ones."""
    skipped: list[Fragment] = [True] * index
    if and_later:
        return {"prefixItems": skipped, "items": inner}
    return {"prefixItems": [*skipped, inner]}


@dataclass(frozen=True, eq=False)
class Candidate:
    """A difference in the schemas that may or may not be one on the wire."""

    change: Change
    probes: Mapping[Direction, Sequence[Probe]]
    """The probes, best first.

    Backward ones test the new schema, forward ones the old.
    """
    location: Location
    formerly: Sequence[Candidate] = ()
    """What an earlier release reports in its place, if that differs."""

    @property
    def beside_branches(self) -> bool:
        """Whether an added or removed field may only have moved to another branch."""
        sides = (self.location.old, self.location.new)
        return any(
            side.in_branch or structural_applicators(side.schema) for side in sides
        )

    def with_former_changes(self, judge: Callable[[Candidate], Change]) -> Candidate:
        """Attach the changes that earlier releases report for this one, judged."""
        if not (self.formerly and self.change.on_wire):
            return self
        former = (replace(each, change=judge(each)) for each in self.formerly)
        changes = [each.with_former_changes(judge).change for each in former]
        for index, each in enumerate(changes):
            if each.rule == RuleId.SCHEMA_CHANGED:  # Its path can be either of the two.
                changes[index] = replace(each, new_path=self.change.path)
        return self.amended(formerly=tuple(changes))

    def amended(self, **fields: Any) -> Candidate:
        return replace(self, change=replace(self.change, **fields))


@dataclass(frozen=True)
class Side:
    """The old or the new schema at a location, and the way to it from the root."""

    root: Schema
    schema: Schema
    around: Position
    """The position of the enclosing schema, for a place that has no schema."""
    wraps: tuple[Wrap, ...] = ()
    in_branch: bool = False
    """If true, a message can break a demand here and be valid by another branch."""
    outer_examples: tuple[Any, ...] = ()
    """What the examples of the enclosing schemas have at this place."""
    required: bool | None = None

    @property
    def value(self) -> Value:
        return Value(self.schema, self.required)

    @property
    def examples(self) -> tuple[Any, ...]:
        return (*self.schema.notes.examples, *self.outer_examples)

    def below(self, schema: Schema, wrap: Wrap, in_branch: bool = False) -> Side:
        wraps, in_branch = (*self.wraps, wrap), self.in_branch or in_branch
        return Side(self.root, schema, self.position_of(""), wraps, in_branch)

    def member(self, name: str) -> Side:
        side = self.below(self.schema.member(name), lambda s: {"properties": {name: s}})
        found = (e[name] for e in self.examples if isinstance(e, dict) and name in e)
        required = name in self.schema.required
        return replace(side, outer_examples=tuple(found), required=required)

    def item(self, index: int, and_later: bool) -> Side:
        wrap = partial(of_item, index, and_later)
        slots = slice(index, None if and_later else index + 1)
        found = (i for e in self.examples if isinstance(e, list) for i in e[slots])
        side = self.below(self.schema.item(index), wrap)
        return replace(side, outer_examples=tuple(found))

    def position_of(self, keyword: str) -> Position:
        return self.schema.position_of(keyword) if self.schema.heads else self.around

    def probe(self, demand: Fragment) -> Probe:
        for wrap in reversed(self.wraps):
            demand = wrap(demand)
        return (demand, self.root) if self.in_branch else (demand,)


@dataclass(frozen=True)
class Location:
    path: str
    subject: str
    """The name of the field that leads here."""
    definition: str
    old: Side
    new: Side
    branches: tuple[Variant | Condition, ...] = ()
    replacement: Change | None = None
    """The outermost change of definition on the path to this location, if any."""
    formerly: Sequence[Candidate] = ()
    """What an earlier release reports for any change here, if that differs."""

    def path_of(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path else name

    def member(self, name: str) -> Location:
        old, new = self.old.member(name), self.new.member(name)
        return replace(self, path=self.path_of(name), subject=name, old=old, new=new)

    def item(self, index: int, and_later: bool) -> Location:
        old, new = (side.item(index, and_later) for side in (self.old, self.new))
        path = self.path + ("[]" if and_later else f"[{index}]")
        return replace(self, path=path, old=old, new=new)

    def seen_as(self, old: Schema, new: Schema) -> Location:
        before, after = replace(self.old, schema=old), replace(self.new, schema=new)
        return replace(self, old=before, new=after)

    def narrowed(self, kind: Kind, key: Key) -> Location:
        old, new = narrowed(self.old.schema, kind), narrowed(self.new.schema, kind)
        if old is self.old.schema and new is self.new.schema:
            return self
        return self.seen_as(old, new).entered(key)

    def entered(self, key: Key) -> Location:
        """This location, with the definition in which its changes are written."""
        old, new = self.old.schema, self.new.schema
        was, now = (
            class_name(s.definition.name or "") if s.definition else ""
            for s in (old, new)
        )
        if old is self.old.root:
            return replace(self, definition=was or now)
        if not (old.definition and new.definition):
            return replace(self, definition=now or self.definition)
        if was != now:
            positions = old.position, new.position
            detail = Detail(old.definition, new.definition)
            replacement = self.change(RuleId.DEFINITION_REPLACED, positions, detail)
            replacement = self.candidate(replacement).change
            return replace(
                self, definition=now, replacement=self.replacement or replacement
            )
        # A rule beside the reference has changed, and the definition has not.
        is_beside = key(old) != key(new) and key(old.definition) == key(new.definition)
        return self if is_beside else replace(self, definition=now)

    def change(
        self,
        rule: RuleId,
        positions: tuple[Position, Position],
        detail: Detail | None = None,
    ) -> Change:
        change = Change(
            rule, self.path, *positions, subject=self.subject, detail=detail
        )
        return replace(change, old_value=self.old.value, new_value=self.new.value)

    def candidate(
        self, change: Change, *demands: tuple[Fragment, Fragment]
    ) -> Candidate:
        """Each pair holds what the old and the new schema demand here."""
        probes = {
            Direction.BACKWARD: [self.new.probe(new) for _, new in demands],
            Direction.FORWARD: [self.old.probe(old) for old, _ in demands],
        }
        change = replace(change, definition=self.definition, branches=self.branches)
        return Candidate(change, probes, self, self.formerly)
