"""Rewrites GitHub's Markdown for zensical, which has a different dialect.

Only headings stay Markdown, for the navigation. All else is handed over as HTML.
"""

import re
from collections.abc import Sequence
from functools import cache
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.common.utils import escapeHtml
from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import JsonLexer, PythonLexer, TextLexer

from ...common.unicode import is_printable
from ..markdown.dialect import new_parser
from ..markdown.syntax import (
    ANCHOR,
    IGNORED,
    LINK,
    SIMPLE_TAG,
    HeadingLevels,
    columns_of,
    parser,
)

_LONG_NAME = re.compile("[A-Za-z0-9]{18,}")
_FOOTNOTE_MARK = re.compile('<sup class="footnote-ref">.*?</sup>')
_LONG_PATH = 30
_LEXERS = {"json": JsonLexer, "python": PythonLexer}


def for_zensical(markdown: str) -> str:
    blocks = []
    nesting, has_title = HeadingLevels(), False
    for node in SyntaxTreeNode(parser().parse(markdown)).children:
        if node.type == "table":
            _label_cells(node)
        if node.type != "heading":
            blocks.append(_html(node.to_tokens()).strip())
            continue
        inner = _html(node.children[0].to_tokens())
        anchor = ANCHOR.search(inner)
        text = re.sub(r"&#?\w+;|<[^>]*>|(.)", _as_entity, _FOOTNOTE_MARK.sub("", inner))
        text += "".join(_FOOTNOTE_MARK.findall(inner))
        # A page has one title, and all else goes below it.
        level = min(nesting.level(node.tag) + 1, 6) if has_title else 1
        mark = f" {{#{anchor[1]}}}" if anchor else ""
        blocks.append(f"{'#' * level} {text}{mark}")
        has_title = True
    return "\n\n".join(filter(None, blocks)) + "\n"


def _label_cells(table: SyntaxTreeNode) -> None:
    """On a phone, a row becomes a card whose lines need their column's name."""
    titles: dict[int, str] = {}
    for part in table.children:
        for cell in (cell for row in part.children for cell in row.children):
            columns = columns_of(cell)
            if part.type == "thead":
                texts = (n for n in cell.walk() if n.type in ("text", "code_inline"))
                titles |= dict.fromkeys(columns, "".join(n.content for n in texts))
            elif columns[0] in titles:
                cell.attrs["data-label"] = titles[columns[0]]


def _as_entity(found: re.Match[str]) -> str:
    if found[1] is None:
        return "" if found[0].startswith("<") else found[0]
    is_plain = (found[1].isalnum() and is_printable(found[1])) or found[1] in " ,-()/"
    return found[1] if is_plain else f"&#{ord(found[1])};"


class _Renderer(RendererHTML):
    def html_inline(self, tokens: Sequence[Token], idx: int, *_: Any) -> str:
        tag = tokens[idx].content
        if any(known.fullmatch(tag) for known in (SIMPLE_TAG, ANCHOR, LINK)):
            return tag.replace("<a name=", "<a id=").replace("<br>", " <br>")
        return escape(IGNORED.sub("", tag))

    def html_block(self, tokens: Sequence[Token], idx: int, *_: Any) -> str:
        rest = IGNORED.sub("", tokens[idx].content).strip()
        return rest and f"<p>{_html(parser().parseInline(rest))}</p>"

    def text(self, tokens: Sequence[Token], idx: int, *_: Any) -> str:
        """Let a long type name in a link wrap, so that it keeps its column narrow."""
        text = tokens[idx].content
        is_label = idx > 0 and tokens[idx - 1].type == "link_open"
        if is_label and _LONG_NAME.fullmatch(text):
            return re.sub("(?<=[a-z])(?=[A-Z])", "<wbr>", text)
        return escapeHtml(text)

    def code_inline(self, tokens: Sequence[Token], idx: int, *_: Any) -> str:
        code = escape(tokens[idx].content)
        if len(code) > _LONG_PATH:
            code = code.replace(".", ".<wbr>")
        return f"<code>{code}</code>"

    def fence(self, tokens: Sequence[Token], idx: int, *_: Any) -> str:
        lexer = _LEXERS.get(tokens[idx].info.strip(), TextLexer)()
        html: str = highlight(tokens[idx].content, lexer, HtmlFormatter(wrapcode=True))
        return html.replace("<div ", "<div data-search-exclude ", 1)


@cache
def _printer() -> MarkdownIt:
    printer = new_parser(_Renderer)
    printer.add_render_rule("footnote_caption", _footnote_number)
    return printer


def _footnote_number(_: object, tokens: Sequence[Token], idx: int, *__: Any) -> str:
    return str(tokens[idx].meta["id"] + 1)


def _html(tokens: Sequence[Token]) -> str:
    html: str = _printer().renderer.render(tokens, _printer().options, {})
    return html
