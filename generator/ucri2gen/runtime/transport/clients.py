"""The two clients. They only carry out the requests and pauses that the flows yield."""

from __future__ import annotations

import asyncio
import ssl
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, Unpack

from .answers import Answer
from .bindings import CommParticipant, Info, Message, SenderResponse, to_payload
from .connection import (
    Certificate,
    File,
    answer_of,
    client_settings,
    failure_of,
    request_arguments,
)
from .envelopes import ReplyIds, SendOptions, new_envelope
from .errors import log
from .libraries import require
from .mailbox import Raw
from .operations import Operations, Received
from .registry import Entry
from .session import Flow, NoAnswer, Pause, Request, Result, Session
from .signatures import Form, Jwk, Signer


class _BaseClient:
    _httpx_class: str

    def __init__(
        self,
        url: str,
        *,
        user: str,
        password: str,
        oid: str,
        key: Jwk | None,
        signature_form: Form = "reference",
        ca: File | None = None,
        cert: Certificate | None = None,
        allow_http: bool = False,
        retries: int = 3,
        backoff: float = 0.5,
        request_timeout: float = 10,
    ) -> None:
        """Nothing is sent before the first call.

        `url` ends in the API's base path, usually `/ucrm/client/v0`. `key` is your
        private JWK, or `None` if the registry says that you send unsigned messages.
        `ca` is a PEM file with the authorities to trust instead of the public ones.
        `cert` is a PEM file with your certificate and its key, or a tuple of the two
        files and, if needed, the key's password.
        """
        require("httpx", "joserfc", "rfc8785")
        import httpx

        settings = client_settings(url, ca, cert, allow_http)
        session = Session(user, password, retries, backoff)
        signer = None if key is None else Signer(key, signature_form)
        self._operations = Operations(session, oid, signer)
        self._timeout = request_timeout
        self._failures = (httpx.RequestError, ssl.SSLError)
        self._http: Any = getattr(httpx, self._httpx_class)(**settings)

    def __repr__(self) -> str:
        name = type(self).__name__
        return f"<{name} of {self._operations.oid} at {self._http.base_url}>"

    @contextmanager
    def _envelope(
        self, to: str, payload: dict[str, str], options: SendOptions
    ) -> Iterator[Raw]:
        """Whatever ends a `send`, even a cancellation, gets the message's id."""
        envelope = new_envelope(self._operations.oid, to, payload, options)
        try:
            yield envelope
        except BaseException as error:
            vars(error)["message_id"] = id_ = envelope["messageId"]
            # asyncio may raise another error in the place of a cancellation.
            if not isinstance(error, Exception):
                log.warning("Sending %s was cancelled. It may have arrived.", id_)
            raise


class Client(_BaseClient):
    """A participant's connection to its broker. Use it in a `with` statement."""

    _httpx_class = "Client"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def info(self) -> Info:
        """The broker's product, version and state."""
        return self._run(self._operations.info())

    def participants(self, *, supporting: type | None = None) -> list[CommParticipant]:
        """The participants in the registry, or those that take a class of message."""
        return self._run(self._operations.participants(supporting))

    def send(
        self,
        message: Message,
        model: type | None = None,
        *,
        to: str,
        **options: Unpack[SendOptions],
    ) -> SenderResponse:
        """Check, sign and send a message. A TypedDict needs its type as `model`."""
        return self._send(to, to_payload(message, model), options)

    def receive(self, *, wait: int = 30, max_messages: int = 10) -> Iterator[Delivery]:
        """Poll once, for up to `wait` seconds, and yield what has arrived.

        A delivery is committed when the loop asks for the next one. After an
        exception, `break` or `return`, it comes again. If the registry gives no answer
        on a sender, `TransportError` is raised in the place of that sender's message.
        """
        mailbox, asked = self._operations.mailbox, dict[str, Entry | None]()
        handled, waiting = self._run(mailbox.poll(wait, max_messages))
        while waiting:
            received = self._run(self._operations.open(waiting[0], asked))
            handled.append(dict(waiting.pop(0)))
            yield Delivery(**vars(received), _send=self._send)
            self._run(mailbox.commit(handled, waiting))

    def _send(
        self, to: str, payload: dict[str, str], options: SendOptions
    ) -> SenderResponse:
        with self._envelope(to, payload, options) as envelope:
            return self._run(self._operations.send(envelope))

    def _run(self, flow: Flow[Result]) -> Result:
        outcome = None
        while not isinstance(step := _advance(flow, outcome), _Finished):
            outcome = self._perform(step)
        result: Result = step.result
        return result

    def _perform(self, step: Request | Pause) -> Answer | NoAnswer | None:
        if isinstance(step, Pause):
            time.sleep(step.seconds)
            return None
        arguments = request_arguments(step, self._timeout)
        try:
            return answer_of(self._http.request(**arguments))
        except self._failures as error:
            return failure_of(error)


