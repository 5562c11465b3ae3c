"""Finds the end of a text that is too long for a trial parse, or is not JSON.

A text ends where its brackets balance. If they do not, it has been cut off, and ends
before the line on which the next text begins. Such a line starts with a bracket, is
not indented further than the text, and stands where JSON allows no value.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from ...runtime.limits import MAX_SIZE
from .cursor import Cursor, end_of

OPENING = (b"{", b"[")
BLANKS = re.compile(rb"[ \t]{0,4096}+")

_MAX_DEPTH = 10_000
_MAX_MISSING_COMMAS = 3
"""A multi-line text that lacks more commas than this is read as separate texts."""
_TAIL_SIZE = 1024 * 1024
"""This much of an oversize text is kept, as its last line may be the next text."""
_STRING_BODY = rb'(?:[^"\\\n]++|\\[^\n])*+'
_IN_STRING = re.compile(_STRING_BODY)
_REST_OF_LINE = re.compile(rb"[^\n]*+")
_LINE_START = re.compile(rb"\n(?:\xef\xbb\xbf|\x1e)?+[ \t]{0,4096}+(?:\xef\xbb?)?+")
_INDENT_OR_MEMBER = (b" ", b"\t", b'"', *OPENING)
_LINE_ENDS = re.compile(rb"\n{0,4096}+")


class Extent(NamedTuple):
    length: int
    """The length from the cursor, which has moved on if the text is oversize."""
    is_oversize: bool
    is_balanced: bool


def is_pretty_printed(cursor: Cursor) -> bool:
    """Whether the text at the cursor begins like pretty-printed JSON."""
    ahead = cursor.ahead
    end = ahead.find(b"\n", 0, _TAIL_SIZE)
    if end < 0 or ahead[:1] not in OPENING or ahead[:end].rstrip()[-1:] not in OPENING:
        return False
    second = cursor.match(_LINE_ENDS, end)
    return ahead[second : second + 1] in _INDENT_OR_MEMBER


class Scanner:
    """Measures the text at the cursor, and holds little more than one message."""

    def __init__(self, cursor: Cursor, *, in_array: bool, in_log: bool) -> None:
        self.cursor, self.data, self.in_array = cursor, cursor.ahead, in_array
        is_pretty = is_pretty_printed(cursor)
        self.is_one_line = in_log and not is_pretty
        self.spare_commas = _MAX_MISSING_COMMAS if is_pretty else 0
        self.indent = min(cursor.column - 1, 4096) if cursor.is_first_on_line else 0
        self.outside, self.inside = _skipping(self.indent, self.is_one_line)
        self.at = self.dropped = 0
        self.in_string = False
        self.is_prose = not in_array and self.data[:1] not in OPENING
        """Whether brackets no longer count, because this is plainly not JSON."""
        self.open: list[tuple[bytes, int]] = []
        """Each open bracket, and the line end before it if a text could begin there."""
        self.last_closed = (0, 0)
        """For the bracket closed last: the line end before it, and where it closed."""
        self.cut = 0
        """Where the text ends if it never balances. Offsets count dropped bytes."""

    def run(self) -> Extent:
        while True:
            self.at = end_of(self._pattern(), self.data, self.at)
            if self.at + self.dropped > MAX_SIZE and self.at > 2 * _TAIL_SIZE:
                if self.cut:
                    return self._ended(self.cut)
                self.cursor.drop(self.at - _TAIL_SIZE)
                self.dropped += self.at - _TAIL_SIZE
                self.at = _TAIL_SIZE
            byte = bytes(self.data[self.at : self.at + 1])
            is_last = self.at + 1 >= len(self.data)
            if is_last and byte in (b"", b"\\") and self.cursor.read_more():
                continue
            if not byte:
                return self._ended(self.cut or self._next_text())
            if found := self._step(byte):
                return found
            self.at += 1

    def _pattern(self) -> re.Pattern[bytes]:
        if self.is_prose:
            return _REST_OF_LINE
        if self.in_string:
            return _IN_STRING
        return self.inside if self.open else self.outside

    def _step(self, byte: bytes) -> Extent | None:
        if byte == b"\n":
            self.in_string = False
            return self._new_line()
        if byte == b'"':
            self.in_string = not self.in_string
        elif byte in OPENING:
            if self.at and not self.open and self._previous() != b":":
                return self._ended(self._here())
            self._open(0)
        elif byte != b"\\":
            return self._close(byte)
        return None

    def _open(self, line_end: int) -> None:
        self.open.append((bytes(self.data[self.at : self.at + 1]), line_end))
        self.is_prose = len(self.open) > _MAX_DEPTH

    def _close(self, byte: bytes) -> Extent | None:
        if not self.open:
            return self._ended(self._here()) if byte == b"]" else None
        bracket, line_end = self.open.pop()
        self.last_closed = (line_end, self._here())
        if self.cut and bracket + byte not in (b"{}", b"[]"):
            return self._ended(self.cut)
        if self.open or (not self.dropped and self.data[:1] not in OPENING):
            return None
        after = self.cursor.match(BLANKS, self.at + 1)
        if self.in_array or self.data[after : after + 1] in b"\n{[\xef\x1e":
            return self._ended(self._here() + 1, is_balanced=True)
        self.is_prose = True
        return self._ended(self.cut) if self.cut else None

    def _new_line(self) -> Extent | None:
        if self.is_one_line:
            return self._ended(self._here())
        first = self.cursor.match(_LINE_START, self.at)
        margin = self.data[self.at + 1 : first].lstrip(b"\xef\xbb\xbf\x1e")
        if self.data[first : first + 1] not in OPENING or len(margin) > self.indent:
            return None
        if self.is_prose or not self.open:
            return self._ended(self.cut or self._here())
        before_value = b":" if self.open[-1][0] == b"{" else b"[,"
        if self._previous() not in before_value:
            self.cut = self.cut or self._next_text()
            self.spare_commas -= 1
            if self.spare_commas < 0:
                return self._ended(self.cut)
        line_end, self.at = self._here(), first
        self._open(line_end)
        return None

    def _next_text(self) -> int:
        """Find the end of a cut-off text, which may have swallowed the next text."""
        line_end, closed = self.last_closed
        if line_end <= self.dropped:
            return self._here()
        since = self.data[closed + 1 - self.dropped : self.at]
        return self._here() if since.strip() else line_end

    def _previous(self) -> bytearray:
        return self.data[max(self.at - 4096, 0) : self.at].rstrip()[-1:]

    def _here(self) -> int:
        return self.dropped + self.at

    def _ended(self, end: int, *, is_balanced: bool = False) -> Extent:
        is_oversize = end > MAX_SIZE or self.dropped > 0
        return Extent(end - self.dropped, is_oversize, is_balanced)


@lru_cache(maxsize=16)
def _skipping(indent: int, one_line: bool) -> tuple[re.Pattern[bytes], ...]:
    """Match the bytes that cannot end a text: outside all brackets, and inside any."""
    plain = rb'[^"\[\]{}\n]++|"%b"' % _STRING_BODY
    if not one_line:
        plain += rb'|\n(?=[ \t]{%d}|[ \t]*+["\n\]}0-9])' % (indent + 1)
    inside = plain
    for _ in range(4):  # One match skips a value of up to four levels.
        inside = rb"%b|[{\[](?:%b)*+[}\]]" % (plain, inside)
    return re.compile(rb"(?:%b)*+" % plain), re.compile(rb"(?:%b)*+" % inside)
