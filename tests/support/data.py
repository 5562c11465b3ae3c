"""Test data. What is not ours is read in place and never copied."""

import json
import os
from pathlib import Path

import pytest

from tests.support.public_data import data_folder

ROOT = Path(__file__).resolve().parents[2]
STARTER = ROOT / "schemas"
DATA = data_folder()
FIRST_SEED = int(os.environ.get("UCRI2GEN_TEST_SEED", "0"))
SNAPSHOTS = ["v2.0.0", "v0.0.7", "last-0.1", "pr-75"]


def outside(*parts):
    path = (DATA / Path(*parts)).resolve()
    if not path.exists():
        stop = pytest.fail if os.environ.get("UCRI2GEN_REQUIRE_DATA") else pytest.skip
        stop(f"{DATA} lacks {'/'.join(parts[:2])}; run `nox -s data`")
    return path


def recorded_exchanges():
    """It cannot be downloaded, so it is never required."""
    path = DATA / "broker-exchanges.json"
    if not path.exists():
        pytest.skip(f"{DATA} lacks {path.name}, a recording of the reference broker")
    return read(path)


def awkward_cases():
    """Each awkward schema with its model-labelled messages, by name."""
    paths = sorted((ROOT / "tests/awkward-schemas").glob("*.json"))
    return {path.stem: read(path) for path in paths}


def official(*parts):
    return outside("ucri2", *parts)


def read(path):
    return json.loads(path.read_text("utf-8"))


def schemas_below(apps):
    """Each message's (app, version, name) and its schema."""
    return {
        (*path.parts[-3:-1], path.name.removesuffix(".schema.json")): read(path)
        for path in sorted(apps.glob("*/*/*.schema.json"))
        if "building_blocks" not in path.parts
    }


def original_of_starter(app, version, name):
    """The official file whose facts a starter schema follows."""
    old = "v0.0.7" if app == "patient_transfer" else "last-0.1"
    snapshot = "v2.0.0" if version == "1.0" else old
    return official(snapshot, "apps", app, version, f"{name}.schema.json")


def write_files(folder, files):
    """Bytes and text are written as they are, and anything else as JSON."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if not isinstance(content, bytes | str):
            content = json.dumps(content, indent=2)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        raw = content.encode() if isinstance(content, str) else content
        (folder / name).write_bytes(raw)
    return folder


def snapshot_of(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }


def record(*required, closed=True, **properties):
    """A short way to write an object schema."""
    schema = {"type": "object", "properties": properties, "required": list(required)}
    return schema | {"unevaluatedProperties": False} if closed else schema


STRING = {"type": "string"}
INTEGER = {"type": "integer"}
