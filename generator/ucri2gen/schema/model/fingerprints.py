"""Compares the structure of schemas, ignoring annotations and the order of keys."""

import json
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import lru_cache
from typing import Any

from ...common.graphs import add_digests, reachable
from ...common.unicode import stable_repr
from ..patterns import Pattern
from .choices import discriminator_of, mapped_tags
from .constraints import (
    Applicator,
    Bound,
    Choice,
    Contains,
    DependentRequired,
    Format,
    Matches,
    MultipleOf,
    PropertyNames,
    Size,
    Unevaluated,
    UniqueItems,
    of_type,
    size_of,
)
from .nodes import Node
from .schema import Schema

_SCALAR = Bound | MultipleOf | Size | Matches | Format | UniqueItems
_LISTED = (
    _SCALAR | Contains | DependentRequired | PropertyNames | Unevaluated | Applicator
)


class Fingerprints:
    """Computes digests. Schemas with the same digest accept the same values."""

    def __init__(self) -> None:
        self._known: dict[Schema, str] = {}
        self._tagged: dict[Schema, str] = {}

    def __call__(self, schema: Schema) -> str:
        schema = dereferenced(schema)
        if schema not in self._known:
            add_digests([schema], lambda s: outline(s)[0], subschemas_of, self._known)
        return self._known[schema]

    def with_tags(self, schema: Schema) -> str:
        """A digest that also differs where OpenAPI's discriminators do."""
        schema = dereferenced(schema)
        if not any(node.dialect.is_openapi for node in schema.heads):
            return self(schema)
        if schema not in self._tagged:
            add_digests([schema], _tagged_outline, subschemas_of, self._tagged)
        return self._tagged[schema]


def _tagged_outline(schema: Schema) -> str:
    branches = [b for c in of_type(Choice, schema.applicators) for b in c.branches]
    if not (branches and (discriminator := discriminator_of(schema))):
        return outline(schema)[0]
    tags = [sorted(mapped_tags(discriminator, branch)) for branch in branches]
    return outline(schema)[0] + stable_repr([discriminator["propertyName"], tags])


def subschemas_of(schema: Schema) -> list[Schema]:
    """List the direct subschemas that validating a value may use."""
    return [dereferenced(child) for child in outline(schema)[1]]


@lru_cache(maxsize=32_768)
def outline(schema: Schema) -> tuple[str, tuple[Schema, ...]]:
    """One level of a schema as text, and the subschemas that the text leaves out."""
    children: list[Schema] = []

    def flatten(part: Any) -> Any:
        if part is None or isinstance(part, (str, int)):  # Most parts are.
            return part
        if isinstance(part, Schema):
            children.append(part)
            return "schema"
        if isinstance(part, (tuple, list)):
            return [flatten(item) for item in part]
        if isinstance(part, Pattern):
            return part.source
        if not is_dataclass(part):
            return part
        return flatten(_fields(part))

    if schema.is_false:
        return f"false {schema.refusing_keyword}", ()
    values = schema.values and sorted(
        json.dumps(value, sort_keys=True) for value in schema.values
    )
    sections = list(_sections(schema))
    label = [schema.types.value, schema.has("const"), values, sections]
    return stable_repr(flatten([*label, schema.applicators])), tuple(children)


# Where class names clash, the generated name ends in a digest of the outline. Such
# names are public, so the next two functions must keep giving the same lists.


def _sections(schema: Schema) -> Iterator[Any]:
    numbers, strings = schema.numbers, schema.strings
    arrays, objects = schema.arrays, schema.objects
    if numbers:
        bounds = {bound.operator[0]: bound for bound in of_type(Bound, numbers)}
        steps = [each.step for each in of_type(MultipleOf, numbers)]
        yield ["Numbers", bounds.get(">"), bounds.get("<"), steps]
    if strings:
        patterns = [each.pattern for each in of_type(Matches, strings)]
        formats = [schema.formats, schema.unchecked_formats]
        yield ["Strings", size_of(strings), patterns, *formats]
    if schema.describes_arrays:
        shape = ["Arrays", schema.prefix, schema.items, size_of(arrays)]
        inner = [of_type(Contains, arrays), of_type(Unevaluated, arrays)]
        yield [*shape, UniqueItems() in arrays, *inner]
    if schema.describes_objects:
        members = [sorted(schema.properties.items()), sorted(schema.required)]
        names = next((each.schema for each in of_type(PropertyNames, objects)), None)
        pairs = [(d.name, d.needed) for d in of_type(DependentRequired, objects)]
        rest = of_type(Unevaluated, objects)
        yield ["Objects", *members, schema.others, names, size_of(objects), pairs, rest]
    # Any other type of constraint is included here, so a new one needs no change.
    yield from (each for each in schema.constraints if not isinstance(each, _LISTED))


def _fields(part: Any) -> list[Any]:
    match part:
        case Bound():
            return ["Bound", part.value, "=" not in part.operator]
        case Choice():
            return ["Choice", part.branches, part.exclusive]
        case Unevaluated():
            return ["Unevaluated", part.schema, part.evaluated]
    name = type(part).__name__
    name = {"Evaluated": "Claim", "IfThenElse": "Condition"}.get(name, name)
    return [name, *(getattr(part, field.name) for field in fields(part))]


def dereferenced(schema: Schema) -> Schema:
    """Return the definition if the schema only adds annotations, or else the schema."""
    target = schema.definition
    return target if target and outline(target) == outline(schema) else schema


def referenced_part(schema: Schema) -> Schema | None:
    """Find the unnamed `$ref` target that the schema is, refers to or refines."""

    def is_definition(node: Node) -> bool:
        return node.name is not None or node.is_referenced

    if not any(node.is_referenced and node.name is None for node in schema.parts):
        return None
    nearest = reachable(schema.heads, lambda n: [] if is_definition(n) else n.parents())
    match [node for node in nearest if is_definition(node)]:
        case [node] if node.name is None:
            return schema.merge([node])
    return None


def referred_to(schema: Schema) -> Schema | None:
    """Find the definition or `$ref` target to which it only adds annotations."""
    schema = dereferenced(schema)
    target = schema if schema.name is not None else referenced_part(schema)
    return target if target and outline(target) == outline(schema) else None
