"""Checks that file names work on Windows too, since files are shared through git."""

import re
from pathlib import PurePosixPath, PureWindowsPath

_RESERVED = re.compile(
    r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9\xb9\xb2\xb3]) *(\..*)?"
    r'|.*[\x00-\x1f"*:<>?\\|].*|.*[. ]',
    re.IGNORECASE | re.DOTALL,
)


def is_reserved_on_windows(path: PurePosixPath) -> bool:
    return any(map(_RESERVED.fullmatch, path.parts))


def stays_inside(name: str) -> bool:
    """Whether a path leads to something below its folder, on Windows and on POSIX."""
    path = PureWindowsPath(name)
    escapes = path.anchor or ".." in path.parts or "\0" in name
    return bool(path.parts) and not escapes
