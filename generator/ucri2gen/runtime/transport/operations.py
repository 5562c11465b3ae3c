"""The operations of the client API, as flows that either client can run."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict
from uuid import UUID, uuid4

from ..errors import ValidationError
from . import bindings
from .answers import Answer
from .bindings import (
    CommParticipant,
    Info,
    Message,
    ReceiverRequest,
    ReceiverResponseItem,
    SenderRequest,
    SenderResponse,
)
from .errors import SignatureError, TransportError, values_in
from .models import Model, check, decode, valid_part
from .senders import Entry, Senders
from .session import Flow, Session
from .signatures import Signer


class SendOptions(TypedDict, total=False):
    """The members of an envelope that a sender can choose."""

    ack: str
    """The delivery statuses to send back: `NONE` (the default), `NACK` or `ALL`."""
    timeout: int
    """The seconds within which the message must be delivered. The default is 3600."""
    message_id: UUID | str
    """The default is a new one. Give it to repeat a `send` that failed."""
    description: str
    tags: Sequence[str]


@dataclass(frozen=True, repr=False)
class Received:
    """An envelope that has arrived, with either its message or an error."""

    envelope: ReceiverResponseItem
    """If it is invalid, its faulty members are `None`."""
    message: Message | None
    error: ValidationError | SignatureError | None
    """Why there is no message."""
    raw: dict[str, Any]
    """The envelope as plain data, as the broker gave it."""

    def __repr__(self) -> str:
        name, found = type(self).__name__, type(self.error or self.message).__name__
        return f"<{name} {_sequence_id(self.raw)}: {found}>"


class Operations:
    def __init__(self, session: Session, oid: str, signer: Signer | None) -> None:
        try:
            check(ReceiverRequest, {"destinations": [oid]})
        except ValidationError:
            raise ValueError("oid must be an OID such as '2.999.1'") from None
        self.oid = oid
        self._session, self._signer, self._senders = session, signer, Senders(session)

    def info(self) -> Flow[Info]:
        answer = yield from self._session.call("/info")
        return _decoded(Info, answer.members, answer)

    def participants(self, supporting: type | None) -> Flow[list[CommParticipant]]:
        address = getattr(supporting, "_address", None)
        if supporting is not None and not address:
            raise TypeError("supporting must be the class of a message of an app")
        answer = yield from self._session.call("/registry")
        entries = _listed(answer, "commParticipants")
        found = [_decoded(CommParticipant, entry, answer) for entry in entries]
        return [
            participant
            for participant, entry in zip(found, entries, strict=True)
            if not address or _supports(entry, *address)
        ]

    def send(
        self, message: Message, model: type | None, to: str, options: SendOptions
    ) -> Flow[SenderResponse]:
        envelope = _envelope(self.oid, to, bindings.to_payload(message, model), options)
        check(SenderRequest, envelope, "strict")
        if self._signer:
            envelope = self._signer.signed(envelope)
        hide = _private_texts(envelope)
        try:
            answer = yield from self._session.call(
                "/messaging/send", envelope, hide=hide
            )
            return _decoded(SenderResponse, answer.members, answer)
        except TransportError as error:
            error.message_id = envelope["messageId"]
            raise

    def poll(self, wait: int, most: int) -> Flow[list[tuple[Received, int | None]]]:
        """Return each delivery, with the id to commit once it has been handled.

        All are verified first, so a failure of the registry leaves all uncommitted.
        """
        request = {"destinations": [self.oid], "maxDelay": wait, "maxMessages": most}
        check(ReceiverRequest, request)
        answer = yield from self._session.call("/messaging/receive", request, wait=wait)
        items = [] if answer.status == 204 else _listed(answer, "messages")
        envelopes = [item if isinstance(item, dict) else {} for item in items]
        asked: dict[str, Entry | None] = {}
        received = []
        for envelope in envelopes:
            received.append((yield from self._open(envelope, asked)))
        commits = _commits([_sequence_id(envelope) for envelope in envelopes])
        return list(zip(received, commits, strict=True))

    def commit(self, sequence_id: int | None) -> Flow[None]:
        if sequence_id is not None:
            reference = {"destination": self.oid, "sequenceId": sequence_id}
            yield from self._session.call("/messaging/commit", reference)

    def _open(
        self, raw: dict[str, Any], asked: dict[str, Entry | None]
    ) -> Flow[Received]:
        try:
            envelope = decode(ReceiverResponseItem, raw)
        except ValidationError as error:
            return Received(valid_part(ReceiverResponseItem, raw), None, error, raw)
        if raw["destination"] != self.oid:
            misdirected = SignatureError("the envelope is for another receiver")
            return Received(envelope, None, misdirected, raw)
        if objection := (yield from self._senders.objection(raw, asked)):
            return Received(envelope, None, objection, raw)
        try:
            return Received(envelope, bindings.from_payload(raw["payload"]), None, raw)
        except ValidationError as error:
            return Received(envelope, None, error, raw)


def _envelope(
    source: str, to: str, payload: dict[str, str], options: SendOptions
) -> dict[str, Any]:
    if unknown := options.keys() - SendOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = {k: v for k, v in options.items() if v is not None}
    if isinstance(given.get("ack"), str):  # It may be a member of `Ack`.
        given["ack"] = str(given["ack"])
    if isinstance(given.get("tags"), tuple):
        given["tags"] = list(given["tags"])
    return {
        "messageId": str(given.pop("message_id", None) or uuid4()),
        "source": source,
        "destinations": [to],
        "ack": "NONE",
        "timeout": 3600,
        **given,
        "payload": payload,
    }


def _private_texts(envelope: dict[str, Any]) -> Iterator[str]:
    data = envelope["payload"]["data"]
    for text in (data, *values_in([json.loads(data), envelope.get("description")])):
        yield text
        yield json.dumps(text)[1:-1]
        yield json.dumps(text, ensure_ascii=False)[1:-1]


def _listed(answer: Answer, key: str) -> list[Any]:
    items = answer.members.get(key)
    if not isinstance(items, list):
        raise answer.unreadable(f"it has no list of {key}")
    return items


def _decoded(model: type[Model], data: object, answer: Answer) -> Model:
    try:
        return decode(model, data)
    except ValidationError as error:
        raise answer.unreadable(f"{model.__name__}: {error.issues[0]}") from error


def _supports(entry: Entry, app: str, version: str, message: str) -> bool:
    return any(
        (each["appId"], each["appVersion"]) == (app, version)
        and message not in each.get("unsupportedMessages", ())
        for each in entry["supportedApps"]
    )


def _sequence_id(envelope: dict[str, Any]) -> int | None:
    found = envelope.get("sequenceId")
    if isinstance(found, float) and found.is_integer():
        return int(found)
    return found if type(found) is int else None


def _commits(ids: Sequence[int | None]) -> Iterator[int | None]:
    """For each delivery, the highest id that covers none of those after it.

    The ids need not rise, as the reference broker keeps one that a sender has set.
    """
    handled: list[int] = []
    for index, own in enumerate(ids):
        handled += [] if own is None else [own]
        limit = min((i for i in ids[index + 1 :] if i is not None), default=None)
        safe = [i for i in handled if limit is None or i < limit]
        handled = [i for i in handled if i not in safe]
        yield max(safe, default=None)
