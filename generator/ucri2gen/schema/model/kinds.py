"""The kinds of JSON value, and ranges of counts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Flag, auto
from functools import cache, reduce
from operator import or_
from typing import TYPE_CHECKING


class Kind(Flag):
    """The kinds of JSON value. A number is an integer or a fraction."""

    OBJECT = auto()
    ARRAY = auto()
    STRING = auto()
    INTEGER = auto()
    FRACTION = auto()
    BOOLEAN = auto()
    NULL = auto()

    NONE = 0
    NUMBER = INTEGER | FRACTION
    CONTAINER = OBJECT | ARRAY
    ANY = OBJECT | ARRAY | STRING | NUMBER | BOOLEAN | NULL

    # The operators of `Flag` are slow, and there are only 128 combinations to cache.
    if not TYPE_CHECKING:
        __hash__ = object.__hash__
        __and__, __or__ = cache(Flag.__and__), cache(Flag.__or__)
        __contains__, __bool__ = cache(Flag.__contains__), cache(Flag.__bool__)
        __invert__ = cache(Flag.__invert__)

    @classmethod
    def of(cls, value: object) -> Kind:
        match value:
            case bool():
                return cls.BOOLEAN
            case float() if not value.is_integer():
                return cls.FRACTION
            case int() | float():
                return cls.INTEGER
            case str():
                return cls.STRING
            case list():
                return cls.ARRAY
            case dict():
                return cls.OBJECT
        return cls.NULL

    @classmethod
    def union(cls, kinds: Iterable[Kind]) -> Kind:
        return reduce(or_, kinds, cls.NONE)

    @property
    def names(self) -> list[str]:
        """The names that the keyword `type` uses for these kinds."""
        return list(_names(self))


@cache
def _names(kinds: Kind) -> tuple[str, ...]:
    kinds = kinds & ~Kind.INTEGER if Kind.FRACTION in kinds else kinds
    return tuple(str(k.name).lower().replace("fraction", "number") for k in kinds)


@dataclass(frozen=True)
class Span:
    """Bounds on a count."""

    least: int = 0
    most: int | None = None

    def __contains__(self, count: int) -> bool:
        return self.least <= count and (self.most is None or count <= self.most)

    def __and__(self, other: Span) -> Span:
        tops = [most for most in (self.most, other.most) if most is not None]
        return Span(max(self.least, other.least), min(tops, default=None))

    @property
    def is_empty(self) -> bool:
        return self.least not in self

    def outside(self) -> list[Span]:
        """The counts below this span and those above it."""
        below = [Span(0, self.least - 1)] if self.least else []
        return below if self.most is None else [*below, Span(self.most + 1)]
