"""The file names that Windows cannot hold."""

import re
from pathlib import PurePosixPath

_RESERVED = re.compile(
    r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9\xb9\xb2\xb3]) *(\..*)?"
    r'|.*[\x00-\x1f"*:<>?\\|].*|.*[. ]',
    re.IGNORECASE | re.DOTALL,
)


def is_reserved_on_windows(path: PurePosixPath) -> bool:
    return any(map(_RESERVED.fullmatch, path.parts))
