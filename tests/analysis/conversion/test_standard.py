"""The standard's own step from 0.1 to 1.0."""

import json

import pytest

from tests.support.converting import decided, leaves
from tests.support.data import official, schemas_below, write_files
from tests.support.oracle import full_message, normalised, oracle

pytestmark = pytest.mark.slow


@pytest.fixture
def convert(cli, tmp_path):
    sides = official("v0.0.7"), official("v2.0.0")
    assert cli("diff", *sides, "--format=plan", "--output=plan.toml").status == 0

    def run(payloads, version):
        write_files(tmp_path, {"in.json": payloads})
        sources = (f"--source={side}" for side in sides)
        done = cli(
            "convert", "in.json", f"--to={version}", "--plan=plan.toml", *sources
        )
        return [json.loads(line) for line in done.out.splitlines()], done.err

    return run


def pack(address, data):
    values = (*address, "application/json", json.dumps(data))
    keys = ("appId", "appVersion", "schemaId", "contentType", "data")
    return dict(zip(keys, values, strict=True))


def full_messages(snapshot):
    schemas = schemas_below(official(snapshot, "apps"))
    return {address: full_message(schema) for address, schema in schemas.items()}


def with_timestamp(data):
    if "eCallData" in data:
        data["eCallData"]["timestamp"] = "2001-02-03T04:05:06Z"
    return data


def test_the_proposed_plan_converts_all_but_the_open_decisions(cli, convert):
    messages = {a: with_timestamp(m) for a, m in full_messages("v0.0.7").items()}
    remarks = [pack(a, m) for a, m in messages.items() if "protocolRemarks" in m]
    for data in messages.values():
        data.pop("protocolRemarks", None)
    out, err = convert([*remarks, *(pack(*pair) for pair in messages.items())], "1.0")
    assert "23 converted, 6 refused" in err
    schemas = schemas_below(official("v2.0.0", "apps"))
    for before, after in zip(messages.values(), out, strict=True):
        data = json.loads(after["data"])
        assert oracle(schemas[after["appId"], "1.0", after["schemaId"]]).is_valid(data)
        assert sorted(leaves(data)) == sorted(leaves(before))
    sides = official("v0.0.7"), official("v2.0.0")
    report = json.loads(cli("diff", *sides, "--plan=plan.toml", "--format=json").out)
    changes = [
        *report["changes"],
        *(c for m in report["messages"] for c in m["changes"]),
    ]
    assert {(c["path"], c["backward"]) for c in changes if not c["backward"]} == {
        ("protocolRemarks[].sharedIncidentId", False),
        ("eCallData.timestamp", False),
    }


def test_after_the_decisions_there_is_a_way_back(convert, tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text(decided(plan.read_text("utf-8"), "$.sharedIncidentId"), "utf-8")
    old = [pack(a, with_timestamp(m)) for a, m in full_messages("v0.0.7").items()]
    back, _ = convert(convert(old, "1.0")[0], "0.1")
    assert [each | {"data": normalised(json.loads(each["data"]))} for each in back] == [
        each | {"data": normalised(json.loads(each["data"]))} for each in old
    ]
    new = full_messages("v2.0.0")
    incident = ("patient_transport", "1.0", "incident")
    text = ("notification_text", "1.0", "notification")
    new[text]["notifications"] *= 2
    out, err = convert([pack(a, new[a]) for a in (incident, text)], "0.1")
    assert out == []
    assert "address.additionalInformation: unknown field" in err
    assert "notifications: has several items" in err
