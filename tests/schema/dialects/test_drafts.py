"""Older drafts. The official suite tests validation, and these test the messages."""

import json

import jsonschema_rs
import pytest

from tests.support.data import INTEGER, STRING, read, write_files
from ucri2gen import SchemaError, compile_schema

DRAFT_4 = {"$schema": "http://json-schema.org/draft-04/schema#"}
DRAFT_7 = {"$schema": "http://json-schema.org/draft-07/schema#"}
DRAFT_2019 = {"$schema": "https://json-schema.org/draft/2019-09/schema"}
LATEST = {"$schema": "https://json-schema.org/draft/2020-12/schema"}

OLD_FORMS = DRAFT_4 | {
    "type": "object",
    "properties": {
        "speed": {"minimum": 0, "exclusiveMinimum": True},
        "pair": {"items": [STRING, INTEGER], "additionalItems": False},
        "unit": {"$ref": "#unit"},
    },
    "dependencies": {"speed": ["unit"], "pair": {"required": ["speed"]}},
    "definitions": {"unit": {"id": "#unit", "enum": ["km/h"]}},
}
FAST = {"speed": 1, "unit": "km/h"}
FAULTS = [
    (FAST | {"speed": 0}, "/speed"),
    (FAST | {"unit": "mph"}, "/unit"),
    (FAST | {"pair": [1]}, "/pair/0"),
    (FAST | {"pair": ["a", 1, 2]}, "/pair/2"),
    ({"speed": 1}, ""),
    ({"pair": []}, ""),
]


@pytest.mark.parametrize(("message", "pointer"), FAULTS)
def test_the_forms_of_draft_4_are_enforced(message, pointer):
    validator = compile_schema(OLD_FORMS)
    assert validator.is_valid(FAST | {"pair": ["a", 1]})
    assert [issue.pointer for issue in validator.iter_errors(message)] == [pointer]


def test_issues_name_the_keyword_that_was_written():
    validator = compile_schema(OLD_FORMS)
    keywords = [next(validator.iter_errors(each)).keyword for each, _ in FAULTS]
    assert keywords[:5] == [
        *("exclusiveMinimum", "enum", "type", "additionalItems", "dependencies")
    ]


@pytest.mark.parametrize(
    ("schema", "pointer"),
    [
        (DRAFT_7 | {"items": [{"minLength": "x"}]}, "/items/0/minLength"),
        (DRAFT_7 | {"items": [{}], "additionalItems": 3}, "/additionalItems"),
        (DRAFT_7 | {"dependencies": {"a": {"type": 1}}}, "/dependencies/a/type"),
        (DRAFT_4 | {"minimum": "x", "exclusiveMinimum": True}, "/minimum"),
        (DRAFT_2019 | {"$recursiveRef": "#"}, "/$recursiveRef"),
    ],
)
def test_a_problem_is_reported_where_it_was_written(schema, pointer):
    with pytest.raises(SchemaError) as caught:
        compile_schema(schema)
    assert [problem.spot.pointer for problem in caught.value.problems] == [pointer]


def test_a_constraint_beside_a_reference_is_ignored_with_a_warning():
    schema = {"$ref": "#/definitions/a", "maxLength": 1, "definitions": {"a": STRING}}
    with pytest.warns(UserWarning, match=r"maxLength has no effect beside \$ref"):
        assert compile_schema(DRAFT_7 | schema).is_valid("ab")
    assert not compile_schema(DRAFT_2019 | schema).is_valid("ab")


def test_each_file_and_embedded_resource_has_its_own_draft():
    pair = DRAFT_7 | {"$id": "urn:example:pair", "items": [STRING]}
    referring = LATEST | {"$ref": "urn:example:pair", "maxItems": 1}
    for validator in (
        compile_schema(referring, {pair["$id"]: pair}),
        compile_schema(referring | {"$defs": {"pair": pair}}),
    ):
        verdicts = [validator.is_valid(each) for each in (["a"], [1], ["a", "b"])]
        assert verdicts == [True, False, False]


def test_a_vocabulary_that_is_required_and_unknown_is_refused():
    meta = LATEST | {"$vocabulary": {"urn:example:units": True}}
    with pytest.raises(SchemaError, match="requires the vocabulary urn:example:units"):
        compile_schema({"$schema": "urn:example:meta"}, {"urn:example:meta": meta})


def test_a_bundle_of_an_older_draft_is_2020_12(cli, tmp_path):
    write_files(tmp_path, {"in/app/1.0/job.schema.json": OLD_FORMS})
    assert cli("bundle", "in", "--out=out").status == 0
    bundle = read(tmp_path / "out/app/1.0/job.schema.json")
    assert bundle["$schema"] == LATEST["$schema"]
    assert jsonschema_rs.meta.is_valid(bundle)
    judge = jsonschema_rs.Draft202012Validator(bundle)
    assert judge.is_valid(FAST | {"pair": ["a", 1]})
    assert not any(judge.is_valid(message) for message, _ in FAULTS)
    report = json.loads(cli("diff", "in", "out", "--format=json").out)
    assert [each["changes"] for each in report["messages"]] in ([], [[]])


def test_a_schema_uri_without_a_draft_means_draft_7_with_a_warning():
    schema = {"$schema": "http://json-schema.org/schema#", "items": [STRING]}
    with pytest.warns(UserWarning, match="draft 7 is assumed"):
        assert not compile_schema(schema).is_valid([1])


def test_an_example_that_names_its_schema_is_skipped_with_a_warning(generate):
    example = {"$schema": "./job.json", "speed": 1}
    built = generate({"job.json": OLD_FORMS, "example.json": example})
    assert [each.cause for each in built.warnings] == ["skipped: not a schema"]
