"""Entries that let the gate pass in a release still do, and cover nothing more."""

import json

import pytest

from tests.support.data import INTEGER, STRING, record, write_files

DESCRIBED = {"description": "The number to call back."}
PHONE, SHORT = STRING | DESCRIBED, {"maxLength": 3}
PHONES = {"type": "array", "items": STRING} | DESCRIBED


def union(*branches, keyword="oneOf"):
    return record(a={keyword: list(branches)})


def variants(extra):
    return record("x", x=STRING, y=STRING | extra), record("z", z=STRING | extra)


def nullable_union(extra):
    tagged = (
        record("kind", kind={"const": kind}, text=STRING | more)
        for kind, more in (("a", extra), ("b", {}))
    )
    return union({"type": "null"}, {"type": "object", "oneOf": list(tagged)})


def patterns(**members):
    return {"type": "object", "patternProperties": members}


# Release 0.1 passes with each of these lists of entries, and fails without them.
PASSING = {
    "a rename that is now a removal and an addition": (
        record("numBikes", numBikes=INTEGER),
        record("numberOfBikes", numberOfBikes=INTEGER),
        ["property-renamed numBikes"],
    ),
    "the same, by its new name": (
        record("numBikes", numBikes=INTEGER),
        record("numberOfBikes", numberOfBikes=INTEGER),
        ["property-renamed numberOfBikes"],
    ),
    "the same, with another accepted change": (
        record(fix=STRING),
        record(prefix=STRING | SHORT),
        ["property-renamed fix", "length-changed fix"],
    ),
    "a removal that is now a rename": (
        record(phone=PHONE),
        record(phones=PHONES),
        ["property-removed phone"],
    ),
    "an addition to an open object that is now a rename": (
        record(closed=False, phone=PHONE),
        record(closed=False, phones=PHONES),
        ["property-added phones"],
    ),
    "a removal that is now a move": (
        record(phone=PHONE, caller=record()),
        record(caller=record(phone=PHONE | SHORT)),
        ["property-removed phone"],
    ),
    "a move that is now a removal and an addition": (
        record("id", id=STRING, a=record(b=record())),
        record(a=record(b=record("id", id=STRING))),
        ["property-moved id"],
    ),
    "a move that now also says that the field is optional": (
        record("phone", phone=PHONE, caller=record()),
        record(caller=record(phone=PHONE)),
        ["property-moved phone"],
    ),
    "a replaced variant that is now a change within it": (
        union(*variants({}), STRING),
        union(*variants(SHORT), STRING),
        ["variant-removed a"],
    ),
    "a change of patternProperties that is now one of its members": (
        patterns(x=STRING),
        patterns(x=STRING | SHORT, y=STRING),
        ["other-properties-changed "],
    ),
    "an unexplained break in a union that may be null": (
        nullable_union({}),
        nullable_union(SHORT),
        ["schema-changed a.text"],
    ),
    "a changed union that is now changes within its variants": (
        union(*variants({})),
        union(*variants(SHORT)),
        ["rule-changed a"],
    ),
    "a change from anyOf to oneOf that is now listed with the others": (
        union(record(x=STRING), record(), keyword="anyOf"),
        union(record(x=STRING | SHORT), record()),
        ["rule-changed a"],
    ),
}
SCREEN = STRING | {"description": "Text for the dispatch screen."}
CHAIN = record(name=PHONE, label=SCREEN), record(number=PHONE, name=SCREEN)
# Release 0.2 passes with these, except for the one that names 0.1.
PASSING |= {
    "a removal that is now a chain of renames": (*CHAIN, ["property-removed label"]),
    "a rename in 0.1 that is now such a chain": (*CHAIN, ["property-renamed number"]),
    "changes to two fields that now swap their names": (
        record(a=PHONE | SHORT, b=SCREEN),
        record("a", a=SCREEN, b=PHONE | SHORT),
        ["length-changed b", "required-added a"],
    ),
    "replaced definitions of such fields": (
        record(a={"$ref": "#/$defs/x"} | DESCRIBED, b=SCREEN | {"$ref": "#/$defs/y"})
        | {"$defs": {"x": STRING, "y": SHORT}},
        record(b={"$ref": "#/$defs/x"} | DESCRIBED, a=SCREEN | {"$ref": "#/$defs/y"})
        | {"$defs": {"x": STRING, "y": SHORT}},
        ["definition-replaced a"],
    ),
    "a rename between enums that is now a removal and an addition": (
        record("speedMax", speedMax={"enum": ["x", "y"]}),
        record("maxSpeed", maxSpeed={"enum": ["v", "w"]}),
        ["property-renamed speedMax", "enum-changed speedMax"],
    ),
}
FAILING = {
    "a limit on a field in a chain of renames": (
        CHAIN[0],
        record(number=PHONE, name=SCREEN | SHORT),
        ["property-removed label"],
    ),
    "a limit on the renamed field": (
        record(fix=STRING),
        record(prefix=STRING | SHORT),
        ["property-renamed fix"],
    ),
    "another field that is added beside the rename": (
        record(fix=STRING),
        record("urgent", prefix=STRING, urgent=INTEGER),
        ["property-renamed fix"],
    ),
    "a removal that no release takes for a rename": (
        record(phone=STRING),
        record(floor=INTEGER),
        ["property-renamed phone"],
    ),
    "a removed field that returns as a required one": (
        record(phone=PHONE),
        record("phones", phones=PHONES),
        ["property-removed phone"],
    ),
    "a moved field that becomes required": (
        record(phone=PHONE, caller=record()),
        record(caller=record("phone", phone=PHONE)),
        ["property-moved phone"],
    ),
    "a limit on a rename whose removal is accepted": (
        record(phone=PHONE),
        record(number=PHONE | SHORT),
        ["property-removed phone"],
    ),
    "a removal that is accepted under the new name": (
        record(phone=PHONE),
        record(number=PHONE),
        ["property-removed number"],
    ),
    "a removal whose successor alone is accepted": (
        record(phone=PHONE),
        record(phones=PHONES),
        ["property-added phones"],
    ),
}


@pytest.fixture
def status(cli, tmp_path):
    def run(old, new, entries, *flags):
        tables = (
            f'[[tool.ucri2gen.accept]]\nrule="{rule}"\npath="{path}"\nreason="Ok"\n'
            for rule, path in (entry.split(" ") for entry in entries)
        )
        files = {"old.json": old, "new.json": new, "pyproject.toml": "".join(tables)}
        write_files(tmp_path, files)
        found = cli("diff", "old.json", "new.json", "--format=json", *flags)
        assert json.loads(found.out)["passed"] == (found.status == 0)
        return found.status

    return run


@pytest.mark.slow
@pytest.mark.parametrize("case", PASSING)
def test_an_entry_covers_its_change_in_other_terms(status, case):
    old, new, entries = PASSING[case]
    assert (status(old, new, entries), status(old, new, [])) == (0, 1)


@pytest.mark.parametrize("case", FAILING)
def test_an_entry_covers_no_other_change(status, case):
    assert status(*FAILING[case]) == 1


def test_an_accepted_removal_covers_a_plain_rename(status):
    old, new = record("phone", phone=PHONE), record("number", number=PHONE)
    assert status(old, new, ["property-removed phone"]) == 0


def test_the_gate_decides_whether_the_addition_needs_an_entry(status):
    old, new = record(phone=PHONE), record(phones=PHONES)
    entries = ["property-removed phone", "property-added phones"]
    assert status(old, new, entries[:1], "--fail-on=wire") == 1
    assert status(old, new, entries, "--fail-on=wire") == 0
