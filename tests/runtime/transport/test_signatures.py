import hmac
import json

import pytest
import yaml
from cryptography.hazmat.primitives import hashes

from tests.support.data import official, recorded_exchanges
from tests.support.keys import (
    HEADER,
    Key,
    compact,
    digest,
    encoded,
    key_of,
    signed_digest,
)
from tests.support.stand_in import KIEL, LUEBECK


@pytest.fixture
def key():
    return key_of(KIEL)


@pytest.mark.parametrize("options", [{}, {"form": "specification"}])
def test_both_forms_are_made_and_verified(transport, envelope, key, options):
    envelope["payload"]["data"] = '{"a": "\\n \\" \\\\ \u2028 \x7f ü 🚑"}\n'
    signed = transport.sign(envelope, key.private, **options)
    assert "signature" not in envelope
    expected = key.signature(envelope, twice=not options)
    assert signed == envelope | {"signature": expected}
    assert transport.verify(signed, key.public) is True


def test_a_class_is_signed_as_its_data(transport, envelope, key):
    signed = transport.sign(transport.SenderRequest.from_dict(envelope), key.private)
    assert signed.signature == key.signature(envelope)
    assert transport.verify(signed, transport.JwkRsaPub.from_dict(key.public))


def test_the_official_example_has_our_digest(transport, key):
    path = official("v2.0.0/api/crm/2.0.0/schemas/senderRequest.yaml")
    example = yaml.safe_load(path.read_text("utf-8"))["allOf"][1]["example"]
    ours = transport.sign(example, key.private)["signature"]
    assert signed_digest(ours) == signed_digest(example["signature"])


def test_the_recorded_signatures_verify(transport):
    bodies = [e["response"]["body"] for e in recorded_exchanges()]
    bodies = [body for body in bodies if isinstance(body, dict)]
    keys = {p["id"]: p["key"] for b in bodies for p in b.get("commParticipants", [])}
    received = [item for body in bodies for item in body.get("messages", [])]
    assert len(received) == 2
    for item in received:
        assert transport.verify(item, keys[item["source"]])
        del item["destinations"]
        typed = transport.ReceiverResponseItem.from_dict(item)
        assert transport.verify(typed, keys[item["source"]])


def test_only_source_receiver_and_payload_are_signed(transport, envelope, key):
    signed = envelope | {"signature": key.signature(envelope)}
    assert transport.verify(
        signed | {"timeout": 99, "destination": LUEBECK}, key.public
    )
    payload = envelope["payload"]
    respaced = json.dumps(json.loads(payload["data"]), indent=1)
    for change in (
        {"source": "2.999.7"},
        {"destinations": ["2.999.7"]},
        {"destination": "2.999.7"},
        {"destination": "2.999.7", "destinations": ["2.999.7"]},
        {"destination": LUEBECK, "destinations": ["2.999.7"]},
        {"payload": payload | {"schemaId": "other"}},
        {"payload": payload | {"data": respaced}},
        {"payload": payload | {"added": 1}},
    ):
        with pytest.raises(transport.SignatureError, match="for another"):
            transport.verify(signed | change, key.public)


def test_no_other_algorithm_and_no_garbage_passes(transport, envelope, key):
    def start(header):
        return (
            f"{encoded(compact(header).encode())}.{encoded(digest(envelope).encode())}"
        )

    keyed = start(HEADER | {"alg": "HS256"})
    mac = hmac.digest(compact(key.public).encode(), keyed.encode(), "sha256")
    stranger = key_of("stranger")
    for signature in (
        start(HEADER | {"alg": "none"}) + ".",
        f"{keyed}.{encoded(mac)}",
        key.signature(envelope, header={"alg": "RS512"}, hash_=hashes.SHA512),
        key.signature(envelope, header={"alg": "RS512"}),
        stranger.signature(envelope),
        stranger.signature(envelope, header=HEADER | {"jwk": stranger.public}),
        *(start(header) + ".AA" for header in ([], 1, {}, {"alg": []}, {"crit": 1})),
        *("x", "..", "ü.ü.ü", "\ud800", "", None, 5),
    ):
        with pytest.raises(transport.SignatureError):
            transport.verify(envelope | {"signature": signature}, key.public)


def test_what_has_no_canonical_form(transport, envelope, key):
    signed = envelope | {"signature": key.signature(envelope)}
    signed["payload"] = envelope["payload"] | {"added": 2**70}
    with pytest.raises(transport.SignatureError, match="RFC 8785 cannot write"):
        transport.verify(signed, key.public)


def test_unusable_keys_are_refused_and_not_quoted(transport, envelope, key):
    short = Key(1024)
    for bad in (key.public, short.private, key.private | {"p": "AQAB"}, "secret", {}):
        with pytest.raises(ValueError, match="private RSA JWK") as caught:
            transport.sign(envelope, bad)
        assert caught.value.__context__ is None
    signed = envelope | {"signature": short.signature(envelope)}
    with pytest.raises(transport.SignatureError, match="2048 bits"):
        transport.verify(signed, short.public)
    with pytest.raises(ValueError, match="'specification'"):
        transport.sign(envelope, key.private, form="spec")
