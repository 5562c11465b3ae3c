"""References, inheritance, and what is refused."""

import pytest

from tests.support.building import load
from tests.support.data import INTEGER, STRING, record, write_files
from ucri2gen import SchemaError, compile_schema

BASE = "https://example.invalid/apps"


def test_inheritance_of_any_depth_is_flattened(generate):
    files = {"blocks/0.json": record("f0", closed=False, f0=INTEGER)}
    for n in range(1, 1200):
        more = {"properties": {f"f{n}": INTEGER}} if n % 400 == 0 else {}
        files[f"blocks/{n}.json"] = {"$ref": f"{n - 1}.json", **more}
    files["job.json"] = {"$ref": "blocks/1199.json", "unevaluatedProperties": False}
    module = generate(files).module("job")
    assert module.__all__ == ["Job"]
    assert list(module.Job.__dataclass_fields__) == ["f0", "f400", "f800"]
    assert not module.Job.is_valid({"f0": 1, "f1": 1})


def test_a_closed_parent_does_not_see_its_childs_fields():
    parent = {"properties": {"a": True}, "unevaluatedProperties": False}
    validator = compile_schema({"allOf": [parent], "properties": {"b": True}})
    assert validator.is_valid({"a": 1})
    assert [(i.pointer, i.keyword) for i in validator.iter_errors({"b": 1})] == [
        ("/b", "unevaluatedProperties")
    ]


def test_identity_comes_from_the_path_and_a_reused_id_harms_nothing(generate):
    def file(leaf):
        own = {"$id": f"{BASE}/app/1.0/job.schema.json", "$defs": {"leaf": leaf}}
        return own | record(it={"$ref": "#/$defs/leaf"})

    built = generate(
        {
            "app/1.0/job.schema.json": file(STRING),
            "app/1.1/job.schema.json": file(INTEGER),
            "user/1.0/job.schema.json": {"$ref": f"{BASE}/app/1.0/job.schema.json"},
        }
    )
    addresses = [("app", "1.0"), ("app", "1.1"), ("user", "1.0")]
    classes = [built.package.lookup(*address, "job") for address in addresses]
    assert [cls.is_valid({"it": 1}) for cls in classes] == [False, True, False]


def test_an_id_that_could_mean_two_files_is_refused(generate):
    wire_struct = {"$id": f"{BASE}/unit", "type": "string"}
    with pytest.raises(SchemaError, match=r"could mean .*a\.json and .*b\.json"):
        generate(
            {
                "a.json": wire_struct,
                "b.json": wire_struct,
                "c.json": {"$ref": f"{BASE}/unit"},
            }
        )


def test_a_reference_by_file_name_works_whatever_the_id_says(generate):
    job = record(it={"$ref": "größe x.json"}) | {"$id": f"{BASE}/elsewhere/job"}
    built = generate({"job.json": job, "gro\u0308ße x.json": INTEGER})
    assert not built.module("job").Job.is_valid({"it": "x"})


@pytest.mark.parametrize("reference", ["../secret.json", "{folder}/secret.json"])
def test_a_reference_never_leaves_the_source(tmp_path, reference):
    job = {"$ref": reference.format(folder=tmp_path.as_uri())}
    write_files(
        tmp_path, {"secret.json": STRING, "in/secret.json": STRING, "in/job.json": job}
    )
    with pytest.raises(SchemaError, match="not in the source"):
        load(tmp_path / "in")


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        (
            {"$ref": "#/$defs/adress", "$defs": {"address": {}}},
            "Did you mean 'address'",
        ),
        ({"$ref": "#/title", "title": "x"}, "not a schema"),
        ({"$ref": "#/title/x", "title": "x"}, "points to nothing"),
        ({"$ref": "#nowhere"}, "points to nothing"),
        ({"$ref": "#"}, "leads back to itself"),
        ({"anyOf": [{"not": {"$ref": "#"}}]}, "leads back to itself"),
        ({"$dynamicRef": "#x"}, "the $dynamicRef '#x' points to nothing"),
        ({"additionalItems": False}, "the keyword additionalItems is not supported"),
        ({"$schema": "http://json-schema.org/draft-03/schema#"}, "draft-03"),
        ({"pattern": "(a"}, "a ')' is missing"),
        ({"pattern": "(?i)a"}, "inline flags"),
        ({"type": "strng"}, "Did you mean 'string'?"),
        ({"properties": {"a": {"required": True}}}, "/properties/a/required"),
        ({"properties": {"a": "string"}}, 'expected object or boolean, found "string"'),
        ({"items": [STRING]}, "use prefixItems"),
        ({"minLength": -1}, "less than the minimum"),
        ({"title": 5}, "expected string"),
        ({"allOf": []}, "/allOf"),
        ({"minimum": float("nan")}, "is not JSON"),
        (5, "not a valid schema"),
    ],
)
def test_what_cannot_be_enforced_is_refused_by_name(schema, words):
    with pytest.raises(SchemaError) as caught:
        compile_schema(schema)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        ({"requierd": ["a"]}, "Did you mean 'required'"),
        ({"format": "duration"}, "the format 'duration' is not checked"),
        ({"format": "datetime"}, "Did you mean 'date-time'"),
        ({"pattern": r"(a+)\1"}, "it has a backreference"),
    ],
)
def test_what_has_no_effect_or_is_risky_gets_a_warning(schema, words):
    with pytest.warns(UserWarning, match=words):
        compile_schema(schema)


def test_the_problems_of_all_files_come_together(generate):
    with pytest.raises(SchemaError) as caught:
        generate(
            {"a.json": {"type": "object", "minimum": "x"}, "b.json": {"$ref": "#/x"}}
        )
    first, second = caught.value.problems
    assert first.place.endswith("a.json:3:3 (at /minimum)")
    assert second.place.endswith("b.json:2:3 (at /$ref)")
