"""The settings and the scratch space of one run over a message."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from .values import is_json

Formats = Literal["lenient", "strict", "ignore"]
DecodingFormats = Literal["lenient", "strict"]


@dataclass(frozen=True, slots=True)
class Mode:
    """Handed to every compiled check."""

    formats: Formats
    verdicts: dict[tuple[object, int], bool] | None = None
    """What `remembered` checks have found so far. Only for intricate schemas."""


Accept = Callable[[Any, Mode], bool]

MODES = {
    "lenient": Mode("lenient"),
    "strict": Mode("strict"),
    "ignore": Mode("ignore"),
}


def is_data(value: object, mode: Mode) -> bool:
    """Check a value on which the schema is silent, unless that has been done."""
    return mode.verdicts is not None or is_json(value)


def remembered(accept: Accept) -> Accept:
    """Judge each value once.

    Where two branches of a recursive schema look at the same member, the time would
    otherwise double with every level of the message.
    """

    def recall(data: Any, mode: Mode) -> bool:
        if mode.verdicts is None or not isinstance(data, dict | list):
            return accept(data, mode)
        key = (accept, id(data))
        if key not in mode.verdicts:
            mode.verdicts[key] = accept(data, mode)
        return mode.verdicts[key]

    return recall
