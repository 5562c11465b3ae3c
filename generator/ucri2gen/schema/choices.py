"""Recognises the rules that have a simpler reading than "try every branch"."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..runtime.values import identity, is_unique
from .model import Applicator, Arrays, Choice, Kind, Numbers, Objects, Schema, Strings


def is_presence(schema: Schema) -> bool:
    """Whether, of an object, the schema asks only which members it has."""
    return (
        Kind.OBJECT in schema.types
        and schema.values is None
        and replace(schema.objects, required=()) == Objects()
        and all(map(tests_presence, schema.rules))
        and bool(schema.objects.required or schema.rules)
    )


def tests_presence(rule: Applicator) -> bool:
    return all(map(is_presence, rule.branches))


def tag_of(branches: Sequence[Schema]) -> str | None:
    """The member whose fixed values tell the object branches apart, if one does."""
    objects = [branch for branch in branches if Kind.OBJECT in branch.kinds]
    if len(objects) < 2:
        return None
    for name in sorted(objects[0].objects.properties):
        lists = [branch.member(name).values for branch in objects]
        keys = [identity(value) for values in lists for value in values or ()]
        if all(lists) and len(set(keys)) == len(keys):
            return name
    return None


def listed_values(rule: Applicator) -> list[Any]:
    """The values of a choice that is an enum, written so that each can have a title."""
    if not isinstance(rule, Choice) or not all(
        branch.values and not branch.rules for branch in rule.branches
    ):
        return []
    values = [value for branch in rule.branches for value in branch.values or ()]
    plain = all(
        (b.numbers, b.strings, b.arrays, b.objects)
        == (Numbers(), Strings(), Arrays(), Objects())
        for b in rule.branches
    )
    return values if plain and is_unique(values) else []
