"""A schema with its `$ref` and `allOf` merged in."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Flag, auto
from functools import cached_property, reduce
from operator import or_
from typing import Any

from ..sources.document import Position
from .nodes import NOWHERE, Node, made_up
from .patterns import Pattern


class Kind(Flag):
    """The kinds of JSON value. A number is an integer or a fraction."""

    OBJECT = auto()
    ARRAY = auto()
    STRING = auto()
    INTEGER = auto()
    FRACTION = auto()
    BOOLEAN = auto()
    NULL = auto()

    NONE = 0
    NUMBER = INTEGER | FRACTION
    ANY = OBJECT | ARRAY | STRING | NUMBER | BOOLEAN | NULL

    @classmethod
    def of(cls, value: object) -> Kind:
        match value:
            case bool():
                return cls.BOOLEAN
            case float() if not value.is_integer():
                return cls.FRACTION
            case int() | float():
                return cls.INTEGER
            case str():
                return cls.STRING
            case list():
                return cls.ARRAY
            case dict():
                return cls.OBJECT
        return cls.NULL

    @classmethod
    def union(cls, kinds: Iterable[Kind]) -> Kind:
        return reduce(or_, kinds, cls.NONE)

    @property
    def names(self) -> list[str]:
        """As the keyword `type` spells them."""
        kinds = self & ~Kind.INTEGER if Kind.FRACTION in self else self
        return [str(k.name).lower().replace("fraction", "number") for k in kinds]


@dataclass(frozen=True)
class Span:
    """Bounds on a count."""

    least: int = 0
    most: int | None = None

    def __contains__(self, count: int) -> bool:
        return self.least <= count and (self.most is None or count <= self.most)

    def __and__(self, other: Span) -> Span:
        tops = [most for most in (self.most, other.most) if most is not None]
        return Span(max(self.least, other.least), min(tops, default=None))

    @property
    def is_empty(self) -> bool:
        return self.least not in self

    def outside(self) -> list[Span]:
        below = [Span(0, self.least - 1)] if self.least else []
        return below if self.most is None else [*below, Span(self.most + 1)]


@dataclass(frozen=True)
class Bound:
    value: int | float
    exclusive: bool = False


@dataclass(frozen=True)
class Numbers:
    minimum: Bound | None = None
    maximum: Bound | None = None
    steps: tuple[int | float, ...] = ()


@dataclass(frozen=True)
class Strings:
    length: Span = Span()
    patterns: tuple[Pattern, ...] = ()
    formats: tuple[str, ...] = ()
    """Those that are checked."""
    unchecked: tuple[str, ...] = ()
    """Formats that we do not check, but other validators do."""


@dataclass(frozen=True)
class Contains:
    schema: Schema
    count: Span


@dataclass(frozen=True)
class Evaluated:
    """Members or items that count as evaluated, if the value meets a condition."""

    when: tuple[Schema, ...] = ()
    unless: tuple[Schema, ...] = ()
    everything: bool = False
    names: tuple[str, ...] = ()
    patterns: tuple[Pattern, ...] = ()
    prefix: int = 0
    matching: tuple[Schema, ...] = ()
    source: Schema | None = None
    """The branch that makes the claim."""

    def covers(self, name: str) -> bool:
        matched = any(pattern.matches(name) for pattern in self.patterns)
        return self.everything or name in self.names or matched


@dataclass(frozen=True)
class Unevaluated:
    """An `unevaluated*` keyword whose reach depends on the value.

    Where it does not, as in all of UCRI2, merging turns it into `others` or `items`.
    """

    schema: Schema
    claims: tuple[Evaluated, ...]


@dataclass(frozen=True)
class Arrays:
    prefix: tuple[Schema, ...] = ()
    items: Schema | None = None
    """For the items after the prefix."""
    length: Span = Span()
    unique: bool = False
    contains: tuple[Contains, ...] = ()
    unevaluated: tuple[Unevaluated, ...] = ()


@dataclass(frozen=True)
class Others:
    """A rule for members that are not among an object's `properties`."""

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
class Objects:
    properties: Mapping[str, Schema] = field(default_factory=dict)
    """Each holds all that applies to its name, also by pattern or inheritance."""
    required: tuple[str, ...] = ()
    others: tuple[Others, ...] = ()
    names: Schema | None = None
    size: Span = Span()
    dependent_required: tuple[tuple[str, str], ...] = ()
    """Pairs of a name and one that it needs."""
    unevaluated: tuple[Unevaluated, ...] = ()

    @property
    def closure(self) -> Others | None:
        """The rule that forbids every undeclared member, if there is one."""
        return next((o for o in self.others if o.is_total and o.schema.is_false), None)


