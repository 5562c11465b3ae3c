"""Reads the text before a document's contents as its cover."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ..markdown import outline
from ..markdown.print_marks import PAGE_BREAK
from ..markdown.syntax import plain_text

_COMMENT = re.compile("<!--.*?-->", re.DOTALL)
_WRAPPER = re.compile(
    r"</?(?:b|big|center|div|font|h[1-6]|p|section|span|strong)(?:\s[^<>]*)?/?>",
    re.IGNORECASE,
)
_LINE_END = re.compile(r"<br\s*/?>|</(?:div|h[1-6]|p)>", re.IGNORECASE)
_BOLD = re.compile(r"(\*\*|__)((?:(?!\1).)+)\1", re.DOTALL)
_PICTURE = re.compile(r"!\[[^\]]*\]\([^)]*\)")
_LONGEST_CAPTION = 60


@dataclass(frozen=True)
class Cover:
    """All texts are Markdown."""

    title: list[str]
    """The title and its subtitles. Empty if the text does not begin with one."""
    rest: str
    caption: str
    """What the author has written above the table of contents."""


def read_cover(text: str, *, has_contents: bool) -> Cover:
    blocks = [block for block in _blocks(text) if not is_empty(block)]
    texts = (b for b in blocks if b != PAGE_BREAK and not _PICTURE.fullmatch(b))
    first = next(texts, "")
    if title := _display_lines(first):
        blocks.remove(first)
    last = _display_lines(blocks[-1]) if blocks and has_contents else []
    caption = ""
    is_short = len(last) == 1 and len(plain_text(last[0])) <= _LONGEST_CAPTION
    # On the title's own page, bold text is more likely a version or a date.
    if is_short and (PAGE_BREAK in blocks[-2:] or blocks[-1].startswith("#")):
        caption = last[0]
        blocks.pop()
    while blocks[-1:] == [PAGE_BREAK]:
        blocks.pop()
    return Cover(title, "\n\n".join(blocks), caption)


def is_empty(text: str) -> bool:
    """Whether a text has only comments and layout tags, and no page break."""
    shown = _WRAPPER.sub("", _COMMENT.sub("", text))
    return PAGE_BREAK not in text and not shown.strip()


def _blocks(text: str) -> Iterator[str]:
    lines = text.split("\n")
    # The lines between two blocks may define a footnote.
    cuts = {line for span in outline.block_spans(text) for line in span}
    for start, end in pairwise(sorted({0, *cuts, len(lines)})):
        yield "\n".join(lines[start:end]).strip("\n")


def _display_lines(block: str) -> list[str]:
    """Return the lines of a title: a heading, or a block in bold or layout tags."""
    block = _COMMENT.sub("", block).strip("\n ")
    if heading := re.fullmatch("#+ (.*)", block):
        block = heading[1]
    elif bold := _BOLD.fullmatch(block):
        block = bold[2]
    elif not (_WRAPPER.match(block) and block.endswith(">")):
        return []
    lines = (_WRAPPER.sub("", line).split() for line in _LINE_END.split(block))
    return [" ".join(words) for words in lines if words]
