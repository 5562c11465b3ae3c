"""`docs --serve`: from saving a schema to the server's having the new page."""

import json
import os
import re
import shutil
import statistics
import subprocess
import time
from itertools import pairwise
from pathlib import Path

import requests

from .setup import TOOL, print_table

ROUNDS = 7
_MESSAGE = "patient_transport/1.0/incident.schema"


def run(apps: Path, folder: Path) -> None:
    is_standard = (apps.parent / "staging").is_dir()
    source = Path(shutil.copytree(apps.parent if is_standard else apps, folder / "own"))
    file = source / ("staging/apps" if is_standard else "") / f"{_MESSAGE}.json"
    file.chmod(0o644)
    rows = [
        [
            name,
            *_measure([*TOOL, "docs", str(source), "--serve", "--port=0", *only], file),
        ]
        for name, only in (("one app", ["--only=patient_transport"]), ("all apps", []))
    ]
    print_table(["Preview of", "Seconds", "CPU seconds"], rows)


def _measure(command: list[str], file: Path) -> list[str]:
    schema, runs = json.loads(file.read_bytes()), []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr
            (url,) = re.findall(r"http://\S+", process.stderr.readline())
            for number in range(ROUNDS + 1):
                if not any(line.startswith("Built") for line in process.stderr):
                    raise SystemExit(f"Failed: {' '.join(command)}")
                if number:
                    page = requests.get(f"{url}{_MESSAGE}.html", timeout=10)
                    assert schema["title"] in page.text
                runs.append((time.perf_counter(), _cpu_seconds(process.pid)))
                schema["title"] = f"Edit {time.time_ns()}"
                file.write_text(json.dumps(schema), "utf-8")
        finally:
            process.terminate()
    return [
        f"{statistics.median(b - a for a, b in pairwise(clock)):.1f}"
        for clock in zip(*runs, strict=True)
    ]


def _cpu_seconds(pid: int) -> float:
    """The time of a process and of its children that have ended. Needs Linux."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")
