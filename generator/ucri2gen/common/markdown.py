"""Escapes a schema's text for Markdown, so that it is never read as markup."""

import re

from .terminal import plain, visible_json

WORD_BULLET = re.compile(r"^([ \t]*)[\uf0b7\uf0a7\uf0d8\uf076][ \t\xa0]+", re.MULTILINE)
"""Word's bullets are private-use characters, which only its symbol fonts have."""

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "~": "&#126;", "|": "&#124;"}
# GitHub finds formulas and mentions after it has resolved escapes and entities.
_ENTITIES |= {"$": "<span>$</span>", "@": "<span>@</span>"}
_SPECIAL = re.compile(
    r"""[&<>~|$@\\`*\[\]\#{]
    | (?<![^\W_])_ | _(?![^\W_])  # An underscore inside a word is no emphasis.
    | ^[-+=:] | (?<=^[0-9])[.)] | (?<=^[0-9]{2})[.)] | (?<=[0-9]{3})[.)](?=\s|$)
    | :(?=[a-z0-9_+-]+:)(?<![0-9]:)  # :smile:
    """,
    re.VERBOSE,
)


def text(raw: str) -> str:
    """Escape text for a paragraph or a table cell. Line breaks are kept."""
    raw = WORD_BULLET.sub("• ", raw)
    lines = (" ".join(line.split()) for line in raw.strip().splitlines())
    return "<br>".join(map(escaped, lines))


def escaped(line: str) -> str:
    """Escape a line or a part of one. Its spaces are kept."""
    return _SPECIAL.sub(_escape, plain(line))


def heading(raw: str) -> str:
    return text(" ".join(raw.split()))


def code(raw: str) -> str:
    """Format inline code that is also safe in a table cell."""
    raw = plain(raw)
    if "|" in raw or not raw.strip():
        # Renderers disagree on a `|` in a code span in a table, but agree on HTML.
        inner = "".join(c if c.isalnum() else f"&#{ord(c)};" for c in raw)
        return f"<code>{inner}</code>"
    ticks = "`" * (_longest_run(raw) + 1)
    pad = " " if raw[0] in "` " or raw[-1] in "` " else ""
    return f"{ticks}{pad}{raw}{pad}{ticks}"


def block(raw: str, language: str) -> str:
    lines = (plain(line.expandtabs(4)) for line in raw.rstrip().split("\n"))
    return _fenced("\n".join(lines), language)


def json_block(value: object) -> str:
    return _fenced(visible_json(value, indent=2), "json")


def _fenced(body: str, language: str) -> str:
    fence = "`" * max(3, _longest_run(body) + 1)
    return f"{fence}{language}\n{body}\n{fence}"


def _escape(found: re.Match[str]) -> str:
    char = found[0]
    return _ENTITIES.get(char) or (f"&#{ord(char)};" if char in "=:" else f"\\{char}")


def _longest_run(raw: str) -> int:
    return max(map(len, re.findall("`+", raw)), default=0)
