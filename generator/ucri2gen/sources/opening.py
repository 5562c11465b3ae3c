"""Turns the words on the command line into sources."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import Problem, ToolError, Warn, suggestion
from .files import Files, Folder
from .git import read_git
from .layout import Source, read_source


def open_sources(
    words: Sequence[str], warn: Warn, broken: Warn | None = None
) -> list[Source]:
    """Single files of one folder form one source, so they can refer to each other."""
    groups: dict[Path | str, list[Path]] = {}
    for word in words:
        path = Path(word)
        if path.is_file():
            groups.setdefault(path.parent, []).append(path)
        else:
            groups[word] = []
    return [
        read_source(
            Folder(key, only) if isinstance(key, Path) else _open(key), warn, broken
        )
        for key, only in groups.items()
    ]


def _open(word: str) -> Files:
    if word.startswith("git+"):
        return read_git(word)
    path = Path(word)
    if word and path.is_dir():
        return Folder(path)
    beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
    remedy = suggestion(path.name, beside) or "Check the path."
    raise ToolError(Problem(word or '""', "no such file or folder", remedy))
