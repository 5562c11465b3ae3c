"""The operations of the client API, as flows that either client can run."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..errors import ValidationError, printable
from ..json_text import read_json, write_json
from . import bindings
from .answers import Answer
from .bindings import (
    CommParticipant,
    Info,
    Message,
    ReceiverRequest,
    ReceiverResponseItem,
    SenderResponse,
)
from .errors import SignatureError, TransportError, log, values_in
from .mailbox import Mailbox, Raw, sequence_id
from .models import Model, check, decode, valid_part
from .registry import Entry, Registry, supports
from .session import Flow, Session
from .signatures import Signer

STATUS_APP, STATUS_MESSAGE = "transport_layer_messages", "message_delivery_status"
_LONGEST_STATUS_TEXT = 100


@dataclass(frozen=True, repr=False)
class Received:
    """An envelope that has arrived, with either its message or an error."""

    envelope: ReceiverResponseItem
    """If it is invalid, its invalid members are `None`."""
    message: Message | None
    error: ValidationError | SignatureError | None
    """Why there is no message."""
    raw: dict[str, Any]
    """The envelope as plain data, as the broker gave it."""

    def __repr__(self) -> str:
        name, found = type(self).__name__, type(self.error or self.message).__name__
        return f"<{name} {sequence_id(self.raw)}: {found}>"


class Operations:
    def __init__(self, session: Session, oid: str, signer: Signer | None) -> None:
        try:
            check(ReceiverRequest, {"destinations": [oid]})
        except ValidationError:
            raise ValueError("oid must be an OID such as '2.999.1'") from None
        self.oid, self.session, self.signer = oid, session, signer
        self.registry, self.mailbox = Registry(session), Mailbox(session, oid)

    def info(self) -> Flow[Info]:
        answer = yield from self.session.call("/info")
        return _decoded(Info, answer)

    def participants(self, supporting: type | None) -> Flow[list[CommParticipant]]:
        address = getattr(supporting, "_address", None)
        if supporting is not None and not address:
            raise TypeError("supporting must be the class of a message of an app")
        found = []
        for entry in (yield from self.registry.entries()):
            try:
                participant = decode(CommParticipant, entry)
            except ValidationError as error:
                oid = printable(str(isinstance(entry, dict) and entry.get("id")), 80)
                log.warning(
                    "Skipped the invalid registry entry of %s: %s", oid, error.issues[0]
                )
                continue
            if not address or supports(entry, address):
                found.append(participant)
        return found

    def send(self, envelope: Raw) -> Flow[SenderResponse]:
        signed = self.signer.signed(envelope) if self.signer else envelope
        hide = _private_texts(envelope)
        answer = yield from self.session.call("/messaging/send", signed, hide=hide)
        return _decoded(SenderResponse, answer)

    def open(self, raw: Raw, asked: dict[str, Entry | None]) -> Flow[Received]:
        """Verify and check an envelope. Raises if the registry gives no answer."""
        try:
            envelope = decode(ReceiverResponseItem, raw)
        except ValidationError as error:
            return Received(valid_part(ReceiverResponseItem, raw), None, error, raw)
        try:
            if distrust := (yield from self._signature_error(raw, asked)):
                return Received(envelope, None, distrust, raw)
        except TransportError as error:
            sender = printable(raw["source"], 80)
            error.reason = f"the sender {sender} cannot be verified: {error.reason}"
            raise
        try:
            payload = _shortened(raw["payload"]) if is_status(raw) else raw["payload"]
            return Received(envelope, bindings.from_payload(payload), None, raw)
        except ValidationError as error:
            return Received(envelope, None, error, raw)

    def _signature_error(
        self, raw: Raw, asked: dict[str, Entry | None]
    ) -> Flow[SignatureError | None]:
        if raw["destination"] != self.oid:
            return SignatureError("the envelope is for another receiver")
        if error := (yield from self.registry.signature_error(raw, asked)):
            return error
        if is_status(raw) and not (yield from self.registry.is_broker(raw["source"])):
            return SignatureError("a delivery status must come from a broker")
        return None


def is_status(envelope: Raw) -> bool:
    match envelope.get("payload"):
        case {"appId": app, "schemaId": message}:
            return bool((app, message) == (STATUS_APP, STATUS_MESSAGE))
    return False


def _shortened(payload: dict[str, str]) -> dict[str, str]:
    """The reference broker's text for status 502 is longer than the schema allows."""
    match read_json(payload["data"]):
        case {"statusMessage": str(text)} as status if text[_LONGEST_STATUS_TEXT:]:
            short = {**status, "statusMessage": text[: _LONGEST_STATUS_TEXT - 1] + "…"}
            return payload | {"data": write_json(short)}
    return payload


def _private_texts(envelope: Raw) -> Iterator[str]:
    data = envelope["payload"]["data"]
    for text in (data, *values_in([json.loads(data), envelope.get("description")])):
        yield text
        yield json.dumps(text)[1:-1]
        yield json.dumps(text, ensure_ascii=False)[1:-1]


def _decoded(model: type[Model], answer: Answer) -> Model:
    try:
        return decode(model, answer.members)
    except ValidationError as error:
        raise answer.unreadable(f"{model.__name__}: {error.issues[0]}") from error
