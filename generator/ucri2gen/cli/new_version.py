"""The `new-version` command."""

import os
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated
from unicodedata import normalize

import typer

from ..common.errors import Problem, ToolError, refuse
from ..common.terminal import counted
from ..output.folder import add_files
from ..output.transaction import recover
from ..sources.arguments import is_remote
from ..sources.discovery.bill import BILL
from ..sources.discovery.layout import PUBLISHED, STAGING, staging_of
from . import console, guard
from .configuration import load_configuration
from .inputs import find_sources


def new_version(
    app: Annotated[str, typer.Argument(metavar="APP", help="The app's name.")],
    version: Annotated[
        str, typer.Argument(metavar="VERSION", help="The new version, as MAJOR.MINOR.")
    ],
    blocks: Annotated[
        list[str] | None,
        typer.Option(
            "--block",
            metavar="NAME",
            help="Also copy this building block, to change it. Can be repeated.",
        ),
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(
            metavar="DIR",
            help="A repository, or a folder of apps. "
            "Default: source in pyproject.toml, else the current folder.",
        ),
    ] = None,
    allow_changes: Annotated[
        bool,
        typer.Option(
            "--allow-changes",
            help="Use blocks that the new version has already, even if they differ.",
        ),
    ] = False,
) -> None:
    """Start the next version of an app, as a copy of its newest one.

    Example: ucri2gen new-version patient_transfer 1.1 --block coordinate
    """
    from ..tasks.new_version.files import prepare

    given, *others = [source] if source else load_configuration().source or ["."]
    if others or is_remote(given) or Path(given).is_file():
        refuse("new-version", "needs one local folder", "Name it with --source.")
    root, app = _repository_of(Path(given)), normalize("NFC", app)
    recover(root, console.warn)
    (found,) = find_sources([str(root)])
    authored = staging_of(found, console.warn) or found
    guard.reads_schemas(authored)
    for path in authored.other_files:
        guard.reads(root / path, "a part of a manual")
    names = [normalize("NFC", name) for name in blocks or ()]
    new = prepare(authored, app, version, names, console.warn)
    if any((a.app, a.version) == (app, version) for a in found.messages):
        refuse(root / PUBLISHED / app / version, "is published already")
    if new.differences and not allow_changes:
        cause = f"the building blocks that {version} has already were changed"
        remedy = "To take these changes over, add --allow-changes."
        raise ToolError(*new.differences, Problem("", cause, remedy))
    add_files(root, new.files, console.warn)
    for difference in new.differences:
        console.warn(difference)
    count = counted(len(new.files), "file")
    console.result(f"Started {app} {version} from {new.old_version}, with {count}:")
    for path in sorted(new.files):
        console.result(f"  {root / path}")
    for path in new.reused:
        console.result(f"It uses {root / path}, which was there already.")
    console.result("Next, edit these files. Then:")
    is_staged = authored.top == STAGING
    for step in _next_steps(root, app, new.old_version, version, is_staged):
        console.result(f"  {step}")


def _repository_of(folder: Path) -> Path:
    """For `apps/` or `staging/apps/`, find the repository's root."""
    for root in (Path(os.path.normpath(folder / up)) for up in ("..", "../..")):
        own = [(root / top).resolve() for top in (PUBLISHED, STAGING)]
        if own[1].is_dir() and folder.resolve() in own:
            return root
    return folder


def _next_steps(
    root: Path, app: str, old: str, new: str, is_staged: bool
) -> Iterator[str]:
    def step(label: str, *words: str | Path) -> str:
        return f"{label:<8} ucri2gen {shlex.join(map(str, words))}"

    gate = ("--fail-on", "version")
    yield step("preview", "docs", root, "--serve", "--only", app)
    if is_staged:  # Until then, lint reports that apps/ is out of step.
        yield step("bundle", "bundle", root, "--out", root / PUBLISHED)
    if has_bill := (root / BILL).is_file():
        yield f"release  In {root / BILL}, set {app} to {new}.0, and raise bomVersion."
    yield step("lint", "lint", root)
    yield step("gate", "diff", old, new, "--source", root, "--only", app, *gate)
    if has_bill and (root / ".git").exists():
        yield step("", "diff", f"git+{root}@HEAD", root, *gate)
    yield step("publish", "docs", root, "--format", "html", "--format", "pdf")
