"""Prints Markdown as Typst. Text goes into string literals, so it is never code."""

import re
from collections.abc import Sequence
from html import unescape
from urllib.parse import unquote

from markdown_it.tree import SyntaxTreeNode

from ..markdown.print_marks import PAGE_BREAK
from ..markdown.syntax import (
    ANCHOR,
    IGNORED,
    LINK,
    SIMPLE_TAG,
    HeadingLevels,
    columns_of,
    parser,
)

_CALLS = {
    "strong": "strong",
    "b": "strong",
    "em": "emph",
    "i": "emph",
    "s": "strike",
    "sub": "sub",
    "sup": "super",
    "code": "mono",
}
_LONGEST_WORD = 30
_LINE_OF_TABLE = 124  # Characters of a table's body text across the page.


def string(text: str) -> str:
    escaped = (
        char if char.isprintable() and char not in '"\\' else f"\\u{{{ord(char):x}}}"
        for char in text.encode("utf-8", "backslashreplace").decode()
    )
    return f'"{"".join(escaped)}"'


def to_typst(markdown: str) -> tuple[str, str]:
    """Return the title, which is the first heading, and the body."""
    printer = _Printer(set(ANCHOR.findall(markdown)))
    tree = SyntaxTreeNode(parser().parse(markdown))
    printer.notes = {n.meta["id"]: n for n in tree.walk() if n.type == "footnote"}
    body = printer.blocks(tree.children)
    return printer.title or "", body


