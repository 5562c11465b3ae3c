"""Reading messages with the starter set's bindings."""

import json
import pickle
from collections import OrderedDict, defaultdict
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone
from uuid import UUID

import pytest

from tests.support.building import python
from tests.support.data import STARTER, read


@pytest.fixture
def ucri2(starter):
    return starter.package


@pytest.fixture
def v1(starter):
    return starter.module("patient_transport", "v1_0")


@pytest.fixture
def example():
    return read(STARTER / "patient_transport/1.0/incident.schema.json")["examples"][0]


def faults(cls, data, **options):
    return [
        (issue.pointer, issue.keyword) for issue in cls.iter_errors(data, **options)
    ]


@pytest.mark.parametrize("encoding", [None, "utf-8", "utf-8-sig", "utf-16"])
def test_fields_have_real_types(v1, example, encoding):
    text = json.dumps(example, ensure_ascii=False)
    incident = v1.Incident.from_json(text.encode(encoding) if encoding else text)
    assert incident.shared_incident_id == UUID("7d0c5a52-3b1e-4f6a-9c27-e84b1d90a3f5")
    assert incident.pickup_time == datetime(2026, 3, 9, 9, 15, tzinfo=UTC)
    assert incident.patient.date_of_birth == date(1947, 8, 21)
    assert incident.patient.gender is v1.PatientGender.FEMALE
    assert incident.patient.surname == "Jördis"
    assert incident.start_timestamp is None


def test_classes_have_slots_and_take_keywords_only(v1):
    assert not hasattr(v1.Address(street="x"), "__dict__")
    with pytest.raises(TypeError):
        v1.Address("x")


def test_an_object_shares_nothing_with_its_input(v1, example):
    incident = v1.Incident.from_dict(example)
    example["classifications"].append("later")
    assert incident.classifications == ["KT-S"]


def test_every_fault_is_reported_with_its_place(ucri2, v1, example):
    del example["pickupTime"]
    example["informers"][0]["name"] = None
    example["pickupLocation"] = {"floor": "1"}
    example["patient"]["address"] = {
        "street": "x",
        "postalcode": "1",
        "country": "DE\n",
    }
    with pytest.raises(ValueError, match="5 issues") as caught:
        v1.Incident.from_dict(example)
    assert isinstance(caught.value, ucri2.ValidationError)
    assert caught.value.code == 464
    assert [str(issue) for issue in caught.value.issues] == [
        "(message): the required field 'pickupTime' is missing",
        "/informers/0/name: must be a string, not null",
        "/pickupLocation: needs coordinate or address (at least one)",
        (
            "/patient/address/postalcode: unknown field 'postalcode'; "
            "did you mean 'postalCode'?"
        ),
        "/patient/address/country: must match ^[A-Z]{2}$",
    ]
    fields = [issue.field for issue in caught.value.issues]
    assert fields == ["pickupTime", None, None, "postalcode", None]
    assert pickle.loads(pickle.dumps(caught.value)).issues == caught.value.issues


@pytest.mark.parametrize(
    "text",
    [
        '{"name": "x", "gender": "SECRET", "dateOfBirth": "SECRET", "age": "SECRET"}',
        '{"name": ["SECRET"], "other": "SECRET", "age": -73737}',
        '{"name": "SECRET',
        b'{"name": "SECRET\xff"}',
    ],
)
def test_an_error_never_holds_a_value(ucri2, v1, text):
    with pytest.raises(ucri2.ValidationError) as caught:
        v1.Patient.from_json(text)
    said = str(caught.value) + repr(caught.value)
    assert "SECRET" not in said and "73737" not in said
    assert caught.value.__context__ is None


def test_a_senders_key_cannot_forge_a_log_line(ucri2, v1):
    with pytest.raises(ucri2.ValidationError) as caught:
        v1.Address.from_dict({"street": "x", "a\nERROR \x1b[2J" + "y" * 9999: 1})
    assert str(caught.value).isprintable()
    assert len(str(caught.value)) < 400


def test_numbers_are_jsons_and_not_pythons(starter, v1):
    cause = starter.module(
        "transport_layer_messages", "v1_0"
    ).MessageDeliveryStatusCause
    code = cause.from_json('{"code": 7.0, "reason": ""}').code
    assert (code, type(code)) == (7, int)
    for wrong in (True, 7.5, "7", float("nan"), float("inf")):
        assert faults(cause, {"code": wrong, "reason": ""}) == [("/code", "type")]
    for wrong in (True, float("nan"), float("inf")):
        assert faults(v1.Patient, {"name": "x", "age": wrong}) == [("/age", "type")]
    open_part = {"code": 1, "reason": "", "more": [float("nan")]}
    assert faults(cause, open_part) == [("/more/0", "type")]


