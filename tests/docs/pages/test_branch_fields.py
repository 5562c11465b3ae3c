"""A page shows the fields that only a branch declares."""

import pytest

from tests.support.data import INTEGER, STRING, record

ALTITUDE = {"properties": {"altitude": INTEGER | {"description": "Above ground."}}}
ROUTE = {"properties": {"route": record(via=STRING | {"description": "A town."})}}
IS_AIR = {"properties": {"mode": {"const": "air"}}}
RULES = {
    "if": {"if": IS_AIR, "then": ALTITUDE, "else": ROUTE},
    "anyOf": {"anyOf": [ALTITUDE, ROUTE]},
    "dependentSchemas": {"dependentSchemas": {"mode": ALTITUDE, "altitude": ROUTE}},
}


def row(page, name):
    return next(line for line in page.splitlines() if f"{name}` |" in line)


@pytest.mark.slow
@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize("rule", RULES)
def test_each_has_its_type_description_and_nested_fields(generate, rule, edition):
    schema = record("mode", closed=False, mode={"enum": ["air", "road"]}) | RULES[rule]
    page = generate({"job.json": schema}, edition=edition).page("job.schema.md")
    assert all(word in row(page, "altitude") for word in ("integer", "Above ground."))
    assert all(word in row(page, "via") for word in ("string", "A town."))


def test_each_has_its_condition(generate):
    schema = record("mode", closed=False, mode={"enum": ["air", "road"]}) | RULES["if"]
    page = generate({"job.json": schema}).page("job.schema.md")
    assert 'applies if (`mode` [only value: `"air"`])' in row(page, "altitude")
    assert 'applies unless (`mode` [only value: `"air"`])' in row(page, "route")


def test_a_part_that_many_branches_refer_to_is_shown_once(generate):
    part = {"$ref": "#/$defs/Common/properties/Person"}
    branches = [{"properties": {f"f{n}": part}} for n in range(5)]
    person = record(name=record(given=STRING | {"description": "In full."}))
    schema = record(closed=False, id=STRING) | {
        "anyOf": branches,
        "$defs": {"Common": {"properties": {"Person": person}}},
    }
    page = generate({"job.json": schema}).page("job.schema.md")
    assert page.count("| In full. |") == 1
