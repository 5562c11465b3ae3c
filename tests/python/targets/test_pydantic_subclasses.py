"""The generated models within users' own."""

from unittest.mock import ANY

import pydantic
import pytest

from tests.support.building import build
from tests.support.data import record, write_files
from ucri2gen.common.options import TargetName

UNIT = {
    "type": "object",
    "properties": {"callSign": {"type": "string"}, "km": {"type": "number"}},
    "additionalProperties": False,
}
JOB = {
    "type": "object",
    "properties": {
        "unit": {"$ref": "#/$defs/unit"},
        "spares": {"type": "array", "items": {"$ref": "#/$defs/unit"}},
        "noteText": {"type": ["string", "null"]},
        "code": {"type": ["number", "string"]},
    },
    "$defs": {"unit": UNIT},
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pydantic")
    files = {"fleet/1.0/job.schema.json": JOB, "names.json": {"type": "array"}}
    return build(write_files(folder / "in", files), folder, target=TargetName.PYDANTIC)


@pytest.fixture(scope="module")
def fleet(built):
    return built.module("fleet", "v1_0")


def test_a_validated_assignment_takes_effect(fleet):
    class Strict(fleet.Unit, validate_assignment=True):
        pass

    unit = Strict(call_sign="old")
    unit.call_sign = "new"
    with pytest.raises(pydantic.ValidationError):
        unit.call_sign = 5
    assert unit.to_json() == '{"callSign":"new"}'


def test_a_field_for_any_message_dumps_all_of_it(built, fleet):
    class Inbox(pydantic.BaseModel):
        latest: built.package.Message

    inbox = Inbox(latest=fleet.Job(unit=fleet.Unit(call_sign="a")))
    whole = {"latest": {"unit": {"callSign": "a"}}}
    assert inbox.model_dump() == whole
    assert inbox.model_dump(mode="json", exclude_none=True) == whole
    assert list(Inbox.model_json_schema()["properties"]) == ["latest"]
    with pytest.raises(pydantic.ValidationError, match="instance of Message"):
        Inbox.model_validate(whole)


def test_a_model_holds_the_very_models_that_it_is_given(fleet):
    class Noted(fleet.Unit):
        note: str = pydantic.Field("", alias="myNote")

    class Planned(fleet.Job):
        unit: Noted | None = None

    unit = Noted(call_sign="a", myNote="mine")
    assert Noted.model_validate({"callSign": "a", "myNote": "mine"}) == unit
    for job in (
        fleet.Job(unit=unit, spares=[unit]),
        fleet.Job.model_validate({"unit": unit, "spares": [unit]}),
        Planned(unit=unit, spares=[unit]),
    ):
        assert job.unit is unit and job.spares[0] is unit
        assert job.to_dict()["unit"] == {"callSign": "a"}


def test_a_subclass_changes_no_value(built, fleet):
    class OwnUnit(fleet.Unit):
        pass

    class OwnJob(fleet.Job):
        pass

    class OwnNames(built.module("names").Names):
        pass

    for cls, text in (
        (OwnUnit, '{"km":9007199254740993}'),
        (OwnJob, '{"note_text":"extra"}'),
        (OwnNames, "[1]"),
    ):
        assert cls.from_json(text).to_json() == text
        assert cls.from_json(text).model_dump_json() == text
    assert OwnNames(value=[1]).to_json() == "[1]"


def test_extra_members_never_take_a_fields_place(fleet):
    message = {"noteText": "field", "note_text": "other", "extra": {"a": 1}}
    job = fleet.Job.from_dict(message)
    assert fleet.Job(**dict(job)).to_dict() == message
    job.extra = {"b": 2}
    assert job.to_dict() == {"noteText": "field", "b": 2}
    assert job.model_copy(update={"extra": {}}).to_dict() == {"noteText": "field"}
    with pytest.raises(TypeError, match="noteText"):
        fleet.Job(note_text="a", extra={"noteText": "b"})


def test_a_closed_model_drops_nothing_in_silence(fleet):
    unit = fleet.Unit()
    with pytest.raises(ValueError, match="no field 'callSign'"):
        unit.model_copy(update={"callSign": "a"})
    with pytest.raises(TypeError):
        unit.extra["a"] = 1
    with pytest.raises(AttributeError):
        unit.extra = {"a": 1}
    assert unit == ANY


@pytest.mark.filterwarnings("error")
def test_errors_and_warnings_are_fit_for_a_log(fleet):
    assert fleet.Job(code=12345).model_dump() == {"code": 12345}
    with pytest.raises(pydantic.ValidationError) as caught:
        fleet.Job(unit={"a\nforged": 1, "9" * 5000: 1})
    assert "\nforged" not in str(caught.value) and len(str(caught.value)) < 1000


def test_a_subclass_validator_can_replace_a_model(fleet):
    class Anonymous(fleet.Job):
        @pydantic.field_validator("unit")
        @classmethod
        def without_name(cls, unit):
            return fleet.Unit(km=unit.km)

    job = Anonymous(unit=fleet.Unit(call_sign="a", km=7))
    assert job.to_json() == '{"unit":{"km":7}}'


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "value"),
    [("code", ["1980-12-30"]), ("unit", {"km": "secret"}), ("spares", ["secret"])],
)
def test_no_dump_warns_with_a_value_of_the_wrong_type(fleet, name, value):
    class Mine(fleet.Job):
        pass

    class Outer(pydantic.BaseModel):
        job: fleet.Job | fleet.Unit

    for job in (fleet.Job(), Mine()):
        outer = Outer(job=job)
        setattr(job, name, value)
        assert job.model_dump(warnings="error") == {name: value}
        assert job.model_dump(mode="json", include={name}) == {name: value}
        assert outer.model_dump() == {"job": {name: value}}


def test_a_subclass_adds_no_field_to_the_dump_of_the_model_around_it(fleet):
    class Mine(fleet.Unit):
        password: str = "secret"

    job = fleet.Job(unit=Mine(km=1), spares=[Mine(km=2)])
    assert job.model_dump() == {"unit": {"km": 1}, "spares": [{"km": 2}]}
    assert job.model_dump(serialize_as_any=True)["unit"]["password"] == "secret"


def test_models_that_refer_to_each_other_can_be_subclassed(generate):
    unit, crew = ({"$ref": f"#/$defs/{name}"} for name in ("Unit", "Crew"))
    definitions = {"Unit": record(ownCrew=crew), "Crew": record(ownUnit=unit)}
    schema = record(unit=unit) | {"$defs": definitions}
    job = generate({"job.json": schema}, target=TargetName.PYDANTIC).module("job")
    for base, key in ((job.Unit, "ownCrew"), (job.Crew, "ownUnit"), (job.Job, "unit")):

        class Own(base):
            note: str = ""

        assert Own.model_validate({key: {}}).model_dump() == {key: {}, "note": ""}
