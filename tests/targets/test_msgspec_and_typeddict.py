import json
import typing
from datetime import datetime

import msgspec
import pytest

from tests.support.building import build
from tests.support.data import STARTER, read
from ucri2gen.options import Target

EXAMPLE = read(STARTER / "patient_transport/1.0/incident.schema.json")["examples"][0]


@pytest.fixture(scope="module")
def structs(tmp_path_factory):
    return build(STARTER, tmp_path_factory.mktemp("msgspec"), target=Target.MSGSPEC)


def test_msgspec_itself_decodes_a_location_as_one_struct(structs):
    module = structs.module("patient_transport", "v1_0")
    incident = msgspec.json.decode(json.dumps(EXAMPLE), type=module.Incident)
    assert type(incident.pickup_location) is module.Location
    assert incident == module.Incident.from_json(json.dumps(EXAMPLE))
    assert json.loads(msgspec.json.encode(incident)) == EXAMPLE


def test_a_usual_message_takes_the_quick_way(structs, monkeypatch):
    module = structs.module("patient_transport", "v1_0")
    monkeypatch.delattr(structs.module("_runtime", "base"), "read_json")
    assert isinstance(
        module.Incident.from_json(json.dumps(EXAMPLE)).pickup_time, datetime
    )


@pytest.mark.parametrize(
    "text",
    [
        '{"name": "a", "name": "b"}',
        '{"name": 1, "name": "b"}',
        '{"name": "\\ud800"}',
        '{"name": "\ud800"}',
        b'{"name": "\xff"}',
        '\ufeff{"name": "a"}',
        '{"name": "a"} x',
        '{"name": "a", "extra": {}}',
        *(
            f'{{"name": "a", "age": {n}}}'
            for n in ("1e999", "NaN", "7.0", "9" * 30, "9" * 5000, "-0", "1e-999")
        ),
    ],
    ids=lambda text: ascii(text[:40]),
)
def test_odd_json_text_is_read_as_by_the_dataclasses(structs, starter, text):
    def outcome(built):
        try:
            return (
                built.module("patient_transport", "v1_0")
                .Patient.from_json(text)
                .to_json()
            )
        except built.package.ValidationError as error:
            return str(error)

    assert outcome(structs) == outcome(starter)


def test_typed_dicts_have_wire_keys_and_checks(tmp_path):
    built = build(STARTER, tmp_path, target=Target.TYPEDDICT)
    package, module = built.package, built.module("patient_transport", "v1_0")
    assert typing.is_typeddict(module.Incident)
    assert "pickupTime" in module.Incident.__required_keys__
    assert "issue" in module.Incident.__optional_keys__
    assert typing.get_type_hints(module.Incident)["pickupTime"] is str
    assert package.is_valid(module.Incident, EXAMPLE)
    issues = package.iter_errors(module.Incident, EXAMPLE | {"issue": None})
    assert [issue.pointer for issue in issues] == ["/issue"]
    payload = {
        "appId": "patient_transport",
        "appVersion": "1.0",
        "schemaId": "incident",
    }
    payload |= {"contentType": "application/json", "data": json.dumps(EXAMPLE)}
    assert package.from_payload(payload) == EXAMPLE
    with pytest.raises(package.ValidationError, match="pickupTime"):
        package.from_payload(payload | {"data": "{}"})
