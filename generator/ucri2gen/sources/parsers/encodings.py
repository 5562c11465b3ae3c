"""Decodes users' files. This is the one place where their bytes become text."""

import codecs
import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from ...common.errors import Problem, Warn, refuse

MAX_FILE_SIZE = 32 * 1024 * 1024


def read_bytes(path: Path, shown: str, most: int = MAX_FILE_SIZE) -> bytes:
    try:
        if path.stat().st_size > most:
            refuse(shown, f"is over {most // 2**20} MiB")
        return path.read_bytes()
    except OSError as error:
        refuse(shown, f"cannot be read: {error.strerror}")


def read_text_file(path: Path, warn: Warn) -> str:
    return decode_text(read_bytes(path, str(path)), str(path), warn)


def decode_text(raw: bytes, shown: str, warn: Warn, encoding: str = "") -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, and end all lines in a newline."""
    try:
        text = raw.decode(encoding or json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        text = _decode_windows(raw, error, shown)
        warn(Problem(shown, "is not UTF-8; read as Windows-1252", "Save it as UTF-8."))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def utf8_chunks(chunks: Iterator[bytes], shown: str) -> Iterator[bytes]:
    """Normalise a stream's line ends, and convert UTF-16 or UTF-32 to UTF-8.

    Other bytes stay as they are, so that each line can be decoded on its own.
    """
    head = next(chunks, b"")
    if head.startswith(bytes(4)):  # logrotate's `copytruncate` leaves a hole of zeros.
        filled = (chunk.lstrip(b"\0") for chunk in chain([head], chunks))
        head = next(filter(None, filled), b"")
    encoding = json.detect_encoding(head[:4])
    chunks = chain([head], chunks)
    if not encoding.startswith("utf-8"):
        # A lone surrogate becomes its JSON escape.
        texts = codecs.iterdecode(chunks, encoding, "surrogatepass")
        chunks = (text.encode("utf-8", "backslashreplace") for text in texts)
    after_return = False
    try:
        for chunk in chunks:
            rest = chunk.removeprefix(b"\n") if after_return else chunk
            after_return = chunk.endswith(b"\r")
            if b"\r" in rest:
                rest = rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            yield rest
    except UnicodeError:
        cause = f"is not valid {encoding.upper()}"
        refuse(shown, cause, "Save the file as UTF-8.")


def _decode_windows(raw: bytes, error: UnicodeDecodeError, shown: str) -> str:
    # A file with UTF-8 umlauts in it is damaged UTF-8, and would be misread.
    if (
        error.encoding == "utf-8"
        and not raw.startswith(codecs.BOM_UTF8)
        and raw.decode("utf-8", "ignore").isascii()
    ):
        with suppress(UnicodeDecodeError):
            return raw.decode("cp1252")
    line = raw.count(b"\n", 0, error.start) + 1
    cause = f"byte {error.start} is not valid {error.encoding.upper()}"
    refuse(f"{shown}:{line}", cause, "Save the file as UTF-8.")
