"""Computes the anchor that GitHub gives a heading."""

from regress import Regex

from .syntax import parser

# Python's `\w` differs: it has `²` and lacks combining marks.
_KEPT = Regex(r"[\p{Alphabetic}\p{M}\p{Nd}\p{Pc} \-]", "u")


def github_slug(heading: str) -> str:
    """Return the anchor of a heading in Markdown, made from its visible text."""
    (inline,) = parser().parseInline(heading)
    parts = (t for t in inline.children or () if t.type in ("text", "code_inline"))
    text = "".join(part.content for part in parts).lower()
    kept = (char for char in text if char.isprintable() and _KEPT.find(char))
    return "".join(kept).replace(" ", "-")
