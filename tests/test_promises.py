"""What users wrote or stored against a release keeps working.

Lines are only ever added here. Whoever has to change one is breaking a promise.
"""

import hashlib
import inspect
import json
import shutil
import sqlite3
from operator import attrgetter
from typing import get_args, get_type_hints
from uuid import UUID

import pytest
import typer

from tests.support.building import Built
from tests.support.converting import write_versions
from tests.support.data import ROOT, STARTER, record, snapshot_of, write_files
from ucri2gen.cli.app import app

GENERATING = "--out --package --only --target --lang --templates --docs --no-docs"
FLAGS = {
    "generate": f"{GENERATING} --installable --no-installable",
    "check": f"{GENERATING} --installable --no-installable",
    "list": "",
    "diff": "--source --only --format --fail-on --lang --output",
    "validate": "--schema --source --formats --format",
    "docs": "--out --format --only --package --lang --templates",
    "lint": "--format",
    "bundle": "--out",
    "fetch": "--ref --into --locked",
    "sample": "--source --count --seed --invalid",
}
LATER_FLAGS = {
    "generate": "--edition --plan",
    "check": "--edition --plan",
    "docs": "--edition",
    "diff": "--max-size --plan",
    "convert": "--to --plan --schema --source --rejects --dry-run",
}
NAMES = {
    "": "Issue Message Model UNSET Unset ValidationError from_payload lookup",
    "patient_transfer.v1_0": "Acknowledgement AcknowledgementStatus Completion "
    "CompletionStatus Incident IncidentPatient Patient PatientGender",
    "patient_transport.v1_0": "Acknowledgement AcknowledgementStatus Address "
    "Coordinate HealthInsuranceInformation Incident InitialAssessment Location "
    "MissionObject Notification Patient PatientGender Person",
    "transport_layer_messages.v1_0": "MessageDeliveryStatus MessageDeliveryStatusCause "
    "MessageDeliveryStatusCode ParticipantAvailabilityUpdate",
}
CONFIGURATION = """
[tool.ucri2gen]
source = "schemas"
fetch = ["upstream"]
into = "schemas"
out = "src"
only = ["app@1.0"]
package = "dispatch"
target = "dataclasses"
lang = "de"
docs = false
installable = true
fail-on = "version"
names = {Job = "Order"}
lint = {open-object = "off"}
[[tool.ucri2gen.accept]]
rule = "type-changed"
path = "*"
app = "app"
version = "1.0"
message = "job"
reason = "Agreed"
"""
JOB, SCHEMA = "app/1.0/job.schema.json", b'{"type": "object"}'
DIGEST = hashlib.sha256(SCHEMA).hexdigest()
LOCK = {
    "format": 1,
    "sources": [{"source": "../upstream", "commit": None}],
    "files": {JOB: DIGEST},
}


@pytest.mark.parametrize(("name", "promised"), [*FLAGS.items(), *LATER_FLAGS.items()])
def test_flags(name, promised):
    command = typer.main.get_command(app).commands[name]
    flags = {flag for p in command.params for flag in (*p.opts, *p.secondary_opts)}
    assert flags >= set(promised.split())


@pytest.mark.parametrize("path", NAMES)
def test_generated_names(starter, path):
    module = starter.module(*filter(None, path.split(".")))
    assert set(module.__all__) >= set(NAMES[path].split())


@pytest.mark.parametrize("name", ["generate", "check", "docs", "fetch", "validate"])
def test_the_flag_for_the_transport(name):
    command = typer.main.get_command(app).commands[name]
    assert "--transport" in {flag for p in command.params for flag in p.opts}


def test_the_names_of_the_transport(generate):
    built = generate(snapshot_of(STARTER), transport=True, docs=False)
    names = (
        "AsyncClient AsyncDelivery Client Delivery SignatureError TransportError sign "
        "verify Ack AppRef CommParticipant Envelope Error ErrorCode Info JwkRsaPub "
        "MessageRef Payload ReceiverRequest ReceiverResponse ReceiverResponseItem "
        "SenderRequest SenderResponse TechSupport"
    )
    assert set(built.module("transport").__all__) >= set(names.split())


