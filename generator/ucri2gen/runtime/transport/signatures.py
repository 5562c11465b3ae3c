"""Signs and verifies envelopes: a JWS over the digest of their RFC 8785 text."""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha3_256
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast, get_args

from .bindings import JwkRsaPub
from .errors import SignatureError
from .libraries import require
from .models import decode, plain

if TYPE_CHECKING:
    from joserfc.jwk import RSAKey

Form = Literal["reference", "specification"]
Jwk = Mapping[str, object]
Envelope = TypeVar("Envelope")

_ALGORITHM = "RS256"
_FEWEST_BITS = 2048  # RFC 7518 demands this of RS256.
_LONGEST_HEADER = 64 * 1024  # With room for `jwk` and `x5c`, which are never trusted.
_PUBLIC_MEMBERS = ("kty", "n", "e")


def sign(envelope: Envelope, key: Jwk, *, form: Form = "reference") -> Envelope:
    """Return a copy of an envelope with its `signature`. The key is a private JWK.

    The reference code accepts only its own form, and not the specification's.
    """
    signed = Signer(key, form).signed(plain(envelope))
    if isinstance(envelope, Mapping):
        return cast(Envelope, signed)
    return decode(type(envelope), signed)


def verify(envelope: object, key: Jwk | JwkRsaPub) -> Literal[True]:
    """Raise `SignatureError` unless the key has signed the envelope, in either form."""
    require("joserfc", "rfc8785")
    from joserfc import jws

    data, jwk = plain(envelope), plain(key)
    if not data.get("signature"):
        raise SignatureError("the envelope is not signed")
    public = _rsa_key({name: jwk.get(name) for name in _PUBLIC_MEMBERS})
    if public is None:
        raise SignatureError(f"the key is no RSA JWK of {_FEWEST_BITS} bits or more")
    registry = jws.JWSRegistry(algorithms=[_ALGORITHM], strict_check_header=False)
    registry.max_header_length = _LONGEST_HEADER
    digest = None
    with suppress(Exception):  # A stranger's header can cause errors of many kinds.
        digest = jws.deserialize_compact(
            data["signature"], public, registry=registry
        ).payload
    if digest is None:
        raise SignatureError("the signature was not made with this key and RS256")
    if digest not in _digests(data).values():
        raise SignatureError("the signature is for another source, receiver or payload")
    return True


class Signer:
    """Holds a private key, since reading one takes longer than signing."""

    def __init__(self, key: Jwk, form: Form) -> None:
        require("joserfc", "rfc8785")
        if form not in get_args(Form):
            raise ValueError("the form must be 'reference' or 'specification'")
        private = _rsa_key(key)
        if private is None or not private.is_private:
            raise ValueError(
                f"the key must be a private RSA JWK of {_FEWEST_BITS} bits or more, "
                "as a dict"
            )
        self._key, self._form = private, form

    def has_public_key(self, jwk: Any) -> bool:
        members = jwk if isinstance(jwk, dict) else {}
        other = _rsa_key({name: members.get(name) for name in _PUBLIC_MEMBERS})
        own = self._key.public_key.public_numbers()
        return other is not None and other.public_key.public_numbers() == own

    def signed(self, envelope: dict[str, Any]) -> dict[str, Any]:
        from joserfc import jws

        header = {"typ": "UCRI_PLAIN", "alg": _ALGORITHM}
        digest = _digests(envelope)[self._form]
        signature = jws.serialize_compact(header, digest, self._key, [_ALGORITHM])
        return envelope | {"signature": signature}


def _rsa_key(jwk: Any) -> RSAKey | None:
    from joserfc.jwk import RSAKey
    from joserfc.util import base64_to_int

    with suppress(Exception):  # The library's errors may quote the key.
        if jwk["kty"] == "RSA" and base64_to_int(jwk["n"]).bit_length() >= _FEWEST_BITS:
            return RSAKey.import_key(dict(jwk))
    return None


def _digests(envelope: dict[str, Any]) -> dict[Form, bytes]:
    """`data` is hashed as the text that it is, and never parsed and written again."""
    import rfc8785

    signed = {key: envelope.get(key) for key in ("source", "destinations", "payload")}
    # A broker puts this beside the list, or in its place.
    if "destination" in envelope:
        own = [envelope["destination"]]
        if envelope.get("destinations", own) != own:
            raise SignatureError("destinations is for another receiver")
        signed["destinations"] = own
    if missing := [key for key, value in signed.items() if value is None]:
        raise SignatureError(f"the envelope lacks {' and '.join(missing)}")
    text = None
    with suppress(ValueError, RecursionError):  # These errors quote a value.
        text = rfc8785.dumps(signed)
    if text is None:
        raise SignatureError("the envelope holds a value that RFC 8785 cannot write")
    as_string = json.dumps(text.decode(), ensure_ascii=False).encode()
    return {
        "reference": sha3_256(as_string).hexdigest().encode(),
        "specification": sha3_256(text).hexdigest().encode(),
    }
