"""Verdicts and faults where a schema has branches."""

from datetime import date

import pytest

from tests.support.data import INTEGER, STRING, record
from ucri2gen import compile_schema

DATE = {"type": "string", "format": "date"}


def faults(schema, data):
    return [str(issue) for issue in compile_schema(schema).iter_errors(data)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "schema",
    [
        {"oneOf": [DATE, STRING | {"pattern": "^[0-9]{8}$"}]},
        {"anyOf": [DATE, STRING]},
        {"not": DATE},
        {"if": DATE, "then": {"maxLength": 1}},
    ],
)
def test_leniency_never_changes_what_strict_formats_accept(module_of, schema):
    job = module_of(record(order=schema, born=DATE)).Job
    read = job.from_dict({"order": "20240101", "born": "19801230"})
    assert read == job(order="20240101", born=date(1980, 12, 30))


def test_a_lenient_date_that_stays_a_string_is_respelt_on_writing(module_of):
    job = module_of(record(on=DATE | {"maxLength": 10})).Job
    assert job.from_dict({"on": "19801230"}).to_dict() == {"on": "1980-12-30"}


def test_the_branch_that_is_meant_explains_the_fault():
    ways = [
        record("iban", closed=False, iban=STRING),
        record("card", closed=False, card=STRING),
    ]
    schema = record(amount=INTEGER) | {"oneOf": ways}
    assert faults(schema, {"iban": 1}) == ["/iban: must be a string, not an integer"]
    assert faults(schema, {"iban": "", "crad": ""}) == [
        "/crad: unknown field 'crad'; did you mean 'card'?"
    ]
    assert faults(schema, {"iban": "", "card": 1}) == [
        "/card: belongs to a branch of the schema that does not apply"
    ]


def test_a_wrong_tag_is_named():
    schema = {"oneOf": [record("kind", kind={"const": kind}) for kind in "ab"]}
    assert faults(schema, {"kind": "c"}) == [
        """(message): the field 'kind' must be one of "a", "b\""""
    ]


def test_a_fault_that_many_branches_see_is_told_once():
    child = {"properties": {"c": {"$ref": "#"}}}
    schema = record(closed=False, c={"$ref": "#"}, z=STRING) | {
        "if": True,
        "then": child,
    }
    data = 1
    for _ in range(100):  # Without a memory, this would take 2**100 steps.
        data = {"c": data}
    assert len(faults(schema, data | {"z": 5})) == 2
