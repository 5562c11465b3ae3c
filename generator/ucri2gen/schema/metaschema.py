"""Checks a schema against the meta-schema of draft 2020-12."""

import json
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from ..common.errors import Problem, suggestion
from ..sources.document import Position
from . import keywords

_TYPES = ["array", "boolean", "integer", "null", "number", "object", "string"]
_SURELY_VALID: dict[str, type] = {
    **dict.fromkeys(["title", "description", "$comment", "$ref"], str),
    **dict.fromkeys(keywords.HOLD_ONE, dict),
    "examples": list,
}
_REMEDIES = {
    "required": "List the required names on the object that holds the fields.",
    "items": "For a tuple, use prefixItems.",
    "exclusiveMinimum": "Give the bound itself, in place of minimum.",
    "exclusiveMaximum": "Give the bound itself, in place of maximum.",
    "$id": "To name a place inside a schema, use $anchor.",
}

_Violation = tuple[tuple[str | int, ...], str, str]


def check(schema: Any, position: Position) -> Iterator[Problem]:
    """The problems of a schema and all its subschemas."""
    if isinstance(schema, dict):
        draft = schema.get("$schema", keywords.DRAFT)
        if not isinstance(draft, str) or draft.rstrip("#") != keywords.DRAFT:
            yield position.below("$schema").problem(
                f"the $schema {json.dumps(draft)} is not supported: other drafts and "
                "custom vocabularies give keywords other meanings",
                f"Convert the schema to {keywords.DRAFT}.",
            )
            return
    for keys, cause, remedy in _violations(
        json.dumps(_outline(schema), sort_keys=True)
    ):
        yield position.below(*keys).problem(f"not a valid schema: {cause}", remedy)
    for keys, subschema in keywords.subschemas(schema):
        yield from check(subschema, position.below(*keys))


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
        elif isinstance(value, _SURELY_VALID.get(keyword, ())):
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
