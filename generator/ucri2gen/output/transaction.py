"""Changes many files of a folder so that either all change or none does.

New files are first written to a work folder. Then a journal is saved, and renames
swap them in, keeping the old ones. Deleting the journal commits the change. If the
journal is still there after an error or a kill, this run or the next swaps the old
files back. Until then, commands that only read the folder stop with an error.
"""

import json
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..common.errors import Problem, Warn, refuse
from ..sources.access.missing_folders import WORK_FOLDER
from .manifest import digest, is_writable_name
from .single_file import keep_permissions

_LOCK = ".ucri2gen-busy"
_JOURNAL_FORMAT = 1
_WAIT_SECONDS = 60


class _Entry(NamedTuple):
    name: PurePosixPath
    is_written: bool
    """This is false for a file that is deleted."""
    digest: str | None
    """The digest of the new content, or `None` if the journal has none."""


@contextmanager
def exclusive(folder: Path, warn: Warn) -> Iterator[None]:
    """Keep other runs out of the folder, and undo what a killed one left half done."""
    from filelock import FileLock, Timeout  # Slow to import.

    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK, timeout=_WAIT_SECONDS):
            try:
                if (folder / WORK_FOLDER / "journal").exists():
                    cause = "an interrupted run had left it partly written"
                    warn(Problem(str(folder), f"{cause}; the change was rolled back"))
                _roll_back(folder, warn)
                yield
            finally:
                with suppress(OSError):
                    (folder / _LOCK).unlink()
    except Timeout:
        refuse(folder, "another run is writing here")
    except OSError as error:
        cause = f"cannot be written: {error.strerror}"
        refuse(folder, cause, "Nothing was changed.")


def recover(folder: Path, warn: Warn) -> None:
    """Undo a killed run. A command calls this before it reads its output folder."""
    if (folder / WORK_FOLDER / "journal").exists():
        with exclusive(folder, warn):
            pass


def refuse_half_changed(path: Path, suffixes: Collection[str] | None = None) -> None:
    """Refuse to read a path if a journal lists files of these suffixes in it.

    The journal can be in a folder around it, or one or two levels within it.
    """
    whole = path.resolve()
    folders = [folder / WORK_FOLDER for folder in (whole, *whole.parents)]
    folders += (*whole.glob(f"*/{WORK_FOLDER}"), *whole.glob(f"*/*/{WORK_FOLDER}"))
    for work in (work for work in folders if os.access(work / "journal", os.F_OK)):
        files = (work.parent / entry.name for entry in _journal(work))
        if any(
            file.is_relative_to(whole) and (suffixes is None or file.suffix in suffixes)
            for file in files
        ):
            cause = (
                "is partly written: a run that wrote to it was killed, or is not done"
            )
            remedy = "Run that command again. It first puts the earlier files back."
            refuse(path, cause, remedy)


def spare_name(folder: Path, path: PurePosixPath) -> PurePosixPath:
    """Find an unused name under which to keep the user's edited copy of a file."""
    while (folder / path).exists():
        path = path.with_name(f"{path.name}.edited")
    return path


def replace_files(
    folder: Path, files: Mapping[PurePosixPath, bytes | None], warn: Warn
) -> None:
    """Write the files, and delete those that are `None`. Call it in `exclusive`."""
    work = folder / WORK_FOLDER
    # Deletions come first, for a name that changes only its case.
    paths = sorted(files, key=lambda path: files[path] is not None)
    try:
        work.mkdir()
        for number, path in enumerate(paths):
            if (content := files[path]) is not None:
                (work / f"{number}.new").write_bytes(content)
                if (folder / path).exists():
                    keep_permissions(folder / path, work / f"{number}.new")
        entries = [[str(path), files[path] is not None] for path in paths]
        digests = {str(p): digest(raw) for p, raw in files.items() if raw is not None}
        journal = {"format": _JOURNAL_FORMAT, "files": entries, "digests": digests}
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
        _roll_back(folder, warn)
    for path in paths:
        if files[path] is None:
            _remove_leftovers(folder, path)


def _roll_back(folder: Path, warn: Warn) -> None:
    """Undo what the journal lists. Each step is idempotent, so this can be killed."""
    work = folder / WORK_FOLDER
    if (work / "journal").exists():
        for number, entry in reversed(list(enumerate(_journal(work)))):
            target = folder / entry.name
            new, old = work / f"{number}.new", work / f"{number}.old"
            is_swapped_in = entry.is_written and not new.exists()
            if is_swapped_in and target.exists() and _is_as_written(entry, work):
                target.replace(new)
            elif (is_swapped_in or old.exists()) and target.exists():
                spare = folder / spare_name(folder, entry.name)
                target.replace(spare)
                cause = "was edited after an interrupted run"
                warn(Problem(str(target), f"{cause}; your copy is {spare.name}"))
            if is_swapped_in:
                new.touch()
            if old.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                old.replace(target)
            _remove_leftovers(folder, entry.name)
        (work / "journal").unlink()
    if work.exists():
        shutil.rmtree(work)


def _is_as_written(entry: _Entry, work: Path) -> bool:
    file = work.parent / entry.name
    if entry.digest is not None:
        return digest(file.read_bytes()) == entry.digest
    # The new files are written before the journal, and a rename keeps their time.
    return file.stat().st_mtime_ns <= (work / "journal").stat().st_mtime_ns


def _journal(work: Path) -> list[_Entry]:
    with suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        stored = json.loads((work / "journal").read_bytes())
        digests, root = stored.get("digests", {}), work.parent.resolve()
        entries = [
            _Entry(PurePosixPath(name), bool(is_written), digests.get(name))
            for name, is_written in stored["files"]
        ]
        if stored["format"] == _JOURNAL_FORMAT and all(
            is_writable_name(str(name)) and (root / name).resolve().is_relative_to(root)
            for name, _, _ in entries
        ):
            return entries
    cause = "an interrupted run left this behind, and it cannot be undone"
    refuse(work, cause, "Delete it and run that command again.")


def _remove_leftovers(folder: Path, path: PurePosixPath) -> None:
    """Remove the bytecode of a deleted module, and the folders that became empty."""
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
