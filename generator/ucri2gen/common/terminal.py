"""Formats text for a terminal. A schema's text must not send control sequences."""

import json
import textwrap
from dataclasses import dataclass

from .unicode import escape, is_printable

_CODES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33}


def plain(text: str) -> str:
    """Escape line breaks and all other unprintable characters."""
    if is_printable(text):
        return text
    return "".join(char if is_printable(char) else escape(char) for char in text)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


@dataclass(frozen=True)
class Terminal:
    width: int = 100
    colour: bool = False

    def line(self, text: str, indent: int = 0, style: str = "") -> str:
        """Wrap text to the terminal's width, with a hanging indent."""
        lines = textwrap.wrap(
            plain(text),
            self.width,
            initial_indent=" " * indent,
            subsequent_indent=" " * (indent + 2) if indent else "",
            break_long_words=False,
            break_on_hyphens=False,
        )
        return self.styled("\n".join(lines), style)

    def json(self, value: object, indent: int) -> str:
        """Write JSON on one line, so that it can be copied."""
        return " " * indent + visible_json(value)

    def styled(self, text: str, style: str) -> str:
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if style and self.colour else text


def visible_json(value: object, indent: int | None = None) -> str:
    """Write JSON in which umlauts stay, and invisible characters are escaped."""
    text = json.dumps(value, indent=indent, ensure_ascii=False)
    if is_printable(text.replace("\n", "")):
        return text
    return "".join(
        c if is_printable(c) or c == "\n" else json.dumps(c)[1:-1] for c in text
    )
