"""Holds a message whose attempt has failed, and tells the operator."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from time import time
from typing import Any
from uuid import UUID

from ...errors import ValidationError
from ..errors import SignatureError, TransportError, log
from .store import Queue, Row, State, Store

_LONGEST_OUTGOING_PAUSE, _LONGEST_INCOMING_PAUSE = 30, 300


@dataclass(frozen=True)
class Held:
    """A message whose last attempt has failed. Only `raw` and `error` show values."""

    message_id: UUID | None
    """`None` if an invalid envelope lacks it."""
    partner: str
    reason: str
    is_incoming: bool
    will_retry: bool
    """Whether the service tries again by itself."""
    raw: dict[str, Any] = field(repr=False)
    """The envelope as plain data."""
    _key: str = field(repr=False)
    error: Exception | None = field(default=None, repr=False, compare=False)
    """For `on_held`, what a handler or a conversion has raised. Not stored."""


class Holder:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.listeners: list[Callable[[Held], object]] = []

    def all(self) -> list[Held]:
        return [*map(_held, self._store.rows("state = 'held' ORDER BY number"))]

    def hold(
        self, row: Row, reason: str, *, is_passing: bool, error: Exception | None = None
    ) -> None:
        """Try again after a growing pause if the cause may pass, until the deadline."""
        now, is_outgoing = time(), row.queue == Queue.OUTGOING
        longest = _LONGEST_OUTGOING_PAUSE if is_outgoing else _LONGEST_INCOMING_PAUSE
        due = None
        if is_passing and now < row.deadline:
            due = min(now + min(2 ** min(row.attempts, 10), longest), row.deadline)
        changes = {"state": State.HELD, "reason": reason, "due": due}
        if self._store.update(row, **changes, attempts=row.attempts + 1):
            is_news = reason != row.reason or due is None
            row.reason, row.due = reason, due
            if is_news:
                self.announce(_held(row, error))

    def announce(self, held: Held) -> None:
        is_heard = bool(self.listeners)
        for listener in self.listeners:
            try:
                listener(held)
            except Exception as error:  # noqa: BLE001
                is_heard = False
                log.error("The function for on_held raised %s.", describe(error))
        if not is_heard:
            way = "from" if held.is_incoming else "to"
            facts = held.message_id, way, held.partner, held.reason
            log.error("Message %s %s %s is held: %s", *facts)

    def retry(self, held: Held) -> None:
        row, now = self._row(held), time()
        if row.state == State.HELD:
            deadline = row.deadline if now < row.deadline else now + row.lifetime
            self._store.update(row, due=0, deadline=deadline)

    def discard(self, held: Held) -> None:
        self._store.finish(self._row(held), State.DISCARDED)

    def _row(self, held: Held) -> Row:
        for row in self._store.rows("key = ?", held._key):
            return row
        raise ValueError("the message is long finished, or belongs to another service")


def describe(error: BaseException) -> str:
    """Say what went wrong without a value, which other errors' texts may hold."""
    if isinstance(error, TransportError | SignatureError):
        return str(error)
    if isinstance(error, ValidationError):
        return f"{error.issues[0]} (code {error.code})"
    frames = traceback.extract_tb(error.__traceback__)[-1:]
    place = "".join(f" at {Path(f.filename).name}:{f.lineno}" for f in frames)
    return getattr(error, "sqlite_errorname", type(error).__name__) + place


def _held(row: Row, error: Exception | None = None) -> Held:
    message_id = UUID(row.message_id) if row.message_id else None
    is_incoming, will_retry = row.queue != Queue.OUTGOING, row.due is not None
    return Held(
        message_id,
        row.partner,
        row.reason,
        is_incoming,
        will_retry,
        row.raw,
        row.key,
        error,
    )
