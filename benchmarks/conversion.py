"""`convert` and `validate` on a log of the starter set's incidents of version 0.1."""

import json
import subprocess
from itertools import cycle, islice
from pathlib import Path

from .setup import STARTER, TOOL, cost, cpu_and_peak, print_table

ROUNDS = 3
_ADDRESS = {"appId": "patient_transfer", "appVersion": "0.1", "schemaId": "incident"}


def run(_: Path, folder: Path) -> None:
    log, rows = folder / "log.jsonl", []
    source = f"--source={STARTER}"
    commands = {"validate": [], "convert": ["--to=1.0"]}
    envelopes = _envelopes(source)
    for count in (10_000, 100_000):
        with log.open("w", encoding="utf-8") as file:
            file.writelines(islice(cycle(envelopes), count))
        rounds = [
            [
                cost([*TOOL, name, str(log), source, *more])
                for name, more in commands.items()
            ]
            for _ in range(ROUNDS)
        ]
        for name, own in zip(commands, zip(*rounds, strict=True), strict=True):
            figures = cpu_and_peak(own)
            rows.append([f"{name}, {count:,} envelopes", *figures])
    print_table(["Run", "CPU seconds", "Peak MB"], rows)


def _envelopes(source: str) -> list[str]:
    """Random messages, in which each remark names its own incident, so all convert."""
    command = [*TOOL, "sample", "/".join(_ADDRESS.values()), source, "--count=200"]
    lines = []
    for line in subprocess.check_output(command).splitlines():
        data = json.loads(line)
        for remark in data.get("protocolRemarks", ()):
            remark["sharedIncidentId"] = data["sharedIncidentId"]
        payload = {"contentType": "application/json", "data": json.dumps(data)}
        envelope = {"source": "2.999.1", "payload": _ADDRESS | payload}
        lines.append(f"{json.dumps(envelope)}\n")
    return lines
