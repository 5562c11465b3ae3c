import json

import pytest

from tests.support.keys import key_of
from tests.support.stand_in import DROP_BEFORE, HTML, KIEL, LUEBECK, entry

LOOK_UP, RECEIVE = f"/registry/{KIEL}", "/messaging/receive"


@pytest.fixture
def luebeck(connect):
    return connect(LUEBECK)


def errors(client):
    return [delivery.error and str(delivery.error) for delivery in client.receive()]


@pytest.mark.parametrize("keeps_destinations", [True, False])
def test_each_is_committed_after_its_body(
    luebeck, broker, arrives, incident, keeps_destinations
):
    broker.keeps_destinations = keeps_destinations
    arrives(), arrives()
    seen = [(d.message, d.error, broker.commits) for d in luebeck.receive(wait=7)]
    assert seen == [(incident, None, []), (incident, None, [1])]
    assert broker.commits == [1, 2]
    assert [body["maxDelay"] for body in broker.bodies(RECEIVE)] == [7]
    assert list(luebeck.receive()) == []


def test_a_crash_or_a_break_brings_the_message_again(luebeck, broker, arrives):
    arrives(), arrives(), arrives()
    with pytest.raises(RuntimeError):
        for delivery in luebeck.receive():
            if delivery.envelope.sequence_id == 2:
                raise RuntimeError
    for _ in luebeck.receive():
        break
    assert broker.commits == [1]
    assert [d.envelope.sequence_id for d in luebeck.receive()] == [2, 3]


def test_a_failed_commit_ends_the_loop(luebeck, broker, transport, arrives):
    first, second = arrives()["messageId"], arrives()["messageId"]
    broker.faults["/messaging/commit"] += [DROP_BEFORE] * 4
    seen = []
    with pytest.raises(transport.TransportError):
        seen.extend(d.raw["messageId"] for d in luebeck.receive())
    seen.extend(d.raw["messageId"] for d in luebeck.receive())
    assert seen == [first, first, second]


@pytest.mark.parametrize(
    ("ids", "before_each", "in_the_end"),
    [([9, 2, 3], [[], [], [2]], [2, 9]), ([2, 2, 3], [[], [], [2]], [2, 3])],
)
def test_no_commit_covers_an_unhandled_message(
    luebeck, broker, arrives, ids, before_each, in_the_end
):
    for id_ in ids:
        arrives(sequenceId=id_)
    assert [broker.commits for _ in luebeck.receive()] == before_each
    assert broker.commits == in_the_end


def test_bad_messages_are_handed_over(luebeck, broker, arrives, envelope, incident):
    def with_payload(**members):
        return arrives(payload=envelope["payload"] | members)

    broker.registry["2.999.3"] = entry(KIEL, id="2.999.3", key=None)
    arrives(key=key_of("stranger"))
    arrives(signature="x")
    del arrives()["signature"]
    arrives(source="2.999.9", key=key_of(KIEL))
    arrives(source="2.999.3", key=key_of(KIEL))
    arrives()["destination"] = "2.999.3"
    with_payload(contentType="application/jose")
    with_payload(data="{")
    with_payload(data="{}")
    with_payload(appId="other")
    arrives()["sentDate"] = "yesterday"
    arrives()["payload"] = None
    arrives()
    *bad, good = luebeck.receive(max_messages=20)
    assert [d.error.code for d in bad] == [479] * 6 + [465, 465, 464, 461, 460, 460]
    assert [d.message for d in bad] == [None] * 12
    assert [d.envelope.sequence_id for d in bad] == list(range(1, 13))
    assert (bad[10].envelope.sent_date, bad[10].raw["sentDate"]) == (None, "yesterday")
    assert (good.message, broker.queues[LUEBECK]) == (incident, [])
    assert len(broker.bodies(LOOK_UP)) == 1


@pytest.mark.parametrize(
    "value", ["[" * 5000 + "]" * 5000, "1" * 5000], ids=["deep", "long"]
)
def test_an_extreme_value_spoils_only_its_envelope(luebeck, broker, arrives, value):
    batch = json.dumps({"messages": [arrives(added="HERE"), arrives()]})
    broker.faults[RECEIVE].append((200, batch.replace('"HERE"', value).encode()))
    bad, good = luebeck.receive()
    assert (bad.error.code, bad.envelope.source, good.error) == (460, KIEL, None)
    assert ("deep" in str(bad.error)) is value.startswith("[")
    assert broker.queues[LUEBECK] == []


def test_a_sender_may_be_registered_as_unsigned(luebeck, broker, arrives):
    broker.registry[KIEL]["transmitsUnsignedMessages"] = True
    del arrives()["signature"]
    arrives(), arrives(key=key_of("stranger"))
    assert [bool(error) for error in errors(luebeck)] == [False, False, True]


def test_a_key_is_cached_and_asked_for_again_once(luebeck, broker, arrives):
    for _ in range(2):
        arrives()
        assert errors(luebeck) == [None]
    assert len(broker.bodies(LOOK_UP)) == 1
    broker.registry[KIEL]["key"] = key_of("stranger").public
    arrives(key=key_of("stranger")), arrives(), arrives()
    assert [bool(error) for error in errors(luebeck)] == [False, True, True]
    assert len(broker.bodies(LOOK_UP)) == 2


def test_a_withdrawn_key_stops_working(luebeck, broker, bindings, arrives, monkeypatch):
    senders = bindings.module("_runtime", "transport", "senders")
    found = []
    for now in (0, 299, 301):
        monkeypatch.setattr(senders, "monotonic", lambda now=now: now)
        arrives()
        found += errors(luebeck)
        broker.registry[KIEL].pop("key", None)
    assert found == [None, None, "the registry has no key for the sender"]


@pytest.mark.parametrize("fault", [DROP_BEFORE, (500, b""), (404, HTML), (200, HTML)])
def test_without_the_registry_nothing_is_committed(
    luebeck, broker, transport, arrives, fault
):
    arrives(source=LUEBECK), arrives()
    broker.faults[LOOK_UP] += [fault] * 4
    with pytest.raises(transport.TransportError):
        list(luebeck.receive())
    assert broker.commits == []
    broker.faults.clear()
    assert errors(luebeck) == [None, None]


def test_an_unreadable_batch_is_not_an_empty_one(luebeck, broker, transport):
    broker.faults[RECEIVE].append((200, HTML))
    with pytest.raises(transport.TransportError, match="no list of messages"):
        list(luebeck.receive())


def test_a_wait_beyond_the_limit(luebeck, bindings):
    with pytest.raises(bindings.package.ValidationError, match="maxDelay"):
        list(luebeck.receive(wait=31))
