"""Translates a pattern for Python's `re`, keeping its meaning in ECMA-262."""

from . import charset
from .tree import (
    Alternation,
    Anchor,
    Backreference,
    Chars,
    Group,
    Look,
    Repeat,
    Sequence,
    Tree,
)

_SHORT_REPEATS = {(0, None): "*", (1, None): "+", (0, 1): "?"}


def to_regex(tree: Tree) -> str:
    """The result is printable ASCII without quotes, so it fits in a raw string."""
    match tree:
        case Chars(ranges):
            return _chars(ranges)
        case Sequence(items):
            return "".join(map(to_regex, items))
        case Alternation(options):
            return f"(?:{'|'.join(map(to_regex, options))})"
        case Repeat(item, least, most, lazy):
            single = isinstance(item, Chars | Group | Alternation)
            body = to_regex(item) if single else f"(?:{to_regex(item)})"
            upper = "" if least == most else "," if most is None else f",{most}"
            count = _SHORT_REPEATS.get((least, most), f"{{{least}{upper}}}")
            return body + count + ("?" if lazy else "")
        case Anchor(at_start):
            return "^" if at_start else r"\Z"  # Python's `$` allows a final newline.
        case Look(item, ahead, negated):
            return f"(?{'' if ahead else '<'}{'!' if negated else '='}{to_regex(item)})"
        case Group(item, number):
            return f"(?P<g{number}>{to_regex(item)})"
        case Backreference(number):
            # A group that took no part matches the empty string.
            return f"(?(g{number})(?P=g{number}))"


def _chars(ranges: charset.Ranges) -> str:
    others = charset.complement(ranges)
    if not ranges or not others:
        return r"[\s\S]" if ranges else r"[^\s\S]"
    if len(ranges) == 1 and ranges[0][0] == ranges[0][1]:
        return _char(ranges[0][0])
    negated = len(others) < len(ranges)
    body = "".join(
        _char(low) if low == high else f"{_char(low)}-{_char(high)}"
        for low, high in (others if negated else ranges)
    )
    return f"[^{body}]" if negated else f"[{body}]"


def _char(code: int) -> str:
    char = chr(code)
    if char in r"\.^$*+?{}[]()|-&~":
        return "\\" + char
    if " " <= char <= "~" and char not in "\"'":
        return char
    if code <= 0xFF:
        return f"\\x{code:02x}"
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
