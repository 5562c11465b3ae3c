"""`readOnly` across references, and the warnings of values that a schema refuses."""

import json

import pytest

from tests.schema.test_openapi import api, body, fields, ref
from tests.support.data import INTEGER, STRING, write_files

READ_ONLY = STRING | {"readOnly": True}
NULL_30 = {"type": "object", "nullable": True, "enum": [None]}
NULLABLE = {"type": "object", "nullable": True}


@pytest.fixture
def warnings(cli, tmp_path):
    """The first line of each warning that a command gives for a document."""

    def run(document, command="list", *flags):
        write_files(tmp_path, {"fleet.yaml": document})
        result = cli(command, "fleet.yaml", *flags)
        assert result.status == 0, result.err
        return [line for line in result.err.splitlines() if line.startswith("warning")]

    return run


def test_a_one_way_field_is_optional_wherever_it_is_marked(generate, cli, tmp_path):
    document = api(
        Serial=READ_ONLY,
        Behind=fields("id", "n", id=ref("Serial")),
        Wrapped=fields("id", "n", id={"allOf": [STRING | {"writeOnly": True}]}),
        Marking=fields(id=ref("Serial")),
        Requiring=fields("id", "n", id=STRING),
        Below={"allOf": [ref("Marking"), {"required": ["id", "n"]}]},
        Between={"allOf": [ref("Requiring")]},
        Above={"allOf": [ref("Between"), fields(id=READ_ONLY)]},
        Beside={"allOf": [ref("Requiring"), ref("Marking")]},
    )
    fleet = generate({"fleet.json": document}).module("fleet")
    assert set(fleet.__all__) == set(document["components"]["schemas"])
    for name in ("Behind", "Wrapped", "Below", "Above", "Beside"):
        verdicts = [getattr(fleet, name).is_valid(data) for data in ({"n": 1}, {})]
        assert verdicts == [True, False], name
    assert not fleet.Requiring.is_valid({"n": 1})
    assert not fleet.Between.is_valid({"n": 1})
    write_files(tmp_path, {"fleet.json": document, "m.json": {"n": 1}})
    cli("bundle", "fleet.json", "--out", "out")
    bundled = "out/fleet/Above.schema.json"
    assert cli("validate", "m.json", "--source", bundled).status == 0


@pytest.mark.parametrize(
    ("mark", "place", "count"),
    [
        ("readOnly", "requestBody", 1),
        ("readOnly", "responses", 0),
        ("writeOnly", "requestBody", 0),
        ("writeOnly", "responses", 1),
    ],
)
def test_3_1_warns_where_a_one_way_field_must_be_given(warnings, mark, place, count):
    content = body(ref("Car"))
    operation = {place: content if place == "requestBody" else {"200": content}}
    car, serial = fields("id", id=ref("Serial")), STRING | {mark: True}
    document = api("3.1.0", {"/cars": {"post": operation}}, Car=car, Serial=serial)
    assert [f"required {mark} field" in w for w in warnings(document)] == [True] * count


@pytest.mark.parametrize(
    ("month", "words"),
    [
        ("{type: string, enum: ['07', 08, 09]}", "string rules out 08, 09 in the enum"),
        ("{type: string, oneOf: [{enum: [true]}]}", "rules out true"),
        ("{allOf: [{type: integer}], enum: ['1', 2.0]}", 'rules out "1" in'),
        ("{type: string, enum: [a, null]}", "rules out null"),
        ("{type: string, nullable: true, enum: ['08', null]}", None),
        ("{type: string, allOf: [{$ref: '#/components/schemas/Any'}]}", None),
    ],
)
def test_a_constant_that_the_type_rules_out(warnings, month, words):
    head = "openapi: 3.0.3\ncomponents:\n  schemas:\n    Any: {enum: [a, 1]}\n"
    found = warnings(f"{head}    Month: {month}\n")
    assert [words in w and "fleet.yaml:5:" in w for w in found] == [True] * bool(words)


@pytest.mark.parametrize(
    ("version", "driver"),
    [
        ("3.0.3", ref("Person") | {"nullable": True}),
        ("3.0.3", {"allOf": [ref("Person")], "nullable": True}),
        ("3.0.3", NULLABLE | {"allOf": [ref("Person")]}),
        ("3.0.3", {"allOf": [ref("Person"), NULLABLE]}),
        ("3.0.3", {"oneOf": [NULLABLE, STRING | {"nullable": True}]}),
        ("3.1.0", ref("Person") | {"nullable": True}),
        ("3.1.0", ref("Person") | {"type": ["object", "null"]}),
    ],
)
def test_nullable_without_effect_gets_advice_that_works(cli, tmp_path, version, driver):
    def validate(schema):
        document = api(version, Car=fields(driver=schema), Person=fields(name=STRING))
        write_files(tmp_path, {"fleet.json": document, "m.json": {"driver": None}})
        return cli("validate", "m.json", "--source=fleet.json", "--schema=Car")

    before = validate(driver)
    assert (before.status, before.err.count("anyOf: [SCHEMA, {type: ")) == (1, 1)
    null = NULL_30 if version == "3.0.3" else {"type": "null"}
    after = validate({"anyOf": [ref("Person"), null]})
    assert (after.status, after.err) == (0, "")


def gear(keyword="oneOf", hose=STRING, ladder=STRING, **more):
    choice = {keyword: [ref("Hose"), ref("Ladder")]}
    return api(
        Gear=choice | {"discriminator": {"propertyName": "sort"}},
        Hose=fields("sort", "bore", sort=hose, bore=INTEGER) | more,
        Ladder=fields("sort", "rungs", sort=ladder, rungs=INTEGER) | more,
    )


def child_with_variants():
    document = gear()
    schemas = document["components"]["schemas"]
    schemas["Item"] = fields("sort", sort=STRING)
    schemas["Item"]["discriminator"] = schemas["Gear"].pop("discriminator")
    schemas["Gear"]["allOf"] = [ref("Item")]
    return document


@pytest.mark.slow
@pytest.mark.parametrize(
    ("document", "count"),
    [
        (gear(), 1),
        (gear(hose={"enum": ["Hose"]}), 1),
        (gear("anyOf"), 0),
        (child_with_variants(), 0),
        (gear(hose={"enum": ["Hose"]}, ladder={"enum": ["Ladder"]}), 0),
        (gear(additionalProperties=False), 0),
    ],
)
def test_variants_that_overlap_despite_a_discriminator(warnings, document, count):
    for _ in ("first", "cached"):
        found = warnings(document, "generate", "--no-docs")
        assert ["Hose and Ladder overlap" in w for w in found] == [True] * count


def test_lint_reports_them_as_warnings_of_their_own_rules(cli, tmp_path):
    write_files(tmp_path, {"fleet.json": gear(hose=STRING | {"enum": ["a", 1]})})
    result = cli("lint", "fleet.json", "--format=json")
    rules = [finding["rule"] for finding in json.loads(result.out)["findings"]]
    assert result.status == 0
    assert rules.count("excluded-value") == rules.count("overlapping-variants") == 1
