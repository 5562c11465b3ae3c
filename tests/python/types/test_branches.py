"""The types and names that edition 3 gives to branches."""

import json
from datetime import date
from random import Random
from typing import get_type_hints

import pytest

from tests.support.annotations import fits
from tests.support.data import FIRST_SEED, INTEGER, STRING, record
from tests.support.openapi import document
from tests.support.oracle import disagreements, oracle
from tests.support.random_schemas import ObjectsWithBranches
from ucri2gen.common.options import TargetName

DATE = STRING | {"format": "date"}
COPY, MOVE = {"$ref": "#/$defs/copy"}, {"$ref": "#/$defs/move"}
DEFINITIONS = {
    "copy": record("times", closed=False, times=INTEGER, mode={"enum": ["a", "b"]}),
    "move": record("to", closed=False, to=DATE),
}
STEP = record(closed=False, state={"enum": ["new", "done"]})


@pytest.fixture
def job_of(generate):
    def module(step, edition=3):
        schema = record("step", step=step) | {"$defs": DEFINITIONS}
        built = generate({"job.json": schema}, edition=edition, docs=False)
        assert built.warnings == []
        return built.module("job")

    return module


def read(job, **step):
    message = job.Job.from_dict({"step": step})
    assert message.to_dict() == {"step": step} and fits(message, job.Job)
    return message.step


@pytest.mark.parametrize("branches", [[COPY, MOVE], [MOVE, COPY]])
def test_own_fields_and_one_of_give_classes_that_have_both(job_of, branches):
    job = job_of(STEP | {"oneOf": branches})
    names = ["CopyMode", "Job", "JobStepCopy", "JobStepMove", "JobStepState"]
    assert job.__all__ == names
    assert read(job, state="new", times=2, to=7) == job.JobStepCopy(
        state=job.JobStepState.NEW, times=2, extra={"to": 7}
    )
    assert read(job, to="2026-01-02").to == date(2026, 1, 2)


def test_edition_2_keeps_one_class(job_of):
    job = job_of(STEP | {"oneOf": [COPY, MOVE]}, edition=2)
    assert job.__all__ == ["Job", "JobStep", "JobStepState"]


def test_any_of_gives_typed_fields_and_a_class_for_what_they_do_not_fit(job_of):
    job = job_of({"allOf": [STEP, {"anyOf": [COPY, MOVE]}]})
    both = read(job, times=2, to="2026-01-02")
    assert both == job.JobStep(times=2, to=date(2026, 1, 2))
    # The first branch matches, so the second says nothing about `to`.
    assert read(job, times=2, to=7) == job.JobStepOther(extra={"times": 2, "to": 7})
    assert not job.Job.is_valid({"step": {"times": "x", "to": 7}})


def test_the_class_for_other_values_has_the_fields_that_all_branches_share(job_of):
    shared = {"unit": {"enum": ["m", "km"]}, "since": DATE}
    branches = [record("unit", k, closed=False, **shared, **{k: DATE}) for k in "ab"]
    job = job_of(STEP | {"anyOf": branches})
    other = read(job, unit="m", since="2026-01-02", a="2026-01-03", b=7)
    assert other == job.JobStepOther(
        unit=job.JobStepUnit.M,
        since=date(2026, 1, 2),
        extra={"a": "2026-01-03", "b": 7},
    )
    assert read(job, unit="m", a="2026-01-03").unit is other.unit
    assert get_type_hints(job.JobStepOther)["unit"] is job.JobStepUnit


def test_a_field_that_every_branch_constrains_needs_no_second_class(job_of):
    branches = [record(state={}, size=INTEGER), record(size=STRING, until=DATE)]
    job = job_of(STEP | {"anyOf": branches})
    hints = get_type_hints(job.JobStep)
    assert (hints["size"], hints["until"]) == (int | str | None, date | None)
    assert job.__all__ == ["Job", "JobStep", "JobStepState"]


def test_branches_of_recursive_types_end(generate):
    def maps(key):
        return {"type": "object", "additionalProperties": {"$ref": f"#/$defs/{key}"}}

    left, right = {"$ref": "#/$defs/left"}, {"$ref": "#/$defs/right"}
    both = record(closed=False, one=left, two={"anyOf": [right]})
    definitions = {
        "left": {"anyOf": [both, maps("left")]},
        "right": {"anyOf": [maps("right")]},
    }
    schema = record(step={"allOf": [left, right]}) | {"$defs": definitions}
    job = generate({"job.json": schema}, edition=3, docs=False).module("job")
    assert read(job, one={"two": {"one": {}}}, three={})
    assert not job.Job.is_valid({"step": {"one": {"two": 1}}})
    assert len(job.__all__) < 20


def test_a_closed_object_takes_a_type_from_the_outermost_branch(job_of):
    inner = {"if": {"required": ["b"]}, "then": {"properties": {"size": {}}}}
    outer = {"properties": {"size": INTEGER}} | inner
    rules = {"dependentSchemas": {"state": outer}, "unevaluatedProperties": False}
    assert get_type_hints(job_of(STEP | rules).JobStep)["size"] == int | None


