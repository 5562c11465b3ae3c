"""Opens a Markdown document that belongs to no app, with the files around it."""

import os
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...common.errors import refuse
from ..access.files import MANUAL_SUFFIXES, Folder, is_ignored

_PROJECT_MARKERS = (".git", "pyproject.toml")


class DocumentFile(NamedTuple):
    path: Path
    name: str
    """The name of what is published, without an ending."""


def document_file(argument: str, folder: Path = Path()) -> DocumentFile:
    """Read `FILE` or `NAME=FILE`. A file whose own name has `=` comes first."""
    name, _, file = argument.partition("=")
    if file and not os.path.lexists(folder / argument):
        return DocumentFile(folder / file, name)
    return DocumentFile(folder / argument, Path(argument).stem)


class DocumentFolder:
    """The folder within which a document's includes and images must stay."""

    def __init__(self, file: Path) -> None:
        if not file.is_file():
            cause = "is a folder" if file.is_dir() else "no such file"
            refuse(file, cause, "A document is a local Markdown file.")
        if file.suffix.lower() != ".md":
            refuse(file, "is not a Markdown file", "A document's name ends in .md.")
        whole = Path(os.path.abspath(file))  # noqa: PTH100 (Links are not followed.)
        top = _top(whole)
        root = top if file.is_absolute() else Path(os.path.relpath(top))
        self.files = Folder(root, [root / whole.relative_to(top)])
        (self.path,) = self.files.walk(PurePosixPath())

    def has(self, path: PurePosixPath) -> bool:
        return path.suffix.lower() in MANUAL_SUFFIXES and self.files.reach(path)


def _top(file: Path) -> Path:
    """Choose the file's project, else the current folder, else its own folder."""
    visible = []
    for folder in file.parents:
        visible.append(folder)
        if any((folder / mark).exists() for mark in _PROJECT_MARKERS):
            return folder
        if is_ignored(folder.name):  # Nothing in it could be reached from above.
            break
    return Path.cwd() if Path.cwd() in visible else file.parent
