"""`fetch` and the lock with schemas that are not plain JSON."""

import json
from hashlib import sha256

import pytest

from tests.support.data import record, snapshot_of, write_files
from tests.support.repositories import commit

YAML = "# Why.\ntype: object\n"


def test_yaml_is_copied_with_its_parts_and_pinned(cli, tmp_path):
    files = {
        "app/1.0/a.yaml": "$ref: ../../parts.yml#/A",
        "parts.yml": "A: {type: object}",
    }
    commit(tmp_path / "up", {f"apps/{name}": text for name, text in files.items()})
    assert cli("fetch", "git+up").status == 0
    fetched = snapshot_of(tmp_path / "schemas")
    assert json.loads(fetched.pop("ucri2gen.lock"))["files"].keys() == files.keys()
    assert fetched == {name: text.encode() for name, text in files.items()}
    assert [cli(*c.split()).status for c in ("fetch --locked", "generate")] == [0, 0]
    write_files(tmp_path, {"schemas/app/1.0/b.yaml": YAML})
    assert "b.yaml: not in the lock" in cli("check").out


def test_a_lock_without_the_yaml_of_its_source_stays_valid(cli, tmp_path):
    name, raw = "app/1.0/a.schema.json", json.dumps(record()).encode()
    pin = commit(tmp_path / "up", {name: raw, "app/1.0/b.schema.yaml": YAML})
    lock = {
        "format": 1,
        "sources": [{"source": "git+../up@main", "commit": pin}],
        "files": {name: sha256(raw).hexdigest()},
    }
    write_files(tmp_path, {"schemas/ucri2gen.lock": lock})
    run = cli("fetch", "--locked")
    assert (run.status, run.err.count("warning")) == (0, 1)
    assert "b.schema.yaml: skipped: the lock does not pin it" in run.err
    assert snapshot_of(tmp_path / "schemas").keys() == {name, "ucri2gen.lock"}
    write_files(tmp_path, {"schemas/app/1.0/own.yaml": YAML})
    assert (cli("generate").status, cli("check").status) == (0, 0)


@pytest.mark.parametrize(
    ("name", "text", "fetched"),
    [
        ("order.txt", YAML, "order.schema"),
        ("order.yaml", YAML, "order.yaml"),
        ("order.yaml", "required: [a]\nx-owner: b", "order.schema.yaml"),
    ],
)
def test_a_named_file_is_still_found_after_fetch(cli, tmp_path, name, text, fetched):
    assert cli("fetch", write_files(tmp_path, {name: text}) / name).status == 0
    assert (tmp_path / "schemas" / fetched).read_text() == text
    assert "order" in cli("list").out.split()
