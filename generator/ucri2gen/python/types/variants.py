"""Decides which choices are unions, and what distinguishes their variants."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from operator import methodcaller
from typing import Any, NamedTuple

from ...schema.model.choices import (
    discriminator_of,
    mapped_tags,
    tag_of,
    tests_presence,
)
from ...schema.model.constraints import Applicator, Choice, of_type
from ...schema.model.fingerprints import dereferenced, referred_to
from ...schema.model.fragments import node_of
from ...schema.model.schema import Kind, Schema
from .names import capitalised, pascal

_DEEPEST_FEATURE = 2
_FEATURES: list[Callable[[Schema], Iterable[str]]] = [
    lambda schema: schema.required,
    lambda schema: (key for key, member in schema.properties.items() if member.kinds),
    lambda schema: (value for value in schema.values or () if isinstance(value, str)),
    lambda schema: filter(None, [dereferenced(schema).name]),
]
"""What a variant without a tag can be named by, best first."""


class Variant(NamedTuple):
    schema: Schema
    suffix: str
    """What its name adds to the union's."""
    preferred_if: Schema | None = None
    """If this accepts a value, the variant is chosen over others that also fit."""


def variants_of(schema: Schema, descriptive: bool) -> list[Variant]:
    """The variants of a choice; none if the schema is no union.

    An object that declares its own fields is one class with a check, unless a tag
    says that its branches are different things.
    """
    choices = open_choices(schema)
    # Several choices side by side would multiply their variants.
    if len(choices) != 1 or schema.describes_arrays:
        return []
    branches = choices[0].branches
    lists_children = any(_inherits(branch, schema) for branch in branches)
    if schema.properties and tag_of(branches) is None and not lists_children:
        return []
    return variants_by(choices[0], schema, descriptive)


def open_choices(schema: Schema) -> list[Choice]:
    """The choices that are yet to be made, except those between required members."""
    return [
        choice
        for choice in of_type(Choice, schema.applicators)
        if not tests_presence(choice) and not is_settled(choice, schema)
    ]


def can_overlap(union: Schema) -> bool:
    """Whether a value may fit two variants, so that a discriminator has a say."""
    return any(not (c.exclusive or tag_of(c.branches)) for c in open_choices(union))


def variants_by(choice: Choice, schema: Schema, descriptive: bool) -> list[Variant]:
    tag = tag_of(choice.branches)
    branches = [branch for branch in choice.branches if branch.kinds & schema.kinds]
    suffixes = [_suffix(b, branches, tag, descriptive) for b in branches]
    counts = Counter(suffixes)
    return [
        Variant(
            narrowed_to(schema, b),
            suffix if counts[suffix] == 1 else _suffix(b, branches, tag, False),
            _discriminator_test(schema, b),
        )
        for b, suffix in zip(branches, suffixes, strict=True)
    ]


def apart_from_fields(variants: list[Variant], schema: Schema) -> list[Variant]:
    """Keep the variants' names from those of the types of the union's own fields."""
    taken = set(map(pascal, schema.properties)) - {""}
    return [
        each._replace(suffix=f"{each.suffix}Variant") if each.suffix in taken else each
        for each in variants
    ]


def _discriminator_test(schema: Schema, branch: Schema) -> Schema | None:
    """The objects that the `discriminator` of OpenAPI assigns to a branch."""
    discriminator = discriminator_of(schema)
    if not (values := mapped_tags(discriminator, branch)):
        return None
    tag = discriminator["propertyName"]
    has_tag = {"properties": {tag: {"enum": values}}, "required": [tag]}
    return schema.merge([node_of(has_tag)])


def is_settled(applicator: Applicator, schema: Schema) -> bool:
    """Whether the schema is already narrowed to one of the applicator's branches."""
    return any(branch.heads[0] in schema.parts for branch in applicator.branches)


def narrowed_to(schema: Schema, branch: Schema) -> Schema:
    """A variant's schema. If it is just the branch, a definition keeps its class."""
    adds_nothing = _inherits(branch, schema) or (
        len(schema.applicators) == 1
        and not (schema.numbers or schema.strings or schema.properties)
        and (not schema.describes_objects or bool(branch.properties))
    )
    return branch.only(schema.types) if adds_nothing else schema & branch


def _inherits(branch: Schema, schema: Schema) -> bool:
    """Whether the branch is a child of the schema, and has all of it but its list."""
    if not any(part.is_unlisted for part in branch.parts):
        return False
    inherited = {part.position for part in branch.parts}
    return all(part.position in inherited for part in schema.parts if part.constrains)


def tag_suffix(values: Sequence[Any], descriptive: bool) -> str:
    """The suffix of the variant in which a tag has one of these values."""
    return capitalised(min(map(str, values))) if descriptive else pascal(str(values[0]))


def _suffix(
    branch: Schema, branches: list[Schema], tag: str | None, descriptive: bool
) -> str:
    rivals = [b for b in branches if b is not branch and b.kinds != Kind.NULL]
    if not rivals:
        return ""
    if name := dereferenced(branch).name:
        return pascal(name)
    if descriptive and (target := referred_to(branch)):
        return pascal(target.heads[0].label)
    if tag is not None and (values := branch.member(tag).values):
        return tag_suffix(values, descriptive)
    rivals = [rival for rival in rivals if rival.kinds & branch.kinds]
    if not rivals:
        return pascal(branch.kinds.names[0])
    feature = _own_feature(branch, rivals, _DEEPEST_FEATURE) if descriptive else ""
    return capitalised(feature) or f"Option{branches.index(branch) + 1}"


def _own_feature(branch: Schema, rivals: list[Schema], depth: int) -> str:
    """The word for something that a branch has and its rivals lack, if there is any.

    Of several, it takes the first in the alphabet, so that their order does not matter.
    """
    for features in _FEATURES:
        if own := set(features(branch)).difference(*map(features, rivals)):
            return min(own)
    # The difference may lie further in: in the items, or in a field that all have.
    steps = [methodcaller("member", key) for key in sorted(branch.properties)]
    steps += [methodcaller("item", 0)] if branch.describes_arrays else []
    for step in steps if depth else ():
        inner, others = step(branch), [step(rival) for rival in rivals]
        if inner not in others and (word := _own_feature(inner, others, depth - 1)):
            return word
    return ""
