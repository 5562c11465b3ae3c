"""Splits Markdown into the parts that a handbook rewrites, and the rest."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from markdown_it.token import Token

from .dialect import new_parser

_BLOCK_PARSER = new_parser().disable(
    ["inline", "text_join", "table", "footnote_def", "footnote_tail"]
)
_DIRECTIVE = re.compile(
    r"\s*<!--\s*(toc|tocstop|page-break|include)(?:\s+(.*?))?\s*-->\s*"
)


@dataclass(frozen=True)
class Part:
    kind: str
    """`heading`, `code`, `prose`, or the name of a directive."""
    text: str
    line: int
    level: int = 0

    @property
    def is_blank(self) -> bool:
        return self.kind == "prose" and not re.sub("<!--.*?-->", "", self.text).strip()


def parts(text: str) -> Iterator[Part]:
    """Split a text into parts, dropping a table of contents made by another tool."""
    found = list(_parts(text))
    kinds = [part.kind for part in found]
    if "toc" in kinds and "tocstop" in kinds[kinds.index("toc") :]:
        del found[kinds.index("toc") + 1 : kinds.index("tocstop", kinds.index("toc"))]
    return (part for part in found if part.kind != "tocstop")


def block_spans(text: str) -> Iterator[list[int]]:
    """Yield the first line of each outermost block, and the line after it."""
    return (t.map for t in _tokens(text) if t.map and t.level == 0)


def code_lines(text: str) -> Iterator[int]:
    for token in _tokens(text):
        if token.map and token.type in ("fence", "code_block"):
            yield from range(*token.map)


@lru_cache(maxsize=4)  # Each manual is parsed several times in a row.
def _tokens(text: str) -> list[Token]:
    return _BLOCK_PARSER.parse(text)


def _parts(text: str) -> Iterator[Part]:
    lines, done = text.split("\n"), 0
    tokens = _tokens(text)
    for index, token in enumerate(tokens):
        start, end = token.map or (0, 0)
        body = "\n".join(lines[start:end])
        if token.type == "heading_open" and token.level == 0:
            title = " ".join(tokens[index + 1].content.split("\n"))
            part = Part("heading", title, start + 1, int(token.tag[1]))
        elif token.type in ("fence", "code_block"):
            part = Part("code", body, start + 1)
        elif token.type == "html_block" and (found := _DIRECTIVE.fullmatch(body)):
            part = Part(found[1], found[2] or "", start + 1)
        else:
            continue
        if done < start:
            yield Part("prose", "\n".join(lines[done:start]), done + 1)
        yield part
        done = end
    yield Part("prose", "\n".join(lines[done:]), done + 1)