class AsyncClient(_BaseClient):
    """`Client` for asyncio. Use it in an `async with` statement."""

    _httpx_class = "AsyncClient"

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        await self._http.aclose()

    async def info(self) -> Info:
        """See `Client.info`."""
        return await self._run(self._operations.info())

    async def participants(
        self, *, supporting: type | None = None
    ) -> list[CommParticipant]:
        """See `Client.participants`."""
        return await self._run(self._operations.participants(supporting))

    async def send(
        self,
        message: Message,
        model: type | None = None,
        *,
        to: str,
        **options: Unpack[SendOptions],
    ) -> SenderResponse:
        """See `Client.send`."""
        return await self._send(to, to_payload(message, model), options)

    async def receive(
        self, *, wait: int = 30, max_messages: int = 10
    ) -> AsyncIterator[AsyncDelivery]:
        """See `Client.receive`. Use it with `async for`."""
        mailbox, asked = self._operations.mailbox, dict[str, Entry | None]()
        handled, waiting = await self._run(mailbox.poll(wait, max_messages))
        while waiting:
            received = await self._run(self._operations.open(waiting[0], asked))
            handled.append(dict(waiting.pop(0)))
            yield AsyncDelivery(**vars(received), _send=self._send)
            await self._run(mailbox.commit(handled, waiting))

    async def _send(
        self, to: str, payload: dict[str, str], options: SendOptions
    ) -> SenderResponse:
        with self._envelope(to, payload, options) as envelope:
            return await self._run(self._operations.send(envelope))

    async def _run(self, flow: Flow[Result]) -> Result:
        outcome = None
        while not isinstance(step := _advance(flow, outcome), _Finished):
            outcome = await self._perform(step)
        result: Result = step.result
        return result

    async def _perform(self, step: Request | Pause) -> Answer | NoAnswer | None:
        if isinstance(step, Pause):
            await asyncio.sleep(step.seconds)
            return None
        arguments = request_arguments(step, self._timeout)
        try:
            return answer_of(await self._http.request(**arguments))
        except self._failures as error:
            return failure_of(error)


class _Answerable(Received):
    @cached_property
    def _reply_ids(self) -> ReplyIds:
        return ReplyIds(self.raw)

    def _reply(
        self, message: Message, model: type | None, options: SendOptions
    ) -> tuple[str, dict[str, str], SendOptions]:
        payload = to_payload(message, model)
        id_ = options.get("message_id") or self._reply_ids.id_for(payload)
        return self.raw.get("source", ""), payload, options | {"message_id": id_}


@dataclass(frozen=True, repr=False)
class Delivery(_Answerable):
    """What `Client.receive` yields: an envelope, with its message or an error."""

    _send: Callable[[str, dict[str, str], SendOptions], SenderResponse]

    def reply(
        self,
        message: Message,
        model: type | None = None,
        **options: Unpack[SendOptions],
    ) -> SenderResponse:
        """Send a message to this one's source. A redelivery repeats its id."""
        return self._send(*self._reply(message, model, options))


@dataclass(frozen=True, repr=False)
class AsyncDelivery(_Answerable):
    """What `AsyncClient.receive` yields. See `Delivery`."""

    _send: Callable[[str, dict[str, str], SendOptions], Awaitable[SenderResponse]]

    async def reply(
        self,
        message: Message,
        model: type | None = None,
        **options: Unpack[SendOptions],
    ) -> SenderResponse:
        """See `Delivery.reply`."""
        return await self._send(*self._reply(message, model, options))


@dataclass(frozen=True, repr=False)
class _Finished:
    result: Any


def _advance(flow: Flow[Any], outcome: object) -> Request | Pause | _Finished:
    try:
        return flow.send(outcome)
    except StopIteration as stop:
        return _Finished(stop.value)
