"""Renames and moves need evidence. All answers here are model-labelled.

In `labels/`, a field has a new path if exactly one new field holds the same
information, in whatever form. A field that was split or inverted is gone. The fields
within a renamed field have a label only if they did not come along under their name.
"""

import tomllib
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest

from tests.support.building import load
from tests.support.data import INTEGER, STRING, official, outside, record
from tests.support.diffing import compare
from ucri2gen.analysis.diff.candidates.fields import Unmatched
from ucri2gen.analysis.diff.candidates.locations import Location, Side
from ucri2gen.analysis.diff.candidates.walker import find_candidates
from ucri2gen.analysis.diff.renames.matches import renames
from ucri2gen.analysis.solver.solver import Solver
from ucri2gen.common.graphs import reachable
from ucri2gen.schema.model.fingerprints import subschemas_of

LABELS = Path(__file__).with_name("labels")
STANDARDS = {"gbfs": ("v2.3", "v3.0"), "vda5050": ("2.1.0", "3.0.0")}
RENAMED_FILES = {"free_bike_status": "vehicle_status"}


def relocations(changes, old="", new=""):
    for change in changes:
        if change.new_path:
            paths = (
                outer + "." * (bool(outer) and inner[0] != "[") + inner
                for outer, inner in ((old, change.path), (new, change.new_path))
            )
            yield (pair := tuple(paths))
            yield from relocations(change.inner, *pair)


def measure(standard):
    """The true renames and moves, and those that are reported."""
    labels = tomllib.loads((LABELS / f"{standard}.toml").read_text("utf-8"))
    old, new = (
        {m.address.name: m.schema for m in load(outside("real-schemas", standard, v))}
        for v in STANDARDS[standard]
    )
    reported = set()
    for name, schema in old.items():
        if successor := new.get(RENAMED_FILES.get(name, name)):
            solver = Solver()
            schemas = solver.schema(schema), solver.schema(successor)
            changes = [each.change for each in find_candidates(*schemas, solver)[0]]
            reported |= {(name, *pair) for pair in relocations(changes)}
    true = {
        (name, *pair) for name in labels for pair in labels[name].items() if pair[1]
    }
    return true, reported


@pytest.mark.slow
def test_precision_and_recall_on_two_other_standards():
    results = [measure(standard) for standard in STANDARDS]
    assert [reported - true for true, reported in results] == [set(), set()]
    assert [(len(reported), len(true)) for true, reported in results] == [
        (7, 10),
        (55, 59),
    ]


def neighbours(schemas):
    """Each two fields of one object, as if one were removed and the other added."""
    seen = set()
    for schema in reachable(schemas, subschemas_of):
        fields = schema.properties
        for names in combinations(fields, 2):
            if (key := (*names, fields[names[0]].notes.description)) not in seen:
                seen.add(key)
                old, new = (
                    replace(
                        schema, properties={n: fields[n] for n in fields if n != gone}
                    )
                    for gone in names[::-1]
                )
                location = Location(
                    "", "", "", *(Side(s, s, s.position) for s in (old, new))
                )
                yield [Unmatched(location, names[0], False)], [
                    Unmatched(location, names[1], True)
                ]


@pytest.mark.slow
def test_neighbouring_fields_are_seldom_taken_for_one():
    """These need no labels: two fields that stand side by side are different fields."""
    sources = ["cyclonedx", "samu-hub/3.3.0", "gbfs/v3.0", "vda5050/3.0.0"]
    folders = [official("v2.0.0"), *(outside("real-schemas", each) for each in sources)]
    key = Solver().key
    mistaken = [
        bool(renames(*pair, {}, key)[0])
        for folder in folders
        for pair in neighbours(message.schema for message in load(folder))
    ]
    assert (sum(mistaken), len(mistaken)) == (11, 7687)


def said(description, schema=STRING, **more):
    return schema | {"description": description, **more}


def listed(items):
    return {"type": "array", "items": items}


def reported(folder, old, new):
    """Each rename and move, and each hint with a question mark."""
    changes = compare(folder, old, new).changes
    sure = {f"{c.path} {c.new_path}" for c in changes if c.new_path}
    return sure | {f"{c.path} {h.new_path}?" for c in changes for h in c.hints}


