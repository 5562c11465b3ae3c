"""Results go to standard output; notes, warnings and errors to standard error."""

import io
import os
import sys
from collections.abc import Sequence

import typer

from ..errors import Problem
from ..runtime.errors import printable

_MAX_ERRORS = 30

_warned: set[Problem] = set()


def prepare() -> None:
    """A console that lacks a character shows an escape for it."""
    _warned.clear()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def plain(text: str) -> str:
    """One line of text that cannot steer a terminal."""
    return printable(text, len(text))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def result(line: str) -> None:
    typer.echo(plain(line))


def note(line: str) -> None:
    typer.echo(plain(line), err=True)


def warn(problem: Problem) -> None:
    if problem not in _warned:
        _warned.add(problem)
        _report("warning", "yellow", problem)


def errors(problems: Sequence[Problem]) -> None:
    for problem in problems[:_MAX_ERRORS]:
        _report("error", "red", problem)
    if more := len(problems[_MAX_ERRORS:]):
        note(f"... and {counted(more, 'more error')}")


def _report(label: str, colour: str, problem: Problem) -> None:
    label += ":"
    if not os.environ.get("NO_COLOR"):
        label = typer.style(label, fg=colour, bold=True)
    place = f"{problem.place}: " if problem.place else ""
    typer.echo(f"{label} {plain(place + problem.cause)}", err=True)
    if problem.remedy:
        note(f"  {problem.remedy}")
