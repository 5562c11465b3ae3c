"""Decides which schemas are definitions, and so have one type under their own name."""

from collections import Counter
from collections.abc import Sequence

from ...schema.model.fingerprints import dereferenced
from ...schema.model.nodes import Node
from ...schema.model.schema import Schema
from ...schema.openapi import only_refers
from .graph import Name, Rank
from .names import class_name


def name_of(definition: Schema) -> Name:
    """From the file, the key in `$defs`, or the key that a reference points to."""
    return Name(class_name(definition.heads[0].label), Rank.DEFINITION)


def without_aliases(schema: Schema) -> Schema:
    """The schema that a definition stands for, if it is only another name for it."""
    while schema.name is not None and only_refers(node := schema.heads[0]):
        schema = dereferenced(schema.merge(node.parents()))
    return schema


def narrowest(schema: Schema) -> Schema:
    """The definition among a schema's heads that says all that the others say.

    That is the child, if a field is declared both as a parent and as its child.
    """
    for head in reversed(schema.heads) if schema.name is None else ():
        own = schema.merge([head]).definition
        if own and own.types == schema.types:
            rest = (node for node in schema.parts if node not in own.parts)
            if all(map(_only_has_type, rest)):
                return own
    return schema


def _only_has_type(node: Node) -> bool:
    """Some tools write `additionalProperties: true` into every open object."""
    is_open = node.keywords.get("additionalProperties") in (True, {})
    empty = {"type", "additionalProperties"} if is_open else {"type"}
    return node.value is not False and node.own_constraints <= empty


class Inheritance:
    """In OpenAPI, a field has one type in its schema and in all that inherit it."""

    def __init__(self, schemas: Sequence[Schema]) -> None:
        self._bases = {
            part: schema.merge([part])
            for schema in schemas
            for part in schema.parts
            if part.name is not None and part not in schema.heads
        }
        fields = [
            key
            for base in self._bases.values()
            for key in base.properties
            if self.declaring(base, key) is base
        ]
        names = [*fields, *(schema.name or "" for schema in schemas)]
        self._wanted = Counter(map(class_name, names))

    def declaring(self, schema: Schema, key: str) -> Schema | None:
        """The first inherited schema that has the field just as this one does."""
        bases = (self._bases[part] for part in schema.parts if part in self._bases)
        member = schema.member(key)
        return next((b for b in bases if b.properties.get(key) is member), None)

    def own_name(self, key: str) -> Name | None:
        """The type of an inherited field is named by its key, if that is unique."""
        name = class_name(key)
        return Name(name, Rank.INLINE) if self._wanted[name] == 1 else None
