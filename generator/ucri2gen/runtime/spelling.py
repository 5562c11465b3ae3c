"""Writes single values as JSON. A wrong value raises `Invalid` or `TypeError`."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time
from json.encoder import encode_basestring
from typing import Any
from uuid import UUID

from .dates import spell_moment
from .errors import Invalid

quote: Callable[[Any], str] = encode_basestring

_WORDS = {True: "true", False: "false", None: "null"}


def json_scalar(value: Any) -> str:
    """Write a scalar that has already been checked."""
    if value is None or type(value) is bool:
        return _WORDS[value]
    if isinstance(value, int):
        return int.__repr__(value)
    return float.__repr__(value) if isinstance(value, float) else quote(value)


def json_array(spell: Callable[[Any], str], items: list[Any]) -> str:
    return f"[{','.join(map(spell, items))}]"


def json_date(value: Any) -> str:
    if type(value) is not date:
        raise Invalid
    return f'"{value.isoformat()}"'


def json_date_time(value: Any) -> str:
    if type(value) is not datetime:
        raise Invalid
    if value.tzinfo is UTC:  # This is much faster than formatting the offset.
        return f'"{value.date().isoformat()}T{value.time().isoformat()}Z"'
    return f'"{spell_moment(value)}"'


def json_time(value: Any) -> str:
    if type(value) is not time:
        raise Invalid
    return f'"{spell_moment(value)}"'


def json_uuid(value: Any) -> str:
    if type(value) is not UUID:
        raise Invalid
    return f'"{value!s}"'
