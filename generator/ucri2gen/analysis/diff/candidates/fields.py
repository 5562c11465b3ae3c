"""Fields that only one side declares, and the candidates for those changes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ....schema.model.fingerprints import dereferenced
from ....schema.model.fragments import Fragment
from ....schema.model.schema import Kind, Schema
from ..changes import Change, Direction, RuleId, Value
from .locations import Candidate, Location, Probe, Side

_MOVE_DEPTH = 3


@dataclass(frozen=True, eq=False)
class Unmatched:
    """A field that only one side declares, or whose name may mean another there."""

    owner: Location
    name: str
    is_new: bool
    within: "Unmatched | None" = None
    """The added or removed field that holds this one."""

    @property
    def side(self) -> Side:
        return self.owner.new if self.is_new else self.owner.old

    @property
    def holder(self) -> Schema:
        return self.side.schema

    @property
    def schema(self) -> Schema:
        return self.holder.member(self.name)

    @property
    def required(self) -> bool:
        return self.name in self.holder.required

    @property
    def is_reused(self) -> bool:
        """Whether the other side has a field of this name too."""
        other = self.owner.old if self.is_new else self.owner.new
        return self.name in other.schema.properties

    @property
    def value(self) -> Value:
        return Value(self.schema, self.required)

    @property
    def path(self) -> str:
        return self.owner.path_of(self.name)

    def with_contents(
        self, as_in_0_1: bool = False, depth: int = _MOVE_DEPTH
    ) -> Iterator["Unmatched"]:
        """Yield this field and the fields within it, any of which may have moved.

        Release 0.1 skips the items of a nullable array, and enters recursive schemas.
        """
        yield self
        location, schema = self.owner.member(self.name), self.schema
        kinds = schema.kinds if as_in_0_1 else schema.kinds & ~Kind.NULL
        if kinds == Kind.ARRAY and not schema.prefix:
            location, schema = location.item(0, and_later=True), schema.item(0)
        outermost = self.within or self
        around = () if as_in_0_1 else (self.side.root, outermost.holder)
        if depth and dereferenced(schema) not in map(dereferenced, around):
            for name in schema.properties:
                inner = Unmatched(location, name, self.is_new, outermost)
                yield from inner.with_contents(as_in_0_1, depth - 1)


def demands(location: Location, *names: str) -> list[tuple[Fragment, Fragment]]:
    """Pair the old and new demands on members: each one's schema, then `required`."""
    old, new = location.old.schema, location.new.schema

    def present(schema: Schema) -> Fragment:
        return {"required": [name for name in names if name in schema.required]}

    def valid(schema: Schema, name: str) -> Fragment:
        return {"properties": {name: schema.member(name)}}

    fits = [(valid(old, name), valid(new, name)) for name in names]
    return [*fits, (present(old), present(new))]


def renamed(old: Unmatched, new: Unmatched) -> Candidate:
    change = _relocation(RuleId.PROPERTY_RENAMED, old, new)
    change = replace(change, reuses_name=old.is_reused or new.is_reused)
    backward = old.owner.candidate(change, *demands(old.owner, old.name, new.name))
    forward = old.owner.candidate(change, *demands(old.owner, new.name, old.name))
    probes = {**backward.probes, Direction.FORWARD: forward.probes[Direction.FORWARD]}
    return replace(backward, probes=probes)


def moved(old: Unmatched, new: Unmatched) -> Candidate:
    def probes(direction: Direction, *ends: Unmatched) -> Iterator[Probe]:
        for end in ends:
            of_top = added_or_removed(end.within or end).probes[direction]
            if not end.within:
                yield from of_top
            elif end.is_new == (direction == Direction.FORWARD):
                # The witness has the field, in a container that the other side refuses.
                lacks = end.side.probe({"properties": {end.name: False}})[0]
                yield from ((*probe, lacks) for probe in of_top)

    change = replace(
        _relocation(RuleId.PROPERTY_MOVED, old, new),
        definition=(old.within or old).owner.definition,
        branches=old.owner.branches,
        moved_into=new.within.path if new.within else None,
    )
    is_within_one = old.owner.replacement is new.owner.replacement
    return Candidate(
        change,
        {
            Direction.BACKWARD: list(probes(Direction.BACKWARD, old, new)),
            Direction.FORWARD: list(probes(Direction.FORWARD, new, old)),
        },
        old.owner if is_within_one else replace(old.owner, replacement=None),
        old.owner.formerly,
    )


def added_or_removed(field: Unmatched) -> Candidate:
    location, asked = field.owner, demands(field.owner, field.name)
    rule, written = RuleId.PROPERTY_REMOVED, field.schema.position
    old, new = written, location.new.position_of("properties")
    if field.is_new:
        old, new = location.old.position_of("properties"), written
        rule = RuleId.PROPERTY_ADDED
        rule = RuleId.REQUIRED_PROPERTY_ADDED if field.required else rule
    other = location.old if field.is_new else location.new
    change = replace(
        Change(rule, field.path, old, new, subject=field.name),
        old_value=None if field.is_new else field.value,
        new_value=field.value if field.is_new else None,
        in_open_object=not other.schema.member(field.name).is_false,
    )
    return location.candidate(change, *(reversed(asked) if field.required else asked))


def _relocation(rule: RuleId, old: Unmatched, new: Unmatched) -> Change:
    positions = old.schema.position, new.schema.position
    change = Change(rule, old.path, *positions, new.path, old.name, new.name)
    return replace(change, old_value=old.value, new_value=new.value)
