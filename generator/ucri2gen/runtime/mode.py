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
    verdicts: dict[object, bool] | None = None
    """What `remembered` checks have found so far. Only for intricate schemas."""

    @property
    def strict(self) -> "Mode":
        """Branches are tried with this first, so that leniency only ever adds."""
        return Mode("strict", self.verdicts) if self.formats == "lenient" else self


Accept = Callable[[Any, Mode], bool]

LENIENT, STRICT = Mode("lenient"), Mode("strict")
MODES = {"lenient": LENIENT, "strict": STRICT, "ignore": Mode("ignore")}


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
        key = (accept, mode.formats, id(data))
        if key not in mode.verdicts:
            mode.verdicts[key] = accept(data, mode)
        return mode.verdicts[key]

    return recall


def is_explained(schema: str, at: str, mode: Mode) -> bool:
    """Whether the faults at a place have been told already, and note that they are."""
    if mode.verdicts is None:
        return False
    told = (schema, at) in mode.verdicts
    mode.verdicts[schema, at] = True
    return told
