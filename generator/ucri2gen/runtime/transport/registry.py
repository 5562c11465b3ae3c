"""The registry's entries, and what they say about a sender or a receiver."""

from collections.abc import Sequence
from time import monotonic
from typing import Any
from urllib.parse import quote

from .errors import SignatureError, TransportError
from .session import Flow, Session
from .signatures import verify

UNKNOWN_PARTICIPANT = 470
_LIFETIME = 300
"""The seconds for which an entry is cached, so that a withdrawn key stops working."""

Entry = dict[str, Any]


class Registry:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._cache: dict[str, tuple[float, Entry]] = {}

    def entries(self) -> Flow[list[Any]]:
        answer = yield from self._session.call("/registry")
        return answer.listed("commParticipants")

    def entry(self, oid: str) -> Flow[Entry | None]:
        """Return `None` if the registry does not have the participant."""
        if cached := self._cached(oid):
            return cached
        try:
            answer = yield from self._session.call(f"/registry/{quote(oid, safe='')}")
        except TransportError as error:
            # A 404 without a code may come from a proxy, and says nothing of the OID.
            is_not_found = error.status == 404 and error.code is not None
            if is_not_found or error.code == UNKNOWN_PARTICIPANT:
                return None
            raise
        if answer.members.get("id") != oid:
            raise answer.unreadable("it is not the participant that was asked for")
        self._cache[oid] = monotonic() + _LIFETIME, answer.members
        return answer.members

    def forget(self, oid: str) -> None:
        self._cache.pop(oid, None)

    def signature_error(
        self, envelope: dict[str, Any], asked: dict[str, Entry | None]
    ) -> Flow[SignatureError | None]:
        """Say why an envelope is not to be trusted, or return `None`.

        `asked` holds the answers of this poll, so that the registry is asked only once
        for a source, however many forgeries bear its name.
        """
        source = envelope["source"]
        if source not in asked:
            if (cached := self._cached(source)) and not _error(envelope, cached):
                return None
            self.forget(source)
            asked[source] = yield from self.entry(source)
        return _error(envelope, asked[source])

    def is_broker(self, oid: str) -> Flow[bool]:
        """`type` is optional. If no entry has `ucrm`, any unmarked one may be."""
        entry = (yield from self.entry(oid)) or {}
        if "type" in entry:
            return bool(entry["type"] == "ucrm")
        entries = yield from self.entries()
        return not any(isinstance(e, dict) and e.get("type") == "ucrm" for e in entries)

    def _cached(self, oid: str) -> Entry | None:
        expiry, entry = self._cache.get(oid, (0, None))
        return entry if monotonic() < expiry else None


def listed_apps(entry: Entry) -> list[dict[str, Any]]:
    """The items of `supportedApps`. The entry need not be valid."""
    apps = entry.get("supportedApps")
    return (
        [app for app in apps if isinstance(app, dict)] if isinstance(apps, list) else []
    )


def supports(entry: Entry, address: Sequence[str]) -> bool:
    """Whether a participant takes a message, given as app, version and name."""
    for app in listed_apps(entry):
        if [app.get("appId"), app.get("appVersion")] == [*address[:2]]:
            refused = app.get("unsupportedMessages")
            if not (isinstance(refused, list) and address[2] in refused):
                return True
    return False


def _error(envelope: dict[str, Any], entry: Entry | None) -> SignatureError | None:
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
