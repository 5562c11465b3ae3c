"""Keeps the digits of numbers while JSON text is converted.

`read_number` turns the text of a number into a value that is checked by its true value
and written as it came. That is an `int` or a `float` where one of those does both, and
otherwise a `Number`. In each case, `repr` gives the text back.
"""

import json
import operator
from collections.abc import Callable
from decimal import Decimal
from math import isfinite
from typing import Any

from ..errors import NOT_JSON, Issue, ValidationError
from ..issues import below, too_deep
from ..json_text import compact_json, write_json
from ..limits import MAX_DIGITS
from ..native.libraries import REFUSALS, msgspec
from ..values import decimal_text

OUT_OF_RANGE = "has a number that is too large, too small or too long"


def _exactly(compare: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    """A plain float, such as a schema's bound, counts as its shortest decimal."""
    return lambda number, other: compare(
        number.value,
        Decimal(decimal_text(other)) if isinstance(other, float) else other,
    )


class Number(float):
    """A float that knows its JSON text, and is compared by the value of that text.

    A schema's `1e23` is a double, which is not 10**23. So that a message's `1e23`
    equals it, the shortest decimal of a double is tested for equality as that double.
    """

    def __init__(self, text: str) -> None:
        exponent = text.lower().partition("e")[2] or 0
        is_long = len(text) > MAX_DIGITS or abs(int(exponent)) > MAX_DIGITS
        if is_long or not isfinite(self):
            raise ValueError(OUT_OF_RANGE)
        self.text, self.value = text, Decimal(text)
        rounded = float.__repr__(self)
        self.fits_float = self.value == Decimal(rounded)
        digits, _, power = f"{self.value:e}".partition("e")
        shortest = f"{digits.rstrip('0').rstrip('.')}e{power}"
        self.decimal_text = rounded if self.fits_float else shortest
        self.equal_to = (
            Decimal.from_float(float(self)) if self.fits_float else self.value
        )

    __lt__, __le__ = _exactly(operator.lt), _exactly(operator.le)
    __gt__, __ge__ = _exactly(operator.gt), _exactly(operator.ge)

    def __eq__(self, other: object) -> bool:
        return self.equal_to == getattr(other, "equal_to", other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.equal_to if self.is_integer() else float(self))

    def __repr__(self) -> str:
        return self.text

    def __int__(self) -> int:
        return int(self.value)

    def is_integer(self) -> bool:
        return self.value == self.value.to_integral_value()


def read_number(text: str) -> float:
    """The text must be a JSON number. Raises `ValueError` if it is out of range."""
    if "e" in text or "E" in text or text == "-0":
        return Number(text)
    if "." not in text:
        return int(text)
    return number if repr(number := float(text)) == text else Number(text)


_decode = json.JSONDecoder(parse_float=read_number, parse_int=read_number).decode


def read_exactly(text: str) -> Any:
    """Parse text that is known to be JSON. Raises `ValidationError` at a limit."""
    try:
        return _decode(text.removeprefix("\ufeff"))
    except ValueError:
        issue = Issue("", "limit", OUT_OF_RANGE)
    raise ValidationError([issue], NOT_JSON)


def write_exactly(data: Any) -> str:
    """As `write_json`, for data whose numbers come from `read_number`."""
    try:
        return write_json(data, _encode_quickly if msgspec else _encode)
    except RecursionError:
        raise ValidationError([too_deep("")]) from None


def from_floats(data: Any) -> Any:
    """Copy Python data. A large float counts as its shortest decimal, as in a plan."""
    if isinstance(data, dict):
        return {key: from_floats(member) for key, member in data.items()}
    if isinstance(data, list):
        return [*map(from_floats, data)]
    is_large = type(data) is float and abs(data) > 2**53
    return Number(repr(data)) if is_large else data


def to_floats(data: Any, at: str = "") -> Any:
    """Replace each `Number` by a built-in one. Raises if that would change it."""
    if isinstance(data, dict):
        return {key: to_floats(each, below(at, key)) for key, each in data.items()}
    if isinstance(data, list):
        return [to_floats(each, below(at, n)) for n, each in enumerate(data)]
    if not isinstance(data, Number):
        return data
    if data.fits_float or data.is_integer():
        return float(data) if data.fits_float else int(data)
    raise ValidationError([Issue(at, "plan", "has more digits than a float holds")])


def _encode_quickly(data: Any) -> str:
    try:
        raw: bytes = msgspec.json.encode(data, enc_hook=lambda n: msgspec.Raw(n.text))
    except REFUSALS:  # It refuses lone surrogates.
        return _encode(data)
    return raw.decode()


def _encode(data: Any) -> str:
    """Plain loops use one frame for each level, so what was read can be written."""
    if not isinstance(data, dict | list):
        return data.text if isinstance(data, Number) else compact_json(data)
    parts = []
    for each in data if isinstance(data, list) else data.values():
        parts.append(_encode(each))
    if isinstance(data, list):
        return f"[{','.join(parts)}]"
    members = map("{}:{}".format, map(compact_json, data), parts)
    return f"{{{','.join(members)}}}"
