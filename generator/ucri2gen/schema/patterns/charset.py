"""Sets of characters, as sorted ranges of code points."""

from collections.abc import Iterable
from functools import cache

Ranges = tuple[tuple[int, int], ...]

LAST = 0x10FFFF
_SURROGATES = (0xD800, 0xDFFF)


def union(ranges: Iterable[tuple[int, int]]) -> Ranges:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return tuple(merged)


def complement(ranges: Ranges) -> Ranges:
    lows = [0, *(high + 1 for _, high in ranges)]
    highs = [*(low - 1 for low, _ in ranges), LAST]
    return tuple((a, b) for a, b in zip(lows, highs, strict=True) if a <= b)


def from_text(bounds: str) -> Ranges:
    """Read pairs of first and last character: "09az" is `[0-9a-z]`."""
    return union(zip(map(ord, bounds[::2]), map(ord, bounds[1::2]), strict=True))


def to_text(ranges: Ranges) -> str:
    return "".join(chr(low) + chr(high) for low, high in ranges)


@cache
def unicode_property(name: str) -> Ranges | None:
    """The characters of `\\p{name}`, or `None` if ECMA-262 has no such property.

    This asks an ECMA engine, since `unicodedata` knows no scripts and would make
    the output depend on the version of Python.
    """
    import regress

    try:
        runs = regress.Regex(rf"\p{{{name}}}+", "u")
    except regress.RegressError:
        return None
    ranges = []
    for first, last in complement((_SURROGATES,)):
        text = "".join(map(chr, range(first, last + 1)))
        raw = text.encode()
        for match in runs.find_iter(text) or ():
            run = raw[match.range()].decode()
            ranges.append((ord(run[0]), ord(run[-1])))
    return union(ranges)


DIGIT = from_text("09")
WORD = from_text("09AZ__az")
LINE_END = from_text("\n\n\r\r\u2028\u2029")
SPACE = from_text(
    "\t\r  \xa0\xa0\u1680\u1680\u2000\u200a\u2028\u2029"
    "\u202f\u202f\u205f\u205f\u3000\u3000\ufeff\ufeff"
)
