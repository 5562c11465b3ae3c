"""OpenAPI documents as sources."""

import json
from typing import get_type_hints

import pytest

from tests.support.building import build
from tests.support.data import INTEGER, STRING, official, write_files
from ucri2gen.common.options import TargetName


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def body(schema):
    return {"description": "", "content": {"application/json": {"schema": schema}}}


def fields(*required, **properties):
    schema = {"type": "object", "properties": properties}
    return schema | {"required": list(required)} if required else schema


def api(version="3.0.3", paths=None, **schemas):
    head = {"openapi": version, "info": {"title": "Fleet", "version": "1"}}
    return head | {"paths": paths or {}, "components": {"schemas": schemas}}


FLEET = api(
    paths={
        "/units": {
            "post": {
                "operationId": "addUnit",
                "requestBody": body(fields("unit", unit=ref("Unit"))),
                "responses": {
                    "201": body(fields(id=INTEGER | {"format": "int32"})),
                    "409": body(fields(reason=STRING)),
                },
            },
            "get": {"operationId": "first", "responses": {"200": body(ref("Car"))}},
        }
    },
    Unit={
        "anyOf": [ref("Car"), ref("Boat")],
        "discriminator": {"propertyName": "kind", "mapping": {"ship": "Boat"}},
    },
    Car=fields("kind", kind=STRING, plate=STRING | {"nullable": True}),
    Boat=fields("kind", kind=STRING, hull=INTEGER | {"format": "int64", "example": 7}),
)


@pytest.mark.slow
@pytest.mark.parametrize("target", TargetName)
def test_components_and_inline_bodies_become_one_module(generate, target):
    built = generate({"fleet.json": FLEET}, target=target)
    assert built.warnings == []
    assert set(built.module("fleet").__all__) >= {
        *("AddUnitRequest", "AddUnitResponse", "AddUnitResponse409", "Boat", "Car")
    }
    assert "FirstResponse" not in built.module("fleet").__all__
    built.assert_clean()


@pytest.mark.slow
@pytest.mark.parametrize("target", TargetName)
def test_a_scalar_component_is_an_alias(generate, target):
    document = api(Plate=STRING, Day=STRING | {"format": "date"}, Tag=ref("Plate"))
    built = generate({"fleet.json": document}, target=target)
    assert built.module("fleet").__all__ == ["Day", "Plate", "Tag"]
    assert built.module("fleet").Tag == "str"
    built.assert_clean()


def test_the_keywords_of_openapi_are_understood(generate):
    built = generate({"fleet.json": FLEET})
    fleet = built.module("fleet")
    assert fleet.Car.is_valid({"kind": "Car", "plate": None})
    assert not fleet.Car.is_valid({"kind": None})
    sizes = (2**31 - 1, 2**31, -(2**31), -(2**31) - 1)
    assert [fleet.AddUnitResponse.is_valid({"id": n}) for n in sizes] == [1, 0, 1, 0]
    assert not fleet.Boat.is_valid({"kind": "ship", "hull": 2**63})
    for kind, cls in (("Car", fleet.Car), ("ship", fleet.Boat)):
        assert (
            type(fleet.AddUnitRequest.from_dict({"unit": {"kind": kind}}).unit) is cls
        )
    assert "`7`" in built.page("fleet/Boat.schema.md")


def test_nullable_has_no_effect_in_3_1_and_that_is_told(generate):
    document = api("3.1.0", Car=fields(plate=STRING | {"nullable": True}))
    built = generate({"fleet.json": document})
    assert not built.module("fleet").Car.is_valid({"plate": None})
    assert [w.cause for w in built.warnings] == [
        "nullable has no effect in OpenAPI 3.1"
    ]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (api("4.0.0", Car=STRING), "openapi 4.0.0 is not supported"),
        ({"swagger": "2.0", "paths": {}}, "swagger 2.0 is not supported"),
        (api(), "has no schema"),
        (api(Car=ref("Kar")), "Did you mean 'Car'"),
    ],
)
def test_what_cannot_be_read_is_refused(cli, tmp_path, document, words):
    write_files(tmp_path, {"fleet.json": document})
    run = cli("generate", "fleet.json")
    assert run.status == 2 and words in run.err


def test_the_definitions_of_swagger_are_read_with_a_warning(generate):
    document = {"swagger": "2.0", "definitions": {"Car": fields(plate=STRING)}}
    built = generate({"fleet.json": document})
    assert not built.module("fleet").Car.is_valid({"plate": 1})
    assert any("only the definitions are read" in w.cause for w in built.warnings)


def test_every_command_takes_an_openapi_document(cli, tmp_path):
    write_files(tmp_path, {"fleet.json": FLEET, "bad.json": {"kind": 1}})
    sample = cli("sample", "Car", "--source=fleet.json")
    write_files(tmp_path, {"good.json": sample.out})
    validate = ("validate", "--schema=fleet/Car", "--source=fleet.json")
    assert [cli(*validate, name).status for name in ("good.json", "bad.json")] == [0, 1]
    assert "AddUnitRequest" in cli("list", "fleet.json").out
    assert "missing-text" in cli("lint", "fleet.json").out
    assert cli("bundle", "fleet.json", "--out=bundled").status == 0
    bundled = ("--schema=Car", "--source=bundled/fleet/Car.schema.json")
    assert cli("validate", "bad.json", *bundled).status == 1
    assert cli("fetch", "fleet.json", "--into=pinned").status == 0
    assert "Same on the wire" in cli("diff", "fleet.json", "pinned").out
    assert cli("docs", "fleet.json", "--out=book").status == 0


def test_a_change_of_a_shared_body_is_a_change_of_its_operation(cli, tmp_path):
    changed = json.loads(json.dumps(FLEET))
    changed["paths"]["/units"]["get"]["responses"]["200"] = body(ref("Boat"))
    write_files(tmp_path, {"old.json": FLEET, "new.json": changed})
    run = cli("diff", "old.json", "new.json")
    assert run.status == 1 and "FirstResponse" in run.out


def transport(name):
    return official("v2.0.0", "api", "crm", "2.0.0", name)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ucrm-client.yaml", "ucrm-client-bundled.json"])
def test_the_standards_envelopes_share_one_enum(tmp_path, name):
    built = build(transport(name), tmp_path)
    module = built.module(name.partition(".")[0].replace("-", "_"))
    shapes = ("Envelope", "SenderRequest", "SenderResponse", "ReceiverResponseItem")
    hints = {get_type_hints(getattr(module, shape))["ack"] for shape in shapes}
    assert hints <= {module.Ack, module.Ack | None}
    assert not module.SenderRequest.is_valid({"nonsense": 1})
    built.assert_clean()


@pytest.mark.parametrize("name", ["ucrm-client", "ucrm-p2p"])
def test_the_standards_api_equals_its_bundle_on_the_wire(cli, name):
    sides = transport(f"{name}.yaml"), transport(f"{name}-bundled.json")
    run = cli("diff", *sides)
    counts = run.out.splitlines()[-3].rstrip(".").split()
    assert (run.status, counts[0]) == (0, counts[-1]), run.out
