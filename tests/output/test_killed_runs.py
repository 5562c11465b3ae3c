"""Each command that meets the journal of a killed run rolls back or refuses first."""

import json
import os

import pytest

from tests.support.archives import zipped
from tests.support.building import python
from tests.support.data import INTEGER, STRING, record, snapshot_of, write_files
from tests.support.repositories import commit

pytestmark = pytest.mark.slow

A, B = "app/1.0/a.schema.json", "app/1.0/b.schema.json"
OLD = {A: record(x=STRING), B: record(y=STRING)}
NEW = {A: record(x=INTEGER), B: record(y=INTEGER)}
KILLED_AT = """
import os, pathlib, sys
from ucri2gen.cli import main
name, real = sys.argv.pop(1), pathlib.Path.replace
pathlib.Path.replace = lambda a, b: os._exit(9) if b.name == name else real(a, b)
main()
"""


@pytest.fixture
def before(cli, tmp_path):
    """Leaves `schemas` with the new a, and without b. Gives what it held before."""
    write_files(tmp_path / "old", OLD)
    write_files(tmp_path / "new", NEW)
    assert cli("fetch", "old").status == 0
    files = snapshot_of(tmp_path / "schemas")
    killed = python("-c", KILLED_AT, "b.schema.json", "fetch", "new", cwd=tmp_path)
    assert killed.returncode == 9 and not (tmp_path / "schemas" / B).exists()
    return files


def test_no_command_reads_half_a_set(cli, before):
    for command in [
        *("generate", "check", "list", "lint", "docs", "sample app/1.0/a"),
        *("list .", "list schemas/app/1.0", f"list schemas/{A}", "diff old schemas"),
        *("bundle schemas --out b", "fetch schemas --into c", f"validate old/{A}"),
    ]:
        run = cli(*command.split())
        assert (run.status, "is partly written" in run.err) == (2, True), command
    assert cli("list", "old").status == 0


@pytest.mark.parametrize("command", ["fetch --locked", "fetch"])
def test_fetch_rolls_back_first(cli, tmp_path, before, command):
    run = cli(*command.split())
    assert run.status == 0 and "the change was rolled back" in run.err
    assert snapshot_of(tmp_path / "schemas") == before


@pytest.mark.parametrize("has_digests", [True, False])
def test_edits_made_since_the_kill_are_kept(cli, tmp_path, before, has_digests):
    journal = tmp_path / "schemas/.ucri2gen-work/journal"
    if not has_digests:
        stored = json.loads(journal.read_text())
        journal.write_text(json.dumps({"format": 1, "files": stored["files"]}))
        os.utime(journal, (1, 1))
    write_files(tmp_path / "schemas", {A: "edited", B: "written anew"})
    run = cli("fetch", "--locked")
    assert run.status == 0 and "your copy is a.schema.json.edited" in run.err
    kept = {f"{A}.edited": b"edited", f"{B}.edited": b"written anew"}
    assert snapshot_of(tmp_path / "schemas") == before | kept


def test_check_refuses_half_an_output_and_generate_repairs_it(cli, tmp_path):
    write_files(tmp_path / "schemas", OLD)
    assert python("-c", KILLED_AT, "v1_0.py", "generate", cwd=tmp_path).returncode == 9
    assert [cli(name).status for name in ("check", "generate", "check")] == [2, 0, 0]


def test_half_a_set_is_also_refused_in_a_zip_and_in_a_commit(cli, tmp_path, before):
    files = snapshot_of(tmp_path / "schemas")
    within = {f"schemas/{name}": content for name, content in files.items()}
    write_files(tmp_path, {"a.zip": zipped(files), "b.zip": zipped(within)})
    commit(write_files(tmp_path / "clone", {}), within, "v1")
    for source in ("a.zip", "b.zip", "git+clone@v1"):
        run = cli("list", source)
        assert (run.status, "is partly written" in run.err) == (2, True), source
