"""Makes requests succeed: gets and renews the token, and retries with back-off.

Nothing here does I/O. A flow yields each request or pause and is sent the outcome, so
the blocking and the asynchronous client share all their logic.
"""

import random
import re
import time
from base64 import b64encode
from collections.abc import Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC
from email.utils import parsedate_to_datetime
from itertools import chain
from typing import Any, TypeVar

from ..json_text import write_json
from .answers import Answer
from .errors import TransportError

# The reference broker gives 500 for requests that can never succeed, so that status is
# repeated only for a poll, and only with the code of an internal error.
_INTERNAL = 491
_TEMPORARY = frozenset({408, 429, 502, 503, 504})
_LONGEST_PAUSE = 30.0
_is_token = re.compile(r"[!-~]+").fullmatch


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    headers: dict[str, str] = field(repr=False)
    body: bytes | None = field(repr=False)
    wait: int
    """The seconds for which the broker may hold its answer back."""


@dataclass(frozen=True)
class Pause:
    seconds: float


@dataclass(frozen=True)
class NoAnswer:
    reason: str
    is_temporary: bool


Result = TypeVar("Result")
Flow = Generator[Request | Pause, Any, Result]
"""A `Request` is sent an `Answer` or a `NoAnswer`, and a `Pause` is sent `None`."""


class Session:
    def __init__(self, user: str, password: str, retries: int, backoff: float) -> None:
        if not isinstance(user, str) or not isinstance(password, str):
            raise TypeError("user and password must be strings")
        if ":" in user:
            raise ValueError("Basic authentication allows no colon in the user's name")
        if retries < 0 or backoff < 0:
            raise ValueError("retries and backoff cannot be negative")
        account = f"{user}:{password}".encode("utf-8", "surrogateescape")
        self._password, self._basic = password, b64encode(account).decode()
        self._token = ""
        self.retries, self._backoff = retries, backoff

    def call(
        self, path: str, data: object = None, *, wait: int = 0, hide: Iterable[str] = ()
    ) -> Flow[Answer]:
        """POST the data, or GET without any. `hide` is kept out of an error's text."""
        token = self._token or (yield from self._log_in())
        answer = yield from self._ask(path, f"Bearer {token}", data, wait)
        # The status decides, since code 475 also comes with errors of other kinds.
        if answer.status == 401:
            renewed = yield from self._log_in()
            answer = yield from self._ask(path, f"Bearer {renewed}", data, wait)
        return self._accepted(answer, chain([token], hide))

    def _log_in(self) -> Flow[str]:
        answer = yield from self._ask("/token", f"Basic {self._basic}", None, 0)
        token = self._accepted(answer, ()).members.get("token")
        if not isinstance(token, str) or not _is_token(token):
            raise answer.unreadable("it has no token")
        self._token = token
        return token

    def _accepted(self, answer: Answer, hide: Iterable[str]) -> Answer:
        if not 200 <= answer.status < 300:
            raise answer.refusal([self._password, self._basic, self._token, *hide])
        return answer

    def _ask(
        self, path: str, authorization: str, data: object, wait: int
    ) -> Flow[Answer]:
        headers = {"Authorization": authorization, "Accept": "application/json"}
        request = Request("GET", path, headers, None, wait)
        if data is not None:
            headers["Content-Type"] = "application/json"
            request = Request("POST", path, headers, write_json(data).encode(), wait)
        outcome: Answer | NoAnswer = yield request
        pause = self._backoff
        for _ in range(self.retries):
            if (least := _least_pause(outcome, path)) is None:
                break
            # Jitter keeps clients from all retrying at the same moment.
            yield Pause(min(max(least, pause * random.uniform(1, 1.5)), _LONGEST_PAUSE))
            pause *= 2
            outcome = yield request
        if isinstance(outcome, NoAnswer):
            raise TransportError(outcome.reason)
        return outcome


def _least_pause(outcome: Answer | NoAnswer, path: str) -> float | None:
    """The seconds that must pass before a retry, or `None` if none would help."""
    if isinstance(outcome, NoAnswer):
        return 0 if outcome.is_temporary else None
    is_internal = outcome.status == 500 and outcome.members.get("code") == _INTERNAL
    if outcome.status not in _TEMPORARY and not (
        is_internal and path.endswith("/receive")
    ):
        return None
    if outcome.retry_after.isdecimal():
        return float(outcome.retry_after)
    with suppress(ValueError, OverflowError):
        date = parsedate_to_datetime(outcome.retry_after)
        return max(date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time(), 0)
    return 0
