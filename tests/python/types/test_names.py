"""The rules for names in docs/bindings.md."""

import keyword

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.data import INTEGER, STRING, record
from ucri2gen import SchemaError
from ucri2gen.python.types.names import class_name, field_names, member_names


def with_definition(key, definition):
    return record(it={"$ref": f"#/$defs/{key}"}) | {"$defs": {key: definition}}


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("sharedIncidentId", "shared_incident_id"),
        ("eCallData", "e_call_data"),
        ("positionN1", "position_n1"),
        ("HTTPStatus", "http_status"),
        ("userIDs", "user_ids"),
        ("IPv4Address", "ipv4_address"),
        ("Größe", "groesse"),
        ("from", "from_"),
        ("to_json", "to_json_"),
        ("extra", "extra_"),
        ("1st", "field_1st"),
    ],
)
def test_field_name(key, name):
    assert field_names([key]) == {key: name}


def test_enum_members():
    assert member_names(["gasolineTank", "A+", "A-", "", "1"]) == {
        "GASOLINE_TANK": "gasolineTank",
        "A_PLUS": "A+",
        "A_MINUS": "A-",
        "EMPTY": "",
        "VALUE_1": "1",
    }
    assert member_names([200, -1]) == {"VALUE_200": 200, "MINUS_1": -1}


@pytest.mark.slow
@given(st.lists(st.text("aA_-+ 1ä名", max_size=3) | st.text(), unique=True))
def test_any_keys_get_distinct_names_in_any_order(keys):
    names = field_names(keys)
    assert names == field_names(keys[::-1])
    assert len(set(names.values())) == len(member_names(keys)) == len(keys)
    for name in [*names.values(), *member_names(keys), *map(class_name, keys)]:
        assert name.isidentifier() and name.isascii() and name[0] != "_"
        assert not keyword.iskeyword(name)


@pytest.mark.parametrize("file", ["duty-roster.schema.json", "duty-roster.json"])
def test_a_file_outside_the_app_layout_names_its_module_and_class(generate, file):
    built = generate({file: record(a=STRING) | {"title": "Ein Dienstplan"}})
    assert built.module("duty_roster").__all__ == ["DutyRoster"]


def test_a_schema_that_another_refers_to_is_one_class(generate):
    built = generate(
        {"unit.json": record(a=STRING), "job.json": record(u={"$ref": "unit.json"})}
    )
    assert built.module("job").Unit is built.module("unit").Unit


def test_an_unrelated_message_renames_nothing(generate):
    status = {"enum": ["on", "off"]}
    files = {"app/1.0/job.schema.json": with_definition("unit", record(status=status))}
    before = generate(files).module("app", "v1_0").__all__
    files["app/1.0/alarm.schema.json"] = record(status={"enum": [1]})
    files["aaa/1.0/job.schema.json"] = with_definition("unit", record(status=INTEGER))
    after = generate(files).module("app", "v1_0").__all__
    assert before == ["Job", "Unit", "UnitStatus"]
    assert after == ["Alarm", "AlarmStatus", *before]


@pytest.mark.slow
def test_different_definitions_with_one_key_take_their_messages_names(generate):
    built = generate(
        {
            "app/1.0/job.schema.json": with_definition("unit", record(a=STRING)),
            "app/1.0/alarm.schema.json": with_definition("unit", record(b=STRING)),
        }
    )
    assert built.module("app", "v1_0").__all__ == [
        "Alarm",
        "AlarmUnit",
        "Job",
        "JobUnit",
    ]
    assert "different types want the name Unit" in built.warnings[0].cause
    built.assert_clean()


def test_texts_and_order_do_not_keep_types_apart(generate):
    old = record(a=STRING, b=INTEGER) | {"title": "Old words"}
    new = record(b=INTEGER, a=STRING) | {"title": "New words"}
    built = generate(
        {
            "app/1.9/job.schema.json": with_definition("unit", old),
            "app/1.10/job.schema.json": with_definition("unit", new),
        }
    )
    unit = built.module("app", "v1_9").Unit
    assert unit is built.module("app", "v1_10").Unit
    assert unit.__doc__ == "Old words"  # Or adding a version would change the class.


@pytest.mark.slow
def test_recursive_types_are_shared_only_if_they_are_identical_throughout(generate):
    def schema(leaf):
        definitions = {
            "sector": record(team={"$ref": "#/$defs/team"}),
            "team": record(leads={"$ref": "#/$defs/sector"}, size=leaf),
        }
        return record(it={"$ref": "#/$defs/sector"}) | {"$defs": definitions}

    built = generate(
        {"a.json": schema(INTEGER), "b.json": schema(INTEGER), "c.json": schema(STRING)}
    )
    a, b, c = (built.module(name).Sector for name in "abc")
    assert a is b is not c
    built.assert_clean()


@pytest.mark.parametrize(
    "files",
    [
        ["duty-roster.json", "duty_roster.json"],
        ["my-app/1.0/a.schema.json", "my_app/2.0/a.schema.json"],
        ["app/1.0/a-b.schema.json", "app/1.0/a_b.schema.json"],
        ["app.json", "app/1.0/a.schema.json"],
    ],
)
def test_two_files_cannot_have_one_python_name(generate, files):
    with pytest.raises(SchemaError, match=r"would be .*, as would"):
        generate(dict.fromkeys(files, record()))


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        (["jobState", "kind"], {"JobState", "JobKind"}),
        (["jobState", "state"], {"JobJobState", "JobState"}),
        (["job", "jobless"], {"JobJob", "JobJobless"}),
    ],
)
def test_an_inline_type_does_not_repeat_its_owner(module_of, keys, names):
    properties = {key: {"enum": [key, "other"]} for key in keys}
    module = module_of({"type": "object", "properties": properties})
    assert set(module.__all__) == {"Job", *names}
