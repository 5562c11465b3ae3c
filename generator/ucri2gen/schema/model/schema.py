"""A schema with its `$ref` and `allOf` merged in."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...sources.document import Position
from ..patterns import Pattern
from .constraints import (
    Applicator,
    Choice,
    Constraint,
    Format,
    OnArray,
    OnNumber,
    OnObject,
    OnString,
    Unevaluated,
    of_type,
)
from .kinds import Kind, Span
from .nodes import NOWHERE, Node, synthetic

__all__ = ["Kind", "Notes", "Others", "Schema", "Span"]


@dataclass(frozen=True)
class Others:
    """A schema for undeclared members, with the patterns that select their names."""

    schema: Schema
    matching: Pattern | None = None
    excepting: tuple[Pattern, ...] = ()

    @property
    def is_total(self) -> bool:
        return self.matching is None and not self.excepting

    def covers(self, name: str) -> bool:
        if self.matching and not self.matching.matches(name):
            return False
        return not any(pattern.matches(name) for pattern in self.excepting)


@dataclass(frozen=True)
class Notes:
    """A schema's annotations. Those of a schema override those that it inherits."""

    title: str = ""
    description: str = ""
    examples: tuple[Any, ...] = ()
    default: tuple[Any, ...] = ()
    """Empty or one value, since null can be a default."""
    deprecated: bool = False
    unchecked: tuple[tuple[str, Any], ...] = ()
    """Other annotations, such as `readOnly` or an unknown `format`."""


@dataclass(frozen=True, eq=False, repr=False)
class Schema:
    """All that must hold for one value. Schemas can form cycles.

    The shape, from `types` to `items`, decides the Python type. Every other keyword is
    a constraint, listed under the kind of value that it applies to.
    """

    heads: tuple[Node, ...]
    """The nodes that were merged into this schema, without their ancestors."""
    parts: tuple[Node, ...]
    """The heads and all they inherit from, ancestors first."""
    merge: Callable[[Sequence[Node]], Schema]
    definition: Schema | None
    """The file or definition that this schema is, refers to or refines."""
    notes: Notes
    types: Kind
    """What `type` allows. See also `kinds`."""
    values: tuple[Any, ...] | None
    """The values that `enum` and `const` allow, if there is either."""
    properties: Mapping[str, Schema]
    """Each member's schema, with what patterns and ancestors add to it."""
    required: tuple[str, ...]
    others: tuple[Others, ...]
    prefix: tuple[Schema, ...]
    items: Schema | None
    """The schema of the items after the prefix."""
    strings: tuple[OnString, ...]
    numbers: tuple[OnNumber, ...]
    arrays: tuple[OnArray, ...]
    objects: tuple[OnObject, ...]
    applicators: tuple[Applicator, ...]

    def __repr__(self) -> str:
        return f"<Schema {' & '.join(str(head.position) for head in self.heads)}>"

    def __and__(self, other: Schema) -> Schema:
        """The schema of the values that both accept."""
        return self.merge((*self.heads, *other.heads))

    def only(self, kinds: Kind) -> Schema:
        """This schema, restricted to some kinds of value."""
        if self.types in kinds:
            return self
        return self.merge((synthetic({"type": kinds.names}), *self.heads))

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        by_kind = (*self.strings, *self.numbers, *self.arrays, *self.objects)
        return (*by_kind, *self.applicators)

    def by_kind(self) -> dict[Kind, Sequence[Constraint]]:
        """The constraints other than applicators."""
        scalars = {Kind.STRING: self.strings, Kind.NUMBER: self.numbers}
        return {**scalars, Kind.ARRAY: self.arrays, Kind.OBJECT: self.objects}

    @property
    def describes_objects(self) -> bool:
        return bool(self.properties or self.required or self.others or self.objects)

    @property
    def describes_arrays(self) -> bool:
        return bool(self.prefix or self.items or self.arrays)

    @property
    def formats(self) -> list[str]:
        """The formats that we check."""
        return [each.name for each in of_type(Format, self.strings) if each.is_checked]

    @property
    def unchecked_formats(self) -> list[str]:
        return [f.name for f in of_type(Format, self.strings) if not f.is_checked]

    @property
    def closure(self) -> Others | None:
        """The entry of `others` that forbids all undeclared members, if any."""
        return next((o for o in self.others if o.is_total and o.schema.is_false), None)

    @property
    def name(self) -> str | None:
        """The name of a file or definition; `None` for any other schema."""
        return self.heads[0].name if len(self.heads) == 1 else None

    @property
    def position(self) -> Position:
        return self.heads[-1].position if self.heads else NOWHERE

    def position_of(self, keyword: str) -> Position:
        """Locate a keyword, or the schema if it lacks the keyword."""
        for node in reversed(self.parts):
            if keyword in node.keywords:
                return node.position_of(keyword)
        return self.position

    def as_written(self, keyword: str) -> str:
        """The keyword of the user's own dialect that a keyword was translated from."""
        origins = (node.origins.get(keyword) for node in reversed(self.parts))
        origin = next(filter(None, origins), keyword)
        # Draft 4 has `exclusiveMinimum` too, as a flag beside `minimum`.
        return keyword if keyword.startswith("exclusive") else origin

    def has(self, keyword: str) -> bool:
        return any(keyword in node.keywords for node in self.parts)

    @cached_property
    def is_false(self) -> bool:
        return any(node.value is False for node in self.parts)

    @cached_property
    def is_true(self) -> bool:
        return not any(node.constrains for node in self.parts)

    @property
    def refusing_keyword(self) -> str:
        """The keyword to report when a `false` schema rejects a value."""
        node = next(node for node in self.parts if node.value is False)
        return "false" if node.name is not None else node.keyword

    @cached_property
    def kinds(self) -> Kind:
        """The kinds of value that `type`, `enum`, `anyOf` and `oneOf` allow."""
        kinds = self.types
        if self.values is not None:
            kinds &= Kind.union([Kind.of(value) for value in self.values])
        for choice in of_type(Choice, self.applicators):
            kinds &= choice.kinds
        return kinds

    def branches(self) -> list[Schema]:
        return [branch for each in self.applicators for branch in each.branches]

    def member(self, name: str) -> Schema:
        """The schema of an object's member, declared or not."""
        if name in self.properties:
            return self.properties[name]
        schemas = [others.schema for others in self.others if others.covers(name)]
        schemas += (
            rest.schema
            for rest in of_type(Unevaluated, self.objects)
            if not any(evaluated.covers(name) for evaluated in rest.evaluated)
        )
        return self.merge([head for schema in schemas for head in schema.heads])

    def item(self, index: int) -> Schema:
        if index < len(self.prefix):
            return self.prefix[index]
        return self.items or self.merge(())
