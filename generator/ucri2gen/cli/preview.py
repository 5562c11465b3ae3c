"""The loop of `docs --serve`: builds the site, and again when a file has changed."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from ..common.errors import ToolError
from ..docs.library import Files
from ..docs.site.server import Server, serving
from ..sources.access.files import READ_SUFFIXES, is_ignored
from ..sources.arguments import is_remote
from ..sources.discovery.standalone import DocumentFolder, document_file
from . import Stopped, console, guard
from .configuration import Configuration, candidate_files, load_configuration

_SUFFIXES = (*READ_SUFFIXES, ".jinja")
_PAUSE_SECONDS = 0.1


def preview(
    build: Callable[[], Files], inputs: Callable[[], set[Path]], port: int
) -> NoReturn:
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        # Closing the terminal must clean up too.
        signal.signal(signal.SIGHUP, signal.getsignal(signal.SIGTERM))
    try:
        with serving(port) as server:
            _rebuild_at_each_change(server, build, inputs)
    except KeyboardInterrupt:
        raise Stopped from None


def _rebuild_at_each_change(
    server: Server, build: Callable[[], Files], inputs: Callable[[], set[Path]]
) -> NoReturn:
    console.note(f"Serving on {server.url} until you press Ctrl-C.")
    while True:
        console.prepare()
        guard.start()
        watched, start = inputs(), time.monotonic()
        before = _state(watched)  # A change during the build is noticed after it.
        pause = max(_PAUSE_SECONDS, 10 * (time.monotonic() - start))
        try:
            server.show(build())
            console.note(f"Built the site in {time.monotonic() - start:.1f} s.")
        except Exception as error:  # noqa: BLE001
            console.failure(error)
            console.note("The site stays as it was. Waiting for a change.")
        while (now := _state(watched)) == before:
            time.sleep(pause)
            server.refuse_if_ended()
        while now != before:  # An editor or git may still be writing.
            time.sleep(_PAUSE_SECONDS / 2)
            before, now = now, _state(watched)


def input_paths(
    sources: Sequence[str], documents: Sequence[str], templates: Path | None
) -> set[Path]:
    """List the files and folders that a build may read, even if it is going to fail."""
    configuration = Configuration()
    with suppress(ToolError):  # The build reports it.
        configuration = load_configuration()
    paths = {*candidate_files(), templates or configuration.options.templates}
    for source in sources or configuration.source or [str(configuration.into)]:
        if not is_remote(source):
            path = Path(source)
            # A schema can refer to the files beside it.
            is_schema = os.path.isfile(path) and path.suffix != ".zip"  # noqa: PTH113
            paths |= {path, path.parent if is_schema else None}
    for document in list(map(document_file, documents)) or configuration.documents:
        paths.add(document.path)
        with suppress(ToolError, OSError):
            paths.add(DocumentFolder(document.path).files.root)
    return set(filter(None, paths))


def _state(paths: set[Path]) -> dict[str, tuple[int, ...]]:
    """Polling needs no library, and works on network drives and in containers too."""
    state: dict[str, tuple[int, ...]] = {}
    for file in (file for path in paths for file in _files(path)):
        with suppress(OSError):
            status = os.stat(file)  # noqa: PTH116 (A `Path` for each takes time.)
            times = status.st_mtime_ns, status.st_ctime_ns
            state[file] = (*times, status.st_size, status.st_ino)
    return state


def _files(path: Path) -> Iterator[str]:
    if not os.path.isdir(path):  # noqa: PTH112 (No name makes it raise.)
        yield str(path)
    seen = set()
    for top, folders, names in os.walk(path, followlinks=True):
        real = os.path.realpath(top)
        if real in seen or "pyvenv.cfg" in names:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = (name for name in folders if not is_ignored(name))
        for name in names:
            if name.lower().endswith(_SUFFIXES) and not is_ignored(name):
                yield f"{top}/{name}"
