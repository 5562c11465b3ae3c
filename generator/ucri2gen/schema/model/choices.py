"""Recognises simple applicators: tagged unions, enums and tests for members."""

from collections.abc import Sequence
from typing import Any

from ...runtime.values import identity, is_unique
from ..dialects import keywords
from .constraints import Applicator, Choice
from .scalars import written
from .schema import Kind, Schema


def is_presence(schema: Schema) -> bool:
    """Whether the schema only tests which members an object has."""
    return (
        Kind.OBJECT in schema.types
        and schema.values is None
        and not (schema.properties or schema.others or schema.objects)
        and all(map(tests_presence, schema.applicators))
        and bool(schema.required or schema.applicators)
    )


def tests_presence(applicator: Applicator) -> bool:
    return all(map(is_presence, applicator.branches))


def tag_of(branches: Sequence[Schema]) -> str | None:
    """Find the member whose fixed values distinguish the object branches, if any."""
    objects = [branch for branch in branches if Kind.OBJECT in branch.kinds]
    if len(objects) < 2:
        return None
    for name in sorted(objects[0].properties):
        lists = [branch.member(name).values for branch in objects]
        keys = [identity(value) for values in lists for value in values or ()]
        if all(lists) and len(set(keys)) == len(keys):
            return name
    return None


def discriminator_of(schema: Schema) -> dict[str, Any]:
    """The `discriminator` of OpenAPI. It is empty unless it has a `propertyName`."""
    match written(schema.parts, keywords.DISCRIMINATOR):
        case [*_, {"propertyName": str()} as discriminator]:
            return dict(discriminator)
    return {}


def mapped_tags(discriminator: dict[str, Any], branch: Schema) -> list[str]:
    """The values of the tag that a discriminator assigns to a branch."""
    if not (discriminator and (reference := branch.heads[0].keywords.get("$ref"))):
        return []
    name, mapping = reference.rpartition("/")[2], discriminator.get("mapping")
    pairs = mapping.items() if isinstance(mapping, dict) else ()
    return [value for value, target in pairs if target in (reference, name)] or [name]


def is_enum(schema: Schema) -> bool:
    """Whether the schema accepts the values that it lists, and nothing else."""
    return bool(schema.values) and not (
        schema.constraints or schema.describes_arrays or schema.describes_objects
    )


def listed_values(applicator: Applicator) -> list[Any]:
    """List the values of a choice of enums, a form that lets each have a title."""
    if not isinstance(applicator, Choice) or not all(map(is_enum, applicator.branches)):
        return []
    values = [value for branch in applicator.branches for value in branch.values or ()]
    return values if is_unique(values) else []
