"""Pieces of Python source that know which names they use.

Wherever a piece takes an argument that is not `Code`, it writes it as a literal. So a
schema's text cannot become source by accident.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from .literals import literal


@dataclass(frozen=True)
class Code:
    text: str
    names: tuple[str, ...] = ()
    """The variables, functions and classes that it uses, in order and with repeats."""

    def __str__(self) -> str:
        return self.text

    def __call__(self, /, *arguments: object, **keywords: object) -> Code:
        named = (fill(f"{key}={{}}", value) for key, value in keywords.items())
        return fill("{}({})", self, listed([*arguments, *named]))

    def dot(self, attribute: str) -> Code:
        return Code(f"{self.text}.{attribute}", self.names)

    def at(self, *indices: object) -> Code:
        """A subscript, such as `data["a"]` or `dict[str, int]`."""
        return fill("{}[{}]", self, listed(indices))


def name(text: str) -> Code:
    return Code(text, (text,))


def call(function: str, /, *arguments: object, **keywords: object) -> Code:
    return name(function)(*arguments, **keywords)


def fill(template: str, *parts: object) -> Code:
    """Put parts in place of each `{}`. Names in the template itself are not noted."""
    pieces = [p if isinstance(p, Code) else Code(literal(p)) for p in parts]
    names = tuple(name for piece in pieces for name in piece.names)
    return Code(template.format(*[piece.text for piece in pieces]), names)


def listed(parts: Iterable[object], separator: str = ", ") -> Code:
    parts = list(parts)
    return fill(separator.join(["{}"] * len(parts)), *parts)


# The variables of the compiled functions.
DATA, MODE, AT, OBJ, OUT = map(name, ["data", "mode", "at", "obj", "out"])
KEY, INDEX, VALUE, ITEM = map(name, ["key", "index", "value", "item"])
