"""A small broker for loopback, with the reference broker's habits and with faults.

It checks requests against the starter set's OpenAPI file, and never holds a poll back.
"""

import base64
import json
from collections import defaultdict, deque
from datetime import UTC, datetime
from functools import cache
from http.server import BaseHTTPRequestHandler
from uuid import uuid4

import jsonschema_rs
import yaml

from tests.support.data import STARTER, schemas_below
from tests.support.keys import compact, key_of

BASE = "/ucrm/client/v0"
BROKER, KIEL, LUEBECK = "2.999.0", "2.999.1", "2.999.2"
PASSWORD = "correct-horse-battery"
DROP_BEFORE, DROP_AFTER = "drop before", "drop after"
HTML = b"<!DOCTYPE html><pre>at /srv/main.js</pre>"
_API = yaml.safe_load((STARTER / "api/crm/2.0.0/ucrm-client.yaml").read_text("utf-8"))
_APPS = schemas_below(STARTER)


@cache
def _request_validator(path):
    body = _API["paths"][path]["post"]["requestBody"]["content"]["application/json"]
    schema = body["schema"] | {"components": _API["components"]}
    return jsonschema_rs.validator_for(schema, validate_formats=True)


def entry(oid, **members):
    apps = ("patient_transport", "transport_layer_messages")
    return {
        "id": oid,
        **dict.fromkeys(["systemName", "operatorName", "operatorShortName"], oid),
        "supportedApps": [{"appId": app, "appVersion": "1.0"} for app in apps],
        "techSupport": {"phone": "0", "e-mail": "desk@example.invalid"},
        "key": key_of(oid).public,
    } | members


def _error(status, code):
    return status, {"code": code, "reason": f"refused as {code}", "message": "Details."}


class StandIn:
    def __init__(self):
        self.oid = BROKER
        self.registry = {oid: entry(oid) for oid in (BROKER, KIEL, LUEBECK)}
        self.info = {"apiVersion": "2.0.0", "ucrmProvider": "tests", "status": 0}
        self.info |= {"ucrmProductName": "stand-in", "ucrmVersion": "1"}
        self.tokens = set()
        self.queues = defaultdict(list)
        self.faults = defaultdict(deque)
        """By path, what the next requests meet: a drop, or a status and a body."""
        self.requests = []
        self.keeps_destinations = True
        self._counters = defaultdict(int)

    def bodies(self, path):
        return [body for own, body in self.requests if own == path]

    @property
    def commits(self):
        return [body["sequenceId"] for body in self.bodies("/messaging/commit")]

    def enqueue(self, envelope):
        (oid,) = envelope["destinations"]
        self._counters[oid] += 1
        defaults = {"messageId": str(uuid4()), "ack": "NONE", "timeout": 3600}
        stamp = {"sentDate": datetime.now(UTC).isoformat()}
        accepted = defaults | envelope | stamp
        place = {"sequenceId": self._counters[oid], "destination": oid}
        self.queues[oid].append(place | accepted)
        if not self.keeps_destinations:
            del self.queues[oid][-1]["destinations"]
        return accepted

    def answer(self, path, authorization, body):
        kind, _, secret = authorization.partition(" ")
        if path == "/token":
            account = base64.b64decode(secret).decode() if kind == "Basic" else ""
            if account.partition(":")[2] != PASSWORD:
                return _error(401, 475)
            self.tokens.add(token := f"token-{uuid4()}")
            return 200, {"token": token}
        if kind != "Bearer" or secret not in self.tokens:
            return _error(401, 475)
        if body is not None:
            if not _request_validator(path).is_valid(body):
                return 500, HTML
            return getattr(self, f"_{path.rpartition('/')[2]}")(body)
        if path == "/info":
            return 200, self.info
        if path == "/registry":
            return 200, {"commParticipants": list(self.registry.values())}
        found = self.registry.get(path.removeprefix("/registry/"))
        return (200, found) if found else _error(404, 470)

    def _send(self, envelope):
        payload, receiver = envelope["payload"], envelope["destinations"][0]
        address = payload["appId"], payload["appVersion"], payload["schemaId"]
        if receiver not in self.registry:
            return _error(400, 470)
        supported = self.registry[receiver]["supportedApps"]
        apps = {(app["appId"], app["appVersion"]): app for app in supported}
        if address[:2] not in apps:
            return _error(400, 466)
        if address[2] in apps[address[:2]].get("unsupportedMessages", ()):
            return _error(400, 468)
        if not jsonschema_rs.is_valid(_APPS[address], json.loads(payload["data"])):
            return _error(400, 464)
        return 200, self.enqueue(envelope)

    def _receive(self, request):
        most = request.get("maxMessages", 1)
        items = [i for oid in request["destinations"] for i in self.queues[oid][:most]]
        return (200, {"messages": items, "maxMessages": most}) if items else (204, b"")

    def _commit(self, reference):
        oid, last = reference["destination"], reference["sequenceId"]
        done = [item for item in self.queues[oid] if item["sequenceId"] <= last]
        self.queues[oid] = [item for item in self.queues[oid] if item not in done]
        for item in (item for item in done if item.get("ack") == "ALL"):
            status = {"refMessageId": item["messageId"], "destination": oid}
            payload = {
                "appId": "transport_layer_messages",
                "appVersion": "1.0",
                "schemaId": "message_delivery_status",
                "contentType": "application/json",
                "data": compact(status | {"statusCode": 200}),
            }
            report = {"source": self.oid, "destinations": [item["source"]]}
            report |= {"timeout": 10, "payload": payload}
            self.enqueue(report | {"signature": key_of(BROKER).signature(report)})
        return 204, b""

    def handler(self):
        return type("Handler", (_Handler,), {"broker": self})


class _Handler(BaseHTTPRequestHandler):
    broker: StandIn

    def do_GET(self):
        broker, path = self.broker, self.path.removeprefix(BASE)
        raw = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body = json.loads(raw) if raw else None
        broker.requests.append((path, body))
        fault = broker.faults[path].popleft() if broker.faults[path] else None
        if isinstance(fault, tuple):
            self._respond(*fault)
        elif fault != DROP_BEFORE:
            answer = broker.answer(path, self.headers.get("Authorization", ""), body)
            if fault != DROP_AFTER:
                self._respond(*answer)

    do_POST = do_GET

    def _respond(self, status, body, headers=()):
        raw = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        if raw:
            kind = "text/html" if raw.startswith(b"<") else "application/json"
            self.send_header("Content-Type", f"{kind}; charset=utf-8")
        for name, value in {"Content-Length": len(raw), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(raw)

    def log_message(self, *_):
        pass
