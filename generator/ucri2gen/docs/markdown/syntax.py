"""Parses Markdown as GitHub does, as the input for the PDF and the site."""

import re
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from .dialect import new_parser
from .html_tables import html_tables

ANCHOR = re.compile(r'<a (?:id|name)="([^"<>&]+)">')
SIMPLE_TAG = re.compile(
    r"<(/?)(b|strong|i|em|code|span|sub|sup|a|br) ?/?>", re.IGNORECASE
)
LINK = re.compile(r'<a href="((?:#|https?://|mailto:)[^"<>]*)">')
"""`ANCHOR`, `SIMPLE_TAG` and `LINK` match the only HTML that is rendered."""
IGNORED = re.compile(
    r"<!--.*?-->|</?(?:center|details|div|p|section|summary)\b[^>]*>", re.DOTALL
)
"""These comments and tags are dropped. Any other HTML is shown as text."""


@cache
def parser() -> MarkdownIt:
    """Link references are already inlined, so what looks like one is text."""
    as_on_github = new_parser().disable("reference")
    as_on_github.core.ruler.before("inline", "html_tables", html_tables)
    return as_on_github


def plain_text(inline: str) -> str:
    """Return the visible text of a line of Markdown."""
    (line,) = parser().parseInline(inline)
    known = (SIMPLE_TAG, ANCHOR, LINK, IGNORED)
    return "".join(
        token.content
        for token in line.children or ()
        if token.type != "html_inline"
        or not any(tag.fullmatch(token.content) for tag in known)
    )


def columns_of(cell: SyntaxTreeNode) -> range:
    """Return the columns that a table's cell covers."""
    assert cell.parent is not None
    first = cell.meta.get("column", cell.parent.children.index(cell))
    return range(first, first + int(cell.attrs.get("colspan", 1)))


class HeadingLevels:
    """Closes the gaps between heading levels, which would number a chapter 3.0.1."""

    def __init__(self) -> None:
        self._open: list[int] = []

    def level(self, tag: str) -> int:
        written = int(tag[1])
        self._open = [*(level for level in self._open if level < written), written]
        return len(self._open)
