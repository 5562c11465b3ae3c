"""`diff --format plan`."""

import tomllib

import pytest

from tests.support.converting import converted, decided, proof, said, write_versions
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
        (record(a=INTEGER), record(a=STRING), 'cast = "a"', {"a": 70}, {"a": "70"}),
        (record(a=STRING), record(a=INTEGER), 'cast = "a"', {"a": "70"}, {"a": 70}),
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


def test_a_rename_in_one_inline_variant_needs_a_tag(cli, tmp_path):
    def union(key, tags):
        pairs = zip(tags, (key, "userName"), strict=True)
        return record(u={"oneOf": [record(*t, **t, **{k: NOTE}) for t, k in pairs]})

    tags = [{"t": {"const": value}} for value in "ab"]
    proposed(cli, tmp_path, union("userName", tags), union("user_name", tags))
    assert (proof(cli)["backward"], proof(cli)["forward"]) == (True, True)
    tags = [{"a": STRING}, {"b": STRING}]
    text = proposed(cli, tmp_path, union("userName", tags), union("user_name", tags))
    assert "1.0 to 2.0" not in tomllib.loads(text) and "no step can reach" in said(text)


def test_a_step_that_could_not_be_applied_is_not_proposed(cli, tmp_path):
    def looping(key):
        return record(**{key: NOTE}, u={"anyOf": [{"$ref": "#"}, record(y=STRING)]})

    assert "no step can reach" in proposed(
        cli, tmp_path, looping("userName"), looping("user_name")
    )
    assert proof(cli)["backward"] is False


FAMILY, SCREEN = (
    STRING | {"description": f"The {w} name."} for w in ("family", "shown")
)


@pytest.mark.slow
@pytest.mark.parametrize("first", ["surname", "label"], ids=["chain", "swap"])
def test_a_name_that_is_passed_on_is_freed_first(cli, tmp_path, first):
    def job(family, screen):
        person = record(**{family: FAMILY, screen: SCREEN}, next=PERSON)
        return record(p=PERSON) | {"$defs": {"person": person}}

    def message(family, screen):
        return {"p": {family: "Meier", screen: "M", "next": {family: "Kim"}}}

    proposed(cli, tmp_path, job("name", "label"), job(first, "name"))
    assert (proof(cli)["backward"], proof(cli)["forward"]) == (True, True)
    old, new = message("name", "label"), message(first, "name")
    run, out = converted(cli, tmp_path, old)
    assert out == [new] and "warning" not in run.err
    assert converted(cli, tmp_path, new, source="2.0", to="1.0")[1] == [old]


@pytest.mark.parametrize(
    "new",
    [
        record("id", id=STRING | {"maxLength": 8}),
        record(id=STRING | {"maxLength": 8}, b=STRING)
        | {"anyOf": [{"required": ["id"]}, {"required": ["b"]}]},
        record("ids", ids=NOTE | {"maxLength": 8}),
    ],
)
def test_a_field_that_the_receiver_needs_is_not_dropped(cli, tmp_path, new):
    text = proposed(cli, tmp_path, record("id", id=NOTE), new)
    assert 'drop = "id"' not in text and "No step converts that" in said(text)


@pytest.mark.parametrize("closed", [True, False])
def test_a_constant_is_set_only_in_the_variants_that_have_it(cli, tmp_path, closed):
    def union(**more):
        variants = (
            record("k", *own, closed=closed, k={"const": k}, **own)
            for k, own in (("car", more), ("boat", {}), ("bus", more))
        )
        return record(v={"oneOf": list(variants)})

    text = proposed(cli, tmp_path, union(), union(cost=INTEGER | {"examples": [4]}))
    (tmp_path / "plan.toml").write_text(decided(text, "set"), "utf-8")
    out = converted(cli, tmp_path, *({"v": {"k": k}} for k in ("car", "boat", "bus")))
    assert [each["v"].get("cost") for each in out[1]] == [4, None, 4]


def test_a_rename_between_enums_with_other_values_is_left_to_decide(cli, tmp_path):
    old, new = record(a=NOTE | {"enum": ["x"]}), record(b=NOTE | {"enum": ["y"]})
    text = proposed(cli, tmp_path, old, new)
    assert tomllib.loads(text) == {"format": 1} and "no value in common" in said(text)


def test_values_that_differ_in_spelling_are_paired(cli, tmp_path):
    old, new = ["on_scene", "A-", "x", 1], ["ON SCENE", "A", "X", "x_", "1"]
    text = proposed(cli, tmp_path, record(a={"enum": old}), record(a={"enum": new}))
    assert tomllib.loads(decided(text, "map"))["1.0 to 2.0"][0]["values"] == [
        ["on_scene", "ON SCENE"],
        ["A-", "A-"],
        ["x", "X"],
        [1, "1"],
    ]


@pytest.mark.parametrize(("step", "after"), [("drop", {}), ("keep", {"a": "x"})])
def test_a_field_that_is_gone_from_an_open_object(cli, tmp_path, step, after):
    text = proposed(cli, tmp_path, record(a=STRING), record(closed=False))
    (tmp_path / "plan.toml").write_text(decided(text, f'{step} = "a"'), "utf-8")
    run, out = converted(cli, tmp_path, {"a": "x"})
    assert out == [after] and "warning" not in run.err


CAR = {"properties": {"k": {"const": "car"}}, "required": ["k"]}
BUS = {"properties": {"k": {"const": "bus"}}, "required": ["k"]}
SEATS = {"properties": {"seats": INTEGER}}
KIND = {"type": "object", "properties": {"k": STRING}, "required": ["k"]}


@pytest.mark.parametrize(
    "rule",
    [
        {"if": CAR, "then": SEATS},
        {"dependentSchemas": {"k": SEATS}},
        {"oneOf": [{"allOf": [CAR, SEATS]}, BUS]},
    ],
)
def test_the_draft_asks_about_each_field_that_gets_a_warning(cli, tmp_path, rule):
    text = proposed(cli, tmp_path, KIND | rule, KIND)
    message = {"k": "car", "seats": 4}
    assert "no step decides on 'seats'" in converted(cli, tmp_path, message)[0].err
    for word, result in ("drop", {"k": "car"}), ("keep", message):
        (tmp_path / "plan.toml").write_text(decided(text, f'{word} = "seats"'), "utf-8")
        run, results = converted(cli, tmp_path, message)
        assert results == [result] and "warning" not in run.err
