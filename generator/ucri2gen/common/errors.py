"""The errors and warnings that the tool reports about its user's input."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn


@dataclass(frozen=True)
class Spot:
    """A file, JSON pointer and line, for machine-readable reports."""

    file: str
    pointer: str = ""
    line: int = 1


@dataclass(frozen=True)
class Problem:
    """One error or warning: where, why, and what to do about it."""

    place: str
    cause: str
    remedy: str = ""
    spot: Spot | None = field(default=None, compare=False)

    def __str__(self) -> str:
        text = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{text}\n  {self.remedy}" if self.remedy else text


Warn = Callable[[Problem], None]


def silence(problem: Problem) -> None:
    """Discard a warning that was already given, or that concerns no user."""


class ToolError(Exception):
    """The tool cannot do its job. Holds every problem that was found."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SchemaError(ToolError):
    """A schema is broken, or uses something that cannot be enforced."""


def refuse(place: str | Path, cause: str, remedy: str = "") -> NoReturn:
    """Stop the command with a single problem."""
    raise ToolError(Problem(str(place), cause, remedy)) from None


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """Return "Did you mean ...?" with the nearest known word, or an empty string."""
    nearest = get_close_matches(word, sorted(known), n=1, cutoff=cutoff)
    return f"Did you mean {nearest[0]!r}?" if nearest else ""


@contextmanager
def once_for_each_cause(warn: Warn) -> Iterator[Warn]:
    """Collect warnings, and report each cause once, with the number of its places."""
    found: dict[tuple[str, str], dict[Problem, None]] = {}

    def collect(problem: Problem) -> None:
        found.setdefault((problem.cause, problem.remedy), {})[problem] = None

    try:
        yield collect
    finally:
        for first, *others in found.values():
            count = f" (in {len(others) + 1} places)" if others else ""
            warn(replace(first, cause=first.cause + count))
