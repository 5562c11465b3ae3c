"""Checks that an envelope comes from its source, by what the registry says of that."""

from time import monotonic
from typing import Any
from urllib.parse import quote

from .errors import SignatureError, TransportError
from .session import Flow, Session
from .signatures import verify

_UNKNOWN_PARTICIPANT = 470
_LIFETIME = 300
"""The seconds for which an entry is believed, so that a withdrawn key stops working."""

Entry = dict[str, Any]


class Senders:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._cache: dict[str, tuple[float, Entry]] = {}

    def objection(
        self, envelope: dict[str, Any], asked: dict[str, Entry | None]
    ) -> Flow[SignatureError | None]:
        """Say why an envelope is not to be trusted, or return `None`.

        `asked` holds the answers of this poll, so that the registry is asked only once
        for a source, however many forgeries bear its name.
        """
        source = envelope["source"]
        if source not in asked:
            expiry, entry = self._cache.pop(source, (0, {}))
            if entry and monotonic() < expiry and not _objection(envelope, entry):
                self._cache[source] = expiry, entry
                return None
            asked[source] = fresh = yield from self._look_up(source)
            if fresh:
                self._cache[source] = monotonic() + _LIFETIME, fresh
        return _objection(envelope, asked[source])

    def _look_up(self, oid: str) -> Flow[Entry | None]:
        try:
            answer = yield from self._session.call(f"/registry/{quote(oid, safe='')}")
        except TransportError as error:
            # A 404 without a code may come from a proxy, and says nothing of the OID.
            is_not_found = error.status == 404 and error.code is not None
            if is_not_found or error.code == _UNKNOWN_PARTICIPANT:
                return None
            raise
        if answer.members.get("id") != oid:
            raise answer.unreadable("it is not the participant that was asked for")
        return answer.members


def _objection(envelope: dict[str, Any], entry: Entry | None) -> SignatureError | None:
    if entry is None:
        return SignatureError("the sender is not in the registry")
    key = entry.get("key")
    is_checkable = envelope.get("signature") and key
    if entry.get("transmitsUnsignedMessages") is True and not is_checkable:
        return None
    if not isinstance(key, dict):
        return SignatureError("the registry has no key for the sender")
    try:
        verify(envelope, key)
    except SignatureError as error:
        return error
    return None
