"""Distinguishes schemas from other files by their content."""

import re

from ..access.placeholders import names_a_type
from ..parsers.formats import is_yaml

_OPENAPI = ("openapi", "swagger")
_CLEAR_KEYWORDS = frozenset({"$id", "$defs", "allOf", "anyOf", "oneOf"})
_WEAK_KEYWORDS = frozenset(
    {"$ref", "definitions", "properties", "required", "enum", "additionalProperties"}
)
_KEYWORDS = _CLEAR_KEYWORDS | _WEAK_KEYWORDS | {"$schema"}
_NEUTRAL = frozenset({"id", "title", "description", "default", "examples", "$comment"})
_DIALECT = r"(json-schema\.org|spec\.openapis\.org)/"

_ANY_KEY = "|".join(map(re.escape, sorted({*_KEYWORDS, *_OPENAPI, "type"})))
_OPENAPI_MEMBER = r"""(openapi|swagger)["']? *:\s*["']?[0-9]"""
_CLEAR_MEMBER = (
    rf"""({"|".join(map(re.escape, sorted(_CLEAR_KEYWORDS)))}|properties)["']? *:"""
    rf"""|\$schema["']? *:.*{_DIALECT}|type["']? *:\s*["']?(object|array)\b"""
    f"|{_OPENAPI_MEMBER}"
)
_FIRST_CONTENT = re.compile(r"(?m)^(?!%|---\s*(?:#.*)?$)(?:--- +)?( *+)([^#\s])")


def is_openapi(value: object) -> bool:
    """Whether this is an OpenAPI or Swagger document."""
    return isinstance(value, dict) and any(
        isinstance(value.get(key), str) for key in _OPENAPI
    )


def numeric_openapi_key(value: object) -> str | None:
    """Find the key of an unquoted `swagger: 2.0`, which YAML reads as a number."""
    members = value if isinstance(value, dict) else {}
    return next((key for key in _OPENAPI if isinstance(members.get(key), float)), None)


def looks_like_a_schema(value: object) -> bool:
    if not isinstance(value, dict):
        return False
    # A message or a tool's settings may name their schema in `$schema`, for editors.
    names_a_dialect = re.search(_DIALECT, str(value.get("$schema")))
    has_keyword = names_a_type(value.get("type")) or value.keys() & (
        _KEYWORDS - {"$schema"}
    )
    return bool(names_a_dialect or has_keyword) or is_openapi(value)


def is_clearly_a_schema(value: object) -> bool:
    """The stricter test for YAML and JSONC, in which tools keep their settings.

    Those use `$schema`, `definitions` and `properties` too, with other meanings.
    """
    if not isinstance(value, dict) or not looks_like_a_schema(value):
        return False
    if is_openapi(value) or re.search(_DIALECT, str(value.get("$schema"))):
        return True
    kind = value.get("type")
    types = kind if isinstance(kind, list) else [kind]
    if any(map(names_a_type, types)) or not _CLEAR_KEYWORDS.isdisjoint(value):
        return True
    if value.keys() & _WEAK_KEYWORDS and value.keys() <= _WEAK_KEYWORDS | _NEUTRAL:
        return True
    holders = (value.get(key) for key in ("properties", "definitions"))
    inner = (v for each in holders if isinstance(each, dict) for v in each.values())
    return any(map(is_clearly_a_schema, inner))


def may_hold_a_schema(text: str, name: str) -> bool:
    """A quick filter before parsing. It accepts every schema, and little else."""
    return _has_top_member(text, name, rf"""({_ANY_KEY})["']?\s*:|<< *:""")


def reads_like_a_schema(text: str, name: str) -> bool:
    """Guess whether a text that cannot be parsed is meant as a schema."""
    return _has_top_member(text, name, _CLEAR_MEMBER)


def reads_like_openapi(text: str, name: str) -> bool:
    return _has_top_member(text, name, _OPENAPI_MEMBER)


def _has_top_member(text: str, name: str, member: str) -> bool:
    """Search for a top-level member in block YAML, and at any depth in other texts."""
    first = _FIRST_CONTENT.search(text)
    if first and first[2] not in "{&!" and is_yaml(text, name):
        return bool(re.search(rf"""(?m)^{first[1]}["']?(?:{member})""", text))
    return bool(re.search(rf"""(?<![\w$])(?:{member})""", text))