def test_a_project_with_files_of_format_1(cli, tmp_path):
    files = {
        "pyproject.toml": CONFIGURATION,
        f"upstream/{JOB}": SCHEMA,
        "schemas/ucri2gen.lock": LOCK,
        "src/.ucri2gen-manifest.json": {"format": 1, "files": {"old.py": DIGEST}},
        "src/old.py": SCHEMA,
    }
    write_files(tmp_path, files)
    for command in ("fetch --locked", "generate", "check"):
        assert cli(*command.split()).status == 0
    assert (tmp_path / "schemas" / JOB).read_bytes() == SCHEMA
    assert json.loads((tmp_path / "schemas/ucri2gen.lock").read_text()) == LOCK
    assert not (tmp_path / "src/old.py").exists()


def test_a_name_that_ends_in_a_digest(module_of):
    """The digest covers every kind of constraint, so its form must never change."""
    number = {"type": "number", "exclusiveMinimum": 0, "maximum": 9, "multipleOf": 0.5}
    text = {"type": "string", "minLength": 1, "pattern": "ä", "format": "uuid"}
    array = {"type": "array", "prefixItems": [True], "uniqueItems": True}
    array |= {"contains": {"const": 1}, "unevaluatedItems": False}
    rich = {
        "type": "object",
        "required": ["n"],
        "minProperties": 1,
        "dependentRequired": {"n": ["s"]},
        "propertyNames": {"maxLength": 9},
        "patternProperties": {"^x": {"type": "null"}},
        "properties": {"n": number, "s": text, "l": array},
        "oneOf": [{"required": ["s"]}, {"properties": {"z": True}}],
        "not": {"required": ["q"]},
        "if": {"required": ["l"]},
        "then": {"required": ["s"]},
        "unevaluatedProperties": False,
    }
    plain = {"type": "object", "properties": {"c": True}}
    module = module_of({"type": "object", "properties": {"aB": rich, "a_b": plain}})
    assert set(module.__all__) >= {"JobAB_c88bb61c", "JobAB_17b54314"}


# Release 0.2

FLAGS_OF_0_2 = {
    "generate": "--transport --no-transport",
    "check": "--transport --no-transport",
    "docs": "--document --transport --no-transport --python --no-python",
    "fetch": "--transport --no-transport",
}
CONFIGURATION_OF_0_2 = """
[tool.ucri2gen]
edition = 2
plan = "plan.toml"
documents = ["notes.md"]
python = false
transport = false
"""
PLAN = """
format = 1
[["1.0 to 2.0"]]
rename-app = "app"
to = "dispatch"
[["1.0 to 2.0"]]
rename = "info"
to = "remark"
in = ["Person"]
only = ["app/job"]
[["1.0 to 2.0"]]
move = "note"
to = "notes[].text"
[["1.0 to 2.0"]]
copy = "$.id"
to = "jobId"
in = "Person"
[["1.0 to 2.0"]]
set = "urgent"
value = false
[["1.0 to 2.0"]]
map = "state"
values = [["new", "open"]]
[["1.0 to 2.0"]]
drop = "oldId"
if-equal = "id"
[["1.0 to 2.0"]]
pad = "unit"
width = 3
[["1.0 to 2.0"]]
unpad = "floor"
width = 2
"""
CLIENT = (
    "url user password oid key signature_form ca cert allow_http retries backoff "
    "request_timeout"
)
SENDING = "message model"
TRANSPORT_ARGUMENTS = {
    "Client": CLIENT,
    "AsyncClient": CLIENT,
    "Client.info": "",
    "Client.participants": "supporting",
    "Client.send": f"{SENDING} to",
    "Client.receive": "wait max_messages",
    "Client.close": "",
    "AsyncClient.info": "",
    "AsyncClient.participants": "supporting",
    "AsyncClient.send": f"{SENDING} to",
    "AsyncClient.receive": "wait max_messages",
    "AsyncClient.aclose": "",
    "Delivery": "message error envelope raw",
    "Delivery.reply": SENDING,
    "AsyncDelivery": "message error envelope raw",
    "AsyncDelivery.reply": SENDING,
    "sign": "envelope key form",
    "verify": "envelope key",
}


