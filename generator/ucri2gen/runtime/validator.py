"""Runs the compiled checks of one schema."""

from collections.abc import Iterator
from typing import Any

from .errors import TOO_MANY, Invalid, Issue
from .issues import not_json, too_deep
from .limits import MAX_ISSUES
from .mode import LENIENT, MODES, Accept, Decode, Explain, Formats, Mode
from .values import is_json


def decodes(decode: Decode, explain: Explain, data: Any, mode: Mode) -> bool:
    """Validate by decoding, for a class that has no `accept` function."""
    if mode.formats == "ignore":  # `decode` would fail on a malformed date.
        return next(explain(data, mode, ""), None) is None
    try:
        decode(data, mode)
    except Invalid:
        return False
    return True


class Validator:
    """Checks plain JSON data against one schema."""

    __slots__ = ("_accept", "_explain", "_precheck")

    def __init__(
        self, accept: Accept, explain: Explain, *, precheck: bool = False
    ) -> None:
        """`precheck` is for a schema that is recursive or tries branches.

        Data is then first checked to be JSON of bounded depth, so that recursion ends
        and a branch can fail only because of its own constraints.
        """
        self._accept = accept
        self._explain = explain
        self._precheck = precheck

    def is_valid(self, data: object, *, formats: Formats = "lenient") -> bool:
        """Whether the data is valid. Stops at the first issue."""
        try:
            if formats == "lenient" and not self._precheck:
                return self._accept(data, LENIENT)
            mode = self._mode(formats)
            return (not self._precheck or is_json(data)) and self._accept(data, mode)
        except RecursionError:
            return False

    def iter_errors(
        self, data: object, *, formats: Formats = "lenient"
    ) -> Iterator[Issue]:
        """Find every issue in the data, up to `MAX_ISSUES`."""
        return self._issues(data, formats, MAX_ISSUES)

    def _issues(self, data: object, formats: Formats, most: int) -> Iterator[Issue]:
        if self.is_valid(data, formats=formats):
            return iter(())
        if self._precheck and not is_json(data):
            return not_json("", data)
        issues: dict[Issue, None] = {}
        try:
            for issue in self._explain(data, self._mode(formats), ""):
                if len(issues) == most and issue not in issues:
                    return iter([*issues, TOO_MANY])
                issues[issue] = None
        except RecursionError:
            issues[too_deep("")] = None
        return iter(issues)

    def _mode(self, formats: Formats) -> Mode:
        if formats not in MODES:
            raise ValueError("formats must be 'lenient', 'strict' or 'ignore'")
        return Mode(formats, {}) if self._precheck else MODES[formats]
