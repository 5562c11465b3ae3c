"""Decides which `if` keywords make a union. Edition 1 has no such unions."""

from collections.abc import Iterator
from functools import reduce
from operator import and_
from typing import Any

from ...common.graphs import reachable
from ...runtime.values import identity
from ...schema.model.constraints import IfThenElse, Not, Unevaluated, of_type
from ...schema.model.fingerprints import dereferenced, referred_to
from ...schema.model.fragments import node_of
from ...schema.model.schema import Kind, Schema
from .names import pascal
from .variants import Variant, is_settled, narrowed_to, tag_suffix


def conditional_variants(schema: Schema, descriptive: bool) -> list[Variant]:
    conditions = [
        each
        for each in of_type(IfThenElse, schema.applicators)
        if each.keyword == "if"
        and not is_settled(each, schema)
        and outcome(each, schema) is None
    ]
    if not conditions or schema.describes_arrays:
        return []
    for tag in schema.required if schema.kinds == Kind.OBJECT else ():
        on_tag = [each for each in conditions if _tested(each.test, tag) is not None]
        if _would_be_untyped(schema, on_tag):
            return list(_by_tag(schema, tag, on_tag, descriptive))
    match conditions:
        case [IfThenElse(test, Schema() as then, Schema() as otherwise)]:
            if not schema.properties and any(map(_has_fields, (then, otherwise))):
                return _then_or_else(schema, test, then, otherwise)
    return []


def outcome(condition: IfThenElse, schema: Schema) -> bool | None:
    """Whether the test holds, if the schema's own tag already decides that."""
    for tag in condition.test.properties.keys() & set(schema.required):
        if (tested := _tested(condition.test, tag)) is None:
            continue
        member = schema.member(tag)
        if member.values:
            hits = {identity(value) in tested for value in member.values}
            return hits.pop() if len(hits) == 1 else None
        for excluded in (each.schema for each in of_type(Not, member.applicators)):
            if not excluded.constraints and tested.keys() <= _keyed(excluded).keys():
                return False
    return None


def _tested(test: Schema, tag: str) -> dict[object, Any] | None:
    """The values for which a test holds, if all that it looks at is the tag's value."""
    member = test.properties.get(tag)
    if member is None or member.values is None or member.constraints:
        return None
    only_tag = {*test.properties, *test.required} == {tag}
    is_plain = not (test.constraints or test.others) and test.values is None
    return (
        _keyed(member) if only_tag and is_plain and Kind.OBJECT in test.types else None
    )


def _keyed(schema: Schema) -> dict[object, Any]:
    return {identity(value): value for value in schema.values or ()}


def _outcomes(condition: IfThenElse) -> list[Schema]:
    return [branch for branch in (condition.then, condition.otherwise) if branch]


def _with_inner_outcomes(branches: list[Schema]) -> list[Schema]:
    def inner(branch: Schema) -> list[Schema]:
        return [
            b
            for each in of_type(IfThenElse, branch.applicators)
            for b in _outcomes(each)
        ]

    return reachable(branches, inner)


def _has_fields(branch: Schema) -> bool:
    return any(each.properties for each in _with_inner_outcomes([branch]))


def _would_be_untyped(schema: Schema, conditions: list[IfThenElse]) -> bool:
    """Whether one class would have `Any` in a field to which a branch gives a type."""
    is_closed = any(
        rest.schema.is_false for rest in of_type(Unevaluated, schema.objects)
    )
    branches = _with_inner_outcomes([b for each in conditions for b in _outcomes(each)])
    for key, member in (
        pair for branch in branches for pair in branch.properties.items()
    ):
        own = schema.member(key)
        if own.is_true and not member.is_true and not member.is_false:
            if key in schema.properties or not is_closed:
                return True
        elif own.kinds == Kind.OBJECT and member.properties and not own.properties:
            return True
    return False


def _by_tag(
    schema: Schema, tag: str, conditions: list[IfThenElse], descriptive: bool
) -> Iterator[Variant]:
    """Yield a variant for each group of tag values that take the same branches."""
    tested = [_tested(each.test, tag) or {} for each in conditions]
    own = schema.member(tag)
    values = _keyed(own) or {key: v for each in tested for key, v in each.items()}
    groups: dict[tuple[bool, ...], list[Any]] = {}
    for key, value in values.items():
        groups.setdefault(tuple(key in each for each in tested), []).append(value)
    cases: list[tuple[tuple[bool, ...], dict[str, Any], str]] = []
    for hits, group in groups.items():
        is_named = any(hits) or not group[1:]
        suffix = tag_suffix(group, descriptive) if is_named else "Other"
        cases.append(
            (hits, {"enum": group} if group[1:] else {"const": group[0]}, suffix)
        )
    if own.values is None:
        none_holds = (False,) * len(conditions)
        cases.append((none_holds, {"not": {"enum": list(values.values())}}, "Other"))
    for hits, tag_schema, suffix in cases:
        has_tag = schema.merge([node_of({"properties": {tag: tag_schema}})])
        pairs = zip(conditions, hits, strict=True)
        taken = [
            b for each, holds in pairs if (b := each.then if holds else each.otherwise)
        ]
        variant = reduce(and_, taken, schema & has_tag)
        if not (variant.kinds and variant.member(tag).kinds):
            continue
        definition = referred_to(taken[0]) if len(taken) == 1 else None
        if definition and definition.properties.keys() >= variant.properties.keys():
            # It has every field, so it can keep its own class.
            yield Variant(definition, suffix, has_tag)
        else:
            # The variants of an `else` that tests again have suffixes of their own.
            is_chain = not any(hits) and conditional_variants(variant, descriptive)
            yield Variant(variant, "" if is_chain else suffix)


def _then_or_else(
    schema: Schema, test: Schema, then: Schema, otherwise: Schema
) -> list[Variant]:
    negation = schema.merge([node_of({"not": test})])
    return [
        Variant(
            narrowed_to(schema, branch), pascal(dereferenced(branch).name or word), when
        )
        for branch, when, word in ((then, test, "then"), (otherwise, negation, "else"))
        if branch.kinds & schema.kinds
    ]
