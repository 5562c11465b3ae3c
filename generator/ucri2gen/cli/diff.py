"""The `diff` command."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.errors import Problem, refuse
from ..common.options import DiffFormat, FailOn
from ..sources.address import VERSION
from ..sources.credentials import without_credentials
from ..sources.layout import only_staging_differs
from . import console
from .inputs import Lang, Only, SourceOption, find_messages, settings

if TYPE_CHECKING:
    from ..schema.catalog import Message


def diff(
    old: Annotated[str, typer.Argument(help="A version number, or a source.")],
    new: Annotated[str, typer.Argument(help="Of the same kind as OLD.")],
    source: SourceOption = None,
    only: Only = None,
    format_: Annotated[
        DiffFormat, typer.Option("--format", help="The kind of report.")
    ] = DiffFormat.TEXT,
    fail_on: Annotated[
        FailOn | None,
        typer.Option(help="Which changes give exit status 1. Default: breaking."),
    ] = None,
    language: Lang = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the report here.")
    ] = None,
) -> None:
    """Show what changed between two versions, and whom it breaks.

    Examples: ucri2gen diff 0.1 1.0; ucri2gen diff git+.@main .
    """
    from ..analysis.diff.accepting import with_acceptances
    from ..analysis.diff.comparing import compare_sets
    from ..analysis.diff.gate import occurrences
    from ..analysis.diff.reports import report_file
    from ..output.templates import Renderer

    configuration = settings()
    fail_on = fail_on or configuration.fail_on
    before, after = _sides(old, new, source or [])
    labels = without_credentials(old), without_credentials(new)
    are_files = _is_one_file(old, before) and _is_one_file(new, after)
    report = compare_sets(before, after, labels, only or (), as_files=are_files)
    warnings: list[Problem] = []
    file = str(configuration.file)
    report = with_acceptances(report, configuration.accept, file, warnings.append)
    language = language or configuration.options.language
    page = report_file(report, format_, fail_on, language, console.terminal(output))
    console.deliver(Renderer(console.warn).text(page.template, page.values), output)
    if any(each.fails(fail_on) for each in occurrences(report)):
        for warning in warnings:  # An unused acceptance matters only on failure.
            console.warn(warning)
        raise typer.Exit(1)


def _is_one_file(word: str, messages: list[Message]) -> bool:
    """Whether a source is a single schema or a single OpenAPI document."""
    name = Path(messages[0].document.shown).name
    is_alone = len({message.document for message in messages}) == 1
    return is_alone and (Path(word).is_file() or word.endswith((name, ".json")))


def _sides(
    old: str, new: str, sources: list[str]
) -> tuple[list[Message], list[Message]]:
    numbers = [word for word in (old, new) if VERSION.fullmatch(word)]
    if len(numbers) == 2:
        return _versions(old, new, find_messages(sources))
    numbers = [number for number in numbers if not Path(number).exists()]
    if sources or numbers:
        cause = "give two version numbers, or two sources without --source"
        refuse(numbers[0] if numbers else "--source", cause)
    before, after = (
        find_messages([word], with_shared_bodies=True) for word in (old, new)
    )
    if only_staging_differs(before[0].source, after[0].source):
        cause = "staging/apps/ has changed, but only apps/ is compared, which has not"
        remedy = "Run `ucri2gen bundle`, or name staging/apps as the source."
        console.warn(Problem(after[0].source.files.label, cause, remedy))
    return before, after


def _versions(
    old: str, new: str, messages: list[Message]
) -> tuple[list[Message], list[Message]]:
    known = list(dict.fromkeys(m.address.version for m in messages if m.address.app))
    for number in (n for n in (old, new) if n not in known):
        remedy = f"They have {', '.join(known) or 'none'}. Add others with --source."
        refuse(number, "the schemas have no such version", remedy)

    def side(number: str) -> list[Message]:
        return [message for message in messages if message.address.version == number]

    # Apps get minor versions independently, so an app without 1.1 was not removed.
    if old.partition(".")[0] == new.partition(".")[0]:
        apart = {m.address.app for m in side(old)} ^ {m.address.app for m in side(new)}
        messages = [message for message in messages if message.address.app not in apart]
        if names := ", ".join(sorted(apart)):
            console.note(f"Not compared, lacking one of the two: {names}.")
        if not side(old):
            refuse("", f"no app has both {old} and {new}")
    return side(old), side(new)
