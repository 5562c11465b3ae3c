"""What edition 2 changes, and what it leaves alone."""

from datetime import date
from typing import Any, get_args, get_type_hints

import pytest

from tests.support.data import (
    INTEGER,
    STRING,
    official,
    record,
    snapshot_of,
    write_files,
)
from tests.support.oracle import disagreements, edits, oracle
from ucri2gen.common.options import TargetName

PERSON = {"$ref": "#/$defs/Common/properties/Person"}
INTO_PROPERTIES = record(caller=PERSON, patient=PERSON) | {
    "$defs": {"Common": {"properties": {"Person": record("name", name=STRING)}}}
}
BETWEEN_DEFINITIONS = record(
    unit={
        "if": {"required": ["link"]},
        "then": {"$ref": "#/$defs/Link"},
        "else": {"$ref": "#/$defs/Unit"},
    }
) | {"$defs": {"Link": record("link", link=STRING), "Unit": record(seats=INTEGER)}}


def when(kind, **fields):
    test = {"properties": {"kind": {"const": kind}}}
    return {"if": test, "then": {"properties": fields, "required": list(fields)}}


BY_TAG = record(
    "zone",
    zone=record("kind", closed=False, kind={"enum": ["limit", "ban", "free"]})
    | {
        "allOf": [
            when("limit", speed=INTEGER),
            when("ban", until=STRING | {"format": "date"}),
        ]
    },
)
CASES = {
    "into": (INTO_PROPERTIES, [{"caller": {"name": "a"}, "patient": {"name": "b"}}]),
    "between": (BETWEEN_DEFINITIONS, [{"unit": {"link": "a"}}, {"unit": {"seats": 2}}]),
    "tagged": (
        BY_TAG,
        [
            {"zone": {"kind": "limit", "speed": 2}},
            {"zone": {"kind": "ban", "until": "2026-01-01"}},
            {"zone": {"kind": "free", "speed": "any"}},
        ],
    ),
}


def test_a_reference_into_properties_is_one_class_named_by_its_key(generate):
    job = generate({"job.json": INTO_PROPERTIES}, edition=2).module("job")
    assert job.__all__ == ["Job", "Person"]
    hints = get_type_hints(job.Job)
    assert hints["caller"] == hints["patient"] == job.Person | None


def test_a_condition_between_definitions_is_a_union(generate):
    job = generate({"job.json": BETWEEN_DEFINITIONS}, edition=2).module("job")
    assert get_type_hints(job.Job)["unit"] == job.Link | job.Unit | None


def test_conditions_on_a_required_tag_are_a_union(generate):
    job = generate({"job.json": BY_TAG}, edition=2).module("job")
    variants = get_args(get_type_hints(job.Job)["zone"])
    assert variants == (job.JobZoneLimit, job.JobZoneBan, job.JobZoneFree)
    assert job.Job.from_dict(CASES["tagged"][1][1]).zone.until == date(2026, 1, 1)


def test_edition_1_is_the_default_and_keeps_its_types(generate):
    built = generate({f"{name}.json": schema for name, (schema, _) in CASES.items()})
    assert built.module("into").__all__ == ["Into", "IntoCaller", "IntoPatient"]
    zone = get_type_hints(built.module("tagged").TaggedZone)
    assert Any in get_args(zone["speed"]) or zone["speed"] is Any
    (hint,) = built.warnings
    assert "--edition 2" in hint.cause and "\n" not in str(hint)


@pytest.mark.slow
@pytest.mark.parametrize("target", [t for t in TargetName if t != "typeddict"])
def test_edition_2_is_exact(generate, target):
    files = {f"{name}.json": schema for name, (schema, _) in CASES.items()}
    built = generate(files, edition=2, target=target)
    for name, (schema, valid) in CASES.items():
        cls, judge = getattr(built.module(name), name.title()), oracle(schema)
        assert all(map(judge.is_valid, valid))
        messages = [*valid, *(edit for each in valid for edit in edits(each))]
        assert list(disagreements(built.package, cls, judge, messages))[:1] == []
    assert built.warnings == []
    built.assert_clean()


def test_the_edition_can_be_configured(cli, tmp_path):
    settings = '[tool.ucri2gen]\nsource = ["job.json"]\nedition = 2\n'
    write_files(tmp_path, {"job.json": INTO_PROPERTIES, "pyproject.toml": settings})
    assert "edition" not in cli("generate").err
    assert "class Person(" in (tmp_path / "generated/ucri2/job.py").read_text("utf-8")
    assert [cli("check", *more).status for more in ([], ["--edition=1"])] == [0, 1]
    assert [cli("generate", f"--edition={n}").status for n in (3, 4)] == [0, 2]


@pytest.mark.slow
def test_the_standard_gives_the_same_output_in_both_editions(cli, tmp_path):
    for edition in "12":
        run = cli(
            "generate", official("v2.0.0"), f"--edition={edition}", f"--out={edition}"
        )
        assert run.status == 0 and "edition" not in run.err
    assert snapshot_of(tmp_path / "1") == snapshot_of(tmp_path / "2")
