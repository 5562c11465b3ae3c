"""Builds new schemas from JSON fragments and existing schemas."""

from collections.abc import Iterable
from typing import Any

from ..dialects import keywords
from .constraints import Constraint, Json
from .nodes import NOWHERE, Node
from .schema import Others, Schema

Fragment = Json | bool | Schema
"""JSON Schema without `$ref`, in which a `Schema` can stand for any subschema."""


def node_of(fragment: Fragment) -> Node:
    if isinstance(fragment, Schema):
        node = Node({"allOf": []}, NOWHERE)
        node.children = {("allOf", n): head for n, head in enumerate(fragment.heads)}
        return node
    node = Node(fragment, NOWHERE)
    for keys, inner in keywords.subschemas(fragment, also=Schema):
        node.children[keys] = node_of(inner)
        node.children[keys].keyword = keys[0]
    return node


def exactly(value: Any) -> Json:
    """A schema for just this value, written member by member instead of `const`."""
    match value:
        case dict():
            members = {name: exactly(member) for name, member in value.items()}
            size = {"required": list(value), "maxProperties": len(value)}
            return {"type": "object", "properties": members, **size}
        case list():
            size = {"minItems": len(value), "maxItems": len(value)}
            return {"type": "array", "prefixItems": [*map(exactly, value)], **size}
    return {"const": value}


def joined(constraints: Iterable[Constraint]) -> Json:
    return {"allOf": [constraint.as_json() for constraint in constraints]}


def of_others(others: Others, declared: list[str], inner: Fragment) -> Json:
    """A schema that applies `inner` to the members that `others` covers."""
    if others.matching:
        return {"patternProperties": {others.matching.source: inner}}
    return {
        "properties": dict.fromkeys(declared, True),
        "patternProperties": {pattern.source: True for pattern in others.excepting},
        "additionalProperties": inner,
    }
