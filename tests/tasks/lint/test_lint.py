"""`lint`."""

import json
from collections import Counter

import pytest

from tests.support.data import INTEGER, ROOT, STARTER, official, record, write_files
from tests.support.openapi import BUNDLE, SOURCE, document, ref
from ucri2gen.tasks.lint.findings import LintRule

TEXTS = {"title": "T", "description": "D"}
FIELD = TEXTS | {"type": "string"}
SHORT = {"$ref": "#/definitions/x", "maxLength": 3}
OVERLAPPING = {
    "oneOf": [{"required": ["a"]}, {"required": ["b"]}],
    "discriminator": {"propertyName": "sort"},
}
JOB = "apps/app/1.0/job.schema.json"
MANUAL = "apps/app/1.0/manual_documentation.md"


def job(name="job", **more):
    own = {
        "$id": f"https://example.invalid/apps/app/1.0/{name}.schema.json",
        "examples": [{}],
    }
    return own | TEXTS | record(a=FIELD) | more


def old_job(**more):
    schema = job(**more, additionalProperties=False)
    del schema["unevaluatedProperties"]
    return schema | {"$schema": "http://json-schema.org/draft-07/schema#"}


def field(**keywords):
    return job(properties={"a": FIELD | keywords})


def findings(cli, source="."):
    run = cli("lint", source, "--format=json")
    report = json.loads(run.out)
    assert report["format"] == 1
    assert run.status == any(f["severity"] == "error" for f in report["findings"])
    return report["findings"]


def api(**schemas):
    return {JOB: job(), SOURCE: document(**schemas)}


def use(version):
    return {"$ref": f"../../building_blocks/{version}/text.schema.json"}


def blocks(*versions, **keywords):
    paths = (f"apps/building_blocks/{v}/text.schema.json" for v in versions)
    return {
        p: FIELD | keywords | {"$id": f"https://example.invalid/{p}"} for p in paths
    }


CASES = [
    (api(A=ref("no.yaml")), "invalid-api", "/components/schemas/A/$ref"),
    (
        api(A=INTEGER | {"example": ""}),
        "invalid-api-example",
        "/components/schemas/A/example",
    ),
    (api(A=FIELD) | {BUNDLE: document()}, "api-out-of-step", ""),
    (
        {
            JOB: job(),
            "staging/spec/ucri2-bom.json": {
                "bomVersion": "1.0.0",
                "calendarLabel": "L",
                "transportLayerVersion": "1.0.0",
                "apps": [],
            },
        },
        "bom-mismatch",
        "/transportLayerVersion",
    ),
    (
        api(A=ref("https://example.invalid/a")),
        "unchecked-api",
        "/components/schemas/A/$ref",
    ),
    ({JOB: '{"a": 1,}'}, "invalid-json", ""),
    ({JOB: field(minLength="x")}, "invalid-schema", "/properties/a/minLength"),
    ({JOB: job(**{"$ref": "#/x"})}, "invalid-schema", "/$ref"),
    ({JOB: old_job()}, "old-draft", "/$schema"),
    (
        {"job.json": old_job(definitions={"x": FIELD}, properties={"a": SHORT})},
        "ignored-keyword",
        "/properties/a/maxLength",
    ),
    ({JOB: job("other")}, "id-mismatch", "/$id"),
    ({"a.json": job(), "b.json": job()}, "id-duplicate", "/$id"),
    ({JOB: field(title=" ")}, "missing-text", "/properties/a"),
    ({JOB: job(examples=[])}, "missing-example", ""),
    ({JOB: job(examples=[{}, {"a": 1}])}, "invalid-example", "/examples/1/a"),
    ({JOB: field(examples=[1])}, "invalid-example", "/properties/a/examples/0"),
    (
        {JOB: field(format="date", examples=["19801230"])},
        "lenient-date",
        "/properties/a/examples/0",
    ),
    ({JOB: field(type="object")}, "open-object", "/properties/a"),
    (
        {
            "job.json": job(**{"$ref": "blocks/aBase.json"}),
            "blocks/aBase.json": TEXTS | record(a=FIELD),
        },
        "closed-base",
        "",
    ),
    (
        {JOB: job(anyOf=[{}, {"required": ["aa"]}])},
        "unknown-required",
        "/anyOf/1/required/0",
    ),
    (
        {JOB: job(dependentRequired={"a": ["bb"]})},
        "unknown-required",
        "/dependentRequired/a/0",
    ),
    ({JOB: field(maxLenght=1)}, "misspelt-keyword", "/properties/a/maxLenght"),
    ({JOB: field(default=1)}, "invalid-default", "/properties/a/default"),
    ({JOB: field(maximum=1)}, "inapplicable-keyword", "/properties/a/maximum"),
    ({JOB: field(pattern="(0-9)*")}, "vacuous-pattern", "/properties/a/pattern"),
    ({JOB: field(unit="kg")}, "unknown-keyword", "/properties/a/unit"),
    ({JOB: field(format="phone")}, "unchecked-format", "/properties/a/format"),
    ({JOB: field(format="email")}, "broker-differs", "/properties/a/format"),
    ({JOB: field(**INTEGER, minimum=2, maximum=1)}, "unsatisfiable", "/properties/a"),
    ({JOB: field(pattern="^[0-9]{5}$", maxLength=4)}, "unsatisfiable", "/properties/a"),
    ({JOB: field(pattern="^(a+)+$")}, "slow-pattern", "/properties/a/pattern"),
    ({JOB: job(**{"$defs": {"x": FIELD}})}, "unused-definition", "/$defs/x"),
    (
        {JOB: job(), MANUAL: "# App 0.9\n<!-- include job.schema.md -->"},
        "manual-version",
        "",
    ),
    (
        {JOB: job(properties={"a": use("1.1"), "b": use("1.0")})}
        | blocks("1.0", "1.1"),
        "mixed-block-versions",
        "/properties/b/$ref",
    ),
    ({JOB: field(enum=["a", 8])}, "excluded-value", "/properties/a/enum/1"),
    (
        {"fleet.json": document(Gear=TEXTS | OVERLAPPING)},
        "overlapping-variants",
        "/components/schemas/Gear/oneOf",
    ),
    ({JOB: job(), MANUAL: "# T"}, "manual-omits-message", ""),
    (
        {JOB: job(), MANUAL: "<!-- include job.schema.md -->\n![x](x.png)"},
        "broken-manual",
        "",
    ),
    (
        {JOB: job(), f"staging/{JOB}": field(maxLength=3)},
        "out-of-step",
        "/properties/a",
    ),
    ({JOB: job(), f"staging/{JOB}": job(title="New")}, "out-of-step", "/title"),
    ({JOB: job(), "staging/spec/ucri2-bom.json": "[]"}, "bom-mismatch", ""),
]


