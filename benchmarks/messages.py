"""Checking, reading and writing messages."""

import importlib
import json
import statistics
import subprocess
import sys
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import fastjsonschema
import jsonschema
import jsonschema_rs
import msgspec

from ucri2gen.common.options import TargetName

from .chart import Bar, draw
from .setup import STARTER, cost, example, ours, print_table, share, theirs

ROUNDS = 41
SECONDS_A_ROUND = 0.01

_APP, _MESSAGES = ("patient_transport", "1.0"), ("incident", "acknowledgement")
_READ, _DUMP = "Pydantic model_validate_json", "Pydantic model_dump_json"
GOALS = [
    ("is_valid", "fastjsonschema", "0.45"),
    ("from_dict", "Pydantic model_validate", "0.65"),
    ("from_json", _READ, "0.5"),
    ("from_json, without msgspec", _READ, ""),
    ("to_json", _DUMP, "1.05"),
    ("to_json, without msgspec", _DUMP, ""),
    ("to_dict", "Pydantic model_dump", ""),
    ("from_json, msgspec target", _READ, "0.5"),
    ("from_dict, msgspec target", "from_dict", "1.0"),
    ("model_validate_json, pydantic target", _READ, "1.1"),
    ("model_dump_json, pydantic target", _DUMP, ""),
]

CHART = Path(__file__).parent.parent / "docs/benchmark.svg"
_US, _US_WITHOUT = "ucri2gen with msgspec", "ucri2gen without msgspec"
# The headings of the chart, and under each the label and the measurement of each bar.
_BARS = {
    "Read and check JSON": {
        _US: "from_json",
        _US_WITHOUT: "from_json, without msgspec",
        "Pydantic": _READ,
    },
    "Write JSON (only ucri2gen checks it)": {
        _US: "to_json",
        _US_WITHOUT: "to_json, without msgspec",
        "Pydantic": _DUMP,
    },
    "Check parsed JSON": {
        "ucri2gen": "is_valid",
        "fastjsonschema": "fastjsonschema",
        "jsonschema-rs": "jsonschema-rs",
    },
}

Work = dict[str, Callable[[], object]]


def run(apps: Path, folder: Path) -> None:
    packages = {
        **{target.value: target for target in TargetName},
        "plain": "dataclasses",
    }
    for name, target in packages.items():
        options = ("--no-docs", f"--target={target}", f"--package=ours_{name}")
        cost(ours(apps, folder / name, *options), UCRI2GEN_CACHE=str(folder))
    sys.path += [str(folder), *(str(folder / name) for name in packages)]
    with patch.dict(sys.modules, msgspec=None):  # This package does not find msgspec.
        plain = importlib.import_module("ours_plain")
        without = {name: plain.lookup(*_APP, name) for name in _MESSAGES}
    version = apps.joinpath(*_APP)
    incident = example(version / "incident.schema.json")
    cases = {
        "Incident": ("incident", incident),
        "Small": ("acknowledgement", example(version / "acknowledgement.schema.json")),
        "Large": ("incident", _enlarged(incident)),
    }
    columns = {}
    for label, (name, data) in cases.items():
        work = _work(version / f"{name}.schema.json", name, data, folder)
        work |= _work_without_msgspec(without[name], data)
        columns[f"{label}, {len(json.dumps(data)):,} bytes"] = _measure(work)
    times = list(columns.values())
    rows = [
        [
            name,
            *(
                f"{statistics.median(t[name]):.1f}" if name in t else "fails"
                for t in times
            ),
        ]
        for name in dict.fromkeys(name for column in times for name in column)
    ]
    print_table(["Microseconds", *columns], rows)
    shares = [
        [
            f"{own} / {peer}",
            goal,
            *(f"{share(t[own], t[peer]):.2f}" for t in times),
        ]
        for own, peer, goal in GOALS
    ]
    print_table(["Share of the peer's time", "Target, on the incident", *cases], shares)
    if apps != STARTER.resolve():  # The README's figures are for the official incident.
        CHART.write_text(_chart(times[0]), "utf-8", newline="\n")
        print(f"\nWrote docs/{CHART.name}.")


def _chart(times: dict[str, list[float]]) -> str:
    groups = {
        heading: [
            Bar(label, statistics.median(times[name]), label.startswith("ucri2gen"))
            for label, name in bars.items()
        ]
        for heading, bars in _BARS.items()
    }
    return draw("Time for one incident of the standard. Shorter is faster.", groups)


