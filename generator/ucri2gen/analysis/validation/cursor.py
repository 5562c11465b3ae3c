"""A position in a stream of UTF-8, with the bytes that have been read beyond it."""

import codecs
import re
from collections.abc import Iterator

from ...sources.access.compression import CHUNK_SIZE

SPACE = re.compile(rb"[ \t\n]*+")
BETWEEN_TEXTS = re.compile(rb"(?:[ \t\n\x1e]++|\xef\xbb\xbf)*+")
"""Matches white space, the separator of RFC 7464, and BOMs of joined files."""
_CONTINUATION_BYTES = bytes(range(0x80, 0xC0))


class Cursor:
    """Reads only when it has to, so that a pipe is followed as it is written."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self.ahead = bytearray()
        self.line = 1
        self.column = 1
        self.is_first_on_line = True
        """Whether the line is blank up to here."""

    def read_more(self) -> bool:
        for chunk in filter(None, self._chunks):
            self.ahead += chunk
            return True
        return False

    def match(self, pattern: re.Pattern[bytes], offset: int) -> int:
        """Return where a match ends. The pattern must be bounded, and may be empty."""
        while True:
            end = end_of(pattern, self.ahead, offset)
            if end < len(self.ahead) or not self.read_more():
                return end

    def skip(self, pattern: re.Pattern[bytes]) -> bytes:
        """Move past white space. Returns the next byte, or none at the end."""
        while True:
            if end := end_of(pattern, self.ahead, 0):
                self.take(end)
            # A chunk can end within a byte-order mark.
            if not codecs.BOM_UTF8.startswith(self.ahead[:4]) or not self.read_more():
                return bytes(self.ahead[:1])

    def drop(self, count: int) -> None:
        """Skip bytes in chunks, so that no large copy is made."""
        for left in range(count, 0, -CHUNK_SIZE):
            self.take(min(left, CHUNK_SIZE))

    def take(self, count: int) -> bytearray:
        taken = self.ahead[:count]
        del self.ahead[:count]
        last_line = taken
        if line_ends := taken.count(b"\n"):
            self.line += line_ends
            self.column, self.is_first_on_line = 1, True
            last_line = taken[taken.rfind(b"\n") + 1 :]
        if last_line := last_line.removeprefix(codecs.BOM_UTF8):
            self.column += len(last_line.translate(None, _CONTINUATION_BYTES))
            self.is_first_on_line &= not last_line.strip(b" \t\x1e")
        return taken


def end_of(pattern: re.Pattern[bytes], data: bytearray, offset: int) -> int:
    found = pattern.match(data, offset)
    return found.end() if found else offset
