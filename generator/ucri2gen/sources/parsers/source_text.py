"""The base class for a file's text, which parses it and locates its values."""

import re
from abc import ABC, abstractmethod
from bisect import bisect_right
from functools import cached_property
from typing import Any

from ...common.errors import Problem, Spot
from ...runtime.limits import MAX_DEPTH

TOO_DEEP = f"is nested more than {MAX_DEPTH} levels deep"


class SourceText(ABC):
    def __init__(self, text: str, shown: str) -> None:
        self.text = text
        self.shown = shown

    @abstractmethod
    def parse(self) -> Any:
        """Return plain JSON data. Raises `SchemaError` with line, column and cause."""

    @abstractmethod
    def line_and_column(self, pointer: str) -> tuple[int, int]:
        """Locate a value or, if it is absent, the nearest value that encloses it."""

    @abstractmethod
    def span(self, pointer: str) -> tuple[int, int]:
        """The offsets at which a string starts and ends, with its quotes."""

    def offset_of(self, pointer: str) -> int:
        line, column = self.line_and_column(pointer)
        return self._line_starts[line - 1] + column - 1

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def _locate(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def _problem(self, line: int, column: int, cause: str, remedy: str = "") -> Problem:
        spot = Spot(self.shown, line=line)
        return Problem(f"{self.shown}:{line}:{column}", cause, remedy, spot)

    def _empty(self) -> Problem:
        return Problem(self.shown, "is empty", "Put a schema in it, or delete it.")
