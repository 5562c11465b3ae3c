"""Literals and docstrings, formatted as black formats them."""

import re
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

from ...common.unicode import escape, is_printable
from ...output.formatting import WIDTH


def literal(value: Any, number: Callable[[float], str] | None = None) -> str:
    """Source for a JSON value, or for a tuple of JSON values.

    `number` writes the floats in it.
    """
    match value:
        case str():
            if value.isascii() and value.isidentifier():  # As most keys are.
                return f'"{value}"'
            quote = "'" if value.count('"') > value.count("'") else '"'
            return quote + _escaped(value).replace(quote, "\\" + quote) + quote
        case float():
            return number(value) if number else repr(value).replace("e+", "e")
        case list():
            return f"[{listing(value, number)}]"
        case tuple():
            return f"({listing(value, number)}{',' if len(value) == 1 else ''})"
        case dict():
            pairs = (
                f"{literal(key)}: {literal(v, number)}" for key, v in value.items()
            )
            return f"{{{', '.join(pairs)}}}"
    return repr(value)


def listing(values: Iterable[Any], number: Callable[[float], str] | None = None) -> str:
    return ", ".join([literal(value, number) for value in values])


def docstring(paragraphs: Iterable[str], indent: int = 0) -> str:
    """A docstring whose lines after the first are indented; empty for no text."""
    texts = [paragraph.strip() for paragraph in paragraphs if paragraph.strip()]
    lines = _wrapped(texts, WIDTH - indent - 3)
    if len(lines) == 1:  # The closing quotes need room too.
        lines = _wrapped(texts, WIDTH - indent - 7)
    if len(lines) <= 1:
        text = "".join(lines)
        return text and (f'"""{text} """' if text.endswith('"') else f'"""{text}"""')
    margin = " " * indent
    rest = "".join(f"\n{margin}{line}".rstrip(" ") for line in lines[1:])
    return f'"""{lines[0]}{rest}\n{margin}"""'


def _wrapped(paragraphs: list[str], width: int) -> list[str]:
    lines: list[str] = []
    for line in "\n\n".join(paragraphs).splitlines():
        # Quotes are escaped where they could end the docstring or run into its start.
        safe = re.sub(r'"(?=")|^"', r'\\"', _escaped(line.expandtabs().strip()))
        if len(safe) <= width:
            lines.append(safe)
            continue
        lines += textwrap.wrap(
            safe, width, break_long_words=False, break_on_hyphens=False
        )
    return lines


def _escaped(text: str) -> str:
    if is_printable(text):
        return text.replace("\\", "\\\\")
    return "".join(c if is_printable(c) and c != "\\" else escape(c) for c in text)
