"""Formats Python in black's style.

black takes about a millisecond for each line. Our own templates print what it would
print, except that they leave long lines whole. `wrapping` wraps those, and black is
imported only for a line that it declines, or to format the output of custom templates.
"""

import ast
import re
from functools import lru_cache
from textwrap import indent

from .wrapping import wrap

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


def _may_be_long(line: str) -> bool:
    wide = 0 if line.isascii() else sum(char >= "\u1100" for char in line)
    return len(line) + wide > WIDTH


@lru_cache(maxsize=4096)
def _wrap(code: str, margin: int) -> str:
    """Format a statement, or the header of one, in the room that its margin leaves."""
    return wrap(code, margin, WIDTH) or wrap_with_black(code, margin, WIDTH)


def wrap_with_black(code: str, margin: int, width: int) -> str:
    clause = _CLAUSE.match(code)
    lead_in = _LEAD_IN[clause[1]] if clause else ""
    nested = 4 if lead_in.endswith(" ") else 0
    body = f"\n{' ' * nested}    pass" if code.endswith(":") else ""
    lines = _black(f"{lead_in}{code}{body}\n", width - margin + nested).split("\n")
    kept = lines[lead_in.count("\n") : -2 if body else -1]
    return indent("\n".join(kept), " " * (margin - nested))


def _black(source: str, width: int) -> str:
    import black
    from black.mode import TargetVersion

    mode = black.Mode({TargetVersion.PY311}, line_length=width)
    return black.format_str(source, mode=mode)
