"""Finds the manual of a version, and the chapters and images that it names."""

import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Protocol
from unicodedata import normalize

from ...common.errors import Problem, Spot, ToolError, Warn
from ..access.files import Files
from ..access.placeholders import refuse_placeholder
from ..address import Address
from ..parsers.encodings import decode_text
from .layout import STAGING, Source

MANUAL = "manual_documentation.md"

# `C:/x.md` and `C:x` are paths of Windows, but `a:b.md` is the name of a file.
_ON_A_DRIVE = re.compile(r"[A-Za-z]:(/|[^.]*$)")


class ManualSource(Protocol):
    """The files among which a manual or a document finds its chapters and images."""

    @property
    def files(self) -> Files: ...

    def has(self, path: PurePosixPath) -> bool: ...


@dataclass(frozen=True)
class Text:
    path: PurePosixPath
    shown: str
    text: str

    def problem(self, line: int, cause: str, remedy: str = "") -> Problem:
        spot = Spot(self.shown, line=line)
        return Problem(f"{self.shown}:{line}", cause, remedy, spot)


def read_text(source: ManualSource, path: PurePosixPath, warn: Warn) -> Text:
    shown = source.files.show(path)
    with _with_spots(shown):
        return Text(path, shown, decode_text(read_file(source, path), shown, warn))


def read_file(source: ManualSource, path: PurePosixPath) -> bytes:
    """Read a manual, a chapter or an image."""
    shown = source.files.show(path)
    with _with_spots(shown):
        raw = source.files.read(path)
        refuse_placeholder(raw, shown)
    return raw


@contextmanager
def _with_spots(shown: str) -> Iterator[None]:
    """Give each problem a `Spot`, without which `lint` would not report it."""
    try:
        yield
    except ToolError as error:
        problems = (replace(p, spot=p.spot or Spot(shown)) for p in error.problems)
        raise ToolError(*problems) from None


def find_manual(source: Source, address: Address, warn: Warn) -> Text | None:
    """Find a version's manual, beside its schemas or in `staging/apps/`."""
    beside = source.path_of(address).parent
    for folder in (beside, STAGING / address.app / address.version):
        if folder / MANUAL in source.other_files:
            return read_text(source, folder / MANUAL, warn)
    return None


def resolve(folder: PurePosixPath, name: str) -> PurePosixPath | None:
    """Resolve a name within a folder. Returns `None` if it leads out of the source."""
    name = normalize("NFC", name).replace("\\", "/")
    path = PurePosixPath(posixpath.normpath(folder / name))
    leads_out = path.is_absolute() or ".." in path.parts or _ON_A_DRIVE.match(name)
    return None if leads_out else path
