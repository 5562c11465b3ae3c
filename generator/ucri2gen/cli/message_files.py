"""The files of messages that `validate` and `convert` read, and their findings."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from ..analysis.validation.folders import Unread, contents
from ..common import progress
from ..common.errors import Problem, ToolError, refuse
from ..runtime.errors import printable
from . import console

if TYPE_CHECKING:
    from ..analysis.validation.findings import MessageFinding
    from ..analysis.validation.reading import Entry, IsBatch

_STANDARD_INPUT = "-"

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
    typer.Option(metavar="APP/VERSION/MESSAGE", help="For what is not a payload."),
]


def named_or_piped(files: list[str] | None) -> list[str]:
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
    """The files that were passed over. Those that failed follow as errors."""
    for item in unread:
        if item.severity == "note":
            yield f"{item.file}: note: not read: {item.reason}"


@dataclass
class Inputs:
    """Reads the named inputs. It records those that fail, and goes on."""

    is_batch: IsBatch
    unread: list[Unread] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def entries(self, words: list[str]) -> Iterator[Entry]:
        for word in words:
            try:
                if word == _STANDARD_INPUT:
                    yield from self._stream(sys.stdin.buffer, "<stdin>")
                elif Path(word).is_dir():
                    yield from self._folder(Path(word))
                else:
                    with Path(word).open("rb") as file:
                        yield from self._stream(file, word)
            except ToolError as error:
                self._failed(*error.problems)
            except OSError as error:
                self._failed(Problem(word, f"cannot be read: {error.strerror}"))

    def _stream(self, file: IO[bytes], name: str) -> Iterator[Entry]:
        from ..analysis.validation.reading import entries

        with progress.watched(file, name) as stream:
            yield from entries(stream, name, console.warn, self.is_batch)

    def _folder(self, folder: Path) -> Iterator[Entry]:
        is_empty = True
        for found in contents(folder):
            if isinstance(found, Path):
                is_empty = False
                yield from self.entries([str(found)])
            elif found.severity == "error":
                is_empty = False
                self._failed(Problem(found.file, found.reason))
            else:
                self.unread.append(found)
        if is_empty:
            cause = "holds no .json, .jsonl or .ndjson file"
            self.problems.append(Problem(str(folder), cause))

    def _failed(self, *problems: Problem) -> None:
        self.problems += problems
        self.unread += (Unread("error", p.place, p.cause) for p in problems)
