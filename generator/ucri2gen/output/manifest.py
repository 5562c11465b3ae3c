"""The manifest lists the files that we wrote into a folder, with their digests.

Anyone may have edited it, so it is checked when it is read. The lock file of `fetch`
has the same form, with more members.
"""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import NoReturn

from ..common.errors import refuse, silence
from ..common.portability import stays_inside
from ..sources.parsers.encodings import read_text_file

NAME = PurePosixPath(".ucri2gen-manifest.json")
FORMAT = 1

Manifest = Mapping[PurePosixPath, str]
"""The digest of each file."""


def digest(content: bytes) -> str:
    """Hash a file. Line ends do not count in text, since git changes them."""
    is_text = b"\0" not in content
    return sha256(content.replace(b"\r\n", b"\n") if is_text else content).hexdigest()


def dump(manifest: Manifest, format_: int = FORMAT, **members: object) -> bytes:
    files = dict(sorted((str(path), value) for path, value in manifest.items()))
    record = {"format": format_, **members, "files": files}
    return json.dumps(record, indent=2).encode() + b"\n"


def name_for(part: str) -> PurePosixPath:
    """Name the manifest of one kind of output, so that several can share a folder."""
    return PurePosixPath(f".ucri2gen-{part}.json")


def load(folder: Path, name: PurePosixPath = NAME) -> Manifest:
    return read_record(folder / name, FORMAT)[0] if (folder / name).exists() else {}


def read_record(path: Path, newest: int) -> tuple[Manifest, dict[object, object]]:
    """Read a manifest or a lock file. Returns its files, and its other members."""
    with suppress(ValueError, RecursionError):
        match json.loads(read_text_file(path, silence)):
            case {"format": int(number)} if number > newest:
                cause = f"has format {number}, and this ucri2gen knows up to {newest}"
                refuse(path, cause, "Upgrade ucri2gen.")
            case {"format": 1, "files": dict(files), **others} if all(
                is_writable_name(name) and re.fullmatch("[0-9a-f]{64}", str(value))
                for name, value in files.items()
            ):
                return {PurePosixPath(name): files[name] for name in files}, others
    refuse_damaged(path)


def refuse_damaged(path: Path) -> NoReturn:
    remedy = "Restore it, or delete it together with the files that it lists."
    refuse(path, "is damaged", remedy)


def is_writable_name(name: str) -> bool:
    """Whether a path stays inside the output folder, and out of any `.git` in it."""
    return stays_inside(name) and ".git" not in name.lower().split("/")
