"""Makes new schemas out of JSON and of schemas that exist."""

from typing import Any

from . import keywords
from .model import (
    Applicator,
    Choice,
    Contains,
    Kind,
    Not,
    Numbers,
    Others,
    Schema,
    Span,
)
from .nodes import NOWHERE, Node

Fragment = dict[str, Any] | bool | Schema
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


def exactly(value: Any) -> dict[str, Any]:
    """`const`, spelt member by member."""
    match value:
        case dict():
            members = {name: exactly(member) for name, member in value.items()}
            size = {"required": list(value), "maxProperties": len(value)}
            return {"type": "object", "properties": members, **size}
        case list():
            size = {"minItems": len(value), "maxItems": len(value)}
            return {"type": "array", "prefixItems": [*map(exactly, value)], **size}
    return {"const": value}


def of_kinds(kinds: Kind) -> dict[str, Any]:
    return {"type": kinds.names}


def of_span(span: Span, counted: str) -> dict[str, Any]:
    """`counted` ends the keywords, as `Length` does in `minLength`."""
    bounds = {f"min{counted}": span.least or None, f"max{counted}": span.most}
    return {keyword: bound for keyword, bound in bounds.items() if bound is not None}


def of_range(numbers: Numbers) -> dict[str, Any]:
    bounds = {"Minimum": numbers.minimum, "Maximum": numbers.maximum}
    return {
        f"exclusive{side}" if bound.exclusive else side.lower(): bound.value
        for side, bound in bounds.items()
        if bound
    }


def of_contains(rule: Contains) -> dict[str, Any]:
    return {"contains": rule.schema, "minContains": 0} | of_span(rule.count, "Contains")


def of_applicator(rule: Applicator) -> dict[str, Any]:
    if isinstance(rule, Choice):
        return {rule.keyword: list(rule.branches)}
    if isinstance(rule, Not):
        return {"not": rule.schema}
    branches = {"if": rule.test, "then": rule.then, "else": rule.otherwise}
    return {keyword: schema for keyword, schema in branches.items() if schema}


def of_others(rule: Others, declared: list[str], inner: Fragment) -> dict[str, Any]:
    """Apply `inner` to the members that a rule covers."""
    if rule.matching:
        return {"patternProperties": {rule.matching.source: inner}}
    return {
        "properties": dict.fromkeys(declared, True),
        "patternProperties": {pattern.source: True for pattern in rule.excepting},
        "additionalProperties": inner,
    }
