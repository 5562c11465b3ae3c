"""A change to the schemas makes a change to the package that a person can review."""

import json
import subprocess

import pytest

from tests.support.data import (
    INTEGER,
    STARTER,
    STRING,
    official,
    record,
    schemas_below,
    snapshot_of,
    write_files,
)
from ucri2gen.common.options import TargetName


def job(unit, **more):
    fields = {"unit": {"$ref": "#/$defs/unit"}, "state": {"enum": ["a", "b"]}}
    return record(**fields, **more) | {"$defs": {"unit": unit}}


SMALL, LARGE = record(seats=INTEGER), record(seats=INTEGER, beds=INTEGER)
ONE_OF = record(a={"oneOf": [{"$ref": "#/$defs/unit"}, STRING]}) | {
    "$defs": {"unit": SMALL}
}
# Each is added to those before it.
VERSIONS = {
    "fire/1.0": job(SMALL),
    "police/1.0": job(record(cells=INTEGER)),
    "police/2.0": job(LARGE),
    "police/2.1": job(LARGE),
    "fire/1.1": job(LARGE),
    "police/1.1": job(LARGE),
    "police/1.2": job(SMALL | {"title": "Other words"}),
    "fire/1.2": ONE_OF,
    "fire/1.3": ONE_OF,
    "fire/1.4": job(SMALL, next={"$ref": "#"}),
}


def modules(folder):
    files = snapshot_of(folder / "generated/ucri2").items()
    return {name: text for name, text in files if not name.endswith("__init__.py")}


def lines_in(files):
    return sum(text.count(b"\n") for text in files.values())


@pytest.mark.slow
@pytest.mark.parametrize("target", list(TargetName))
def test_a_later_version_changes_no_module(cli, tmp_path, target):
    before = {}
    for number, (version, schema) in enumerate(VERSIONS.items()):
        write_files(tmp_path, {f"schemas/{version}/job.schema.json": schema})
        if number:
            assert cli("generate", "--no-docs", "--target", target).status == 0
            after = modules(tmp_path)
            assert after.items() > before.items(), version
            before = after


@pytest.mark.slow
@pytest.mark.parametrize("target", list(TargetName))
def test_versions_share_equal_types_and_keep_their_own_messages(generate, target):
    files = {f"{version}/job.schema.json": job for version, job in VERSIONS.items()}
    built = generate(files, target=target, docs=False)
    module = {
        v: built.module(*v.replace("/", " v").replace(".", "_").split())
        for v in VERSIONS
    }
    assert (
        module["fire/1.0"].Unit is module["police/1.2"].Unit is module["fire/1.3"].Unit
    )
    assert (
        module["fire/1.1"].Unit
        is module["police/2.1"].Unit
        is not module["fire/1.0"].Unit
    )
    data = {"unit": {"beds": 2}, "state": "a"}
    for version in ("police/2.0", "police/2.1"):
        cls = module[version].Job
        assert cls.is_valid(data) and not cls.is_valid(data | {"state": "c"})
        if target != TargetName.TYPEDDICT:
            read = cls.from_dict(data), cls.from_json(json.dumps(data))
            assert [type(each) for each in read] == [cls, cls]
            assert read[1].to_dict() == data
            assert read[0].to_payload()["appVersion"] == version[-3:]
    assert "def " not in (built.out / built.name / "police/_v2_1_checks.py").read_text()
    built.assert_clean()


def test_equal_messages_keep_their_own_order_of_fields(generate):
    schemas = {"1.0": record(a=STRING, b=STRING), "1.1": record(b=STRING, a=STRING)}
    built = generate({f"app/{v}/job.schema.json": s for v, s in schemas.items()})
    assert (
        built.module("app", "v1_1").Job(a="a", b="b").to_json() == '{"b":"b","a":"a"}'
    )


DRAFT_7 = {"$schema": "http://json-schema.org/draft-07/schema#"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "data", "expected"),
    [
        (
            DRAFT_7 | {"dependencies": {"a": ["b"]}},
            {"dependentRequired": {"a": ["b"]}},
            {"a": "a"},
            "dependentRequired: ",
        ),
        ({"required": ["a", "b"]}, {"required": ["b", "a"]}, {}, "field 'b'"),
        (record(a={"enum": [1, "a"]}), record(a={"enum": ["a", 1]}), {"a": 2}, '", 1'),
    ],
    ids=["keyword", "required", "values"],
)
def test_equal_messages_report_issues_as_their_own_schema_is_written(
    generate, old, new, data, expected
):
    base = {"type": "object", "properties": {"a": STRING, "b": STRING}}
    schemas = {"1.0": old, "1.1": new}
    built = generate({f"app/{v}/job.schema.json": base | s for v, s in schemas.items()})
    issue = next(built.module("app", "v1_1").Job.iter_errors(data))
    assert expected in f"{issue.keyword}: {issue.message}"