@pytest.mark.parametrize(("name", "promised"), FLAGS_OF_0_2.items())
def test_the_flags_of_0_2(name, promised):
    test_flags(name, promised)


def test_a_project_with_the_keys_of_0_2_and_a_plan_of_format_1(cli, tmp_path):
    def job(person, *names):
        fields = dict.fromkeys(["id", "state", "unit", "floor", *names], True)
        schema = record(caller={"$ref": "#/$defs/Person"}, **fields)
        return schema | {"$defs": {"Person": record(**dict.fromkeys(person, True))}}

    new = job(["remark", "jobId"], "urgent")
    new["properties"]["notes"] = {"type": "array", "items": record(text=True)}
    message = {"id": 1, "oldId": 1, "state": "new", "unit": 7, "floor": "02"}
    files = {
        "pyproject.toml": CONFIGURATION_OF_0_2,
        "plan.toml": PLAN,
        "notes.md": "# Notes\n",
        "schemas/app/1.0/job.schema.json": job(["info"], "note", "oldId"),
        "schemas/dispatch/2.0/job.schema.json": new,
        "job.json": message | {"note": "n", "caller": {"info": "i"}},
    }
    write_files(tmp_path, files)
    for command in ("generate", "check", "docs"):
        assert cli(command).status == 0
    run = cli("convert", "job.json", "--schema=app/1.0/job", "--to=2.0")
    scalars = {"id": 1, "state": "open", "unit": "007", "floor": 2, "urgent": False}
    objects = {"notes": [{"text": "n"}], "caller": {"remark": "i", "jobId": 1}}
    assert json.loads(run.out) == scalars | objects


def test_the_names_of_edition_2(generate):
    def unit(field):
        return {"$defs": {"Unit": record(**{field: True})}}

    def when(kind):
        test = {"properties": {"kind": {"const": kind}}}
        return {"if": test, "then": {"properties": {kind: {"type": "string"}}}}

    zone = record("kind", closed=False, kind={"enum": ["limit", "ban"]})
    job = record(
        caller={"$ref": "#/$defs/Common/properties/Person"},
        zone=zone | {"allOf": [when("limit"), when("ban")]},
        air={"$ref": "parts/air.json#/$defs/Unit"},
        sea={"$ref": "parts/sea.json#/$defs/Unit"},
    ) | {"$defs": {"Common": {"properties": {"Person": record(name=True)}}}}
    files = {"job.json": job, "parts/air.json": unit("a"), "parts/sea.json": unit("s")}
    names = generate(files, edition=2, docs=False).module("job").__all__
    assert set(names) >= {
        "Job",
        "Person",
        "AirUnit",
        "SeaUnit",
        "JobZoneLimit",
        "JobZoneBan",
    }


def test_the_arguments_of_the_transport(generate):
    built = generate(snapshot_of(STARTER), transport=True, docs=False)
    transport = built.module("transport")
    for name, promised in TRANSPORT_ARGUMENTS.items():
        arguments = inspect.signature(attrgetter(name)(transport)).parameters
        assert set(arguments) >= set(promised.split()), name
    options = get_args(get_type_hints(transport.Client.send)["options"])[0]
    assert options.__optional_keys__ >= {
        "ack",
        "timeout",
        "description",
        "tags",
        "message_id",
    }


@pytest.mark.slow
@pytest.mark.parametrize("releases", [["0.1"], ["0.1", "0.2"]], ids=["0.1", "0.2"])
def test_copies_of_the_released_templates_of_the_docs(cli, tmp_path, releases):
    for release in releases:
        folder = ROOT / "tests/released-templates" / release
        shutil.copytree(folder, tmp_path / "own", dirs_exist_ok=True)
    shutil.copytree(STARTER / "api", tmp_path / "in/api")
    old = record(caller=record(name=True), note=True)
    files = {f"in/apps/{JOB}": old, "notes.md": "# Notes\n\n## One\n\nText\n"}
    files["in/apps/app/1.1/job.schema.json"] = record(caller=record(name=True))
    write_files(tmp_path, files)
    flags = ["in", "--templates=own", "--transport"]
    formats = ["--format=md", "--format=pdf", "--format=html"]
    assert cli("generate", *flags).status == 0
    run = cli("docs", *flags, *formats, "--document=notes.md")
    assert run.status == 0 and "jinja" not in run.err
    page = (tmp_path / "generated/docs/transport/operations.md").read_text("utf-8")
    assert ("- **Parameter `id`:** " in page) == ("0.2" in releases)
    assert "| 475 | `REQUEST_UNAUTHORIZED` |" in page


