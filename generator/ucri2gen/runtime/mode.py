"""The settings and the cached results of one validation of a message."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from .errors import Issue
from .values import is_json

Formats = Literal["lenient", "strict", "ignore"]
DecodingFormats = Literal["lenient", "strict"]


@dataclass(frozen=True, slots=True)
class Mode:
    """Every compiled check receives this with the value."""

    formats: Formats
    verdicts: dict[object, bool] | None = None
    """The results of `memoised` checks so far. It is set only with `precheck`."""

    @property
    def strict(self) -> "Mode":
        """Branches are tried strictly first, so that leniency only accepts more."""
        return Mode("strict", self.verdicts) if self.formats == "lenient" else self


Accept = Callable[[Any, Mode], bool]
Decode = Callable[[Any, Mode], Any]
Issues = Iterator[Issue]
Explain = Callable[[Any, Mode, str], Issues]

LENIENT, STRICT = Mode("lenient"), Mode("strict")
MODES = {"lenient": LENIENT, "strict": STRICT, "ignore": Mode("ignore")}


def is_data(value: object, mode: Mode) -> bool:
    """Check that an unconstrained value is JSON, unless the precheck has done so."""
    return mode.verdicts is not None or is_json(value)


def memoised(accept: Accept) -> Accept:
    """Memoise a check, so that it runs once for each array or object.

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
    """Whether a schema's issues at a pointer were reported before this call."""
    if mode.verdicts is None:
        return False
    is_reported = (schema, at) in mode.verdicts
    mode.verdicts[schema, at] = True
    return is_reported
