"""Pieces of Python source that know which names they use.

Wherever a piece takes an argument that is not `Code`, it writes it as a literal. So a
schema's text cannot become source by accident.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from ...output.formatting import WIDTH, item_lines
from .literals import literal


@dataclass(unsafe_hash=True, slots=True)  # A frozen one is slower to build.
class Code:
    text: str
    names: tuple[str, ...] = ()
    """The variables, functions and classes that it uses, in order and with repeats."""

    def __str__(self) -> str:
        return self.text

    def __call__(self, /, *arguments: object, **keywords: object) -> Code:
        if keywords:
            arguments += tuple(fill(f"{key}={{}}", v) for key, v in keywords.items())
        texts, names = _split(arguments)
        return Code(f"{self.text}({', '.join(texts)})", self.names + names)

    def dot(self, attribute: str) -> Code:
        return Code(f"{self.text}.{attribute}", self.names)

    def at(self, *indices: object) -> Code:
        """A subscript, such as `data["a"]` or `dict[str, int]`."""
        texts, names = _split(indices)
        return Code(f"{self.text}[{', '.join(texts)}]", self.names + names)


@dataclass(unsafe_hash=True, kw_only=True)
class Collection(Code):
    """Items in brackets. As a statement or in an assignment, each can get a line."""

    opening: str
    items: tuple[str, ...]

    def lines(self, lead: str, margin: int) -> list[str]:
        return item_lines(lead + self.opening, self.items, self.text[-1], margin)


def collection(brackets: str, items: Iterable[object]) -> Collection:
    texts, names = _split(items)
    opening, closing = brackets[:-1], brackets[-1]
    text = opening + ", ".join(texts) + closing
    return Collection(text, names, opening=opening, items=tuple(texts))


def long_call(function: Code, /, *arguments: object, **keywords: object) -> Code:
    """A call that gets a line for each argument if they do not fit on one together."""
    named = (fill(f"{key}={{}}", value) for key, value in keywords.items())
    whole = collection(f"{function}()", [*arguments, *named])
    names = function.names + whole.names
    is_long = len(whole.text) - len(whole.opening) + 3 > WIDTH
    return replace(whole, names=names) if is_long else Code(whole.text, names)


def mapping(pairs: Mapping[str, object]) -> Collection:
    return collection(
        "{}", (fill("{}: {}", key, value) for key, value in pairs.items())
    )


@lru_cache(maxsize=4096)
def name(text: str) -> Code:
    return Code(text, (text,))


def call(function: str, /, *arguments: object, **keywords: object) -> Code:
    return name(function)(*arguments, **keywords)


def fill(template: str, *parts: object) -> Code:
    """Put parts in place of each `{}`. Names in the template itself are not noted."""
    texts, names = _split(parts)
    return Code(template.format(*texts), names)


def listed(parts: Iterable[object], separator: str = ", ") -> Code:
    texts, names = _split(parts)
    return Code(separator.join(texts), names)


def _split(parts: Iterable[object]) -> tuple[list[str], tuple[str, ...]]:
    texts: list[str] = []
    names: list[str] = []
    for part in parts:
        if isinstance(part, Code):
            texts.append(part.text)
            names += part.names
        else:
            texts.append(literal(part))
    return texts, tuple(names)


# The variables of the compiled functions.
DATA, MODE, AT, OBJ, OUT = map(name, ["data", "mode", "at", "obj", "out"])
KEY, INDEX, VALUE, ITEM = map(name, ["key", "index", "value", "item"])
