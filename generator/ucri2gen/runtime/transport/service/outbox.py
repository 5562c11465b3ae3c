"""Sends stored messages until their delivery is confirmed."""

import json
import threading
from collections.abc import Callable, Iterator
from functools import partial
from math import ceil
from time import time
from typing import Any
from uuid import UUID

from ...errors import ValidationError
from ..envelopes import SendOptions, new_envelope
from ..errors import TransportError
from ..mailbox import Raw
from ..operations import Operations
from ..registry import UNKNOWN_PARTICIPANT, supports
from ..session import Flow
from .held import Holder, describe
from .store import Queue, Row, State, Store
from .versions import converted

_SHORTEST_TIMEOUT, _TIMEOUT = 10, 60
_GRACE = 10
"""The seconds after a timeout within which the broker's status is expected."""
_UNSUPPORTED = (466, 468)
_NO_VERSION = "the partner supports no version of this message"
_NO_CONVERSION = "it does not convert to the partner's version"


class Outbox:
    def __init__(
        self,
        store: Store,
        holder: Holder,
        operations: Operations,
        run: Callable[[Flow[Any]], Any],
        deadline: float,
    ) -> None:
        self._store, self._holder, self._operations = store, holder, operations
        self._run, self._deadline = run, deadline
        self.has_work = threading.Event()

    def add(
        self,
        to: str,
        payload: dict[str, str],
        options: SendOptions,
        deadline: float | None = None,
    ) -> Raw:
        """Store a message. One with the same id is not stored again."""
        lifetime = self._deadline if deadline is None else deadline
        if not lifetime > 0:
            raise ValueError("the deadline must be a positive number of seconds")
        defaults: SendOptions = {"timeout": _TIMEOUT}
        envelope = new_envelope(
            self._operations.oid, to, payload, defaults | options | {"ack": "ALL"}
        )
        id_, text = str(UUID(envelope["messageId"])), json.dumps(envelope)
        self._store.add(
            Row(Queue.OUTGOING, id_, to, id_, text, lifetime, time() + lifetime, 0)
        )
        self.has_work.set()
        return envelope

    def find(self, message_id: object) -> Row | None:
        found = self._store.rows("key = ?", str(UUID(str(message_id))))
        return found[0] if found else None

    def due(self) -> Iterator[Row]:
        """Yield what is due, each after the partner's earlier messages that wait.

        That keeps their order after an outage. If one fails again, the rest are
        skipped, so an outage costs only one more attempt for each message.
        """
        waiting = "state = 'held' AND due IS NOT NULL AND queue = ? AND partner = ?"
        oldest = f"{waiting} AND number < ? ORDER BY number LIMIT 1"
        for row in self._store.due(Queue.OUTGOING, time()):
            values, tried = (row.queue, row.partner, row.number), None
            while found := self._store.rows(oldest, *values):
                if found[0].number == tried:
                    break
                tried = found[0].number
                yield found[0]
            # It may have been discarded meanwhile.
            yield from self._store.rows("number = ? AND due IS NOT NULL", row.number)

    def send(self, row: Row) -> None:
        hold = partial(self._holder.hold, row)
        if (left := row.deadline - time()) <= 0:
            last = row.reason or "no delivery was confirmed"
            return hold(f"its deadline has passed: {last}", is_passing=False)
        if row.reason.startswith((_NO_VERSION, _NO_CONVERSION)):
            self._operations.registry.forget(row.partner)  # It may have changed since.
        try:
            if (payload := self._for_partner(row)) is None:
                return hold(_NO_VERSION, is_passing=False)
            envelope: Raw = row.raw | {"payload": payload}
            timeout = ceil(min(envelope["timeout"], max(left, _SHORTEST_TIMEOUT)))
            self._run(self._operations.send(envelope | {"timeout": timeout}))
        except ValidationError as error:
            return hold(f"{_NO_CONVERSION}: {describe(error)}", is_passing=False)
        except TransportError as error:
            is_passing = self._may_pass(error, row.partner)
            return hold(f"sending failed: {error}", is_passing=is_passing)
        # If no status comes, as after a restart of the broker, it is sent again.
        due = min(time() + timeout + _GRACE, row.deadline)
        self._store.update(row, state=State.SENT, reason="", due=due)

    def note_status(self, status: Any) -> None:
        """Apply a broker's delivery status. Several can come, in any order."""
        row = self.find(status["refMessageId"])
        if row is None or row.partner != status["destination"]:
            return
        if (code := status["statusCode"]) == 200:
            self._store.confirm(row)
        elif row.state == State.SENT:
            said = (
                "the partner has not fetched it"
                if code == 504
                else "it was not passed on"
            )
            self._holder.hold(row, f"{said} (status {code})", is_passing=True)
            if code == 504 and row.due:  # The timeout was its pause.
                self._store.update(row, due=0)

    def _for_partner(self, row: Row) -> dict[str, str] | None:
        payload: dict[str, str] = row.raw["payload"]
        try:
            entry = self._run(self._operations.registry.entry(row.partner))
        except TransportError as error:
            if error.status != 500:
                raise
            entry = None
        # Without a readable entry, the broker decides on the message as it is.
        if not entry:
            return payload
        return converted(payload, partial(supports, entry), row.message_id)

    def _may_pass(self, error: TransportError, partner: str) -> bool:
        if error.code not in (*_UNSUPPORTED, UNKNOWN_PARTICIPANT):
            return error.status not in (400, 403, 413)
        self._operations.registry.forget(partner)  # The entry may be out of date.
        if error.code in _UNSUPPORTED:
            return True
        try:  # A broker that starts knows few partners, and may have just finished.
            info = self._run(self._operations.session.call("/info"))
            entry = self._run(self._operations.registry.entry(partner))
        except TransportError:
            return True
        return info.members.get("status") != 0 or entry is not None
