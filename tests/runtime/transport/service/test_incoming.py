"""What arrives at a service is handled once, or held."""

import sqlite3
import stat
import sys

import pytest

from tests.support.stand_in import KIEL, LUEBECK

THIRD = "2.999.3"


def reasons(service):
    return [(held.reason, held.will_retry) for held in service.held()]


def test_messages_are_handled_in_order_and_repeats_once(world):
    service, first = world.accepting(), world.arrives("a")
    world.arrives("b"), world.arrives("a", message_id=first)
    service.step()
    world.arrives("a", message_id=first, description="Not an exact repeat.")
    service.step()
    assert (world.taken, service.held()) == (["a", "b"], [])
    assert [type(d.message) for d in world.kiel.receive(wait=0)] == [
        world.new.Acknowledgement
    ] * 2


def test_an_invalid_registry_entry_holds_only_its_sender(world, clock):
    service, third = world.accepting(), world.broker.client(THIRD)
    sent = third.send(world.incident("a"), to=LUEBECK)
    world.arrives("b")
    support = world.broker.registry[THIRD].pop("techSupport")
    service.step()
    (held,) = service.held()
    assert (held.message_id, held.partner, held.is_incoming) == (
        sent.message_id,
        THIRD,
        True,
    )
    assert (world.taken, held.raw["payload"]["schemaId"]) == (["b"], "incident")
    world.broker.registry[THIRD]["techSupport"] = support
    clock.ahead += 2
    service.step()
    assert (world.taken, service.held()) == (["b", "a"], [])


@pytest.mark.parametrize("cause", ["rotated key", "starting broker"])
def test_a_genuine_message_waits_until_it_can_be_verified(world, clock, cause):
    service, earlier = world.accepting(), world.broker.registry[KIEL]
    world.kiel = world.broker.client(KIEL)
    current = world.broker.registry[KIEL]
    world.arrives("a")
    if cause == "rotated key":
        world.broker.registry[KIEL] = earlier
    else:
        world.broker.is_starting = True
    service.step()
    assert (world.taken, [h.will_retry for h in service.held()]) == ([], [True])
    world.broker.registry[KIEL], world.broker.is_starting = current, False
    clock.ahead += 2
    service.step()
    assert (world.taken, service.held()) == (["a"], [])


def test_a_forgery_does_not_take_the_place_of_the_genuine_message(world):
    service, id_ = world.accepting(), world.arrives("forged")
    world.broker.queue(LUEBECK)[0]["signature"] = "x"
    service.step()
    service.discard(*service.held())
    world.arrives("genuine", message_id=id_)
    service.step()
    assert (world.taken, service.held()) == (["genuine"], [])


def test_a_failing_handler_is_retried_with_growing_pauses(world, clock, caplog):
    service, calls = world.service(), []

    @service.on(world.new.Incident)
    def take(incident, delivery):
        calls.append(clock.ahead)
        raise KeyError(incident.internal_id)

    world.arrives()
    for clock.ahead in (0, 0, 2, 3, 5, 7, 10, 4000, 9000):
        service.step()
    assert calls == [0, 2, 5, 10, 4000]
    (held,) = service.held()
    assert "KeyError at test_incoming.py" in held.reason and not held.will_retry
    assert [r.levelname for r in caplog.records if "is held" in r.message] == [
        "ERROR"
    ] * 2
    assert "SECRET" not in caplog.text + repr(held)
    service.retry(held)
    service.step()
    assert len(calls) == 6


def test_what_cannot_be_handled_is_held_and_the_rest_goes_on(world, caplog):
    service, told = world.accepting(), []
    service.on_held(told.append)
    answer = world.accept(world.incident(), None)
    world.kiel.send(answer, to=LUEBECK)
    for change in ({"payload": None}, {"messageId": 7, "source": ["\ud800"]}):
        world.arrives()
        world.broker.queue(LUEBECK)[-1].update(change)
    world.arrives("last")
    service.step()
    assert world.taken[-1] == "last" and told == service.held()
    assert [reason.partition(":")[0] for reason, _ in reasons(service)] == [
        "there is no handler for patient_transfer/1.0/acknowledgement",
        *["it is invalid"] * 2,
    ]
    assert told[2].message_id is None and "is held" not in caplog.text
    service.close()
    service, answers = world.service(), []
    service.on(type(answer))(lambda message, _: answers.append(message))
    service.on_held(lambda held: 1 / 0)
    service.retry(service.held()[0])
    service.step()
    assert answers == [answer] and caplog.text.count("is held") == 2


