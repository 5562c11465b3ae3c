"""What `--transport` does to `generate`, `fetch`, `validate` and `docs`."""

import json
import re
import shutil
import tomllib

import pytest

from tests.support.building import build, python
from tests.support.data import ROOT, STARTER, official, read, snapshot_of, write_files
from tests.support.repositories import commit
from ucri2gen.common.options import TargetName
from ucri2gen.schema.model.fingerprints import Fingerprints
from ucri2gen.schema.transport import load_api
from ucri2gen.sources.arguments import open_sources
from ucri2gen.sources.discovery.transport import find_api

API = "api/crm/2.0.0"
DOCUMENT, CODES = f"{API}/ucrm-client.yaml", f"{API}/ucriErrorCodes.json"
QUICKLY = ["--no-docs", "--only", "transport_layer_messages@1.0"]


@pytest.fixture
def schemas(tmp_path):
    return shutil.copytree(STARTER, tmp_path / "schemas")


def replace_in(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new), "utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("target", list(map(str, TargetName)))
def test_the_package_is_clean(with_transport, target):
    assert with_transport(target).warnings == []
    with_transport(target).assert_clean()


def test_it_only_adds_files(cli, tmp_path):
    assert cli("generate", "--no-docs").status == 0
    before = snapshot_of(tmp_path / "generated/ucri2")
    write_files(tmp_path, {"pyproject.toml": "[tool.ucri2gen]\ntransport = true"})
    assert "and the transport" in cli("generate", "--no-docs", "--installable").out
    after = snapshot_of(tmp_path / "generated/ucri2")
    assert {k: v for k, v in after.items() if "transport" not in k.split("/")} == before
    assert "transport/types.py" in after
    ours, theirs = (
        tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        for folder in (ROOT, tmp_path / "generated")
    )
    assert theirs["dependencies"] == ours["optional-dependencies"]["transport"]
    assert cli("check", "--no-docs", "--installable").status == 0
    assert cli("generate", "--no-docs", "--no-transport").status == 0
    assert snapshot_of(tmp_path / "generated/ucri2") == before


def test_without_the_libraries(bindings):
    code = f"""
from {bindings.name} import transport
print(transport.MessageRef(destination="1", sequence_id=2).to_json())
transport.Client("https://127.0.0.1", user="", password="", oid="1", key=None)
"""
    run = python("-S", "-c", code, cwd=bindings.out)
    assert run.stdout == '{"destination":"1","sequenceId":2}\n'
    assert 'needs httpx. Run: pip install "httpx' in run.stderr
    assert "ucri2gen[transport]" in run.stderr


def test_codes_have_their_names(transport):
    assert {c.name: c.value for c in transport.ErrorCode} == read(STARTER / CODES)
    error = transport.Error.from_dict({"code": 479, "reason": ""})
    assert error.code is transport.ErrorCode.REQUEST_WRONG_SIGNATURE


def test_the_starter_set_has_the_official_facts(snapshot, transport):
    def facts(folder):
        api = find_api(open_sources([str(folder)], pytest.fail), pytest.fail)
        digest = Fingerprints()
        messages = load_api(api, pytest.fail)
        schemas = {m.address.short_name.lower(): digest(m.schema) for m in messages}
        operations = {
            (path, method): (each["operationId"], sorted(each["responses"]))
            for path, item in api.document.value["paths"].items()
            for method, each in item.items()
        }
        return schemas, operations, api.codes

    assert facts(STARTER) == facts(official("v2.0.0"))
    built = snapshot("v2.0.0", transport=True, docs=False)
    assert built.module("transport").__all__ == transport.__all__


def test_a_changed_api_is_noticed(cli, schemas, tmp_path):
    cli("generate", "--transport", *QUICKLY)
    replace_in(schemas / CODES, "REQUEST_INTERNAL_ERROR", "BROKEN")
    assert cli("check", "--transport", *QUICKLY).status == 1
    cli("generate", "--transport", *QUICKLY)
    assert (
        "BROKEN = 491" in (tmp_path / "generated/ucri2/transport/types.py").read_text()
    )


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({DOCUMENT: None}, "fetch --transport"),
        ({CODES: None}, "lacks ucriErrorCodes.json"),
        ({CODES: {"A": "1"}}, "whole number"),
        ({CODES: {"A = 1; import os #": 460}}, "is not a name"),
        ({DOCUMENT: "openapi: ["}, "ucrm-client.yaml:1"),
        ({DOCUMENT: "openapi: 3.1.0\ncomponents: {schemas: {A: {}}}"}, "lacks Comm"),
        ({"transport/1.0/a.schema.json": {"type": "object"}}, "--transport needs"),
    ],
)
def test_an_unusable_api_stops_only_the_transport(cli, schemas, tmp_path, files, said):
    for name, content in files.items():
        write_files(schemas, {name: content}) if content else (schemas / name).unlink()
    run = cli("generate", "--transport")
    assert (run.status, said in run.err) == (2, True), run.err
    assert not (tmp_path / "generated").exists()
    run = cli("list")
    assert (run.status, "warning" in run.err) == (0, False)


