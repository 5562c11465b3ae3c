"""Finds the dates, times and UUIDs that only lenient mode reads, and normalises them.

A field of the type `date` or `UUID` is written strictly anyway. This is for the values
that are held as strings.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from itertools import islice
from typing import Any

from ..errors import Issue
from ..issues import below, tokens, value_at
from ..limits import MAX_ISSUES
from ..validator import Validator
from .dates import normalised_date
from .identifiers import normalised_uuid

_MAX_NORMALISED = 100_000


def normalise_formats(validator: Validator, data: Any) -> tuple[Any, list[Issue]]:
    """Return the data with strict formats, and the issues that remain."""
    if validator.is_valid(data, formats="strict"):
        return data, []
    data = _replaced(data, strict_forms(validator, data))
    return data, list(validator.iter_errors(data, formats="strict"))


def strict_forms(validator: Validator, data: Any) -> dict[str, str]:
    """Map the pointer of each value in a lenient format to its strict form."""
    issues = _strict_issues(validator, data)
    found = {p: t for p in _malformed(issues) if (t := _normalised(value_at(data, p)))}
    if found:
        data = _replaced(data, found)
        issues = _strict_issues(validator, data)
        for pointer in _malformed(issues):  # It may be a date in a field for a UUID.
            found.pop(pointer, None)
    if issues and validator.is_valid(data):
        found |= _within_branches(validator, data, issues)
    return found


def _strict_issues(validator: Validator, data: Any) -> list[Issue]:
    return list(validator._issues(data, "strict", most=_MAX_NORMALISED))


def _malformed(issues: list[Issue]) -> list[str]:
    return [issue.pointer for issue in issues if issue.keyword == "format"]


def _within_branches(
    validator: Validator, data: Any, issues: list[Issue]
) -> dict[str, str]:
    """A failed `anyOf` points at no value, so try each value that looks lenient.

    Text that only looks like a date must stay as it is. So a replacement is kept only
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
        entries = value.items() if isinstance(value, dict) else enumerate(value)
        for key, inner in entries:
            yield from _candidates(inner, below(at, key))
    elif text := _normalised(value):
        yield at, text


def _normalised(value: object) -> str | None:
    if not isinstance(value, str):
        return None
    return normalised_date(value) or normalised_uuid(value)


def _replaced(data: Any, texts: Mapping[str, str]) -> Any:
    """Put each text at its pointer. Only the containers on the way are copied."""
    top = {"": data}
    copied: set[int] = set()
    for pointer, text in texts.items():
        holder: Any = top
        key: str | int = ""
        for token in tokens(pointer):
            if id(holder[key]) not in copied:
                holder[key] = copy(holder[key])
                copied.add(id(holder[key]))
            holder = holder[key]
            key = int(token) if isinstance(holder, list) else token
        holder[key] = text
    return top[""]
