"""Decides which choices are unions, and what tells their variants apart."""

from ...schema.choices import tag_of, tests_presence
from ...schema.fingerprints import dereferenced
from ...schema.model import (
    Applicator,
    Arrays,
    Choice,
    Kind,
    Numbers,
    Objects,
    Schema,
    Strings,
)
from .names import pascal


def variants_of(schema: Schema) -> list[tuple[Schema, str]] | None:
    """Each variant with the suffix for its name; `None` if the schema is no union.

    An object that declares its own fields is one class with a rule, unless a tag
    says that its branches are different things.
    """
    choices = [
        rule
        for rule in schema.rules
        if isinstance(rule, Choice)
        and not tests_presence(rule)
        and not is_settled(rule, schema)
    ]
    # Several choices side by side would multiply their variants.
    if len(choices) != 1 or schema.arrays != Arrays():
        return None
    tag = tag_of(choices[0].branches)
    if schema.objects.properties and tag is None:
        return None
    branches = [branch for branch in choices[0].branches if branch.kinds & schema.kinds]
    return [(_variant(schema, b), _suffix(b, branches, tag)) for b in branches]


def is_settled(rule: Applicator, schema: Schema) -> bool:
    """Whether the schema already is one of the rule's variants."""
    return any(branch.heads[0] in schema.parts for branch in rule.branches)


def _variant(schema: Schema, branch: Schema) -> Schema:
    """The branch alone where possible, so that a definition keeps its class."""
    adds_nothing = (
        len(schema.rules) == 1
        and (schema.numbers, schema.strings) == (Numbers(), Strings())
        and not schema.objects.properties
        and (schema.objects == Objects() or bool(branch.objects.properties))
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
