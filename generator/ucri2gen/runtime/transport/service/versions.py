"""Converts a payload to another version of its message."""

from collections.abc import Callable
from functools import cache

from ...conversion.converter import Address
from ...conversion.numbers import read_exactly, write_exactly
from ...errors import ValidationError, printable
from ...payload import pack, unpack
from ..bindings import converter
from ..errors import log

_MOST_PATHS, _LONGEST_PATH = 100, 200


@cache
def versions_of(address: Address) -> list[Address]:
    """The message itself, and then its other versions, the nearest first."""
    found = [address]
    for each in found:  # The loop adds to it.
        onward = (hop.target for hop in converter().hops.get(each, ()))
        found += (target for target in onward if target not in found)
    return found


def converted(
    payload: dict[str, str], is_wanted: Callable[[Address], bool], message_id: object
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
            return _convert(text, source, target, message_id)
        except ValidationError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    return None


def _convert(
    text: str, source: Address, target: Address, message_id: object
) -> dict[str, str]:
    dropped: list[str] = []
    data = converter().convert_to(read_exactly(text), source, target, None, dropped)
    payload = pack(target, write_exactly(data))
    if dropped:
        paths = ", ".join(printable(at, _LONGEST_PATH) for at in dropped[:_MOST_PATHS])
        if more := len(dropped[_MOST_PATHS:]):
            paths += f" and {more} more"
        facts = message_id, "/".join(source), target[1], paths
        log.warning("Converting message %s from %s to %s drops %s.", *facts)
    return payload
