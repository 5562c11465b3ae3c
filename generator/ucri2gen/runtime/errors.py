"""Reports what is wrong with a message. Errors get logged, so none quotes a value."""

from collections.abc import Iterable
from dataclasses import dataclass
from dataclasses import field as _field

from .limits import MAX_ISSUES

# The standard's error codes.
BAD_PAYLOAD = 460
UNKNOWN_APP = 461
UNKNOWN_VERSION = 462
UNKNOWN_MESSAGE = 463
SCHEMA_VIOLATED = 464
NOT_JSON = 465

_ISSUES_IN_TEXT = 10
_POINTER_IN_TEXT = 200


@dataclass(frozen=True, slots=True)
class Issue:
    """One violation in a message."""

    pointer: str
    """The place, as a JSON Pointer; empty for the message itself."""
    keyword: str
    """The JSON Schema keyword that is broken, or `json`, `limit` or `payload`."""
    message: str
    """The violated constraint, in words."""
    field: str | None = _field(default=None, compare=False)
    """The wire name of a field that is missing or unknown."""

    def __str__(self) -> str:
        place = printable(self.pointer, _POINTER_IN_TEXT) or "(message)"
        return f"{place}: {self.message}"


TOO_MANY = Issue("", "limit", f"has over {MAX_ISSUES} issues")


class ValidationError(ValueError):
    """A message cannot be read or written."""

    issues: tuple[Issue, ...]
    """Every issue that was found."""
    code: int
    """The standard's error code, 460 to 465."""

    def __init__(self, issues: Iterable[Issue], code: int = SCHEMA_VIOLATED) -> None:
        self.issues = tuple(issues)
        self.code = code
        super().__init__(self.issues, code)

    def __str__(self) -> str:
        if len(self.issues) == 1:
            return f"{self.issues[0]} (code {self.code})"
        count, over = len(self.issues), ""
        if TOO_MANY in self.issues:
            count, over = MAX_ISSUES, "over "
        lines = [f"{over}{count} issues (code {self.code})"]
        lines += [f"  {issue}" for issue in self.issues[:_ISSUES_IN_TEXT]]
        if count > _ISSUES_IN_TEXT:
            lines.append(f"  and {over}{count - _ISSUES_IN_TEXT} more")
        return "\n".join(lines)


class Invalid(Exception):
    """Ends a fast path at the first issue. The slow path then finds all issues."""


def printable(text: str, limit: int) -> str:
    """Shorten a sender's text and escape what could forge a line in a log."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:limit])
    return shown + "..." if len(text) > limit else shown
