"""The `validate` command."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from ..analysis.validation.folders import Unread, contents
from ..common import progress
from ..common.errors import Problem, ToolError, refuse
from ..common.terminal import counted
from ..runtime.errors import printable
from . import console
from .inputs import SourceOption, find_messages

if TYPE_CHECKING:
    from ..analysis.validation.findings import MessageFinding
    from ..analysis.validation.reading import Entry, IsBatch

FORMAT = 1
_STANDARD_INPUT = "-"


class FormatMode(StrEnum):
    LENIENT = "lenient"
    STRICT = "strict"
    IGNORE = "ignore"


class Output(StrEnum):
    TEXT = "text"
    JSON = "json"


def validate(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE...",
            help="JSON files or logs, also gzipped; folders; - for standard input.",
            show_default=False,
        ),
    ] = None,
    schema: Annotated[
        str | None,
        typer.Option(metavar="APP/VERSION/MESSAGE", help="For what is not a payload."),
    ] = None,
    source: SourceOption = None,
    formats: Annotated[
        FormatMode, typer.Option(help="How dates and other formats are checked.")
    ] = FormatMode.LENIENT,
    format_: Annotated[
        Output, typer.Option("--format", help="The kind of report.")
    ] = Output.TEXT,
) -> None:
    """Check messages, payloads and envelopes.

    Example: ucri2gen validate request.json --schema patient_transport/1.0/incident
    """
    from ..analysis.validation.checking import NO_SCHEMA, Checker

    if sys.stdin is None and _STANDARD_INPUT in (files or [_STANDARD_INPUT]):
        refuse("", "standard input is closed")
    if not files and sys.stdin.isatty():
        refuse("", "name a file, a folder, or - for standard input")
    checker = Checker(find_messages(source), schema, formats.value)
    printer = _JsonPrinter() if format_ == Output.JSON else _TextPrinter()
    tally, has_schema = _Tally(), False
    inputs = _Inputs(checker.is_batch)
    for entry in inputs.entries(files or [_STANDARD_INPUT]):
        findings = list(checker.check(entry))
        for finding in findings:
            printer.finding(finding)
        tally.add(findings)
        has_schema |= all(finding.keyword != NO_SCHEMA for finding in findings)
    tally.unread = len(inputs.unread)
    printer.summary(tally, inputs.unread)
    if inputs.problems:
        raise ToolError(*inputs.problems)
    if not has_schema:
        why = "no message names its schema" if tally.messages else "there is no message"
        refuse("", f"nothing was checked: {why}")
    if tally.invalid:
        raise typer.Exit(1)


@dataclass
class _Inputs:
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


@dataclass
class _Tally:
    """The counts of a run. The field names are the keys of the JSON summary."""

    messages: int = 0
    valid: int = 0
    invalid: int = 0
    faults: int = 0
    warnings: int = 0
    unread: int = 0

    def add(self, findings: list[MessageFinding]) -> None:
        severities = [finding.severity for finding in findings]
        self.messages += 1
        if "error" in severities:
            self.invalid += 1
        else:
            self.valid += 1
        self.faults += severities.count("error")
        self.warnings += severities.count("warning")


class _TextPrinter:
    def finding(self, finding: MessageFinding) -> None:
        label = " ".join(filter(None, [finding.severity, str(finding.code or "")]))
        path, message = printable(finding.path, 200), finding.message
        if finding.title:
            path += f" ({finding.title})"
        if finding.message_column:
            message += f" (in the message at column {finding.message_column})"
        parts = [f"{finding.file}:{finding.line}", label, path, message]
        console.result(": ".join(filter(None, parts)))

    def summary(self, tally: _Tally, unread: list[Unread]) -> None:
        for item in unread:
            if item.severity == "note":  # Errors follow on standard error.
                console.result(f"{item.file}: note: not read: {item.reason}")
        line = (
            f"{counted(tally.messages, 'message')}: "
            f"{tally.valid:,} valid, {tally.invalid:,} invalid; "
            f"{counted(tally.faults, 'fault')}, {counted(tally.warnings, 'warning')}"
        )
        if unread:
            line += f"; {counted(tally.unread, 'file')} not read"
        if any(item.severity == "error" for item in unread):
            line += " in full"
        console.result(f"{line}.")


class _JsonPrinter:
    """Prints one document piece by piece, so that memory stays constant."""

    def __init__(self) -> None:
        print(f'{{"format": {FORMAT}, "findings": [', end="")
        self._separator = "\n"

    def finding(self, finding: MessageFinding) -> None:
        print(self._separator, json.dumps(asdict(finding)), end="")
        self._separator = ",\n"

    def summary(self, tally: _Tally, unread: list[Unread]) -> None:
        files = json.dumps([asdict(item) for item in unread])
        print(f'\n], "unread": {files}, "summary": {json.dumps(asdict(tally))}}}')
