"""`fetch` from local repositories and folders, and the lock."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

from tests.support.archives import zipped
from tests.support.data import (
    STARTER,
    STRING,
    official,
    record,
    snapshot_of,
    write_files,
)
from tests.support.repositories import commit
from ucri2gen.tasks.fetch.update import at_refs

pytestmark = pytest.mark.slow

JOB = "app/1.0/job.schema.json"
UPSTREAM = {f"apps/{JOB}": record(a=STRING), "apps/app/1.0/more.schema.json": record()}


@pytest.fixture
def upstream(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upstream")
    commit(folder, UPSTREAM, "v1")
    return folder


@pytest.fixture
def fetched(cli, tmp_path, upstream):
    assert cli("fetch", f"git+{upstream.as_uri()}@v1").status == 0
    return tmp_path / "schemas"


def test_an_integrators_loop_on_the_standard(cli, tmp_path, tmp_path_factory):
    upstream = tmp_path_factory.mktemp("ucri2")
    commit(upstream, snapshot_of(official("v0.0.7")), "v0.0.7")
    shutil.rmtree(upstream / "apps")
    pinned = commit(upstream, snapshot_of(official("v2.0.0")), "v2.0.0")
    assert (
        cli("fetch", f"git+{upstream.as_uri()}", "--ref=v2.0.0", "--ref=v0.0.7").status
        == 0
    )
    files = snapshot_of(tmp_path / "schemas")
    lock = json.loads(files.pop("ucri2gen.lock"))
    assert sum(name.endswith(".schema.json") for name in files) == 48
    assert {
        "docs/apps/general_incident_app_notes.md",
        "resource_request/1.0/resource_request1.png",
    } < files.keys()
    assert lock["files"] == {
        n: hashlib.sha256(raw).hexdigest() for n, raw in files.items()
    }
    assert (lock["format"], lock["sources"][0]["commit"]) == (1, pinned)

    run = cli("generate")
    assert (run.status, run.err.count("warning"), cli("check").status) == (0, 1, 0)
    assert "Same on the wire: 16; breaks both ways: 7" in cli("diff", "0.1", "1.0").out

    name = "patient_transfer/1.0/completion.schema.json"
    commit(
        upstream,
        {f"apps/{name}": files[name].replace(b'"aborted"', b'"halted"')},
        "v2.0.0",
    )
    (tmp_path / "schemas" / name).unlink()
    assert cli("check").status == 1
    assert cli("fetch", "--locked").status == 0
    assert (tmp_path / "schemas" / name).read_bytes() == files[name]
    run = cli("fetch")
    assert 'no longer allows "aborted"' in " ".join(run.out.split())
    assert "patient_transfer 1.0: THIS PUBLISHED VERSION HAS CHANGED" in run.err
    assert cli("check").status == 1


def test_sources_with_building_blocks_work_offline(cli):
    assert cli("fetch", official("pr-75")).status == 0
    assert cli("diff", official("pr-75"), "schemas", "--fail-on=any").status == 0


def test_the_default_is_the_standards_release():
    standard = "git+https://github.com/PMeV-EFUL/ucri2"
    assert at_refs([], []) == [f"{standard}@v2.0.0"]
    assert at_refs([], ["a", "b"]) == [f"{standard}@a", f"{standard}@b"]


def test_the_first_source_wins_and_the_tool_says_so(cli, tmp_path, upstream):
    write_files(tmp_path, {"own.zip": zipped({JOB: record(own=STRING)})})
    run = cli("fetch", "own.zip", upstream, "--into=a/b")
    assert "app 1.0 is skipped: own.zip has it too" in run.err
    assert snapshot_of(tmp_path / "a/b").keys() == {JOB, "ucri2gen.lock"}
    assert '"../../own.zip"' in (tmp_path / "a/b/ucri2gen.lock").read_text()
    assert cli("fetch", "--locked", "--into=a/b").status == 0


def test_files_that_fetch_did_not_write_are_never_touched(cli, tmp_path, upstream):
    shutil.copytree(STARTER, tmp_path / "schemas")
    before = snapshot_of(tmp_path)
    assert cli("fetch", upstream).status == 0
    after = snapshot_of(tmp_path)
    assert after.items() > before.items()
    write_files(upstream, {"apps/patient_transfer/1.0/incident.schema.json": record()})
    run = cli("fetch", upstream)
    assert (run.status, "is in the way" in run.err, snapshot_of(tmp_path)) == (
        2,
        True,
        after,
    )


def test_what_is_gone_upstream_goes_and_an_edit_is_kept(cli, fetched, upstream):
    write_files(fetched, {JOB: "my edit"})
    (upstream / "apps/app/1.0/more.schema.json").unlink()
    commit(upstream, {}, "v1")
    assert "your copy is now job.schema.json.edited" in cli("fetch").err
    assert snapshot_of(fetched).keys() == {JOB, f"{JOB}.edited", "ucri2gen.lock"}
    assert (fetched / f"{JOB}.edited").read_text() == "my edit"


def test_check_fails_on_drift_from_the_lock_but_not_on_line_ends(cli, fetched):
    assert cli("generate").status == 0
    text = (fetched / JOB).read_bytes()
    (fetched / JOB).write_bytes(text.replace(b"\n", b"\r\n"))
    assert cli("check").status == 0
    assert "nothing changed" in cli("fetch", "--locked").out
    (fetched / JOB).write_bytes(text + b" ")
    run = cli("check")
    assert (run.status, run.out) == (1, f"schemas/{JOB}: differs from the lock\n")


def test_a_change_to_texts_alone_is_not_a_warning(cli, fetched, upstream):
    commit(upstream, {f"apps/{JOB}": record(a=STRING) | {"title": "New"}}, "v1")
    run = cli("fetch")
    assert (run.err, "1 change to texts" in run.out) == ("", True)


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        (OSError(28, "No space left on device"), 2, "No space left"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_a_full_disk_or_ctrl_c_loses_nothing(
    cli, fetched, upstream, monkeypatch, fault, status, words
):
    commit(upstream, {f"apps/{JOB}": record(b=STRING)}, "v1")
    before, real = snapshot_of(fetched), Path.replace

    def failing(path, target):
        if target.name == "ucri2gen.lock" and path.suffix == ".new":
            raise fault
        return real(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    run = cli("fetch")
    assert (run.status, words in run.err, snapshot_of(fetched)) == (
        status,
        True,
        before,
    )


@pytest.mark.parametrize(
    ("lock", "arguments", "words"),
    [
        (None, ["--ref=v9"], "there is no tag, branch or commit v9"),
        (None, ["--ref=--upload-pack=x"], "not the name of a tag"),
        (None, ["--locked", "--ref=main"], "does not pin"),
        (None, ["--locked", "--into=elsewhere"], "there is no lock"),
        ({"format": 2}, ["--locked"], "Upgrade ucri2gen"),
        ({"format": 1, "sources": [], "files": {"../x": "0" * 64}}, [], "is damaged"),
        (
            {
                "format": 1,
                "sources": [{"source": "git+.", "commit": "-x"}],
                "files": {},
            },
            [],
            "is damaged",
        ),
    ],
)
def test_bad_input(cli, fetched, upstream, lock, arguments, words):
    write_files(fetched, {"ucri2gen.lock": lock} if lock else {})
    before = snapshot_of(fetched)
    run = cli("fetch", f"git+{upstream.as_uri()}", *arguments)
    assert run.status == 2 and words in run.err
    assert snapshot_of(fetched) == before


def test_a_users_identical_file_is_not_taken_over(cli, tmp_path, upstream):
    shutil.copytree(upstream / "apps", tmp_path / "schemas")
    run = cli("fetch", f"git+{upstream.as_uri()}@v1")
    assert (run.status, "is in the way" in run.err) == (2, True)
    assert not (tmp_path / "schemas/ucri2gen.lock").exists()


@pytest.mark.parametrize("spoil", [Path.unlink, lambda file: file.write_text("{}")])
def test_a_change_upstream_is_reported_without_the_old_file(
    cli, fetched, upstream, spoil
):
    spoil(fetched / JOB)
    run = cli("fetch", "--locked")
    assert "CHANGED" not in run.err
    assert "is new" not in run.out
    spoil(fetched / JOB)
    commit(upstream, {f"apps/{JOB}": record(b=STRING)}, "v2")
    run = cli("fetch", f"git+{upstream.as_uri()}@v2")
    assert "HAS CHANGED AT ITS SOURCE" in run.err
    assert "is new" not in run.out


@pytest.mark.parametrize("into", ["schemas", "vendor/ucri"])
def test_a_project_is_the_same_from_any_of_its_folders(
    cli, tmp_path, monkeypatch, upstream, into
):
    settings = f'[tool.ucri2gen]\nfetch = "git+{upstream.as_uri()}@v1"\n'
    settings += "" if into == "schemas" else f'into = "{into}"'
    write_files(tmp_path, {"pyproject.toml": settings, "deep/x": ""})
    monkeypatch.chdir(tmp_path / "deep")
    run = cli("generate")
    assert (run.status, "Run `ucri2gen fetch` first" in run.err) == (2, True)
    assert cli("fetch").status == 0
    assert "Generated 2 messages" in cli("generate").out
    assert (tmp_path / into / JOB).is_file()
    assert "warning" not in cli("check").err
    write_files(tmp_path, {"pyproject.toml": settings.replace("@v1", "@v2")})
    assert "the lock does not pin" in cli("check").err


@pytest.mark.parametrize("source", ["schemas", "schemas/app", "schemas/app/1.0"])
@pytest.mark.parametrize(
    ("name", "words"),
    [(JOB, "differs from the lock"), ("app/1.0/own.schema.json", "not in the lock")],
)
def test_check_finds_the_lock_above_its_source(cli, fetched, source, name, words):
    write_files(fetched, {name: record(b=STRING)})
    cli("generate", source)
    run = cli("check", source)
    assert (run.status, f"{name}: {words}" in run.out) == (1, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_another_encoding_is_no_drift(cli, fetched, encoding):
    cli("generate")
    (fetched / JOB).write_text((fetched / JOB).read_text("utf-8"), encoding)
    assert cli("check").status == 0


def test_a_configured_source_without_a_ref_is_pinned_by_any_ref(
    cli, tmp_path, upstream
):
    commit(upstream, {"note.md": "x"}, "apps@1.0.0")
    settings = f'[tool.ucri2gen]\nfetch = "git+{upstream.as_uri()}"\ndocs = false'
    write_files(tmp_path, {"pyproject.toml": settings})
    assert (cli("fetch", "--ref=apps@1.0.0").status, cli("generate").status) == (0, 0)
    assert "does not pin" not in cli("check").err
