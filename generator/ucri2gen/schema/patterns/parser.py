"""Parses an ECMA-262 pattern as with the `u` flag, which is how Ajv reads it.

Like web browsers, and unlike the `u` flag, it reads any escaped punctuation and an
unmatched `]` or `}` as that character.
"""

import re
from typing import NoReturn

from . import charset
from .charset import Ranges
from .tree import (
    Alternation,
    Anchor,
    Backreference,
    Chars,
    Group,
    Look,
    PatternError,
    Repeat,
    Sequence,
    Tree,
)

_MAX_NESTING = 40
_CLASSES = {"d": charset.DIGIT, "s": charset.SPACE, "w": charset.WORD}
_CONTROLS = {"t": 9, "n": 10, "v": 11, "f": 12, "r": 13}
_SHORT_REPEATS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_HEX = "[0-9a-fA-F]"


def parse(source: str) -> Tree:
    """Raises `PatternError` with the cause and the offset."""
    return _Parser(source).pattern()


class _Parser:
    def __init__(self, source: str) -> None:
        self.source = source
        self.offset = 0
        self.depth = 0
        self.groups = 0
        self.names: dict[str, int] = {}
        self.closed: set[int] = set()
        # ECMA-262 forgets a capture on each round of a loop, and Python does not.
        self.in_loops: set[int] = set()
        self.referenced: set[int] = set()

    def pattern(self) -> Tree:
        tree = self.alternation()
        if self.offset < len(self.source):
            self.fail("unmatched ')'")
        if self.referenced & self.in_loops:
            raise PatternError("a backreference to a repeated group is not supported")
        return tree

    def alternation(self) -> Tree:
        options = [self.sequence()]
        while self.take(r"\|"):
            options.append(self.sequence())
        return options[0] if len(options) == 1 else Alternation(tuple(options))

    def sequence(self) -> Tree:
        items = []
        while self.source[self.offset : self.offset + 1] not in "|)":
            items.append(self.assertion() or self.repeat())
        return items[0] if len(items) == 1 else Sequence(tuple(items))

    def assertion(self) -> Tree | None:
        if found := self.take(r"[$^]"):
            return Anchor(at_start=found[0] == "^")
        if found := self.take(r"\\[bB]"):
            return _word_boundary(negated=found[0] == r"\B")
        if found := self.take(r"\(\?(<?)([=!])"):
            return Look(self.inside(), ahead=not found[1], negated=found[2] == "!")
        return None

    def repeat(self) -> Tree:
        groups_before = self.groups
        item = self.atom()
        least: int
        most: int | None
        if found := self.take(r"[*+?]"):
            least, most = _SHORT_REPEATS[found[0]]
        elif found := self.take(r"\{([0-9]{1,9})(,([0-9]{0,9}))?\}"):
            least = int(found[1])
            most = int(found[3]) if found[3] else None if found[2] else least
        else:
            return item
        if most is not None and most < least:
            self.fail("the numbers of a repetition are out of order")
        if most != 1:
            self.in_loops.update(range(groups_before + 1, self.groups + 1))
        return Repeat(item, least, most, lazy=bool(self.take(r"\?")))

    def atom(self) -> Tree:
        if self.take(r"\."):
            return Chars(charset.complement(charset.LINE_END))
        if self.take(r"\["):
            return Chars(self.bracket())
        if self.take(r"\(\?:"):
            return self.inside()
        if found := self.take(r"\((?:\?<([\w$]+)>|(?!\?))"):
            return self.group(found[1])
        if self.take(r"\(\?"):
            self.fail("inline flags and Python's group syntax are not supported")
        if found := self.take(r"\\(?:([1-9][0-9]{0,5})|k<([\w$]+)>)"):
            number = int(found[1]) if found[1] else self.names.get(found[2], 0)
            if number not in self.closed:
                self.fail("a backreference must follow its group")
            self.referenced.add(number)
            return Backreference(number)
        if found := self.take(r"[*+?{]"):
            self.fail(f"'{found[0]}' repeats nothing; escape it to match the character")
        return Chars(_as_ranges(self.character()))

    def group(self, name: str | None) -> Tree:
        self.groups += 1
        number = self.groups
        if name and self.names.setdefault(name, number) != number:
            self.fail("two groups have one name")
        item = self.inside()
        self.closed.add(number)
        return Group(item, number)

    def inside(self) -> Tree:
        self.depth += 1
        if self.depth > _MAX_NESTING:
            self.fail(f"groups are nested more than {_MAX_NESTING} deep")
        item = self.alternation()
        if not self.take(r"\)"):
            self.fail("a ')' is missing")
        self.depth -= 1
        return item

    def bracket(self) -> Ranges:
        negated = self.take(r"\^")
        ranges: list[tuple[int, int]] = []
        while not self.take(r"\]"):
            low = self.character()
            if not self.take(r"-(?!\])"):
                ranges += _as_ranges(low)
                continue
            high = self.character()
            if not isinstance(low, int) or not isinstance(high, int):
                ranges += (*_as_ranges(low), *_as_ranges(ord("-")), *_as_ranges(high))
            elif low > high:
                self.fail("a range is out of order")
            else:
                ranges.append((low, high))
        merged = charset.union(ranges)
        return charset.complement(merged) if negated else merged

    def character(self) -> int | Ranges:
        if found := self.take(r"[^\\]|\\[^0-9A-Za-z]"):
            return ord(found[0][-1])
        if found := self.take(r"\\([dDsSwW])|\\([pP])\{([\w=]+)\}"):
            letter = found[1] or found[2]
            ranges = _CLASSES.get(letter.lower()) or charset.unicode_property(found[3])
            if ranges is None:
                self.fail(f"there is no Unicode property {found[3]}")
            return charset.complement(ranges) if letter.isupper() else ranges
        if found := self.take(r"\\([tnvfr])"):
            return _CONTROLS[found[1]]
        if found := self.take(r"\\(?:b|0(?![0-9]))"):
            return 8 if found[0] == r"\b" else 0
        if found := self.take(r"\\c([A-Za-z])"):
            return ord(found[1]) % 32
        if found := self.take(
            rf"\\u([dD][89abAB]{_HEX}{{2}})\\u([dD][c-fC-F]{_HEX}{{2}})"
        ):
            return ord(bytes.fromhex(found[1] + found[2]).decode("utf-16-be"))
        if found := self.take(rf"\\(?:x({_HEX}{{2}})|u({_HEX}{{4}})|u\{{({_HEX}+)\}})"):
            code = int(found[1] or found[2] or found[3], 16)
            return code if code <= charset.LAST else self.fail("no such character")
        if found := self.take(r"\\."):
            self.fail(f"{found[0]} is not an escape of ECMA-262")
        self.fail("the pattern ends too early")

    def take(self, expected: str) -> re.Match[str] | None:
        found = re.compile(expected, re.ASCII).match(self.source, self.offset)
        if found:
            self.offset = found.end()
        return found

    def fail(self, cause: str) -> NoReturn:
        raise PatternError(f"{cause} (at character {self.offset})")


def _as_ranges(member: int | Ranges) -> Ranges:
    return ((member, member),) if isinstance(member, int) else member


def _word_boundary(negated: bool) -> Tree:
    word = Chars(charset.WORD)
    return Alternation(
        tuple(
            Sequence((Look(word, False, side), Look(word, True, side == negated)))
            for side in (False, True)
        )
    )
