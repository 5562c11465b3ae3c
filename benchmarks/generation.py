"""Whole runs of the generators, each in a process of its own."""

import json
import os
import shutil
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

from .setup import ours, print_table, theirs

ROUNDS = 9
PEER = "datamodel-code-generator, dataclasses alone"


def run(apps: Path, folder: Path) -> None:
    single, tenfold = _copies(apps, folder / "1", 1), _copies(apps, folder / "10", 10)
    work = folder / "work"
    commands = {
        PEER: theirs(single, work / "peer", "dataclasses.dataclass"),
        "generate, with docs, no cache": ours(single, work / "own"),
        "the same again, unchanged": ours(single, work / "own"),
        "generate, ten times the schemas": ours(tenfold, work / "tenfold"),
    }
    if (old := apps.parent.parent / "v0.0.7").is_dir():
        diff = ["diff", str(old), str(apps), "--fail-on=never"]
        commands["diff v0.0.7 v2.0.0"] = [*ours(apps, work)[:3], *diff]
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in commands}
    for _ in range(ROUNDS + 1):  # The first round warms the disk and the bytecode.
        shutil.rmtree(work, ignore_errors=True)
        for name, command in commands.items():
            runs[name].append(_timed(command, cache=work / "cache"))
    rows = []
    for name, measured in runs.items():
        seconds, megabytes = zip(*measured[1:], strict=True)
        shares = [a / b for a, (b, _) in zip(seconds, runs[PEER][1:], strict=True)]
        medians = (f"{statistics.median(values):.2f}" for values in (seconds, shares))
        rows.append([name, *medians, f"{max(megabytes):.0f}"])
    print_table(["Run", "Seconds", "Share of the peer's time", "Peak MB"], rows)


def _copies(apps: Path, folder: Path, count: int) -> Path:
    """Each further copy has its own field names, so that it shares no type."""
    for file in apps.glob("*/*/*.schema.json"):
        app, *rest = file.relative_to(apps).parts
        for number in range(count):
            suffix = str(number or "")
            schema = _renamed(json.loads(file.read_text("utf-8")), suffix)
            target = folder.joinpath(app + suffix, *rest)
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_text(json.dumps(schema, indent=2, ensure_ascii=False), "utf-8")
    return folder


def _renamed(value: Any, suffix: str) -> Any:
    if isinstance(value, list):
        return [_renamed(item, suffix) for item in value]
    if not isinstance(value, dict):
        return value
    schema = {key: _renamed(inner, suffix) for key, inner in value.items()}
    if "properties" in schema:
        schema["properties"] = {k + suffix: v for k, v in schema["properties"].items()}
    if "required" in schema:
        schema["required"] = [name + suffix for name in schema["required"]]
    if "$id" in schema:
        schema["$id"] += suffix
    return schema


def _timed(command: list[str], cache: Path) -> tuple[float, float]:
    """Seconds on the clock, and peak memory. Needs Linux."""
    environment = os.environ | {"UCRI2GEN_CACHE": str(cache)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    quiet = subprocess.DEVNULL
    start = time.perf_counter()
    with subprocess.Popen(
        command, env=environment, stdout=quiet, stderr=quiet
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"Failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024
