"""Treats characters alike on every Python, so that the output is the same on all.

Each Python has its own version of Unicode. Here, a character that is newer than
Unicode 14, which Python 3.11 has, counts as unassigned. `unicode14.txt` lists the code
points of the category Cn in that version.
"""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

# A quick filter: all below U+0378, common punctuation and the euro sign are assigned.
_may_be_unassigned = re.compile("[^\0-\u0377\u2000-\u2064\u20ac]").search


@cache
def _unassigned() -> re.Pattern[str]:
    listed = Path(__file__).with_name("unicode14.txt").read_text("ascii")
    ranges = re.sub(r"(\w+)\s*", lambda code: chr(int(code[1], 16)), listed)
    return re.compile(f"[{ranges}]")


def replace_unassigned(text: str, replace: Callable[[str], str]) -> str:
    if text.isascii() or not _may_be_unassigned(text):
        return text
    return _unassigned().sub(lambda found: replace(found[0]), text)


def is_printable(text: str) -> bool:
    return text.isprintable() and replace_unassigned(text, escape) == text


def escape(char: str) -> str:
    """Escape a character as a Python literal does, such as `\\n` or `\\u200b`."""
    return ascii(char)[1:-1]


def stable_repr(value: object) -> str:
    return replace_unassigned(repr(value), escape)
