"""The one place where users' bytes become text."""

import codecs
import json
from collections.abc import Iterator
from io import BufferedReader, TextIOWrapper
from pathlib import Path

from ..errors import Problem, ToolError, Warn

MAX_FILE_SIZE = 32 * 1024 * 1024


def read_bytes(path: Path, shown: str, most: int = MAX_FILE_SIZE) -> bytes:
    try:
        if path.stat().st_size > most:
            raise ToolError(Problem(shown, f"is over {most // 2**20} MiB"))
        return path.read_bytes()
    except OSError as error:
        raise ToolError(Problem(shown, f"cannot be read: {error.strerror}")) from None


def decode_text(raw: bytes, shown: str, warn: Warn) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252. Lines end in a plain newline."""
    return _decode(raw, json.detect_encoding(raw), shown, warn).replace("\r", "\n")


def decode_lines(
    stream: BufferedReader, shown: str, longest: int, warn: Warn
) -> Iterator[str | Problem]:
    """The same, a line at a time. A line that cannot be read gives a `Problem`."""
    encoding = json.detect_encoding(stream.peek(4)[:4])
    narrow = encoding.startswith("utf-8")
    # Latin-1 keeps every byte, so that each line can be decoded on its own.
    text = TextIOWrapper(stream, "latin-1" if narrow else encoding, "surrogatepass")
    try:
        while line := text.readline(longest + 1):
            if len(line) > longest and not line.endswith("\n"):
                while (rest := text.readline(longest)) and not rest.endswith("\n"):
                    pass
                yield Problem(shown, f"the line is over {longest // 2**20} MiB")
                continue
            line = line.removesuffix("\n")
            try:
                if narrow:
                    line = _decode(line.encode("latin-1"), "utf-8", shown, warn)
                yield line
            except ToolError as error:
                yield error.problems[0]
    except UnicodeError:
        cause = f"is not valid {encoding.upper()}"
        raise ToolError(Problem(shown, cause, "Save the file as UTF-8.")) from None


def _decode(raw: bytes, encoding: str, shown: str, warn: Warn) -> str:
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        text = _decode_windows(raw, error, shown)
        warn(Problem(shown, "is not UTF-8; read as Windows-1252", "Save it as UTF-8."))
    return text.lstrip("\ufeff").replace("\r\n", "\n")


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
