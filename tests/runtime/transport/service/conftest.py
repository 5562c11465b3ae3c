import time
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from types import SimpleNamespace

import pytest
from joserfc.jwk import RSAKey

from tests.support.building import Built
from tests.support.data import STARTER, read
from tests.support.stand_in import KIEL, LUEBECK
from ucri2gen.cli.app import app

_fresh_key = cache(lambda number, generate=RSAKey.generate_key: generate(2048))


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    """The starter set with its plan and the transport."""
    built = Built(tmp_path_factory.mktemp("service"), "with_service", [])
    options = [f"--out={built.out}", f"--package={built.name}", "--transport"]
    app(["generate", str(STARTER), "--no-docs", *options], standalone_mode=False)
    built.module("transport")  # Its private modules cannot be the first to be imported.
    return built


@pytest.fixture(autouse=True)
def _keys_from_a_pool(monkeypatch):
    """Making keys would be most of the time of these tests."""
    numbers = iter(range(100))
    monkeypatch.setattr(RSAKey, "generate_key", lambda _: _fresh_key(next(numbers)))


@pytest.fixture(autouse=True)
def _no_waiting_for_the_disk(package, monkeypatch):
    store = package.module("_runtime", "transport", "service", "store")
    monkeypatch.setattr(store, "_SETTINGS", (*store._SETTINGS, "synchronous = OFF"))


@pytest.fixture
def clock(package, monkeypatch):
    """Adding to `clock.ahead` moves the time of all services on."""
    now = SimpleNamespace(ahead=0)
    for name in ("held", "inbox", "outbox", "service"):
        module = package.module("_runtime", "transport", "service", name)
        monkeypatch.setattr(module, "time", lambda: time.time() + now.ahead)
    return now


@dataclass
class World:
    """A test broker, Kiel's client, and the means to start Lübeck's service."""

    package: Built
    folder: object
    stack: ExitStack

    def __post_init__(self):
        self.transport = self.package.module("transport")
        self.broker = self.package.module("transport", "testing").Broker()
        self.kiel, self.luebeck = map(self.broker.client, (KIEL, LUEBECK))
        self.new, self.old = (
            self.package.module("patient_transfer", v) for v in ("v1_0", "v0_1")
        )
        self.taken = []

    def service(self, client=None, name="luebeck.db", **options):
        service = self.transport.Service(
            client or self.luebeck, store=self.folder / name, **options
        )
        return self.stack.enter_context(service)

    def accepting(self, **options):
        service = self.service(**options)
        service.on(self.new.Incident)(self.accept)
        return service

    def accept(self, incident, delivery):
        self.taken.append(incident.internal_id)
        return self.new.Acknowledgement(
            shared_incident_id=incident.shared_incident_id,
            acknowledged_by_dispatcher_at=datetime.now(UTC),
            status=self.new.AcknowledgementStatus.ACCEPTED,
        )

    def incident(self, name="SECRET", version="1.0", **members):
        data = read(STARTER / f"patient_transfer/{version}/incident.schema.json")[
            "examples"
        ][0]
        model = self.new if version == "1.0" else self.old
        return model.Incident.from_dict(data | {"internalId": name} | members)

    def arrives(self, name="SECRET", **options):
        return self.kiel.send(self.incident(name), to=LUEBECK, **options).message_id


@pytest.fixture
def world(package, tmp_path):
    with ExitStack() as stack:
        yield World(package, tmp_path, stack)
