"""Whole runs of the generators, each in a process of its own."""

import json
import shutil
import statistics
import sys
from pathlib import Path
from typing import Any

from .setup import COSTS, DATA, TOOL, Cost, compare, cost, ours, print_table, theirs

ROUNDS = 9
ROUNDS_OF_LONG_RUNS = 3
PEER = "datamodel-code-generator, dataclasses alone"
_DATACLASSES = "dataclasses.dataclass"


def run(apps: Path, folder: Path) -> None:
    single, tenfold = _copies(apps, folder / "1", 1), _copies(apps, folder / "10", 10)
    work = folder / "work"
    commands = {
        PEER: theirs(single, work / "peer", _DATACLASSES),
        "generate, with docs, no cache": ours(single, work / "own"),
        "the same again, unchanged": ours(single, work / "own"),
        "generate, ten times the schemas": ours(tenfold, work / "tenfold"),
    }
    if (old := DATA / "ucri2/v0.0.7-whole").is_dir():
        diff = ["diff", str(old), str(apps.parent), "--fail-on=never"]
        commands["diff v0.0.7 v2.0.0, with the API"] = [*TOOL, *diff]
    print_table(COSTS, compare(commands, ROUNDS, work))


def run_large(_: Path, folder: Path) -> None:
    omc = DATA / "real-schemas/omc/OMC-JSON-v2.8.schema.json"
    schemas = {"OMC": omc} if omc.is_file() else {}
    schemas["11,000 fields"] = _wide(folder / "wide.json")
    work, rows = folder / "work", []
    for name, file in schemas.items():
        own = ours(file, work / "own", "--edition=2", "--no-docs")
        commands = {
            f"{name}: {PEER}": theirs(file, work / "peer.py", _DATACLASSES),
            f"{name}: generate --edition 2 --no-docs": own,
        }
        rows += compare(commands, ROUNDS_OF_LONG_RUNS, work)
    print_table(COSTS, rows)
    if "OMC" in schemas:
        cost(ours(omc, work / "omc", "--edition=2"), UCRI2GEN_CACHE=str(work))
        size = sum(file.stat().st_size for file in (work / "omc/docs").rglob("*.*"))
        print(f"\nThe docs of OMC take {size / 1e6:.1f} MB.")
    _measure_import(folder)


def _measure_import(folder: Path) -> None:
    schema, out = _with_code_lists(folder / "codes.json"), folder / "imported"
    command = ours(schema, out, "--edition=2", "--no-docs", "--package=large")
    cost(command, UCRI2GEN_CACHE=str(folder / "cache"))
    load = [sys.executable, "-c", "import large.codes"]
    runs: dict[str, list[Cost]] = {"first, without bytecode": [], "second": []}
    for _ in range(ROUNDS_OF_LONG_RUNS):
        for bytecode in list(out.rglob("__pycache__")):
            shutil.rmtree(bytecode)
        for own in runs.values():
            own.append(cost(load, PYTHONPATH=str(out), PYTHONPYCACHEPREFIX=""))
    rows = [
        [
            name,
            f"{statistics.median(run.seconds for run in own):.2f}",
            f"{max(run.megabytes for run in own):.0f}",
        ]
        for name, own in runs.items()
    ]
    print_table(["Import of a package with code lists", "Seconds", "Peak MB"], rows)
    given, size = schema.stat().st_size, sum(
        f.stat().st_size for f in out.rglob("*.py")
    )
    print(f"\nIts schema of {given / 1e6:.1f} MB gives {size / 1e6:.1f} MB of Python.")


def _with_code_lists(file: Path) -> Path:
    """300 classes, and 40 enums of 250 to 8,000 codes that 15 fields use each."""
    definitions: dict[str, Any] = {}
    for number in range(40):
        count = round(250 * 32 ** (number / 39))
        codes = [f"LIST{number}-REGION-{code:05}" for code in range(count)]
        definitions[f"codeList{number}"] = {"type": "string", "enum": codes}
    members = {}
    for number in range(300):
        fields = {
            f"name{number}": {"type": "string", "maxLength": 80},
            "reportedAt": {"type": "string", "format": "date-time"},
            "count": {"type": "integer", "minimum": 0},
            "code": {"$ref": f"#/$defs/codeList{number % 40}"},
            "otherCodes": {
                "type": "array",
                "items": {"$ref": f"#/$defs/codeList{(number + 20) % 40}"},
            },
        }
        definitions[f"section{number}"] = {
            "type": "object",
            "properties": fields,
            "required": ["code"],
            "additionalProperties": False,
        }
        members[f"section{number}"] = {"$ref": f"#/$defs/section{number}"}
    schema = {"type": "object", "properties": members, "$defs": definitions}
    file.write_text(json.dumps(schema, indent=2), "utf-8")
    return file


def _wide(file: Path) -> Path:
    """A schema of 500 classes with 21 fields each, and a root that holds them all."""
    kinds: list[dict[str, Any]] = [
        {"type": "string"},
        {"type": "string", "maxLength": 80},
        {"type": "string", "format": "date-time"},
        {"type": "string", "pattern": "^[A-Z]{2}[0-9]+$"},
        {"type": "integer", "minimum": 0, "maximum": 999},
        {"type": "boolean"},
        {"type": "array", "items": {"type": "string"}, "minItems": 1},
    ]
    definitions = {}
    for number in range(500):
        fields = {
            f"measuredValue{number}x{index}": kind | {"description": f"Value {index}."}
            for index, kind in enumerate(3 * kinds)
        }
        definitions[f"section{number}"] = {
            "type": "object",
            "properties": fields,
            "required": list(fields)[:3],
            "additionalProperties": False,
        }
    members = {name: {"$ref": f"#/$defs/{name}"} for name in definitions}
    schema = {"type": "object", "properties": members, "$defs": definitions}
    file.write_text(json.dumps(schema, indent=2), "utf-8")
    return file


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
