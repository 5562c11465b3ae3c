"""The files of messages that `validate` and `convert` read, and their findings."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from ..analysis.validation.folders import Unread, contents
from ..common import progress
from ..common.errors import Problem, ToolError, refuse
from ..runtime.errors import printable
from . import console, guard

if TYPE_CHECKING:
    from ..analysis.validation.findings import MessageFinding
    from ..analysis.validation.splitter import Entry, IsBatch

_STANDARD_INPUT, _STANDARD_INPUT_NAME = "-", "<stdin>"
_WAS_EMPTY = "it was empty when the run began, so it may hold this command's output"

MessageFiles = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="FILE...",
        help="JSON files or logs, also gzipped; folders; - for standard input.",
        show_default=False,
    ),
]
SchemaOption = Annotated[
    str | None,
    typer.Option(
        metavar="APP/VERSION/MESSAGE", help="The schema of messages that name none."
    ),
]


def files_or_stdin(files: list[str] | None) -> list[str]:
    if sys.stdin is None and _STANDARD_INPUT in (files or [_STANDARD_INPUT]):
        refuse("", "standard input is closed")
    if not files and sys.stdin.isatty():
        refuse("", "name a file, a folder, or - for standard input")
    return files or [_STANDARD_INPUT]


def finding_line(finding: MessageFinding) -> str:
    label = " ".join(filter(None, [finding.severity, str(finding.code or "")]))
    path, message = printable(finding.path, 200), finding.message
    if finding.title:
        path += f" ({finding.title})"
    if finding.message_column:
        message += f" (in the message at column {finding.message_column})"
    parts = [f"{finding.file}:{finding.line}", label, path, message]
    return ": ".join(filter(None, parts))


def unread_notes(unread: list[Unread]) -> Iterator[str]:
    """Describe the skipped files. Those that failed are reported later, as errors."""
    for item in unread:
        if item.severity == "note":
            yield f"{item.file}: note: not read: {item.reason}"


class Inputs:
    """Reads the input files. It records those that fail, and continues."""

    def __init__(self, arguments: list[str], is_batch: IsBatch) -> None:
        """List the files now, so that files which this run creates are not read."""
        self.unread: list[Unread] = []
        self.problems: list[Problem] = []
        self._is_batch = is_batch
        self._files: list[str | Unread] = []
        self._has_content = False
        self._empty_files: set[str] = set()
        for argument in arguments:
            if argument != _STANDARD_INPUT and os.path.isdir(argument):  # noqa: PTH112
                self._add_folder(Path(argument))
            else:
                self._add_file(argument)

    def refuse_missing(self) -> None:
        """Fail before anything is read if an input does not exist."""
        for file in self._files:
            try:
                if isinstance(file, str) and file != _STANDARD_INPUT:
                    Path(file).stat()
            except OSError as error:
                self.problems.append(_cannot_read(str(file), error))
        if self.problems:
            raise ToolError(*self.problems)

    def entries(self) -> Iterator[Entry]:
        for file in self._files:
            try:
                if isinstance(file, Unread):
                    self._skip(file)
                elif file == _STANDARD_INPUT:
                    yield from self._stream(sys.stdin.buffer, _STANDARD_INPUT_NAME)
                elif file in self._empty_files and _size(Path(file)):
                    self._skip(Unread("note", Path(file).as_posix(), _WAS_EMPTY))
                else:
                    with Path(file).open("rb") as stream:
                        yield from self._stream(stream, file)
            except ToolError as error:
                self._failed(*error.problems)
            except OSError as error:
                self._failed(_cannot_read(str(file), error))

    def _add_file(self, argument: str) -> None:
        if argument == _STANDARD_INPUT:
            guard.reads(sys.stdin, "an input", _STANDARD_INPUT_NAME)
        else:
            guard.reads(Path(argument), "an input")
        self._files.append(argument)
        self._has_content = True

    def _add_folder(self, folder: Path) -> None:
        is_empty = True
        for found in contents(folder):
            if isinstance(found, Unread):
                is_empty = is_empty and found.severity == "note"
                self._files.append(found)
            elif self._is_empty_output(found):
                reason = "it is the output of this command"
                self._files.append(Unread("note", found.as_posix(), reason))
            else:
                is_empty = False
                self._add_file(str(found))
                if not _size(found):  # tee may be writing our output to it.
                    self._empty_files.add(str(found))
        if is_empty:
            cause = "holds no .json, .jsonl or .ndjson file"
            self.problems.append(Problem(str(folder), cause))

    def _is_empty_output(self, file: Path) -> bool:
        """Whether standard output goes to this empty file, and no input precedes it.

        The file is still empty when it would be read, so it is safe to skip.
        """
        is_output = guard.output_name(file) == guard.STANDARD_OUTPUT
        return is_output and not self._has_content and not _size(file)

    def _stream(self, file: IO[bytes], name: str) -> Iterator[Entry]:
        from ..analysis.validation.splitter import entries

        with progress.watched(file, name) as stream:
            yield from entries(stream, name, console.warn, self._is_batch)

    def _skip(self, item: Unread) -> None:
        if item.severity == "error":
            self._failed(Problem(item.file, item.reason))
        else:
            self.unread.append(item)

    def _failed(self, *problems: Problem) -> None:
        self.problems += problems
        self.unread += (Unread("error", p.place, p.cause) for p in problems)


def _size(file: Path) -> int:
    try:
        return file.stat().st_size
    except OSError:  # Reading it reports the error.
        return 0


def _cannot_read(file: str, error: OSError) -> Problem:
    return Problem(file, f"cannot be read: {error.strerror}")