def test_an_older_partner_is_understood_and_answered_in_its_version(world):
    kiel = world.broker.client(KIEL, apps=["patient_transfer@0.1"])
    service, seen = world.service(), []

    @service.on(world.new.Incident)
    def take(incident, delivery):
        seen.append(incident.additional_information)
        delivery.reply(world.accept(incident, delivery))

    old = world.incident(version="0.1", additionalInfo="Third floor")
    kiel.send(old, to=LUEBECK)
    old.protocol_remarks[0].shared_incident_id = world.arrives("unrelated")
    world.broker.queue(LUEBECK).pop()
    kiel.send(old, to=LUEBECK)
    service.step()
    assert seen == ["Third floor"]
    assert [type(d.message) for d in kiel.receive(wait=0)] == [
        world.old.Acknowledgement
    ]
    assert "does not convert to the handler's version" in service.held()[0].reason


def test_a_handler_that_ends_the_process_is_held_after_a_while(world):
    def take(incident, delivery):
        if incident.internal_id == "fatal":
            raise SystemExit
        return world.accept(incident, delivery)

    world.arrives("fatal"), world.arrives("b")
    for _ in range(5):
        with pytest.raises(SystemExit), world.service() as service:
            service.on(world.new.Incident)(take)
            service.step()
    service = world.service()
    service.on(world.new.Incident)(take)
    service.step()
    assert (world.taken, reasons(service)) == (
        ["b"],
        [("its handler keeps ending the process", False)],
    )


def test_a_full_disk_commits_nothing_and_loses_nothing(world):
    service = world.accepting()
    database = service._store._db
    database.execute("PRAGMA max_page_count = 1")  # It keeps the pages that it has.
    for number in range(20):
        world.arrives(str(number))
    service.step()
    assert (len(world.broker.queue(LUEBECK)), world.taken) == (20, [])
    database.execute("PRAGMA max_page_count = 100000")
    service.step()
    assert len(world.taken) == 20


def test_a_result_that_cannot_be_written_is_kept(world):
    service = world.service()

    @service.on(world.new.Incident)
    def take(incident, delivery):
        service._store._db.execute("PRAGMA query_only = ON")
        return world.accept(incident, delivery)

    world.arrives("a")
    service.step()
    assert world.broker.queue(KIEL) == []
    service._store._db.execute("PRAGMA query_only = OFF")
    service.step()
    assert (world.taken, len(world.broker.queue(KIEL))) == (["a"], 1)


def test_the_store_is_private_and_keeps_no_finished_content(world, tmp_path):
    service = world.accepting()
    world.arrives()
    service.send(world.incident(), to=KIEL)
    service.step()
    assert b"SECRET" in (tmp_path / "luebeck.db").read_bytes()
    list(world.kiel.receive(wait=0))
    service.step()
    for file in tmp_path.iterdir():
        assert b"SECRET" not in file.read_bytes()
        assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_a_store_has_one_owner_and_a_format(world, tmp_path):
    service = world.service()
    with pytest.raises(RuntimeError, match="another service"):
        world.service()
    service.close()
    with pytest.raises(RuntimeError, match=f"the store of {LUEBECK}"):
        world.service(world.kiel)
    for name, statement, said in [
        ("luebeck.db", "PRAGMA user_version = 2", "has format 2"),
        ("other.db", "CREATE TABLE patients (name)", "not the store of a service"),
    ]:
        database = sqlite3.connect(tmp_path / name)
        database.execute(statement)
        database.close()
        before = (tmp_path / name).read_bytes()
        with pytest.raises(RuntimeError, match=said):
            world.service(name=name)
        assert (tmp_path / name).read_bytes() == before