def test_a_warning_if_statuses_cannot_be_read(cli):
    run = cli("generate", "--transport", "--no-docs", "--only", "patient_transfer@1.0")
    assert (run.status, "delivery statuses arrive as errors" in run.err) == (0, True)


def test_the_pages(schemas, tmp_path):
    replace_in(schemas / DOCUMENT, "Hand the broker", "Hand <b>the</b> broker")
    built = build(schemas, tmp_path / "out", transport=True)
    assert "[Operations](transport/operations.md)" in built.page("index.md")
    page = built.page("transport/operations.md")
    assert len(re.findall(r"(?m)^### `(GET|POST) /", page)) == 7
    assert "| 470 | `REQUEST_UNKNOWN_DESTINATION_ID` |" in page
    assert "Hand &lt;b&gt;the" in page
    links = set(re.findall(r"\]\((\w+)\.schema\.md\)", page))
    assert links >= {"AuthorizeResponse", "Error", "SenderRequest", "CommParticipant"}
    for name in links:
        assert f".transport.{name}`" in built.page(f"transport/{name}.schema.md")


def test_the_site(cli, tmp_path):
    run = cli("docs", "--transport", "--format=html", "--lang=de", *QUICKLY[1:])
    assert run.status == 0, run.err
    page = (tmp_path / "published/site/transport/operations.html").read_text("utf-8")
    assert "Fehlercodes" in page
    assert 'href="SenderRequest.schema.html"' in page


def test_fetch_pins_the_api_on_request(cli, tmp_path):
    def pinned():
        return read(tmp_path / "schemas/ucri2gen.lock")["files"].keys()

    files = snapshot_of(STARTER)
    laid_out = {n if n.startswith("api/") else f"apps/{n}": c for n, c in files.items()}
    commit(
        tmp_path / "upstream", laid_out | {"api/crm/1.9.0/ucrm-client.yaml": "a"}, "v1"
    )
    assert cli("fetch", "upstream", "--ref", "v1").status == 0
    before = pinned()
    run = cli("fetch", "--locked", "--transport")
    assert (run.status, "does not pin the transport" in run.err) == (0, True)
    assert pinned() == before
    assert cli("fetch", "--transport").status == 0
    assert pinned() - before == {DOCUMENT, CODES}
    assert "nothing changed" in cli("fetch").out
    assert "warning" not in cli("generate", "--transport", *QUICKLY).err
    (tmp_path / "schemas" / DOCUMENT).unlink()
    assert "missing, though it is in the lock" in cli("check", *QUICKLY).out
    assert cli("fetch", "--locked").status == 0
    assert cli("check", "--transport", *QUICKLY).status == 0
    assert cli("fetch", "--no-transport").status == 0
    assert pinned() == before
    assert not (tmp_path / "schemas" / DOCUMENT).exists()


def test_fetch_takes_what_the_official_api_refers_to(cli, tmp_path):
    assert cli("fetch", official("v2.0.0"), "--transport").status == 0
    fetched = snapshot_of(tmp_path / "schemas" / API)
    assert "schemas/envelope.yaml" in fetched
    assert [name for name in fetched if "p2p" in name.lower()] == []
    for command in (["generate", "--transport", *QUICKLY], ["list"]):
        run = cli(*command)
        assert (run.status, "warning" in run.err) == (0, False), run.err


def test_validate_checks_envelopes_on_request(cli, tmp_path, envelope):
    def faults(*flags):
        run = cli("validate", "log.jsonl", "--format=json", *flags)
        return [
            (f["line"], f["code"], f["path"]) for f in json.loads(run.out)["findings"]
        ]

    arrived = {"source": "1", "destination": "2", "payload": envelope["payload"]}
    arrived |= {"sequenceId": 1, "timeout": 10, "sentDate": "2026-01-01T00:00:00Z"}
    lines = [
        envelope,
        envelope | {"timeout": 5},
        arrived,
        envelope | {"payload": envelope["payload"] | {"data": 1}},
        {"source": "1", "destinations": ["2"]},
    ]
    write_files(tmp_path, {"log.jsonl": "\n".join(map(json.dumps, lines))})
    assert faults() == [(4, 460, "payload.data"), (5, 460, "")]
    assert faults("--transport") == [
        (2, 460, "timeout"),
        (3, 460, "messageId"),
        (4, 460, "payload.data"),
        (5, 460, "payload"),
    ]
    app = STARTER / "patient_transport"
    run = cli("validate", "log.jsonl", "--transport", "--source", app)
    assert (run.status, "has no transport API" in run.err) == (2, True)
