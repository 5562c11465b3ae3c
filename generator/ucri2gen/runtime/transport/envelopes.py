"""Builds the envelopes that are sent."""

import re
from collections.abc import Sequence
from typing import Any, TypedDict
from uuid import NAMESPACE_OID, UUID, uuid4, uuid5

from .bindings import SenderRequest
from .mailbox import Raw
from .models import check

_DATE_TIME = re.compile(r'"\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)"')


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


def new_envelope(
    source: str, to: str, payload: dict[str, str], options: SendOptions
) -> Raw:
    """Return a checked envelope that is not signed yet."""
    if unknown := options.keys() - SendOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = {k: v for k, v in options.items() if v is not None}
    if isinstance(given.get("ack"), str):  # It may be a member of `Ack`.
        given["ack"] = str(given["ack"])
    if isinstance(given.get("tags"), tuple):
        given["tags"] = list(given["tags"])
    envelope = {
        "messageId": str(given.pop("message_id", None) or uuid4()),
        "source": source,
        "destinations": [to],
        "ack": "NONE",
        "timeout": 3600,
        **given,
        "payload": payload,
    }
    check(SenderRequest, envelope, "strict")
    return envelope


class ReplyIds:
    """Derives the ids of a delivery's replies, so that a redelivery repeats them.

    An id depends on the reply's content without its date-times, since code that runs
    again writes a new time. Replies that differ only in those are numbered.
    """

    def __init__(self, received: Raw) -> None:
        self._origin = [received.get(k) for k in ("source", "destination", "messageId")]
        self._earlier: dict[str, list[str]] = {}

    def id_for(self, payload: dict[str, str]) -> UUID:
        if not all(isinstance(part, str) for part in self._origin):
            return uuid4()
        text = payload["data"]
        timeless = ascii(payload | {"data": _DATE_TIME.sub("", text)})
        texts = self._earlier.setdefault(timeless, [])
        if text not in texts:
            texts.append(text)
        return uuid5(NAMESPACE_OID, ascii([self._origin, timeless, texts.index(text)]))
