"""The inputs and the commands that both benchmarks use."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

PRESET = "standard-py311-20261217"


def schema_folder() -> Path:
    official = Path(os.environ.get("UCRI2GEN_TEST_DATA", ""), "ucri2/v2.0.0/apps")
    starter = Path(__file__).parent.parent / "schemas"
    return (official if official.is_dir() else starter).resolve()


def ours(source: Path, out: Path, *options: str) -> list[str]:
    command = [sys.executable, "-m", "ucri2gen", "generate"]
    return [*command, str(source), f"--out={out}", *options]


def theirs(source: Path, out: Path, model_type: str) -> list[str]:
    return [
        *(sys.executable, "-m", "datamodel_code_generator"),
        *(f"--input={source}", "--input-file-type=jsonschema", f"--output={out}"),
        *(f"--output-model-type={model_type}", f"--preset={PRESET}"),
    ]


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(row), "|")
