import json
from uuid import uuid4

import pytest

from tests.support.keys import HEADER, key_of
from tests.support.stand_in import BROKER, DROP_BEFORE, HTML, KIEL, LUEBECK, entry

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

    broker.registry["2.999.3"] = entry(KIEL, id="2.999.3")
    del broker.registry["2.999.3"]["key"]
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
    registry = bindings.module("_runtime", "transport", "registry")
    found = []
    for now in (0, 299, 301):
        monkeypatch.setattr(registry, "monotonic", lambda now=now: now)
        arrives()
        found += errors(luebeck)
        broker.registry[KIEL].pop("key", None)
    assert found == [None, None, "the registry has no key for the sender"]


@pytest.mark.parametrize("fault", [DROP_BEFORE, (500, b""), (404, HTML), (200, HTML)])
def test_an_unverifiable_sender_ends_the_loop_at_its_message(
    luebeck, broker, transport, arrives, fault
):
    arrives(source=LUEBECK), arrives(), arrives(source=LUEBECK)
    broker.faults[LOOK_UP] += [fault] * 4
    seen = []
    with pytest.raises(transport.TransportError, match=f"the sender {KIEL} cannot"):
        seen.extend(d.envelope.source for d in luebeck.receive())
    assert (seen, broker.commits) == ([LUEBECK], [1])
    broker.faults.clear()
    assert errors(luebeck) == [None, None]


def test_an_unreadable_batch_is_not_an_empty_one(luebeck, broker, transport):
    broker.faults[RECEIVE].append((200, HTML))
    with pytest.raises(transport.TransportError, match="no list of messages"):
        list(luebeck.receive())


def test_a_wait_beyond_the_limit(luebeck, bindings):
    with pytest.raises(bindings.package.ValidationError, match="maxDelay"):
        list(luebeck.receive(wait=31))


@pytest.mark.parametrize("most", [1, 2])
def test_a_forged_sequence_id_commits_no_unseen_message(luebeck, broker, arrives, most):
    ids = [arrives(sequenceId=10**9), arrives(), arrives(), arrives()]
    seen = []
    for _ in range(4):
        seen += [d.raw["messageId"] for d in luebeck.receive(max_messages=most)]
    assert seen == [each["messageId"] for each in ids]
    assert broker.queues[LUEBECK] == []


def test_a_poll_is_repeated_after_an_internal_error(luebeck, broker, arrives):
    arrives()
    broker.faults[RECEIVE].append((500, {"code": 491, "reason": "Internal."}))
    assert errors(luebeck) == [None]


def test_a_key_in_the_header_is_allowed_and_never_used(luebeck, arrives, envelope):
    header = HEADER | {"jwk": key_of("stranger").public, "x5c": ["QUJD" * 1000]}
    for signer in (KIEL, "stranger"):
        arrives(signature=key_of(signer).signature(envelope, header=header))
    assert [bool(error) for error in errors(luebeck)] == [False, True]


def test_a_status_is_readable_and_must_come_from_a_broker(luebeck, broker, arrives):
    status = {"refMessageId": str(uuid4()), "destination": KIEL, "statusCode": 502}
    payload = {
        "appId": "transport_layer_messages",
        "appVersion": "1.0",
        "schemaId": "message_delivery_status",
        "contentType": "application/json",
        "data": json.dumps(status | {"statusMessage": "x" * 127}),
    }
    broker.registry[BROKER]["key"] = key_of(BROKER).public
    broker.registry[LUEBECK]["type"] = "client"
    for source in (BROKER, LUEBECK, KIEL):
        arrives(source=source, payload=payload)
    genuine, *forged = luebeck.receive()
    assert genuine.message.status_code == 502
    assert genuine.message.status_message == "x" * 99 + "…"
    assert genuine.raw["payload"] == payload
    assert [str(each.error) for each in forged] == [
        "a delivery status must come from a broker"
    ] * 2


def test_an_invalid_entry_is_skipped_with_a_warning(luebeck, broker, caplog):
    entries = [entry(KIEL, techSupport={}), None, entry(LUEBECK)]
    broker.faults["/registry"].append((200, {"commParticipants": entries}))
    assert [each.id for each in luebeck.participants()] == [LUEBECK]
    assert f"invalid registry entry of {KIEL}" in caplog.text