class _Printer:
    def __init__(self, anchors: set[str]) -> None:
        self.anchors = anchors
        self.placed: set[str] = set()
        self.title: str | None = None
        self.nesting = HeadingLevels()
        self.notes: dict[int, SyntaxTreeNode] = {}
        """The footnotes that are not yet printed."""

    def blocks(self, nodes: Sequence[SyntaxTreeNode]) -> str:
        return "\n\n".join(filter(None, map(self.block, nodes)))

    def block(self, node: SyntaxTreeNode) -> str:
        match node.type:
            case "heading":
                return self.heading(node)
            case "paragraph" if _keeps_with_next(node):
                return f"#block(sticky: true)[{self.inline(node.children[0].children)}]"
            case "paragraph":
                return self.inline(node.children[0].children)
            case "bullet_list" | "ordered_list":
                items = self.items(node)
                if node.type == "bullet_list":
                    return f"#list({items})"
                return f"#enum(start: {int(node.attrs.get('start', 1))}, {items})"
            case "blockquote":
                return f"#quote(block: true)[{self.blocks(node.children)}]"
            case "fence" | "code_block":
                language = string(node.info.strip().partition(" ")[0])
                code = string(node.content.rstrip())
                return f"#raw({code}, block: true, lang: {language})"
            case "table":
                return self.table(node)
            case "footnote_block" | "footnote_anchor":
                return ""
            case "hr":
                return "#line(length: 100%, stroke: 0.4pt + luma(190))"
            case "html_block" if node.content.strip() == "<!-- toc -->":
                return "#contents"
            case "html_block" if node.content.strip() == PAGE_BREAK and not node.level:
                return "#pagebreak(weak: true)"
        rest = IGNORED.sub("", node.content).strip()
        if not rest:
            return ""
        (paragraph,) = SyntaxTreeNode(parser().parseInline(rest)).children
        return self.inline(paragraph.children)

    def items(self, node: SyntaxTreeNode) -> str:
        """Return a list's arguments. A tight list has no gap above a nested list."""
        parts = (part for item in node.children for part in item.children)
        is_tight = all(part.hidden for part in parts if part.type == "paragraph")
        gap = "\n" if is_tight else "\n\n"
        items = (gap.join(map(self.block, item.children)) for item in node.children)
        return f"tight: {str(is_tight).lower()}, " + "".join(f"[{i}], " for i in items)

    def heading(self, node: SyntaxTreeNode) -> str:
        """Put anchors outside the heading, which the table of contents repeats."""
        parts = node.children[0].children
        tags = (part for part in parts if part.type == "html_inline")
        anchors = [tag for tag in tags if ANCHOR.match(tag.content)]
        notes = self.inline([n for n in node.walk() if n.type == "footnote_ref"])
        body = self.inline([part for part in parts if part not in anchors])
        marks = self.inline(anchors) + (notes and f"#place(hide[{notes}]);")
        if self.title is None:
            self.title = _plain(node)
            return f"{marks}#cover[{body}]"
        if node.level:  # A heading within a list or a quotation begins no chapter.
            return f"{marks}#strong[{body}]"
        heading = f"#heading(level: {self.nesting.level(node.tag)})[{body}]"
        return f"#block(sticky: true, spacing: 0pt)[{marks}]\n{heading}"

    def table(self, node: SyntaxTreeNode) -> str:
        rows = [row.children for part in node.children for row in part.children]
        lines = ["".join(map(self.cell, row)) for row in rows]
        cells = [(columns_of(cell), _plain(cell)) for row in rows for cell in row]
        texts: list[list[str]] = [[] for _ in range(max(c.stop for c, _ in cells))]
        for columns, text in cells:
            for column in columns:
                texts[column].append(text[: len(text) // len(columns)])
        count = (
            len(node.children[0].children) if node.children[0].type == "thead" else 0
        )
        # The template styles the first row as a header, so add one without height.
        blank = f"table.cell(colspan: {len(texts)}, inset: 0pt)[]"
        head, body = "".join(lines[:count]) or blank, lines[count:]
        widths = "".join(f"{width:.1f}fr, " for width in _column_widths(texts))
        start = f"#table(columns: ({widths}), table.header({head}),"
        return "\n".join([start, *body, ")"])

    def cell(self, node: SyntaxTreeNode) -> str:
        """Keep a row on one page, unless it could be taller than a page."""
        body = f"[{self.inline(node.children[0].children)}], "
        is_tall = len(_plain(node)) > 600 or body.count("#linebreak") > 20
        side = str(node.attrs.get("style", "")).partition(":")[2]
        options = ["breakable: true"] if is_tall else []
        spans = (name for name in ("colspan", "rowspan") if name in node.attrs)
        options += (f"{name}: {int(node.attrs[name])}" for name in spans)
        if node.type == "th" and node.parent and not _is_first_row(node.parent):
            body = f"[#strong{body.removesuffix(', ')}], "
        if side:
            options.append(f"align: {side}")
        return f"table.cell({', '.join(options)}){body}" if options else body

    def inline(self, nodes: Sequence[SyntaxTreeNode]) -> str:
        out: list[str] = []
        opened: list[str] = []  # The tags whose brackets are open.
        for node in nodes:
            html = node.content if node.type == "html_inline" else ""
            tag = SIMPLE_TAG.fullmatch(html)
            name = tag[2].lower() if tag else ""
            if link := LINK.fullmatch(html):
                out.append(f"{self.link(unescape(link[1]))}[")
                opened.append("a")
            elif node.type == "text" and out[-1:] == ["#linebreak();"]:
                out.append(_breakable(node.content.lstrip(" ")))
            elif tag is None:
                out.append(self.piece(node))
            elif name == "br":
                out.append("#linebreak();")
            elif name in _CALLS and not tag[1]:
                out.append(f"#{_CALLS[name]}[")
                opened.append(name)
            elif tag[1] and opened[-1:] == [name]:
                out.append("];")
                opened.pop()
        return "".join(out) + "];" * len(opened)

    def link(self, target: str) -> str:
        """Return the Typst call that makes a link of the label after it."""
        if target.startswith("#") and unquote(target[1:]) in self.anchors:
            return f"#link(label({string(unquote(target[1:]))}))"
        is_remote = re.match(r"(?i)https?://|mailto:", target)
        return f"#link({string(target)})" if is_remote else "#"

    def footnote(self, number: int) -> str:
        """Print a footnote at its first mark. Later marks refer to that one."""
        label = f"label({string(f'<footnote {number}>')})"
        if note := self.notes.pop(number, None):
            return f"#footnote[{self.blocks(note.children)}]#{label};"
        return f"#footnote({label});"

    def piece(self, node: SyntaxTreeNode) -> str:
        match node.type:
            case "softbreak":
                return " "
            case "hardbreak":
                return "#linebreak();"
            case "footnote_ref":
                return self.footnote(node.meta["id"])
            case "footnote_anchor":
                return ""
            case "code_inline":
                return f"#mono[{_breakable(node.content)}];"
            case "strong" | "em" | "s":
                return f"#{_CALLS[node.type]}[{self.inline(node.children)}];"
            case "link":
                call = self.link(str(node.attrs["href"]))
                return f"{call}[{self.inline(node.children)}];"
            case "image":
                file = string(unquote(str(node.attrs["src"])))
                is_alone = node.parent is not None and len(node.parent.children) == 1
                call = "picture" if is_alone else "small-picture"
                return f"#{call}({file}, {string(_plain(node))});"
            case "html_inline" if anchor := ANCHOR.fullmatch(node.content):
                is_new = anchor[1] not in self.placed
                self.placed.add(anchor[1])
                return f"#anchor({string(anchor[1])});" if is_new else ""
            case "html_inline" if IGNORED.fullmatch(node.content):
                return ""
        return _breakable(node.content)


def _keeps_with_next(paragraph: SyntaxTreeNode) -> bool:
    """Whether a paragraph belongs on one page with what follows, like a heading."""
    parts = [p.type for p in paragraph.children[0].children if p.content or p.children]
    is_lead = parts == ["strong"] or _plain(paragraph).endswith(":")
    if following := paragraph.next_sibling:  # It may explain the picture below it.
        kinds = [node.type for node in following.walk()]
        is_lead |= kinds[:3] == ["paragraph", "inline", "image"]
    return is_lead and "image" not in parts and not paragraph.level


def _is_first_row(row: SyntaxTreeNode) -> bool:
    return bool(row.parent and row.parent.type == "thead" and not row.previous_sibling)


def _pieces(text: str) -> list[str]:
    """Split words that are too long for a column, if possible after a separator."""
    pieces = [""]
    for word in re.split(r"(\s+)", text):
        parts = [word]
        if len(word) > _LONGEST_WORD:
            parts = re.findall(rf"[^./_-]{{0,{_LONGEST_WORD - 1}}}.", word)
        if len(word) > _LONGEST_WORD / 2 and re.fullmatch("(?:[A-Z][a-z]+)+", word):
            parts = re.findall("[A-Z][a-z]+", word)
        first, *rest = parts
        pieces[-1] += first
        pieces += rest
    return pieces


def _breakable(text: str) -> str:
    """Join the pieces with empty boxes, at which a line can break invisibly."""
    return "#box();".join(map(_literal, _pieces(text)))


def _literal(text: str) -> str:
    """Put the start of a path such as `/send` in a box, so that it stays whole."""
    parts = enumerate(re.split(r"(?<!\S)(/\w+)", text))
    return "".join(
        f"#box({string(part)});" if index % 2 else f"#{string(part)};"
        for index, part in parts
    )


def _plain(node: SyntaxTreeNode) -> str:
    if node.type == "html_inline":
        return " " if "br" in node.content else ""
    return "".join(map(_plain, node.children)) if node.children else node.content


def _column_widths(columns: list[list[str]]) -> list[float]:
    """Fit each column to its longest word, and share the rest by amount of text."""
    least, wanted = [], []
    for column in columns:
        words = (w for text in column for piece in _pieces(text) for w in piece.split())
        lengths = [len(text) for text in column]
        least.append(1.1 * max(map(len, words), default=0) + 3)
        filled = sum(map(bool, lengths)) / len(lengths)
        amount = sum(lengths) / len(lengths) + filled * max(lengths) / 3
        wanted.append(max(0.0, amount - least[-1] / 2))
    spare = max(0.0, _LINE_OF_TABLE - sum(least)) / (sum(wanted) or 1)
    return [own + spare * more for own, more in zip(least, wanted, strict=True)]
