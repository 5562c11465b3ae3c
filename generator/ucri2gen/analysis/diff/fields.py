"""Fields that were added, removed, renamed or moved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from ...python.types.names import snake
from ...schema.fragments import Fragment
from ...schema.model import Kind, Schema
from .branches import Key
from .changes import Change, Direction, RuleId
from .sites import Candidate, Probe, Site

_MOVE_DEPTH = 3


@dataclass(frozen=True, eq=False)
class Unmatched:
    """A field that only one side declares."""

    owner: Site
    name: str
    is_new: bool
    within: "Unmatched | None" = None
    """The added or removed field that holds this one."""

    @property
    def holder(self) -> Schema:
        return (self.owner.new if self.is_new else self.owner.old).schema

    @property
    def schema(self) -> Schema:
        return self.holder.member(self.name)

    @property
    def required(self) -> bool:
        return self.name in self.holder.required

    @property
    def path(self) -> str:
        return self.owner.path_of(self.name)


def demands(site: Site, *names: str) -> list[tuple[Fragment, Fragment]]:
    """What each side asks of some members: that they are there, and that they fit."""
    old, new = site.old.schema, site.new.schema

    def present(schema: Schema) -> Fragment:
        return {"required": [name for name in names if name in schema.required]}

    def fitting(schema: Schema, name: str) -> Fragment:
        return {"properties": {name: schema.member(name)}}

    fits = [(fitting(old, name), fitting(new, name)) for name in names]
    return [*fits, (present(old), present(new))]


def renames(
    gone: list[Unmatched], come: list[Unmatched], key: Key
) -> list[tuple[Unmatched, Unmatched]]:
    """Pair fields of one object by their texts, their names or their schemas."""
    scored = []
    for i, old in enumerate(gone):
        for j, new in enumerate(come):
            before, after = old.schema.notes, new.schema.notes
            same_schema = key(old.schema) == key(new.schema)
            same_text = bool(
                (before.title and before.title == after.title)
                or (before.description and before.description == after.description)
            )
            likeness = SequenceMatcher(None, old.name.lower(), new.name.lower()).ratio()
            unnamed = not (before.title and after.title)
            alone = len(gone) == len(come) == 1 and old.required == new.required
            if old.schema.kinds & new.schema.kinds and (
                same_text
                or _is_respelt(old.name, new.name)
                or (same_schema and alone and unnamed)
            ):
                scored.append((not same_text, not same_schema, -likeness, i, j))
    pairs: dict[int, int] = {}
    for *_, i, j in sorted(scored):
        if i not in pairs and j not in pairs.values():
            pairs[i] = j
    return [(gone[i], come[j]) for i, j in sorted(pairs.items())]


def _is_respelt(old: str, new: str) -> bool:
    """Whether one name is the other with more letters, or in another style."""
    short, long = sorted((snake(name).replace("_", "") for name in (old, new)), key=len)
    return short in long and len(short) >= max(3, len(long) / 2)


def renamed(old: Unmatched, new: Unmatched) -> Candidate:
    change = _relocation(RuleId.PROPERTY_RENAMED, old, new)
    backward = old.owner.candidate(change, *demands(old.owner, old.name, new.name))
    forward = old.owner.candidate(change, *demands(old.owner, new.name, old.name))
    probes = {**backward.probes, Direction.FORWARD: forward.probes[Direction.FORWARD]}
    return replace(backward, probes=probes)


def unmatched_candidates(unmatched: list[Unmatched], key: Key) -> Iterator[Candidate]:
    """Takes the fields of a whole message, since a field can move anywhere in it."""
    places: dict[tuple[str, str], tuple[list[Unmatched], list[Unmatched]]] = {}
    for field in (inner for top in unmatched for inner in _with_contents(top)):
        alike = places.setdefault((field.name, key(field.schema)), ([], []))
        alike[field.is_new].append(field)
    moved: list[Unmatched] = []
    for gone, come in places.values():
        if len(gone) == len(come) == 1 and _is_move(gone[0], come[0]):
            moved += (*gone, *come)
            yield _moved(gone[0], come[0])
    yield from (_alone(field) for field in unmatched if field not in moved)


def _with_contents(field: Unmatched, depth: int = _MOVE_DEPTH) -> Iterator[Unmatched]:
    yield field
    site, schema = field.owner.member(field.name), field.schema
    if schema.kinds == Kind.ARRAY and not schema.prefix:
        site, schema = site.item(0, and_later=True), schema.item(0)
    for name in schema.properties if depth else ():
        inner = Unmatched(site, name, field.is_new, field.within or field)
        yield from _with_contents(inner, depth - 1)


def _is_move(old: Unmatched, new: Unmatched) -> bool:
    """A name and a type in common are too little: it must be near, or titled alike."""
    outer, inner = sorted((old.owner.path, new.owner.path), key=len)
    near = not outer or inner.startswith((f"{outer}.", f"{outer}["))
    titles = old.schema.notes.title, new.schema.notes.title
    alike = titles[0] == titles[1] if all(titles) else near
    return alike and not (old.within and new.within) and old.path != new.path


def _moved(old: Unmatched, new: Unmatched) -> Candidate:
    def probes(direction: Direction, *ends: Unmatched) -> Iterator[Probe]:
        for end in ends:
            of_top = _alone(end.within or end).probes[direction]
            if not end.within:
                yield from of_top
            elif end.is_new == (direction == Direction.FORWARD):
                # The witness has the field, in a container that the other side refuses.
                side = end.owner.new if end.is_new else end.owner.old
                lacks = side.probe({"properties": {end.name: False}})[0]
                yield from ((*probe, lacks) for probe in of_top)

    change = _relocation(RuleId.PROPERTY_MOVED, old, new)
    return Candidate(
        replace(change, definition=(old.within or old).owner.definition),
        {
            Direction.BACKWARD: list(probes(Direction.BACKWARD, old, new)),
            Direction.FORWARD: list(probes(Direction.FORWARD, new, old)),
        },
    )


def _alone(field: Unmatched) -> Candidate:
    site, asked = field.owner, demands(field.owner, field.name)
    rule, written = RuleId.PROPERTY_REMOVED, field.schema.position
    old, new = written, site.new.position_of("properties")
    if field.is_new:
        old, new = site.old.position_of("properties"), written
        rule = RuleId.PROPERTY_ADDED
        rule = RuleId.REQUIRED_PROPERTY_ADDED if field.required else rule
    change = Change(rule, field.path, old, new, subject=field.name)
    return site.candidate(change, *(reversed(asked) if field.required else asked))


def _relocation(rule: RuleId, old: Unmatched, new: Unmatched) -> Change:
    positions = old.schema.position, new.schema.position
    return Change(rule, old.path, *positions, new.path, old.name, new.name)
