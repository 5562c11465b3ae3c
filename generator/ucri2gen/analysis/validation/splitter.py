"""Splits a file into the texts of its messages, in order and in constant memory.

A file is a sequence of JSON texts, on one line each or laid out in any other way. A
text that is a batch, which means an array or a receive response, gives its items.
"""

import json
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from functools import partial
from io import BufferedReader
from itertools import islice
from typing import Any, NamedTuple

from ...common.errors import Problem, ToolError, Warn
from ...common.terminal import counted
from ...runtime.errors import Issue, ValidationError
from ...runtime.json_text import TOO_LONG, read_json
from ...runtime.native.libraries import REFUSALS
from ...sources.access.compression import CHUNK_SIZE, unpacked
from ...sources.parsers.encodings import decode_text, utf8_chunks
from ...sources.parsers.json_text import JsonText, parse_natively
from . import shapes
from .boundaries import BLANKS, OPENING, Scanner, is_pretty_printed
from .cursor import BETWEEN_TEXTS, SPACE, Cursor
from .folders import is_log_name, may_be_empty

_TRIAL_SIZES = (8 * 1024, 64 * 1024, 512 * 1024)
"""A trial parse within these many bytes is the fastest way to find a text's end."""
_MAX_NESTING = 4
_ARRAY_START = re.compile(rb"(?:\[\s*+){1,2}\{")
_MESSAGES = re.compile(rb'"messages"\s*+:\s*+\[')
_parse = json.JSONDecoder().raw_decode

IsBatch = Callable[[Any], bool]
_ANY_BATCH = partial(shapes.is_batch, None)


class Entry(NamedTuple):
    file: str
    line: int
    """The line on which the text begins."""
    text: str
    column: int = 1
    shares_line: bool = False
    """Whether other text comes before it on its line."""
    issue: Issue | None = None
    """The reason why no text could be read, if there is one."""
    data: dict[str, Any] | None = None
    """The result of `parse_natively`, if the reader has already parsed the text."""

    def locate(self, line: int, column: int) -> tuple[int, int]:
        """Convert a line and column in the text to those in the file."""
        return self.line + line - 1, column + (self.column - 1 if line == 1 else 0)


def entries(
    stream: BufferedReader, file: str, warn: Warn, is_batch: IsBatch = _ANY_BATCH
) -> Iterator[Entry]:
    """Split a stream. `is_batch` gets each parsed text, or the start of a long one."""
    chunks = unpacked(iter(partial(stream.read1, CHUNK_SIZE), b""), file)
    return _Reader(Cursor(utf8_chunks(chunks, file)), file, warn, is_batch).entries()


