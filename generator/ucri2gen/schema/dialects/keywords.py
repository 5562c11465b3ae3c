"""The keywords of draft 2020-12, and where they hold subschemas."""

from collections.abc import Iterator
from typing import Any

DRAFT = "https://json-schema.org/draft/2020-12/schema"
DISCRIMINATOR = "x-discriminator"
"""What the `discriminator` of OpenAPI is translated into."""

HOLD_ONE = frozenset(
    {"additionalProperties", "unevaluatedProperties", "propertyNames"}
    | {"items", "unevaluatedItems", "contains"}
    | {"not", "if", "then", "else"}
)
HOLD_LIST = frozenset({"allOf", "anyOf", "oneOf", "prefixItems"})
HOLD_DEFINITIONS = frozenset({"$defs", "definitions"})
HOLD_MAP = HOLD_DEFINITIONS | {"properties", "patternProperties"}
HOLD_MAP |= {"dependentSchemas", "dependencies"}

IN_PLACE = frozenset(
    {"allOf", "anyOf", "oneOf", "not", "if", "then", "else"}
    | {"dependentSchemas", "dependencies"}
)
"""The keywords whose subschemas apply to the same value as their parent."""

ON_NUMBERS = {"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"}
ON_NUMBERS |= {"multipleOf"}
ON_STRINGS = {"format", "pattern", "minLength", "maxLength"}
ON_ARRAYS = {"prefixItems", "items", "unevaluatedItems", "minItems", "maxItems"}
ON_ARRAYS |= {"uniqueItems", "contains", "minContains", "maxContains"}
ON_OBJECTS = {"properties", "patternProperties", "additionalProperties", "required"}
ON_OBJECTS |= {"unevaluatedProperties", "propertyNames", "dependentRequired"}
ON_OBJECTS |= {"dependencies", "minProperties", "maxProperties"}

CONSTRAINTS = IN_PLACE.union(
    {"type", "enum", "const"}, ON_NUMBERS, ON_STRINGS, ON_ARRAYS, ON_OBJECTS
)

REFUSED = {
    "$recursiveRef": 'It belongs to draft 2019-09, and must be "#". Use $dynamicRef.',
    "additionalItems": "Name an older draft in $schema, or use prefixItems and items.",
}

KNOWN = frozenset({*CONSTRAINTS, *HOLD_DEFINITIONS, *REFUSED}) | (
    {"$schema", "$id", "$ref", "$anchor", "$dynamicAnchor", "$vocabulary", "$comment"}
    | {"$dynamicRef"}
    | {"title", "description", "default", "examples", "deprecated"}
    | {"readOnly", "writeOnly", "contentEncoding", "contentMediaType", "contentSchema"}
)

CHECKED_FORMATS = frozenset(
    {"date", "date-time", "time", "uuid", "email", "hostname", "ipv4", "ipv6", "uri"}
)

OTHER_FORMATS = frozenset(
    {"duration", "idn-email", "idn-hostname", "iri", "iri-reference", "uri-reference"}
    | {"uri-template", "json-pointer", "relative-json-pointer", "regex"}
    | {"url", "byte", "iso-time", "iso-date-time", "json-pointer-uri-fragment"}
)
"""The draft's other formats, and those that ajv-formats adds for strings."""

Keys = tuple[str] | tuple[str, str | int]


def subschemas(schema: Any, also: type = dict) -> Iterator[tuple[Keys, Any]]:
    """Yield each direct subschema with its keys. An `also` counts as one too."""
    if not isinstance(schema, dict):
        return
    for keyword, value in schema.items():
        held: list[tuple[Keys, Any]] = []
        if keyword in HOLD_ONE:
            held = [((keyword,), value)]
        elif keyword in HOLD_LIST and isinstance(value, list):
            held = [((keyword, index), item) for index, item in enumerate(value)]
        elif keyword in HOLD_MAP and isinstance(value, dict):
            held = [((keyword, name), member) for name, member in value.items()]
        yield from (pair for pair in held if isinstance(pair[1], (dict, bool, also)))
