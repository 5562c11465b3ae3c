"""Changes parts of a user's file, and keeps all its other bytes."""

import json
import re
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

from .source_text import SourceText


class Edit(NamedTuple):
    """The offsets are those of the text that `decode_text` returns."""

    start: int
    end: int
    text: str


def edited(raw: bytes, edits: Iterable[Edit]) -> bytes:
    """Apply edits. The encoding, a byte order mark and the line ends stay."""
    encoding = json.detect_encoding(raw).removesuffix("-sig")
    if encoding in ("utf-16", "utf-32"):  # These codecs would drop the mark.
        encoding += "-le" if raw.startswith(b"\xff") else "-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode(encoding := "cp1252")
    body = text.lstrip("\ufeff")
    characters = re.findall(r"(?s)\r\n|.", body)
    for edit in sorted(set(edits), reverse=True):
        characters[edit.start : edit.end] = [edit.text]
    return (text.removesuffix(body) + "".join(characters)).encode(encoding, "replace")


def string_edit(source: SourceText, pointer: str, old: str, new: str) -> Edit | None:
    """Change only that part of a string which differs, so quotes and escapes stay."""
    head = _shared_length(old, new)
    end = len(old) - _shared_length(old[head:][::-1], new[head:][::-1])
    parts = (old[:head], old[head:end], old[end:])
    pattern = re.compile("{}({}){}".format(*map(_as_written, parts)))
    found = pattern.search(source.text, *source.span(pointer))
    return found and Edit(*found.span(1), new[head : len(new) - len(old) + end])


def _shared_length(one: str, other: str) -> int:
    return sum(takewhile(bool, map(str.__eq__, one, other)))


def _as_written(text: str) -> str:
    """A pattern for a text with any escapes, and with YAML's continued lines."""
    forms = (rf"\\?{re.escape(c)}|\\[xuU]0*(?i:{ord(c):x})" for c in text)
    return "".join(rf"(?:\\\n\s*)?(?:{form})" for form in forms)