@pytest.mark.parametrize(
    "text", ["", "{", '{"age": NaN}', '{"age": -Infinity}', "{} {}"]
)
def test_what_is_not_json_has_code_465(ucri2, v1, text):
    with pytest.raises(ucri2.ValidationError, match="is not JSON") as caught:
        v1.Patient.from_json(text)
    assert caught.value.code == 465


def test_any_dict_will_do_and_is_left_unchanged(v1):
    assert v1.Address.from_dict(OrderedDict(street="x")).street == "x"
    empty = defaultdict(str)
    assert not v1.Address.is_valid(empty)
    assert empty == {}


@pytest.mark.parametrize(
    ("text", "lenient", "strict"),
    [
        ("1980-12-30", True, True),
        ("19801230", True, False),
        ("19801330", False, False),
        ("1980-1230", False, False),
        ("1980-W52-2", False, False),
        ("30.12.1980", False, False),
    ],
)
def test_the_three_format_modes(v1, text, lenient, strict):
    data = {"name": "x", "dateOfBirth": text}
    assert v1.Patient.is_valid(data) is lenient
    assert v1.Patient.is_valid(data, formats="strict") is strict
    assert v1.Patient.is_valid(data, formats="ignore")
    assert faults(v1.Patient, data, formats="ignore") == []


@pytest.mark.parametrize(
    ("read_as", "written_as"),
    [
        ("2024-01-01T10:05:08", "2024-01-01T10:05:08Z"),
        ("2024-01-01T10:05:08.5", "2024-01-01T10:05:08.500000Z"),
        ("2024-01-01t10:05:08-00:00", "2024-01-01T10:05:08Z"),
        ("2024-02-29T10:05:08.1234569-03:30", "2024-02-29T10:05:08.123456-03:30"),
        ("2016-12-31T23:59:60Z", "2016-12-31T23:59:59.999999Z"),
        ("20240101T100508", None),
        ("20240101T10:05:08Z", None),
        ("2024-01-01 10:05:08", None),
        ("2024-01-01T10:05", None),
        ("2024-01-01", None),
        ("0000-01-01T00:00:00Z", None),
    ],
)
def test_date_times_are_written_as_rfc_3339(v1, read_as, written_as):
    data = {"timestamp": read_as, "message": ""}
    assert v1.Notification.is_valid(data) is bool(written_as)
    if written_as:
        assert v1.Notification.from_dict(data).to_dict()["timestamp"] == written_as


def test_an_offset_is_kept(v1):
    data = {"timestamp": "2024-06-01T10:00:00+02:00", "message": ""}
    assert v1.Notification.from_dict(data).timestamp.tzinfo == timezone(
        timedelta(hours=2)
    )


def test_a_wrong_mode_is_the_callers_error(ucri2, v1):
    for call, mode in ((v1.Address.from_dict, "ignore"), (v1.Address.is_valid, "lax")):
        with pytest.raises(ValueError, match="formats must be") as caught:
            call({"street": "x"}, formats=mode)
        assert not isinstance(caught.value, ucri2.ValidationError)


def test_a_subclass_reads_into_itself(v1):
    @dataclass(kw_only=True)
    class Geocoded(v1.Address):
        precision: int = 0

    assert Geocoded.from_dict({"street": "x"}) == Geocoded(street="x")


def test_the_package_needs_only_the_standard_library_and_loads_on_demand(starter):
    script = f"""
import sys, {starter.name} as package
loaded = lambda: sorted({{m.split('.')[1] for m in sys.modules if 'v1_0' in m}})
print(loaded())
package.lookup('patient_transfer', '1.0', 'incident')
print(loaded())
"""
    run = python("-S", "-c", script, cwd=starter.out)
    assert run.stdout.splitlines() == ["[]", "['patient_transfer']"], run.stderr


def test_any_module_can_be_the_first_that_is_imported(starter):
    script = f"""
import importlib, pathlib, sys
for path in sorted(pathlib.Path('{starter.name}').rglob('*_checks.py')):
    importlib.import_module('.'.join(path.with_suffix('').parts))
    for name in [name for name in sys.modules if name.startswith('{starter.name}')]:
        del sys.modules[name]
    print(path)
"""
    run = python("-S", "-c", script, cwd=starter.out)
    assert (run.returncode, run.stderr) == (0, "")
    assert "_incident_patient_" in run.stdout
