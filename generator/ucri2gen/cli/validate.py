"""The `validate` command."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from ..analysis.validation.folders import Unread
from ..common.errors import ToolError, refuse
from ..common.terminal import counted
from . import console
from .inputs import SourceOption, find_sources, find_transport
from .message_files import (
    Inputs,
    MessageFiles,
    SchemaOption,
    files_or_stdin,
    finding_line,
    unread_notes,
)

if TYPE_CHECKING:
    from ..analysis.validation.findings import MessageFinding

FORMAT = 1


class FormatMode(StrEnum):
    LENIENT = "lenient"
    STRICT = "strict"
    IGNORE = "ignore"


class Output(StrEnum):
    TEXT = "text"
    JSON = "json"


def validate(
    files: MessageFiles = None,
    schema: SchemaOption = None,
    source: SourceOption = None,
    formats: Annotated[
        FormatMode, typer.Option(help="How dates and other formats are checked.")
    ] = FormatMode.LENIENT,
    format_: Annotated[
        Output, typer.Option("--format", help="The format of the report.")
    ] = Output.TEXT,
    transport: Annotated[
        bool,
        typer.Option("--transport", help="Check envelopes against the client API."),
    ] = False,
) -> None:
    """Check messages, payloads and envelopes.

    Example: ucri2gen validate request.json --schema patient_transport/1.0/incident
    """
    from ..analysis.validation.checker import NO_SCHEMA, Checker
    from ..schema.catalog import load_messages
    from ..schema.transport import load_api

    arguments = files_or_stdin(files)
    sources = find_sources(source)
    api = load_api(find_transport(sources), console.warn) if transport else []
    checker = Checker(load_messages(sources, console.warn), schema, formats.value, api)
    inputs = Inputs(arguments, checker.is_batch)
    printer = _JsonPrinter() if format_ == Output.JSON else _TextPrinter()
    counts, has_schema = _Counts(), False
    for entry in inputs.entries():
        findings = list(checker.check(entry))
        for finding in findings:
            printer.finding(finding)
        counts.add(findings)
        has_schema = has_schema or all(
            finding.keyword != NO_SCHEMA for finding in findings
        )
    counts.unread = len(inputs.unread)
    printer.summary(counts, inputs.unread)
    if inputs.problems:
        raise ToolError(*inputs.problems)
    if not has_schema:
        why = (
            "no message names its schema" if counts.messages else "there is no message"
        )
        refuse("", f"nothing was checked: {why}")
    if counts.invalid:
        raise typer.Exit(1)


@dataclass
class _Counts:
    """The counts of a run. The field names are the keys of the JSON summary."""

    messages: int = 0
    valid: int = 0
    invalid: int = 0
    faults: int = 0
    warnings: int = 0
    unread: int = 0

    def add(self, findings: list[MessageFinding]) -> None:
        self.messages += 1
        severities = [finding.severity for finding in findings]
        if "error" in severities:
            self.invalid += 1
        else:
            self.valid += 1
        self.faults += severities.count("error")
        self.warnings += severities.count("warning")


class _TextPrinter:
    def finding(self, finding: MessageFinding) -> None:
        console.result(finding_line(finding))

    def summary(self, counts: _Counts, unread: list[Unread]) -> None:
        for note in unread_notes(unread):
            console.result(note)
        line = (
            f"{counted(counts.messages, 'message')}: "
            f"{counts.valid:,} valid, {counts.invalid:,} invalid; "
            f"{counted(counts.faults, 'issue')}, {counted(counts.warnings, 'warning')}"
        )
        if unread:
            line += f"; {counted(counts.unread, 'file')} not read"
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

    def summary(self, counts: _Counts, unread: list[Unread]) -> None:
        files = json.dumps([asdict(item) for item in unread])
        print(f'\n], "unread": {files}, "summary": {json.dumps(asdict(counts))}}}')
