"""The `lint` command."""

from enum import StrEnum
from typing import Annotated

import typer

from ..common.errors import Problem
from . import console, guard
from .configuration import load_configuration
from .inputs import Sources, find_sources


class Output(StrEnum):
    TEXT = "text"
    JSON = "json"
    GITHUB = "github"


def lint(
    sources: Sources = None,
    format_: Annotated[
        Output, typer.Option("--format", help="The format of the report.")
    ] = Output.TEXT,
) -> None:
    """Check schemas against the standard's rules for authors.

    Example: ucri2gen lint path/to/ucri2 --format github
    """
    from ..tasks.lint import linter, reports, set_rules

    configuration = load_configuration()
    severities = reports.severities(configuration.lint, str(configuration.file))
    for document in configuration.documents:
        guard.reads(document.path, "a document")
    unreadable: list[Problem] = []
    opened = find_sources(sources, unreadable.append)
    findings = linter.lint(opened, unreadable, console.warn, guard.reads_api)
    findings += set_rules.documents(configuration.documents)
    report = reports.Report(findings, severities)
    if format_ == Output.JSON:
        console.write_report(report.as_json())
    elif format_ == Output.GITHUB:
        console.write_report(report.as_annotations())
    else:
        for line in report.as_lines():
            console.result(line)
    if report.errors:
        raise typer.Exit(1)