def test_the_own_registry_entry_is_checked_at_the_start(world, caplog):
    world.broker.client(LUEBECK, apps=["patient_transport@0.1"])
    world.accepting().step()
    key, unused, missing = (record.message for record in caplog.records)
    assert "key is not the client's" in key
    assert "lacks patient_transfer/1.0/incident" in unused
    assert missing.endswith(
        "patient_transport/0.1/acknowledgement, patient_transport/0.1/incident."
    )


def test_a_conversion_keeps_digits_and_logs_the_paths_that_it_drops(world, caplog):
    kiel = world.broker.client(KIEL, apps=["patient_transfer@0.1"])
    old = world.incident(version="0.1")
    id_ = kiel.send(old, to=LUEBECK).message_id
    world.accepting().step()
    (logged,) = (text for text in caplog.messages if "drops" in text)
    assert logged == (
        f"Converting message {id_} from patient_transfer/0.1/incident to 1.0 "
        "drops /protocolRemarks/0/sharedIncidentId."
    )
    versions = world.package.module("_runtime", "transport", "service", "versions")
    old.patient.age = 77

    def converted(age):
        data = old.to_json().replace('"age":77', f'"age":{age}')
        payload = old.to_payload() | {"data": data}
        return versions.converted(payload, lambda to: to[1] == "1.0", id_)["data"]

    assert '"age":7.70E1' in converted("7.70E1")
    with pytest.raises(world.package.package.ValidationError, match="at least 0"):
        converted("-1e-400")


def test_an_entry_that_fits_gives_no_warning(world, caplog):
    service = world.service(world.broker.client(LUEBECK, apps=["patient_transfer"]))
    for model in (world.new.Incident, world.new.Completion, world.old.Acknowledgement):
        service.on(model)(print)
    service.step()
    assert caplog.records == []


def test_an_unexpected_error_holds_only_its_message(world, monkeypatch):
    def convert_to(*_):
        raise KeyError("SECRET")

    versions = world.package.module("_runtime", "transport", "service", "versions")
    monkeypatch.setattr(type(versions.converter()), "convert_to", convert_to)
    service, third = world.accepting(), world.broker.client(
        THIRD, ["patient_transfer@0.1"]
    )
    third.send(world.incident(version="0.1"), to=LUEBECK)
    service.send(world.incident(), to=THIRD)
    world.arrives("b")
    service.step()
    assert (world.taken, len(world.broker.queue(KIEL))) == (["b"], 1)
    assert ["KeyError" in held.reason for held in service.held()] == [True, True]
    assert "SECRET" not in repr(service.held())


def test_discard_drops_its_own_message_and_no_other(world, monkeypatch):
    service, other = world.service(), world.service(world.kiel, "kiel.db")
    id_ = other.send(world.incident(), to=LUEBECK)
    world.arrives("a")
    service.step()
    (held,) = service.held()
    with pytest.raises(ValueError, match="another service"):
        other.discard(held)
    assert other.status(id_) == "pending"

    def discard_and_perform(request, perform=world.luebeck._perform):
        if request.path.startswith("/registry"):
            service.discard(held)
        return perform(request)

    service.on(world.new.Incident)(world.accept)
    service.retry(held)
    service._operations.registry.forget(KIEL)
    monkeypatch.setattr(world.luebeck, "_perform", discard_and_perform)
    service.step()
    assert (world.taken, service.held()) == ([], [])


def test_earlier_errors_of_a_handler_do_not_count_as_crashes(world, clock):
    with world.service() as service:
        service.on(world.new.Incident)(lambda *_: 1 / 0)
        world.arrives("a")
        for clock.ahead in range(0, 600, 100):
            service.step()
    clock.ahead += 100
    with pytest.raises(SystemExit), world.service() as service:
        service.on(world.new.Incident)(lambda *_: sys.exit())
        service.step()
    world.accepting().step()
    assert world.taken == ["a"]


def test_a_deeply_nested_envelope_does_not_break_the_list(world):
    service = world.service()
    world.arrives()
    world.broker.queue(LUEBECK)[0]["payload"] = None
    service.step()
    # How deep a text can be read depends on the stack, which differs between threads.
    text = '{"source": "1", "extra": ' + "[" * 50_000 + "]" * 50_000 + "}"
    service._store.update(*service._store.rows("1"), text=text)
    assert [held.raw["source"] for held in service.held()] == ["1"]
