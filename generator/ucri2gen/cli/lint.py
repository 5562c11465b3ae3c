"""`lint`."""

import json
from enum import StrEnum
from typing import Annotated

import typer

from ..errors import Problem, ToolError, suggestion
from ..options import Severity
from ..phrases.annotations import Annotation
from . import console
from .console import counted
from .inputs import Sources, find_sources, settings

FORMAT = 1


class Output(StrEnum):
    TEXT = "text"
    JSON = "json"
    GITHUB = "github"


def lint(
    sources: Sources = None,
    format_: Annotated[
        Output, typer.Option("--format", help="The kind of report.")
    ] = Output.TEXT,
) -> None:
    """Check schemas against the standard's rules for authors.

    Example: ucri2gen lint path/to/ucri2 --format github
    """
    from ..lint import linting
    from ..lint.findings import LintRule

    configuration = settings()
    for name in sorted(configuration.lint.keys() - set(LintRule)):
        remedy = suggestion(name, map(str, LintRule)) or "docs/lint.md lists the rules."
        raise ToolError(
            Problem(str(configuration.file), f"there is no lint rule {name!r}", remedy)
        )
    unreadable: list[Problem] = []
    found = linting.lint(
        find_sources(sources, unreadable.append), unreadable, console.warn
    )
    rated = [(f, configuration.lint.get(f.rule, f.rule.severity)) for f in found]
    rated = [
        (finding, severity) for finding, severity in rated if severity != Severity.OFF
    ]
    errors = sum(severity == Severity.ERROR for _, severity in rated)
    if format_ == Output.JSON:
        records = [
            {
                "rule": f.rule,
                "severity": severity,
                **vars(f.spot),
                "message": f.message,
                "remedy": f.remedy,
            }
            for f, severity in rated
        ]
        console.deliver(
            json.dumps({"format": FORMAT, "findings": records}, indent=2) + "\n"
        )
    elif format_ == Output.GITHUB:
        annotations = (
            Annotation(s, f.spot, f.rule, f"{f.message}. {f.remedy}") for f, s in rated
        )
        console.deliver("".join(f"{annotation}\n" for annotation in annotations))
    else:
        for finding, severity in rated:
            spot = finding.spot
            place = f"{spot.file}:{spot.line}"
            console.result(f"{place}: {severity}: {finding.message} [{finding.rule}]")
            console.result(
                f"  {f'At {spot.pointer}. ' * bool(spot.pointer)}{finding.remedy}"
            )
        console.result(
            f"{counted(errors, 'error')}, {counted(len(rated) - errors, 'warning')}."
        )
    if errors:
        raise typer.Exit(1)
