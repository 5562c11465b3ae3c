"""The lint rules for OpenAPI documents."""

import json

import pytest

from tests.support.data import write_files
from tests.support.openapi import (
    API,
    APP,
    BUNDLE,
    NUMBER,
    SOURCE,
    TEXT,
    api_findings,
    component,
    document,
    fields,
    ref,
)


def operation(**members):
    return document(paths={"/": {"get": members}})


def parameter(schema, example):
    own = {"name": "n", "in": "query", "schema": schema, "example": example}
    return operation(parameters=[own])


def body(media_type="application/json", **members):
    content = {media_type: {"schema": fields(n=NUMBER)} | members}
    return operation(requestBody={"content": content})


@pytest.mark.parametrize(
    ("root", "ending"),
    [
        (document(A=NUMBER | {"example": "x"}), "/A/example"),
        (document(A=NUMBER | {"examples": [1, "x"]}), "/A/examples/1"),
        (document(A=TEXT | {"format": "date", "example": "19801230"}), "/A/example"),
        (document("3.0.3", A=NUMBER | {"nullable": True, "example": None}), None),
        (parameter(NUMBER, "x"), "/parameters/0/example"),
        (parameter(NUMBER, "5"), None),
        (parameter({"type": "array"}, "a,b"), None),
        (body(example={"n": "x"}), "/example/n"),
        (body(examples={"a": {"value": {"n": "x"}}}), "/examples/a/value/n"),
        (body(examples={"a": ref("example.yaml")}), "/value/n"),
        (body("application/xml", example="<n>1</n>"), None),
    ],
)
def test_examples(cli, tmp_path, root, ending):
    example = {f"{API}/example.yaml": {"value": {"n": "x"}}}
    write_files(tmp_path, APP | example | {SOURCE: root})
    found = [
        (f["rule"], f["pointer"].endswith(ending or "")) for f in api_findings(cli)
    ]
    assert found == [("invalid-api-example", True)] * bool(ending)


def test_a_broken_schema_does_not_hide_the_other_examples(cli, tmp_path):
    root = document(A=ref("no.yaml"), B={"minimum": "x"}, C=NUMBER | {"example": "x"})
    write_files(tmp_path, APP | {SOURCE: root})
    assert [(f["rule"], f["pointer"].split("/", 3)[3]) for f in api_findings(cli)] == [
        ("invalid-api", "A/$ref"),
        ("invalid-api", "B/minimum"),
        ("invalid-api-example", "C/example"),
    ]


@pytest.mark.parametrize("root", [[], {"swagger": "2.0"}, {"openapi": "4.0.0"}])
def test_another_kind_of_document_is_named_as_unchecked(cli, tmp_path, root):
    write_files(tmp_path, APP | {SOURCE: root})
    assert [f["rule"] for f in api_findings(cli)] == ["unchecked-api"]


def test_a_document_that_is_the_source_gets_each_finding_once(cli, tmp_path):
    write_files(tmp_path, {"a.json": document(A=NUMBER | {"example": "x"})})
    found = json.loads(cli("lint", "a.json", "--format=json").out)["findings"]
    examples = [f for f in found if f["pointer"].endswith("/example")]
    assert [f["rule"] for f in examples] == ["invalid-example"]


def job(n, required=("n", "next"), **more):
    return fields(n=n, next=component("Job")) | {"required": list(required)} | more


@pytest.mark.parametrize(
    ("bundle", "cause"),
    [
        (document(Job=job(NUMBER)), None),
        (document(Job=job(NUMBER, ["next", "n"])), None),
        (document(Job=component("j"), j=job(component("x")), x=NUMBER), None),
        (document(Job=job(TEXT)), "the value differs"),
        (document(Job=job(NUMBER, ["n"])), "the value differs"),
        (document(Job=job({})), "it lacks 'type'"),
        (document(Job=job(NUMBER, title="T")), "only the bundle has 'title'"),
        (document(Job=job(NUMBER), Old=TEXT), "only the bundle has 'Old'"),
        (document(Job=job(ref("n.yaml"))), "it lacks 'type'"),
        (document(), "it lacks 'Job'"),
        ([], "it is not in OpenAPI"),
        ("{", ""),
    ],
)
def test_a_bundle_is_compared_by_meaning(cli, tmp_path, bundle, cause):
    files = {SOURCE: document(Job=job(ref("n.yaml"))), f"{API}/n.yaml": NUMBER}
    write_files(tmp_path, APP | files | {BUNDLE: bundle})
    found = [(f["rule"], (cause or "") in f["message"]) for f in api_findings(cli)]
    assert found == [("api-out-of-step", True)] * (cause is not None)
