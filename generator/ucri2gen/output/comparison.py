"""Compares the files that should be in a folder with those that are."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path, PurePosixPath

from ..common.errors import refuse
from . import manifest
from .manifest import is_writable_name


class State(StrEnum):
    """How a file differs. The values are the words that `check` prints."""

    MISSING = "missing"
    STALE = "out of date"
    EDITED = "edited by hand"
    FOREIGN = "not written by ucri2gen"
    OBSOLETE = "no longer generated"
    ADOPTED = "no longer generated, and edited"
    """The edits make the file the user's own, so it is not deleted."""


@dataclass(frozen=True)
class Difference:
    path: PurePosixPath
    state: State
    content: bytes | None
    """The content that the file should have, or `None` if it should not exist."""


def compare(
    folder: Path,
    files: Mapping[PurePosixPath, bytes],
    name: PurePosixPath = manifest.NAME,
) -> list[Difference]:
    """List the files that differ. The manifest is compared too, and comes last."""
    recorded = manifest.load(folder, name)
    wanted = {path: manifest.digest(content) for path, content in files.items()}
    differences = compare_files(folder, files, recorded)
    if wanted != recorded:
        state = State.STALE if recorded else State.MISSING
        differences.append(Difference(name, state, manifest.dump(wanted)))
    return differences


def compare_files(
    folder: Path, files: Mapping[PurePosixPath, bytes], recorded: manifest.Manifest
) -> list[Difference]:
    _check_names(folder, files)
    wanted = {path: manifest.digest(content) for path, content in files.items()}
    differences = []
    for path in sorted(wanted.keys() | recorded.keys()):
        found = _digest_on_disk(folder, path)
        if found == wanted.get(path):
            continue
        if found is None:
            state = State.MISSING
        elif path not in wanted:
            state = State.OBSOLETE if found == recorded[path] else State.ADOPTED
        elif path in recorded:
            state = State.STALE if found == recorded[path] else State.EDITED
        else:
            state = _state_of_unlisted(folder, path, recorded)
        differences.append(Difference(path, state, files.get(path)))
    return differences


def _digest_on_disk(folder: Path, path: PurePosixPath) -> str | None:
    file = folder / path
    if not Path(os.path.realpath(file)).is_relative_to(os.path.realpath(folder)):
        cause = "is reached through a link that leaves the output folder"
        refuse(file, cause, "Remove the link.")
    try:
        return manifest.digest(file.read_bytes())
    except FileNotFoundError:
        return None
    except OSError as error:
        cause = f"cannot be replaced: {error.strerror}"
        remedy = "Move what is in the way, or choose another --out."
        refuse(file, cause, remedy)


def _state_of_unlisted(
    folder: Path, path: PurePosixPath, recorded: manifest.Manifest
) -> State:
    """On Windows and macOS, a file whose name only changed case is still ours."""
    others = (old for old in recorded if str(old).casefold() == str(path).casefold())
    files = (folder / other for other in others)
    ours = any(file.exists() and file.samefile(folder / path) for file in files)
    return State.STALE if ours else State.FOREIGN


def _check_names(folder: Path, files: Mapping[PurePosixPath, bytes]) -> None:
    seen: dict[str, PurePosixPath] = {}
    for path in files:
        if not is_writable_name(str(path)):
            cause = "is not a valid file name on every system"
            refuse(folder / path, cause, "Rename its schema.")
        if (other := seen.setdefault(str(path).casefold(), path)) != path:
            cause = f"would be the same file as {other} on Windows and macOS"
            refuse(folder / path, cause, "Rename one schema.")
