"""The history of the real standard."""

import json
from collections import Counter

import pytest

from tests.support.data import STARTER, official, original_of_starter, schemas_below
from tests.support.oracle import oracle

pytestmark = pytest.mark.slow


@pytest.fixture
def diff(cli):
    def run(old, new, *options):
        result = cli("diff", official(old), official(new), "--format=json", *options)
        return result.status, json.loads(result.out)

    return run


def on_wire(report):
    return [
        (message, change)
        for message in report["messages"]
        for change in message["changes"]
        if not (change["backward"] and change["forward"])
    ]


def test_june_2025_to_the_release(diff, cli):
    status, report = diff("v0.0.7", "v2.0.0")
    assert (status, report["format"]) == (1, 1)
    verdicts = Counter((m["backward"], m["forward"]) for m in report["messages"])
    assert verdicts == {(True, True): 16, (False, False): 7}
    reported = {
        (
            c["rule"],
            c["path"].rpartition(".")[2],
            (c["new_path"] or "").rpartition(".")[2],
        )
        for _, c in on_wire(report)
    }
    moved = ["timestamp", "message", "category", "silent"]
    assert reported == {
        ("property-renamed", "additionalInfo", "additionalInformation"),
        ("property-removed", "sharedIncidentId", ""),
        ("property-added", "additionalInformation", ""),
        ("required-property-added", "notifications", ""),
        ("format-changed", "timestamp", ""),
        *(("property-moved", name, name) for name in moved),
    }
    assert {
        ("patient_transfer", "patient.additionalInfo", "patient.additionalInformation"),
        ("patient_transport", "protocolRemarks[].sharedIncidentId", None),
        ("patient_transport", "pickupLocation.address.additionalInformation", None),
        ("notification_text", "silent", "notifications[].silent"),
        ("incident_transfer_police", "eCallData.timestamp", None),
    } < {(m["app"], c["path"], c["new_path"]) for m, c in on_wire(report)}
    assert [(c["rule"], c["path"], c["new_path"]) for c in report["changes"]] == [
        ("app-renamed", "resouce_type_catalogue", "resource_type_catalogue"),
        ("app-added", "transport_layer_messages", None),
    ]
    old, new = (schemas_below(official(name, "apps")) for name in ("v0.0.7", "v2.0.0"))
    for message, change in on_wire(report):
        before = oracle(old[message["old_app"], "0.1", message["message"]])
        after = oracle(new[message["app"], "1.0", message["message"]])
        assert change["witnesses"].keys() == {
            d for d in ("backward", "forward") if not change[d]
        }
        for direction, witness in change["witnesses"].items():
            assert before.is_valid(witness) is (direction == "backward")
            assert after.is_valid(witness) is (direction == "forward")
    lines = cli("diff", official("v0.0.7"), official("v2.0.0")).out.splitlines()
    assert len(lines) <= 70 and max(map(len, lines)) <= 100


def test_october_2025_to_the_release(diff):
    status, report = diff("last-0.1", "v2.0.0", "--fail-on=version")
    ((_, change),) = on_wire(report)
    assert (status, report["changes"]) == (0, [])
    assert (change["rule"], change["path"], change["new_path"]) == (
        "property-renamed",
        "participantOid",
        "id",
    )
    assert "new rule: pattern" in change["description"]


def test_drift_under_one_number_fails_the_version_gate(diff):
    assert diff("v0.0.7", "last-0.1", "--fail-on=version")[0] == 1
    status, report = diff(
        "v2.0.0/staging/apps", "pr-75/staging/apps", "--fail-on=version"
    )
    changed = {(m["message"], m["backward"], m["forward"]) for m, _ in on_wire(report)}
    assert (status, changed) == (1, {("resource_request", False, False)})


def test_sources_and_their_bundled_form_do_not_differ(diff):
    status, report = diff("v2.0.0/staging/apps", "v2.0.0/apps", "--fail-on=any")
    assert (status, len(report["messages"])) == (0, 25)


@pytest.mark.parametrize("address", schemas_below(STARTER), ids="/".join)
def test_the_starter_set_has_the_wire_format_of_its_originals(cli, address):
    ours = STARTER / ("/".join(address) + ".schema.json")
    run = cli("diff", original_of_starter(*address), ours, "--format=json")
    (message,) = json.loads(run.out)["messages"]
    assert {change["rule"] for change in message["changes"]} == {"text-changed"}
    assert (message["backward"], message["forward"]) == (True, True)
