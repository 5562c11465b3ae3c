"""Cleans up the special characters in text pasted from other programs."""

import re

from ...common.errors import Problem, Warn
from ...common.markdown import WORD_BULLET
from ...common.unicode import escape
from ...sources.discovery.manuals import Text
from . import outline

# All control characters but those that separate words or lines.
_CONTROL = re.compile("[\0-\x08\x0e-\x1f\x7f-\x84\x86-\x9f]")


def readable(body: str, origin: Text, warn: Warn) -> str:
    """Turn Word's bullets into list items, and escape control characters."""
    if not (WORD_BULLET.search(body) or _CONTROL.search(body)):
        return body
    lines, code = body.split("\n"), set(outline.code_lines(body))
    first_lines: dict[str, int] = {}
    for index, line in enumerate(lines):
        for char in _CONTROL.findall(line):
            first_lines.setdefault(char, index + 1)
        line = WORD_BULLET.sub(r"\1• " if index in code else r"\1- ", line)
        lines[index] = _CONTROL.sub(lambda found: escape(found[0]), line)
    for char, number in first_lines.items():
        cause = f"the control character U+{ord(char):04X} is shown as {escape(char)}"
        # This has no `Spot`, so lint does not report the manual as broken.
        warn(Problem(f"{origin.shown}:{number}", cause, "Remove it."))
    return "\n".join(lines)
