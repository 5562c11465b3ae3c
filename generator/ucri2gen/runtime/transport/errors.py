"""The errors of the transport. They get logged, so none holds a secret or a value."""

import logging
import re
from collections.abc import Iterable, Iterator

from ..errors import printable

log = logging.getLogger(f"{__name__.rpartition('._runtime')[0]}.transport")

_LONGEST_REASON = 1000
_SHORTEST_VALUE = 3
_LONG_WORD = 8


class TransportError(Exception):
    """The broker refused a request, gave an unreadable answer, or was not reached."""

    reason: str
    status: int | None
    """The HTTP status, or `None` if there was no answer."""
    code: int | None
    """The standard's error code if the answer had one: an `ErrorCode` if known."""
    detail: str
    """The broker's longer explanation, or an empty text."""
    message_id: str | None = None
    """From `send`: the id under which the message may have arrived all the same."""

    def __init__(
        self,
        reason: str,
        status: int | None = None,
        code: int | None = None,
        detail: str = "",
    ) -> None:
        super().__init__(reason, status, code)
        self.reason, self.status, self.code, self.detail = reason, status, code, detail

    def __str__(self) -> str:
        facts = {"HTTP": self.status, "code": self.code}
        known = ", ".join(f"{k} {v}" for k, v in facts.items() if v is not None)
        return f"{self.reason} ({known})" if known else self.reason


class SignatureError(ValueError):
    """An envelope cannot be shown to come from its `source`."""

    code = 479
    """The standard's error code."""


def redacted(text: str, secrets: Iterable[str]) -> str:
    """Make a broker's text safe to log, since it may quote what was sent to it."""
    quoted = {secret for secret in secrets if secret and secret in text}
    for secret in sorted(quoted, key=len, reverse=True):
        pattern = re.escape(secret)
        if len(secret) < _LONG_WORD:  # Within other words, it is there by chance.
            pattern = rf"(?<!\w){pattern}(?!\w)"
        text = re.sub(pattern, "***", text)
    return printable(text, _LONGEST_REASON)


def values_in(data: object) -> Iterator[str]:
    """Yield the texts and numbers in JSON data that are long enough to recognise."""
    if isinstance(data, dict | list):
        for member in data.values() if isinstance(data, dict) else data:
            yield from values_in(member)
    elif type(data) in (str, int, float) and len(str(data)) >= _SHORTEST_VALUE:
        yield str(data)