def _enlarged(incident: Any) -> Any:
    """Ten times the bytes, through more callers and more log entries."""
    caller = incident["informers"][0] | {"address": incident["patient"]["address"]}
    entry = {"timestamp": incident["pickupTime"], "message": incident["issue"]}
    large = incident | {"informers": [], "protocolRemarks": []}
    while len(json.dumps(large)) < 10 * len(json.dumps(incident)):
        large["informers"].append(caller)
        large["protocolRemarks"].append(entry)
    return json.loads(json.dumps(large))


def _work(file: Path, name: str, data: Any, folder: Path) -> Work:
    """Every contestant checks formats, as far as it can."""
    schema, raw = json.loads(file.read_text("utf-8")), json.dumps(data).encode()
    cls, own_model, own_struct = (
        importlib.import_module(f"ours_{target}").lookup(*_APP, name)
        for target in (TargetName.DATACLASSES, TargetName.PYDANTIC, TargetName.MSGSPEC)
    )
    model = _peer_class(file, folder / f"p_{name}", "pydantic_v2.BaseModel")
    struct = _peer_class(file, folder / f"m_{name}", "msgspec.Struct")
    checker = jsonschema.Draft202012Validator.FORMAT_CHECKER
    plain = jsonschema.Draft202012Validator(schema, format_checker=checker)
    fast = fastjsonschema.compile(schema)
    native = jsonschema_rs.Draft202012Validator(schema, validate_formats=True)
    built, modelled = cls.from_dict(data), model.model_validate(data)
    work: Work = {
        "is_valid": lambda: cls.is_valid(data),
        "jsonschema": lambda: plain.is_valid(data),
        "fastjsonschema": lambda: fast(data),
        "jsonschema-rs": lambda: native.is_valid(data),
        "from_dict": lambda: cls.from_dict(data),
        "from_dict, msgspec target": lambda: own_struct.from_dict(data),
        "Pydantic model_validate": lambda: model.model_validate(data),
        "msgspec convert": lambda: msgspec.convert(data, struct),
        "from_json": lambda: cls.from_json(raw),
        "Pydantic model_validate_json": lambda: model.model_validate_json(raw),
        "from_json, msgspec target": lambda: own_struct.from_json(raw),
        "model_validate_json, pydantic target": lambda: own_model.model_validate_json(
            raw
        ),
        "to_json": built.to_json,
        "to_json, msgspec target": own_struct.from_dict(data).to_json,
        "model_dump_json, pydantic target": own_model.model_validate(
            data
        ).model_dump_json,
        "Pydantic model_dump_json": modelled.model_dump_json,
        "to_dict": built.to_dict,
        "Pydantic model_dump": lambda: modelled.model_dump(mode="json"),
    }
    try:
        decode, encode = msgspec.json.Decoder(struct).decode, msgspec.json.encode
        decoded = decode(raw)
        work |= {
            "msgspec decode": lambda: decode(raw),
            "msgspec encode": lambda: encode(decoded),
        }
    except TypeError:  # A location becomes a union that msgspec refuses.
        del work["msgspec convert"]
    if not all(do() for do in work.values()) or json.loads(built.to_json()) != data:
        raise SystemExit(f"A contestant rejects or changes the {name}.")
    return work


def _work_without_msgspec(cls: Any, data: Any) -> Work:
    raw = json.dumps(data).encode()
    return {
        "from_json, without msgspec": lambda: cls.from_json(raw),
        "to_json, without msgspec": cls.from_dict(data).to_json,
    }


def _peer_class(file: Path, out: Path, model_type: str) -> Any:
    """With definitions it writes a package, and without them one module."""
    out = out if "$defs" in file.read_text("utf-8") else out.with_suffix(".py")
    command = [*theirs(file, out, model_type), "--class-name=Root"]
    subprocess.run(command, check=True, capture_output=True)
    importlib.invalidate_caches()
    return importlib.import_module(out.stem).Root


def _measure(work: Work) -> dict[str, list[float]]:
    """In turns, so that a slow moment of the machine hits all alike."""
    timers = {name: timeit.Timer(do) for name, do in work.items()}
    counts = {
        n: max(3, int(SECONDS_A_ROUND * 20 / t.timeit(20))) for n, t in timers.items()
    }
    times: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(ROUNDS):
        for name, timer in timers.items():
            times[name].append(timer.timeit(counts[name]) / counts[name] * 1e6)
    return times
