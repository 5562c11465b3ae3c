"""The fast path of the meta-schema check, compared with jsonschema-rs."""

import jsonschema_rs

from tests.support.building import python
from tests.support.data import STARTER
from ucri2gen.schema.dialects import keywords
from ucri2gen.schema.dialects.metaschema import _is_surely_valid

VALUES = [
    *(None, True, False, 0, 1, -1, 1.0, 1.5, "", "a", "a#", "a#b", "##", "string"),
    *([], [1], [True], [{}], [{}, None], [[]], ["a"], ["a", "a"], ["a", "b"]),
    *(["string"], ["string", "null"], ["string", "string"], ["string", "a"]),
    *({}, {"a": {}}, {"a": True}, {"a": 1}, {"a": ["b"]}, {"a": None}),
]


def test_what_is_surely_valid_is_valid():
    meta = {"$ref": keywords.DRAFT}
    judge = jsonschema_rs.Draft202012Validator(meta, validate_formats=False)
    names = sorted({*keywords.KNOWN, "$recursiveAnchor", "x-own"})
    sure = [{k: v} for k in names for v in VALUES if _is_surely_valid(k, v)]
    assert [schema for schema in sure if not judge.is_valid(schema)] == []
    assert len(sure) > 300
    assert not judge.is_valid({"minLength": -1})


def test_usual_schemas_are_read_without_importing_jsonschema():
    run = python("-X", "importtime", "-m", "ucri2gen", "list", STARTER)
    assert "patient_transport" in run.stdout
    assert "jsonschema" not in run.stderr