@pytest.mark.parametrize(
    "rule",
    [
        {"oneOf": [{"required": ["id", "a"]}, {"required": ["id", "b"]}]},
        {"anyOf": [{"required": ["id"]}, {"oneOf": [{"required": ["id", "a"]}]}]},
        {"if": {"required": ["id"]}, "then": {}, "else": {"required": ["id", "a"]}},
    ],
)
def test_a_field_that_every_branch_requires_is_not_optional(job_of, rule):
    job = job_of(record(id=STRING, a=STRING, b=STRING) | rule)
    hints = get_type_hints(job.JobStep)
    assert (hints["id"], hints["a"]) == (str, str | None)
    with pytest.raises(ValueError, match="464"):
        read(job, a="x")


@pytest.mark.parametrize("edition", [1, 3])
def test_a_branch_that_adds_nothing_is_not_the_union_again(generate, edition):
    schema = {"type": "object", "maxProperties": 2, "oneOf": [{}, record("a", a=DATE)]}
    job = generate({"job.json": schema}, edition=edition, docs=False).module("job")
    assert job.Job.from_dict({"b": 1}).value == {"b": 1}


def tagged(**tag):
    return record("kind", kind=tag)


def holding(key):
    return record(body=record(key, **{key: STRING}))


@pytest.mark.parametrize(
    ("branches", "suffixes"),
    [
        ([record("copy", copy=STRING), record(move=STRING)], ["Copy", "Move"]),
        ([record("z", a=DATE, z=DATE), record("y", a=DATE, y=DATE)], ["Y", "Z"]),
        ([holding("a"), holding("b")], ["A", "ABody", "B", "BBody"]),
        ([tagged(const="TIME_SERIES"), tagged(const="byIP")], ["ByIP", "TimeSeries"]),
        ([tagged(const="NEW_JOB_v2"), tagged(const="x")], ["NewJobV2", "X"]),
        ([tagged(enum=[2, 1]), tagged(const=3)], ["1", "1Kind", "3"]),
    ],
)
def test_variants_are_named_by_what_tells_them_apart(job_of, branches, suffixes):
    for ordered in (branches, branches[::-1]):
        names = job_of({"oneOf": ordered}).__all__
        assert names == ["Job", *(f"JobStep{suffix}" for suffix in suffixes)]


def test_a_variant_does_not_take_the_name_of_a_field_s_type(job_of):
    branches = [record("state", closed=False, times=INTEGER), MOVE]
    names = job_of(STEP | {"oneOf": branches}).__all__
    assert names == ["Job", "JobStepMove", "JobStepState", "JobStepStateVariant"]


def test_long_names_are_shortened_and_stay_distinct(job_of):
    key = "aBc" * 26
    step = {"enum": [key, "b"]}
    for word in ("fourth", "third", "second", "first"):
        step = record(**{f"{word}LevelOfTheStructureHere": step})
    job = job_of(
        record(**{"onTheWayToTheLeft": step, "onTheWayToTheRight": step, key: DATE})
    )
    classes = [getattr(job, name) for name in job.__all__]
    enum, _ = (each for each in classes if hasattr(each, "__members__"))
    names = [*job.__all__, *job.JobStep.__annotations__, *enum.__members__]
    assert len(classes) == 12 and max(map(len, names)) <= 80
    assert "FourthLevelOfTheStructureHere_" in enum.__name__


@pytest.mark.slow
@pytest.mark.parametrize("target", [t for t in TargetName if t != "typeddict"])
def test_random_branches_are_exact_and_annotations_are_true(generate, target):
    makers = [ObjectsWithBranches(Random(FIRST_SEED + n)) for n in range(12)]
    schemas = [maker.document() for maker in makers]
    files = {f"case{n}.json": schema for n, schema in enumerate(schemas)}
    built, valid = generate(files, edition=3, target=target, docs=False), 0
    for n, (maker, schema) in enumerate(zip(makers, schemas, strict=True)):
        cls, judge = getattr(built.module(f"case{n}"), f"Case{n}"), oracle(schema)
        messages = [maker.message() for _ in range(100)]
        assert not list(disagreements(built.package, cls, judge, messages))[:1], n
        for message in filter(judge.is_valid, messages):
            assert fits(cls.from_json(json.dumps(message)), cls), (n, message)
            valid += 1
    assert valid > 50


def test_no_field_takes_the_name_of_a_components_variant(generate):
    branches = [record(k, closed=False, **{k: record(a=STRING)}) for k in ("data", "x")]
    schemas = document(Step=STEP | {"anyOf": branches})
    built = generate({"api.json": schemas}, edition=3, docs=False)
    suffixes = ["", "State", "Value", "ValueData", "ValueOther", "ValueX"]
    assert built.module("api").__all__ == [f"Step{each}" for each in suffixes]
    assert not built.warnings
