"""Finds the links and images of hand-written Markdown, and rewrites them in place."""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate
from typing import Any

from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.footnote.index import footnote_ref

from ...common import markdown
from .dialect import new_parser

_HTML = re.compile(
    r"(?P<directive><!--\s*(?:toc|tocstop|page-break|include\s[^>]*?)\s*-->)|<!--.*?-->"
    r"|<(?P<tag>img|a)\s[^>]*>",
    re.DOTALL | re.IGNORECASE,
)
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_Rule = Callable[[StateInline, bool], bool]


@dataclass(frozen=True)
class Link:
    target: str
    is_image: bool
    line: int
    as_html: bool = False


@dataclass(frozen=True)
class FootnoteMark:
    """The place of a `[^label]`. As on GitHub, labels are case-insensitive."""

    label: str
    start: int
    end: int
    defines: bool


Rewrite = Callable[[Link], tuple[str, str]]
"""Returns the texts to put before and after a link's label."""

_Edit = tuple[int, int, str]


def rewrite_links(text: str, rewrite: Rewrite) -> str:
    """Rewrite each link. References are inlined, as they are local to their file.

    Directives get a block of their own, wherever they stand.
    """
    found: dict[str, Any] = {"references": {}}
    tokens = _parser().parse(text, found)
    starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    edits: list[_Edit] = []
    for reference in found["references"].values():
        first, end = reference["map"]
        edits.append((starts[first], starts[end] - 1, "\n" * (end - first - 1)))
    cursor = 0
    for token in tokens:
        line = token.map[0] if token.map else 0
        inner = list(_edits(token, line + 1, rewrite))
        place = inner and _source_pattern(token).search(text, max(cursor, starts[line]))
        if place:
            new = _applied(token.content, inner)
            new = new.replace("|", r"\|") if r"\|" in place[0] else new
            edits.append((*place.span(), new))
            cursor = place.end() - 1
    return _applied(text, edits)


def footnote_marks(text: str) -> list[FootnoteMark]:
    if "[^" not in text:
        return []
    starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    marks, cursor = [], 0
    for token in _parser().parse(text):
        cursor = max(cursor, starts[token.map[0]] if token.map else 0)
        spans = []
        if token.type == "footnote_reference_open":
            spans.append((token, text.index(f"[^{token.meta['label']}]:", cursor)))
        elif "[^" in token.content and (
            place := _source_pattern(token).search(text, cursor)
        ):
            written = [
                place.start() + m.start() for m in re.finditer(r"\[\^", place[0])
            ]
            for child in (c for c in token.children or () if c.type == "footnote_ref"):
                earlier = token.content.count("[^", 0, child.meta["span"][0])
                spans.append((child, written[earlier]))
            cursor = place.end()
        for own, start in spans:
            label = own.meta["label"]
            end = start + len(f"[^{label}]")
            marks.append(FootnoteMark(label.lower(), start, end, own is token))
            cursor = max(cursor, end)
    return marks


def attributes_of(tag: str) -> dict[str, str]:
    values = _ATTRIBUTE.findall(tag)
    return {key.lower(): html.unescape("".join(value)) for key, *value in values}


def _source_pattern(token: Token) -> re.Pattern[str]:
    """Match a token's source, with the indents, `>` and escapes that parsing drops."""
    pattern = re.escape(token.content).replace("\\\n", "[ \t]*\n[ \t>]*")
    return re.compile(pattern.replace(r"\|", r"\\?\|"))


def _edits(token: Token, line: int, rewrite: Rewrite) -> Iterator[_Edit]:
    text = token.content
    if token.type == "html_block":
        yield from _in_html(text, 0, line, rewrite, margin="\n\n")
    for child in token.children or ():
        if "span" not in child.meta:
            continue
        start, label_end, end = child.meta["span"]
        own_line = line + text.count("\n", 0, start)
        if child.type == "html_inline":
            yield from _in_html(child.content, start, own_line, rewrite, margin="")
        elif child.type != "footnote_ref":
            is_image = child.type == "image"
            target = str(child.attrs["src" if is_image else "href"])
            before, after = rewrite(Link(target, is_image, own_line))
            yield start, start + len("![" if is_image else "["), before
            yield label_end, end, after


def _in_html(
    text: str, offset: int, line: int, rewrite: Rewrite, margin: str
) -> Iterator[_Edit]:
    for found in _HTML.finditer(text):
        attributes = attributes_of(found[0])
        own_line = line + text.count("\n", 0, found.start())
        if found["directive"] and not (margin and found[0] == text.strip()):
            new = f"\n\n{found[0]}\n\n"
        elif found["tag"] and "src" in attributes:
            before, after = rewrite(Link(attributes["src"], True, own_line))
            label = markdown.heading(attributes.get("alt", ""))
            new = margin + before + label + after + margin
        elif found["tag"] and "href" in attributes:
            new = rewrite(Link(attributes["href"], False, own_line, as_html=True))[0]
        else:
            continue
        yield offset + found.start(), offset + found.end(), new


def _applied(text: str, edits: list[_Edit]) -> str:
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


@cache
def _parser() -> MarkdownIt:
    """Build a parser whose tokens record their offsets within their paragraph."""

    def placed(rule: _Rule, kind: str) -> _Rule:
        def run(state: StateInline, silent: bool) -> bool:
            start, count = state.pos, len(state.tokens)
            if not rule(state, silent):
                return False
            if not silent:
                label_end, bracket = 0, start + 1 if kind == "image" else start
                if kind in ("link_open", "image"):
                    label_end = state.md.helpers.parseLinkLabel(state, bracket)
                token = next(t for t in state.tokens[count:] if t.type == kind)
                token.meta["span"] = (start, label_end, state.pos)
            return True

        return run

    parser = new_parser().disable("footnote_tail")  # It would move the definitions.
    kinds = {"link": "link_open", "image": "image", "html_inline": "html_inline"}
    for name, kind in kinds.items():
        parser.inline.ruler.at(name, placed(getattr(rules_inline, name), kind))
    any_mark = partial(footnote_ref, always_match=True)
    parser.inline.ruler.at("footnote_ref", placed(any_mark, "footnote_ref"))
    return parser
