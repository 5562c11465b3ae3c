"""Wraps one logical line exactly as black does, for the shapes that we generate.

A line that is too long is split at a pair of brackets into a head, an indented body
and a tail. A body that is still too long is split at its delimiters. Most of the rules
decide which pair to take, and whether to show the optional parentheses that `tokens`
has inserted. They follow black's stable style, and the tests compare them with it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile

from .tokens import (
    CLOSING,
    COMMA,
    DOT,
    OPENING,
    Token,
    UnknownShapeError,
    delimiters,
    read,
)

_IMPORT = re.compile(r"(from [\w.]+ import) (\w[\w, ]*)")
# Latin letters, punctuation and arrows are one column wide. black measures the rest.
_UNKNOWN_WIDTH = re.compile(
    "[^ -~\xa0-\u02ff\u2010-\u2027\u202f-\u205e\u20ac\u2100-\u22ff]"
)
_OPTIONAL = ("part", "pattern", "annotation", "ternary")


def wrap(code: str, margin: int, width: int) -> str | None:
    """Indent and wrap a statement or its header. None means that black must do it."""
    if _UNKNOWN_WIDTH.search(code):
        return None
    indent = " " * margin
    if match := _IMPORT.fullmatch(code):
        if margin + len(code) <= width:
            return indent + code
        names = "".join(f"{indent}    {name},\n" for name in match[2].split(", "))
        return f"{indent}{match[1]} (\n{names}{indent})"
    try:
        splitter = _Splitter(width)
        lines = splitter.lines(_Line(read(code), margin))
        # black formats its own output again, and then respects the commas that it has
        # added. That changes nothing if each split was simply at the last brackets.
        if not splitter.simple:
            tokens = [token for line in lines for token in line.tokens]
            _hide_parentheses(tokens)
            lines = _Splitter(width, second_pass=True).lines(_Line(tokens, margin))
    except UnknownShapeError:
        return None
    return "\n".join([line.text for line in lines])


def _hide_parentheses(tokens: list[Token]) -> None:
    """Hide optional parentheses again. Those around a ternary stay, once shown."""
    for token in tokens:
        if token.role == "ternary" and not token.hidden:
            token.role = "atom"
        elif token.role in _OPTIONAL:
            token.show(False)


class _CannotSplitError(Exception):
    """This way of splitting does not work for the line."""


@dataclass(slots=True)
class _Line:
    tokens: list[Token]
    margin: int
    in_brackets: bool = False
    is_tail: bool = False
    one_per_line: bool = False
    text: str = ""  # As it was when the line was last measured.

    def length(self) -> int:
        self.text = " " * self.margin + "".join([t.text for t in self.tokens]).lstrip()
        return len(self.text)

    def count(self, value: str) -> int:
        return [token.value for token in self.tokens].count(value)


_Split = tuple[_Line, _Line, _Line]


def _split_at(line: _Line, start: int, end: int) -> _Split:
    """Split into head, body and tail at the brackets with these indexes."""
    tokens, inner = line.tokens, line.tokens[start + 1 : end]
    body = _Line(inner, line.margin + 4, in_brackets=True)
    if tokens[start].role != "trailer" or inner[-1].role == "magic":
        body.one_per_line = delimiters(inner)[0] == COMMA
    head = _Line(tokens[: start + 1], line.margin)
    return head, body, _Line(tokens[end:], line.margin, is_tail=True)


def _split_at_last_brackets(line: _Line, omitted: set[Token]) -> _Split:
    tokens = line.tokens
    for end in reversed(range(1, len(tokens))):
        closing = tokens[end]
        if closing.value in CLOSING and closing not in omitted:
            if closing.partner not in tokens:
                break
            if closing.partner is not tokens[end - 1]:
                return _split_at(line, tokens.index(closing.partner), end)
    raise _CannotSplitError


def _split_signature(line: _Line) -> _Split:
    """Split at the parameters or, if there are none, around the return type."""
    tokens = line.tokens
    # The brackets are at 2 in `def name(`, and at 5 in `def name() -> (`.
    start = 5 if tokens[2].partner in tokens[3:4] else 2
    if start >= len(tokens) or tokens[start].partner not in tokens:
        if start == 5 and "]" in [token.value for token in tokens]:
            raise UnknownShapeError
        raise _CannotSplitError
    head, body, tail = _split_at(line, start, tokens.index(tokens[start].partner))
    if start == 5:
        tokens[start].show(True)
    elif not any(token.priority == COMMA and token.depth == 1 for token in body.tokens):
        if body.count("=") and body.count(","):
            raise UnknownShapeError  # black counts the commas in a default.
        _add_comma(body.tokens)
    return head, body, tail


def _add_comma(tokens: list[Token]) -> None:
    if tokens[-1].value != ",":
        tokens.append(Token(",", ",", tokens[0].depth, "magic"))


def _split_at_delimiters(line: _Line) -> list[_Line]:
    priority, indexes = delimiters(line.tokens)
    if not indexes or (priority == DOT and len(indexes) == 1):
        return []
    ranges = zip([0, *indexes], [*indexes, None], strict=True)
    lines = [_Line(line.tokens[a:b], line.margin, True) for a, b in ranges]
    if priority == COMMA:
        _add_comma(lines[-1].tokens)
    return lines


@dataclass(slots=True)
class _Splitter:
    width: int
    second_pass: bool = False
    force_parentheses: bool = False
    retries: int = 0  # How often we have tried again with parentheses forced.
    simple: bool = True  # Whether all splits were the first choice, at real brackets.

    def fits(self, line: _Line) -> bool:
        return line.length() <= self.width

    def has_magic_comma(self, line: _Line) -> bool:
        """A trailing comma forces its brackets apart. black ignores it in a tail."""
        if not self.second_pass or line.is_tail:
            return False
        return "magic" in [token.role for token in line.tokens[:-1]]

    def lines(self, line: _Line) -> list[_Line]:
        """Split a line, and its pieces in turn, as far as is needed and possible."""
        if not (line.one_per_line or self.has_magic_comma(line)) and self.fits(line):
            return [line]
        self.simple &= not line.is_tail
        try:
            if line.tokens[0].value == "def" and not self._return_type_explodes(line):
                self.simple &= line.tokens[3:4] != [line.tokens[2].partner]
                return self._all_lines(_split_signature(line))
            if line.in_brackets and (pieces := _split_at_delimiters(line)):
                return self._all_lines(pieces)
            return self._lines_from_right(line)
        except _CannotSplitError:
            line.length()  # Refresh its text.
            return [line]

    def _return_type_explodes(self, line: _Line) -> bool:
        returned = dropwhile(lambda token: token.value != "->", line.tokens)
        return self.second_pass and self.has_magic_comma(_Line(list(returned), 0))

    def _all_lines(self, pieces: _Split | list[_Line]) -> list[_Line]:
        return [line for piece in pieces for line in self.lines(piece)]

    def _lines_from_right(self, line: _Line) -> list[_Line]:
        """If the first line stays too long, try again with optional parentheses."""
        retries = self.retries
        lines = self._all_lines(self._best_split(line))
        if self.force_parentheses or line.is_tail or self.fits(lines[0]):
            return lines
        pairs = [t for t in line.tokens if t.role in _OPTIONAL and t.value == "("]
        pairs = [token for token in pairs if token.partner in line.tokens]
        if any(token.role in ("annotation", "ternary") for token in pairs):
            raise UnknownShapeError
        # black does not try again if it has done so for one of the pieces.
        if not pairs or self.retries > retries or not all(t.hidden for t in pairs):
            return lines
        self.retries += 1
        forced = replace(self, force_parentheses=True).lines(line)
        if all(map(self.fits, forced)):
            return forced
        for token in pairs:
            token.show(False)
        return lines

    def _best_split(self, line: _Line) -> _Split:
        """Split at the last pair of brackets that leaves a head that fits."""
        first = None
        if not self.has_magic_comma(line):
            first = self._split(line, set())
            if self.fits(first[0]):
                return first
        self.simple = False
        for omitted in self._trailers_to_omit(line):
            split = self._split(line, omitted)
            if self.fits(split[0]):
                return split
        return first or self._split(line, set())

    def _trailers_to_omit(self, line: _Line) -> Iterator[set[Token]]:
        """Growing sets of closing brackets at the end, while they fit on one line."""
        tokens, length = line.tokens, line.margin
        omitted: set[Token] = set()
        opening = None  # The start of the trailer that we are passing.
        for index in reversed(range(len(tokens))):
            token, previous = tokens[index], tokens[max(index - 1, 0)]
            length += len(token.text)
            if length > self.width:
                return
            if token is opening:
                opening = None
            elif token.value in CLOSING and previous.value not in OPENING:
                if omitted and not opening:
                    yield omitted
                if previous.role == "magic":
                    return
                if opening or not token.hidden:
                    omitted.add(token)
                    opening = opening or token.partner

    def _split(self, line: _Line, omitted: set[Token]) -> _Split:
        return self._settle(line, omitted, _split_at_last_brackets(line, omitted))

    def _settle(self, line: _Line, omitted: set[Token], split: _Split) -> _Split:
        """If the split is at optional parentheses, find a better one or show them."""
        head, body, tail = split
        opening = head.tokens[-1]
        if not opening.hidden:
            return split
        if not self.force_parentheses and self._can_omit_parentheses(body):
            omitted = {*omitted, tail.tokens[0]}
            try:
                other = _split_at_last_brackets(line, omitted)
                if self._is_better(other[0], head):
                    return self._settle(line, omitted, other)
            except _CannotSplitError:
                # Parentheses are no use around one token that still does not fit.
                always = line.count("=") > 1 or opening.role == "pattern"
                if not always and not self.fits(body) and _is_atomic(body.tokens):
                    raise
        opening.show(True)
        self.simple = False
        return split

    def _can_omit_parentheses(self, body: _Line) -> bool:
        """Whether the body has brackets of its own at which it splits well."""
        tokens = body.tokens
        priority, indexes = delimiters(tokens)
        if len(indexes) > 1 or priority <= DOT:
            return len(indexes) <= 1
        first, last, room = tokens[0], tokens[-1], self.width - body.margin
        if first.value in OPENING and first.partner is not tokens[1]:
            rest = tokens[tokens.index(first.partner) :]
            if _length_to_bracket(rest) <= room:
                return True
        if last.value not in CLOSING or last.partner is tokens[-2]:
            return False
        if last.value == "]" and last.role == "trailer":
            return False
        before = tokens[: tokens.index(last.partner)]
        return (
            any(t.value in OPENING for t in before)
            or _length_to_bracket(tokens) <= room
        )

    def _is_better(self, head: _Line, parenthesized: _Line) -> bool:
        """Whether `head` is better than the one that ends in optional parentheses."""
        target = [token.value for token in parenthesized.tokens[:-1]]
        if target[-1:] != ["="] or not (OPENING | CLOSING).intersection(target):
            return True
        if parenthesized.length() >= self.width or self.has_magic_comma(parenthesized):
            return True
        if target.count("=") > max(1, head.count("=")):
            return False
        for token in reversed(head.tokens):
            if token.value == "=":
                return self.fits(head)
            if token.value in CLOSING:
                return True
        return False


def _length_to_bracket(tokens: list[Token]) -> int:
    """The length up to and including the first opening bracket."""
    length = 0
    for token in tokens:
        length += len(token.text)
        if token.value in OPENING:
            break
    return length


def _is_atomic(tokens: list[Token]) -> bool:
    if len(tokens) > 1 and tokens[0].value[-1] in "\"'" and tokens[1].value == ".":
        raise UnknownShapeError  # black has its own rules for methods of strings.
    return len(tokens) == 1
