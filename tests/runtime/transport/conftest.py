import asyncio
from contextlib import ExitStack
from functools import cache

import pytest

from tests.support.building import build
from tests.support.data import STARTER, read
from tests.support.keys import key_of
from tests.support.serving import serving
from tests.support.stand_in import BASE, KIEL, LUEBECK, PASSWORD, StandIn


@pytest.fixture(scope="session")
def with_transport(tmp_path_factory):
    """Builds the starter set with the transport, once for each target."""

    @cache
    def built(target):
        out = tmp_path_factory.mktemp(target)
        return build(STARTER, out, transport=True, target=target, docs=False)

    return built


@pytest.fixture
def bindings(with_transport):
    return with_transport("dataclasses")


@pytest.fixture
def transport(bindings):
    return bindings.module("transport")


@pytest.fixture
def incident_data():
    schema = read(STARTER / "patient_transport/1.0/incident.schema.json")
    data = schema["examples"][0]
    return data | {"patient": {"name": "Müller-Lüdenscheidt 🚑"}}


@pytest.fixture
def incident(bindings, incident_data):
    return bindings.module("patient_transport", "v1_0").Incident.from_dict(
        incident_data
    )


@pytest.fixture
def envelope(incident):
    """An unsigned envelope from Kiel to Lübeck, as plain data."""
    return {"source": KIEL, "destinations": [LUEBECK], "payload": incident.to_payload()}


@pytest.fixture
def broker(bindings):
    stand_in = StandIn(bindings.module("transport", "testing").Broker())
    with serving(stand_in.handler()) as url:
        stand_in.url = url + BASE
        yield stand_in


@pytest.fixture
def pauses(monkeypatch):
    """The clients' pauses, which are noted and not taken."""
    taken, sleep = [], asyncio.sleep

    async def note(seconds):
        taken.extend([seconds] if seconds else [])
        await sleep(0)

    monkeypatch.setattr("time.sleep", taken.append)
    monkeypatch.setattr("asyncio.sleep", note)
    return taken


class Blocking:
    """Drives an `AsyncClient` as a `Client`, so that one test serves for both."""

    def __init__(self, client, runner):
        self._client, self._run = client, runner.run

    def __getattr__(self, name):
        return lambda *a, **k: self._run(getattr(self._client, name)(*a, **k))

    def __repr__(self):
        return repr(self._client)

    def receive(self, **options):
        deliveries = self._client.receive(**options)

        async def following():
            return await anext(deliveries, None)

        while delivery := self._run(following()):
            yield delivery


@pytest.fixture(params=["Client", "AsyncClient"])
def connect(request, transport, broker, pauses):
    """Makes a participant's client, of each kind. It has no key unless given one."""
    with ExitStack() as stack:
        runner = stack.enter_context(asyncio.Runner())

        def connected(oid, url=None, **options):
            account = {"user": "desk", "password": PASSWORD, "oid": oid, "key": None}
            kind = getattr(transport, request.param)
            client = kind(url or broker.url, **account | options)
            if kind is transport.Client:
                return stack.enter_context(client)
            stack.callback(lambda: runner.run(client.aclose()))
            return Blocking(client, runner)

        yield connected


@pytest.fixture
def arrives(broker, envelope):
    """Puts a signed envelope into Lübeck's queue, and returns it there."""

    def queued(key=None, **members):
        own = envelope | members
        signature = (key or key_of(own["source"])).signature(own)
        broker.enqueue({"signature": signature} | own)
        return broker.queues[LUEBECK][-1]

    return queued
