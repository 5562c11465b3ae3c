"""Serves a built site through zensical, which reloads the pages that are open.

zensical serves an almost empty project, whose output is replaced with each finished
site. It is not left to build that site: it would empty its output at each change of
the navigation, and then often fails to bind its port again.
"""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ...common.errors import refuse
from ..library import Files
from ..temporary import temporary_folder
from .builder import FOLDER
from .theme import theme_files

_HOST = "127.0.0.1"
_START_SECONDS = 60
_LOG = "zensical.log"
_PROJECT = {
    "zensical.toml": b'[project]\nsite_name = "ucri2gen"\ntheme.font = false\n',
    "docs/index.md": b"# No site yet\n\nThe terminal shows the progress or the error.",
}


class Server:
    def __init__(
        self, folder: Path, process: subprocess.Popen[bytes], url: str
    ) -> None:
        self.url = url
        self._folder = folder
        self._process = process
        self._files: Files = {}
        self._modified = 0.0

    def show(self, site: Files) -> None:
        """Replace the files that have changed, and reload each open page."""
        if site == self._files:
            return
        # A browser revalidates a file that is dated in the future. HTTP's dates have
        # whole seconds, so two builds must be a second apart.
        self._modified = max(self._modified + 1, time.time() + 7 * 86_400)
        for path in self._files.keys() - site.keys():
            (self._folder / path).unlink(missing_ok=True)
        known, self._files = self._files, dict.fromkeys(site, b"")  # If a write fails
        for path in sorted(site, key=lambda path: path.suffix == ".html"):
            if site[path] != known.get(path):
                self._write(path, site[path])
        self._files = site
        self._write(FOLDER / "reload.js", b"")  # Any changed script reloads all pages.

    def _write(self, path: PurePosixPath, content: bytes) -> None:
        draft, file = self._folder / "draft", self._folder / path
        draft.write_bytes(content)
        os.utime(draft, (self._modified, self._modified))
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.replace(file)

    def refuse_if_ended(self) -> None:
        if self._process.poll() is not None:
            log = (self._folder / _LOG).read_text("utf-8", "replace").strip()
            refuse("--serve", "zensical has ended: " + log.rpartition("\n")[2])


@contextmanager
def serving(port: int) -> Iterator[Server]:
    address = f"{_HOST}:{_free(port)}"
    command = [sys.executable, "-m", "zensical", "serve", "--dev-addr", address]
    project = {PurePosixPath(name): content for name, content in _PROJECT.items()}
    with (
        temporary_folder(project) as folder,
        (folder / _LOG).open("wb") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as process,
    ):
        try:
            server = Server(folder, process, f"http://{address}/")
            # Its own build has to end first, or it would overwrite our files.
            own = ["index.html", "search.json", *map(str, theme_files())]
            deadline = time.monotonic() + _START_SECONDS
            while not all((folder / FOLDER / name).exists() for name in own):
                server.refuse_if_ended()
                if time.monotonic() > deadline:
                    refuse("--serve", f"zensical did not start in {_START_SECONDS} s")
                time.sleep(0.05)
            yield server
        finally:
            process.kill()
            process.wait()


def _free(port: int) -> int:
    """Check that the port is free. For 0, the system chooses one."""
    try:
        with socket.create_server((_HOST, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = f"cannot be used: {os.strerror(error.errno or 0)}"
        refuse(f"{_HOST}:{port}", cause, "Choose another with --port, or 0 for any.")