@dataclass(frozen=True)
class Choice:
    """`oneOf` if exclusive, else `anyOf`."""

    branches: tuple[Schema, ...]
    exclusive: bool

    @property
    def keyword(self) -> str:
        return "oneOf" if self.exclusive else "anyOf"


@dataclass(frozen=True)
class Not:
    schema: Schema
    keyword = "not"

    @property
    def branches(self) -> tuple[Schema, ...]:
        return (self.schema,)


@dataclass(frozen=True)
class IfThenElse:
    """`if`, or one entry of `dependentSchemas`."""

    test: Schema
    then: Schema | None
    otherwise: Schema | None
    keyword: str = "if"

    @property
    def branches(self) -> tuple[Schema, ...]:
        return tuple(filter(None, (self.test, self.then, self.otherwise)))


Applicator = Choice | Not | IfThenElse


@dataclass(frozen=True)
class Notes:
    """What a schema says without constraining. The nearest node's words win."""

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
    """All that must hold for one value. Schemas can form cycles."""

    heads: tuple[Node, ...]
    """The nodes that were written for this place."""
    parts: tuple[Node, ...]
    """The heads and all they inherit from, ancestors first."""
    merge: Callable[[Sequence[Node]], Schema]
    definition: Schema | None
    """The file or definition that this schema is, refers to or refines."""
    notes: Notes
    types: Kind
    """What `type` allows. See also `kinds`."""
    values: tuple[Any, ...] | None
    """From `enum` and `const`."""
    numbers: Numbers
    strings: Strings
    arrays: Arrays
    objects: Objects
    rules: tuple[Applicator, ...]

    def __repr__(self) -> str:
        return f"<Schema {' & '.join(str(head.position) for head in self.heads)}>"

    def __and__(self, other: Schema) -> Schema:
        """The schema of the values that both accept."""
        return self.merge((*self.heads, *other.heads))

    def only(self, kinds: Kind) -> Schema:
        """The schema of this one's values of some kinds."""
        if self.types in kinds:
            return self
        return self.merge((made_up({"type": kinds.names}), *self.heads))

    @property
    def name(self) -> str | None:
        """The name of a file or definition; `None` for any other schema."""
        return self.heads[0].name if len(self.heads) == 1 else None

    @property
    def position(self) -> Position:
        return self.heads[-1].position if self.heads else NOWHERE

    def position_of(self, keyword: str) -> Position:
        """Where a keyword is written, or else the schema."""
        for node in reversed(self.parts):
            if keyword in node.keywords:
                return node.position.below(keyword)
        return self.position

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
        """The keyword to blame for a schema that is `false`."""
        node = next(node for node in self.parts if node.value is False)
        return "false" if node.name is not None else node.keyword

    @cached_property
    def kinds(self) -> Kind:
        """What `type`, `enum` and the branches of choices leave possible."""
        kinds = self.types
        if self.values is not None:
            kinds &= Kind.union([Kind.of(value) for value in self.values])
        for rule in self.rules:
            if isinstance(rule, Choice):
                kinds &= Kind.union([branch.kinds for branch in rule.branches])
        return kinds

    def branches(self) -> list[Schema]:
        """Of all its rules."""
        return [branch for rule in self.rules for branch in rule.branches]

    def member(self, name: str) -> Schema:
        """The schema of an object's member, declared or not."""
        if name in self.objects.properties:
            return self.objects.properties[name]
        schemas = [rule.schema for rule in self.objects.others if rule.covers(name)]
        schemas += (
            rule.schema
            for rule in self.objects.unevaluated
            if not any(claim.covers(name) for claim in rule.claims)
        )
        return self.merge([head for schema in schemas for head in schema.heads])

    def item(self, index: int) -> Schema:
        if index < len(self.arrays.prefix):
            return self.arrays.prefix[index]
        return self.arrays.items or self.merge(())
