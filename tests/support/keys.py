"""Keys for tests, and signatures made without the libraries that the client uses."""

import base64
import hashlib
import json
from functools import cache

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

HEADER = {"typ": "UCRI_PLAIN", "alg": "RS256"}


def encoded(raw):
    return base64.urlsafe_b64encode(raw).rstrip(b"=").decode()


def signed_digest(signature):
    return base64.urlsafe_b64decode(signature.split(".")[1] + "==").decode()


def compact(value):
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def digest(envelope, *, twice=True):
    """For texts under ASCII keys, sorted and compact JSON is the RFC 8785 form."""
    parts = {
        "destinations": envelope["destinations"],
        "payload": dict(sorted(envelope["payload"].items())),
        "source": envelope["source"],
    }
    text = compact(compact(parts)) if twice else compact(parts)
    return hashlib.sha3_256(text.encode()).hexdigest()


class Key:
    def __init__(self, bits=2048):
        self._key = rsa.generate_private_key(65537, bits)
        own = self._key.private_numbers()
        self.public = {"kty": "RSA"} | _members(n=own.public_numbers.n, e=65537)
        self.private = self.public | _members(
            d=own.d, p=own.p, q=own.q, dp=own.dmp1, dq=own.dmq1, qi=own.iqmp
        )

    def signature(self, envelope, *, twice=True, header=HEADER, hash_=hashes.SHA256):
        parts = compact(header), digest(envelope, twice=twice)
        text = ".".join(encoded(part.encode()) for part in parts)
        raw = self._key.sign(text.encode(), padding.PKCS1v15(), hash_())
        return f"{text}.{encoded(raw)}"


def _members(**numbers):
    return {
        name: encoded(number.to_bytes((number.bit_length() + 7) // 8))
        for name, number in numbers.items()
    }


@cache
def key_of(owner):
    return Key()
