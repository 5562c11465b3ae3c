"""How many messages a service handles in a second, and whether its memory grows."""

import importlib
import os
import sys
import time
from pathlib import Path

from .setup import STARTER, cost, example, ours, print_table

MESSAGES, BATCH = 100_000, 100
MARKS = (10_000, MESSAGES)


def run(_: Path, folder: Path) -> None:
    """Each message is stored, committed, verified and handled. None is answered."""
    options = ("--no-docs", "--transport", "--package=ours_service")
    cost(ours(STARTER, folder, *options), UCRI2GEN_CACHE=str(folder))
    sys.path.append(str(folder))
    package, transport, testing = (
        importlib.import_module(f"ours_service{name}")
        for name in ("", ".transport", ".transport.testing")
    )
    model = package.lookup("patient_transport", "1.0", "incident")
    incident = model.from_dict(
        example(STARTER / "patient_transport/1.0/incident.schema.json")
    )
    broker, store = testing.Broker(), folder / "service.db"
    sender = broker.client("2.999.1")
    client = broker.client("2.999.2", ["patient_transport"])
    handled, seconds, rows = 0, 0.0, []

    def take(*_: object) -> None:
        nonlocal handled
        handled += 1

    with transport.Service(client, store=store) as service:
        service.on(model)(take)
        service.on(package.lookup("patient_transport", "1.0", "acknowledgement"))(take)
        for sent in range(BATCH, MESSAGES + 1, BATCH):
            for _number in range(BATCH):
                sender.send(incident, to="2.999.2")
            start = time.perf_counter()
            service.step()
            seconds += time.perf_counter() - start
            if handled != sent:
                raise SystemExit("The service has not handled every message.")
            if sent in MARKS:
                sizes = (_resident_bytes(), store.stat().st_size)
                rows.append(
                    [
                        f"{sent:,}",
                        f"{sent / seconds:,.0f}",
                        *(f"{n / 1e6:.0f}" for n in sizes),
                    ]
                )
    print_table(["Messages", "Messages per second", "Memory, MB", "Store, MB"], rows)


def _resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf(
        "SC_PAGE_SIZE"
    )
