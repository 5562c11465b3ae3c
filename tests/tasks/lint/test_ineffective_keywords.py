"""The warnings about what restricts nothing, and about defaults."""

import json

import pytest

from tests.support.data import INTEGER, STRING, record, write_files

REFERENCE = {"$ref": "#/$defs/count"}
COUNT = {"$defs": {"count": INTEGER | {"default": 5}}}


def found(cli, tmp_path, rule, field):
    """The rule's findings, by their pointers below the field. None fails the run."""
    write_files(tmp_path, {"job.schema.json": record(a=field) | COUNT})
    findings = json.loads(cli("lint", ".", "--format=json").out)["findings"]
    own = [finding for finding in findings if finding["rule"] == rule]
    assert all(finding["severity"] == "warning" for finding in own)
    return {f["pointer"].removeprefix("/properties/a"): f["remedy"] for f in own}


@pytest.mark.parametrize(
    ("pattern", "remedy"),
    [
        ("[0-9]*", "between ^ and $"),
        ("(0-9)*", "write [0-9] and not (0-9)"),
        ("^[A-Z]{0,3}", "between ^ and $"),
        (r"\d?$", "between ^ and $"),
        ("^a|b*$", "Remove it"),
        (r"^[\s\S]*$", "Remove it"),
        *((sound, "") for sound in ("^[0-9]*$", "[0-9]+", "^.*$", "^(?!a)", r"\b")),
    ],
)
def test_a_pattern_that_matches_every_string(cli, tmp_path, pattern, remedy):
    remedies = found(cli, tmp_path, "vacuous-pattern", STRING | {"pattern": pattern})
    assert list(remedies) == ["/pattern"] * bool(remedy)
    assert remedy in remedies.get("/pattern", "")


@pytest.mark.parametrize(
    ("field", "pointers"),
    [
        (INTEGER | {"pattern": "^1$", "maxLength": 3}, "/pattern /maxLength"),
        (INTEGER | {"format": "date"}, "/format"),
        ({"type": "array", "required": ["x"]}, "/required"),
        ({"type": "object", "items": STRING}, "/items"),
        ({"enum": [1, 2], "minLength": 1}, "/minLength"),
        (REFERENCE | {"maxLength": 3}, "/maxLength"),
        ({"allOf": [STRING, {"minimum": 1}]}, "/allOf/1/minimum"),
        (STRING | {"anyOf": [{"minItems": 1}, {"minLength": 1}]}, "/anyOf/0/minItems"),
        (
            record(b=INTEGER) | {"not": {"properties": {"b": {"maxLength": 1}}}},
            "/not/properties/b/maxLength",
        ),
        ({"minimum": 1, "minLength": 1}, ""),
        ({"type": ["string", "integer"], "minimum": 1, "minLength": 1}, ""),
        (INTEGER | {"format": "int32", "multipleOf": 2}, ""),
        ({"oneOf": [STRING | {"minLength": 1}, INTEGER | {"minimum": 1}]}, ""),
        (STRING | {"not": INTEGER | {"minimum": 1}}, ""),
    ],
)
def test_a_keyword_for_another_type(cli, tmp_path, field, pointers):
    assert found(cli, tmp_path, "inapplicable-keyword", field).keys() == {
        *pointers.split()
    }


def test_the_limit_that_was_meant(cli, tmp_path):
    field = {"type": ["array", "null"], "maxLength": 3}
    remedies = found(cli, tmp_path, "inapplicable-keyword", field)
    assert remedies == {"/maxLength": "Did you mean 'maxItems'?"}


@pytest.mark.parametrize(
    ("field", "pointers"),
    [
        (STRING | {"default": None}, ["/default"]),
        ({"enum": ["a"], "default": "b"}, ["/default"]),
        (record("b", "c", b=STRING, c=STRING) | {"default": {}}, ["/default"]),
        (REFERENCE | {"default": "5"}, ["/default"]),
        (REFERENCE | {"maximum": 3}, [""]),
        (REFERENCE | {"maximum": 5}, []),
        ({"type": ["string", "null"], "default": None}, []),
    ],
)
def test_a_default_that_its_schema_rejects(cli, tmp_path, field, pointers):
    assert list(found(cli, tmp_path, "invalid-default", field)) == pointers
