"""Decides which choices are unions, and what distinguishes their variants."""

from typing import NamedTuple

from ...schema.dialects import keywords
from ...schema.model.choices import tag_of, tests_presence
from ...schema.model.constraints import Applicator, Choice, of_type
from ...schema.model.fingerprints import dereferenced
from ...schema.model.fragments import node_of
from ...schema.model.scalars import written
from ...schema.model.schema import Kind, Schema
from .names import pascal


class Variant(NamedTuple):
    schema: Schema
    suffix: str
    """What its name adds to the union's."""
    preferred_if: Schema | None = None
    """If this accepts a value, the variant is chosen over others that also fit."""


def variants_of(schema: Schema) -> list[Variant]:
    """The variants of a choice; none if the schema is no union.

    An object that declares its own fields is one class with a check, unless a tag
    says that its branches are different things.
    """
    choices = [
        choice
        for choice in of_type(Choice, schema.applicators)
        if not tests_presence(choice) and not is_settled(choice, schema)
    ]
    # Several choices side by side would multiply their variants.
    if len(choices) != 1 or schema.describes_arrays:
        return []
    tag = tag_of(choices[0].branches)
    if schema.properties and tag is None:
        return []
    branches = [branch for branch in choices[0].branches if branch.kinds & schema.kinds]
    return [
        Variant(
            narrowed_to(schema, b),
            _suffix(b, branches, tag),
            _discriminator_test(schema, b),
        )
        for b in branches
    ]


def _discriminator_test(schema: Schema, branch: Schema) -> Schema | None:
    """The objects that the `discriminator` of OpenAPI assigns to a branch."""
    reference = branch.heads[0].keywords.get("$ref")
    match written(schema.parts, keywords.DISCRIMINATOR):
        case [*_, {"propertyName": str(tag)} as discriminator] if reference:
            name, mapping = reference.rpartition("/")[2], discriminator.get("mapping")
            pairs = mapping.items() if isinstance(mapping, dict) else ()
            values = [value for value, target in pairs if target in (reference, name)]
            has_tag = {
                "properties": {tag: {"enum": values or [name]}},
                "required": [tag],
            }
            return schema.merge([node_of(has_tag)])
    return None


def is_settled(applicator: Applicator, schema: Schema) -> bool:
    """Whether the schema is already narrowed to one of the applicator's branches."""
    return any(branch.heads[0] in schema.parts for branch in applicator.branches)


def narrowed_to(schema: Schema, branch: Schema) -> Schema:
    """A variant's schema. If it is just the branch, a definition keeps its class."""
    adds_nothing = (
        len(schema.applicators) == 1
        and not (schema.numbers or schema.strings or schema.properties)
        and (not schema.describes_objects or bool(branch.properties))
    )
    return branch.only(schema.types) if adds_nothing else schema & branch


def _suffix(branch: Schema, branches: list[Schema], tag: str | None) -> str:
    rivals = [b for b in branches if b is not branch and b.kinds != Kind.NULL]
    if not rivals:
        return ""
    if name := dereferenced(branch).name:
        return pascal(name)
    if tag is not None and (values := branch.member(tag).values):
        return pascal(str(values[0]))
    if not any(rival.kinds & branch.kinds for rival in rivals):
        return pascal(branch.kinds.names[0])
    return f"Option{branches.index(branch) + 1}"
