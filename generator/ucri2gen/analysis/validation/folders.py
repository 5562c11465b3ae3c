"""Decides which files of a folder hold messages, and why the others are not read."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...sources.access.files import is_ignored
from ...sources.parsers.formats import is_declared

_NAME = re.compile(
    r"\.(?:(?P<schema>schema\.json)|json|(?P<log>jsonl|ndjson))"
    r"(?P<rotation>[._-][0-9][0-9TZ:+._-]*?)?"  # A number or a date.
    r"(?:\.(?:gz|bz2|xz|zst|lz4|z|zip|7z))*\Z",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Unread:
    """A path that was not read in full. The fields are keys of the JSON report."""

    severity: str
    """`note` if it is left out on purpose, `error` if reading it failed."""
    file: str
    reason: str


def is_log_name(name: str) -> bool:
    found = _NAME.search(name)
    return bool(found and found["log"])


def may_be_empty(name: str) -> bool:
    found = _NAME.search(name)
    return bool(found and (found["log"] or found["rotation"]))


def contents(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path | Unread]:
    """Walk a folder in name order. A folder that is skipped is reported once."""
    above = (*above, folder.resolve())
    try:
        paths = [(path, _why_skip(path, above)) for path in sorted(folder.iterdir())]
    except OSError as error:
        yield Unread("error", folder.as_posix(), f"cannot be read: {error.strerror}")
        return
    for path, reason in paths:
        if reason:
            yield Unread("note", path.as_posix(), reason)
        elif path.is_dir():
            yield from contents(path, above)
        else:
            yield path


def _why_skip(path: Path, above: tuple[Path, ...]) -> str | None:
    if is_ignored(path.name):
        return "it is hidden, or belongs to a tool"
    if path.is_dir():
        if path.resolve() in above:
            return "it is a link to a folder above it"
        if not path.resolve().is_relative_to(above[0]):
            return "it is a link that leaves the folder"
        with suppress(OSError):  # Listing the folder reports the same error.
            if (path / "pyvenv.cfg").exists():
                return "it is a virtual environment"
        return None
    found = _NAME.search(path.name)
    if not found and not is_declared(path.name):
        return "its name does not end in .json, .jsonl or .ndjson"
    if not found or found["schema"]:
        return "it is a schema"
    return "it is not a regular file" if path.exists() and not path.is_file() else None
