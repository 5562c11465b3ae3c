import json
import typing

import msgspec
import pytest

from tests.support.building import build, python
from tests.support.data import STARTER, read
from ucri2gen.common.options import TargetName

EXAMPLE = read(STARTER / "patient_transport/1.0/incident.schema.json")["examples"][0]


@pytest.fixture(scope="module")
def structs(tmp_path_factory):
    return build(STARTER, tmp_path_factory.mktemp("msgspec"), target=TargetName.MSGSPEC)


@pytest.mark.slow
def test_msgspec_itself_decodes_a_location_as_one_struct(structs):
    module = structs.module("patient_transport", "v1_0")
    incident = msgspec.json.decode(json.dumps(EXAMPLE), type=module.Incident)
    assert type(incident.pickup_location) is module.Location
    assert incident == module.Incident.from_json(json.dumps(EXAMPLE))
    assert json.loads(msgspec.json.encode(incident)) == EXAMPLE


@pytest.fixture(scope="module")
def dicts(tmp_path_factory):
    return build(STARTER, tmp_path_factory.mktemp("dicts"), target=TargetName.TYPEDDICT)


@pytest.mark.slow
def test_typed_dicts_have_wire_keys_and_checks(dicts):
    package, module = dicts.package, dicts.module("patient_transport", "v1_0")
    assert typing.is_typeddict(module.Incident)
    assert "pickupTime" in module.Incident.__required_keys__
    assert "issue" in module.Incident.__optional_keys__
    assert typing.get_type_hints(module.Incident)["pickupTime"] is str
    assert package.is_valid(EXAMPLE, module.Incident)
    issues = package.iter_errors(EXAMPLE | {"issue": None}, module.Incident)
    assert [issue.pointer for issue in issues] == ["/issue"]
    with pytest.raises(TypeError, match="second argument"):
        package.is_valid(module.Incident, EXAMPLE)


def test_typed_dicts_travel_as_payloads(dicts, starter):
    package, module = dicts.package, dicts.module("patient_transport", "v1_0")
    payload = package.to_payload(EXAMPLE, module.Incident)
    assert starter.package.from_payload(payload).to_dict() == EXAMPLE
    assert package.from_payload(payload) == EXAMPLE
    with pytest.raises(package.ValidationError, match="pickupTime"):
        package.from_payload(payload | {"data": "{}"})
    lenient = EXAMPLE | {"pickupTime": "2026-03-09T09:15:00"}
    sent = package.from_payload(package.to_payload(lenient, module.Incident))
    assert sent["pickupTime"] == "2026-03-09T09:15:00Z"
    with pytest.raises(package.ValidationError, match="pickupTime"):
        package.to_payload(EXAMPLE | {"pickupTime": "soon"}, module.Incident)
    with pytest.raises(TypeError, match="message of an app"):
        package.to_payload({"street": "x"}, module.Address)


@pytest.mark.slow
def test_is_valid_narrows_the_type(dicts):
    program = (
        f"import {dicts.name} as package\n"
        f"from {dicts.name}.patient_transport.v1_0 import Address\n"
        "def street(data: object) -> str:\n"
        "    return data['street'] if package.is_valid(data, Address) else ''\n"
    )
    run = python("-m", "mypy", "--strict", "-c", program, cwd=dicts.out)
    assert run.returncode == 0, run.stdout
