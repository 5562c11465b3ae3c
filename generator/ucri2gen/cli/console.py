"""Results go to standard output; notes, warnings and errors to standard error."""

import errno
import io
import os
import shutil
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

import typer

from ..common.errors import Problem, ToolError
from ..common.terminal import Terminal, counted, plain
from ..output.single_file import write_file
from . import guard

_MAX_ERRORS = 30
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

_warned: set[Problem] = set()


def prepare() -> None:
    """Reset the warnings, and escape any character that the console cannot show."""
    _warned.clear()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def terminal(output: Path | None = None) -> Terminal:
    """Choose width and colour. A file or a pipe gets a fixed width and no colour."""
    if output or not sys.stdout.isatty():
        return Terminal()
    width = min(max(shutil.get_terminal_size().columns, 40), 140)
    return Terminal(width, colour=not os.environ.get("NO_COLOR"))


def write_report(report: str, output: Path | None = None) -> None:
    """Print a whole report. A file or a pipe gets UTF-8, whatever the console uses."""
    raw = report.encode("utf-8", "backslashreplace")
    if output:
        write_file(output, raw)
    else:
        typer.echo(report if sys.stdout.isatty() else raw, nl=False)


def result(line: str) -> None:
    print(plain(line))


def note(line: str) -> None:
    typer.echo(plain(line), err=True)


def warn(problem: Problem) -> None:
    if problem not in _warned:
        _warned.add(problem)
        _report("warning", "yellow", problem)


def failure(error: BaseException) -> None:
    """Report why a command failed."""
    match error:
        case ToolError():
            errors(error.problems)
        case OSError(filename=None) if error.errno in _DISK_FULL:
            # An error in writing any other file would carry the file's name.
            cause = f"cannot be written: {error.strerror}"
            errors([Problem(guard.STANDARD_OUTPUT, cause)])
        case OSError():
            errors([Problem(str(error.filename or ""), error.strerror or str(error))])
        case MemoryError():
            errors([Problem("", "there is not enough memory")])
        case RecursionError():
            cause = "the schemas or their references are nested too deeply"
            errors([Problem("", cause, "Name the inner parts under $defs.")])
        case _ if sys.flags.dev_mode:
            traceback.print_exception(error)
        case _:  # The error's text is left out, since it could quote a message.
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{Path(frame.filename).name}:{frame.lineno}"
            cause = f"ucri2gen has a bug: {type(error).__name__} at {place}"
            errors([Problem("", cause, "PYTHONDEVMODE=1 shows the whole traceback.")])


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
