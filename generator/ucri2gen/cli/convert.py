"""The `convert` command."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.errors import Problem, ToolError, refuse
from ..common.terminal import counted
from ..output.single_file import replacing
from ..sources.address import VERSION, require_version
from . import console, guard
from .configuration import load_configuration
from .inputs import PlanOption, SourceOption, find_sources
from .message_files import (
    Inputs,
    MessageFiles,
    SchemaOption,
    files_or_stdin,
    finding_line,
    unread_notes,
)

if TYPE_CHECKING:
    from ..analysis.conversion.stream import Stream
    from ..analysis.validation.splitter import Entry
    from ..schema.catalog import Message

_RECURSION_LIMIT = 1050
"""An envelope may nest 980 levels deep, and our own calls need frames too."""


def convert(
    to: Annotated[
        str,
        typer.Option(
            metavar="VERSION",
            help="The target version, such as 1.0; for two files, new or old.",
        ),
    ],
    files: MessageFiles = None,
    plan: PlanOption = None,
    schema: SchemaOption = None,
    source: SourceOption = None,
    rejects: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write unconvertible messages here."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print only the summary.")
    ] = False,
) -> None:
    """Convert messages to another version, and print them as JSON Lines.

    Example: ucri2gen convert stored.jsonl --to 1.0 --plan plan.toml
    """
    from ..analysis.conversion.stream import ExactChecker, Stream
    from ..schema.catalog import load_messages
    from ..tasks.plans import find_plan

    arguments = files_or_stdin(files)
    if source and len(source) == 2 and not VERSION.fullmatch(to):
        sources = [found for each in source for found in find_sources([each])]
        messages = [m for each in sources for m in load_messages([each], console.warn)]
        is_pair = len(messages) == 2
    else:
        sources = find_sources(source)
        messages, is_pair = load_messages(sources, console.warn), False
    if is_pair:
        messages, schema, to = _as_versions(messages, schema, to)
    else:
        require_version(to, (message.address for message in messages), f"--to {to}")
    plan_file = plan or load_configuration().options.plan
    routes = find_plan(plan_file, sources, messages, console.warn)
    if routes.file and not plan:
        console.note(f"Using the plan {routes.file}.")
    guard.reads(Path(routes.file) if routes.file else None, "the plan")
    guard.writes(rejects, "--rejects")
    checker = ExactChecker(messages, schema, "lenient")
    stream = Stream(checker, routes, to, console.warn)
    inputs = Inputs(arguments, checker.is_batch)
    rejects = None if dry_run else rejects
    if rejects:  # A mistyped input must not overwrite the rejects of an earlier run.
        inputs.refuse_missing()
    saving = replacing(rejects, private=True) if rejects else nullcontext()
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
    with saving as keep:
        for entry in inputs.entries():
            result = stream.convert(entry)
            if dry_run:
                continue
            if isinstance(result, str):
                sys.stdout.buffer.write(f"{result}\n".encode())
                continue
            for finding in result:
                console.note(finding_line(finding))
            if keep:
                _write_reject(entry, keep)
        sys.stdout.buffer.flush()
        say = console.result if dry_run else console.note
        for line in (*unread_notes(inputs.unread), *_summary(stream, routes.file)):
            say(line)
        # A failed run keeps the earlier rejects file, unless it has new rejects.
        if inputs.problems and not stream.refused:
            raise ToolError(*inputs.problems)
        if not stream.converted + stream.refused:
            refuse("", "nothing was converted: there is no message")
    if inputs.problems:
        raise ToolError(*inputs.problems)
    if stream.refused:
        raise typer.Exit(1)


def _as_versions(
    found: list[Message], schema: str | None, to: str
) -> tuple[list[Message], str, str]:
    """Make two files the versions `old` and `new`, and resolve the options to match."""
    from ..analysis.conversion.plan import SIDES

    names = [str(message.address) for message in found]
    if names[::-1] == list(SIDES):
        found.reverse()
        names.reverse()
    pairs = (pair for pair in (names, SIDES) if to in pair and len(set(pair)) == 2)
    for pair in pairs:
        target = pair.index(to)
        if schema in (None, pair[1 - target]):
            messages = [
                replace(message, address=message.address._replace(version=side))
                for message, side in zip(found, SIDES, strict=True)
            ]
            return messages, str(messages[1 - target].address), SIDES[target]
    remedy = "Write --schema old --to new, or the reverse. The first source is old."
    refuse(f"--to {to}", "--schema and --to must name the two files", remedy)


def _write_reject(entry: Entry, write: Callable[[bytes], None]) -> None:
    if entry.issue:
        cause = "is not among the rejects, since it could not be read"
        console.note(str(Problem(f"{entry.file}:{entry.line}", cause)))
    else:
        write(f"{entry.text}\n".encode("utf-8", "backslashreplace"))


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
