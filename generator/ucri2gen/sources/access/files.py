"""The files of a source, behind one interface wherever they are kept."""

import os
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path, PurePath, PurePosixPath
from unicodedata import normalize

from ...common.errors import Problem, refuse
from ..parsers.encodings import MAX_FILE_SIZE, read_bytes
from ..parsers.formats import SCHEMA_SUFFIXES
from .missing_folders import MissingFolder, empty_submodules

IMAGES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")
MANUAL_SUFFIXES = (".md", *IMAGES)
READ_SUFFIXES = (*SCHEMA_SUFFIXES, *MANUAL_SUFFIXES)
"""Only files with these endings are read from a repository or an archive."""
FILE = "#file="
"""`FOLDER#file=PATH` is one file, which may refer to any other in the folder."""
MAX_TOTAL_SIZE = 256 * 1024 * 1024
MAX_ENTRIES = 100_000
MAX_FOLDER_DEPTH = 32
MAX_FOLDER_LINKS = 10_000

TOO_LARGE = f"is over {MAX_FILE_SIZE // 2**20} MiB"
OVER_BUDGET = (
    "is not read, since with YAML and linked files the source is over "
    f"{MAX_TOTAL_SIZE // 2**20} MiB"
)

_IGNORED = frozenset({"__MACOSX", "__pycache__", "node_modules"})


def is_ignored(name: str) -> bool:
    return name.startswith((".", "~$")) or name in _IGNORED


class Files(ABC):
    """The files of a source. Paths are relative to it, and normalised to NFC."""

    label: str
    """The name of the source in messages."""
    above: tuple[str, ...] = ()
    """The names of the source's parent folders, which may be its app and version."""
    commit: str | None = None
    named_by_user = False
    """Whether the user named each file that `walk` yields."""
    indirect: Collection[PurePosixPath] = ()
    """The files that a repository or a zip has only through a link or a submodule."""

    @abstractmethod
    def reach(self, path: PurePosixPath) -> bool:
        """Look up one file so that `read` can read it. Returns whether it exists."""

    @abstractmethod
    def walk(self, folder: PurePosixPath) -> Iterator[PurePosixPath]:
        """Yield the files at any depth below a folder, except for ignored ones."""

    @abstractmethod
    def read(self, path: PurePosixPath) -> bytes:
        """Read a file that `walk` has yielded or `reach` has found."""

    @abstractmethod
    def show(self, path: PurePosixPath) -> str:
        """Format a path for a message, so that the user can find the file."""

    @abstractmethod
    def missing_folders(self) -> list[MissingFolder]:
        """List the folders whose content is missing, except for ignored ones."""

    def problem_of(self, absent: MissingFolder) -> Problem:
        return Problem(self.show(absent.path), absent.cause, absent.remedy)


class Folder(Files):
    """A local folder, or only some files of one."""

    def __init__(self, root: Path, only: Sequence[Path] = ()) -> None:
        self.root = root
        self.only = only
        self.named_by_user = bool(only)
        self.label = ", ".join(map(str, only)) or str(root)
        self.above = _nfc(Path(os.path.abspath(root))).parts  # noqa: PTH100
        self._on_disk: dict[PurePosixPath, Path] = {}

    def walk(self, folder: PurePosixPath) -> Iterator[PurePosixPath]:
        for file in self.only or self._walk(self.root / folder, count(1)):
            path = _nfc(file.relative_to(self.root))
            if path.is_relative_to(folder):
                self._on_disk[path] = file
                yield path

    def reach(self, path: PurePosixPath) -> bool:
        if not any(map(is_ignored, path.parts)):
            for form in ("NFC", "NFD"):
                file = self.root / normalize(form, str(path))
                if os.path.isfile(file):  # noqa: PTH113 (No name makes it raise.)
                    self._on_disk.setdefault(path, file)
        return path in self._on_disk

    def read(self, path: PurePosixPath) -> bytes:
        file = self._on_disk[path]
        if file not in self.only:
            self._refuse_outside(file)
        return read_bytes(file, self.show(path))

    def show(self, path: PurePosixPath) -> str:
        return self._on_disk.get(path, self.root / path).as_posix()

    def missing_folders(self) -> list[MissingFolder]:
        return [] if self.only else _without_ignored(empty_submodules(self.root))

    def _walk(
        self, top: Path, links: Iterator[int], visited: tuple[Path, ...] = ()
    ) -> Iterator[Path]:
        """`links` counts the links to folders, since each can multiply the paths."""
        if top.is_symlink() and next(links) > MAX_FOLDER_LINKS:
            cause = f"its links lead to folders more than {MAX_FOLDER_LINKS:,} times"
            refuse(self.root, cause, f"Remove links such as {top}.")
        if not top.is_dir() or top.resolve() in visited:
            return
        self._refuse_outside(top)
        try:
            entries = sorted(top.iterdir())
        except OSError as error:
            refuse(top, f"cannot be read: {error.strerror}")
        for entry in entries:
            if is_ignored(entry.name):
                continue
            if entry.is_dir():
                if not (entry / "pyvenv.cfg").exists():
                    yield from self._walk(entry, links, (*visited, top.resolve()))
            elif entry.is_file() or entry.is_symlink():
                yield entry

    def _refuse_outside(self, path: Path) -> None:
        if not Path(os.path.realpath(path)).is_relative_to(self.root.resolve()):
            remedy = "Copy what it points to into the source."
            refuse(path, "is a link that leaves the source", remedy)


class Snapshot(Files):
    """Files that were read into memory. Nothing is unpacked, so nothing can escape."""

    def __init__(
        self,
        label: str,
        contents: Mapping[str, bytes | str],
        above: Sequence[str] = (),
        missing: Iterable[MissingFolder] = (),
        *,
        single: bool = False,
        indirect: Iterable[PurePosixPath] = (),
    ) -> None:
        """A string in `contents` gives the reason why that file cannot be read."""
        self.label = label
        self.above = tuple(above)
        self.named_by_user = single
        self.indirect = set(map(_nfc, indirect))
        self._missing = _without_ignored(missing)
        self._contents = {_nfc(PurePosixPath(n)): contents[n] for n in contents}

    def walk(self, folder: PurePosixPath) -> Iterator[PurePosixPath]:
        for path in self._contents:
            if path.is_relative_to(folder) and not any(map(is_ignored, path.parts)):
                yield path

    def reach(self, path: PurePosixPath) -> bool:
        return path in self._contents

    def read(self, path: PurePosixPath) -> bytes:
        raw = self._contents[path]
        if isinstance(raw, str) or len(raw) > MAX_FILE_SIZE:
            cause = raw if isinstance(raw, str) else TOO_LARGE
            refuse(self.show(path), cause)
        return raw

    def show(self, path: PurePosixPath) -> str:
        return (
            f"{self.label}:{path}"
            if path.parts and not self.named_by_user
            else self.label
        )

    def missing_folders(self) -> list[MissingFolder]:
        return self._missing


def _without_ignored(missing: Iterable[MissingFolder]) -> list[MissingFolder]:
    return [absent for absent in missing if not any(map(is_ignored, absent.path.parts))]


def _nfc(path: PurePath) -> PurePosixPath:
    return PurePosixPath(normalize("NFC", path.as_posix()))