@pytest.mark.parametrize(
    ("files", "rule", "pointer"), CASES, ids=[case[1] for case in CASES]
)
def test_each_problem_is_reported_once_at_its_place(
    cli, tmp_path, files, rule, pointer
):
    write_files(tmp_path, files)
    (finding,) = findings(cli)
    assert (finding["rule"], finding["pointer"]) == (rule, pointer)
    assert finding["file"] in files and finding["line"] >= 1 and finding["remedy"]


def test_every_rule_has_a_case_and_a_line_in_the_manual():
    manual = (ROOT / "docs/lint.md").read_text("utf-8")
    assert {case[1] for case in CASES} == set(LintRule)
    assert [r for r in LintRule if f"| `{r}` | {r.severity} |" not in manual] == []


def test_a_broken_file_does_not_stop_the_others(cli, tmp_path):
    others = {"a": "{", "b": job("b", type="objekt"), "c": job("c")}
    write_files(
        tmp_path,
        {JOB: job("x")} | {JOB.replace("job", n): v for n, v in others.items()},
    )
    assert [f["rule"] for f in findings(cli)] == [
        "invalid-json",
        "invalid-schema",
        "id-mismatch",
    ]


def test_severities_can_be_set(cli, tmp_path):
    rules = '[tool.ucri2gen.lint]\nid-mismatch = "off"\nmissing-example = "error"'
    write_files(tmp_path, {JOB: job("x", examples=[]), "pyproject.toml": rules})
    assert [(f["rule"], f["severity"]) for f in findings(cli)] == [
        ("missing-example", "error")
    ]
    assert cli("lint", ".", "--format=github").out.startswith(
        f"::error file={JOB},line=1,"
    )
    write_files(tmp_path, {"pyproject.toml": rules.replace("id-mis", "id-miss")})
    assert "Did you mean 'id-mismatch'?" in cli("lint", ".").err


def test_the_starter_set_has_only_the_standards_own_warnings(cli):
    found = {(f["rule"], f["severity"]) for f in findings(cli, STARTER)}
    assert found == {("open-object", "warning"), ("slow-pattern", "warning")}


def test_the_standard(cli):
    found = findings(cli, official("v2.0.0"))
    assert Counter(f["rule"] for f in found) == {
        "id-mismatch": 1,
        "invalid-example": 1,
        "invalid-api-example": 2,
        "lenient-date": 6,  # In four messages and two building blocks.
        "slow-pattern": 2,
        "open-object": 8,
        "manual-omits-message": 1,
    }
    said = " ".join(f["message"] for f in found)
    for word in (
        "patient_transfer_new",
        "statusCode",
        "19801230",
        "participant_availability_update",
    ):
        assert word in said
    assert [f for f in found if "/v2.0.0/apps/" in f["file"]] == []


@pytest.mark.parametrize("mistake", [{"maxLenght": 1}, {"type": "strink"}])
def test_only_what_its_source_lacks_is_reported_in_a_bundle(cli, tmp_path, mistake):
    other = JOB.replace("job", "other")
    sources = {JOB: job(properties={"a": use("1.0")}), other: job("other")}
    write_files(tmp_path / "staging", sources | blocks("1.0", **mistake))
    copy = {"properties": {"a": {"$ref": "#/$defs/text.schema.json"}}}
    copy["$defs"] = {"text.schema.json": FIELD | mistake}
    write_files(tmp_path, {JOB: job(**copy), other: job("other", **copy)})
    found = [f["file"] for f in findings(cli) if f["rule"] != "out-of-step"]
    assert found == [other, "staging/apps/building_blocks/1.0/text.schema.json"]


def test_a_problem_is_reported_where_it_can_be_fixed_and_hides_no_other(cli, tmp_path):
    dead = {"x": FIELD | {"minLength": 2, "maxLength": 1}}
    base = job("aBase", properties=dead, unevaluatedProperties=True)
    base["$id"] = base["$id"].replace("/app/", "/building_blocks/")
    files = {"building_blocks/1.0/aBase": base} | {
        f"app/1.0/{n}": job(n, **{"$ref": base["$id"]}) for n in "ab"
    }
    del base["unevaluatedProperties"]
    write_files(
        tmp_path / "staging/apps", {f"{k}.schema.json": v for k, v in files.items()}
    )
    assert cli("bundle", "staging/apps", "--out=apps").status == 0
    write_files(
        tmp_path, {"staging/apps/app/1.0/c.schema.json": job("c", properties=dead)}
    )
    found = [
        f["file"].rpartition("/")[2]
        for f in findings(cli)
        if f["rule"] == "unsatisfiable"
    ]
    assert found == ["c.schema.json", "aBase.schema.json"]
