"""Tests and compares values by the rules of JSON, which differ from Python's."""

from collections.abc import Hashable
from fractions import Fraction
from math import isfinite
from typing import Any, TypeGuard

from .errors import Invalid
from .limits import MAX_DEPTH, MAX_DIGITS

_TOO_LARGE: int = 10**MAX_DIGITS
_TOO_SMALL = -_TOO_LARGE


def is_number(value: object) -> TypeGuard[float]:
    """Whether a value is a JSON number. `True`, NaN and the infinities are not."""
    if isinstance(value, float):
        return isfinite(value)
    if isinstance(value, int) and not isinstance(value, bool):
        return _TOO_SMALL < value < _TOO_LARGE
    return False


def is_integer(value: object) -> TypeGuard[float]:
    """Whether a value is an integer in JSON Schema's sense, as `7.0` is."""
    return value.is_integer() if isinstance(value, float) else is_number(value)


def is_multiple(value: float, step: float) -> bool:
    """Divide as decimals: 36.9 is a multiple of 0.1, though not in binary."""
    return as_fraction(value) % as_fraction(step) == 0


def as_fraction(number: float) -> Fraction:
    return Fraction(decimal_text(number) if isinstance(number, float) else number)


def decimal_text(number: float) -> str:
    """The shortest decimal that reads back as this float, or a `Number`'s own one."""
    return getattr(number, "decimal_text", None) or float.__repr__(number)


def is_json(value: object, depth_left: int = MAX_DEPTH) -> bool:
    """Whether a value is JSON throughout, and at most `depth_left` levels deep."""
    if isinstance(value, dict):
        return depth_left > 0 and all(
            isinstance(key, str) and is_json(member, depth_left - 1)
            for key, member in value.items()
        )
    if isinstance(value, list):
        return depth_left > 0 and all(is_json(item, depth_left - 1) for item in value)
    return value is None or isinstance(value, str | bool) or is_number(value)


def copy_json(value: Any, depth_left: int = MAX_DEPTH) -> Any:
    """Copy untyped JSON data, so that no instance shares it with the input."""
    if depth_left > 0 and isinstance(value, list):
        return [copy_json(item, depth_left - 1) for item in value]
    if (
        depth_left > 0
        and isinstance(value, dict)
        and all(isinstance(k, str) for k in value)
    ):
        return {key: copy_json(member, depth_left - 1) for key, member in value.items()}
    if is_json(value, 0):
        return value
    raise Invalid


def to_literal(value: Any) -> Any:
    """Turn `7.0` into the `7` that a `Literal` annotation promises."""
    return int(value) if isinstance(value, float) else value


def identity(value: object, depth_left: int = 2 * MAX_DEPTH) -> Hashable:
    """A key that is equal where JSON values are: 1 equals 1.0, but not true."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return (bool, value)
    if is_number(value):
        # The key is text, because a sender can choose numbers whose hashes collide.
        if is_integer(value):
            return (float, hex(int(getattr(value, "equal_to", value))))
        return (float, decimal_text(value))
    if depth_left > 0 and isinstance(value, list):
        return (list, *[identity(item, depth_left - 1) for item in value])
    if depth_left > 0 and isinstance(value, dict):
        return frozenset(
            [(key, identity(v, depth_left - 1)) for key, v in value.items()]
        )
    return object()


def is_unique(items: list[Any]) -> bool:
    return len({identity(item) for item in items}) == len(items)


def undeclared(data: dict[Any, Any], declared: set[str]) -> dict[Any, Any]:
    if declared.issuperset(data):
        return {}
    return {key: value for key, value in data.items() if key not in declared}
