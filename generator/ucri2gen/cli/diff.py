"""The `diff` command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..common.errors import Problem, SchemaError, refuse, silence
from ..common.options import DiffFormat, FailOn
from ..sources.discovery.layout import API
from . import console, guard
from .configuration import load_configuration
from .inputs import Lang, Only, PlanOption, SourceOption, find_sources


def diff(
    old: Annotated[str, typer.Argument(help="A version number, or a source.")],
    new: Annotated[str, typer.Argument(help="Another version, or another source.")],
    source: SourceOption = None,
    only: Only = None,
    format_: Annotated[
        DiffFormat, typer.Option("--format", help="The format of the report.")
    ] = DiffFormat.TEXT,
    fail_on: Annotated[
        FailOn | None,
        typer.Option(help="Which changes give exit status 1. Default: breaking."),
    ] = None,
    plan: PlanOption = None,
    language: Lang = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the report here.")
    ] = None,
    max_size: Annotated[
        int | None,
        typer.Option(
            min=2000, metavar="BYTES", help="Shorten a Markdown report to this size."
        ),
    ] = None,
) -> None:
    """Show what changed between two versions, and which changes are breaking.

    Examples: ucri2gen diff 0.1 1.0; ucri2gen diff git+.@main .
    """
    from ..analysis.conversion.drafts.draft import propose
    from ..analysis.conversion.drafts.plan_writer import (
        extended_text,
        plan_text,
        refuse_edited_plan,
        reviewed_text,
    )
    from ..analysis.conversion.plan import Plan
    from ..analysis.conversion.plan_reader import read_plan, with_commented_steps
    from ..analysis.conversion.proof import after_plan
    from ..analysis.conversion.routes import refuse_leaps
    from ..analysis.diff.acceptance import with_acceptances
    from ..analysis.diff.api.repositories import ApiFolder, with_transport
    from ..analysis.diff.gate import occurrences, release_fails
    from ..analysis.diff.release import compare_releases
    from ..analysis.diff.reports.formats import report_file
    from ..analysis.diff.sides import Sides
    from ..output.templates import Renderer

    if max_size and format_ != DiffFormat.MARKDOWN:
        cause = "only a Markdown report can be shortened"
        refuse("--max-size", cause, "Add --format markdown.")
    if guard.output_name(output) == guard.STANDARD_OUTPUT:
        output = None  # Replacing the file would lose what was appended to it.
    guard.writes(output, "--output")
    is_proposing = format_ == DiffFormat.PLAN
    # An extended plan begins with every byte of the old one, so it may replace that.
    if not (is_proposing and guard.output_name(plan) == "--output"):
        guard.reads(plan, "the plan")
        refuse_edited_plan(output, is_proposing)
    configuration = load_configuration()
    # A plan is proposed for breaking changes, so they do not fail the run.
    fail_on = fail_on or (FailOn.NEVER if is_proposing else configuration.fail_on)
    reviewed = reviewed_text(plan) if plan and is_proposing else ""
    steps = read_plan(plan, console.warn) if plan else Plan()
    with_apis = not (plan or is_proposing)  # A plan converts messages only.
    sides = Sides(old, new, only or [], find_sources, console.warn)
    sides.load(source or [], console.note, with_apis=with_apis)
    report = sides.compare(steps.renamed_apps)
    if not with_apis:
        refuse_leaps(report, sides.known)
    elif sides.roots:
        before, after = folders = [ApiFolder(root) for root in sides.roots]
        for shown in (side.show(path) for side in folders for path in side.contents):
            guard.reads(Path(shown), "a schema")
        if sides.with_transport:
            if only and not (before.versions or after.versions):
                refuse("--only", f"neither source has the transport's API in {API}/")
            report = with_transport(report, before, after, console.note)
    compared, is_whole = report, not (only or report.not_compared)
    if plan:
        is_strict = is_whole and not is_proposing
        report = after_plan(report, steps, console.warn, is_whole=is_strict)
    report = replace(
        report, release=compare_releases(sides.roots, only or (), console.warn)
    )
    warnings: list[Problem] = []
    file = str(configuration.file)
    report = with_acceptances(
        report, configuration.accept, fail_on, file, warnings.append
    )
    options = configuration.options
    options = replace(options, language=language or options.language)
    if is_proposing:
        steps = with_commented_steps(steps, reviewed)
        found = propose(compared, steps, report, console.warn if is_whole else silence)
        text = extended_text(reviewed, str(plan), found) if plan else plan_text(found)
    else:
        terminal = console.terminal(output)
        page = report_file(report, format_, fail_on, options, terminal, max_size)
        text = Renderer(console.warn).text(page.template, page.values)
    console.write_report(text, output)
    if report.not_compared:
        raise SchemaError(*(p for each in report.not_compared for p in each.problems))
    if any(each.fails(fail_on) for each in occurrences(report)):
        for warning in warnings:  # An unused acceptance matters only on failure.
            console.warn(warning)
        raise typer.Exit(1)
    if release_fails(report, fail_on):
        raise typer.Exit(1)
