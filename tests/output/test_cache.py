"""The cache saves a run, and never hides a change."""

import json
import os
import shutil
from pathlib import Path

import pytest

from tests.support.data import STRING, record, snapshot_of, write_files
from ucri2gen.common.assets import asset_folder
from ucri2gen.tasks import generate

pytestmark = pytest.mark.slow

OPTIONS = ["generate", "schemas", "--templates=t"]


@pytest.fixture
def rebuilds(cli, tmp_path, monkeypatch):
    """Generates once. The result runs again, and says whether that built anything."""
    tool = write_files(tmp_path / "tool", {"code.py": "version = 1"})
    monkeypatch.setattr("ucri2gen.output.cache.PACKAGE", tool)
    shutil.copytree(asset_folder("templates") / "docs", tmp_path / "t/docs")
    job = record(a={"$ref": "parts/a.json"}) | {"requierd": []}
    write_files(tmp_path, {"schemas/job.json": job, "schemas/parts/a.json": STRING})
    assert cli(*OPTIONS).status == 0
    calls, real = [], generate.generate_files
    monkeypatch.setattr(
        generate, "generate_files", lambda *a: calls.append(1) or real(*a)
    )

    def run(*more):
        result = cli(*OPTIONS, *more)
        assert result.status == 0 and "Did you mean 'required'" in result.err
        return bool(calls)

    return run


def test_an_unchanged_run_builds_nothing_and_repeats_its_warnings(rebuilds, tmp_path):
    before = snapshot_of(tmp_path)
    assert not rebuilds()
    assert snapshot_of(tmp_path) == before


@pytest.mark.parametrize(
    "files",
    [
        {"schemas/parts/a.json": {"type": "number"}},
        {"schemas/more.json": record()},
        {"t/docs/index.md.jinja": "other"},
        {"tool/code.py": "version = 2"},
        {"generated/ucri2/job.py": "edited"},
    ],
)
def test_any_change_builds_again(rebuilds, tmp_path, files):
    write_files(tmp_path, files)
    assert rebuilds()


@pytest.mark.parametrize(
    "option", ["--lang=de", "--package=other", "--no-docs", "--only=job"]
)
def test_any_option_builds_again(rebuilds, option):
    assert rebuilds(option)


def test_a_damaged_or_unwritable_cache_is_only_slower(rebuilds, tmp_path, monkeypatch):
    monkeypatch.setenv("UCRI2GEN_CACHE", str(tmp_path / "tool/code.py"))
    assert rebuilds()


@pytest.mark.parametrize(
    "damage",
    [
        {"warnings": [[1, 2, 3]]},
        {"warnings": [["a"] * 4]},
        {"warnings": 1},
        {"about": []},
    ],
)
def test_an_entry_of_the_wrong_shape_builds_again(rebuilds, damage):
    for file in Path(os.environ["UCRI2GEN_CACHE"]).glob("*.json"):
        file.write_text(json.dumps(json.loads(file.read_text()) | damage))
    assert rebuilds()
