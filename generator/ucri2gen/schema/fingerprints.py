"""Tells whether two schemas are built alike, whatever their texts and order."""

import json
from dataclasses import fields, is_dataclass
from functools import lru_cache
from typing import Any

from ..common.graphs import add_digests
from ..common.unicode import stable_repr
from .model import Objects, Schema
from .patterns import Pattern

Outline = tuple[str, tuple[Schema, ...]]


class Fingerprints:
    """Schemas with equal fingerprints give equal verdicts."""

    def __init__(self) -> None:
        self._known: dict[Schema, str] = {}

    def __call__(self, schema: Schema) -> str:
        schema = dereferenced(schema)
        if schema not in self._known:
            add_digests([schema], lambda s: outline(s)[0], needs, self._known)
        return self._known[schema]


def needs(schema: Schema) -> list[Schema]:
    """Every schema that checking a value against this one can ask."""
    return [dereferenced(child) for child in outline(schema)[1]]


@lru_cache(maxsize=4096)
def outline(schema: Schema) -> Outline:
    """One level of a schema as text, and the subschemas that fill its gaps."""
    children: list[Schema] = []

    def flatten(part: Any) -> Any:
        if isinstance(part, Schema):
            children.append(part)
            return "schema"
        if isinstance(part, Pattern):
            return part.source
        if isinstance(part, tuple | list):
            return [flatten(item) for item in part]
        if not is_dataclass(part):
            return part
        members = {field.name: getattr(part, field.name) for field in fields(part)}
        if isinstance(part, Objects):
            members["properties"] = sorted(part.properties.items())
            members["required"] = sorted(part.required)
        return [type(part).__name__, *map(flatten, members.values())]

    if schema.is_false:
        return f"false {schema.refusing_keyword}", ()
    values = schema.values and sorted(
        json.dumps(value, sort_keys=True) for value in schema.values
    )
    groups = [schema.numbers, schema.strings, schema.arrays, schema.objects]
    used = [group for group in groups if group != type(group)()]
    label = [schema.types.value, schema.has("const"), values, used, schema.rules]
    return stable_repr(flatten(label)), tuple(children)


def dereferenced(schema: Schema) -> Schema:
    """The definition to which the schema adds only texts, or else the schema."""
    target = schema.definition
    return target if target and outline(target) == outline(schema) else schema
