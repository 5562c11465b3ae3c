"""The `convert` command."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from ..common.errors import Problem, ToolError, refuse
from ..common.terminal import counted
from ..output.transaction import replacing
from . import console
from .inputs import PlanOption, SourceOption, find_sources, require_version, settings
from .message_files import (
    Inputs,
    MessageFiles,
    SchemaOption,
    finding_line,
    named_or_piped,
    unread_notes,
)

if TYPE_CHECKING:
    from ..analysis.conversion.streaming import Stream
    from ..analysis.validation.reading import Entry


def convert(
    to: Annotated[str, typer.Option(metavar="VERSION", help="Such as 1.0.")],
    files: MessageFiles = None,
    plan: PlanOption = None,
    schema: SchemaOption = None,
    source: SourceOption = None,
    rejects: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep here what cannot be converted."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print only the summary.")
    ] = False,
) -> None:
    """Convert messages to another version, and print them as JSON Lines.

    Example: ucri2gen convert stored.jsonl --to 1.0 --plan plan.toml
    """
    from ..analysis.conversion.streaming import Stream
    from ..analysis.validation.checking import Checker
    from ..schema.catalog import load_messages
    from ..tasks.plans import find_plan

    words = named_or_piped(files)
    sources = find_sources(source)
    messages = load_messages(sources, console.warn)
    require_version(to, (message.address for message in messages), f"--to {to}")
    routes = find_plan(plan or settings().options.plan, sources, messages, console.warn)
    if routes.file and not plan:
        console.note(f"Using the plan {routes.file}.")
    _refuse_overwriting(rejects, [*words, *filter(None, [routes.file])])
    checker = Checker(messages, schema, "lenient")
    stream = Stream(checker, routes.hops, routes.programs, to)
    inputs = Inputs(checker.is_batch)
    with replacing(rejects) if rejects and not dry_run else nullcontext() as kept:
        for entry in inputs.entries(words):
            result = stream.convert(entry)
            if dry_run:
                continue
            if isinstance(result, str):
                sys.stdout.buffer.write(f"{result}\n".encode())
                continue
            for finding in result:
                console.note(finding_line(finding))
            if kept:
                _keep(entry, kept)
        sys.stdout.buffer.flush()
    say = console.result if dry_run else console.note
    for line in (*unread_notes(inputs.unread), *_summary(stream, routes.file)):
        say(line)
    if inputs.problems:
        raise ToolError(*inputs.problems)
    if not stream.converted + stream.refused:
        refuse("", "nothing was converted: there is no message")
    if stream.refused:
        raise typer.Exit(1)


def _refuse_overwriting(rejects: Path | None, words: list[str]) -> None:
    for word in words if rejects and rejects.is_file() else ():
        if rejects and rejects.resolve().is_relative_to(Path(word).resolve()):
            refuse(rejects, "is also an input", "Give --rejects another file.")


def _keep(entry: Entry, rejects: IO[bytes]) -> None:
    if entry.issue:
        cause = "is not among the rejects, since it could not be read"
        console.note(str(Problem(f"{entry.file}:{entry.line}", cause)))
    else:
        rejects.write(f"{entry.text}\n".encode("utf-8", "backslashreplace"))


def _summary(stream: Stream, plan: str) -> Iterator[str]:
    total = counted(stream.converted + stream.refused, "message")
    yield f"{total}: {stream.converted:,} converted, {stream.refused:,} refused."
    for cause, count in stream.causes.most_common():
        yield f"  {count:,} refused: {cause}"
    for line, count in sorted(stream.dropped.items()):
        yield f"  {counted(count, 'value')} dropped by the step at {plan}:{line}"
    if stream.unsigned:
        signatures = counted(stream.unsigned, "signature")
        yield f"  {signatures} removed, since a changed payload must be signed again"
