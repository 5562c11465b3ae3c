"""Changes many files of a folder so that either all change or none does.

New files are first written to a work folder. Then a journal is saved, and renames
swap them in, keeping the old ones. Deleting the journal is the commit. Whoever finds
a journal, be it this run after a fault or the next after a kill, swaps them back.
"""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from ..errors import Problem, ToolError
from .stored import stays_inside

WORK = ".ucri2gen-work"
_LOCK = ".ucri2gen-busy"
_JOURNAL_FORMAT = 1
_WAIT_SECONDS = 60


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder, and undo what a killed one left half done."""
    from filelock import FileLock, Timeout  # Slow to import.

    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK, timeout=_WAIT_SECONDS):
            try:
                _roll_back(folder)
                yield
            finally:
                with suppress(OSError):
                    (folder / _LOCK).unlink()
    except Timeout:
        raise ToolError(Problem(str(folder), "another run is writing here")) from None
    except OSError as error:
        cause = f"cannot be written: {error.strerror}"
        raise ToolError(Problem(str(folder), cause, "Nothing was changed.")) from None


def replace_files(folder: Path, files: Mapping[PurePosixPath, bytes | None]) -> None:
    """`None` deletes a file. Call it within `exclusive`."""
    work = folder / WORK
    # Deletions come first, for a name that changes only its case.
    paths = sorted(files, key=lambda path: files[path] is not None)
    try:
        work.mkdir()
        for number, path in enumerate(paths):
            if (content := files[path]) is not None:
                (work / f"{number}.new").write_bytes(content)
        entries = [[str(path), files[path] is not None] for path in paths]
        journal = {"format": _JOURNAL_FORMAT, "files": entries}
        (work / "draft").write_text(json.dumps(journal))
        (work / "draft").replace(work / "journal")
        for number, path in enumerate(paths):
            target = folder / path
            if target.exists():
                target.replace(work / f"{number}.old")
            if files[path] is not None:
                target.parent.mkdir(parents=True, exist_ok=True)
                (work / f"{number}.new").replace(target)
        (work / "journal").unlink()
    finally:
        _roll_back(folder)
    for path in paths:
        if files[path] is None:
            _tidy(folder, path)


def _roll_back(folder: Path) -> None:
    """Each step can be repeated, so this too may be interrupted."""
    work = folder / WORK
    if (work / "journal").exists():
        for number, (name, written) in reversed(list(enumerate(_journal(work)))):
            target = folder / name
            new, old = work / f"{number}.new", work / f"{number}.old"
            if written and not new.exists() and target.exists():
                target.replace(new)
            if old.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                old.replace(target)
            _tidy(folder, PurePosixPath(name))
        (work / "journal").unlink()
    if work.exists():
        shutil.rmtree(work)


def _journal(work: Path) -> list[tuple[str, bool]]:
    with suppress(ValueError, TypeError, KeyError):
        stored = json.loads((work / "journal").read_bytes())
        entries = [(str(name), bool(written)) for name, written in stored["files"]]
        root = work.parent.resolve()
        if stored["format"] == _JOURNAL_FORMAT and all(
            stays_inside(name) and (root / name).resolve().is_relative_to(root)
            for name, _ in entries
        ):
            return entries
    cause = "an interrupted run left this behind, and it cannot be undone"
    raise ToolError(Problem(str(work), cause, "Delete it and generate again."))


def _tidy(folder: Path, path: PurePosixPath) -> None:
    """Remove what would keep a deleted module importable, and emptied folders."""
    if (folder / path).exists():
        return
    with suppress(OSError):
        cache = folder / path.parent / "__pycache__"
        if path.suffix == ".py" and cache.is_dir():
            for compiled in cache.glob(f"{path.stem}.*.pyc"):
                compiled.unlink()
            cache.rmdir()
    with suppress(OSError):
        for parent in path.parents[:-1]:
            (folder / parent).rmdir()
