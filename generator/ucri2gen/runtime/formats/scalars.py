"""Turns single values into plain data. A wrong one raises `Invalid`."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time
from typing import Any
from uuid import UUID

from ..errors import Invalid
from ..native.libraries import is_native_float, msgspec
from .dates import format_rfc3339

_TWO_DIGITS = [f"{number:02}" for number in range(60)]


def plain_scalar(value: Any) -> Any:
    """The value of an enum's member, or of another subclass of a scalar type."""
    if isinstance(value, str):
        return str.__str__(value)
    if value is None or type(value) is bool:
        return value
    return int.__int__(value) if isinstance(value, int) else float.__float__(value)


def native_scalar(value: Any) -> Any:
    """As `plain_scalar`, for a value that a native library may then write."""
    if isinstance(value, float) and not is_native_float(value):
        raise Invalid
    return plain_scalar(value)


def plain_text(value: Any) -> str:
    if type(value) is not str:
        raise Invalid
    return value


def plain_date(value: Any) -> str:
    if type(value) is not date:
        raise Invalid
    return value.isoformat()


def plain_date_time(value: Any) -> str:
    if type(value) is not datetime:
        raise Invalid
    return _utc_text(value) if value.tzinfo is UTC else format_rfc3339(value)


def plain_time(value: Any) -> str:
    if type(value) is not time:
        raise Invalid
    return format_rfc3339(value)


def plain_uuid(value: Any) -> str:
    if type(value) is not UUID:
        raise Invalid
    return _uuid_text(value)


def _format_utc(utc: datetime) -> str:
    """Write a datetime in UTC as RFC 3339, much faster than `isoformat` does."""
    two = _TWO_DIGITS
    fraction = f".{utc.microsecond:06}" if utc.microsecond else ""
    return (
        f"{str(utc.year).zfill(4)}-{two[utc.month]}-{two[utc.day]}"
        f"T{two[utc.hour]}:{two[utc.minute]}:{two[utc.second]}{fraction}Z"
    )


_utc_text: Callable[[datetime], str] = msgspec.to_builtins if msgspec else _format_utc
_uuid_text: Callable[[UUID], str] = msgspec.to_builtins if msgspec else str