POINT = record(x=INTEGER, y=INTEGER)
NOTE = said("What the crew should know on arrival.")
ZONE, SCREEN = said("Which zone it stays in."), said("Free text for a screen.")
RENAMES = [
    ({"maxSpeed": INTEGER}, {"maximum_speed": INTEGER}, "maxSpeed maximum_speed"),
    ({"speedMax": INTEGER}, {"maximumSpeed": INTEGER}, "speedMax maximumSpeed"),
    ({"msgLen": INTEGER}, {"messageLength": INTEGER}, "msgLen messageLength"),
    ({"zipcode": STRING}, {"zipCode": STRING}, "zipcode zipCode"),
    ({"entry": STRING}, {"entries": listed(STRING)}, "entry entries"),
    ({"note": NOTE}, {"remark": NOTE, "zone": ZONE}, "note remark"),
    ({"a": STRING | {"title": "Town"}}, {"b": STRING | {"title": "Town"}}, "a b"),
    (
        {"type": said("The type of this remark.", examples=["access"])},
        {"category": said("The category of this remark.", examples=["access"])},
        "type category",
    ),
    (
        {"code": said("The code of the town.", INTEGER)},
        {"codes": said("The code of the town.")},
        "code codes",
    ),
    # Nothing but type and position.
    ({"zoneId": ZONE}, {"remark": SCREEN}, ""),
    ({"zoneId": STRING}, {"remark": STRING}, "zoneId remark?"),
    (
        {"note": STRING | {"title": "Notes"} | ZONE},
        {"b": SCREEN | {"title": "Notes"}},
        "note b?",
    ),
    # Names that say that the fields differ.
    ({"startTime": STRING}, {"endTime": STRING}, ""),
    ({"startTime": NOTE}, {"endTime": NOTE}, ""),
    ({"minLoad": NOTE}, {"maximumLoad": NOTE}, ""),
    ({"line1": NOTE}, {"line2": NOTE}, ""),
    ({"ready": NOTE}, {"notReady": NOTE}, ""),
    ({"port": ZONE}, {"portal": SCREEN}, "port portal?"),
    ({"id": STRING}, {"parentId": STRING}, "id parentId?"),
    (
        {"euroToDollar": INTEGER},
        {"dollarToEuro": INTEGER},
        "euroToDollar dollarToEuro?",
    ),
    # Texts from one template.
    (
        {"homePhone": said("The number at home.", title="Phone", examples=["110"])},
        {"workPhone": said("The number at work.", title="Phone", examples=["110"])},
        "homePhone workPhone?",
    ),
    (
        {"origin": said("The origin of the map.", POINT)},
        {"size": said("The size of the map.", POINT)},
        "origin size?",
    ),
    ({"homeSpot": POINT}, {"workSpot": POINT, "a": STRING}, "homeSpot workSpot?"),
    (
        {"vendor": said("The name of the vendor that made it.")},
        {"name": said("The name of the product that it is.")},
        "vendor name?",
    ),
    ({"licensor": STRING}, {"licensee": STRING}, "licensor licensee?"),
    ({"a": NOTE, "b": NOTE}, {"c": NOTE, "b": NOTE}, "a c?"),
    # Another form of the value, and a split.
    ({"load": record()}, {"loads": listed(POINT)}, "load loads?"),
    ({"go": NOTE}, {"goA": NOTE, "goB": NOTE}, "go goA?, go goB?"),
    # The best pair goes first, wherever it stands.
    (
        {"info": ZONE, "infoText": NOTE},
        {"infos": NOTE, "information": ZONE},
        "info information, infoText infos",
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("old", "new", "expected"), RENAMES)
def test_a_rename_needs_evidence(tmp_path, old, new, expected):
    for step in (1, -1):
        sides = (record(**dict([*side.items()][::step])) for side in (old, new))
        assert reported(tmp_path, *sides) == set(filter(None, expected.split(", ")))


def test_what_a_shared_definition_says_is_no_evidence(tmp_path):
    person = record(**dict.fromkeys("abcdefg", STRING)) | NOTE | {"type": "object"}

    def job(name):
        return record(**{name: {"$ref": "#/$defs/p"}}) | {"$defs": {"p": person}}

    assert reported(tmp_path, job("caller"), job("patient")) == {"caller patient?"}


def test_a_term_that_was_replaced_throughout_is_no_difference(tmp_path):
    def job(term, *kept):
        fields = {name: said(f"The {name} of the {term} today.") for name in kept}
        return record(**{f"{term}Class": STRING}, **fields)

    kept = ("colour", "maker")
    old, new = job("van", *kept), job("truck", *kept)
    assert reported(tmp_path, old, new) == {"vanClass truckClass"}
    assert reported(tmp_path, job("van"), job("truck")) == {"vanClass truckClass?"}


def test_the_examples_of_the_whole_message_count(tmp_path):
    def job(name):
        remark = record(**{name: said(f"The {name} of this remark.")})
        return record(it=listed(remark)) | {"examples": [{"it": [{name: "access"}]}]}

    assert reported(tmp_path, job("type"), job("group")) == {"it[].type it[].group"}


TOWN = {"street": STRING, "town": STRING}
ID, LABEL = STRING | {"title": "Id"}, {"title": "Code", "examples": ["en"]}
MOVES = [
    (record(a=NOTE), record(b=listed(record(a=NOTE, c=STRING))), "a b[].a"),
    (record(a=NOTE), record(b=record(a=NOTE | {"maxLength": 9})), "a b.a"),
    (
        record(**TOWN),
        record(at=record(**TOWN, floor=INTEGER)),
        "street at.street, town at.town",
    ),
    (record(id=STRING), record(owner=record(id=STRING, n=STRING)), "id owner.id?"),
    (record(a=NOTE), record(b=record(a=NOTE), c=record(a=NOTE)), "a b.a?, a c.a?"),
    (record(a=ZONE), record(b=record(a=SCREEN)), ""),
    (record(a=ZONE | LABEL), record(b=record(a=SCREEN | LABEL)), "a b.a?"),
    (record(id=ID), record(owner=record(id=ID, n=STRING)), "id owner.id?"),
    (
        record(language=said("The language of the whole feed.")),
        record(credit=listed(record(language=said("The language of this one text.")))),
        "language credit[].language?",
    ),
    (
        {"oneOf": [record(k={"const": 1}, a=NOTE), record(k={"const": 2}, b=record())]},
        {"oneOf": [record(k={"const": 1}), record(k={"const": 2}, b=record(a=NOTE))]},
        "",
    ),
]


@pytest.mark.parametrize(("old", "new", "expected"), MOVES)
def test_a_move_needs_evidence(tmp_path, old, new, expected):
    assert reported(tmp_path, old, new) == set(filter(None, expected.split(", ")))


@pytest.mark.parametrize("path", ["parts", "all.kids"])
def test_a_field_that_holds_its_own_message(tmp_path, path):
    kids = said("The jobs that make up this one.", listed({"$ref": "#"}))
    new = record(parts=kids) if path == "parts" else record(all=record(kids=kids))
    change = compare(tmp_path, record(kids=kids), new).changes[0]
    assert (change.path, change.new_path, change.inner) == ("kids", path, ())
