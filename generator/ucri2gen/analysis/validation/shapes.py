"""Distinguishes messages, payloads, envelopes and batches of them."""

from typing import Any

from ...common.graphs import reachable
from ...runtime.payload import KEYS
from ...schema.model.schema import Kind, Schema

_KEYS = frozenset(KEYS)
ADDRESS_KEYS = KEYS[:3]


def is_payload(data: Any) -> bool:
    """Whether the data looks like a payload. Missing keys are reported later."""
    return isinstance(data, dict) and len(_KEYS.intersection(data)) >= 2


def is_envelope(data: Any, schema: Schema | None) -> bool:
    """Whether the keys that `schema` does not declare are those of an envelope."""
    declared = schema.properties.keys() if schema else set[str]()
    keys = data.keys() - declared if isinstance(data, dict) else set()
    return "source" in keys and bool(keys & {"payload", "destination", "destinations"})


def declared_fields(schema: Schema) -> frozenset[str]:
    """The fields that a schema or any of its branches names."""
    schemas = reachable([schema], Schema.branches)
    return frozenset(name for s in schemas for name in (*s.properties, *s.required))


def explains_keys(declared: frozenset[str], data: dict[str, Any]) -> bool:
    """Whether data that looks like a payload may be a message with these fields.

    `data` and `contentType` are common names, so they alone make no payload.
    """
    foreign = _KEYS.intersection(data) - declared
    return len(foreign) < 2 or foreign.isdisjoint(ADDRESS_KEYS)


def is_batch(schema: Schema | None, data: Any) -> bool:
    """Whether the data is an array of messages or a receive response.

    It is neither if it may be a message of `schema`, the schema for bare messages.
    """
    if isinstance(data, list):
        return schema is None or Kind.ARRAY not in schema.kinds
    items = data.get("messages") if isinstance(data, dict) else None
    if not isinstance(items, list) or is_addressed(data):
        return False
    if schema is None:
        return True
    if _describes(schema, data):
        return False
    return not items or any(map(is_addressed, items))


def is_addressed(data: Any) -> bool:
    return is_payload(data) or (isinstance(data, dict) and "payload" in data)


def _describes(schema: Schema, data: dict[str, Any]) -> bool:
    """Whether the schema declares one of the members, or constrains `messages`."""
    member = schema.member("messages")
    return (
        not data.keys().isdisjoint([*schema.properties, *schema.required])
        or not (member.is_true or member.is_false)
        or any(_describes(branch, data) for branch in schema.branches())
    )
