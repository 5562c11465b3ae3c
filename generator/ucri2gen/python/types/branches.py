"""Works out what an object's branches say about its fields.

A branch constrains a field only in the values that match the branch. So a class takes a
field's type from the branches only if they all constrain it. Otherwise the object
becomes a union, in which each class holds the values that its annotations are true of.
"""

from collections.abc import Iterable
from functools import lru_cache

from ...common.graphs import reachable
from ...schema.model.constraints import (
    Choice,
    Evaluated,
    IfThenElse,
    Unevaluated,
    of_type,
)
from ...schema.model.fingerprints import Fingerprints
from ...schema.model.fragments import node_of
from ...schema.model.nodes import NOWHERE, Node, synthetic
from ...schema.model.schema import Kind, Schema
from .variants import Variant, open_choices, variants_by

# These mark the two variants of `_typed_and_other`, which are not split again.
_TYPED, _OTHER = (synthetic({"$comment": mark}) for mark in ("typed", "other"))


def branch_variants(schema: Schema) -> list[Variant]:
    """The variants of an object whose branches have fields that it lacks."""
    is_variant = _TYPED in schema.heads or is_other(schema)
    if is_variant or Kind.OBJECT not in schema.kinds or schema.describes_arrays:
        return []
    choices = _written_choices(schema)
    match [each for each in choices if each.exclusive and _adds_fields(schema, each)]:
        case [choice]:
            return variants_by(choice, schema, descriptive=True)
    return _typed_and_other(schema) if choices else []


def is_other(schema: Schema) -> bool:
    """Whether it is the variant that holds the branches' fields as extra members."""
    return _OTHER in schema.heads


def common_keys(schema: Schema) -> list[str]:
    """The fields that all branches require or give a type, whichever of them match."""
    declared = dict(_declared(_written_choices(schema)))
    typed = (k for k in declared if _implied_member(schema, k) is not schema.member(k))
    return [*typed, *sorted(always_required(schema))]


@lru_cache(maxsize=4096)
def always_required(schema: Schema) -> frozenset[str]:
    """The members that every valid object has, whichever branches it matches."""
    groups = [_objects(each.branches) for each in of_type(Choice, schema.applicators)]
    for each in of_type(IfThenElse, schema.applicators):
        if each.then and each.otherwise:
            groups.append(_objects([each.test & each.then, each.otherwise]))
    common = (frozenset.intersection(*map(always_required, g)) for g in groups if g)
    return frozenset(schema.required).union(*common)


def field_schema(schema: Schema, key: str, typed_branches: bool) -> Schema:
    """In a closed object, a branch's field can only be what some branch says it is."""
    member = schema.member(key)
    for rest in of_type(Unevaluated, schema.objects):
        covering = [each for each in rest.evaluated if each.covers(key)]
        if typed_branches:
            covering = [a for a in covering if not any(_inside(a, b) for b in covering)]
        sources = [
            each.source for each in covering if each.source and key in each.names
        ]
        if rest.schema.is_false and sources and len(sources) == len(covering):
            first, *more = dict.fromkeys(source.member(key) for source in sources)
            if not more:
                return member & first
            if typed_branches:
                return schema.merge([*member.heads, _either(first, *more)])
            return member & schema.merge([node_of({"anyOf": [first, *more]})])
    return _implied_member(schema, key) if typed_branches else member


def _inside(inner: Evaluated, outer: Evaluated) -> bool:
    """Whether a branch applies only where another does, which then gives the type."""
    is_deeper = len(inner.when + inner.unless) > len(outer.when + outer.unless)
    includes = {*inner.when} >= {*outer.when} and {*inner.unless} >= {*outer.unless}
    return is_deeper and includes


@lru_cache(maxsize=32_768)
def _implied_member(schema: Schema, key: str) -> Schema:
    """A member's schema. If that gives no type, what all branches of a choice say."""
    member = own = schema.member(key)
    for choice in _written_choices(schema) if _is_vague(own) else ():
        options = [_implied_member(b, key) for b in _objects(choice.branches)]
        possible = [each for each in options if each.kinds & own.kinds]
        if possible and all(_adds_type(own, each) for each in possible):
            narrower = schema.merge([*member.heads, _either(*possible)])
            member = narrower if narrower.kinds else member
    return member


def _written_choices(schema: Schema) -> list[Choice]:
    """Those that are not from `_either`, which a recursive type would nest for ever."""
    choices = open_choices(schema)
    return [c for c in choices if all(b.position != NOWHERE for b in c.branches)]


def _objects(branches: Iterable[Schema]) -> list[Schema]:
    return [branch for branch in branches if Kind.OBJECT in branch.kinds]


def _is_vague(member: Schema) -> bool:
    """Whether its type is `Any`, or a container of that."""
    has_shape = member.properties or member.others or member.items or member.prefix
    has_options = member.values is not None or open_choices(member)
    is_container = member.kinds & Kind.CONTAINER
    return bool(is_container) and not (has_shape or has_options)


def _adds_type(own: Schema, member: Schema) -> bool:
    """Whether a branch's schema for a member gives the type that the object's lacks."""
    is_narrower = own.kinds == Kind.ANY and member.kinds != Kind.ANY
    is_possible = bool(own.kinds & member.kinds)
    return is_possible and _is_vague(own) and (is_narrower or not _is_vague(member))


def _declared(choices: Iterable[Choice]) -> list[tuple[str, Schema]]:
    """The fields of the branches, and of the branches of those."""

    def branches(of: Iterable[Choice]) -> list[Schema]:
        return [branch for choice in of for branch in _objects(choice.branches)]

    holders = reachable(branches(choices), lambda b: branches(open_choices(b)))
    return [pair for holder in holders for pair in holder.properties.items()]


def _adds_fields(schema: Schema, choice: Choice) -> bool:
    return len(_objects(choice.branches)) > 1 and any(
        _adds_type(schema.member(key), member) for key, member in _declared([choice])
    )


def _typed_and_other(schema: Schema) -> list[Variant]:
    """One class with the fields of all branches, and one for the values that remain.

    Any number of branches can match at once, so a class for each would not do.
    """
    # A closed object has a branch's field only if that branch matches.
    is_closed = any(u.schema.is_false for u in of_type(Unevaluated, schema.objects))
    options: dict[str, list[Schema]] = {}
    for key, member in _declared(_written_choices(schema)):
        may_be_anything = key in schema.properties or not is_closed
        if may_be_anything and _adds_type(_implied_member(schema, key), member):
            options.setdefault(key, []).append(member)
    if not options:
        return []
    fields = node_of({"properties": dict.fromkeys(options, True)})
    fields.children = {("properties", k): _either(*own) for k, own in options.items()}
    negation = node_of({"not": schema.merge([fields])})
    other = schema.merge([*schema.heads, negation, _OTHER]).only(Kind.OBJECT)
    typed = schema.merge([*schema.heads, fields, _TYPED])
    return [Variant(typed, ""), Variant(other, "Other")]


@lru_cache(maxsize=32_768)  # With a new node each time, a recursive type would not end.
def _either(*members: Schema) -> Node:
    if members[1:]:
        fingerprint = Fingerprints()
        members = tuple({fingerprint(each): each for each in members}.values())
    return node_of({"anyOf": list(members)} if members[1:] else members[0])
