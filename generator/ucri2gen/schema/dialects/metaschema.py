"""Checks a translated schema against the meta-schema of draft 2020-12."""

import json
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from ...common.errors import Problem, suggestion
from ..resolver.resources import Resources, Subschema
from . import keywords

if TYPE_CHECKING:
    from jsonschema import Draft202012Validator, ValidationError

_TYPES = ["array", "boolean", "integer", "null", "number", "object", "string"]
_COUNTS = {"minLength", "minItems", "minProperties"}
_COUNTS |= {"maxLength", "maxItems", "maxProperties"}
_BOUNDS = keywords.ON_NUMBERS - {"multipleOf"}
_VALID_TYPES: dict[str, type] = {
    **dict.fromkeys(["title", "description", "format", "pattern"], str),
    **dict.fromkeys(["$comment", "$ref", "$schema"], str),
    **dict.fromkeys(["deprecated", "readOnly", "writeOnly", "uniqueItems"], bool),
    **dict.fromkeys(["enum", "examples"], list),
    **dict.fromkeys(["const", "default"], object),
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
    outline = _outline(translation.value)
    found = () if outline == {} else _violations(json.dumps(outline, sort_keys=True))
    for keys, cause, remedy in found:
        written = [translation.origins.get(str(key), key) for key in keys[:1]]
        place = position.below(*written, *keys[1:])
        yield place.problem(f"not a valid schema: {cause}", remedy)
    for _, inner, _ in subschema.children():
        yield from check(resources.subschemas[inner], resources)


def _outline(schema: Any) -> Any:
    """Reduce a schema to what the meta-schema must check at its top level.

    Subschemas and surely valid keywords are left out. Usually nothing remains.
    """
    if not isinstance(schema, dict):
        return {} if isinstance(schema, bool) else schema
    outline = {}
    for keyword, value in schema.items():
        if _is_surely_valid(keyword, value):
            continue
        if keyword in keywords.HOLD_MAP and isinstance(value, dict):
            value = {k: v for k, v in value.items() if not isinstance(v, dict | bool)}
        elif keyword in keywords.HOLD_LIST and isinstance(value, list):
            value = [True if isinstance(item, dict) else item for item in value]
        outline[keyword] = value
    return outline


def _is_surely_valid(keyword: str, value: Any) -> bool:
    """Whether the meta-schema allows the value, given that its subschemas are valid.

    This repeats the common rules, so that jsonschema need not be imported and run.
    That saves a fifth of the CPU time of `list` on UCRI2, and a quarter on OMC.
    """
    if keyword in _VALID_TYPES:
        return isinstance(value, _VALID_TYPES[keyword])
    match value:
        case str() if keyword in ("type", "$id"):
            return value in _TYPES if keyword == "type" else "#" not in value[:-1]
        case dict() | bool() if keyword in keywords.HOLD_ONE:
            return True
        case dict() if keyword in keywords.HOLD_MAP:
            return all(isinstance(each, dict | bool) for each in value.values())
        case [_, *_] if keyword in keywords.HOLD_LIST:
            return all(isinstance(each, dict | bool) for each in value)
        case [*names] if keyword == "required" or (keyword == "type" and names):
            if not all(isinstance(name, str) for name in names):
                return False
            is_known = keyword == "required" or set(names) <= set(_TYPES)
            return is_known and len(set(names)) == len(names)
        case int() | float() if not isinstance(value, bool) and keyword in _BOUNDS:
            return True
        case int() if not isinstance(value, bool) and keyword in _COUNTS:
            return value >= 0
    return keyword not in keywords.KNOWN and not keyword.startswith("$")


@cache
def _validator() -> "Draft202012Validator":
    from jsonschema import Draft202012Validator

    return Draft202012Validator(Draft202012Validator.META_SCHEMA)


@lru_cache(maxsize=4096)
def _violations(outline: str) -> tuple[_Violation, ...]:
    errors = _validator().iter_errors(json.loads(outline))
    return tuple(dict.fromkeys(map(_describe, errors)))


def _describe(error: "ValidationError") -> _Violation:
    keys = tuple(error.absolute_path)
    value = json.dumps(error.instance, ensure_ascii=False)
    value = value if len(value) <= 60 else value[:57] + "..."
    remedy = _REMEDIES.get(str(keys[0]), "") if len(keys) == 1 else ""
    if keys == ("type",):
        remedy = suggestion(str(error.instance).lower(), _TYPES)
        remedy = f"{remedy} The types are {', '.join(_TYPES)}.".strip()
        return keys, f"{value} is not a type, or a list of distinct types", remedy
    if error.validator == "type":
        expected: Any = error.validator_value
        kinds = expected if isinstance(expected, str) else " or ".join(expected)
        return keys, f"expected {kinds}, found {value}", remedy or "Correct the value."
    cause = error.message.replace(repr(error.instance), value, 1)
    return keys, cause, "Correct the value." if keys[:1] != ("$id",) else remedy
