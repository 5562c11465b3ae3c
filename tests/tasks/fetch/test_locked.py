"""`fetch --locked` gives the files of a lock, whatever else its source holds."""

import json
import shutil
from hashlib import sha256

import pytest

from tests.support.data import STRING, record, snapshot_of, write_files
from tests.support.repositories import commit, git

JOB, RAW = "one/1.0/job.schema.json", json.dumps(record()).encode()


def write_lock(tmp_path, source, pin, files):
    digests = {name: sha256(raw).hexdigest() for name, raw in files.items()}
    sources = [{"source": source, "commit": pin}]
    lock = {"format": 1, "sources": sources, "files": digests}
    write_files(tmp_path, {"schemas/ucri2gen.lock": lock})
    return snapshot_of(tmp_path / "schemas") | files


def add_submodule(up, path, files):
    commit(up.parent / "inner", files)
    git(up, "submodule", "add", (up.parent / "inner").as_uri(), path)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["local", "remote", "zip"])
@pytest.mark.parametrize(
    "extra", ["tools", "two", "one/2.0", "link", "broken message", "broken reference"]
)
def test_a_lock_is_restored_beside_what_it_does_not_pin(cli, tmp_path, kind, extra):
    up = tmp_path / "up"
    commit(up, {JOB: RAW})
    if extra == "link":
        (up / "former_name").symlink_to("one")
    elif extra.startswith("broken"):
        write_files(
            up, {"two/1.0/a.json": "{" if "message" in extra else {"$ref": "x"}}
        )
    else:
        add_submodule(up, extra, {"1.0/a.json": RAW, "a.json": RAW})
    pin = commit(up, {})
    git(up, "archive", "--prefix=up/", "--output=../a.zip", "HEAD")
    source = {"local": "git+../up@main", "remote": f"git+{up.as_uri()}@main"}.get(kind)
    expected = write_lock(tmp_path, source or "../a.zip", source and pin, {JOB: RAW})
    run = cli("fetch", "--locked")
    assert (run.status, snapshot_of(tmp_path / "schemas")) == (0, expected)
    assert "skipped" in run.err


@pytest.mark.parametrize("part", ["", "/apps", "/apps/one", "/apps/one/1.0"])
def test_each_part_of_a_folder_is_restored(cli, tmp_path, part):
    write_files(tmp_path / "up", {f"apps/{JOB}": RAW})
    expected = write_lock(tmp_path, f"../up{part}", None, {JOB: RAW})
    run = cli("fetch", "--locked")
    assert (run.status, run.err, snapshot_of(tmp_path / "schemas")) == (0, "", expected)


def test_a_renamed_file_is_restored_with_its_part(cli, tmp_path):
    write_files(
        tmp_path, {"a.txt": "$ref: parts/b.yaml", "parts/b.yaml": "type: array"}
    )
    assert cli("fetch", "a.txt").status == 0
    expected = snapshot_of(tmp_path / "schemas")
    (tmp_path / "schemas/a.schema").unlink()
    shutil.rmtree(tmp_path / "schemas/parts")
    assert cli("fetch", "--locked").status == 0
    assert snapshot_of(tmp_path / "schemas") == expected


def test_a_changed_file_is_not_replaced_by_a_copy_in_another_version(cli, tmp_path):
    files = {JOB: record(a=STRING), JOB.replace("1.0", "2.0"): RAW}
    write_files(tmp_path / "up", files)
    write_lock(tmp_path, "../up", None, {JOB: RAW})
    run = cli("fetch", "--locked")
    assert (run.status, "no longer has what the lock pins" in run.err) == (2, True)


def test_a_pinned_file_that_is_now_refused_is_restored_with_a_warning(cli, tmp_path):
    files = {JOB: b'{"message": "Not Found"}'}
    write_files(tmp_path / "up", files)
    expected = write_lock(tmp_path, "../up", None, files)
    run = cli("fetch", "--locked")
    assert (run.status, snapshot_of(tmp_path / "schemas")) == (0, expected)
    assert "is a server's error message" in run.err


@pytest.mark.parametrize("arguments", [["--locked"], []])
def test_a_missing_submodule_with_pinned_files_is_refused(cli, tmp_path, arguments):
    commit(tmp_path / "first", {f"apps/{JOB}": RAW})
    add_submodule(tmp_path / "first", "apps/two", {"1.0/a.json": RAW})
    commit(tmp_path / "first", {})
    git(tmp_path, "clone", "--recurse-submodules", "first", "up")
    assert cli("fetch", "git+up").status == 0
    before = snapshot_of(tmp_path / "schemas")
    (tmp_path / "up").rename(tmp_path / "complete")
    git(tmp_path, "clone", "first", "up")
    run = cli("fetch", *arguments)
    assert (run.status, "apps/two: is a git submodule" in run.err) == (2, True)
    assert snapshot_of(tmp_path / "schemas") == before


def test_an_unrelated_submodule_does_not_keep_a_message_from_going(cli, tmp_path):
    commit(tmp_path / "up", {f"apps/{JOB}": RAW, "apps/two/1.0/a.json": RAW})
    add_submodule(tmp_path / "up", "schemas", {"x": ""})
    commit(tmp_path / "up", {})
    assert cli("fetch", f"git+{tmp_path.as_uri()}/up").status == 0
    shutil.rmtree(tmp_path / "up/apps/two")
    commit(tmp_path / "up", {})
    assert cli("fetch").status == 0
    assert snapshot_of(tmp_path / "schemas").keys() == {JOB, "ucri2gen.lock"}
