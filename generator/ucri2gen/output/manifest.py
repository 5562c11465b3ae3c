"""The record of the files that we wrote into a folder."""

import json
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path, PurePosixPath

from .stored import is_file_list, read_record, refuse_damaged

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
