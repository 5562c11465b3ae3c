"""A parsed file, and places in it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from ..common.errors import Problem, Spot
from ..runtime.issues import below
from .parsers.source_text import SourceText

_FILE_ENDING = re.compile(r"(?i)(\.schema)?(\.(json[c5]?|jsonschema|ya?ml|txt))?\Z")


@dataclass(frozen=True, eq=False)
class Document:
    uri: str
    """The base for references by file name. It is never shown or opened."""
    name: str
    """The file's name without its ending, which names its type."""
    source_text: SourceText
    """The file's text, in whichever format it is written."""
    value: Any

    @property
    def shown(self) -> str:
        return self.source_text.shown


@dataclass(frozen=True)
class Position:
    document: Document
    pointer: str = ""

    @property
    def line(self) -> int:
        return self.document.source_text.line_and_column(self.pointer)[0]

    @property
    def spot(self) -> Spot:
        return Spot(self.document.shown, self.pointer, self.line)

    def below(self, *keys: str | int) -> Position:
        pointer = self.pointer
        for key in keys:
            pointer = below(pointer, key)
        return Position(self.document, pointer)

    def problem(self, cause: str, remedy: str = "") -> Problem:
        return Problem(str(self), cause, remedy, self.spot)

    def __str__(self) -> str:
        line, column = self.document.source_text.line_and_column(self.pointer)
        place = f"{self.document.shown}:{line}:{column}"
        return f"{place} (at {self.pointer})" if self.pointer else place


def file_stem(name: str) -> str:
    """Remove an ending such as `.schema.yaml` or `.json` from a file name."""
    return _FILE_ENDING.sub("", name, count=1)


def stem(name: str) -> str:
    """Remove `.schema.json` or `.json` from a key in `$defs`."""
    for ending in (".schema.json", ".json"):
        if name.lower().endswith(ending):
            return name[: -len(ending)]
    return name
