"""The bindings of the real standard, judged by jsonschema-rs."""

from collections import Counter
from datetime import UTC, datetime

import pytest

from tests.support.data import (
    SNAPSHOTS,
    STARTER,
    official,
    original_of_starter,
    read,
    schemas_below,
)
from tests.support.oracle import Editor, disagreements, edits, full_message, oracle

pytestmark = pytest.mark.slow


def check_every_edit(package, schemas, known=()):
    """The oracle's verdicts, which the package must share."""
    editor, verdicts = Editor(known), []
    for address, schema in schemas.items():
        judge, message = oracle(schema), full_message(schema)
        assert judge.is_valid(message)
        cases = [message, *editor.edits(schema)]
        wrong = list(disagreements(package, package.lookup(*address), judge, cases))
        assert wrong[:1] == [], address
        verdicts += map(judge.is_valid, cases)
    return Counter(verdicts)


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_each_snapshot_imports_and_passes_the_linters(snapshot, name):
    built = snapshot(name)
    apps = official(name, "staging/apps" if name == "pr-75" else "apps")
    classes = {built.package.lookup(*address) for address in schemas_below(apps)}
    assert len(classes) == (23 if name == "v0.0.7" else 25)
    built.assert_clean()
    assert len(built.warnings) == (name == "v2.0.0")  # Its one forgotten message.


@pytest.mark.parametrize("source", ["v2.0.0", "v2.0.0/staging/apps"])
def test_every_single_edit_gets_the_oracles_verdict(snapshot, source):
    built = snapshot(source)
    # The sources give the same classes as the bundled schemas.
    package = (built.without_msgspec if "staging" in source else built).package
    verdicts = check_every_edit(package, schemas_below(official("v2.0.0/apps")))
    assert verdicts[True] > 2_000 and verdicts[False] > 8_000


@pytest.mark.parametrize("source", ["v0.0.7", "last-0.1"])
def test_edits_of_fields_that_only_older_snapshots_have(snapshot, source):
    schemas = schemas_below(official(source, "apps"))
    released = schemas_below(official("v2.0.0/apps")).values()
    verdicts = check_every_edit(snapshot(source).package, schemas, released)
    assert verdicts[True] > 100 and verdicts[False] > 2_000


def test_the_proposed_one_of_gets_the_oracles_verdict(snapshot):
    address = ("resource_request", "1.0", "resource_request")
    sources = official("pr-75/staging/apps")
    judge = oracle(schemas_below(sources)[address], sources)
    message = full_message(schemas_below(official("v2.0.0/apps"))[address])
    assert not judge.is_valid(message)
    del message["requestedResources"][0]["resourceName"]
    assert judge.is_valid(message)
    both = {**message["requestedResources"][0], "resourceName": "x"}
    # The proposal changes this field alone.
    resources = [*edits(message["requestedResources"]), [both]]
    cases = [message | {"requestedResources": each} for each in resources]
    package = snapshot("pr-75").package
    assert list(disagreements(package, package.lookup(*address), judge, cases)) == []


def test_the_starter_set_gives_the_verdicts_of_its_originals(starter):
    originals = {a: read(original_of_starter(*a)) for a in schemas_below(STARTER)}
    verdicts = check_every_edit(starter.package, originals)
    assert verdicts[True] > 1_000 and verdicts[False] > 5_000


def test_the_starter_set_gives_the_verdicts_of_its_own_files(starter):
    verdicts = check_every_edit(starter.package, schemas_below(STARTER))
    assert verdicts[True] > 1_000 and verdicts[False] > 5_000


@pytest.mark.parametrize("address", schemas_below(STARTER), ids="/".join)
def test_the_examples_of_the_starter_set_round_trip(starter, address):
    cls = starter.package.lookup(*address)
    examples = schemas_below(STARTER)[address]["examples"]
    written = [cls.from_dict(each, formats="strict").to_dict() for each in examples]
    assert examples and written == examples


def test_every_official_example_decodes_but_the_wrong_one(snapshot):
    package = snapshot("v2.0.0").package
    refused = []
    for address, schema in schemas_below(official("v2.0.0/apps")).items():
        for example in schema["examples"]:
            try:
                message = package.lookup(*address).from_dict(example)
            except package.ValidationError as error:
                refused += ((address[2], i.pointer, i.keyword) for i in error.issues)
            else:
                assert oracle(schema).is_valid(message.to_dict())
                assert package.from_payload(message.to_payload()) == message
    assert refused == [("message_delivery_status", "/statusCode", "enum")]


def test_sources_and_bundles_give_the_same_public_names(snapshot):
    def names(built):
        modules = {(a, "v1_0") for a, _, _ in schemas_below(official("v2.0.0/apps"))}
        return {
            (path, name): list(
                getattr(cls, "__dataclass_fields__", None) or cls.__members__
            )
            for path in modules
            for name in built.module(*path).__all__
            for cls in [getattr(built.module(*path), name)]
        }

    assert names(snapshot("v2.0.0")) == names(snapshot("v2.0.0/staging/apps"))


def test_a_patient_is_one_class_in_every_app(snapshot):
    built = snapshot("v2.0.0")
    apps = ["patient_transport", "patient_transfer", "resource_request"]
    assert len({built.module(app, "v1_0").Patient for app in apps}) == 1


def test_the_message_keeps_the_name_that_a_definition_also_has(snapshot):
    built = snapshot("v2.0.0")
    texts = built.module("notification_text", "v1_0")
    assert (
        built.package.lookup("notification_text", "1.0", "notification")
        is texts.Notification
    )
    assert (
        texts.NotificationData is built.module("patient_transport", "v1_0").Notification
    )
    entry = texts.NotificationData(timestamp=datetime.now(UTC), message="x")
    assert entry.to_dict()["message"] == "x"
