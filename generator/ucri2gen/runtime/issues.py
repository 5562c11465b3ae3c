"""Builds the issues whose text depends on the message, and handles JSON Pointers."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from math import isnan
from typing import Any

from .errors import Issue, printable
from .limits import MAX_DEPTH, MAX_DIGITS
from .values import is_integer, is_json, is_number

_NAME_IN_TEXT = 80


def below(at: str, key: object) -> str:
    """The pointer to a member or item of the value at `at`."""
    token = str(key) if isinstance(key, str) or is_number(key) else "?"
    return f"{at}/{token.replace('~', '~0').replace('/', '~1')}"


def tokens(pointer: str) -> list[str]:
    return [t.replace("~1", "/").replace("~0", "~") for t in pointer.split("/")[1:]]


def steps_to(data: Any, pointer: str) -> list[str | int]:
    """Split a pointer into keys and indices. The data decides between "0" and 0."""
    steps: list[str | int] = []
    for token in tokens(pointer):
        if isinstance(data, dict) or not (token.isdecimal() and len(token) < 10):
            steps.append(token)
            data = data.get(token) if isinstance(data, dict) else None
        else:
            steps.append(index := int(token))
            data = data[index] if isinstance(data, list) and index < len(data) else None
    return steps


def value_at(data: Any, pointer: str) -> Any:
    for token in tokens(pointer):
        data = data[int(token) if isinstance(data, list) else token]
    return data


def wrong_type(at: str, expected: str, value: object) -> Issue:
    return Issue(at, "type", f"must be {expected}, not {_kind(value)}")


def missing_fields(at: str, data: Collection[str], *names: str) -> Iterator[Issue]:
    for name in names:
        if name not in data:
            yield Issue(at, "required", f"the required field {name!r} is missing", name)


def unknown_field(at: str, keyword: str, key: object, known: Collection[str]) -> Issue:
    if not isinstance(key, str):
        return wrong_key(at)
    message = f"unknown field '{printable(key, _NAME_IN_TEXT)}'"
    folded = {name.casefold(): name for name in sorted(known)}
    for nearest in get_close_matches(key[:_NAME_IN_TEXT].casefold(), folded, n=1):
        message += f"; did you mean {folded[nearest]!r}?"
    return Issue(below(at, key), keyword, message, key)


def wrong_key(at: str) -> Issue:
    return Issue(at, "type", "the name of a field must be a string")


def not_json(at: str, value: object, depth_left: int = MAX_DEPTH) -> Iterator[Issue]:
    """Say why `is_json` refuses a value. One issue is enough, even for a cycle."""
    while not isinstance(value, dict | list) or depth_left > 0:
        if isinstance(value, dict):
            if not all(isinstance(key, str) for key in value):
                yield wrong_key(at)
                return
            members = list(value.items())
        elif isinstance(value, list):
            members = list(enumerate(value))
        else:
            if not is_json(value):
                yield wrong_type(at, "a JSON value", value)
            return
        depth_left -= 1
        bad = next((pair for pair in members if not is_json(pair[1], depth_left)), None)
        if bad is None:
            return
        at, value = below(at, bad[0]), bad[1]
    yield too_deep(at)


def too_deep(at: str) -> Issue:
    return Issue(at, "limit", f"is nested more than {MAX_DEPTH} levels deep")


def _kind(value: object) -> str:
    match value:
        case None:
            return "null"
        case bool():
            return "a boolean"
        case int() | float() if is_number(value):
            return "an integer" if is_integer(value) else "a number with a fraction"
        case int():
            return f"a number of more than {MAX_DIGITS} digits"
        case float():
            return "NaN" if isnan(value) else "a number too large for a double"
        case str():
            return "a string"
        case list():
            return "an array"
        case dict():
            return "an object"
    return f"a Python {type(value).__name__}"
