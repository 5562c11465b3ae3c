"""The `fetch` command."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.errors import Problem
from ..common.options import DiffFormat, Options
from ..common.terminal import counted
from ..output.transaction import recover
from ..sources.arguments import rebased
from ..sources.discovery.layout import Source
from . import console, guard
from .configuration import load_configuration
from .inputs import Transport

if TYPE_CHECKING:
    from ..tasks.fetch.update import Fetched


def fetch(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SOURCE]...",
            help="Default: fetch in pyproject.toml, else the lock file's sources, "
            "else the standard at v2.0.0.",
            show_default=False,
        ),
    ] = None,
    refs: Annotated[
        list[str] | None,
        typer.Option(
            "--ref", metavar="REF", help="A tag, branch or commit. Can be repeated."
        ),
    ] = None,
    into: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The target folder. Default: schemas."),
    ] = None,
    locked: Annotated[
        bool, typer.Option("--locked", help="Fetch exactly what the lock file pins.")
    ] = False,
    transport: Transport = None,
) -> None:
    """Copy a set of schemas into your project, and pin it.

    Example: ucri2gen fetch --ref v2.0.0 --ref v0.0.7
    """
    from ..tasks.fetch import update
    from ..tasks.fetch.lock import load_lock

    configuration = load_configuration()
    arguments = sources or list(configuration.fetch)
    refs, into = refs or [], into or configuration.into
    if refs:
        arguments = [_as_repository(argument) for argument in arguments]
    recover(into, console.warn)
    earlier = load_lock(into)
    is_pinned = earlier is not None and earlier.has_transport
    if transport is None:
        transport = configuration.options.transport or is_pinned
    if locked:
        if earlier and transport != is_pinned:
            cause = f"the lock {'pins' if is_pinned else 'does not pin'} the transport"
            remedy = "To change that, fetch without --locked."
            console.warn(Problem(str(into), cause, remedy))
        named = update.at_refs(arguments, refs) if arguments or refs else []
        fetched = update.fetch_locked(named, into, console.warn)
    else:
        if not arguments and not refs and earlier:
            arguments = [rebased(pin.source, into, Path()) for pin in earlier.sources]
        named = update.at_refs(arguments, refs)
        copies = [into / path for path in earlier.files] if earlier else []

        def declare(source: Source) -> None:
            guard.reads_schemas(source)
            guard.refuse_own_output(source, copies, "--into")

        fetched = update.fetch(
            named, into, console.warn, transport=transport, guard=declare
        )
    if fetched.earlier:
        _show_changes(fetched, configuration.options)
    for pin in fetched.lock.sources:
        commit = f" (commit {pin.commit[:12]})" if pin.commit else ""
        console.result(f"Pinned {rebased(pin.source, into, Path())}{commit}.")
    changed = counted(fetched.changed, "file") if fetched.changed else "nothing"
    count = len(fetched.messages)
    held = counted(count, "message") if count else "the pinned files"
    held += " and the transport" if fetched.lock.has_transport else ""
    console.result(f"{into} has {held}; {changed} changed.")


def _as_repository(argument: str) -> str:
    if argument.startswith("git+"):
        return argument
    # Adding a ref keeps an `@` in a folder's path from being read as the start of one.
    return f"git+{argument}@HEAD" if Path(argument).is_dir() else f"git+{argument}"


def _show_changes(fetched: Fetched, options: Options) -> None:
    from ..analysis.diff.comparison import compare_sets
    from ..analysis.diff.gate import occurrences
    from ..analysis.diff.reports.formats import report_file
    from ..output.templates import Renderer

    labels = ("the earlier lock", "this one")
    report = compare_sets(fetched.earlier, fetched.messages, labels)
    found = list(occurrences(report))
    if found:
        page = report_file(report, DiffFormat.TEXT, None, options, console.terminal())
        text = Renderer(console.warn).text(page.template, page.values)
        console.write_report(text + "\n")
    cause = "THIS PUBLISHED VERSION HAS CHANGED ON THE WIRE, UNDER THE SAME NUMBER"
    remedy = "Partners who built on the earlier files may refuse your messages."
    for each in found:
        old, new = each.versions or ("", "")
        if each.change.on_wire and old and old == new:
            console.warn(Problem(f"{each.address.app} {old}", cause, remedy))
