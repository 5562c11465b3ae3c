"""Finds the dates, times and UUIDs that only lenient mode reads, and respells them.

A field of the type `date` or `UUID` is written strictly anyway. This is for the values
that are held as strings.
"""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from .dates import respelt_date
from .errors import Issue
from .faults import below, tokens, value_at
from .identifiers import respelt_uuid
from .limits import MAX_ISSUES
from .validator import Validator


def strictly_spelt(validator: Validator, data: Any) -> tuple[Any, list[Issue]]:
    """The data with strict spellings, and its issues. The input is left as it is."""
    if validator.is_valid(data, formats="strict"):
        return data, []
    data = _replaced(data, strict_spellings(validator, data))
    return data, list(validator.iter_errors(data, formats="strict"))


def strict_spellings(validator: Validator, data: Any) -> dict[str, str]:
    """By pointer, the strict spelling of each value that has a lenient one."""
    found: dict[str, str] = {}
    while True:  # Each round sees at most `MAX_ISSUES` values.
        issues = list(validator.iter_errors(data, formats="strict"))
        malformed = [issue.pointer for issue in issues if issue.keyword == "format"]
        more = {p: text for p in malformed if (text := _respelt(value_at(data, p)))}
        if not more:
            break
        found |= more
        data = _replaced(data, more)
    for pointer in malformed:  # Such as a date in a field that wants a UUID.
        found.pop(pointer, None)
    if issues and validator.is_valid(data):
        found |= _within_branches(validator, data, issues)
    return found


def _within_branches(
    validator: Validator, data: Any, issues: list[Issue]
) -> dict[str, str]:
    """An `anyOf` that fails names no value, so try each one that looks lenient.

    Text that only looks like a date must stay as it is. So a new spelling is kept only
    if the message needs it to be strictly valid.
    """
    places = (issue.pointer for issue in issues)
    candidates = (pair for at in places for pair in _candidates(value_at(data, at), at))
    kept: dict[str, str] = {}
    for pointer, text in islice(candidates, MAX_ISSUES):
        if validator.is_valid(_replaced(data, kept | {pointer: text})):
            kept[pointer] = text
    if not validator.is_valid(_replaced(data, kept), formats="strict"):
        return {}
    for pointer in list(kept):
        others = {other: text for other, text in kept.items() if other != pointer}
        if validator.is_valid(_replaced(data, others), formats="strict"):
            kept = others
    return kept


def _candidates(value: Any, at: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for key, inner in (
            value.items() if isinstance(value, dict) else enumerate(value)
        ):
            yield from _candidates(inner, below(at, key))
    elif text := _respelt(value):
        yield at, text


def _respelt(value: object) -> str | None:
    if not isinstance(value, str):
        return None
    return respelt_date(value) or respelt_uuid(value)


def _replaced(data: Any, texts: Mapping[str, str]) -> Any:
    def replaced(value: Any, path: list[str], text: str) -> Any:
        if not path:
            return text
        key = int(path[0]) if isinstance(value, list) else path[0]
        copy = value.copy()
        copy[key] = replaced(value[key], path[1:], text)
        return copy

    for pointer, text in texts.items():
        data = replaced(data, tokens(pointer), text)
    return data
