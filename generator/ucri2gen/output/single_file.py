"""Writes one file, whole or not at all."""

import os
from pathlib import Path

from ..common.errors import Problem, ToolError


def write_file(path: Path, content: bytes) -> None:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{os.getpid()}.ucri2gen")
    try:
        if path.exists() and not path.is_file():  # A device or a pipe stays in place.
            path.write_bytes(content)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = f"cannot be written: {error.strerror}"
        raise ToolError(Problem(str(path), cause)) from None
