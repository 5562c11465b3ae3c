"""The changes as data for programs."""

import json

import pytest

from tests.support.data import INTEGER, STRING, record, write_files

NOTE = STRING | {"description": "What the crew should know."}
RELEASED = {"rule", "path", "new_path", "definition", "description", "backward"}
RELEASED |= {"forward", "bump", "old_position", "new_position", "accepted", "fails"}


@pytest.fixture
def changes(cli, tmp_path):
    def run(old, new):
        write_files(tmp_path, {"old.json": old, "new.json": new})
        report = json.loads(cli("diff", "old.json", "new.json", "--format=json").out)
        found = report["messages"][0]["changes"]
        assert all(each.keys() > {*RELEASED, "witnesses"} for each in found)
        return found

    return run


def test_old_and_new_values(changes):
    code = STRING | {"minLength": 3, "format": "date"}
    nullable = {"anyOf": [code, {"type": "null"}]}
    (change,) = changes(
        record("a", a=INTEGER | {"maximum": 9}), record("a", a=nullable)
    )
    assert change["old"] == {"type": ["integer"], "maximum": 9, "required": True}
    assert change["new"] == code | {"type": ["string", "null"], "required": True}
    (change,) = changes(record(), record(a={"enum": ["x"]}))
    assert change["old"] is None
    assert change["new"] == {"type": ["string"], "enum": ["x"], "required": False}


def test_two_patterns_are_both_kept(changes):
    both = STRING | {"allOf": [{"pattern": "a"}, {"pattern": "b"}]}
    new = changes(record(a=STRING), record(a=both))[0]["new"]
    assert {new["pattern"], new["allOf"][0]["pattern"]} == {"a", "b"}


def test_a_move_is_tied_to_the_field_that_it_moved_into(changes):
    notes = {"type": "array", "items": record(text=NOTE)}
    move, added = changes(record(text=NOTE), record(notes=notes))
    assert (move["new_path"], move["moved_into"]) == ("notes[].text", "notes")
    assert (move["into_list"], added["receives"]) == (True, ["text"])
    assert move["evidence"] == ["same-name", "same-description", "one-level"]


def test_changes_within_a_renamed_field_have_whole_paths(changes):
    old, new = record(loc=record(a=NOTE)), record(location=record(b=NOTE, c=INTEGER))
    (change,) = changes(old, new)
    assert change["into_list"] is False
    assert [(each["path"], each["new_path"]) for each in change["inner"]] == [
        ("loc.a", "location.b"),
        ("location.c", None),
    ]


def test_hints_variants_and_masked_rules(changes):
    def union(variant):
        return {"oneOf": [record("k", k={"const": 1}), variant]}

    tag = {"const": 2}
    old, new = record("k", k=tag, id=STRING), record("k", k=tag, ownId=STRING)
    removed, _ = changes(union(old), union(new))
    assert removed["branches"] == [
        {"number": 2, "name": None, "tag": "k", "values": [2]}
    ]
    assert removed["possibly"] == [
        {"rule": "property-renamed", "new_path": "ownId", "evidence": ["part-of-name"]}
    ]
    either = {"required": [], "anyOf": [{"required": ["a"]}, {"required": ["b"]}]}
    old = record("a", a=STRING, b=STRING)
    (rule,) = changes(old, old | either)[0]["inner"]
    assert [each["required_fields"] for each in rule["new"]["anyOf"]] == [["a"], ["b"]]
