"""Writing messages and payloads with the starter set's bindings."""

import json
from datetime import UTC, datetime, timedelta, timezone
from uuid import UUID

import pytest

KEY = UUID(int=1)
NOW = datetime(2026, 3, 9, 7, 42, tzinfo=UTC)


@pytest.fixture
def ucri2(starter):
    return starter.package


@pytest.fixture
def v1(starter):
    return starter.module("patient_transfer", "v1_0")


@pytest.fixture
def answer(v1):
    status = v1.AcknowledgementStatus.ACCEPTED
    return v1.Acknowledgement(
        shared_incident_id=KEY, acknowledged_by_dispatcher_at=NOW, status=status
    )


@pytest.fixture(params=["to_dict", "to_json"])
def refusal(request, ucri2):
    """The faults for which a value is not written."""

    def issues(instance):
        with pytest.raises(ucri2.ValidationError) as caught:
            getattr(instance, request.param)()
        return [str(issue) for issue in caught.value.issues]

    return issues


def test_absent_fields_are_left_out(answer):
    assert answer.to_json() == (
        '{"sharedIncidentId":"00000000-0000-0000-0000-000000000001",'
        '"acknowledgedByDispatcherAt":"2026-03-09T07:42:00Z","status":"accepted"}'
    )
    assert {type(value) for value in answer.to_dict().values()} == {str}


def test_a_naive_datetime_is_refused(answer, refusal):
    answer.acknowledged_by_dispatcher_at = NOW.replace(tzinfo=None)
    (issue,) = refusal(answer)
    assert issue.startswith("/acknowledgedByDispatcherAt: a naive datetime")


def test_an_offset_with_seconds_is_written_in_utc(answer):
    berlin_in_1890 = timezone(timedelta(minutes=53, seconds=28))
    answer.acknowledged_by_dispatcher_at = NOW.astimezone(berlin_in_1890)
    assert "2026-03-09T07:42:00Z" in answer.to_json()


def test_an_invalid_object_is_never_written(v1, refusal):
    patient = v1.Patient(
        name=None,
        age=float("nan"),
        date_of_birth=NOW,
        gender="female",
        address=v1.Address(street=5, country="Germany"),
        initial_assessment=v1.InitialAssessment(),
    )
    places = [issue.partition(":")[0] for issue in refusal(patient)]
    assert places == [
        *("(message)", "/address/street", "/address/country", "/gender"),
        *("/dateOfBirth", "/age", "/initialAssessment"),
    ]


def test_a_lenient_spelling_is_never_written(v1):
    patient = v1.Patient(name="19801230", date_of_birth="19801230")
    assert patient.to_json() == '{"name":"19801230","dateOfBirth":"1980-12-30"}'


def test_an_object_of_another_class_loses_no_field(v1, refusal):
    patient = v1.IncidentPatient(name="x", phone="1", age=3)
    incident = v1.Incident(
        shared_incident_id=KEY,
        sent_by_dispatcher_at=NOW,
        patient=patient,
        informers=[patient],
    )
    assert refusal(incident)[0].startswith("/informers/0/age: unknown field")


def test_the_phone_is_required_here_and_nowhere_else(starter, v1, refusal):
    transport = starter.module("patient_transport", "v1_0")
    assert v1.Patient is transport.Patient
    assert issubclass(v1.IncidentPatient, transport.Patient)
    with pytest.raises(TypeError, match="phone"):
        v1.IncidentPatient(name="x")
    received = transport.Patient.from_dict({"name": "x"})
    incident = v1.Incident(
        shared_incident_id=KEY, sent_by_dispatcher_at=NOW, patient=received
    )
    assert refusal(incident) == ["/patient: the required field 'phone' is missing"]
    received.phone = "112"
    assert incident.to_dict()["patient"] == {"name": "x", "phone": "112"}


def test_versions_live_side_by_side_and_share_only_what_is_identical(starter, v1):
    v0 = starter.module("patient_transfer", "v0_1")
    assert v0.InitialAssessment is v1.InitialAssessment
    assert v0.Acknowledgement is not v1.Acknowledgement
    assert v0.Person(name="x", additional_info="y").to_dict()["additionalInfo"] == "y"
    assert not v1.Person.is_valid({"name": "x", "additionalInfo": "y"})


def test_an_open_object_keeps_undeclared_members(starter, refusal):
    cls = starter.module("transport_layer_messages", "v1_0").MessageDeliveryStatusCause
    data = {"code": 1, "reason": "", "trace": [{"hop": None}], "extra": 2}
    cause = cls.from_dict(data)
    assert cause.extra == {"trace": [{"hop": None}], "extra": 2}
    assert json.loads(cause.to_json()) == data
    cause.extra = {"code": 2}
    assert "cannot be in `extra`" in refusal(cause)[0]
    cause.extra = {"loop": cause}
    assert "nested more than" in refusal(cause)[0]
    cause.extra = {"set": {1}}
    assert refusal(cause) == ["/set: must be a JSON value, not a Python set"]


def test_text_can_always_be_sent_as_utf_8(v1):
    address = v1.Address.from_json('{"street": "Stra\\u00dfe \\ud800"}')
    assert address.to_json() == '{"street":"Straße \\ud800"}'


def test_a_payload_round_trips(ucri2, answer):
    payload = answer.to_payload()
    assert payload == {
        "appId": "patient_transfer",
        "appVersion": "1.0",
        "schemaId": "acknowledgement",
        "contentType": "application/json",
        "data": answer.to_json(),
    }
    assert ucri2.from_payload(payload) == answer
    assert ucri2.from_payload(json.dumps(payload)) == answer


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        ({"appId": "SECRET"}, 461, "unknown app; known: patient_transfer, "),
        ({"appVersion": "1"}, 462, "unknown version; known: 0.1, 1.0"),
        ({"schemaId": "../SECRET"}, 463, "unknown message"),
        ({"data": "{}"}, 464, "'status' is missing"),
        ({"data": "SECRET"}, 465, "is not JSON"),
        ({"contentType": "application/jose", "data": "a.b.c"}, 465, "is encrypted"),
        ({"contentType": "text/xml"}, 460, "must be application/json"),
        ({"data": {}}, 460, "/data: must be a string"),
        ({"appVersion": 1.0}, 460, "/appVersion: must be a string"),
    ],
)
def test_a_bad_payload_gets_the_standards_code(ucri2, answer, change, code, words):
    with pytest.raises(ucri2.ValidationError) as caught:
        ucri2.from_payload(answer.to_payload() | change)
    assert caught.value.code == code
    assert words in str(caught.value)
    assert "SECRET" not in str(caught.value)
