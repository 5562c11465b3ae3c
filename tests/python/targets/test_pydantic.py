import json
from datetime import UTC, datetime
from itertools import combinations

import pydantic
import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from tests.support.building import build
from tests.support.data import STARTER, read
from tests.support.oracle import oracle
from ucri2gen.common.options import TargetName

SCHEMA = read(STARTER / "patient_transport/1.0/incident.schema.json")
EXAMPLE = SCHEMA["examples"][0]


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    built = build(
        STARTER, tmp_path_factory.mktemp("pydantic"), target=TargetName.PYDANTIC
    )
    return built.module("patient_transport", "v1_0")


@pytest.fixture(scope="module")
def client(models):
    app = FastAPI()

    @app.post("/incidents")
    def echo(incident: models.Incident) -> models.Incident:
        assert isinstance(incident.pickup_time, datetime)
        return incident

    return TestClient(app)


def faults(action):
    with pytest.raises(pydantic.ValidationError) as caught:
        action()
    return {(error["loc"], error["type"]) for error in caught.value.errors()}


@pytest.mark.slow
def test_errors_are_pydantics_own_with_locations(models):
    message = EXAMPLE | {"informers": [{"name": 1}], "unheardOf": 1}
    del message["pickupTime"]
    assert faults(lambda: models.Incident.model_validate(message)) == {
        (("informers", 0, "name"), "type"),
        (("unheardOf",), "extra_forbidden"),
        (("pickupTime",), "missing"),
    }
    assert faults(lambda: models.Incident.model_validate_json("{")) == {
        ((), "json_invalid")
    }


def test_a_model_is_built_by_python_names_and_written_by_wire_names(models):
    address = models.Address(street="Lindenallee", house_number="7", city=None)
    assert address.model_dump_json() == '{"street":"Lindenallee","houseNumber":"7"}'
    assert address.model_dump() == {"street": "Lindenallee", "houseNumber": "7"}
    assert address.model_dump(by_alias=False)["house_number"] == "7"
    assert address.model_dump(mode="json", exclude={"street"}) == {"houseNumber": "7"}
    assert models.Location(address=address).address == address
    assert faults(lambda: models.Address(street=7)) == {(("street",), "type")}
    assert faults(lambda: models.Address(street="x", cty="y")) == {
        (("cty",), "extra_forbidden")
    }
    assert faults(models.Location) == {((), "anyOf")}


def test_what_was_spoilt_later_is_not_written(models):
    incident = models.Incident.model_validate(EXAMPLE)
    incident.pickup_time = datetime(2026, 1, 1)
    with pytest.raises(ValueError, match="/pickupTime: a naive datetime"):
        incident.model_dump_json()
    mended = incident.model_copy(
        update={"pickup_time": datetime(2026, 1, 1, tzinfo=UTC)}
    )
    assert json.loads(mended.model_dump_json())["pickupTime"] == "2026-01-01T00:00:00Z"


def test_a_subclass_keeps_its_validators_and_is_checked_too(models):
    class Local(models.Address):
        @pydantic.field_validator("city")
        @classmethod
        def in_kiel(cls, city):
            assert city == "Kiel"
            return city

    assert type(Local.model_validate({"street": "x", "city": "Kiel"})) is Local
    assert faults(lambda: Local(street="x", city="Ulm")) == {
        (("city",), "assertion_error")
    }
    spoilt = Local(street="x", house_number="7")
    assert spoilt.model_dump_json() == '{"street":"x","houseNumber":"7"}'
    spoilt.country = "Germany"
    with pytest.raises(ValueError, match="/country"):
        spoilt.model_dump_json()


def test_fastapi_reads_and_answers(client):
    answer = client.post("/incidents", json=EXAMPLE)
    assert (answer.status_code, answer.json()) == (200, EXAMPLE)


def test_fastapi_refuses_without_sending_patient_data_back(client):
    patient = {"name": "Petersen", "age": "Petersen"}
    answer = client.post("/incidents", json=EXAMPLE | {"patient": patient})
    assert answer.status_code == 422
    assert [e["loc"] for e in answer.json()["detail"]] == [["body", "patient", "age"]]
    assert "Petersen" not in answer.text


def test_the_openapi_page_describes_the_wire(client):
    assert "openapi.json" in client.get("/docs").text
    document = client.get("/openapi.json").json()
    operation = document["paths"]["/incidents"]["post"]
    for part in (operation["requestBody"], operation["responses"]["200"]):
        schema = part["content"]["application/json"]["schema"]
        judge = oracle(schema | {"components": document["components"]})
        assert judge.is_valid(EXAMPLE)
        for wrong in (
            {"issue": None},
            {"unheardOf": 1},
            {"pickupTime": "soon"},
            {"pickupLocation": {"room": "7"}},
        ):
            assert not judge.is_valid(EXAMPLE | wrong)


def test_a_model_reads_its_own_dump_and_models_within_data(models):
    incident = models.Incident.model_validate(EXAMPLE)
    assert models.Incident.model_validate(incident.model_dump()) == incident
    mixed = EXAMPLE | {"patient": incident.patient}
    assert models.Incident.model_validate(mixed) == incident
    mixed["pickupTime"] = datetime(2026, 1, 1)
    assert faults(lambda: models.Incident.model_validate(mixed)) == {
        (("pickupTime",), "format")
    }


def test_null_is_not_absence(generate):
    schema = {"type": "object", "properties": {"aB": {"type": ["string", "null"]}}}
    job = generate({"job.json": schema}, target=TargetName.PYDANTIC).module("job").Job
    absent, null = job(), job(a_b=None)
    assert absent != null
    assert job(**dict(absent)).model_dump_json() == "{}"
    assert job(**dict(null)).model_dump_json() == '{"aB":null}'
    assert null.model_dump_json(exclude_none=True) == "{}"
    both = job.model_validate({"aB": "field", "a_b": "extra"})
    assert both.model_dump() == {"aB": "field", "a_b": "extra"}
    with pytest.raises(ValueError, match="dump by alias"):
        both.model_dump(by_alias=False)


def test_the_published_schema_has_the_rules_on_presence(generate):
    schema = {
        "type": "object",
        "properties": {name: {"type": "integer"} for name in "abcd"},
        "oneOf": [{"required": ["a"]}, {"required": ["b"], "not": {"required": ["d"]}}],
        "dependentRequired": {"c": ["d"]},
        "maxProperties": 3,
    }
    job = generate({"job.json": schema}, target=TargetName.PYDANTIC).module("job").Job
    written, published = oracle(schema), oracle(job.model_json_schema())
    for size in range(5):
        for message in (dict.fromkeys(some, 1) for some in combinations("abcd", size)):
            assert published.is_valid(message) == written.is_valid(message), message


def test_a_lone_surrogate_is_written_as_an_escape(models):
    address = models.Address.model_validate_json(r'{"street":"\ud800"}')
    assert address.model_dump_json() == r'{"street":"\ud800"}'
