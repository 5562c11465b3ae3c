"""`bundle` on OpenAPI documents, and `lint` on the result."""

import shlex
import shutil

import jsonschema_rs
import pytest

from tests.support.data import official, read, snapshot_of, write_files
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


@pytest.fixture
def write(tmp_path):
    def written(root, files=()):
        write_files(tmp_path, APP | {SOURCE: root})
        write_files(tmp_path / API, dict(files))

    return written


@pytest.fixture
def bundled(cli, write, tmp_path):
    """Bundles a document, which `lint` must then find in step."""

    def run(root, files):
        write(root, files)
        assert cli("bundle", SOURCE, "--output", BUNDLE).status == 0
        assert api_findings(cli) == []
        return read(tmp_path / BUNDLE)

    return run


def accepts(bundle, name, value):
    return jsonschema_rs.Draft202012Validator(bundle | component(name)).is_valid(value)


def test_files_that_refer_to_each_other(bundled):
    files = {
        "a.yaml": fields(b=ref("b.yaml"), me=ref("#"), n=NUMBER),
        "b.yaml": fields(
            a=ref("a.yaml"), t=ref("ucrm-client.yaml#/components/schemas/T")
        ),
    }
    assert bundled(document(A=ref("a.yaml"), T=TEXT), files) == document(
        A=fields(b=component("b"), me=component("A"), n=NUMBER),
        T=TEXT,
        b=fields(a=component("A"), t=component("T")),
    )


def test_files_with_one_name_stay_apart(bundled):
    job = fields(a=ref("one/id.yaml"), b=ref("two/id.yaml"), c=component("Id"))
    files = {"one/id.yaml": TEXT, "two/id.yaml": NUMBER}
    assert bundled(document(Job=job, Id=True), files) == document(
        Job=fields(a=component("one_id"), b=component("two_id"), c=component("Id")),
        Id=True,
        one_id=TEXT,
        two_id=NUMBER,
    )


def test_escapes_in_pointers(bundled):
    odd = fields(**{"a/b~c %ü": NUMBER})
    job = fields(n=ref("my%20file.yaml#/properties/a~1b~0c%20%25%C3%BC"))
    bundle = bundled(
        document(Job=job, Odd=ref("my%20file.yaml")), {"my file.yaml": odd}
    )
    assert accepts(bundle, "Job", {"n": 1})
    assert not accepts(bundle, "Job", {"n": "1"})


def test_identifiers_do_not_redirect_the_new_references(bundled):
    own = {
        "$id": "https://example.invalid/a",
        "$defs": {"n": NUMBER | {"$anchor": "n"}},
    }
    files = {"a.yaml": own | fields(x=ref("#n"), y=ref("#/$defs/n"))}
    bundle = bundled(document(A=ref("a.yaml")), files)
    assert accepts(bundle, "A", {"x": 1, "y": 1})
    assert not any(accepts(bundle, "A", {key: "1"}) for key in "xy")


def test_a_reference_to_a_meta_schema_stays(bundled):
    job = fields(schema=ref("https://json-schema.org/draft/2020-12/schema"))
    assert bundled(document(A=ref("a.yaml")), {"a.yaml": job}) == document(A=job)


def test_a_mapping_follows_its_targets(bundled):
    def pet(cat, *mapped):
        mapping = dict(zip("cdf", mapped, strict=True))
        tag = {"propertyName": "kind", "mapping": mapping}
        return {"oneOf": [cat], "discriminator": tag}

    root = document(Pet=pet(ref("cat.yaml"), "cat.yaml", "./dog.yaml", "Fox"), Fox={})
    cat, dog = component("cat"), component("dog")
    assert bundled(
        root, {"cat.yaml": fields(), "dog.yaml": fields(a=TEXT)}
    ) == document(
        Pet=pet(cat, cat["$ref"], dog["$ref"], "Fox"),
        Fox={},
        cat=fields(),
        dog=fields(a=TEXT),
    )


def test_a_ref_in_an_example_is_data_and_one_in_a_field_of_that_name_is_not(bundled):
    data = {"example": ref("n.yaml"), "default": ref("nowhere.yaml")}
    job = fields(example=ref("n.yaml")) | data
    assert bundled(document(Job=job), {"n.yaml": NUMBER}) == document(
        Job=fields(example=component("n")) | data, n=NUMBER
    )


def test_an_extension_does_not_change_what_its_target_is(bundled):
    job = fields(n=ref("n.yaml") | {"maximum": 9}) | {"example": ref("n.yaml")}
    root = {"x-main": component("Job")} | document(Job=job)
    bundle = bundled(root, {"n.yaml": {"maximum": 5}})
    assert not accepts(bundle, "Job", {"n": 7})
    assert bundle["components"]["schemas"]["Job"]["example"] == ref("n.yaml")


