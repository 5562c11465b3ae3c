"""The inputs and the commands that the benchmarks share."""

import json
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

PRESET = "standard-py311-20261217"
STARTER = Path(__file__).parent.parent / "schemas"
DATA = Path(os.environ.get("UCRI2GEN_TEST_DATA", "")).resolve()
TOOL = [sys.executable, "-m", "ucri2gen"]
COSTS = ["Run", "Seconds", "Share of the peer's time", "Peak MB"]
# A child inherits its parent's peak memory, so a small process has to start it.
_LAUNCHER = """
import os, sys, time
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
start = time.perf_counter()
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, used = os.wait4(child, 0)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
sys.exit(status != 0)
"""


def schema_folder() -> Path:
    official = DATA / "ucri2/v2.0.0/apps"
    return (official if official.is_dir() else STARTER).resolve()


def ours(source: Path, out: Path, *options: str) -> list[str]:
    return [*TOOL, "generate", str(source), f"--out={out}", *options]


def theirs(source: Path, out: Path, model_type: str) -> list[str]:
    return [
        *(sys.executable, "-m", "datamodel_code_generator"),
        *(f"--input={source}", "--input-file-type=jsonschema", f"--output={out}"),
        *(f"--output-model-type={model_type}", f"--preset={PRESET}"),
    ]


class Cost(NamedTuple):
    seconds: float
    """On the clock."""
    cpu_seconds: float
    megabytes: float
    """The peak."""


def cost(command: list[str], **variables: str) -> Cost:
    """Run a command, with further environment variables. Needs Linux."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | variables
    run = subprocess.run(
        [sys.executable, "-S", "-c", _LAUNCHER, *command],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    if run.returncode:
        raise SystemExit(f"Failed: {' '.join(command)}\n{run.stderr[:2000]}")
    return Cost(*map(float, run.stdout.split()))


def compare(
    commands: Mapping[str, list[str]], rounds: int, scratch: Path
) -> list[list[str]]:
    """Run commands in turns. The first is the peer, and each gets a row of `COSTS`.

    The folder `scratch` holds our cache, and is emptied before each round.
    """
    runs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(rounds + 1):
        shutil.rmtree(scratch, ignore_errors=True)
        for name, command in commands.items():
            runs[name].append(cost(command, UCRI2GEN_CACHE=str(scratch / "cache")))
    # The first round only warms the disk and the bytecode.
    times = {name: [run.seconds for run in own[1:]] for name, own in runs.items()}
    peer = next(iter(times.values()))
    return [
        [
            name,
            f"{statistics.median(own):.2f}",
            f"{share(own, peer):.2f}",
            f"{max(run.megabytes for run in runs[name][1:]):.0f}",
        ]
        for name, own in times.items()
    ]


def cpu_and_peak(runs: Sequence[Cost]) -> tuple[str, str]:
    """The median CPU seconds and the highest megabytes, as a table shows them."""
    seconds = statistics.median(run.cpu_seconds for run in runs)
    return f"{seconds:.1f}", f"{max(run.megabytes for run in runs):.0f}"


def share(own: list[float], peer: list[float]) -> float:
    """The median of the rounds' ratios."""
    return statistics.median(a / b for a, b in zip(own, peer, strict=True))


def example(file: Path) -> Any:
    """A schema's first example, with its birth date rewritten as RFC 3339."""
    data = json.loads(file.read_text("utf-8"))["examples"][0]
    if "patient" in data:
        data["patient"]["dateOfBirth"] = "1980-12-30"
    return data


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(row), "|")
