"""Reads a simple HTML table into the tokens of a Markdown table.

Each cell's `meta` gets its `column`, since cells can span rows and columns.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import unescape

from markdown_it.rules_core import StateCore
from markdown_it.token import Token

from .links import attributes_of

_PARTS = "table|caption|colgroup|col|thead|tbody|tfoot|tr|th|td|p|div|ul|ol|li"
_TAG = rf"""<(?P<end>/?)(?P<tag>{_PARTS})(?:\s(?:"[^"]*"|'[^']*'|[^>])*)?/?>"""
_IN_HTML = re.compile(rf"(?is)<!--.*?-->|{_TAG}|(?P<other></?[a-z][^<>]*>)|[^<]+|<")
_IN_MARKDOWN = re.compile(rf"(?is)(?P<ticks>`+).+?(?P=ticks)|\\.|{_TAG}|.")
_LIST_TAGS = ("ul", "ol", "li", "p")
_MAX_COLSPAN = 50


class _NotSimple(Exception):
    """The table stays HTML, which is shown as text."""


@dataclass
class _Cell:
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    lines: list[str] = field(default_factory=lambda: [""])

    @property
    def markdown(self) -> str:
        return "<br>".join(filter(None, (line.strip(" ") for line in self.lines)))

    def span(self, name: str, most: int) -> int:
        written = self.attributes.get(name, "").strip()
        return (
            min(int(written) or most, most) if re.fullmatch(r"\d{1,9}", written) else 1
        )


def html_tables(state: StateCore) -> None:
    """A core rule of markdown-it, to run before the text of the cells is parsed."""
    tokens, index = state.tokens, 0
    while index < len(tokens):
        token = tokens[index]
        if token.type == "html_block" and re.search(r"(?i)<table[\s>]", token.content):
            try:
                new, count = _Reader().read(tokens[index:])
            except _NotSimple:
                pass
            else:
                tokens[index : index + count] = new
        index += 1


class _Reader:
    def __init__(self) -> None:
        self.rows: list[list[_Cell]] = []
        self.head_rows = 0
        self.caption = _Cell("caption")
        self.cell: _Cell | None = None
        self.numbers: list[int | None] = []
        """For each open list, the number of its last item, or None for bullets."""

    def read(self, tokens: Sequence[Token]) -> tuple[list[Token], int]:
        """Read a table, which blank lines can split into several blocks.

        Returns the new tokens, and how many of the given ones they replace.
        """
        before: str | None = None
        for index, token in enumerate(tokens):
            is_html = token.type != "inline"
            if token.type == "fence" or token.level < tokens[0].level:
                break
            if token.nesting and token.tag not in _LIST_TAGS:
                break
            text = (
                f"<{'/' * (token.nesting < 0)}{token.tag}>"
                if token.nesting
                else token.content
            )
            for found in (_IN_HTML if is_html else _IN_MARKDOWN).finditer(text):
                is_table = (found["tag"] or "").lower() == "table"
                if before is None:
                    before = text[: found.start()] if is_table else None
                elif not is_table:
                    self.add(found, is_html)
                elif found["end"] and token.level == tokens[0].level + (not is_html):
                    rest = _html_block(text[found.end() :])
                    count = index + (1 if is_html else 2)
                    return [*_html_block(before), *self.tokens(), *rest], count
                else:
                    raise _NotSimple
            if before is None:
                break
        raise _NotSimple

    def add(self, found: re.Match[str], is_html: bool) -> None:
        text = re.sub(r"[ \t\r\n]+", " ", found[0])
        if found["tag"]:
            self.add_tag(found["tag"].lower(), bool(found["end"]), attributes_of(text))
        elif text.startswith("<!--"):
            return
        elif self.cell:
            if is_html and not found["other"]:  # As on GitHub, this is not Markdown.
                text = re.sub(
                    r"[\\`*_\[\]<&~\n]", lambda c: f"&#{ord(c[0])};", unescape(text)
                )
            self.cell.lines[-1] += text
        elif text.strip():
            raise _NotSimple

    def add_tag(self, tag: str, is_end: bool, attributes: dict[str, str]) -> None:
        if tag in (*_LIST_TAGS, "div"):
            self.add_break(tag, is_end)
            return
        self.cell = None
        if is_end:
            self.head_rows = len(self.rows) if tag == "thead" else self.head_rows
        elif tag == "caption":
            self.cell = self.caption
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.cell = _Cell(tag, attributes)
            self.rows = self.rows or [[]]
            self.rows[-1].append(self.cell)

    def add_break(self, tag: str, is_end: bool) -> None:
        """Paragraphs and list items become lines of their cell."""
        if self.cell is None:
            return
        marker = ""
        if tag in ("ul", "ol"):
            opened = [*self.numbers, 0 if tag == "ol" else None]
            self.numbers = self.numbers[:-1] if is_end else opened
        elif tag == "li" and not is_end:
            marker = "• "
            if self.numbers and self.numbers[-1] is not None:
                self.numbers[-1] += 1
                marker = f"{self.numbers[-1]}. "
            marker = "&emsp;" * (len(self.numbers) - 1) + marker
        elif not is_end and re.fullmatch(r"(&emsp;)*(•|\d+\.) +", self.cell.lines[-1]):
            return
        self.cell.lines.append(marker)

    def tokens(self) -> list[Token]:
        if not any(self.rows):
            raise _NotSimple
        titles = [all(cell.tag == "th" for cell in row) for row in self.rows]
        count = self.head_rows or (titles.index(False) if False in titles else 1)
        rows = [_within("tr", cells) for cells in self.placed(count)]
        sections = {"thead": rows[:count], "tbody": rows[count:]}
        table = [
            token
            for tag, own in sections.items()
            if own
            for token in _within(tag, [each for row in own for each in row])
        ]
        title = self.caption.markdown
        caption = [_inline(f"<b>{title}</b>")] if title else []
        return [
            *(caption and _within("p", caption, "paragraph")),
            *_within("table", table),
        ]

    def placed(self, head_rows: int) -> Iterator[list[Token]]:
        """Give each cell its column, as browsers do, and fill up short rows."""
        taken: set[tuple[int, int]] = set()
        rows: list[dict[int, list[Token]]] = [{} for _ in self.rows]
        for y, row in enumerate(self.rows):
            x, end = 0, head_rows if y < head_rows else len(rows)
            for cell in row:
                while (x, y) in taken:
                    x += 1
                wide, high = cell.span("colspan", _MAX_COLSPAN), cell.span(
                    "rowspan", end - y
                )
                area = {(x + i, y + j) for i in range(wide) for j in range(high)}
                if area & taken:
                    raise _NotSimple
                taken |= area
                rows[y][x] = _cell_tokens(cell, x, {"colspan": wide, "rowspan": high})
        width = max(x for x, _ in taken) + 1
        for y, cells in enumerate(rows):
            free = (x for x in range(width) if (x, y) not in taken)
            cells |= {x: _cell_tokens(_Cell("td"), x, {}) for x in free}
            yield [token for x in sorted(cells) for token in cells[x]]


def _cell_tokens(cell: _Cell, column: int, spans: dict[str, int]) -> list[Token]:
    tokens = _within(cell.tag, [_inline(cell.markdown)])
    tokens[0].meta["column"] = column
    tokens[0].attrs |= {name: span for name, span in spans.items() if span > 1}
    styles = f"{cell.attributes.get('style')};text-align:{cell.attributes.get('align')}"
    if side := re.search(r"text-align:\s*(left|center|right)", styles.lower()):
        tokens[0].attrs["style"] = f"text-align:{side[1]}"
    return tokens


def _within(tag: str, inner: list[Token], kind: str = "") -> list[Token]:
    kind = kind or tag
    start = Token(f"{kind}_open", tag, 1, block=True)
    return [start, *inner, Token(f"{kind}_close", tag, -1, block=True)]


def _inline(markdown: str) -> Token:
    return Token("inline", "", 0, content=markdown, children=[])


def _html_block(text: str) -> list[Token]:
    return [Token("html_block", "", 0, content=text)] if text.strip() else []
