"""`diff` compares what it can read, and lists the rest."""

import json

import pytest

from tests.support.data import STRING, record, write_files
from tests.support.pages import Rendered

BASE = record(a=STRING)
WIDER = record(a=STRING, b=STRING)
DANGLING = record(a={"$ref": "nowhere.schema.json"})
BROKEN = [
    ('{"a": 1,}', "comma"),
    (DANGLING, "nowhere"),
    (record(a={"minLength": "x"}), "not a valid schema"),
]


def sets(folder, old, new):
    old, new = {"good/1.0/job": BASE} | old, {"good/1.0/job": WIDER} | new
    for side, schemas in (("old", old), ("new", new)):
        write_files(folder / side, {f"{k}.schema.json": v for k, v in schemas.items()})


def outcome(cli, *arguments):
    """The status, the compared apps, the changes to the set, and what was left out."""
    run = cli("diff", *arguments, "--format=json")
    found = json.loads(run.out)
    assert found["passed"] == (run.status == 0)
    return (
        run.status,
        [message["app"] for message in found["messages"]],
        [change["rule"] for change in found["changes"]],
        [each["path"] for each in found["not_compared"]],
    )


@pytest.mark.slow
@pytest.mark.parametrize("sides", [("old", "new"), ("new", "old")])
@pytest.mark.parametrize(("broken", "words"), BROKEN)
def test_a_broken_message_is_listed_and_not_removed(
    cli, tmp_path, broken, words, sides
):
    sets(tmp_path, {"bad/1.0/job": BASE}, {"bad/1.0/job": broken})
    found = outcome(cli, *sides, "--fail-on=never")
    assert found == (2, ["good"], [], ["bad/1.0/job"])
    for format_ in ("text", "markdown", "json", "github"):
        run = cli("diff", *sides, "--format", format_)
        assert words in run.out and "new/bad/1.0/job.schema.json" in run.out
        assert words in run.err and "passes" not in run.out


@pytest.mark.parametrize("broken", [each for each, _ in BROKEN])
def test_only_reads_no_other_app(cli, tmp_path, broken):
    others = {"draft/0.1/job": broken, "building_blocks/1.0/part": broken}
    sets(tmp_path, {}, others | {"good/0.1/job": broken})
    assert outcome(cli, "old", "new", "--only=good@1.0") == (0, ["good"], [], [])
    assert cli("diff", "old", "new", "--only=good@1.0").err == ""
    assert outcome(cli, "old", "new", "--only=draft")[0] == 2


def test_only_still_finds_a_renamed_app(cli, tmp_path):
    sets(tmp_path, {"was/1.0/job": BASE, "x/1.0/y": "{"}, {"now/1.0/job": BASE})
    for name in ("was", "now"):
        found = outcome(cli, "old", "new", "--only", name)
        assert found == (1, ["now"], ["app-renamed"], [])


def test_a_broken_block_is_named_with_the_messages_that_need_it(cli, tmp_path):
    block = "building_blocks/1.0/part"
    user = {"user/1.0/job": record(a={"$ref": f"../../{block}.schema.json"})}
    sets(tmp_path, user | {block: STRING}, user | {block: "{"})
    assert outcome(cli, "old", "new") == (2, ["good"], [], [None, "user/1.0/job"])


def test_a_broken_predecessor_is_not_replaced_by_an_older_one(cli, tmp_path):
    old = {"app/1.0/job": BASE, "app/1.1/job": "{"}
    sets(tmp_path, old, {"app/1.0/job": BASE, "app/1.2/job": BASE})
    found = outcome(cli, "old", "new", "--only=app@1.2")
    assert found == (2, [], [], ["app/1.2/job"])


def test_of_two_numbers_only_those_versions_count(cli, tmp_path):
    sets(tmp_path, {"good/1.1/job": WIDER, "good/2.0/job": "{"}, {})
    assert outcome(cli, "1.0", "1.1", "--source=old") == (0, ["good"], [], [])
    assert outcome(cli, "1.1", "2.0", "--source=old") == (2, [], [], ["good/2.0/job"])


def test_the_messages_of_a_broken_openapi_file_are_not_removed(cli, tmp_path):
    for side, schema in (("old", BASE), ("new", DANGLING)):
        api = {"openapi": "3.1.0", "components": {"schemas": {"A": schema, "B": BASE}}}
        write_files(
            tmp_path / side,
            {
                "api.json": api,
                "web.json": api | {"components": {"schemas": {"A": BASE}}},
            },
        )
    assert outcome(cli, "old", "new") == (2, [None], [], ["api"])


@pytest.mark.parametrize("broken", [each for each, _ in BROKEN])
def test_one_of_two_files_gives_only_the_error(cli, tmp_path, broken):
    write_files(tmp_path, {"a.json": BASE, "b.json": broken})
    run = cli("diff", "a.json", "b.json")
    assert (run.status, run.out, "b.json:" in run.err) == (2, "", True)


def test_a_cause_stays_text(cli, tmp_path):
    sets(tmp_path, {}, {"bad/1.0/job": record(a={"$ref": "<script>\n::error::`"})})
    assert (
        "script"
        not in Rendered(cli("diff", "old", "new", "--format=markdown").out).tags
    )
    for format_ in ("text", "github"):
        assert "\n::error::" not in cli("diff", "old", "new", "--format", format_).out


def chain(link, limit):
    links = {f"d{n}": link({"$ref": f"#/$defs/d{n + 1}"}) for n in range(400)}
    links["d400"] = STRING | {"maxLength": limit}
    return record(a={"$ref": "#/$defs/d0"}) | {"$defs": links}


def test_a_chain_of_references_is_compared(cli, tmp_path):
    sets(tmp_path, *({"deep/1.0/job": chain(dict, limit)} for limit in (5, 4)))
    assert outcome(cli, "old", "new") == (1, ["deep", "good"], [], [])


@pytest.mark.slow
def test_a_chain_of_fields_is_refused_with_its_place(cli, tmp_path):
    sides = (chain(lambda inner: record(next=inner), limit) for limit in (5, 4))
    sets(tmp_path, *({"deep/1.0/job": side} for side in sides))
    assert outcome(cli, "old", "new") == (2, ["good"], [], ["deep/1.0/job"])
    assert "(at /$defs/d400): " in cli("diff", "old", "new").err
