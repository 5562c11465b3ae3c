"""`generate` and `check`."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path, PurePosixPath
from typing import Annotated

import typer

from ..output import manifest
from ..output.comparison import State, compare
from ..phrases import Language
from . import console
from .console import counted
from .inputs import Lang, Only, Sources, find_messages

_Files = dict[PurePosixPath, bytes]

_MEANINGS = {
    State.MISSING: "missing",
    State.STALE: "out of date",
    State.EDITED: "edited by hand",
    State.FOREIGN: "not written by ucri2gen",
    State.OBSOLETE: "no longer generated",
    State.ADOPTED: "no longer generated, and edited",
}


class Target(StrEnum):
    DATACLASSES = "dataclasses"


def _with_output(finish: Callable[[Path, _Files, str], None]) -> Callable[..., None]:
    """Both commands take these arguments and build the same files."""

    def command(
        sources: Sources = None,
        out: Annotated[
            Path, typer.Option(metavar="DIR", help="The output folder.")
        ] = Path("generated"),
        package: Annotated[
            str, typer.Option(metavar="NAME", help="The package's name.")
        ] = "ucri2",
        only: Only = None,
        target: Annotated[
            Target, typer.Option(help="The kind of classes.")
        ] = Target.DATACLASSES,
        language: Lang = Language.EN,
        templates: Annotated[
            Path | None,
            typer.Option(metavar="DIR", help="Templates that replace ours."),
        ] = None,
        no_docs: Annotated[
            bool, typer.Option("--no-docs", help="Only the package.")
        ] = False,
    ) -> None:
        from ..generation import Options, generate_files

        messages = find_messages(sources, only)
        options = Options(package, language, templates, docs=not no_docs)
        files = generate_files(messages, options, console.warn)
        apps = {message.address.app for message in messages} - {""}
        about = counted(len(messages), "message")
        finish(out, files, f"{about} of {counted(len(apps), 'app')}" if apps else about)

    command.__name__, command.__doc__ = finish.__name__, finish.__doc__
    return command


@_with_output
def generate(out: Path, files: _Files, about: str) -> None:
    """Write a Python package and Markdown pages.

    Example: ucri2gen generate path/to/ucri2 --only patient_transport@1.0
    """
    from ..output.writing import write

    differences = [
        d for d in write(out, files, console.warn) if d.path != manifest.NAME
    ]
    written = sum(d.content is not None for d in differences)
    removed = sum(d.state == State.OBSOLETE for d in differences)
    counts = {"written": written, "unchanged": len(files) - written, "removed": removed}
    summary = ", ".join(
        f"{counted(n, 'file')} {what}" for what, n in counts.items() if n
    )
    console.result(f"Generated {about} in {out}: {summary}.")


@_with_output
def check(out: Path, files: _Files, about: str) -> None:
    """Write nothing; exit 1 if the output is stale or edited.

    Example: ucri2gen check schemas --out src/generated
    """
    differences = compare(out, files)
    for difference in differences:
        console.result(f"{out / difference.path}: {_MEANINGS[difference.state]}")
    if differences:
        console.note("Run `ucri2gen generate` with the same arguments to update them.")
        raise typer.Exit(1)
    console.result(f"{out} is up to date: {about}, {counted(len(files), 'file')}.")
