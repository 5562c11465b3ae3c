"""`diff --format plan`."""

import tomllib

import pytest

from tests.support.converting import converted, decided, proof, write_versions
from tests.support.data import INTEGER, STRING, record
from tests.support.random_schemas import HOSTILE_NAMES, HOSTILE_TEXTS

NOTE = STRING | {"description": "What the crew should know."}
PERSON = {"$ref": "#/$defs/person"}


def proposed(cli, tmp_path, old, new):
    write_versions(tmp_path, old, new)
    run = cli("diff", "1.0", "2.0", "--format=plan", "--output=plan.toml")
    assert run.status == 0, run.err
    return (tmp_path / "plan.toml").read_text("utf-8")


def test_a_step_on_a_shared_definition_is_written_once_each_way(cli, tmp_path):
    old, new = (
        record(caller=PERSON, patient=PERSON)
        | {"$defs": {"person": record(**{key: NOTE})}}
        for key in ("info", "information")
    )
    text = proposed(cli, tmp_path, old, new)
    assert tomllib.loads(text) == {
        "format": 1,
        "1.0 to 2.0": [{"rename": "info", "to": "information", "in": "Person"}],
        "2.0 to 1.0": [{"rename": "information", "to": "info", "in": "Person"}],
    }
    assert "same description" in text
    assert (proof(cli)["backward"], proof(cli)["forward"]) == (True, True)


def test_a_renamed_field_that_became_a_list_is_wrapped(cli, tmp_path):
    notes = {"type": "array", "items": STRING, "description": NOTE["description"]}
    proposed(cli, tmp_path, record(note=NOTE), record(notes=notes))
    assert converted(cli, tmp_path, {"note": "a"})[1] == [{"notes": ["a"]}]
    down = converted(
        cli, tmp_path, {"notes": ["a"]}, {"notes": ["a", "b"]}, source="2.0", to="1.0"
    )
    assert down[1] == [{"note": "a"}] and "has several items" in down[0].err


def test_a_rename_within_a_renamed_field_comes_first(cli, tmp_path):
    old = record(crewInfo=record(maxAge=NOTE) | {"description": "The crew."})
    new = record(crewInformation=record(maximumAge=NOTE) | {"description": "The crew."})
    proposed(cli, tmp_path, old, new)
    assert (proof(cli)["backward"], proof(cli)["forward"]) == (True, True)


@pytest.mark.parametrize(
    ("old", "new", "step", "before", "after"),
    [
        (record(a=STRING), record(), 'drop = "a"', {"a": "x"}, {}),
        (
            record(),
            record("a", a=INTEGER | {"examples": [4]}),
            'set = "a"',
            {},
            {"a": 4},
        ),
        (
            record(a=INTEGER),
            record(a=STRING | {"pattern": "^[0-9]{3}$"}),
            'pad = "a"',
            {"a": 7},
            {"a": "007"},
        ),
    ],
)
def test_a_decision_is_a_step_in_comments(cli, tmp_path, old, new, step, before, after):
    text = proposed(cli, tmp_path, old, new)
    assert tomllib.loads(text) == {"format": 1} and "is refused." in text
    assert converted(cli, tmp_path, before)[1] == []
    (tmp_path / "plan.toml").write_text(decided(text, f'2.0"]]\n# {step}'), "utf-8")
    assert converted(cli, tmp_path, before)[1] == [after]


def test_a_value_that_is_gone_is_listed_with_the_choices(cli, tmp_path):
    old, new = (record(a={"enum": ["x", last]}) for last in "yz")
    text = proposed(cli, tmp_path, old, new)
    assert '# values = [["y", "y"]]' in text and 'one of: "x"' in text


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [n for n in HOSTILE_NAMES + HOSTILE_TEXTS if n] + ["a.b[]*", "$"]
)
def test_names_stay_text(cli, tmp_path, name):
    text = proposed(cli, tmp_path, record(**{name: STRING}), record())
    assert tomllib.loads(text) == {"format": 1}
    (tmp_path / "plan.toml").write_text(decided(text, "drop"), "utf-8")
    assert converted(cli, tmp_path, {name: "x"})[1] == [{}]


@pytest.mark.parametrize("format_", ["plan", "markdown"])
def test_an_edited_plan_is_never_overwritten(cli, tmp_path, format_):
    text = proposed(cli, tmp_path, record(a=STRING), record())
    assert proposed(cli, tmp_path, record(b=STRING), record()) != text
    (tmp_path / "plan.toml").write_text(edited := decided(text, "drop"), "utf-8")
    run = cli("diff", "1.0", "2.0", f"--format={format_}", "--output=plan.toml")
    assert run.status == 2 and "not overwritten" in run.err
    assert (tmp_path / "plan.toml").read_text("utf-8") == edited


def test_two_files_without_numbers_have_a_plan_too(cli, tmp_path):
    write_versions(tmp_path, record(info=NOTE), record(information=NOTE))
    files = [f"schemas/app/{number}/job.schema.json" for number in ("1.0", "2.0")]
    for name, file in zip(("a.json", "b.json"), files, strict=True):
        (tmp_path / file).rename(tmp_path / name)
    cli("diff", "a.json", "b.json", "--format=plan", "--output=p.toml")
    assert '[["old to new"]]' in (tmp_path / "p.toml").read_text("utf-8")
    assert (
        cli("diff", "a.json", "b.json", "--plan=p.toml", "--fail-on=wire").status == 0
    )


def test_the_other_fields_of_a_container_have_decisions_of_their_own(cli, tmp_path):
    moved = {"street": NOTE, "city": STRING | {"description": "The town."}}
    old = record(
        "c", c=record("street", "zip", zip=STRING | {"examples": ["1"]}, **moved)
    )
    text = proposed(cli, tmp_path, old, record("street", **moved))
    (tmp_path / "plan.toml").write_text(decided(text, "drop", "set"), "utf-8")
    nested, flat = {"c": {"street": "s", "city": "c", "zip": "1"}}, {
        "street": "s",
        "city": "c",
    }
    assert converted(cli, tmp_path, nested)[1] == [flat]
    assert converted(cli, tmp_path, flat, source="2.0", to="1.0")[1] == [nested]


def test_a_step_spares_the_uses_of_a_definition_that_did_not_change(cli, tmp_path):
    person, renamed = record(userName=NOTE), record(user_name=NOTE)
    old = record(p=PERSON, q=PERSON) | {"$defs": {"person": person}}
    new = record(p=PERSON, q={"$ref": "#/$defs/other"})
    proposed(cli, tmp_path, old, new | {"$defs": {"person": renamed, "other": person}})
    message = {"p": {"userName": "a"}, "q": {"userName": "b"}}
    assert converted(cli, tmp_path, message)[1] == [message | {"p": {"user_name": "a"}}]


def test_a_rename_in_one_inline_variant_is_left_to_decide(cli, tmp_path):
    def union(key):
        pairs = (("a", key), ("b", "userName"))
        return record(
            u={"oneOf": [record("t", t={"const": t}, **{k: NOTE}) for t, k in pairs]}
        )

    text = proposed(cli, tmp_path, union("userName"), union("user_name"))
    assert "1.0 to 2.0" not in tomllib.loads(text) and "in some variants" in " ".join(
        text.replace("#", "").split()
    )


def test_a_step_that_could_not_be_applied_is_not_proposed(cli, tmp_path):
    def looping(key):
        return record(**{key: NOTE}, u={"anyOf": [{"$ref": "#"}, record(y=STRING)]})

    assert "no step can reach" in proposed(
        cli, tmp_path, looping("userName"), looping("user_name")
    )
    assert proof(cli)["backward"] is False
