"""What users wrote or stored against a release keeps working.

Lines are only ever added here. Whoever has to change one is breaking a promise.
"""

import hashlib
import json

import pytest
import typer

from tests.support.data import STARTER, snapshot_of, write_files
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
