"""Stores what arrives, and gives each message to its handler."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from hashlib import sha256
from time import time
from typing import Any
from uuid import UUID

from ...conversion.converter import Address
from ...errors import UNKNOWN_APP, ValidationError, printable
from ...formats.identifiers import is_uuid, to_uuid
from ...json_text import read_json
from ...mode import LENIENT
from ...payload import unpack
from ..bindings import SenderResponse, from_payload, to_payload
from ..clients import Delivery
from ..errors import SignatureError, TransportError
from ..mailbox import Raw
from ..models import decode
from ..operations import STATUS_MESSAGE, Operations, Received, is_status
from ..registry import Entry
from ..session import Flow
from .held import Holder, describe
from .outbox import Outbox
from .store import Queue, Row, State, Store
from .versions import converted

Handler = Callable[[Any, Delivery], Any]

_LIFETIME = 3600
"""The seconds for which an incoming message is tried again."""
_MOST_CRASHES = 5


class Inbox:
    def __init__(
        self,
        store: Store,
        holder: Holder,
        outbox: Outbox,
        operations: Operations,
        run: Callable[[Flow[Any]], Any],
    ) -> None:
        self._store, self._holder, self._outbox = store, holder, outbox
        self._operations, self._run = operations, run
        self.handlers: dict[Address, Handler] = {}
        self.has_work = threading.Event()
        self._is_first = True
        self._unsaved: dict[int | None, tuple[dict[str, str], UUID] | None] = {}
        """Replies by row. They outlast a full disk, so no handler has to run again."""

    def add(self, envelopes: list[Raw]) -> bool:
        """Store envelopes in one transaction. Says whether any was new."""
        with self._store.transaction():
            added = [self._store.add(_row(raw)) for raw in envelopes]
        self.has_work.set()
        self._outbox.has_work.set()
        return any(added)

    def apply_status(self, row: Row, asked: dict[str, Entry | None]) -> None:
        if (received := self._open(row, asked)) is None:
            return
        # The package need not have the app of the statuses.
        if received.error and received.error.code != UNKNOWN_APP:
            return self._holder.hold(
                row, f"it is invalid: {describe(received.error)}", is_passing=False
            )
        with suppress(LookupError, TypeError, ValueError):  # It names none of ours.
            self._outbox.note_status(read_json(row.raw["payload"]["data"]))
        if any(address[2] == STATUS_MESSAGE for address in list(self.handlers)):
            self._store.update(row, queue=Queue.INCOMING)
            self.has_work.set()
        else:
            self._store.finish(row, State.DELIVERED)

    def handle(self, row: Row, asked: dict[str, Entry | None]) -> None:
        hold = partial(self._holder.hold, row, is_passing=False)
        if row.number in self._unsaved:
            return self._save(row)
        if (received := self._open(row, asked)) is None:
            return None
        # Only now, since a forgery must not take the place of the genuine message.
        condition = "message_id = ? AND partner = ? AND queue != ? AND state = ?"
        if self._store.rows(
            condition, row.message_id, row.partner, Queue.OUTGOING, State.DELIVERED
        ):
            self._store.finish(row, State.DISCARDED)
            return None
        if received.error:
            return hold(f"it is invalid: {describe(received.error)}")
        original = received.raw["payload"]
        try:
            payload = converted(original, self.handlers.__contains__, row.message_id)
        except ValidationError as error:
            return hold(
                f"it does not convert to the handler's version: {describe(error)}"
            )
        if payload is None:
            return hold(f"there is no handler for {'/'.join(unpack(original)[0])}")
        message = received.message if payload is original else from_payload(payload)
        delivery = Delivery(received.envelope, message, None, received.raw, self._reply)
        if self._may_start(row):
            self._call(self.handlers[unpack(payload)[0]], delivery, row)
        return None

    def _open(self, row: Row, asked: dict[str, Entry | None]) -> Received | None:
        """Verify the sender, or else hold the message."""
        try:
            received: Received = self._run(self._operations.open(row.raw, asked))
            reason = f"its sender is not verified: {received.error}"
            if not isinstance(received.error, SignatureError):
                return received
        except TransportError as error:
            reason = str(error)
        # A new key, or a broker that is starting, looks like a forgery for a while.
        self._holder.hold(row, reason, is_passing=True)
        return None

    def _may_start(self, row: Row) -> bool:
        """Keep a message that ends the process from blocking all others for ever.

        After a restart it comes first, so only the first message's starts are counted.
        """
        if not self._is_first:  # It may have been discarded during its verification.
            return bool(self._store.rows("number = ? AND text IS NOT NULL", row.number))
        if row.state == State.PENDING and row.attempts >= _MOST_CRASHES:
            reason = "its handler keeps ending the process"
            self._holder.hold(row, reason, is_passing=False)
            return False
        self._is_first = False
        starts = row.attempts + 1 if row.state == State.PENDING else 1
        return self._store.update(row, state=State.PENDING, attempts=starts)

    def _call(self, handler: Handler, delivery: Delivery, row: Row) -> None:
        try:
            result = handler(delivery.message, delivery)
            message, model = result if isinstance(result, tuple) else (result, None)
            payload = None if result is None else to_payload(message, model)
        except Exception as error:  # noqa: BLE001
            reason = f"its handler failed: {describe(error)}"
            return self._holder.hold(row, reason, is_passing=True, error=error)
        reply = (payload, delivery._reply_ids.id_for(payload)) if payload else None
        self._unsaved[row.number] = reply
        return self._save(row)

    def _save(self, row: Row) -> None:
        """Mark a message as handled and store its reply, in one transaction."""
        reply = self._unsaved[row.number]
        with self._store.transaction():
            if self._store.finish(row, State.DELIVERED) and reply:
                self._outbox.add(row.partner, reply[0], {"message_id": reply[1]})
        del self._unsaved[row.number]

    def _reply(self, to: str, payload: dict[str, str], options: Any) -> SenderResponse:
        stored = self._outbox.add(to, payload, options)
        return decode(
            SenderResponse, stored | {"sentDate": datetime.now(UTC).isoformat()}
        )


def _row(raw: Raw) -> Row:
    """An envelope can be invalid in any way."""
    lasting = raw | dict.fromkeys(["sequenceId", "sentDate", "timeout"])
    key = sha256(json.dumps(lasting, sort_keys=True).encode()).hexdigest()
    parts = raw.get("source"), raw.get("messageId")
    source, id_ = (part if isinstance(part, str) else "" for part in parts)
    message_id = str(to_uuid(id_, LENIENT)) if is_uuid(id_, LENIENT) else None
    queue = Queue.STATUSES if is_status(raw) else Queue.INCOMING
    partner, text = printable(source, 1000), json.dumps(raw)
    return Row(queue, key, partner, message_id, text, _LIFETIME, time() + _LIFETIME, 0)
