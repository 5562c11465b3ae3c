"""The syntax tree of a pattern."""

from __future__ import annotations

from dataclasses import dataclass

from .charset import Ranges


@dataclass(frozen=True)
class Chars:
    ranges: Ranges


@dataclass(frozen=True)
class Sequence:
    items: tuple[Tree, ...]


@dataclass(frozen=True)
class Alternation:
    options: tuple[Tree, ...]


@dataclass(frozen=True)
class Repeat:
    item: Tree
    least: int
    most: int | None
    lazy: bool = False


@dataclass(frozen=True)
class Anchor:
    at_start: bool


@dataclass(frozen=True)
class Look:
    item: Tree
    ahead: bool
    negated: bool


@dataclass(frozen=True)
class Group:
    item: Tree
    number: int


@dataclass(frozen=True)
class Backreference:
    number: int


Tree = Chars | Sequence | Alternation | Repeat | Anchor | Look | Group | Backreference


class PatternError(ValueError):
    """A pattern is not ECMA-262, or cannot be matched exactly."""
