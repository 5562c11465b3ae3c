"""Finds the manual of a version, and the chapters and images that it names."""

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from unicodedata import normalize

from ..errors import Problem, Spot, Warn
from .address import Address
from .decoding import decode_text
from .layout import CHAPTERS, STAGING, Source

MANUAL = "manual_documentation.md"


@dataclass(frozen=True)
class Text:
    path: PurePosixPath
    shown: str
    text: str

    def problem(self, line: int, cause: str, remedy: str = "") -> Problem:
        spot = Spot(self.shown, line=line)
        return Problem(f"{self.shown}:{line}", cause, remedy, spot)


def read_text(source: Source, path: PurePosixPath, warn: Warn) -> Text:
    shown = source.files.show(path)
    return Text(path, shown, decode_text(source.files.read(path), shown, warn))


def find_manual(source: Source, address: Address, warn: Warn) -> Text | None:
    """It lies beside the schemas, or beside their sources."""
    beside = source.path_of(address).parent
    for folder in (beside, STAGING / address.app / address.version):
        if folder / MANUAL in source.other_files:
            return read_text(source, folder / MANUAL, warn)
    return None


def published_folder(address: Address) -> PurePosixPath:
    """What a manual's includes are relative to."""
    return CHAPTERS / address.app / address.version


def resolve(folder: PurePosixPath, name: str) -> PurePosixPath | None:
    """`None` for a name that leads out of the source."""
    name = normalize("NFC", name).replace("\\", "/")
    path = PurePosixPath(posixpath.normpath(folder / name))
    return None if path.is_absolute() or ".." in path.parts or ":" in name else path


def existing(
    source: Source, name: str, *folders: PurePosixPath
) -> Iterator[PurePosixPath]:
    paths = (resolve(folder, name) for folder in folders)
    return (path for path in paths if path and path in source.other_files)
