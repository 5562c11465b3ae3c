"""The service's public methods, and the threads that do its work."""

import os
import random
import signal
import sqlite3
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from inspect import iscoroutinefunction
from time import monotonic, sleep, time
from typing import Any, Self, TypeVar
from uuid import UUID

from ..bindings import Message, to_payload
from ..clients import Client, Delivery
from ..errors import TransportError, log
from ..operations import Operations
from ..registry import Entry
from .held import Held, Holder, describe
from .inbox import Inbox
from .outbox import Outbox
from .registration import mismatches
from .store import Queue, Row, State, Store

Kind = TypeVar("Kind")
Result = TypeVar("Result")
Listener = TypeVar("Listener", bound=Callable[[Held], object])

_BATCH, _LONG_POLL = 100, 30
_TICK, _LONGEST_PAUSE, _LAST_WAIT = 0.1, 10, 0.6
_REMEMBERED = 30 * 24 * 3600
"""The seconds for which the id of a finished message is kept."""


class Service:
    """Receives, handles and sends messages through a store, so that none is lost."""

    def __init__(
        self, client: Client, *, store: str | os.PathLike[str], deadline: float = 600
    ) -> None:
        """`store` is the path of an SQLite file, which is made if it does not exist.

        `deadline` is the seconds after which a message is no longer sent again.
        """
        if not isinstance(client, Client):
            raise TypeError("a service needs a Client, and not an AsyncClient")
        if not deadline > 0:
            raise ValueError("the deadline must be a positive number of seconds")
        own = client._operations
        session = copy(own.session)
        session.retries = 0  # The service repeats an attempt later, and does not wait.
        self._operations = Operations(session, own.oid, own.signer)
        self._run = client._run
        self._store = Store(store, own.oid)
        self._holder = Holder(self._store)
        shared = self._operations, self._run
        self._outbox = Outbox(self._store, self._holder, *shared, deadline)
        self._inbox = Inbox(self._store, self._holder, self._outbox, *shared)
        self._running = threading.Lock()
        # A handler or a request of an earlier run may still be busy.
        self._handling, self._sending = threading.Lock(), threading.Lock()
        self._is_stopping = self._is_announced = self._is_checked = False
        self._next_cleaning = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def on(
        self, model: type[Kind]
    ) -> Callable[
        [Callable[[Kind, Delivery], Result]], Callable[[Kind, Delivery], Result]
    ]:
        """Register the handler of a message. A message that it returns is the reply.

        It also gets the message's other versions, converted. If the process ends while
        a handler runs, the handler gets that message again.
        """
        address = getattr(model, "_address", None)
        if not address:
            raise TypeError("a handler is for the class of a message of an app")

        def register(
            handler: Callable[[Kind, Delivery], Result],
        ) -> Callable[[Kind, Delivery], Result]:
            if iscoroutinefunction(handler):
                raise TypeError("a handler cannot be async")
            if self._inbox.handlers.setdefault(address, handler) is not handler:
                raise ValueError(f"{'/'.join(address)} has a handler already")
            return handler

        return register

    def on_held(self, listener: Listener) -> Listener:
        """Register a function that tells the operator of a held message."""
        if iscoroutinefunction(listener):
            raise TypeError("a function for on_held cannot be async")
        self._holder.listeners.append(listener)
        return listener

    def send(
        self,
        message: Message,
        model: type | None = None,
        *,
        to: str,
        deadline: float | None = None,
        description: str | None = None,
        tags: Sequence[str] | None = None,
    ) -> UUID:
        """Check and store a message, and return its id. Any thread may call this."""
        options: Any = {"description": description, "tags": tags}
        stored = self._outbox.add(to, to_payload(message, model), options, deadline)
        return UUID(stored["messageId"])

    def status(self, message_id: UUID | str) -> State:
        """How a sent message stands. Raises `KeyError` for an unknown id."""
        if (row := self._outbox.find(message_id)) is None:
            raise KeyError(message_id)
        return State(row.state)

    def held(self) -> list[Held]:
        """The incoming and outgoing messages whose last attempt has failed."""
        return self._holder.all()

    def retry(self, held: Held) -> None:
        """Make a held message due now. A deadline that has passed is renewed."""
        self._holder.retry(held)

    def discard(self, held: Held) -> None:
        """Drop a held message for good."""
        self._holder.discard(held)

    def step(self) -> None:
        """Receive, handle and send what is due, without waiting. This is for tests."""
        with self._alone():
            self._remind(self._reminders(), threading.Event())
            for work in (self._receive, self._apply_statuses, self._handle, self._send):
                try:
                    work(threading.Event())
                except (TransportError, sqlite3.OperationalError) as error:
                    log.warning("The service will try again: %s", describe(error))

    def run(self) -> None:
        """Work until `stop`, SIGINT or SIGTERM. All handlers share one thread."""
        ended, fatal = threading.Event(), list[BaseException]()
        jobs = [
            (self._handle, self._inbox.has_work),
            (self._apply_statuses_and_send, self._outbox.has_work),
            (self._poll, None),
        ]
        threads = [
            threading.Thread(target=_repeat, args=(*job, ended, fatal), daemon=True)
            for job in jobs
        ]
        with self._alone(), self._stopped_by_signals():
            try:
                # `on_held` may be slow, and there may be many reminders.
                reminding = self._reminders(), ended
                threading.Thread(
                    target=self._remind, args=reminding, daemon=True
                ).start()
                for thread in threads:
                    thread.start()
                # A signal handler could deadlock on an event, so this watches a flag.
                while not (self._is_stopping or fatal):
                    sleep(_TICK / 2)
            finally:
                ended.set()
                self._is_stopping = False
            until = monotonic() + _LAST_WAIT
            for thread in threads[:2]:  # A poll that is still open has no effect.
                thread.join(max(until - monotonic(), 0))
        if fatal:
            raise fatal[0]

    def stop(self) -> None:
        """Make `run` return within a second. Any thread may call this."""
        self._is_stopping = True

    def close(self) -> None:
        """Stop, and release the store. The client stays open."""
        self.stop()
        has_ended = self._running.acquire(timeout=1)
        self._store.close()
        if has_ended:
            self._running.release()

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._running.acquire(blocking=False):
            raise RuntimeError("the service is running already")
        try:
            self._store.rows("0")  # Fails if the service is closed.
            yield
        finally:
            self._running.release()

    @contextmanager
    def _stopped_by_signals(self) -> Iterator[None]:
        is_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
        earlier = {n: signal.signal(n, lambda *_: self.stop()) for n in numbers}
        try:
            yield
        finally:
            for number, handler in earlier.items():
                signal.signal(number, handler)

    def _reminders(self) -> list[Held]:
        """What has waited for the operator's decision since before the restart."""
        is_first, self._is_announced = not self._is_announced, True
        return [held for held in self.held() if not held.will_retry] if is_first else []

    def _remind(self, reminders: list[Held], ended: threading.Event) -> None:
        for held in reminders:
            if not ended.is_set():
                self._holder.announce(held)

    def _poll(self, ended: threading.Event) -> None:
        self._receive(ended, _LONG_POLL)

    def _receive(self, ended: threading.Event, wait: int = 0) -> None:
        self._check_registration()
        if (now := time()) > self._next_cleaning:
            self._next_cleaning = now + 3600
            self._store.forget_finished(now - _REMEMBERED)
        mailbox = self._operations.mailbox
        handled, new = self._run(mailbox.poll(wait, _BATCH))
        if new and not ended.is_set():
            has_news = self._inbox.add(new)
            self._run(mailbox.commit(handled + new, []))
            if has_news:
                return
        if wait:  # A broker that answers at once with nothing new is not hammered.
            ended.wait(_TICK)

    def _check_registration(self) -> None:
        if self._is_checked:
            return
        try:
            entry = self._run(self._operations.registry.entry(self._operations.oid))
            handled = list(self._inbox.handlers)
            found = list(mismatches(entry, self._operations.signer, handled))
        except TransportError as error:
            if error.status != 500:
                return  # The poll meets the same outage, and reports it.
            found = [f"it cannot be read, so partners refuse its messages: {error}"]
        self._is_checked = True
        for text in found:
            log.warning("The registry entry of %s: %s.", self._operations.oid, text)

    def _handle(self, ended: threading.Event) -> None:
        with self._handling:
            rows = self._store.due(Queue.INCOMING, time())
            self._work_off(rows, self._inbox.handle, ended)

    def _apply_statuses(self, ended: threading.Event) -> None:
        rows = self._store.due(Queue.STATUSES, time())
        self._work_off(rows, self._inbox.apply_status, ended)

    def _send(self, ended: threading.Event) -> None:
        with self._sending:
            rows = self._outbox.due()
            self._work_off(rows, lambda row, _: self._outbox.send(row), ended)

    def _apply_statuses_and_send(self, ended: threading.Event) -> None:
        self._apply_statuses(ended)
        self._send(ended)

    def _work_off(
        self,
        rows: Iterator[Row],
        work: Callable[[Row, dict[str, Entry | None]], None],
        ended: threading.Event,
    ) -> None:
        asked: dict[str, Entry | None] = {}
        for row in rows:
            if ended.is_set():
                return
            try:
                work(row, asked)
            except sqlite3.Error:
                raise
            except Exception as error:  # noqa: BLE001 (It must not block the queue.)
                reason = f"an unexpected error occurred: {describe(error)}"
                self._holder.hold(row, reason, is_passing=True, error=error)


def _repeat(
    work: Callable[[threading.Event], None],
    has_work: threading.Event | None,
    ended: threading.Event,
    fatal: list[BaseException],
) -> None:
    """Do one kind of work until the run has ended, with growing pauses after errors."""
    failures = 0
    while not ended.is_set():
        try:
            work(ended)
        except Exception as error:  # noqa: BLE001
            if not ended.is_set():
                log.warning("The service will try again: %s", describe(error))
            failures += 1
            pause = min(_TICK * 2 ** min(failures, 10), _LONGEST_PAUSE)
            ended.wait(pause * random.uniform(0.5, 1))
        except BaseException as error:  # noqa: BLE001 (Such as a handler's `exit`.)
            fatal.append(error)
            return
        else:
            failures = 0
            if has_work and has_work.wait(_TICK):
                has_work.clear()
