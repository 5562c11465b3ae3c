"""Reads a broker's answers, which may also be HTML, empty or cut short."""

import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from http.client import responses
from typing import Any

from ..limits import MAX_DEPTH, MAX_DIGITS
from .bindings import ErrorCode
from .errors import TransportError, redacted

_DEEPEST = 2 * MAX_DEPTH  # What is left is still reported as too deep.
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]', re.DOTALL)


@dataclass(frozen=True, repr=False)
class Answer:
    status: int
    body: bytes
    retry_after: str = ""

    @cached_property
    def members(self) -> dict[str, Any]:
        """The members of the JSON object in the body. Any other body has none.

        One sender's extreme value must not make a whole batch unreadable. It becomes
        NaN, so that only its own envelope is invalid.
        """
        data = None
        with suppress(ValueError):
            text = self.body.decode("utf-8-sig", "surrogateescape")
            try:
                data = json.loads(text, parse_int=_integer)
            except RecursionError:
                data = json.loads(_shallow(text), parse_int=_integer)
        return data if isinstance(data, dict) else {}

    def listed(self, key: str) -> list[Any]:
        items = self.members.get(key)
        if not isinstance(items, list):
            raise self.unreadable(f"it has no list of {key}")
        return items

    def refusal(self, secrets: Iterable[str]) -> TransportError:
        """The error for an answer that is no success. An HTML body is never quoted."""
        hidden = list(secrets)
        reason, detail = (
            redacted(text, hidden) if isinstance(text, str) else ""
            for text in map(self.members.get, ("reason", "message"))
        )
        code = self.members.get("code")
        known: dict[int, int] = {member: member for member in ErrorCode}
        return TransportError(
            reason or responses.get(self.status, "Unknown status"),
            self.status,
            known.get(code, code) if type(code) is int else None,
            detail,
        )

    def unreadable(self, cause: object) -> TransportError:
        return TransportError(f"the broker's answer is invalid: {cause}", self.status)


def _integer(digits: str) -> float:
    return int(digits) if len(digits) <= MAX_DIGITS else math.nan


def _shallow(text: str) -> str:
    """Put NaN in the place of each array or object that is nested too deeply."""
    parts, depth, start = [], 0, 0
    for token in _STRING_OR_BRACKET.finditer(text):
        if token[0] in ("[", "{"):
            depth += 1
            if depth == _DEEPEST:
                parts += [text[start : token.start()], "NaN"]
                start = len(text)
        elif token[0] in ("]", "}"):
            if depth == _DEEPEST:
                start = token.end()
            depth -= 1
    return "".join([*parts, text[start:]])
