"""The lock file: where a folder of schemas came from, and each file's digest."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from hashlib import sha256
from pathlib import Path, PurePosixPath

from ..output.stored import is_file_list, read_record, refuse_damaged

NAME = PurePosixPath("ucri2gen.lock")
FORMAT = 1
_is_commit = re.compile("[0-9a-f]{40,64}").fullmatch


@dataclass(frozen=True)
class Pin:
    source: str
    """Without credentials. A relative path starts at the lock file's folder."""
    commit: str | None


@dataclass(frozen=True)
class Lock:
    sources: tuple[Pin, ...]
    files: Mapping[PurePosixPath, str]

    def dump(self) -> bytes:
        files = dict(sorted((str(path), value) for path, value in self.files.items()))
        sources = [asdict(pin) for pin in self.sources]
        record = {"format": FORMAT, "sources": sources, "files": files}
        return json.dumps(record, indent=2).encode() + b"\n"

    def holds(self, path: PurePosixPath, content: bytes) -> bool:
        """Line ends alone are no difference, since git changes them on Windows."""
        unix = content.replace(b"\r\n", b"\n")
        spellings = (content, unix, unix.replace(b"\n", b"\r\n"))
        return any(digest(spelling) == self.files.get(path) for spelling in spellings)

    def drift(self, folder: Path) -> Iterator[tuple[PurePosixPath, str]]:
        for path in self.files:
            if not (folder / path).is_file():
                yield path, "missing, though it is in the lock"
            elif not self.holds(path, (folder / path).read_bytes()):
                yield path, "differs from the lock"


def digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def load_lock(folder: Path) -> Lock | None:
    if not (folder / NAME).is_file():
        return None
    match read_record(folder / NAME, FORMAT):
        case {"sources": list(sources), "files": dict(files)} if is_file_list(files):
            pins = tuple(filter(None, map(_pin, sources)))
            if len(pins) == len(sources):
                return Lock(pins, {PurePosixPath(name): files[name] for name in files})
    refuse_damaged(folder / NAME)


def _pin(stored: object) -> Pin | None:
    match stored:
        case {"source": str(source), "commit": None}:
            return Pin(source, None)
        case {"source": str(source), "commit": str(commit)} if _is_commit(commit):
            return Pin(source, commit)
    return None