@pytest.mark.slow
def test_a_new_version_of_the_starter_set_leaves_its_plan(cli, tmp_path):
    files = snapshot_of(write_files(tmp_path / "schemas", snapshot_of(STARTER)))
    cli("generate", "--no-docs")
    before = modules(tmp_path)
    own = {n.replace("/1.0/", "/1.1/"): files[n] for n in files if "transfer/1.0" in n}
    write_files(tmp_path / "schemas", own)
    assert cli("generate", "--no-docs").status == 0
    assert "_plan.py" in before and modules(tmp_path).items() > before.items()


def test_the_size_of_the_standard_and_of_a_new_version(cli, tmp_path):
    schemas = schemas_below(official("v2.0.0/apps"))
    write_files(
        tmp_path, {f"schemas/{'/'.join(a)}.schema.json": s for a, s in schemas.items()}
    )
    cli("generate", "--no-docs")
    before, whole = modules(tmp_path), lines_in(
        snapshot_of(tmp_path / "generated/ucri2")
    )
    assert whole <= 9_500
    for (app, _, name), schema in schemas.items():
        if app == "incident_transfer_police":
            if name == "incident":
                schema["properties"]["priority"] = INTEGER
            write_files(tmp_path, {f"schemas/{app}/1.1/{name}.schema.json": schema})
    cli("generate", "--no-docs")
    assert modules(tmp_path).items() > before.items()
    assert lines_in(snapshot_of(tmp_path / "generated/ucri2")) - whole <= 700


CODES = [f"code_{number}" for number in range(300)]
PATTERN = "^(x" + "_".join(CODES[:60]) + ")?code_299$"


@pytest.mark.slow
@pytest.mark.parametrize("target", list(TargetName))
@pytest.mark.parametrize(
    ("definition", "most"),
    [
        ({"enum": CODES}, 1),
        ({"enum": [*CODES, None]}, 1),
        ({"oneOf": [{"const": code, "title": "A code"} for code in CODES]}, 2),
        (STRING | {"pattern": PATTERN}, 2),
        ({"enum": [*CODES, 1]}, 2),
    ],
    ids=["enum", "nullable", "titled", "pattern", "mixed"],
)
def test_a_list_of_constants_is_printed_once(generate, target, definition, most):
    code = {"$ref": "#/$defs/code"}
    fields = {"a": code, "b": code, "c": {"type": "array", "items": code}}
    schema = record(inner=record(**fields), **fields) | {"$defs": {"code": definition}}
    built = generate({"job.json": schema}, target=target, docs=False)
    text = "".join(file.read_text() for file in built.out.rglob("*.py"))
    assert 1 <= text.count("code_299") <= most
    cls = built.module("job").Job
    assert cls.is_valid({"c": ["code_299"]}) and not cls.is_valid({"a": "code_300"})
    if target == TargetName.PYDANTIC:
        assert "code_299" in json.dumps(cls.model_json_schema())


def test_a_docstring_is_cut_between_values_and_says_so(generate):
    schema = record(a={"enum": CODES}, b=STRING | {"pattern": PATTERN})
    built = generate({"job.json": schema}, docs=False)
    text = " ".join((built.out / built.name / "job.py").read_text().split())
    assert '"`, ... (cut short).' in text
    assert "...` (cut short)." in text


def test_git_marks_the_checks_and_the_runtime_as_generated(cli, tmp_path):
    cli("generate", "--no-docs", "--transport")
    files = [name for name in snapshot_of(tmp_path) if name.endswith(".py")]
    subprocess.run(["git", "init", "-q"], check=True)
    command = ["git", "check-attr", "linguist-generated", *files]
    lines = subprocess.check_output(command, text=True).splitlines()
    marked = {line.partition(":")[0] for line in lines if line.endswith("true")}
    assert marked == {f for f in files if "/_runtime/" in f or f.endswith("_checks.py")}
