"""Serves a package's test broker on loopback, with accounts and scripted failures.

Like the reference broker, it answers a malformed request with an HTML page. It never
holds a poll back.
"""

import base64
import json
from collections import defaultdict, deque
from http.server import BaseHTTPRequestHandler
from uuid import uuid4

from tests.support.keys import key_of

BASE = "/ucrm/client/v0"
BROKER, KIEL, LUEBECK = "2.999.0", "2.999.1", "2.999.2"
PASSWORD = "correct-horse-battery"
DROP_BEFORE, DROP_AFTER = "drop before", "drop after"
HTML = b"<!DOCTYPE html><pre>at /srv/main.js</pre>"


def entry(oid, **members):
    apps = ("patient_transport", "transport_layer_messages")
    return {
        "id": oid,
        **dict.fromkeys(["systemName", "operatorName", "operatorShortName"], oid),
        "supportedApps": [{"appId": app, "appVersion": "1.0"} for app in apps],
        "techSupport": {"phone": "0", "e-mail": "desk@example.invalid"},
        "key": key_of(oid).public,
    } | members


class StandIn:
    def __init__(self, broker):
        self.broker = broker
        self.registry, self.queues = broker.registry, broker._queues
        self.registry[BROKER] |= {"supportedApps": entry(BROKER)["supportedApps"]}
        self.registry |= {oid: entry(oid) for oid in (KIEL, LUEBECK)}
        self.tokens = set()
        self.faults = defaultdict(deque)
        """By path, what the next requests meet: a drop, or a status and a body."""
        self.requests = []
        self.keeps_destinations = True

    def bodies(self, path):
        return [body for own, body in self.requests if own == path]

    @property
    def commits(self):
        return [body["sequenceId"] for body in self.bodies("/messaging/commit")]

    def enqueue(self, envelope):
        """It gets its `sequenceId` at once, as a broker may choose to."""
        (oid,) = envelope["destinations"]
        self.broker._counters[oid] += 1
        with self.broker._changed:
            self.broker._enqueue({"sequenceId": self.broker._counters[oid]} | envelope)
        if not self.keeps_destinations:
            del self.queues[oid][-1]["destinations"]

    def answer(self, path, authorization, body):
        kind, _, secret = authorization.partition(" ")
        if path == "/token" and kind == "Basic":
            if base64.b64decode(secret).decode().partition(":")[2] == PASSWORD:
                self.tokens.add(token := f"token-{uuid4()}")
                return 200, {"token": token}
        elif kind == "Bearer" and secret in self.tokens:
            return self._forward(path, body or {})
        return 401, {"code": 475, "reason": "Not logged in.", "message": "Details."}

    def _forward(self, path, body):
        named = body.get("source") or body.get("destination")
        oid = named or next(iter(body.get("destinations", [])), KIEL)
        if path.endswith("/receive"):
            body = body | {"maxDelay": 0}
        with self.broker._changed:
            status, answer = self.broker._answer(oid, path, json.dumps(body).encode())
        is_malformed = status == 400 and answer["code"] == 460
        return (500, HTML) if is_malformed else (status, answer or b"")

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
