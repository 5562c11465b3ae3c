"""Folders whose content a source lacks, such as submodules that are not checked out."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from unicodedata import normalize

from ...common.portability import stays_inside

GITMODULES = ".gitmodules"
WORK_FOLDER = ".ucri2gen-work"
"""The folder in which `output/transaction.py` keeps its journal."""

_SECTION = re.compile(r'(?im)^[ \t]*\[submodule[ \t]+"((?:[^"\\\n]|\\.)*)"\]')
_PATH = re.compile(r'(?im)^[ \t]*path[ \t]*=((?:"(?:[^"\\\n]|\\.)*"|[^"#;\n])*)')


@dataclass(frozen=True)
class MissingFolder:
    path: PurePosixPath
    cause: str
    remedy: str

    def overlaps(self, folder: PurePosixPath) -> bool:
        return self.path.is_relative_to(folder) or folder.is_relative_to(self.path)

    def seen_from(self, folder: PurePosixPath) -> Iterator["MissingFolder"]:
        """Yield a copy with its path relative to `folder`, if the two overlap."""
        if self.overlaps(folder):
            inner = "/".join(self.path.parts[len(folder.parts) :])
            yield replace(self, path=PurePosixPath(normalize("NFC", inner)))


def half_changed(files: Iterable[PurePosixPath]) -> Iterator[MissingFolder]:
    """Find the folders of an archive or commit with the journal of a killed run."""
    for path in (path for path in files if path.parts[-2:] == (WORK_FOLDER, "journal")):
        cause = (
            "is partly written: it was saved after a run that wrote to it was killed"
        )
        remedy = "Run that command again, then make a new archive or commit."
        yield MissingFolder(path.parent.parent, cause, remedy)


def submodules(gitmodules: bytes) -> dict[PurePosixPath, str]:
    """Map each submodule's path to its name. Folders and zips are read without git."""
    _, *sections = _SECTION.split(gitmodules.decode("utf-8-sig", "replace"))
    found = {}
    for name, body in zip(sections[::2], sections[1::2], strict=True):
        for path in _PATH.findall(body):
            path, name = _unquoted(path.strip()), _unquoted(name)
            if stays_inside(path) and stays_inside(name):
                found[PurePosixPath(path)] = name
    return found


def empty_submodules(root: Path) -> Iterator[MissingFolder]:
    """Find the submodules below a local folder that are not checked out."""
    root = root.resolve()
    children = (file.parent for file in root.glob(f"*/{GITMODULES}"))
    repos = [*root.parents, root, *children]
    for repo in repos:  # Submodules are appended, as they can have their own.
        for folder in _declared(repo):
            if _is_empty(folder) and folder.is_relative_to(root):
                name = normalize("NFC", folder.relative_to(root).as_posix())
                cause = "is a git submodule that is not checked out"
                remedy = "Run `git submodule update --init --recursive`."
                yield MissingFolder(PurePosixPath(name), cause, remedy)
            elif folder not in repos and folder == Path(os.path.realpath(folder)):
                repos.append(folder)


def _declared(repo: Path) -> list[Path]:
    with suppress(OSError):
        if (repo / GITMODULES).is_file():
            return [repo / p for p in submodules((repo / GITMODULES).read_bytes())]
    return []


def _is_empty(folder: Path) -> bool:
    with suppress(OSError):
        return all(entry.name.startswith(".") for entry in folder.iterdir())
    return False


def _unquoted(value: str) -> str:
    return re.sub(r'\\(.)|"', lambda found: found[1] or "", value)
