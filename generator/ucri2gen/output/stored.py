"""Reads the files that a run leaves for later ones. Anyone may have edited them."""

import json
import re
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import NoReturn

from ..common.errors import Problem, ToolError, silence
from ..sources.decoding import decode_text, read_bytes


def read_record(path: Path, newest: int) -> object:
    """A JSON file that we wrote, if we know its format."""
    shown = str(path)
    with suppress(ValueError, RecursionError):
        match json.loads(decode_text(read_bytes(path, shown), shown, silence)):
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
