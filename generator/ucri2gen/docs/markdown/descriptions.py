"""Rewrites the Markdown of a description, keeping only what is safe in every format.

HTML, images and links to anything but a web or mail address stay text.
"""

import re
from collections.abc import Iterator
from functools import cache
from html import escape
from textwrap import indent

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from ...common import markdown

# Unlike `*` and `[`, a tag means the same whatever stands beside it.
_TAGS = {"strong": "b", "em": "i"}
_LISTS = ("bullet_list", "ordered_list")
_CODE = ("fence", "code_block")
_MAX_NESTING = 20


def as_blocks(raw: str) -> str:
    """Rewrite a description for a place of its own, with real lists and code blocks."""
    tree = _parse(raw)
    return _blocks(tree, "\n\n") if tree else markdown.text(raw)


def as_line(raw: str) -> str:
    """Rewrite a description as one line, which also fits into a table cell."""
    tree = _parse(raw)
    return "<br>".join(_lines(tree)) if tree else markdown.text(raw)


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return bool(re.match("(?i)https?://|mailto:", url))


@cache
def _parser() -> MarkdownIt:
    options = {"html": False, "maxNesting": 2 * _MAX_NESTING}
    return _Parser("commonmark", options).enable("table")


def _parse(raw: str) -> SyntaxTreeNode | None:
    """Returns `None` for text that nests so deeply that the parser may drop some."""
    tokens = _parser().parse(markdown.WORD_BULLET.sub(r"\1- ", raw))
    inner = (each for token in tokens for each in token.children or ())
    if any(token.level > _MAX_NESTING for token in (*tokens, *inner)):
        return None
    return SyntaxTreeNode(tokens)


def _blocks(parent: SyntaxTreeNode, gap: str) -> str:
    return gap.join(filter(None, map(_block, parent.children)))


def _block(node: SyntaxTreeNode) -> str:
    if node.type in _CODE:
        language = re.match(r"[a-z0-9]*", node.info.strip())
        return markdown.block(node.content, language[0] if language else "")
    if node.type == "blockquote":
        return indent(_blocks(node, "\n\n"), "> ", lambda _: True)
    if node.type == "table":
        head, *body = _rows(node)
        rows = [head, ["---"] * len(head), *body]
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)
    if node.type in _LISTS:
        items = []
        # With our templates' marker, the list would join one that follows it.
        for marker, item in _items(node, node.markup.replace("-", "*")):
            is_tight = all(p.hidden for p in item.children if p.type == "paragraph")
            text = indent(
                _blocks(item, "\n" if is_tight else "\n\n"), " " * len(marker)
            )
            items.append(marker + text.lstrip(" "))
        return "\n".join(items)
    return "<br>".join(_lines(node))


def _lines(node: SyntaxTreeNode) -> Iterator[str]:
    if node.type in ("paragraph", "heading"):
        if text := _inline(node).strip():
            yield text if node.type == "paragraph" else f"<b>{text}</b>"
    elif node.type in _CODE:
        lines = node.content.expandtabs(4).splitlines()
        for line in filter(str.strip, lines):
            margin = len(line) - len(line.lstrip(" "))
            yield "&nbsp;" * 2 * margin + markdown.code(line.strip(" "))
    elif node.type == "table":
        yield from (" &#124; ".join(row) for row in _rows(node))
    elif node.type in _LISTS:
        for marker, item in _items(node, "•" if node.type == "bullet_list" else "\\."):
            first, *rest = list(_lines(item)) or [""]
            yield marker + first
            yield from (f"&emsp;{line}" for line in rest)
    else:
        yield from (line for child in node.children for line in _lines(child))


def _items(node: SyntaxTreeNode, sign: str) -> Iterator[tuple[str, SyntaxTreeNode]]:
    for number, item in enumerate(node.children, int(node.attrs.get("start", 1))):
        yield f"{number if node.type == 'ordered_list' else ''}{sign} ", item


def _rows(table: SyntaxTreeNode) -> list[list[str]]:
    rows = (row for part in table.children for row in part.children)
    return [list(map(_inline, row.children)) for row in rows]


def _inline(node: SyntaxTreeNode) -> str:
    inner = "".join(map(_inline, node.children))
    match node.type:
        case "text" | "text_special":
            return markdown.escaped(re.sub(r"\s+", " ", node.content))
        case "code_inline":
            return markdown.code(node.content)
        case "softbreak":
            return " "
        case "hardbreak":
            return "<br>"
        case "strong" | "em":
            return f"<{_TAGS[node.type]}>{inner}</{_TAGS[node.type]}>"
        case "link":
            return f'<a href="{_address(node)}">{inner}</a>'
        case "image":
            return markdown.text(f"![{node.content}]({node.attrs['src']})")
    return inner


def _address(link: SyntaxTreeNode) -> str:
    scheme, _, rest = str(link.attrs["href"]).partition(":")
    return escape(f"{scheme.lower()}:{rest}")
