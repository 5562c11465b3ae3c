"""Parses JSON files, and finds the line and column of any value in them."""

import json
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import msgspec

from ...common.errors import Problem, SchemaError
from ...runtime.issues import below
from ...runtime.json_text import parser_message
from ...runtime.limits import MAX_DEPTH, MAX_DIGITS
from ...runtime.native.libraries import REFUSALS, is_native_text
from .source_text import TOO_DEEP, SourceText

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[][{},:]|[^][{},:"\s]++', re.DOTALL)
_encode = msgspec.json.Encoder(enc_hook=float).encode  # The hook is for a `Number`.
_DEPTH_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}


class ParseFailure(NamedTuple):
    """The reason why a text is not JSON. It quotes none of the text."""

    line: int
    column: int
    cause: str
    remedy: str


class JsonText(SourceText):
    """JSON text that can locate its values. Positions are computed on demand."""

    def parse(self) -> Any:
        if self.text.count("[") + self.text.count("{") > MAX_DEPTH:
            self._check_depth()
        try:
            return parse_strictly(self.text)
        except ValueError:
            raise SchemaError(*self._problems()) from None

    def first_failure(self) -> ParseFailure | None:
        """Find the first syntax error, or else the first NaN or infinity."""
        if error := self._syntax_error():
            return self._syntax_failure(error)
        for _, line, column in self._unusable_numbers():
            cause = "NaN and Infinity are not numbers"
            return ParseFailure(line, column, cause, "Write a finite number.")
        return None

    def line_and_column(self, pointer: str) -> tuple[int, int]:
        while pointer and pointer not in self._offsets:
            pointer = pointer.rpartition("/")[0]
        return self._locate(self._offsets.get(pointer, 0))

    def span(self, pointer: str) -> tuple[int, int]:
        first, *rest = islice(_TOKEN.finditer(self.text, self._offsets[pointer]), 3)
        return (rest[1] if rest and rest[0][0] == ":" else first).span()

    def duplicate_keys(self) -> Iterator[tuple[str, int, int]]:
        """The pointer, line and column of each key that its object already has."""
        if self._syntax_error():  # Keys and values cannot be distinguished then.
            return
        members: dict[str, set[str]] = {}  # The keys of the last object at a pointer.
        for pointer, offset, token in self._values():
            parent, _, key = pointer.rpartition("/")
            if pointer and parent in members:
                if key in members[parent]:
                    yield pointer, *self._locate(offset)
                members[parent].add(key)
            if token == "{":
                members[pointer] = set()
            elif token == "[":
                members.pop(pointer, None)

    def _syntax_error(self) -> json.JSONDecodeError | None:
        try:
            with suppress(RecursionError):
                json.loads(self.text, parse_int=len)  # `len` takes any integer.
        except json.JSONDecodeError as error:
            return error
        return None

    def _unusable_numbers(self) -> Iterator[tuple[str, int, int]]:
        for pointer, offset, token in self._values():
            if not _is_usable(token):
                yield pointer, *self._locate(offset)

    @cached_property
    def _offsets(self) -> dict[str, int]:
        return {pointer: offset for pointer, offset, _ in self._values()}

    def _values(self) -> Iterator[tuple[str, int, str]]:
        """Each value's pointer, offset (of its key, if it has one) and first token."""
        open_values: list[tuple[str, int | None]] = []  # Arrays hold their next index.
        key: re.Match[str] | None = None
        for token in _TOKEN.finditer(self.text):
            if token[0] in ",:":
                continue
            if token[0] in "]}":
                del open_values[-1:]
                continue
            pointer, offset = "", token.start()
            if open_values:
                parent, index = open_values[-1]
                if index is not None:
                    pointer, open_values[-1] = below(parent, index), (parent, index + 1)
                elif key is None:
                    key = token
                    continue
                else:
                    pointer, offset = below(parent, _key(key[0])), key.start()
                    key = None
            yield pointer, offset, token[0]
            if token[0] in "[{":
                open_values.append((pointer, 0 if token[0] == "[" else None))

    def _check_depth(self) -> None:
        depth = 0
        for token in _TOKEN.finditer(self.text):
            depth += _DEPTH_STEPS.get(token[0], 0)
            if depth > MAX_DEPTH:
                place = self._locate(token.start())
                raise SchemaError(self._problem(*place, TOO_DEEP))

    def _syntax_failure(self, error: json.JSONDecodeError) -> ParseFailure:
        offset = error.pos
        before, rest = self.text[:offset].rstrip(), self.text[offset:]
        # Python 3.13 points at a trailing comma, and earlier ones at the bracket.
        if before.endswith(",") and rest.startswith(("]", "}")):
            offset = len(before) - 1
            rest = self.text[offset:]
        if not rest.strip():
            cause, remedy = "the text ends too early", "Check that it is complete."
        elif rest.startswith(("//", "/*", "#")):
            cause, remedy = "JSON has no comments", "Remove it, or use $comment."
        elif re.match(r",\s*[]}]", rest):
            cause, remedy = "JSON allows no trailing comma", "Remove the comma."
        elif rest.startswith(tuple("'\u201c\u201d\u201e")):
            cause, remedy = "wrong kind of quotation mark", 'Write a plain ".'
        elif not before and rest.startswith("<"):
            cause, remedy = "this is HTML or XML", "Save the raw file, not its page."
        else:
            cause = parser_message(error)
            cause, remedy = cause[0].lower() + cause[1:], "Correct the JSON there."
        return ParseFailure(*self._locate(offset), cause, remedy)

    def _problems(self) -> Iterator[Problem]:
        if not self.text.strip():
            yield self._empty()
            return
        if error := self._syntax_error():
            line, column, cause, remedy = self._syntax_failure(error)
            yield self._problem(line, column, f"not valid JSON: {cause}", remedy)
            return
        for pointer, line, column in self.duplicate_keys():
            cause = f"duplicate key {pointer}"
            yield self._problem(line, column, cause, "Keep one of the two.")
        for pointer, line, column in self._unusable_numbers():
            cause = f"{pointer or 'the value'} is NaN, infinite or too large"
            yield self._problem(line, column, cause, "Write a finite number.")


