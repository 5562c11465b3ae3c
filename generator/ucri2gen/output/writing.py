"""Brings an output folder up to date."""

from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from ..errors import Problem, ToolError, Warn
from .comparison import Difference, State, compare
from .manifest import name_for
from .transaction import exclusive, replace_files


def write(
    folder: Path, files: Mapping[PurePosixPath, bytes], warn: Warn
) -> list[Difference]:
    return write_parts(folder, {"manifest": files}, warn)


def write_parts(
    folder: Path, parts: Mapping[str, Mapping[PurePosixPath, bytes]], warn: Warn
) -> list[Difference]:
    """Returns what was different. A file that we did not write is never touched."""
    with exclusive(folder):
        differences = [
            d
            for part, files in parts.items()
            for d in compare(folder, files, name_for(part))
        ]
        _refuse_foreign(folder, differences)
        changes = {d.path: d.content for d in differences if d.state != State.ADOPTED}
        if changes:
            replace_files(folder, changes)
    for difference in differences:
        place = str(folder / difference.path)
        if difference.state == State.EDITED:
            remedy = "To change generated files, use --templates."
            warn(Problem(place, "had been edited, and was written again", remedy))
        elif difference.state == State.ADOPTED:
            warn(Problem(place, "is no longer generated, but is kept for its edits"))
    return differences


def _refuse_foreign(folder: Path, differences: list[Difference]) -> None:
    problems = [
        Problem(
            str(folder / difference.path),
            "is in the way, and ucri2gen did not write it",
            "Move it, or choose another --out. Nothing was changed.",
        )
        for difference in differences
        if difference.state == State.FOREIGN
    ]
    if problems:
        raise ToolError(*problems)
