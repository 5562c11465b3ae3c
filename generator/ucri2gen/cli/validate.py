"""`validate`."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .. import progress
from ..errors import Problem, ToolError
from ..runtime.errors import printable
from ..validation.reading import Entry, entries, files_below
from . import console
from .console import counted
from .inputs import SourceOption, find_messages

if TYPE_CHECKING:
    from ..validation.checking import Finding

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
    counts: Counter[str] = Counter()
    unread: list[Problem] = []
    for entry in _entries(files or [_STANDARD_INPUT], unread):
        findings = list(checker.check(entry))
        for finding in findings:
            printer.finding(finding)
        counts.update(finding.severity for finding in findings)
        counts[
            "invalid" if any(f.severity == "error" for f in findings) else "valid"
        ] += 1
        counts["placed"] += all(finding.keyword != NO_SCHEMA for finding in findings)
    printer.summary(counts)
    if not unread and not counts["placed"]:
        cause = (
            "no message names its schema"
            if counts["invalid"]
            else "there is no message"
        )
        unread.append(Problem("", f"nothing was checked: {cause}"))
    if unread:
        raise ToolError(*unread)
    if counts["invalid"]:
        raise typer.Exit(1)


def _entries(words: list[str], unread: list[Problem]) -> Iterator[Entry]:
    """A file that cannot be read is noted, and the others are still checked."""
    for word in words:
        try:
            if word != _STANDARD_INPUT and Path(word).is_dir():
                yield from _entries([str(p) for p in files_below(Path(word))], unread)
                continue
            piped = word == _STANDARD_INPUT
            with (
                nullcontext(sys.stdin.buffer) if piped else Path(word).open("rb")
            ) as file:
                name = "<stdin>" if piped else word
                with progress.watched(file, name) as stream:
                    yield from entries(stream, name, console.warn)
        except ToolError as error:
            unread += error.problems
        except OSError as error:
            unread.append(Problem(word, f"cannot be read: {error.strerror}"))


class _Text:
    def finding(self, finding: Finding) -> None:
        label = " ".join(filter(None, [finding.severity, str(finding.code or "")]))
        field = printable(finding.path, 200) + f" ({finding.title})" * bool(
            finding.title
        )
        parts = [f"{finding.file}:{finding.line}", label, field, finding.message]
        console.result(": ".join(filter(None, parts)))

    def summary(self, counts: Counter[str]) -> None:
        valid, invalid = counts["valid"], counts["invalid"]
        console.result(
            f"{counted(valid + invalid, 'message')}: {valid:,} valid, "
            f"{invalid:,} invalid; {counted(counts['error'], 'fault')}, "
            f"{counted(counts['warning'], 'warning')}."
        )


class _Json:
    """Prints one document piece by piece, so that memory stays constant."""

    def __init__(self) -> None:
        print(f'{{"format": {FORMAT}, "findings": [', end="")
        self._separator = "\n"

    def finding(self, finding: Finding) -> None:
        print(self._separator, json.dumps(asdict(finding)), end="")
        self._separator = ",\n"

    def summary(self, counts: Counter[str]) -> None:
        summary = {
            "messages": counts["valid"] + counts["invalid"],
            "valid": counts["valid"],
            "invalid": counts["invalid"],
            "faults": counts["error"],
            "warnings": counts["warning"],
        }
        print(f'\n], "summary": {json.dumps(summary)}}}')