def _key(token: str) -> str:
    try:
        return str(json.loads(token))
    except ValueError:
        return token


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError
    return members


def finite_float(token: str) -> float:
    """Raises `ValueError` for NaN and infinity, also in YAML's form `.inf`."""
    if not math.isfinite(number := float(token)):
        raise ValueError
    return number


_parse_with_hooks = json.JSONDecoder(
    object_pairs_hook=_without_duplicates,
    parse_constant=finite_float,
    parse_float=finite_float,
).decode


def parse_strictly(text: str) -> Any:
    """Raises `ValueError` also for a duplicate key, or a number that is not finite."""
    try:
        data = parse_natively(text)
        if holds_every_key(data, text):
            return data
    except REFUSALS:
        pass
    return _parse_with_hooks(text)


def parse_natively(
    text: str, decode: Callable[[str], Any] = msgspec.json.decode
) -> Any:
    """Parse usual JSON quickly. Anything else raises one of `REFUSALS`."""
    # One quick search rules out both cases of an escaped colon in most texts.
    has_escaped_colon = text.rfind("\\u003") >= 0 and "\\u003a" in text.lower()
    if has_escaped_colon or not is_native_text(text):
        raise ValueError
    return decode(text)


def holds_every_key(data: Any, text: str) -> bool:
    """Whether data from `parse_natively` has lost no duplicate key of its text.

    A lost key takes its colon with it. Only a colon that the text writes as an escape
    could make up for that, which is why `parse_natively` refuses those.
    """
    return _encode(data).count(b":") == text.count(":")


def _is_usable(token: str) -> bool:
    if digits := re.match("-?([0-9]++)(?![.eE])", token):
        return len(digits[1]) <= MAX_DIGITS
    number = re.match(r"NaN|-?Infinity|-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", token)
    return not number or math.isfinite(float(number[0]))
