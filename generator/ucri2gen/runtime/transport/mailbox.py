"""A participant's queue at the broker: polls it, and commits only what is safe.

A commit removes every message up to a `sequenceId`. The reference broker keeps an id
that a sender has set, so the ids need not rise, and a high one can cover others.
"""

from typing import Any

from .bindings import ReceiverRequest
from .models import check
from .session import Flow, Session

Raw = dict[str, Any]
"""An envelope as plain data."""

_LOOK_AHEAD = 100


class Mailbox:
    def __init__(self, session: Session, oid: str) -> None:
        self._session, self._oid = session, oid
        self._last: int | None = None
        """The last committed id that is believed to be the broker's own."""
        self._postponed: list[Raw] = []
        """Handled, but not committed because that would have covered another."""

    def poll(self, wait: int, most: int) -> Flow[tuple[list[Raw], list[Raw]]]:
        """Return the envelopes that are handled but not committed, and the new ones."""
        check(ReceiverRequest, {"destinations": [self._oid], "maxMessages": most})
        found = yield from self._receive(wait, most + len(self._postponed))
        self._postponed = [each for each in self._postponed if each in found]
        new = [each for each in found if each not in self._postponed]
        handled = list(self._postponed)
        if not new:
            yield from self.commit(handled, [])
        return handled, new

    def commit(self, handled: list[Raw], waiting: list[Raw]) -> Flow[None]:
        """Commit as much of `handled` as covers none of `waiting`, and remove it."""
        last = _highest_safe(handled, waiting)
        is_in_sequence = last is not None and last <= (self._last or 0) + len(handled)
        if last is not None and not is_in_sequence:
            # The id has jumped, so it may cover messages that no poll has shown yet.
            queue = yield from self._receive(0, len(handled + waiting) + _LOOK_AHEAD)
            last = _highest_safe(handled, [e for e in queue if e not in handled])
            self._postponed = list(handled)
        if last is None:
            return
        reference = {"destination": self._oid, "sequenceId": last}
        yield from self._session.call("/messaging/commit", reference)
        if is_in_sequence or self._last is None:
            self._last = last
        for own in (handled, self._postponed):
            own[:] = (each for each in own if (sequence_id(each) or last) > last)

    def _receive(self, wait: int, most: int) -> Flow[list[Raw]]:
        request = {"destinations": [self._oid], "maxDelay": wait, "maxMessages": most}
        check(ReceiverRequest, request)
        answer = yield from self._session.call("/messaging/receive", request, wait=wait)
        items = [] if answer.status == 204 else answer.listed("messages")
        return [item if isinstance(item, dict) else {} for item in items]


def sequence_id(envelope: Raw) -> int | None:
    found = envelope.get("sequenceId")
    if isinstance(found, float) and found.is_integer():
        return int(found)
    return found if type(found) is int else None


def _highest_safe(handled: list[Raw], waiting: list[Raw]) -> int | None:
    done, others = (
        [id_ for id_ in map(sequence_id, own) if id_ is not None]
        for own in (handled, waiting)
    )
    limit = min(others, default=None)
    return max((id_ for id_ in done if limit is None or id_ < limit), default=None)
