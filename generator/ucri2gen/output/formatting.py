"""Formats Python with black.

black takes about a millisecond for each line, so it gets only the long lines of our own
templates, whose other lines already have its style. With custom templates it gets whole
files.
"""

import ast
import re
from collections.abc import Sequence
from functools import lru_cache
from textwrap import indent

WIDTH = 88
_CLAUSE = re.compile(r"(elif|case) ")
_LEAD_IN = {"elif": "if x:\n    pass\n", "case": "match x:\n    "}


class FormattingError(Exception):
    """The text is not valid Python."""


def format_file(source: str) -> str:
    try:
        ast.parse(source)
    except (SyntaxError, ValueError) as error:
        raise FormattingError(str(error)) from None
    return _black(source, WIDTH)


def wrap_long_lines(source: str) -> str:
    """Wrap long lines. Only docstrings and formatted code may span several lines."""
    lines = source.split("\n")
    in_docstring = False
    for index, line in enumerate(lines):
        if len(line) <= WIDTH and line.isascii() and '"""' not in line:
            continue
        code = line.lstrip(" ")
        if in_docstring or code.startswith('"""'):
            rest = code if in_docstring else code[3:]
            in_docstring = not rest.endswith('"""')
        elif _may_be_long(line) and not code.startswith("#"):
            lines[index] = _wrap(code, len(line) - len(code))
    return "\n".join(lines)


def item_lines(
    start: str, items: Sequence[str], end: str, margin: int = 0
) -> list[str]:
    """Print a collection on one line if it fits, and else with a line for each item.

    black keeps the second form because of its trailing comma, so black can be skipped.
    If an item is too long itself, one line is returned, for black to wrap.
    """
    whole = start + ", ".join(items) + end
    lines = [start, *(f"    {item}," for item in items), end]
    if margin + len(whole) <= WIDTH or not items:
        return [whole]
    return [whole] if any(_may_be_long(" " * margin + x) for x in lines) else lines


def _may_be_long(line: str) -> bool:
    wide = 0 if line.isascii() else sum(char >= "\u1100" for char in line)
    return len(line) + wide > WIDTH


@lru_cache(maxsize=4096)
def _wrap(code: str, margin: int) -> str:
    """Format a statement or a block's header, in the width left after its indent."""
    clause = _CLAUSE.match(code)
    lead_in = _LEAD_IN[clause[1]] if clause else ""
    nested = 4 if lead_in.endswith(" ") else 0
    body = f"\n{' ' * nested}    pass" if code.endswith(":") else ""
    lines = _black(f"{lead_in}{code}{body}\n", WIDTH - margin + nested).split("\n")
    kept = lines[lead_in.count("\n") : -2 if body else -1]
    return indent("\n".join(kept), " " * (margin - nested))


def _black(source: str, width: int) -> str:
    import black
    from black.mode import TargetVersion

    mode = black.Mode({TargetVersion.PY311}, line_length=width)
    return black.format_str(source, mode=mode)
