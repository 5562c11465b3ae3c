"""The `api/` of two repositories is compared along with their apps."""

import json
from pathlib import Path

import pytest

from tests.support.apis import body, document
from tests.support.data import STRING, official, record, write_files

API = document({"requestBody": body({"$ref": "schemas/payload.yaml"})})
OLD, WIDER = record(data=STRING), record(data=STRING, note=STRING)
NARROWER = record("data", data=STRING)


def release(payload, version="2.0.0", codes=None):
    files = {
        "ucrm-client.yaml": API,
        "ucrm-p2p.yaml": API,
        "schemas/payload.yaml": payload,
        "ucriErrorCodes.json": codes or {"UNKNOWN": 460},
    }
    return {f"api/crm/{version}/{name}": each for name, each in files.items()}


@pytest.fixture
def diff(cli, tmp_path):
    def run(old, new, *flags):
        for name, files in (("old", old), ("new", new)):
            write_files(tmp_path / name, {"apps/job/1.0/job.schema.json": OLD} | files)
        return cli("diff", "old", "new", *flags)

    return run


def test_both_documents_are_compared(diff):
    run = diff(release(OLD), release(NARROWER), "--format=json")
    failing = {
        (each["app"], each["message"], each["use"]["operation"])
        for each in json.loads(run.out)["messages"]
        if each["use"] and any(change["fails"] for change in each["changes"])
    }
    assert run.status == 1
    assert failing == {
        ("transport", f"{name}/PostPumpsRequest", "POST /pumps")
        for name in ("ucrm-client", "ucrm-p2p")
    }


@pytest.mark.parametrize(
    ("flag", "words"),
    [
        ("--format=text", "Upgrade clients first"),
        ("--format=markdown", "| Old clients, new server |"),
        ("--format=github", "::error file=new/api/crm/2.0.0/schemas/payload.yaml"),
        ("--lang=de", "Zuerst die Clients"),
    ],
)
def test_every_format_reports_it(diff, flag, words):
    run = diff(release(OLD), release(NARROWER), flag)
    assert run.status == 1 and words in run.out


@pytest.mark.parametrize(
    ("payload", "version", "status"),
    [
        (OLD | {"title": "Payload"}, "2.0.0", 0),
        (OLD, "2.0.1", 0),
        (WIDER, "2.0.1", 1),
        (WIDER, "2.1.0", 0),
        (NARROWER, "2.1.0", 1),
        (NARROWER, "3.0.0", 0),
    ],
)
def test_the_folder_follows_the_version_rules(diff, payload, version, status):
    run = diff(release(OLD), release(payload, version), "--fail-on=version")
    assert run.status == status


@pytest.mark.parametrize(
    ("flag", "status"),
    [
        ("--only=job", 0),
        ("--format=plan", 0),
        ("--only=api", 1),
        ("--only=transport", 1),
    ],
)
def test_the_api_can_be_selected_or_left_out(diff, flag, status):
    run = diff(release(OLD), release(NARROWER), flag)
    assert (run.status, "transport" in run.out) == (status, bool(status))


@pytest.mark.parametrize(
    ("codes", "status"), [({"UNKNOWN": 461}, 1), ({"UNKNOWN": 460, "LATE": 461}, 0)]
)
def test_error_codes_may_only_be_added(diff, codes, status):
    run = diff(release(OLD), release(OLD, codes=codes))
    assert run.status == status and "ucriErrorCodes.json has changed" in run.out


def test_a_renamed_document_is_compared_with_its_successor(diff):
    old = release(OLD)
    old["api/crm/2.0.0/crm.yaml"] = old.pop("api/crm/2.0.0/ucrm-client.yaml")
    assert diff(old, release(OLD), "--fail-on=wire").status == 0


def test_an_invalid_api_matters_only_if_it_has_changed(diff):
    assert diff(release("{"), release("{"), "--fail-on=any").status == 0
    run = diff(release(OLD), release("{"), "--fail-on=never")
    assert run.status == 2 and "Not compared: 2" in run.out


def test_an_api_on_one_side_is_a_note(diff):
    run = diff(release(OLD), {}, "--fail-on=any")
    assert run.status == 0 and "The API is not compared" in run.err


def test_the_report_does_not_replace_a_file_of_the_api(diff, tmp_path):
    file = "new/api/crm/2.0.0/schemas/payload.yaml"
    assert diff(release(OLD), release(WIDER), "--output", file).status == 2
    assert json.loads((tmp_path / file).read_text()) == WIDER


@pytest.mark.slow
def test_a_required_field_in_the_standards_payload_fails(cli, tmp_path):
    old = official("v2.0.0")
    paths = filter(Path.is_file, old.glob("ap*/**/*"))
    files = {path.relative_to(old): path.read_bytes() for path in paths}
    (payload,) = (path for path in files if path.name == "payload.yaml")
    files[payload] = files[payload].replace(b"required:", b"required:\n  - rank", 1)
    run = cli("diff", old, write_files(tmp_path / "new", files), "--only=api")
    assert run.status == 1 and "! rank is" in run.out


def test_a_fetched_folder_has_not_lost_what_fetch_leaves_out(cli, tmp_path):
    app = {"job/1.0/job.schema.json": OLD}
    whole = {f"apps/{name}": OLD for name in app} | release(OLD, "1.0.0")
    fetched = {k: v for k, v in release(OLD).items() if "p2p" not in k}
    write_files(tmp_path / "schemas", app | fetched)
    for payload, status in ((OLD, 0), (NARROWER, 1)):
        write_files(tmp_path / "whole", whole | release(payload))
        assert cli("diff", "whole", "schemas", "--fail-on=any").status == status
        assert cli("diff", "schemas", "whole", "--fail-on=any").status == status


def test_a_pre_release_is_compared(diff):
    old, new = (release(OLD) | release(p, "2.1.0-rc.1") for p in (OLD, NARROWER))
    assert diff(old, new).status == 1


def test_a_changed_file_that_is_not_compared_is_named(diff):
    old, new = (release(p) | {"api/crm/2.0.0/admin.yml": p} for p in (OLD, WIDER))
    notes = diff(old, new).err
    assert "admin.yml has changed" in notes and "payload.yaml" not in notes


@pytest.mark.slow
def test_fetch_warns_of_an_api_that_changed_under_its_number(cli, tmp_path):
    old = official("v2.0.0")
    paths = filter(Path.is_file, old.glob("api/**/*"))
    files = {path.relative_to(old): path.read_bytes() for path in paths}
    write_files(tmp_path / "source", files | {"apps/job/1.0/job.schema.json": OLD})
    assert cli("fetch", "source", "--transport").status == 0
    (payload,) = (path for path in files if path.name == "payload.yaml")
    stricter = files[payload].replace(b"required:", b"required:\n  - rank", 1)
    write_files(tmp_path / "source", {payload: stricter})
    run = cli("fetch", "source")
    assert run.status == 0 and "rank is now required" in run.out
    assert "transport 2.0.0: THIS PUBLISHED VERSION HAS CHANGED" in run.err
