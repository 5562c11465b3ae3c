"""Converts a payload to another version of its message."""

from collections.abc import Callable
from functools import cache

from ...conversion.converter import Address
from ...conversion.numbers import read_exactly, write_exactly
from ...errors import ValidationError
from ...payload import pack, unpack
from ..bindings import converter


@cache
def versions_of(address: Address) -> list[Address]:
    """The message itself, and then its other versions, the nearest first."""
    found = [address]
    for each in found:  # The loop adds to it.
        onward = (hop.target for hop in converter().hops.get(each, ()))
        found += (target for target in onward if target not in found)
    return found


def converted(
    payload: dict[str, str], is_wanted: Callable[[Address], bool]
) -> dict[str, str] | None:
    """The payload in the nearest wanted version, or `None` if no version is wanted.

    Raises `ValidationError` if it converts to none of those that are wanted.
    """
    source, text = unpack(payload)
    errors = []
    for target in filter(is_wanted, versions_of(source)):
        if target == source:
            return payload
        try:
            data = converter().convert_to(read_exactly(text), source, target, None)
            return pack(target, write_exactly(data))
        except ValidationError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    return None
