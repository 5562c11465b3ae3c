"""The record of the files that we wrote into a folder."""

import json
import re
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path, PurePosixPath, PureWindowsPath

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
    path = folder / name
    if not path.exists():
        return {}
    shown = str(path)
    try:
        stored = json.loads(decode_text(read_bytes(path, shown), shown, lambda _: None))
    except (ValueError, RecursionError):
        stored = None
    match stored:
        case {"format": int(number)} if number > FORMAT:
            cause = f"has format {number}, and this ucri2gen knows only up to {FORMAT}"
            raise ToolError(Problem(shown, cause, "Upgrade ucri2gen."))
        case {"format": 1, "files": dict(files)} if all(
            stays_inside(file) and re.fullmatch("[0-9a-f]{64}", str(value))
            for file, value in files.items()
        ):
            return {PurePosixPath(file): value for file, value in files.items()}
    remedy = "Restore it, or delete it together with the generated files."
    raise ToolError(Problem(shown, "is damaged", remedy))


def stays_inside(name: str) -> bool:
    """On any system, since the output is shared through version control."""
    path = PureWindowsPath(name)
    escapes = path.anchor or ".." in path.parts or "\0" in name
    return bool(path.parts) and not escapes
