"""Progress bars, on standard error and only on a terminal."""

import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from ..runtime.errors import printable

_MIN_BYTES_FOR_BAR = 1024 * 1024


@contextmanager
def bar(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yields a function that takes the number of bytes done since its last call."""
    if not sys.stderr.isatty() or (total is not None and total < _MIN_BYTES_FOR_BAR):
        yield lambda _: None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.DownloadColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as shown:
        task = shown.add_task(printable(label, 60), total=total)
        yield lambda count: shown.advance(task, count)


@contextmanager
def watched(file: IO[bytes], label: str) -> Iterator[io.BufferedReader]:
    """Wrap a file, so that reading from it advances a progress bar."""
    try:
        status = os.fstat(file.fileno())
        total = status.st_size if stat.S_ISREG(status.st_mode) else None
    except OSError:
        total = None
    with bar(label, total) as advance:
        yield io.BufferedReader(_CountingReader(file, advance), buffer_size=65536)


class _CountingReader(io.RawIOBase):
    def __init__(self, file: Any, advance: Callable[[int], None]) -> None:
        self._file = file
        self._advance = advance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self._file.readinto1(buffer)
        self._advance(count)
        return count
