"""What a service sends is delivered, or held."""

import pytest

from tests.support.stand_in import KIEL, LUEBECK
from ucri2gen.common.options import TargetName


def ids_at(world, oid=KIEL):
    return [envelope["messageId"] for envelope in world.broker.queue(oid)]


def test_a_message_is_pending_sent_and_then_delivered(world):
    service, statuses = world.service(), []
    model = world.package.module(
        "transport_layer_messages", "v1_0"
    ).MessageDeliveryStatus
    service.on(model)(lambda status, _: statuses.append(status.ref_message_id))
    id_ = service.send(world.incident(), to=KIEL, tags=["urgent"])
    states = [service.status(id_)]
    for action in (
        service.step,
        lambda: list(world.kiel.receive(wait=0)),
        service.step,
    ):
        action()
        states.append(service.status(str(id_)))
    assert states == ["pending", "sent", "sent", "delivered"] and statuses == [id_]
    with pytest.raises(KeyError):
        service.status(world.arrives())


def test_an_invalid_message_is_refused_at_once(world):
    service, incident = world.service(), world.incident()
    with pytest.raises(world.package.package.ValidationError):
        service.send(incident, to="Kiel")
    incident.patient = None
    with pytest.raises(world.package.package.ValidationError):
        service.send(incident, to=KIEL)


@pytest.mark.parametrize(
    "failure", [{}, {"after": True}, {"status": 503}, {"status": 500}]
)
def test_a_failed_send_is_repeated_under_its_id(world, clock, failure):
    service = world.service()
    id_ = service.send(world.incident(), to=KIEL)
    world.broker.fail("send", **failure)
    service.step()
    (held,) = service.held()
    assert (held.message_id, held.is_incoming, held.will_retry) == (id_, False, True)
    clock.ahead += 2
    service.step()
    assert (set(ids_at(world)), service.held()) == ({str(id_)}, [])


def test_a_later_message_does_not_overtake_one_that_met_an_outage(world):
    service = world.service()
    world.broker.is_down = True
    first = service.send(world.incident(), to=KIEL)
    service.step()
    world.broker.is_down = False
    second = service.send(world.incident(), to=KIEL)
    service.step()
    assert ids_at(world) == [str(first), str(second)]


def test_it_is_repeated_after_a_timeout_or_silence_until_its_deadline(world, clock):
    service = world.service()
    id_ = service.send(world.incident(), to=KIEL, deadline=300)
    service.step()
    world.broker.time_out()
    service.step()
    clock.ahead += 100
    service.step()
    assert ids_at(world) == [str(id_)] * 3
    clock.ahead += 201
    service.step()
    (held,) = service.held()
    assert "deadline has passed" in held.reason and not held.will_retry
    assert len(ids_at(world)) == 3
    service.retry(held)
    service.step()
    assert (len(ids_at(world)), service.status(id_)) == (4, "sent")
    clock.ahead += 301
    service.step()
    list(world.kiel.receive(wait=0))
    service.step()
    assert (service.status(id_), service.held()) == ("delivered", [])


def test_an_unknown_partner_is_retried_only_while_the_broker_starts(world, clock):
    service = world.service()
    world.broker.is_starting = True
    known, unknown = (service.send(world.incident(), to=to) for to in (KIEL, "2.999.9"))
    service.step()
    assert [held.will_retry for held in service.held()] == [True, True]
    world.broker.is_starting = False
    clock.ahead += 2
    service.step()
    (held,) = service.held()
    assert (held.message_id, held.will_retry, service.status(known)) == (
        unknown,
        False,
        "sent",
    )
    service.discard(held)
    assert (service.held(), service.status(unknown)) == ([], "discarded")