# Release 0.3

STORE = """
PRAGMA application_id = 1430475337;
PRAGMA user_version = 1;
CREATE TABLE owner (oid TEXT NOT NULL);
INSERT INTO owner VALUES ('2.999.1');
CREATE TABLE messages (
    queue TEXT NOT NULL, key TEXT NOT NULL UNIQUE, partner TEXT NOT NULL,
    message_id TEXT, text TEXT, lifetime REAL NOT NULL, deadline REAL NOT NULL,
    due REAL, state TEXT NOT NULL, reason TEXT NOT NULL, attempts INTEGER NOT NULL,
    number INTEGER PRIMARY KEY AUTOINCREMENT
);
INSERT INTO messages VALUES
    ('outgoing', '{0}', '2.999.2', '{0}', NULL, 600, 4e9, NULL, 'delivered', '', 0, 1),
    ('incoming', 'a', '2.999.2', '{0}', '{{"a": 1}}', 60, 0, NULL, 'held', 'Why', 1, 2);
"""


LATER_STEPS = """
format = 1
[["1.0 to 2.0"]]
cast = "n"
to = "integer"
when = {kind = "car"}
[["1.0 to 2.0"]]
cast = "s"
to = "string"
[["1.0 to 2.0"]]
cast = "x"
to = "number"
[["1.0 to 2.0"]]
keep = "note"
[["1.0 to 2.0"]]
drop = "extra"
only = "app/job"
"""


def test_cast_keep_when_and_on_drop(cli, tmp_path):
    fields = dict.fromkeys(["kind", "n", "s", "x"], True)
    schemas = record(closed=False, note=True, **fields), record(closed=False, **fields)
    write_versions(tmp_path, *schemas, plan=LATER_STEPS)
    cli("generate", "--out=out", "--package=later_steps", "--plan=plan.toml")
    built = Built(tmp_path / "out", "later_steps", [])
    old, new = (built.module("app", version).Job for version in ("v1_0", "v2_0"))
    same, dropped = {"kind": "car", "note": ""}, []
    message = old.from_dict(same | {"n": "7", "s": 7, "x": "1.5", "extra": 0})
    result = built.package.convert(message, to=new, on_drop=dropped.append)
    assert result.to_dict() == same | {"n": 7, "s": "7", "x": 1.5}
    assert dropped == ["/extra"]


def test_a_store_of_format_1(generate, tmp_path):
    id_, database = UUID(int=1), sqlite3.connect(tmp_path / "kiel.db")
    database.executescript(STORE.format(id_))
    database.close()
    built = generate(snapshot_of(STARTER), transport=True, docs=False)
    transport = built.module("transport")
    client = built.module("transport", "testing").Broker().client("2.999.1")
    with transport.Service(client, store=tmp_path / "kiel.db") as service:
        service.step()
        (held,) = service.held()
        assert service.status(id_) is transport.State.DELIVERED
    assert isinstance(held, transport.Held)
    assert (held.message_id, held.partner, held.reason) == (id_, "2.999.2", "Why")
    assert (held.raw, held.is_incoming, held.will_retry) == ({"a": 1}, True, False)


FLAGS_OF_0_3 = {
    "new-version": "--block --source --allow-changes",
    "bundle": "--output",
}
LINT_RULES_OF_0_3 = (
    "manual-version mixed-block-versions bom-mismatch invalid-api invalid-api-example "
    "api-out-of-step unchecked-api"
)
DIFF_RULES_OF_0_3 = (
    "operation-added operation-removed response-added response-removed "
    "media-type-added media-type-removed protocol-changed discriminator-changed"
)


@pytest.mark.parametrize(("name", "promised"), FLAGS_OF_0_3.items())
def test_the_flags_of_0_3(name, promised):
    test_flags(name, promised)


