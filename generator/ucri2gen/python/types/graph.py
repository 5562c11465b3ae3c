"""How the values of a schema are held in Python.

A type says only how to hold a value. Whether it is valid is up to the type's schema.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from ...schema.model.schema import Kind, Schema
from ...sources.address import Address

CLASS_OF_FORMAT = {
    "date": "date",
    "date-time": "datetime",
    "time": "time",
    "uuid": "UUID",
}


class Rank(IntEnum):
    """If several types want one name, the one with the lowest rank gets it."""

    MESSAGE = 0
    DEFINITION = 1
    INLINE = 2


@dataclass(frozen=True)
class Name:
    text: str
    rank: Rank

    def __add__(self, suffix: str) -> Name:
        return Name(self.text.rstrip("_") + suffix, Rank.INLINE) if suffix else self


@dataclass(frozen=True)
class Plain:
    """A value that is held as the JSON parser gives it."""

    schema: Schema


@dataclass(frozen=True)
class Constants:
    """One of a few strings, integers and booleans that make no enum."""

    schema: Schema


@dataclass(frozen=True)
class Formatted:
    """A string that is held as a `date`, `datetime`, `time` or `UUID`."""

    schema: Schema
    format: str

    @property
    def stem(self) -> str:
        """What the names of the runtime's functions for it end in."""
        return self.format.replace("-", "_")

    @property
    def class_name(self) -> str:
        return CLASS_OF_FORMAT[self.format]


@dataclass(frozen=True)
class ListOf:
    schema: Schema
    item: Type


@dataclass(frozen=True)
class TupleOf:
    schema: Schema
    prefix: tuple[Type, ...]
    rest: Type | None


@dataclass(frozen=True)
class MapOf:
    schema: Schema
    value: Type


@dataclass(frozen=True)
class Union:
    """A value belongs to the first variant whose schema accepts it."""

    schema: Schema
    variants: tuple[Type, ...]
    preferred: tuple[tuple[Schema, Type], ...] = ()
    """Variants that are tried first, each for the values that a schema accepts."""


@dataclass(frozen=True)
class Field:
    key: str
    attribute: str
    schema: Schema
    """The field's schema, which has the texts that were written for this place."""
    type: Type
    required: bool

    @property
    def nullable(self) -> bool:
        if isinstance(self.type, Union) and self.type.preferred:
            # The kinds of a schema do not reflect its `then` and `else`.
            return any(Kind.NULL in each.schema.kinds for each in self.type.variants)
        return Kind.NULL in self.schema.kinds


class Tag(NamedTuple):
    """The values of a parent's field that choose one of its subclasses."""

    key: str
    values: tuple[Any, ...]
    child: Record


# Named types can hold themselves, so they are filled in after they are made.


@dataclass(eq=False)
class Record:
    name: Name
    schema: Schema
    fields: list[Field] = field(default_factory=list)
    extra: Type | None = None
    """The type of undeclared members; `None` if there can be none."""
    wrapped: Type | None = None
    """For a message that is not an object, the type of its only field, `value`."""
    base: Record | None = None
    """The parent, or the definition that this one only makes stricter."""
    is_child: bool = False
    """Whether the base has a `discriminator`. Only then can fields be added to it."""
    subclasses: list[Record] = field(default_factory=list)
    """Its named children, and theirs."""
    tags: list[Tag] = field(default_factory=list)
    has_wider_types: bool = False
    """Whether it has inherited a type that allows more than its own schema does."""
    address: Address | None = None
    """The address, if this is a message of an app."""


@dataclass(eq=False)
class Enumeration:
    name: Name
    schema: Schema
    members: dict[str, Any]


@dataclass(eq=False)
class Alias:
    """Names a list, map or union that holds itself, or is too long to write inline."""

    name: Name
    schema: Schema
    is_string: bool
    """Whether it is a string at run time. Pydantic's models then have `Any` for it."""
    target: Type = field(init=False)


Named = Record | Enumeration | Alias
Type = Plain | Constants | Formatted | ListOf | TupleOf | MapOf | Union | Named


def parts_of(type_: Type) -> list[Type]:
    """The types directly inside a type. Fields are sorted, to ignore their order."""
    match type_:
        case ListOf(_, inner) | MapOf(_, inner) | Alias(target=inner):
            return [inner]
        case TupleOf(_, prefix, rest):
            return [*prefix, *filter(None, [rest])]
        case Union(_, variants):
            return list(variants)
        case Record():
            typed = [f.type for f in sorted(type_.fields, key=lambda f: f.key)]
            others = filter(None, [type_.extra, type_.wrapped, type_.base])
            return [*typed, *others, *type_.subclasses]
    return []


def named_in(type_: Type) -> Iterator[Named]:
    """The named types that a type mentions, without entering them."""
    for part in parts_of(type_):
        if isinstance(part, Named):
            yield part
        else:
            yield from named_in(part)