def test_what_the_partner_cannot_take_is_held(world, clock):
    service = world.service()
    service.send(world.incident(), to=KIEL)
    service.step()  # Kiel's entry is now cached.
    world.broker.client(KIEL, apps=["patient_transfer@0.1"])
    world.broker.client("2.999.3", apps=["patient_transport"])
    incident = world.incident()
    incident.patient.address.additional_information = "SECRET"
    service.send(incident, to=KIEL)
    service.send(incident, to="2.999.3")
    for clock.ahead in (0, 2):
        service.step()
    first, second = service.held()
    assert "does not convert" in first.reason and "SECRET" not in first.reason
    assert "supports no version" in second.reason


def test_a_status_counts_only_from_a_broker(world):
    service = world.service()
    id_ = service.send(world.incident(), to=KIEL)
    service.step()
    list(world.kiel.receive(wait=0))
    (status,) = world.broker.queue(LUEBECK)
    status |= world.kiel._operations.signer.signed(status | {"source": KIEL})
    service.step()
    assert service.status(id_) == "sent"
    assert "must come from a broker" in service.held()[0].reason


@pytest.mark.parametrize("target", list(map(str, TargetName)))
def test_each_target_without_a_plan(with_transport, incident_data, tmp_path, target):
    built = with_transport(target)
    broker = built.module("transport", "testing").Broker()
    kiel = broker.client(KIEL, apps=["patient_transport@0.1"])
    old, new = (built.module("patient_transport", v).Incident for v in ("v0_1", "v1_0"))
    is_dict = target == TargetName.TYPEDDICT
    message = incident_data if is_dict else old.from_dict(incident_data)
    with built.module("transport").Service(
        broker.client(LUEBECK), store=tmp_path / "s"
    ) as service:
        service.on(new)(lambda incident, _: (incident, new) if is_dict else incident)
        kiel.send(message, old, to=LUEBECK)
        service.step()
        assert [d.message for d in kiel.receive(wait=0)] == [message]
        service.step()
        assert service.held() == []


def test_a_deadline_may_be_infinite(world):
    service = world.service(deadline=float("inf"))
    id_ = service.send(world.incident(), to=KIEL)
    service.step()
    assert (service.status(id_), ids_at(world)) == ("sent", [str(id_)])


def test_an_outage_keeps_the_order_and_costs_few_attempts(world, monkeypatch):
    held = world.package.module("_runtime", "transport", "service", "held")
    later = held.time() + 300  # So that no pause ends during the test.
    monkeypatch.setattr(held, "time", lambda: later)
    service, ids = world.service(), []
    world.broker.fail("send", times=40, status=503)
    for _ in range(10):
        ids.append(str(service.send(world.incident(), to=KIEL)))
        service.step()
    assert world.broker._failures["send"], "each send repeated all earlier ones"
    world.broker._failures.clear()
    service.retry(service.held()[-1])  # The newest has the shortest pause.
    service.step()
    assert ids_at(world) == ids


def test_a_discarded_message_that_arrives_all_the_same_is_delivered(world):
    service = world.service()
    id_ = service.send(world.incident(), to=KIEL)
    world.broker.fail("send", after=True)
    service.step()
    service.discard(*service.held())
    assert len(list(world.kiel.receive(wait=0))) == 1
    service.step()
    assert service.status(id_) == "delivered"


def test_a_retry_reads_the_entry_of_the_partner_again(world):
    service = world.service()
    world.broker.client(KIEL, apps=["patient_transport"])
    id_ = service.send(world.incident(), to=KIEL)
    service.step()
    world.broker.client(KIEL)
    service.retry(*service.held())
    service.step()
    assert service.status(id_) == "sent"


def test_a_broker_may_finish_starting_just_after_its_refusal(world, monkeypatch):
    def start_and_perform(request, perform=world.luebeck._perform):
        world.broker.is_starting &= request.path != "/info"
        return perform(request)

    service, world.broker.is_starting = world.service(), True
    monkeypatch.setattr(world.luebeck, "_perform", start_and_perform)
    service.send(world.incident(), to=KIEL)
    service.step()
    assert [held.will_retry for held in service.held()] == [True]