def test_a_project_with_the_keys_and_rules_of_0_3(cli, tmp_path):
    lines = ["[tool.ucri2gen]", "markdown = true", 'documents = ["spec=notes.md"]']
    lines += (f'lint.{rule} = "off"' for rule in LINT_RULES_OF_0_3.split())
    for rule in DIFF_RULES_OF_0_3.split():
        lines += ["[[tool.ucri2gen.accept]]", f'rule = "{rule}"']
        lines += ['path = "*"', 'reason = "Agreed"']
    files = {"pyproject.toml": "\n".join(lines), "notes.md": "# Notes\n"}
    write_files(tmp_path, files | {f"schemas/{JOB}": SCHEMA})
    for command in ("new-version app 1.1 --source=schemas", "docs"):
        assert cli(*command.split()).status == 0
    for name in ("spec.md", "app/history.md"):
        assert (tmp_path / "published" / name).is_file()


@pytest.mark.slow
@pytest.mark.parametrize("word", ["api", "transport"])
def test_the_selectors_and_report_keys_of_0_3(cli, word):
    run = cli("diff", str(STARTER), str(STARTER), f"--only={word}", "--format=json")
    assert run.status == 0 and "release" in json.loads(run.out)


def test_the_flags_of_the_preview(cli):
    assert {"--serve", "--port"} <= set(cli("docs", "--help").out.split())


def test_edition_3_and_its_names(cli, tmp_path):
    def having(key, **keywords):
        return {"type": "object", "required": [key], "properties": {key: keywords}}

    charts = [having("kind", const=tag) for tag in ("TIME_SERIES", "PIE")]
    steps = [having(key, type="string") for key in ("copy", "move")]
    job = {"chart": {"oneOf": charts}, "step": {"oneOf": steps}}
    job["task"] = having("id", type="string") | {"anyOf": steps}
    gear = having("sort", type="string") | {"discriminator": {"propertyName": "sort"}}
    hose = {"allOf": [{"$ref": "../gear.json"}, having("bore", type="integer")]}
    schemas = {"Hose": hose, "Job": {"type": "object", "properties": job}}
    api = {"openapi": "3.1.0", "components": {"schemas": schemas}}
    write_files(tmp_path / "specs", {"api/depot.json": api, "gear.json": gear})
    flags = ["--edition=3", "--package=depot", "--out=out", "--no-docs"]
    assert cli("generate", "specs#file=api/depot.json", *flags).status == 0
    text = (tmp_path / "out/depot/depot.py").read_text("utf-8")
    assert "class Hose(Gear):" in text
    for name in ("ChartTimeSeries", "ChartPie", "StepMove", "Task", "TaskOther"):
        assert f"class Job{name}(" in text


def test_the_names_of_components_in_edition_3(generate):
    steps = [record(key, closed=False, **{key: {"type": "string"}}) for key in "ab"]
    gear = record("sort", closed=False, sort={"enum": ["NEW_HOSE_v2"]})
    schemas = {
        "Gear": gear | {"discriminator": {"propertyName": "sort"}},
        "Hose": {"allOf": [{"$ref": "#/components/schemas/Gear"}, {"required": ["a"]}]},
        "Step": record(closed=False, id=True) | {"anyOf": steps},
    }
    api = {"openapi": "3.1.0", "components": {"schemas": schemas}}
    names = generate({"api.json": api}, edition=3, docs=False).module("api").__all__
    assert names == ["Gear", "GearSort", "Hose", "Step", "StepValue", "StepValueOther"]


@pytest.mark.parametrize("rule", ["excluded-value", "overlapping-variants"])
def test_the_lint_rules_for_refused_values(cli, tmp_path, rule):
    settings = f'[tool.ucri2gen]\nedition = 3\nlint.{rule} = "error"'
    gear = {"oneOf": [{"required": ["a"]}, {"required": ["b"]}]}
    gear["discriminator"] = {"propertyName": "sort"}
    schemas = {"Gear": gear, "Month": {"type": "string", "enum": ["07", 8]}}
    api = {"openapi": "3.1.0", "components": {"schemas": schemas}}
    write_files(tmp_path, {"pyproject.toml": settings, "api.json": api})
    run = cli("lint", "api.json")
    assert run.status == 1 and rule in run.out
