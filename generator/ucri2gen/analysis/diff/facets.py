"""The aspects of a schema that can change on their own, each as a schema by itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...schema.choices import tests_presence
from ...schema.fragments import of_applicator, of_contains, of_range, of_span
from ...schema.model import Kind, Schema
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


def _each(keyword: str, values: list[Any]) -> dict[str, Any]:
    return {"allOf": [{keyword: value} for value in values]}


def _contains(schema: Schema) -> dict[str, Any]:
    return {"allOf": [of_contains(rule) for rule in schema.arrays.contains]}


def _presence(schema: Schema) -> dict[str, Any]:
    needs = [{name: [needed]} for name, needed in schema.objects.dependent_required]
    rules = [of_applicator(rule) for rule in schema.rules if tests_presence(rule)]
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
    Facet(RuleId.RANGE_CHANGED, Kind.NUMBER, _BOUNDS, lambda s: of_range(s.numbers)),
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
        lambda s: of_span(s.strings.length, "Length"),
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
        lambda s: of_span(s.arrays.length, "Items"),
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
        lambda s: of_span(s.objects.size, "Properties"),
    ),
    Facet(
        RuleId.PROPERTY_NAMES_CHANGED,
        Kind.OBJECT,
        ("propertyNames",),
        lambda s: {"propertyNames": s.objects.names} if s.objects.names else {},
    ),
    Facet(RuleId.PRESENCE_RULE_CHANGED, Kind.OBJECT, RULE_KEYWORDS, _presence),
]
