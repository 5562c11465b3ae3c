"""Recognises simple applicators: tagged unions, enums and tests for members."""

from collections.abc import Sequence
from typing import Any

from ...runtime.values import identity, is_unique
from .constraints import Applicator, Choice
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
