"""Weighs the evidence that an old and a new field hold the same information.

An equal type, equal limits and an equal position count for nothing, since unrelated
fields share them all the time. Nor does anything that both take from one definition.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ....runtime.values import identity
from ....schema.model.fingerprints import dereferenced
from ....schema.model.schema import Kind, Schema
from ..candidates.branches import finite_values
from ..candidates.fields import Unmatched
from ..changes import Evidence
from .terms import (
    Glossary,
    Words,
    are_opposed,
    lacking,
    overlap,
    spelling,
    translated,
    words_of,
)

THRESHOLD = 3
"""The points that a pair of fields needs to be reported as a rename or move."""

_POINTS = {
    Evidence.SAME_NAME: 1,
    Evidence.SAME_WORDS: 3,
    Evidence.PART_OF_NAME: 1,
    Evidence.SAME_DESCRIPTION: 3,
    Evidence.SIMILAR_DESCRIPTION: 1,
    Evidence.NAMED_IN_DESCRIPTION: 2,
    Evidence.SAME_TITLE: 3,
    Evidence.SAME_EXAMPLE: 2,
    Evidence.SAME_FIELDS: 1,
    Evidence.SAME_VALUES: 1,
    Evidence.MOVED_TOGETHER: 2,
    Evidence.ONE_LEVEL: 2,
}
# Shares of the words, fields or values that two fields have in common.
_UNRELATED, _SIMILAR, _MOSTLY, _NEARLY = 0.25, 0.5, 0.7, 0.8
_MANY_FIELDS = 6  # Enough by themselves, where there are no descriptions.
_SCALAR = ~Kind.CONTAINER


@dataclass(frozen=True)
class Weight:
    evidence: tuple[Evidence, ...] = ()
    points: int = 0
    closeness: float = 0
    """How alike the names and texts are, from 0 to 1. It ranks equal points."""

    @property
    def rank(self) -> float:
        return self.points + self.closeness

    def plus(self, evidence: Evidence) -> "Weight":
        points = self.points + _POINTS[evidence]
        return Weight((*self.evidence, evidence), points, self.closeness)


@dataclass(frozen=True, eq=False)
class Profile:
    """What is known about one field, in the terms of the new version."""

    field: Unmatched
    glossary: Glossary

    def words(self, text: str) -> Words:
        return translated(words_of(text), self.glossary)

    @cached_property
    def schema(self) -> Schema:
        return self.field.schema

    @cached_property
    def name(self) -> Words:
        return self.words(self.field.name) or (self.field.name,)

    @cached_property
    def title(self) -> Words:
        return self.words(self.schema.notes.title)

    @cached_property
    def description(self) -> Words:
        return self.words(self.schema.notes.description)

    @cached_property
    def examples(self) -> set[str]:
        """The field's own string examples.

        Numbers and booleans often agree by chance.
        """
        side, name = self.field.side, self.field.name
        others = {
            value
            for example in side.examples
            if isinstance(example, dict)
            for key, value in example.items()
            if key != name and isinstance(value, str)
        }
        own = side.member(name).examples
        return {value for value in own if value and isinstance(value, str)} - others

    @cached_property
    def content(self) -> Schema:
        """The schema of the value, or of its items."""
        return self.schema.items or self.schema

    @cached_property
    def siblings(self) -> list[Schema]:
        fields = self.field.holder.properties
        return [schema for name, schema in fields.items() if name != self.field.name]

    @cached_property
    def shared_texts(self) -> set[str]:
        """Which of its texts another field of the object has too."""
        return {
            text
            for text in ("title", "description")
            for other in self.siblings
            if getattr(other.notes, text) == getattr(self.schema.notes, text)
        }

    @cached_property
    def has_own_fields(self) -> bool:
        own = self.content.properties.keys()
        return all((s.items or s).properties.keys() != own for s in self.siblings)


def weigh(old: Profile, new: Profile) -> Weight | None:
    """Score a pair of fields. Returns `None` if their names are opposites."""
    if are_opposed(words_of(old.field.name), words_of(new.field.name)):
        return None
    lost, gained = lacking(old.name, new.name), lacking(new.name, old.name)
    unexplained = {*lost} - {word[0] for word in gained}  # `e` may be `emergency`.
    # Names such as `homePhone` and `workPhone` contrast: the fields differ, however
    # alike their schemas are.
    is_contrast = bool(unexplained and gained) and len(lost) < len(old.name)
    texts = overlap(old.description, new.description)
    evidence = [*_of_names(old, new, lost, gained), *_of_texts(old, new, is_contrast)]
    contents = list(_of_contents(old, new))
    evidence += [] if is_contrast else contents
    is_reworded = texts >= _NEARLY and not _is_from_template(old, new, lost, gained)
    are_alike = {Evidence.SAME_FIELDS, Evidence.SAME_VALUES} & {*evidence} or (
        is_reworded and Evidence.SIMILAR_DESCRIPTION in evidence
    )
    if are_alike and (_mentions_name(new, old) or _mentions_name(old, new)):
        evidence.append(Evidence.NAMED_IN_DESCRIPTION)
    points = _points(evidence, old, new)
    if is_contrast and Evidence.SAME_FIELDS in contents and points < THRESHOLD:
        evidence.append(Evidence.SAME_FIELDS)
        points = max(points, 1)  # Enough for a hint.
    names = 1 - len(lost + gained) / len(old.name + new.name)
    return Weight(tuple(evidence), points, (names + texts) / 2)


def _points(evidence: list[Evidence], old: Profile, new: Profile) -> int:
    points = sum(_POINTS[each] for each in evidence)
    is_described = bool(old.description and new.description)
    if Evidence.SAME_FIELDS in evidence and not is_described:
        common = old.content.properties.keys() & new.content.properties.keys()
        if len(common) >= _MANY_FIELDS:
            points += 2
        elif Evidence.PART_OF_NAME in evidence:
            points += 1
    if is_described and overlap(old.description, new.description) < _UNRELATED:
        # A new description does not outweigh a name that only changed its spelling.
        is_same_name = len(old.name) > 1 or _stem(old.name) == _stem(new.name)
        if not (Evidence.SAME_WORDS in evidence and is_same_name):
            points -= 1
    if _can_hold(old.schema, new.schema):
        return points
    # One scalar can turn into another, but that takes twice the evidence.
    are_scalars = all(side.schema.kinds in _SCALAR for side in (old, new))
    return points if are_scalars and points >= 2 * THRESHOLD else min(points, 1)


def goes_into_list(old: Schema, new: Schema) -> bool:
    """Whether the new field is a list of what the old one held."""
    is_list = Kind.ARRAY not in old.kinds and new.kinds & ~Kind.NULL == Kind.ARRAY
    if not is_list or not old.kinds & new.item(0).kinds & ~Kind.NULL:
        return False
    before, after = old.properties, new.item(0).properties
    return not (before or after) or overlap(before, after) >= _SIMILAR


def have_other_values(old: Schema, new: Schema) -> bool:
    """Whether both are enums, and share no value in any spelling."""
    ours, theirs = (
        {spelling(value) for value in finite_values(side) or () if value is not None}
        for side in (old, new)
    )
    return bool(ours and theirs) and ours.isdisjoint(theirs)


def _can_hold(old: Schema, new: Schema) -> bool:
    return bool(old.kinds & new.kinds & ~Kind.NULL) or goes_into_list(old, new)


def _stem(name: Words) -> str:
    return "".join(name).removesuffix("s")


def _of_names(
    old: Profile, new: Profile, lost: Words, gained: Words
) -> Iterator[Evidence]:
    if old.field.name == new.field.name:
        yield Evidence.SAME_NAME
    elif not (lost or gained) or _stem(old.name) == _stem(new.name):
        # `celsiusToKelvin` has the words of `kelvinToCelsius`, but not its meaning.
        is_swapped = len(old.name) > 2 and lacking(old.name[:1], new.name[:2])
        yield Evidence.PART_OF_NAME if is_swapped else Evidence.SAME_WORDS
    elif not (lost and gained):
        yield Evidence.PART_OF_NAME


def _of_texts(old: Profile, new: Profile, is_contrast: bool) -> Iterator[Evidence]:
    shared = old.shared_texts | new.shared_texts | _inherited(old.schema, new.schema)
    is_described = bool(old.description and new.description)
    if is_described and "description" not in shared:
        if old.description == new.description and len(old.description) > 1:
            yield Evidence.SAME_DESCRIPTION
        elif overlap(old.description, new.description) >= _SIMILAR:
            yield Evidence.SIMILAR_DESCRIPTION
    differ = is_contrast and is_described and old.description != new.description
    is_own = "title" not in shared and not (old.title == old.name == new.name)
    if old.title and old.title == new.title and is_own and not differ:
        yield Evidence.SAME_TITLE


def _is_from_template(old: Profile, new: Profile, lost: Words, gained: Words) -> bool:
    """Whether the descriptions differ in a word in which the names differ too.

    That suggests two related fields whose descriptions were copied, and not a rename.
    """
    return any(
        _stem((word,)) in {_stem((each,)) for each in {*own} - {*other}}
        for words, own, other in (
            (lost, old.description, new.description),
            (gained, new.description, old.description),
        )
        for word in words
    )


def _mentions_name(one: Profile, other: Profile) -> bool:
    """Whether the description of a field, or of one in it, names the other field."""
    within = (each.notes.description for each in one.content.properties.values())
    texts = (one.description, *map(one.words, within))
    is_named = any(not lacking(other.name, text) for text in texts)
    return is_named and bool(lacking(other.name, one.name))


def _of_contents(old: Profile, new: Profile) -> Iterator[Evidence]:
    inherited = _inherited(old.schema, new.schema)
    is_free = old.schema.values is None  # The examples of an enum agree by chance.
    if is_free and old.examples & new.examples and "examples" not in inherited:
        yield Evidence.SAME_EXAMPLE
    before, after = old.content, new.content
    if _definition(before) and _definition(before) == _definition(after):
        return
    is_alike = overlap(before.properties, after.properties) >= _MOSTLY
    if is_alike and old.has_own_fields and new.has_own_fields:
        yield Evidence.SAME_FIELDS
    values = [[identity(v) for v in side.values or ()] for side in (before, after)]
    if len(values[0]) > 1 and overlap(*values) >= _MOSTLY:
        yield Evidence.SAME_VALUES


def _definition(schema: Schema) -> str | None:
    return (schema.definition or dereferenced(schema)).name


def _inherited(old: Schema, new: Schema) -> set[str]:
    """The annotations that describe a type which both fields have, and not a field."""
    if not (old.definition and _definition(old) == _definition(new)):
        return set()
    return {
        text
        for text in ("title", "description", "examples")
        if getattr(old.notes, text) == getattr(old.definition.notes, text)
    }