class _Reader:
    def __init__(self, cursor: Cursor, file: str, warn: Warn, is_batch: IsBatch):
        self.cursor, self.file, self.warn, self.is_batch = cursor, file, warn, is_batch
        self.is_log = is_log_name(file)
        """Whether the file is known to hold one text on each line."""
        self.empty_batches = 0

    def entries(self) -> Iterator[Entry]:
        if not self.cursor.skip(BETWEEN_TEXTS) and not may_be_empty(self.file):
            yield Entry(self.file, 1, "")
        while self.cursor.skip(BETWEEN_TEXTS):
            line = self.cursor.line
            yield from self._text(0)
            if self.is_log and self.cursor.line == line:
                yield from self._whole_lines()
        if self.empty_batches:
            found = counted(self.empty_batches, "empty array")
            self.warn(Problem(self.file, f"has {found} in place of messages"))

    def _whole_lines(self) -> Iterator[Entry]:
        """Take lines that are one message each: the JSON Lines fast path."""
        cursor, ahead = self.cursor, self.cursor.ahead
        while ahead.startswith(b"\n{"):
            while (end := ahead.find(b"\n", 1, CHUNK_SIZE)) < 0:
                # A long line, or a whole text before its line's end, goes to `_text`.
                if len(ahead) >= CHUNK_SIZE or _begins_with_json(ahead[1:]):
                    return
                if not cursor.read_more():
                    return
            try:
                text = ahead[1:end].decode()
                data = parse_natively(text)
            except REFUSALS:
                return
            if text[-1] != "}" or "messages" in data:
                return
            del ahead[:end]
            cursor.line += 1
            yield Entry(self.file, cursor.line, text, data=data)

    def _text(self, depth: int) -> Generator[Entry, None, Entry | None]:
        """Read a text or batch. Returns its last entry, or `None` if a batch closed."""
        cursor = self.cursor
        data, length = self._try_parse(depth)
        if length and not depth and b"\n" not in cursor.ahead[:length]:
            self.is_log = True
        if depth < _MAX_NESTING and (head := self._batch_head(data, length, depth)):
            return (yield from self._batch(head, depth + 1))
        entry = self._take(length) if length else self._scan(depth, self.is_log)
        yield entry
        return entry

    def _try_parse(self, depth: int) -> tuple[Any, int]:
        """Parse the value at the cursor. Its length is 0 if it is long or broken."""
        cursor, ahead = self.cursor, self.cursor.ahead
        for size in _TRIAL_SIZES:
            while True:
                # Latin-1 keeps each byte, so that offsets are those of the bytes.
                text = ahead[:size].decode("latin-1")
                try:
                    data, end = _parse(text)
                except json.JSONDecodeError as error:
                    end = error.pos
                except (ValueError, RecursionError):
                    return None, 0
                else:
                    is_number = isinstance(data, int | float)
                    if not is_number or text[end:].strip("+-.Ee"):
                        return data, end if self._may_end(end, depth) else 0
                if text.find("\n", end) >= 0:
                    return None, 0
                if len(text) == size:
                    break
                if not cursor.read_more():
                    return None, 0
        return None, 0

    def _may_end(self, end: int, depth: int) -> bool:
        """Whether a parsed value is a whole text, and not the start of a log line."""
        ahead = self.cursor.ahead
        after = self.cursor.match(BLANKS, end)
        if ahead[:1] in OPENING:
            return depth > 0 or ahead[after : after + 1] in b"\n{[\xef\x1e"
        return ahead[after : after + 1] in (b"\n,]" if depth else b"\n")

    def _batch_head(self, data: Any, length: int, depth: int) -> int:
        """Count the bytes before a batch's first item. Returns 0 for no batch."""
        ahead = self.cursor.ahead
        if length and not self.is_batch(data):
            return 0
        if depth and isinstance(data, list) and not any(map(shapes.is_addressed, data)):
            # A nested array is a batch only if it holds payloads or envelopes.
            return 0
        if ahead.startswith(b"["):
            is_array = length or (_ARRAY_START.match(ahead) and self.is_batch([]))
            return 1 if is_array else 0
        window = ahead[: length or _TRIAL_SIZES[-1]] if ahead.startswith(b"{") else b""
        for found in islice(_MESSAGES.finditer(window), 8):
            try:
                members = read_json(window[: found.end()].decode("latin-1") + "]}")
            except ValidationError:
                continue
            with suppress(ValueError, RecursionError):
                rest = window[found.end() :].lstrip().decode("latin-1")
                members["messages"] = [_parse(rest)[0]]
            return found.end() if length or self.is_batch(members) else 0
        return 0

    def _batch(self, head: int, depth: int) -> Generator[Entry, None, Entry | None]:
        cursor = self.cursor
        line = cursor.line
        is_response = cursor.take(head).startswith(b"{")
        if last := (yield from self._items(depth)):
            return last
        if is_response and (broken := self._take_members_after(line)):
            yield broken
            return broken
        return None

    def _items(self, depth: int) -> Generator[Entry, None, Entry | None]:
        """Read an array's items. If it is cut off, returns the entry that says so."""
        cursor = self.cursor
        last = missing_comma = None
        place = self._here()
        if (byte := cursor.skip(SPACE)) == b"]":
            self.empty_batches += 1
        while byte != b"]":
            if byte:
                last = yield from self._text(depth)
                place = self._here()
                byte = cursor.skip(SPACE)
            if byte == b",":
                last = missing_comma = None
                place = self._here()
                cursor.take(1)
                if (byte := cursor.skip(SPACE)) == b"]":
                    yield _not_json(place, "JSON allows no trailing comma")
            elif byte != b"]":
                # Either a comma is missing, or the array is cut off and other texts
                # follow. It is cut off if no comma comes after the next one either.
                if missing_comma and (cursor.column == 1 or not byte):
                    return missing_comma
                if last and (last.issue or not _is_json(last.text)):
                    missing_comma = last
                else:
                    cause = "the array needs a comma or its closing bracket"
                    missing_comma = _not_json(
                        place, cause if byte else "the text ends too early"
                    )
                    yield missing_comma
                if not byte or (cursor.column == 1 and byte not in OPENING):
                    return missing_comma
        cursor.take(1)
        return None

    def _take_members_after(self, first_line: int) -> Entry | None:
        """Read the end of a response. Returns an entry if that is malformed."""
        cursor = self.cursor
        opening = b'{"":0'  # This replaces the part that has been read.
        cursor.ahead[:0] = opening
        cursor.column -= len(opening)
        _, length = self._try_parse(1)
        in_log = self.is_log and cursor.line == first_line
        rest = self._take(length) if length else self._scan(1, in_log)
        if rest.issue:
            return rest
        if failure := JsonText(rest.text, "").first_failure():
            line, column = rest.locate(failure.line, failure.column)
            return _not_json(Entry(self.file, line, "", column), failure.cause)
        with suppress(ValidationError):
            members = read_json(rest.text)
            if "messages" not in members and self.is_batch(members | {"messages": []}):
                return None
        cause = "is not a receive response: a member after `messages` is unexpected"
        return Entry(self.file, rest.line, "", issue=Issue("", "json", cause))

    def _scan(self, depth: int, in_log: bool) -> Entry:
        """Take a text that could not be parsed, by scanning for its end."""
        cursor, place = self.cursor, self._here()
        found = Scanner(cursor, in_array=depth > 0, in_log=in_log).run()
        if found.is_oversize:
            cursor.drop(found.length)
            return place._replace(issue=TOO_LONG)
        # A log may begin with a banner or a cut-off line.
        may_be_log = not (in_log or found.is_balanced or is_pretty_printed(cursor))
        if may_be_log and self._has_record_after(found.length):
            self.is_log = True
            return self._scan(depth, in_log=True)
        return self._take(found.length)

    def _has_record_after(self, end: int) -> bool:
        ahead = self.cursor.ahead
        while ahead.find(b"\n", end + 1) < 0 and len(ahead) < end + _TRIAL_SIZES[-1]:
            if not self.cursor.read_more():
                break
        line = ahead[end + 1 : end + _TRIAL_SIZES[-1]].partition(b"\n")[0]
        return line.startswith(b"{") and _is_json(line.decode("latin-1"))

    def _take(self, length: int) -> Entry:
        ahead, place = self.cursor.ahead, self._here()
        while ahead[length - 1 : length] == b"\n":
            length -= 1
        raw = self.cursor.take(length)
        try:
            return place._replace(text=raw.decode())
        except UnicodeDecodeError:
            lines = []
        for number, line in enumerate(raw.split(b"\n"), place.line):
            try:
                lines.append(decode_text(bytes(line), self.file, self.warn, "utf-8"))
            except ToolError as error:
                issue = Issue("", "json", f"is not JSON: {error.problems[0].cause}")
                return place._replace(line=number, issue=issue)
        return place._replace(text="\n".join(lines))

    def _here(self) -> Entry:
        cursor = self.cursor
        shares_line = not cursor.is_first_on_line
        return Entry(self.file, cursor.line, "", cursor.column, shares_line)


def _not_json(place: Entry, cause: str) -> Entry:
    issue = Issue("", "json", f"is not JSON: {cause} at column {place.column}")
    return Entry(place.file, place.line, "", issue=issue)


def _begins_with_json(raw: bytearray) -> bool:
    try:
        _parse(raw.decode("latin-1"))
    except (ValueError, RecursionError):
        return False
    return True


def _is_json(text: str) -> bool:
    try:
        read_json(text)
    except ValidationError:
        return False
    return True
