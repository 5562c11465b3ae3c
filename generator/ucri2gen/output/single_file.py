"""Replaces one file, so that it has either its old content or all of the new."""

import glob
import os
import shutil
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from ..common.errors import refuse

_TEMPORARY_SUFFIX = ".ucri2gen"


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as write:
        write(content)


@contextmanager
def replacing(
    path: Path, *, private: bool = False
) -> Iterator[Callable[[bytes], None]]:
    """Yield a function that writes. The file changes when the block ends normally.

    Until then the content is in a file without a name, so a killed run leaves nothing
    behind. A file keeps its mode. If `private`, a new one is for its owner only.
    """
    target = Path(os.path.realpath(path))
    with _reporting_errors(path):
        is_device = path.exists() and not path.is_file()  # Or a pipe: write directly.
        if not is_device:
            target.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("wb") if is_device else _nameless_file(target.parent)

    def write(content: bytes) -> None:
        with _reporting_errors(path):
            file.write(content)

    try:
        yield write
        with _reporting_errors(path):
            file.flush()
            if not is_device:
                _put_in_place(file, target, 0o600 if private else 0o666)
    finally:
        with suppress(OSError):  # Closing repeats the error of a failed write.
            file.close()


def keep_permissions(old: Path, new: Path) -> None:
    """Give a file the mode of the one that it replaces, and if possible its owner."""
    status = old.stat()
    for owner in (-1, status.st_uid) if hasattr(os, "chown") else ():
        with suppress(OSError):  # Only root can change the owner.
            os.chown(new, owner, status.st_gid)
    with suppress(PermissionError):  # Some file systems have no modes.
        new.chmod(stat.S_IMODE(status.st_mode))


def _nameless_file(folder: Path) -> IO[bytes]:
    """Open a temporary file. The caller closes it, to ignore an error on closing."""
    return TemporaryFile(dir=folder)


def _put_in_place(content: IO[bytes], target: Path, mode: int) -> None:
    pattern = f".{glob.escape(target.name)}.*{_TEMPORARY_SUFFIX}"
    for leftover in target.parent.glob(pattern):  # Left by a run that was killed.
        with suppress(OSError):
            leftover.unlink()
    temporary = target.with_name(f".{target.name}.{os.getpid()}{_TEMPORARY_SUFFIX}")
    try:
        temporary.touch(0o600 if target.exists() else mode, exist_ok=False)
        with temporary.open("wb") as file:
            content.seek(0)
            shutil.copyfileobj(content, file)
        if target.exists():
            keep_permissions(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def _reporting_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        refuse(path, f"cannot be written: {error.strerror}")
