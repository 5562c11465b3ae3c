"""The keywords that do not decide a schema's Python type, as a closed set of types.

A consumer matches on one of the unions at the end of this file, and passes whatever is
left to `unknown`. mypy then names each `match` that a new constraint is missing from.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Never, TypeVar

from ...common.errors import Problem, SchemaError
from ..dialects import keywords
from ..patterns import Pattern
from .kinds import Kind, Span

if TYPE_CHECKING:
    from .schema import Schema

Json = dict[str, Any]
"""JSON Schema in which a `Schema` can stand for a subschema."""


class BaseConstraint:
    """Not an `ABC`, since that makes each `isinstance` slow."""

    keyword: str

    def as_json(self) -> Json:
        """A schema that has this constraint and no other."""
        raise NotImplementedError


@dataclass(frozen=True)
class Bound(BaseConstraint):
    """`minimum`, `maximum`, `exclusiveMinimum` or `exclusiveMaximum`."""

    keyword: str
    value: int | float

    @property
    def operator(self) -> str:
        """How a valid number compares with the bound."""
        operator = ">" if self.keyword.endswith("inimum") else "<"
        return operator if self.keyword.startswith("exclusive") else f"{operator}="

    def as_json(self) -> Json:
        return {self.keyword: self.value}


@dataclass(frozen=True)
class MultipleOf(BaseConstraint):
    step: int | float
    keyword = "multipleOf"

    def as_json(self) -> Json:
        return {self.keyword: self.step}


@dataclass(frozen=True)
class Size(BaseConstraint):
    """A limit on characters, items or members, such as `minLength` or `maxItems`."""

    keyword: str
    limit: int

    @property
    def operator(self) -> str:
        return ">=" if self.keyword.startswith("min") else "<="

    @property
    def span(self) -> Span:
        return Span(self.limit) if self.operator == ">=" else Span(0, self.limit)

    def as_json(self) -> Json:
        return {self.keyword: self.limit}


@dataclass(frozen=True)
class Matches(BaseConstraint):
    pattern: Pattern
    keyword = "pattern"

    def as_json(self) -> Json:
        return {self.keyword: self.pattern.source}


@dataclass(frozen=True)
class Format(BaseConstraint):
    name: str
    keyword = "format"

    @property
    def is_checked(self) -> bool:
        """Whether we check the format. Other validators may check it even if not."""
        return self.name in keywords.CHECKED_FORMATS

    def as_json(self) -> Json:
        return {self.keyword: self.name}


@dataclass(frozen=True)
class UniqueItems(BaseConstraint):
    keyword = "uniqueItems"

    def as_json(self) -> Json:
        return {self.keyword: True}


@dataclass(frozen=True)
class Contains(BaseConstraint):
    schema: Schema
    count: Span
    keyword = "contains"

    def as_json(self) -> Json:
        limits = {size.keyword: size.limit for size in sizes(self.count, "Contains")}
        return {self.keyword: self.schema, "minContains": 0} | limits


@dataclass(frozen=True)
class DependentRequired(BaseConstraint):
    name: str
    needed: str
    keyword = "dependentRequired"

    def as_json(self) -> Json:
        return {self.keyword: {self.name: [self.needed]}}


@dataclass(frozen=True)
class PropertyNames(BaseConstraint):
    schema: Schema
    keyword = "propertyNames"

    def as_json(self) -> Json:
        return {self.keyword: self.schema}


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
    """The branch that evaluates them."""

    def covers(self, name: str) -> bool:
        matched = any(pattern.matches(name) for pattern in self.patterns)
        return self.everything or name in self.names or matched

    @property
    def condition(self) -> Json:
        return {"allOf": [*self.when, *({"not": schema} for schema in self.unless)]}


@dataclass(frozen=True)
class Unevaluated(BaseConstraint):
    """An `unevaluated*` keyword for which it depends on the value what is evaluated.

    Otherwise, as in all of UCRI2, merging turns the keyword into `others` or `items`.
    """

    schema: Schema
    evaluated: tuple[Evaluated, ...]
    """First what is always evaluated, and then what each branch adds."""
    keyword: str = field(kw_only=True)

    @property
    def has_equivalent(self) -> bool:
        """Whether other keywords can express it: not for items or branch patterns."""
        partial = (each for each in self.evaluated[1:] if not each.everything)
        is_on_members = self.keyword != "unevaluatedItems"
        return is_on_members and not any(each.patterns for each in partial)

    def as_json(self) -> Json:
        """Express it with other keywords, or return `{}` if that is impossible."""
        always, *branches = self.evaluated
        if not self.has_equivalent:
            return {}

        def allowed(name: str) -> Json:
            conditions = (each.condition for each in branches if name in each.names)
            return {"anyOf": [{"properties": {name: self.schema}}, *conditions]}

        names = sorted({n for b in branches for n in b.names if not always.covers(n)})
        others = {
            "properties": dict.fromkeys([*always.names, *names], True),
            "patternProperties": {each.source: True for each in always.patterns},
            "additionalProperties": self.schema,
        }
        by_name = {"allOf": [others, *map(allowed, names)]}
        total = [each.condition for each in branches if each.everything]
        return {"anyOf": [by_name, *total]} if total else by_name


@dataclass(frozen=True)
class Choice(BaseConstraint):
    """`anyOf` or `oneOf`."""

    branches: tuple[Schema, ...]
    keyword: str

    @property
    def exclusive(self) -> bool:
        return self.keyword == "oneOf"

    @cached_property
    def kinds(self) -> Kind:
        return Kind.union(branch.kinds for branch in self.branches)

    def as_json(self) -> Json:
        return {self.keyword: list(self.branches)}


@dataclass(frozen=True)
class Not(BaseConstraint):
    schema: Schema
    keyword = "not"

    @property
    def branches(self) -> tuple[Schema, ...]:
        return (self.schema,)

    def as_json(self) -> Json:
        return {self.keyword: self.schema}


@dataclass(frozen=True)
class IfThenElse(BaseConstraint):
    """`if`, or one entry of `dependentSchemas`."""

    test: Schema
    then: Schema | None
    otherwise: Schema | None
    keyword: str = "if"

    @property
    def branches(self) -> tuple[Schema, ...]:
        return tuple(filter(None, (self.test, self.then, self.otherwise)))

    def as_json(self) -> Json:
        branches = {"if": self.test, "then": self.then, "else": self.otherwise}
        return {keyword: schema for keyword, schema in branches.items() if schema}


OnNumber = Bound | MultipleOf
OnString = Size | Matches | Format
OnArray = Size | UniqueItems | Contains | Unevaluated
OnObject = Size | DependentRequired | PropertyNames | Unevaluated
Applicator = Choice | Not | IfThenElse
"""Applies other schemas to the same value, whatever its kind."""
Constraint = OnNumber | OnString | OnArray | OnObject | Applicator

Wanted = TypeVar("Wanted", bound=BaseConstraint)


def unknown(constraint: Never) -> BaseConstraint:
    """For the last case of a `match`, which must fail safe if it is ever reached."""
    return constraint


class UnknownConstraint(SchemaError):
    def __init__(self, constraint: Never) -> None:
        cause = f"the keyword {unknown(constraint).keyword} cannot be enforced"
        super().__init__(Problem("", cause))


def of_type(kind: type[Wanted], constraints: Iterable[BaseConstraint]) -> list[Wanted]:
    return [constraint for constraint in constraints if isinstance(constraint, kind)]


def sizes(span: Span, counted: str) -> list[Size]:
    """Make the limits for a span. `counted` is the keywords' suffix, like `Length`."""
    limits = {f"min{counted}": span.least or None, f"max{counted}": span.most}
    return [Size(keyword, n) for keyword, n in limits.items() if n is not None]


def size_of(constraints: Iterable[BaseConstraint]) -> Span:
    span = Span()
    for size in of_type(Size, constraints):
        span &= size.span
    return span
