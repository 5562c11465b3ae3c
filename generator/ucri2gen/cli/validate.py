"""`validate`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from enum import StrEnum
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from .. import progress
from ..errors import Problem, ToolError
from ..phrases.terminal import counted
from ..runtime.errors import printable
from ..validation.reading import Entry, entries, files_below
from . import console
from .inputs import SourceOption, find_messages

if TYPE_CHECKING:
    from ..validation.findings import Finding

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
            help="JSON or JSON Lines files, folders, or - for standard input.",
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
    from ..validation.checking import NO_SCHEMA, Checker

    if not files and sys.stdin.isatty():
        raise ToolError(Problem("", "name a file, a folder, or - for standard input"))
    checker = Checker(find_messages(source), schema, formats.value)
    printer = _Json() if format_ == Output.JSON else _Text()
    tally, has_schema = _Tally(), False
    unread: list[Problem] = []
    for entry in _entries(files or [_STANDARD_INPUT], unread):
        findings = list(checker.check(entry))
        for finding in findings:
            printer.finding(finding)
        tally.add(findings)
        has_schema |= all(finding.keyword != NO_SCHEMA for finding in findings)
    printer.summary(tally)
    if unread:
        raise ToolError(*unread)
    if not has_schema:
        cause = (
            "no message names its schema" if tally.messages else "there is no message"
        )
        raise ToolError(Problem("", f"nothing was checked: {cause}"))
    if tally.invalid:
        raise typer.Exit(1)


def _entries(words: list[str], unread: list[Problem]) -> Iterator[Entry]:
    """A file that cannot be read is noted, and the others are still checked."""
    for word in words:
        try:
            if word == _STANDARD_INPUT:
                yield from _entries_of(sys.stdin.buffer, "<stdin>")
            elif Path(word).is_dir():
                yield from _entries([str(p) for p in files_below(Path(word))], unread)
            else:
                with Path(word).open("rb") as file:
                    yield from _entries_of(file, word)
        except ToolError as error:
            unread += error.problems
        except OSError as error:
            unread.append(Problem(word, f"cannot be read: {error.strerror}"))


def _entries_of(file: IO[bytes], name: str) -> Iterator[Entry]:
    with progress.watched(file, name) as stream:
        yield from entries(stream, name, console.warn)


@dataclass
class _Tally:
    """Its fields are the keys of the JSON report's summary."""

    messages: int = 0
    valid: int = 0
    invalid: int = 0
    faults: int = 0
    warnings: int = 0

    def add(self, findings: list[Finding]) -> None:
        severities = [finding.severity for finding in findings]
        self.messages += 1
        self.valid += "error" not in severities
        self.invalid += "error" in severities
        self.faults += severities.count("error")
        self.warnings += severities.count("warning")


class _Text:
    def finding(self, finding: Finding) -> None:
        label = " ".join(filter(None, [finding.severity, str(finding.code or "")]))
        field = printable(finding.path, 200)
        if finding.title:
            field += f" ({finding.title})"
        parts = [f"{finding.file}:{finding.line}", label, field, finding.message]
        console.result(": ".join(filter(None, parts)))

    def summary(self, tally: _Tally) -> None:
        console.result(
            f"{counted(tally.messages, 'message')}: "
            f"{tally.valid:,} valid, {tally.invalid:,} invalid; "
            f"{counted(tally.faults, 'fault')}, {counted(tally.warnings, 'warning')}."
        )


class _Json:
    """Prints one document piece by piece, so that memory stays constant."""

    def __init__(self) -> None:
        print(f'{{"format": {FORMAT}, "findings": [', end="")
        self._separator = "\n"

    def finding(self, finding: Finding) -> None:
        print(self._separator, json.dumps(asdict(finding)), end="")
        self._separator = ",\n"

    def summary(self, tally: _Tally) -> None:
        print(f'\n], "summary": {json.dumps(asdict(tally))}}}')
