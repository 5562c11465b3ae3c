"""The record of the files that we wrote into a folder."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import NoReturn

from ..errors import Problem, ToolError
from ..sources.decoding import decode_text, read_bytes

NAME = PurePosixPath(".ucri2gen-manifest.json")
FORMAT = 1

Manifest = Mapping[PurePosixPath, str]
"""The digest of each file."""


def digest(content: bytes) -> str:
    """Line ends do not count for text, since git changes them on Windows."""
    is_text = b"\0" not in content
    return sha256(content.replace(b"\r\n", b"\n") if is_text else content).hexdigest()


def dump(manifest: Manifest) -> bytes:
    files = dict(sorted((str(path), value) for path, value in manifest.items()))
    return json.dumps({"format": FORMAT, "files": files}, indent=2).encode() + b"\n"


def name_for(part: str) -> PurePosixPath:
    """Each kind of output has its own, so that they can share a folder."""
    return PurePosixPath(f".ucri2gen-{part}.json")


def load(folder: Path, name: PurePosixPath = NAME) -> Manifest:
    if not (folder / name).exists():
        return {}
    match read_record(folder / name, FORMAT):
        case {"files": dict(files)} if is_file_list(files):
            return {PurePosixPath(file): value for file, value in files.items()}
    refuse_damaged(folder / name)


def read_record(path: Path, newest: int) -> object:
    """A JSON file that we wrote, if we know its format."""
    shown = str(path)
    with suppress(ValueError, RecursionError):
        match json.loads(decode_text(read_bytes(path, shown), shown, lambda _: None)):
            case {"format": int(number)} if number > newest:
                cause = f"has format {number}, and this ucri2gen knows up to {newest}"
                raise ToolError(Problem(shown, cause, "Upgrade ucri2gen."))
            case {"format": 1} as stored:
                return stored
    refuse_damaged(path)


def is_file_list(files: dict[str, object]) -> bool:
    return all(
        stays_inside(file) and re.fullmatch("[0-9a-f]{64}", str(value))
        for file, value in files.items()
    )


def refuse_damaged(path: Path) -> NoReturn:
    remedy = "Restore it, or delete it together with the files that it lists."
    raise ToolError(Problem(str(path), "is damaged", remedy))


def stays_inside(name: str) -> bool:
    """On any system, since the output is shared through version control."""
    path = PureWindowsPath(name)
    escapes = path.anchor or ".." in path.parts or "\0" in name
    return bool(path.parts) and not escapes and ".git" not in name.lower().split("/")
