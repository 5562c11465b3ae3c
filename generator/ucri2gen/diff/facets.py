"""The aspects of a schema that can change on their own, each as a schema by itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..model.choices import is_presence_rule
from ..model.composing import of_rule
from ..model.schema import Kind, Schema, Span
from .branches import finite_values
from .changes import RuleId


@dataclass(frozen=True)
class Facet:
    rule: RuleId
    kind: Kind
    """The values that it is about."""
    keywords: tuple[str, ...]
    """Where to point at."""
    of: Callable[[Schema], dict[str, Any]]


def _span(span: Span, counted: str) -> dict[str, Any]:
    bounds = {f"min{counted}": span.least or None, f"max{counted}": span.most}
    return {keyword: bound for keyword, bound in bounds.items() if bound is not None}


def _each(keyword: str, values: list[Any]) -> dict[str, Any]:
    return {"allOf": [{keyword: value} for value in values]}


def _range(schema: Schema) -> dict[str, Any]:
    bounds = {"Minimum": schema.numbers.minimum, "Maximum": schema.numbers.maximum}
    return {
        f"exclusive{side}" if bound.exclusive else side.lower(): bound.value
        for side, bound in bounds.items()
        if bound
    }


def _contains(schema: Schema) -> dict[str, Any]:
    return {
        "allOf": [
            {"contains": rule.schema, "minContains": 0} | _span(rule.count, "Contains")
            for rule in schema.arrays.contains
        ]
    }


def _presence(schema: Schema) -> dict[str, Any]:
    needs = [{name: [needed]} for name, needed in schema.objects.dependent_required]
    rules = [of_rule(rule) for rule in schema.rules if is_presence_rule(rule)]
    return {"allOf": [*rules, _each("dependentRequired", needs)]}


RULE_KEYWORDS = ("anyOf", "oneOf", "not", "if", "dependentSchemas", "dependentRequired")
_BOUNDS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")

FACETS = [
    Facet(
        RuleId.ENUM_CHANGED,
        Kind.ANY,
        ("enum", "const"),
        lambda s: {} if finite_values(s) is None else {"enum": finite_values(s)},
    ),
    Facet(RuleId.RANGE_CHANGED, Kind.NUMBER, _BOUNDS, _range),
    Facet(
        RuleId.MULTIPLE_CHANGED,
        Kind.NUMBER,
        ("multipleOf",),
        lambda s: _each("multipleOf", list(s.numbers.steps)),
    ),
    Facet(
        RuleId.LENGTH_CHANGED,
        Kind.STRING,
        ("minLength", "maxLength"),
        lambda s: _span(s.strings.length, "Length"),
    ),
    Facet(
        RuleId.PATTERN_CHANGED,
        Kind.STRING,
        ("pattern",),
        lambda s: _each("pattern", [pattern.source for pattern in s.strings.patterns]),
    ),
    Facet(
        RuleId.FORMAT_CHANGED,
        Kind.STRING,
        ("format",),
        lambda s: _each("format", [*s.strings.formats, *s.strings.unchecked]),
    ),
    Facet(
        RuleId.ITEM_COUNT_CHANGED,
        Kind.ARRAY,
        ("minItems", "maxItems"),
        lambda s: _span(s.arrays.length, "Items"),
    ),
    Facet(
        RuleId.UNIQUE_ITEMS_CHANGED,
        Kind.ARRAY,
        ("uniqueItems",),
        lambda s: {"uniqueItems": s.arrays.unique},
    ),
    Facet(RuleId.CONTAINS_CHANGED, Kind.ARRAY, ("contains",), _contains),
    Facet(
        RuleId.PROPERTY_COUNT_CHANGED,
        Kind.OBJECT,
        ("minProperties", "maxProperties"),
        lambda s: _span(s.objects.size, "Properties"),
    ),
    Facet(
        RuleId.PROPERTY_NAMES_CHANGED,
        Kind.OBJECT,
        ("propertyNames",),
        lambda s: {"propertyNames": s.objects.names} if s.objects.names else {},
    ),
    Facet(RuleId.PRESENCE_RULE_CHANGED, Kind.OBJECT, RULE_KEYWORDS, _presence),
]
