"""The `diff` command."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import permutations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.errors import Problem, SchemaError, once_for_each_cause, refuse, silence
from ..common.options import DiffFormat, FailOn
from ..sources.access.credentials import without_credentials
from ..sources.address import (
    API_SELECTORS,
    VERSION,
    Address,
    is_selected,
    only_words,
    selectors,
)
from ..sources.discovery.layout import API, Source, only_staging_differs
from ..sources.parsers.encodings import read_bytes
from . import console, guard
from .configuration import load_configuration
from .inputs import Lang, Only, PlanOption, SourceOption, find_sources, require_version

if TYPE_CHECKING:
    from ..analysis.diff.api.document import Api
    from ..analysis.diff.changes import Report
    from ..schema.catalog import Message
    from ..sources.document import Document


@dataclass
class _Sides:
    """What is compared, and how."""

    only: list[str]
    """The words of `--only` that select messages, and not an API."""
    old: list[Message] = field(default_factory=list)
    new: list[Message] = field(default_factory=list)
    known: list[Address] = field(default_factory=list)
    """Every address in the sources."""
    roots: list[Source] = field(default_factory=list)
    """The old and the new source, if there are two."""
    apis: list[tuple[Api, Api]] = field(default_factory=list)
    with_transport: bool = False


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
    from ..analysis.conversion.drafts.plan_writer import extended_text, plan_text
    from ..analysis.conversion.plan import Plan
    from ..analysis.conversion.plan_reader import read_plan, with_commented_steps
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
    is_proposing = format_ == DiffFormat.PLAN
    # An extended plan begins with every byte of the old one, so it may replace that.
    if not (is_proposing and guard.output_name(plan) == "--output"):
        guard.reads(plan, "the plan")
        _refuse_edited_plan(output, is_proposing)
    configuration = load_configuration()
    # A plan is proposed for breaking changes, so they do not fail the run.
    fail_on = fail_on or (FailOn.NEVER if is_proposing else configuration.fail_on)
    reviewed = _reviewed_text(plan) if plan and is_proposing else ""
    steps = read_plan(plan, console.warn) if plan else Plan()
    unparsed: list[Problem] = []
    with_apis = not (plan or is_proposing)  # A plan converts messages only.
    sides = _load_sides(old, new, source or [], only or [], unparsed, with_apis)
    before, after = sides.old, sides.new
    labels = without_credentials(old), without_credentials(new)
    documents = ({message.document for message in side} for side in (before, after))
    are_files = not sides.apis and all(map(_is_one_file, (old, new), documents))
    if are_files and (problems := before[0].problems + after[0].problems):
        raise SchemaError(*problems)
    report = compare_sets(
        before,
        after,
        labels,
        sides.only,
        as_files=are_files,
        renamed_apps=steps.renamed_apps,
    )
    # A message can be unreadable because a file that it refers to is broken.
    if unparsed and (report.not_compared or not only):
        others = NotCompared(None, tuple(dict.fromkeys(unparsed)))
        report = replace(report, not_compared=(others, *report.not_compared))
    if with_apis:
        report = _with_apis(report, sides, has_only=bool(only))
    else:
        refuse_leaps(report, sides.known)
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
        console.write_report(text, output)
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


def _reviewed_text(plan: Path) -> str:
    """Read a plan so that writing it gives the same bytes."""
    raw = read_bytes(plan, str(plan))
    with suppress(UnicodeDecodeError):
        if b"\0" not in raw:
            return raw.decode()
    refuse(plan, "is not UTF-8, so it cannot be extended", "Save it as UTF-8.")


def _refuse_edited_plan(output: Path | None, is_proposing: bool) -> None:
    from ..analysis.conversion.drafts.plan_writer import (
        is_as_proposed,
        looks_like_a_plan,
    )

    if output and output.is_file():
        text = output.read_bytes().decode("utf-8-sig", "replace")
        is_plan = looks_like_a_plan(text.replace("\0", "")) or (
            is_proposing and text.strip()
        )
        if is_plan and not is_as_proposed(text):
            cause = "is not an unedited proposed plan, so it is not overwritten"
            refuse(
                output,
                cause,
                "To extend it, add --format plan and name it with --plan too.",
            )


def _is_one_file(argument: str, documents: Collection[Document]) -> bool:
    """Whether a source is a single schema or a single OpenAPI document."""
    if len(documents) != 1:
        return False
    name = Path(next(iter(documents)).shown).name
    return Path(argument).is_file() or argument.endswith((name, ".json"))


def _with_apis(report: Report, sides: _Sides, *, has_only: bool) -> Report:
    from ..analysis.diff.api.comparison import with_api
    from ..analysis.diff.api.repositories import ApiFolder, with_transport

    for pair in sides.apis:
        report = with_api(report, *pair)
    if not sides.roots:
        return report
    old, new = map(ApiFolder, sides.roots)
    for shown in (side.show(path) for side in (old, new) for path in side.contents):
        guard.reads(Path(shown), "a schema")
    if not sides.with_transport:
        return report
    if has_only and not (old.versions or new.versions):
        refuse("--only", f"neither source has the transport's API in {API}/")
    return with_transport(report, old, new, console.note)


def _load_sides(
    old: str,
    new: str,
    arguments: list[str],
    only: list[str],
    unparsed: list[Problem],
    with_apis: bool,
) -> _Sides:
    """Adds to `unparsed` the problems of the broken files that are not messages."""
    from ..analysis.diff.loader import addresses_to_read, load_side

    numbers = [argument for argument in (old, new) if VERSION.fullmatch(argument)]
    if len(numbers) == 2:
        owners = _open_sources(arguments, only, unparsed)
        versions = _addresses_of_versions(old, new, owners, only)
        chosen = {
            a
            for own, other in permutations(versions)
            for a in addresses_to_read(own, other, only)
        }
        read = load_side(
            owners, [a for a in owners if a in chosen or not only], console.warn
        )
        before, after = ([m for m in read if m.address in own] for own in versions)
        return _Sides(only, before, after, list(owners))
    numbers = [number for number in numbers if not Path(number).exists()]
    if arguments or numbers:
        cause = "give two version numbers, or two sources without --source"
        refuse(numbers[0] if numbers else "--source", cause)
    both = _open_sources([old], only, unparsed), _open_sources([new], only, unparsed)
    sides = _Sides(only, known=[*both[0], *both[1]])
    sides.roots = was, now = [next(iter(owners.values())) for owners in both]
    unread = _take_apis(sides, both, (old, new)) if with_apis else both
    if sides.only or not only:
        sides.old, sides.new = (
            load_side(owners, addresses_to_read(own, other, sides.only), console.warn)
            for owners, (own, other) in zip(both, permutations(unread), strict=True)
        )
    if only_staging_differs(was, now):
        cause = "staging/apps/ has changed, but only apps/ is compared, which has not"
        remedy = "Run `ucri2gen bundle`, or name staging/apps as the source."
        console.warn(Problem(now.files.label, cause, remedy))
    return sides


def _take_apis(
    sides: _Sides, both: Sequence[dict[Address, Source]], arguments: Sequence[str]
) -> Sequence[Collection[Address]]:
    """Load the OpenAPI documents that both sides have. Returns the other addresses."""
    from ..analysis.diff.api.document import Api
    from ..schema.dialects.drafts import is_openapi

    only = only_words(sides.only)
    old, new = (root.messages for root in sides.roots)
    pairs = [(address, address) for address in old if address in new]
    if all(map(_is_one_file, arguments, (old.values(), new.values()))):
        pairs = list(zip(old, new, strict=True))
    rest = [dict(owners) for owners in both]
    for was, now in pairs:
        is_chosen = is_selected(was, sides.only) or is_selected(now, sides.only)
        if is_chosen and is_openapi(old[was].value) and is_openapi(new[now].value):
            address = Address("", "", "_".join(filter(None, now)))
            # A document that cannot be loaded is reported as any other message is.
            with suppress(SchemaError), once_for_each_cause(console.warn) as warn:
                before = Api(sides.roots[0], old[was], address, warn)
                sides.apis.append(
                    (before, Api(sides.roots[1], new[now], address, warn))
                )
                del rest[0][was], rest[1][now]
    known = {word for address in sides.known for word in selectors(address)}
    left = {word for side in rest for address in side for word in selectors(address)}
    sides.with_transport = not only or bool(only.keys() & API_SELECTORS - known)
    sides.only = [only[w] for w in only if w not in (known | API_SELECTORS) - left]
    return rest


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
    old: str, new: str, addresses: Collection[Address], only: Sequence[str]
) -> list[set[Address]]:
    for number in (old, new):
        require_version(number, addresses, number)
    sides = [{a for a in addresses if a.version == number} for number in (old, new)]
    # Apps get minor versions independently, so an app without 1.1 was not removed.
    if old.partition(".")[0] == new.partition(".")[0]:
        one_sided = {a.app for a in sides[0]} ^ {a.app for a in sides[1]}
        sides = [{a for a in side if a.app not in one_sided} for side in sides]
        words = {word.partition("@")[0] for word in only_words(only)}
        if names := ", ".join(sorted(one_sided & words if only else one_sided)):
            console.note(f"Not compared, since they lack one of the versions: {names}.")
        if not sides[0]:
            refuse("", f"no app has both {old} and {new}")
    return sides
