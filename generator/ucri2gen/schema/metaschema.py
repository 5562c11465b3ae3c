"""Checks a translated schema against the meta-schema of draft 2020-12."""

import json
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from ..common.errors import Problem, suggestion
from . import keywords
from .resources import Resources, Subschema

_TYPES = ["array", "boolean", "integer", "null", "number", "object", "string"]
_SURELY_VALID: dict[str, type] = {
    **dict.fromkeys(["title", "description", "$comment", "$ref"], str),
    **dict.fromkeys(keywords.HOLD_ONE, dict),
    "examples": list,
}
_REMEDIES = {
    "required": "List the required names on the object that holds the fields.",
    "items": "For a tuple, use prefixItems, or name an older draft in $schema.",
    "exclusiveMinimum": "Give the bound itself, in place of minimum.",
    "exclusiveMaximum": "Give the bound itself, in place of maximum.",
    "$id": "To name a place inside a schema, use $anchor.",
}

_Violation = tuple[tuple[str | int, ...], str, str]


def check(subschema: Subschema, resources: Resources) -> Iterator[Problem]:
    """The problems of a schema and all its subschemas."""
    position, translation = subschema.position, subschema.translation
    if subschema.unknown_dialect:
        named = json.dumps(translation.value["$schema"])
        yield position.below("$schema").problem(
            f"the $schema {named} is not supported: {subschema.unknown_dialect}",
            "The drafts are 4, 6, 7, 2019-09 and 2020-12. Name one by its URI, "
            f"such as {keywords.DRAFT}.",
        )
        return
    outline = json.dumps(_outline(translation.value), sort_keys=True)
    for keys, cause, remedy in _violations(outline):
        written = [translation.origins.get(str(key), key) for key in keys[:1]]
        place = position.below(*written, *keys[1:])
        yield place.problem(f"not a valid schema: {cause}", remedy)
    for _, inner, _ in subschema.children():
        yield from check(resources.subschemas[inner], resources)


def _outline(schema: Any) -> Any:
    """One level, less what is surely valid.

    jsonschema is slow, and the subschemas of a set have few different outlines.
    """
    if not isinstance(schema, dict):
        return schema
    outline = {}
    for keyword, value in schema.items():
        if keyword in keywords.HOLD_MAP and isinstance(value, dict):
            value = {k: v for k, v in value.items() if not isinstance(v, dict | bool)}
        elif keyword in keywords.HOLD_LIST and isinstance(value, list):
            value = [True if isinstance(item, dict) else item for item in value]
            while len(value) > 1 and value[-1] is True:  # The others keep their index.
                value.pop()
        elif keyword == "const" or isinstance(value, _SURELY_VALID.get(keyword, ())):
            continue
        outline[keyword] = value
    return outline


@cache
def _validator() -> Draft202012Validator:
    return Draft202012Validator(Draft202012Validator.META_SCHEMA)


@lru_cache(maxsize=4096)
def _violations(outline: str) -> tuple[_Violation, ...]:
    errors = _validator().iter_errors(json.loads(outline))
    return tuple(dict.fromkeys(map(_describe, errors)))


def _describe(error: ValidationError) -> _Violation:
    keys = tuple(error.absolute_path)
    value = json.dumps(error.instance, ensure_ascii=False)
    value = value if len(value) <= 60 else value[:57] + "..."
    remedy = _REMEDIES.get(str(keys[0]), "") if len(keys) == 1 else ""
    if keys == ("type",):
        remedy = suggestion(str(error.instance).lower(), _TYPES)
        remedy = f"{remedy} The types are {', '.join(_TYPES)}.".strip()
        return keys, f"{value} is not a type, or a list of different ones", remedy
    if error.validator == "type":
        expected: Any = error.validator_value
        kinds = expected if isinstance(expected, str) else " or ".join(expected)
        return keys, f"expected {kinds}, found {value}", remedy or "Correct the value."
    cause = error.message.replace(repr(error.instance), value, 1)
    return keys, cause, "Correct the value." if keys[:1] != ("$id",) else remedy
