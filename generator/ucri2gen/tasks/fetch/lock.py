"""The lock file: where a folder of schemas came from, and each file's digest."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from hashlib import sha256
from itertools import product
from pathlib import Path, PurePosixPath

from ...common.errors import ToolError, silence
from ...output import manifest
from ...sources.access.files import Folder
from ...sources.address import VERSION
from ...sources.discovery.layout import Source
from ...sources.discovery.transport import is_client_api
from ...sources.parsers.encodings import decode_text
from ...sources.parsers.formats import OTHER_SUFFIXES

NAME = PurePosixPath("ucri2gen.lock")
FORMAT = 1
_is_commit = re.compile("[0-9a-f]{40,64}").fullmatch


@dataclass(frozen=True)
class Pin:
    source: str
    """The source without credentials. A relative path starts at the lock's folder."""
    commit: str | None


@dataclass(frozen=True)
class Lock:
    sources: tuple[Pin, ...]
    files: Mapping[PurePosixPath, str]

    @property
    def is_json_only(self) -> bool:
        """Whether release 0.1, which skips optional messages, may have written it."""
        return not any(path.suffix.lower() in OTHER_SUFFIXES for path in self.files)

    @property
    def has_transport(self) -> bool:
        return any(map(is_client_api, self.files))

    def dump(self) -> bytes:
        return manifest.dump(self.files, FORMAT, sources=[*map(asdict, self.sources)])

    def holds(self, path: PurePosixPath, content: bytes) -> bool:
        """Whether the lock pins this content, ignoring encoding and line ends."""
        return any(digest(each) == self.files.get(path) for each in _encodings(content))

    def drift(
        self, folder: Path, messages: Iterable[PurePosixPath]
    ) -> Iterator[tuple[PurePosixPath, str]]:
        """Yield how a folder differs from the lock. `messages` are its current ones."""
        for path in self.files:
            if not (folder / path).is_file():
                yield path, "missing, though it is in the lock"
            elif not self.holds(path, (folder / path).read_bytes()):
                yield path, "differs from the lock"
        versions = {p.parent for p in self.files if VERSION.fullmatch(p.parent.name)}
        for path in messages:
            if path.parent in versions and path not in self.files:
                yield path, "not in the lock, though its version is"


def _encodings(content: bytes) -> Iterator[bytes]:
    yield content
    with suppress(ToolError):
        text = decode_text(content, "", silence)
        for mark, end in product(("", "\ufeff"), ("\n", "\r\n")):
            yield (mark + text.replace("\n", end)).encode("utf-8", "surrogatepass")


def find_drift(source: Source) -> Iterator[tuple[Path, str]]:
    """Compare a fetched folder, or an app, version or file in it, with its lock."""
    if not isinstance(source.files, Folder):
        return
    root = source.files.root
    for levels in range(3):
        folder = Path(os.path.normpath(root.joinpath(*[".."] * levels)))
        if lock := load_lock(folder):
            inner = PurePosixPath(*source.files.above[-levels:] if levels else ())
            exempt = source.optional if lock.is_json_only else frozenset()
            addresses = (a for a in source.messages if a not in exempt)
            messages = [inner / source.path_of(address) for address in addresses]
            for path, how in lock.drift(folder, messages):
                yield folder / path, how
            return


def digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def load_lock(folder: Path) -> Lock | None:
    if not (folder / NAME).is_file():
        return None
    files, members = manifest.read_record(folder / NAME, FORMAT)
    if not isinstance(sources := members.get("sources"), list):
        manifest.refuse_damaged(folder / NAME)
    return Lock(tuple(_pin(stored, folder / NAME) for stored in sources), files)


def _pin(stored: object, file: Path) -> Pin:
    match stored:
        case {"source": str(source), "commit": None}:
            return Pin(source, None)
        case {"source": str(source), "commit": str(commit)} if _is_commit(commit):
            return Pin(source, commit)
    manifest.refuse_damaged(file)
