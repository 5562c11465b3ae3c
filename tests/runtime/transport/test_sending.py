import base64
import logging
import traceback
from uuid import uuid4

import pytest

from tests.support.keys import key_of
from tests.support.stand_in import (
    BROKER,
    DROP_AFTER,
    DROP_BEFORE,
    HTML,
    KIEL,
    LUEBECK,
    PASSWORD,
)

SEND = "/messaging/send"


@pytest.mark.parametrize("form", ["reference", "specification"])
def test_a_signed_envelope_is_sent(
    connect, broker, transport, incident, envelope, form
):
    kiel, id_ = connect(KIEL, key=key_of(KIEL).private, signature_form=form), uuid4()
    options = {"timeout": 60, "description": "Bed 3"}
    sent = kiel.send(
        incident,
        to=LUEBECK,
        ack=transport.Ack.ALL,
        message_id=id_,
        tags=("a",),
        **options,
    )
    signature = key_of(KIEL).signature(envelope, twice=form == "reference")
    options |= {"messageId": str(id_), "ack": "ALL", "tags": ["a"]}
    assert broker.bodies(SEND) == [envelope | options | {"signature": signature}]
    assert sent.message_id == id_


def test_nothing_invalid_leaves(connect, broker, bindings, incident):
    kiel = connect(KIEL)
    for options in ({"timeout": 5}, {"ack": "all"}, {"to": "x"}, {"message_id": "1"}):
        with pytest.raises(bindings.package.ValidationError) as caught:
            kiel.send(incident, **{"to": LUEBECK} | options)
        assert caught.value.code == 460
    with pytest.raises(TypeError, match="'source'"):
        kiel.send(incident, to=LUEBECK, source=BROKER)
    with pytest.raises(TypeError, match="only a message"):
        kiel.send(incident.patient, to=LUEBECK)
    incident.patient = None
    with pytest.raises(bindings.package.ValidationError, match="code 464"):
        kiel.send(incident, to=LUEBECK)
    assert broker.requests == []


def test_info_and_participants(connect, broker, incident):
    broker.registry[BROKER]["supportedApps"][0]["appVersion"] = "0.1"
    broker.registry[KIEL]["supportedApps"][0]["unsupportedMessages"] = ["incident"]
    kiel = connect(KIEL)
    assert kiel.info().ucrm_product_name == "test broker"
    assert [each.id for each in kiel.participants()] == [BROKER, KIEL, LUEBECK]
    assert [p.id for p in kiel.participants(supporting=type(incident))] == [LUEBECK]
    assert len(broker.bodies("/token")) == 1
    with pytest.raises(TypeError, match="class of a message"):
        kiel.participants(supporting=type(incident.patient))


def test_an_expired_token_is_renewed(connect, broker, incident):
    kiel = connect(KIEL)
    kiel.info()
    broker.tokens.clear()
    kiel.send(incident, to=LUEBECK)
    assert [path for path, _ in broker.requests[2:]] == [SEND, "/token", SEND]
    assert len(broker.queues[LUEBECK]) == 1


def test_renewal_is_tried_once_and_only_on_401(connect, broker, transport):
    refusal = {"code": 475, "reason": "no"}
    broker.faults["/info"] += [(401, refusal), (401, refusal), (413, refusal)]
    kiel = connect(KIEL)
    for status in (401, 413):
        with pytest.raises(transport.TransportError, match=f"HTTP {status}, code 475"):
            kiel.info()
        assert len(broker.bodies("/token")) == 2


def test_a_wrong_password_is_not_tried_again(connect, broker, transport):
    with pytest.raises(transport.TransportError) as caught:
        connect(KIEL, password="wrong").info()
    assert caught.value.code is transport.ErrorCode.REQUEST_UNAUTHORIZED
    assert (caught.value.status, len(broker.requests)) == (401, 1)


@pytest.mark.parametrize(
    ("fault", "copies"), [(DROP_BEFORE, 1), (DROP_AFTER, 2), ((503, HTML), 1)]
)
def test_a_retry_keeps_the_message_id(connect, broker, incident, fault, copies):
    broker.faults[SEND].append(fault)
    sent = connect(KIEL).send(incident, to=LUEBECK)
    first, second = broker.bodies(SEND)
    assert first == second
    ids = [item["messageId"] for item in broker.queues[LUEBECK]]
    assert ids == [str(sent.message_id)] * copies


def test_retries_are_bounded_and_back_off(connect, broker, transport, incident, pauses):
    broker.faults[SEND] += [DROP_BEFORE] * 9
    with pytest.raises(transport.TransportError, match="no answer") as caught:
        connect(KIEL).send(incident, to=LUEBECK)
    assert (caught.value.status, caught.value.__context__) == (None, None)
    assert [b["messageId"] for b in broker.bodies(SEND)] == [
        caught.value.message_id
    ] * 4
    for pause, least in zip(pauses, [0.5, 1, 2], strict=True):
        assert least <= pause <= 1.5 * least


def test_retry_after_is_heeded_within_a_limit(connect, broker, pauses):
    broker.faults["/info"] += [(429, b"", {"Retry-After": s}) for s in (7, 9999)]
    connect(KIEL).info()
    assert pauses == [7, 30]


@pytest.mark.parametrize(
    ("fault", "code", "reason"),
    [
        ((500, HTML), None, "Internal Server Error"),
        ((400, b""), None, "Bad Request"),
        ((400, b"\xff[1"), None, "Bad Request"),
        ((400, {"code": "1", "reason": 2}), None, "Bad Request"),
        ((400, {"code": 499, "reason": "a\nb"}), 499, "a\\nb"),
        ((307, b"", {"Location": "/elsewhere"}), None, "Temporary Redirect"),
        ((200, HTML), None, "the broker's answer is invalid"),
    ],
)
def test_errors_survive_any_body(
    connect, broker, transport, incident, fault, code, reason
):
    broker.faults[SEND].append(fault)
    with pytest.raises(transport.TransportError) as caught:
        connect(KIEL).send(incident, to=LUEBECK)
    assert (caught.value.status, caught.value.code) == (fault[0], code)
    assert caught.value.reason.startswith(reason)
    assert len(broker.requests) == 2


def test_no_secret_and_no_value_is_shown(connect, broker, transport, incident, caplog):
    caplog.set_level(logging.DEBUG)
    kiel = connect(KIEL, key=key_of(KIEL).private)
    sent = kiel.send(incident, to=LUEBECK)
    basic = base64.b64encode(f"desk:{PASSWORD}".encode()).decode()
    secrets = [PASSWORD, basic, *broker.tokens, incident.patient.name]
    echo = "got " + " and ".join(secrets)
    broker.faults[SEND].append((400, {"code": 464, "reason": echo, "message": echo}))
    with pytest.raises(transport.TransportError) as caught:
        kiel.send(incident, to=LUEBECK)
    error = caught.value
    assert error.reason == error.detail == "got *** and *** and *** and ***"
    (delivery,) = connect(LUEBECK).receive()
    token = transport.AuthorizeResponse(token=secrets[2])
    things = [error, kiel, sent, delivery, delivery.envelope, token]
    shown = "".join(
        [*map(repr, things), *traceback.format_exception(error), caplog.text]
    )
    assert "HTTP Request" in shown
    secrets += [key_of(KIEL).private["d"], "Lüdenscheidt"]
    assert [secret for secret in secrets if secret in shown] == []


def test_a_token_that_fits_no_header(connect, broker, transport):
    broker.faults["/token"].append((200, {"token": "a\r\nb"}))
    with pytest.raises(transport.TransportError, match="has no token"):
        connect(KIEL).info()