def test_paths_responses_and_examples_in_other_files(bundled):
    def response(example):
        return {"description": "", "content": {"a/json": {"examples": {"e": example}}}}

    files = {
        "paths/jobs.yaml": {"get": {"responses": {"200": ref("../ok.yaml")}}},
        "ok.yaml": response(ref("one.yaml")),
        "one.yaml": {"value": ref("data")},
    }
    bundle = bundled(document("3.0.3", {"/jobs": ref("paths/jobs.yaml")}), files)
    responses = {"200": ref("#/components/responses/ok")}
    assert bundle["paths"] == {"/jobs": {"get": {"responses": responses}}}
    assert bundle["components"] == {
        "schemas": {},
        "responses": {"ok": response(ref("#/components/examples/one"))},
        "examples": {"one": files["one.yaml"]},
    }


def test_a_callback_that_leads_back_to_its_path(bundled):
    def item(target):
        return {"post": {"callbacks": {"again": {"{$url}": ref(target)}}}}

    bundle = bundled(document(paths={"/a": ref("a.yaml")}), {"a.yaml": item("a.yaml")})
    assert bundle["paths"] == {"/a": item("#/paths/~1a")}


DRAFT_7 = {"$schema": "http://json-schema.org/draft-07/schema#"}
UNMAPPED = {"oneOf": [ref("b.yaml#/A")], "discriminator": {"propertyName": "kind"}}


@pytest.mark.parametrize(
    ("schema", "cause"),
    [
        (ref("missing.yaml"), "points to nothing"),
        (ref("https://example.invalid/x.json"), "leads out of the source"),
        (ref("ucrm-client.yaml#/components"), "another kind of object"),
        (ref("a.yaml"), "leads back to itself"),
        ({"$dynamicRef": "#x"}, "could change its target"),
        (DRAFT_7 | {"items": [TEXT]}, "would mean something else"),
        (UNMAPPED, "the discriminator needs the name A"),
    ],
)
def test_what_cannot_be_bundled_is_refused(cli, write, tmp_path, schema, cause):
    write(document(A=ref("a.yaml")), {"a.yaml": schema, "b.yaml": {"A": fields()}})
    run = cli("bundle", SOURCE, "--output", BUNDLE)
    assert (run.status, cause in run.err) == (2, True)
    assert not (tmp_path / BUNDLE).exists()


def test_components_must_be_an_object_to_take_more(cli, write):
    root = document(paths={"/": {"parameters": [ref("p.yaml")]}})
    write(root | {"components": ["x"]}, {"p.yaml": {}})
    run = cli("bundle", SOURCE, "--output", BUNDLE)
    assert (run.status, "must be an object" in run.err) == (2, True)


def test_documents_share_a_folder_and_keep_their_schemas_files(cli, write, tmp_path):
    write(document(A=TEXT), {"bare.yaml": document()})
    for name in ("ucrm-client", "bare"):
        assert cli("bundle", f"{API}/{name}.yaml", "--out=out").status == 0
    assert {name for name in snapshot_of(tmp_path / "out") if name[0] != "."} == {
        "ucrm-client-bundled.json",
        "ucrm-client/A.schema.json",
        "bare-bundled.json",
    }


@pytest.mark.parametrize(
    "files",
    [
        {"ucrm-client-bundled.json": "another tool's"},
        {"p.yaml": {"get": {"parameters": [ref("missing.yaml")]}}},
    ],
)
def test_the_schemas_are_written_even_if_the_document_is_not(cli, write, files):
    write(document(paths={"/": ref("p.yaml")}, A=TEXT), {"p.yaml": {}} | files)
    run = cli("bundle", SOURCE, "--out", API)
    assert (run.status, run.out) == (0, f"Bundled 1 message in {API}.\n")
    assert f"{BUNDLE} was not written" in run.err


@pytest.mark.parametrize(
    "arguments",
    [
        [SOURCE, "--output", SOURCE],
        [SOURCE, "--output", f"{API}/p.yaml"],
        [SOURCE, "--output", "a.json", "--out", "out"],
        [SOURCE],
        [".", "--output", "a.json"],
    ],
)
def test_a_wrong_output_changes_nothing(cli, write, tmp_path, arguments):
    write(document(paths={"/": ref("p.yaml")}), {"p.yaml": {}})
    before = snapshot_of(tmp_path)
    assert cli("bundle", *arguments).status == 2
    assert snapshot_of(tmp_path) == before


@pytest.mark.slow
def test_the_finding_says_how_to_bring_the_standards_bundles_in_step(cli, tmp_path):
    write_files(tmp_path, APP)
    shutil.copytree(
        official("v2.0.0", "api"), tmp_path / "api", copy_function=shutil.copyfile
    )
    known = api_findings(cli)
    assert [(f["file"].rpartition("/")[2], f["pointer"]) for f in known] == [
        ("commParticipant.yaml", "/example/status"),
        ("senderRequestP2P.yaml", "/allOf/1/example"),
    ]
    with (tmp_path / "api/crm/2.0.0/schemas/payload.yaml").open("a") as file:
        file.write("\nmaxProperties: 99\n")
    stale = [f for f in api_findings(cli) if f not in known]
    assert [f["rule"] for f in stale] == ["api-out-of-step"] * 2
    for finding in stale:
        assert cli(*shlex.split(finding["remedy"].split("`")[1])[1:]).status == 0
    assert api_findings(cli) == known
