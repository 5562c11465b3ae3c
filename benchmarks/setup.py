"""The inputs and the commands that the benchmarks share."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

PRESET = "standard-py311-20261217"
STARTER = Path(__file__).parent.parent / "schemas"


def schema_folder() -> Path:
    official = Path(os.environ.get("UCRI2GEN_TEST_DATA", ""), "ucri2/v2.0.0/apps")
    return (official if official.is_dir() else STARTER).resolve()


def ours(source: Path, out: Path, *options: str) -> list[str]:
    command = [sys.executable, "-m", "ucri2gen", "generate"]
    return [*command, str(source), f"--out={out}", *options]


def theirs(source: Path, out: Path, model_type: str) -> list[str]:
    return [
        *(sys.executable, "-m", "datamodel_code_generator"),
        *(f"--input={source}", "--input-file-type=jsonschema", f"--output={out}"),
        *(f"--output-model-type={model_type}", f"--preset={PRESET}"),
    ]


def cost(command: list[str]) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of a command. Needs Linux."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"Failed: {' '.join(command)}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(row), "|")
