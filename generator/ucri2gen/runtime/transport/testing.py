"""A broker in memory, for tests. It behaves as the standard's reference broker does."""

from __future__ import annotations

import json
import threading
from collections import defaultdict, deque
from collections.abc import Iterable
from datetime import UTC, datetime
from time import monotonic
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote
from uuid import uuid4

from ..errors import ValidationError
from ..json_text import write_json
from ..payload import pack, unpack
from . import bindings
from .clients import Client
from .libraries import require
from .mailbox import Raw
from .models import check
from .operations import STATUS_APP, STATUS_MESSAGE
from .registry import Entry, listed_apps, supports
from .signatures import Signer

if TYPE_CHECKING:
    import httpx

_LARGEST_BODY = 100 * 1024
_Answer = tuple[int, Any]


class _Refusal(Exception):
    """Its arguments are the HTTP status, the standard's code, and the reason."""


class Broker:
    """Validates, queues, commits and reports delivery, without any network."""

    oid = "2.999.0"

    def __init__(self) -> None:
        require("httpx", "joserfc", "rfc8785")
        self.registry: dict[str, Entry] = {}
        """The entries by OID. A test may change them."""
        self.is_down = False
        """While this is true, no request gets an answer."""
        self.is_starting = False
        """While this is true, each participant finds only itself in the registry."""
        self._changed = threading.Condition()
        self._queues: defaultdict[str, list[Raw]] = defaultdict(list)
        self._counters: defaultdict[str, int] = defaultdict(int)
        self._tracked: dict[str, tuple[float, Raw]] = {}
        self._failures: defaultdict[str, deque[tuple[int | None, bool]]] = defaultdict(
            deque
        )
        self._signer = Signer(self._register(self.oid, [], "ucrm"), "reference")

    def client(self, oid: str, apps: Iterable[str] | None = None) -> Client:
        """Register a participant with a fresh key, and return its client.

        `apps` are such as `patient_transport@0.1`, or a name alone for every version.
        Without them, it supports all that the package has.
        """
        import httpx

        key = self._register(oid, apps, "client")
        client = Client(
            "http://localhost", user=oid, password="", oid=oid, key=key, backoff=0
        )
        client.close()
        transport = httpx.MockTransport(lambda request: self._serve(oid, request))
        client._http = httpx.Client(
            base_url="http://localhost", transport=transport, trust_env=False
        )
        return client

    def fail(
        self,
        operation: str,
        *,
        times: int = 1,
        status: int | None = None,
        after: bool = False,
    ) -> None:
        """Make the next requests for an operation get this HTTP status, or no answer.

        The operations are `token`, `info`, `registry`, `send`, `receive` and `commit`.
        With `after`, the broker does its work first, so only the answer is lost.
        """
        if operation not in ("token", "info", "registry", "send", "receive", "commit"):
            raise ValueError(f"there is no operation {operation!r}")
        self._failures[operation].extend([(status, after)] * times)

    def queue(self, oid: str) -> list[dict[str, Any]]:
        """What a participant has not committed yet. A test may change it."""
        return self._queues[oid]

    def time_out(self) -> None:
        """Report status 504 now for each waiting message. It can still be fetched."""
        with self._changed:
            self._report_timeouts(float("inf"))

    def _register(
        self, oid: str, apps: Iterable[str] | None, type_: str
    ) -> dict[str, Any]:
        from joserfc.jwk import RSAKey

        known = sorted({address[:2] for address in bindings.converter().hops})
        wanted = {app for app, _ in known} if apps is None else {*apps, STATUS_APP}
        names = {name for unit in known for name in (unit[0], "@".join(unit))}
        if unknown := wanted - names - {STATUS_APP}:
            raise ValueError(f"the package has no app {min(unknown)!r}")
        key = RSAKey.generate_key(2048)
        self.registry[oid] = {
            "id": oid,
            "type": type_,
            **dict.fromkeys(["systemName", "operatorName", "operatorShortName"], oid),
            "supportedApps": [
                {"appId": app, "appVersion": version}
                for app, version in known
                if {app, f"{app}@{version}"} & wanted
            ],
            "techSupport": {"phone": "0", "e-mail": "desk@example.invalid"},
            "key": key.as_dict(private=False),
        }
        return dict(key.as_dict(private=True))

    def _serve(self, oid: str, request: httpx.Request) -> httpx.Response:
        import httpx

        path = unquote(request.url.path)
        planned = self._failures[path.removeprefix("/messaging").split("/")[1]]
        with self._changed:
            failure = planned.popleft() if planned and not self.is_down else None
            status, after = (None, False) if self.is_down else failure or (None, True)
            answer = self._answer(oid, path, request.content) if after else None
        if failure and status:
            answer = status, {"code": 491, "reason": "The test has asked for this."}
        elif failure or answer is None or self.is_down:
            raise httpx.ConnectError("the broker does not answer", request=request)
        return httpx.Response(
            answer[0], content=write_json(answer[1]) if answer[1] else ""
        )

    def _answer(self, oid: str, path: str, content: bytes) -> _Answer:
        """Answer a request of a participant who is logged in."""
        self._report_timeouts(monotonic())
        try:
            if len(content) > _LARGEST_BODY:
                raise _Refusal(413, 475, "The request is too large.")
            match path.split("/")[1:]:
                case ["token"]:
                    return 200, {"token": f"token-{uuid4()}"}
                case ["info"]:
                    names = {
                        "ucrmProvider": "ucri2gen",
                        "ucrmProductName": "test broker",
                    }
                    versions = {"apiVersion": "2.0.0", "ucrmVersion": "1"}
                    return 200, names | versions | {"status": int(self.is_starting)}
                case ["registry"]:
                    visible = (o for o in self.registry if self._knows(oid, o))
                    return 200, {"commParticipants": [*map(self._entry, visible)]}
                case ["registry", other] if self._knows(oid, other):
                    return 200, self._entry(other)
                case ["registry", _]:
                    raise _Refusal(404, 470, "The participant is unknown.")
                case ["messaging", "send" | "receive" | "commit" as name]:
                    answer: _Answer = getattr(self, f"_{name}")(
                        oid, json.loads(content)
                    )
                    return answer
            raise _Refusal(404, 475, "There is no such operation.")
        except _Refusal as refusal:
            status, code, reason = refusal.args
        except ValidationError as error:
            status, code, reason = 400, error.code, str(error.issues[0])
        return status, {"code": code, "reason": reason, "message": reason}

    def _knows(self, asker: str, oid: str) -> bool:
        return oid in self.registry and (
            not self.is_starting or oid in (asker, self.oid)
        )

    def _entry(self, oid: str) -> Entry:
        try:
            check(bindings.CommParticipant, self.registry[oid])
        except ValidationError:
            raise _Refusal(500, 491, "Response validation failed.") from None
        return self.registry[oid]

    def _send(self, oid: str, envelope: Raw) -> _Answer:
        check(bindings.SenderRequest, envelope)
        _require_own(oid, [envelope["source"]])
        (address, _), (to,) = unpack(envelope["payload"]), envelope["destinations"]
        if address[0] == STATUS_APP:
            raise _Refusal(400, 467, "Only a broker may send this app's messages.")
        bindings.lookup(*address)
        if not self._knows(oid, to):
            raise _Refusal(400, 470, "The destination is unknown.")
        if not supports(self.registry[to], address):
            units = [
                (a.get("appId"), a.get("appVersion"))
                for a in listed_apps(self.registry[to])
            ]
            code = 468 if address[:2] in units else 466
            raise _Refusal(400, code, "The destination does not support this message.")
        bindings.from_payload(envelope["payload"])
        accepted = self._enqueue(envelope)
        if accepted["ack"] != "NONE":
            expiry = monotonic() + accepted["timeout"]
            self._tracked[accepted["messageId"]] = expiry, accepted
        return 200, accepted

    def _receive(self, oid: str, request: Raw) -> _Answer:
        check(bindings.ReceiverRequest, request)
        _require_own(oid, request["destinations"])
        most = request.get("maxMessages", 1)
        end = monotonic() + request.get("maxDelay", 30)
        while (
            not self._queues[oid]
            and not self.is_down
            and (left := end - monotonic()) > 0
        ):
            self._changed.wait(min(left, 0.5))
            self._report_timeouts(monotonic())
        batch = self._queues[oid][:most]
        for envelope in (each for each in batch if not each.get("sequenceId")):
            self._counters[oid] += 1
            envelope["sequenceId"] = self._counters[oid]
        return (200, {"messages": batch, "maxMessages": most}) if batch else (204, None)

    def _commit(self, oid: str, reference: Raw) -> _Answer:
        _require_own(oid, [reference["destination"]])
        queue, last = self._queues[oid], reference["sequenceId"]
        done = [each for each in queue if each.get("sequenceId", last + 1) <= last]
        queue[:] = (each for each in queue if each.get("sequenceId", last + 1) > last)
        for envelope in (each for each in done if each.get("ack", "NONE") != "NONE"):
            is_in_time = self._tracked.pop(envelope["messageId"], None)
            if envelope["ack"] == "ALL" or not is_in_time:
                self._report(envelope, oid, 200)
        return 204, None

    def _enqueue(self, envelope: Raw) -> Raw:
        defaults = {"messageId": str(uuid4()), "ack": "NONE", "timeout": 3600}
        accepted = defaults | envelope | {"sentDate": datetime.now(UTC).isoformat()}
        (to,) = envelope["destinations"]
        self._queues[to].append(accepted | {"destination": to})
        self._changed.notify_all()
        return accepted

    def _report_timeouts(self, now: float) -> None:
        for id_, (expiry, envelope) in list(self._tracked.items()):
            if expiry <= now:
                del self._tracked[id_]
                self._report(envelope, envelope["destinations"][0], 504)

    def _report(self, envelope: Raw, to: str, code: int) -> None:
        status = {
            "refMessageId": envelope["messageId"],
            "destination": to,
            "statusCode": code,
        }
        payload = pack((STATUS_APP, "1.0", STATUS_MESSAGE), write_json(status))
        report = {
            "source": self.oid,
            "destinations": [envelope["source"]],
            "timeout": 10,
        }
        self._enqueue(self._signer.signed(report | {"payload": payload}))


def _require_own(oid: str, named: list[str]) -> None:
    if set(named) != {oid}:
        raise _Refusal(400, 478, "The account may not use this OID.")
