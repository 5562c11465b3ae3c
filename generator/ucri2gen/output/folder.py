"""Brings an output folder up to date."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path, PurePosixPath

from ..common.errors import Problem, Warn, refuse
from ..common.portability import is_reserved_on_windows
from .comparison import Difference, State, compare, compare_files
from .manifest import name_for
from .transaction import exclusive, replace_files

Guard = Callable[[Iterable[Path]], None]
"""Is called with the files about to be replaced or deleted. It may raise an error."""


def write(
    folder: Path,
    files: Mapping[PurePosixPath, bytes],
    warn: Warn,
    guard: Guard | None = None,
) -> list[Difference]:
    return write_parts(folder, {"manifest": files}, warn, guard)


def write_parts(
    folder: Path,
    parts: Mapping[str, Mapping[PurePosixPath, bytes]],
    warn: Warn,
    guard: Guard | None = None,
) -> list[Difference]:
    """Write the files, and return what differed. The user's files are not touched."""
    with exclusive(folder, warn):
        differences = [
            d
            for part, files in parts.items()
            for d in compare(folder, files, name_for(part))
        ]
        refuse_foreign(folder, foreign_paths(differences), "--out")
        changes = {d.path: d.content for d in differences if d.state != State.ADOPTED}
        if guard:
            guard(folder / path for path in changes)
        if changes:
            replace_files(folder, changes, warn)
    warn_of_windows(folder, [path for files in parts.values() for path in files], warn)
    for difference in differences:
        place = str(folder / difference.path)
        if difference.state == State.EDITED:
            remedy = "To change generated files, use --templates."
            warn(Problem(place, "had been edited, and was written again", remedy))
        elif difference.state == State.ADOPTED:
            warn(Problem(place, "is no longer generated, but is kept for its edits"))
    return differences


def add_files(folder: Path, files: Mapping[PurePosixPath, bytes], warn: Warn) -> None:
    """Write files that become the user's own: all of them, or none if one exists."""
    with exclusive(folder, warn):
        for path in sorted(files):
            if os.path.lexists(folder / path):
                remedy = "Move or delete it. Nothing was changed."
                refuse(folder / path, "exists already", remedy)
        compare_files(folder, files, {})  # Refuses links that leave the folder.
        replace_files(folder, files, warn)


def warn_of_windows(folder: Path, paths: Iterable[PurePosixPath], warn: Warn) -> None:
    """Warn of names that Windows forbids. The user chose them, and they work here."""
    if reserved := sorted(filter(is_reserved_on_windows, paths)):
        cause = "has a name that Windows forbids, so it cannot be checked out there"
        if reserved[1:]:
            cause += f" (as have {len(reserved) - 1} more files)"
        remedy = "Rename the schema, the app or the package that it is named after."
        warn(Problem(str(folder / reserved[0]), cause, remedy))


def foreign_paths(differences: list[Difference]) -> list[PurePosixPath]:
    return [d.path for d in differences if d.state == State.FOREIGN]


def refuse_foreign(folder: Path, foreign: list[PurePosixPath], flag: str) -> None:
    if foreign:
        more = f", as are {len(foreign) - 1} more" if len(foreign) > 1 else ""
        cause = f"is in the way{more}, and was not written by this command"
        remedy = f"Move what is there, or choose another {flag}. Nothing was changed."
        refuse(folder / foreign[0], cause, remedy)
