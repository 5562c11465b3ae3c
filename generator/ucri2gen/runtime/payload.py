"""Packs and unpacks the payload in which a message is sent."""

from collections.abc import Iterator, Mapping
from typing import Any, NoReturn, TypeVar

from .errors import (
    BAD_PAYLOAD,
    NOT_JSON,
    UNKNOWN_APP,
    UNKNOWN_MESSAGE,
    UNKNOWN_VERSION,
    Issue,
    ValidationError,
)
from .issues import missing_fields, wrong_type
from .json_text import read_json

Found = TypeVar("Found")

KEYS = ("appId", "appVersion", "schemaId", "contentType", "data")


def find(
    apps: Mapping[str, Mapping[str, Mapping[str, Found]]],
    app: str,
    version: str,
    message: str,
) -> Found:
    """Look a message up, or raise `ValidationError` with code 461, 462 or 463."""
    versions = _pick(apps, app, "appId", "app", UNKNOWN_APP)
    messages = _pick(versions, version, "appVersion", "version", UNKNOWN_VERSION)
    return _pick(messages, message, "schemaId", "message", UNKNOWN_MESSAGE)


def pack(address: tuple[str, str, str], text: str) -> dict[str, str]:
    return dict(zip(KEYS, (*address, "application/json", text), strict=True))


def unpack(payload: Any) -> tuple[tuple[str, str, str], str]:
    """Return a payload's app, version and message name, and its JSON text."""
    if isinstance(payload, (str, bytes, bytearray)):
        payload = read_json(payload)
    if not isinstance(payload, (dict, Mapping)):  # The test for `dict` is quicker.
        raise ValidationError([wrong_type("", "an object", payload)], BAD_PAYLOAD)
    for key in KEYS:
        if not isinstance(payload.get(key), str):
            raise ValidationError(_member_issues(payload), BAD_PAYLOAD)
    if payload["contentType"] == "application/jose":
        cause = "the message is encrypted (application/jose)"
        remedy = "decrypt `data` and pass it on as application/json"
        _refuse("contentType", f"{cause}; {remedy}", NOT_JSON)
    if payload["contentType"] != "application/json":
        _refuse("contentType", "must be application/json", BAD_PAYLOAD)
    address = (payload["appId"], payload["appVersion"], payload["schemaId"])
    return address, payload["data"]


def _member_issues(payload: Mapping[str, Any]) -> Iterator[Issue]:
    yield from missing_fields("", payload, *KEYS)
    for key in KEYS:
        if not isinstance(payload.get(key, ""), str):
            yield wrong_type(f"/{key}", "a string", payload[key])


def _pick(
    known: Mapping[str, Found], name: str, key: str, what: str, code: int
) -> Found:
    if not isinstance(name, str) or name not in known:
        _refuse(key, f"unknown {what}; known: {', '.join(known) or 'none'}", code)
    return known[name]


def _refuse(key: str, message: str, code: int) -> NoReturn:
    raise ValidationError([Issue(f"/{key}", "payload", message)], code)
