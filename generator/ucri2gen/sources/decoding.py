"""The one place where users' bytes become text."""

import codecs
import json
from pathlib import Path

from ..errors import Problem, ToolError, Warn

MAX_FILE_SIZE = 32 * 1024 * 1024


def read_bytes(path: Path, shown: str) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_SIZE + 1)
    except OSError as error:
        raise ToolError(Problem(shown, f"cannot be read: {error.strerror}")) from None
    check_size(len(raw), shown)
    return raw


def check_size(size: int, shown: str) -> None:
    if size > MAX_FILE_SIZE:
        raise ToolError(Problem(shown, f"is over {MAX_FILE_SIZE // 2**20} MiB"))


def decode_text(raw: bytes, shown: str, warn: Warn) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252. Lines end in a plain newline."""
    encoding = json.detect_encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        text = _decode_windows(raw, error, shown)
        warn(Problem(shown, "is not UTF-8; read as Windows-1252", "Save it as UTF-8."))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _decode_windows(raw: bytes, error: UnicodeDecodeError, shown: str) -> str:
    # A file with UTF-8 umlauts in it is damaged UTF-8, and would be misread.
    if (
        error.encoding == "utf-8"
        and not raw.startswith(codecs.BOM_UTF8)
        and raw.decode("utf-8", "ignore").isascii()
    ):
        try:
            return raw.decode("cp1252")
        except UnicodeDecodeError:
            pass
    line = raw.count(b"\n", 0, error.start) + 1
    cause = f"byte {error.start} is not valid {error.encoding.upper()}"
    raise ToolError(Problem(f"{shown}:{line}", cause, "Save the file as UTF-8."))
