"""The `diff` command."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.errors import Problem, SchemaError, refuse
from ..common.options import DiffFormat, FailOn
from ..sources.access.credentials import without_credentials
from ..sources.address import VERSION, Address
from ..sources.discovery.layout import Source, only_staging_differs
from . import console, guard
from .configuration import load_configuration
from .inputs import Lang, Only, PlanOption, SourceOption, find_sources, require_version

if TYPE_CHECKING:
    from ..schema.catalog import Message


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
    from ..analysis.conversion.draft import propose
    from ..analysis.conversion.plan import Plan
    from ..analysis.conversion.plan_reader import read_plan
    from ..analysis.conversion.plan_writer import plan_text
    from ..analysis.conversion.proof import after_plan
    from ..analysis.conversion.routes import refuse_leaps
    from ..analysis.diff.acceptance import with_acceptances
    from ..analysis.diff.changes import NotCompared
    from ..analysis.diff.comparison import compare_sets
    from ..analysis.diff.gate import occurrences, release_fails
    from ..analysis.diff.release import compare_releases
    from ..analysis.diff.reports.formats import report_file
    from ..output.templates import Renderer

    if max_size and format_ != DiffFormat.MARKDOWN:
        cause = "only a Markdown report can be shortened"
        refuse("--max-size", cause, "Add --format markdown.")
    if guard.output_name(output) == guard.STANDARD_OUTPUT:
        output = None  # Replacing the file would lose what was appended to it.
    guard.writes(output, "--output")
    guard.reads(plan, "the plan")
    configuration = load_configuration()
    is_proposing = format_ == DiffFormat.PLAN
    # A plan is proposed for breaking changes, so they do not fail the run.
    fail_on = fail_on or (FailOn.NEVER if is_proposing else configuration.fail_on)
    if plan and is_proposing:
        refuse("--plan", "--format plan proposes a new plan, and cannot build on one")
    _refuse_edited_plan(output, is_proposing)
    steps = read_plan(plan, console.warn) if plan else Plan()
    unparsed: list[Problem] = []
    roots: list[Source] = []
    before, after, known = _load_sides(
        old, new, source or [], only or [], unparsed, roots
    )
    labels = without_credentials(old), without_credentials(new)
    are_files = _is_one_file(old, before) and _is_one_file(new, after)
    if are_files and (problems := before[0].problems + after[0].problems):
        raise SchemaError(*problems)
    report = compare_sets(
        before,
        after,
        labels,
        only or (),
        as_files=are_files,
        renamed_apps=steps.renamed_apps,
    )
    # A message can be unreadable because a file that it refers to is broken.
    if unparsed and (report.not_compared or not only):
        others = NotCompared(None, tuple(dict.fromkeys(unparsed)))
        report = replace(report, not_compared=(others, *report.not_compared))
    if plan or is_proposing:
        refuse_leaps(report, known)
    if plan:
        is_whole = not (only or report.not_compared)
        report = after_plan(report, steps, console.warn, is_whole=is_whole)
    report = replace(report, release=compare_releases(roots, only or (), console.warn))
    warnings: list[Problem] = []
    file = str(configuration.file)
    report = with_acceptances(
        report, configuration.accept, fail_on, file, warnings.append
    )
    options = configuration.options
    options = replace(options, language=language or options.language)
    if is_proposing:
        console.write_report(plan_text(propose(report)), output)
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


def _refuse_edited_plan(output: Path | None, is_proposing: bool) -> None:
    from ..analysis.conversion.plan_writer import is_as_proposed, looks_like_a_plan

    if output and output.is_file():
        text = output.read_bytes().decode("utf-8-sig", "replace")
        is_plan = looks_like_a_plan(text.replace("\0", "")) or (
            is_proposing and text.strip()
        )
        if is_plan and not is_as_proposed(text):
            cause = "is not an unedited proposed plan, so it is not overwritten"
            refuse(output, cause, "Write to another file, and compare the two.")


def _is_one_file(argument: str, messages: list[Message]) -> bool:
    """Whether a source is a single schema or a single OpenAPI document."""
    if len({message.document for message in messages}) != 1:
        return False
    name = Path(messages[0].document.shown).name
    return Path(argument).is_file() or argument.endswith((name, ".json"))


def _load_sides(
    old: str,
    new: str,
    arguments: list[str],
    only: list[str],
    unparsed: list[Problem],
    roots: list[Source],
) -> tuple[list[Message], list[Message], list[Address]]:
    """Return the old messages, the new ones, and every address in their sources.

    Adds to `unparsed` the problems of the broken files that are not messages, and to
    `roots` the old and the new source, if there are two.
    """
    from ..analysis.diff.loader import addresses_to_read, load_side

    numbers = [argument for argument in (old, new) if VERSION.fullmatch(argument)]
    if len(numbers) == 2:
        owners = _open_sources(arguments, only, unparsed)
        versions = _addresses_of_versions(old, new, owners)
        chosen = {
            a
            for own, other in permutations(versions)
            for a in addresses_to_read(own, other, only)
        }
        read = load_side(
            owners, [a for a in owners if a in chosen or not only], console.warn
        )
        before, after = ([m for m in read if m.address in own] for own in versions)
        return before, after, list(owners)
    numbers = [number for number in numbers if not Path(number).exists()]
    if arguments or numbers:
        cause = "give two version numbers, or two sources without --source"
        refuse(numbers[0] if numbers else "--source", cause)
    sides = _open_sources([old], only, unparsed), _open_sources([new], only, unparsed)
    before, after = (
        load_side(own, addresses_to_read(own, other, only), console.warn)
        for own, other in permutations(sides)
    )
    was, now = (next(iter(owners.values())) for owners in sides)
    roots += was, now
    if only_staging_differs(was, now):
        cause = "staging/apps/ has changed, but only apps/ is compared, which has not"
        remedy = "Run `ucri2gen bundle`, or name staging/apps as the source."
        console.warn(Problem(now.files.label, cause, remedy))
    return before, after, [address for owners in sides for address in owners]


def _open_sources(
    arguments: list[str], only: list[str], unparsed: list[Problem]
) -> dict[Address, Source]:
    from ..schema.catalog import owners_of

    problems: list[Problem] = []
    # Read every version of these apps, since any can be the one to compare with.
    apps = [each.partition("@")[0] for each in only]
    sources = find_sources(arguments, problems.append, apps)
    if not any(source.messages for source in sources):
        raise SchemaError(*problems)
    own = {p for source in sources for each in source.unreadable.values() for p in each}
    unparsed += (problem for problem in problems if problem not in own)
    return owners_of(sources, console.warn)


def _addresses_of_versions(
    old: str, new: str, addresses: Collection[Address]
) -> list[set[Address]]:
    for number in (old, new):
        require_version(number, addresses, number)
    sides = [{a for a in addresses if a.version == number} for number in (old, new)]
    # Apps get minor versions independently, so an app without 1.1 was not removed.
    if old.partition(".")[0] == new.partition(".")[0]:
        one_sided = {a.app for a in sides[0]} ^ {a.app for a in sides[1]}
        sides = [{a for a in side if a.app not in one_sided} for side in sides]
        if names := ", ".join(sorted(one_sided)):
            console.note(f"Not compared, since they lack one of the versions: {names}.")
        if not sides[0]:
            refuse("", f"no app has both {old} and {new}")
    return sides
