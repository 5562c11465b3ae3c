"""What the solver is asked, and what it can answer."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum
from functools import reduce
from operator import and_
from typing import Any, TypeVar

from ...common.graphs import reachable
from ...schema.model.constraints import Applicator, size_of
from ...schema.model.fragments import Fragment
from ...schema.model.schema import Kind, Schema, Span
from ...sources.document import Position
from .examples import Examples


@dataclass(frozen=True)
class Found:
    value: Any


class Impossible(Enum):
    IMPOSSIBLE = "proven not to exist"


class Cause(StrEnum):
    """Why there is no answer. These ids are public. docs/diff.md describes each."""

    PATTERN = "pattern"
    FORMAT = "format"
    NUMBER = "number"
    UNEVALUATED = "unevaluated"
    UNIQUE_ITEMS = "unique-items"
    PROPERTY_COUNT = "property-count"
    SIZE = "size"
    STEPS = "steps"
    DEPTH = "depth"
    KEYWORD = "keyword"
    UNCONFIRMED = "unconfirmed"
    MEANING = "meaning"
    PLAN = "plan"
    PROTOCOL = "protocol"


@dataclass(frozen=True)
class Undecided:
    """Neither found nor ruled out."""

    cause: Cause
    position: Position | None = None


IMPOSSIBLE = Impossible.IMPOSSIBLE

Outcome = Found | Impossible | Undecided
Demand = TypeVar("Demand")


def first(outcomes: Iterable[Outcome]) -> Outcome:
    """The first value found among alternatives. Impossible only if each of them is."""
    result: Outcome = IMPOSSIBLE
    for outcome in outcomes:
        if isinstance(outcome, Found):
            return outcome
        if result is IMPOSSIBLE:
            result = outcome
    return result


@dataclass(frozen=True)
class Goal:
    """Asks for a value that `wanted` accepts and each of `unwanted` rejects."""

    wanted: Schema
    unwanted: tuple[Schema, ...] = ()

    def undecided(self, cause: Cause, *keywords: str) -> Undecided:
        """Points at the first of the keywords, or else at a schema, if in a file."""
        schemas = reachable([*self.unwanted, self.wanted], Schema.branches)
        nodes = [node for schema in schemas for node in reversed(schema.parts)]
        places = [
            n.position.below(k) for k in keywords for n in nodes if k in n.keywords
        ]
        places = places or [node.position for node in nodes]
        return Undecided(cause, next((at for at in places if at.document.uri), None))


@dataclass(frozen=True)
class Case:
    """One way to reach a goal with a string, an array or an object.

    The search replaces each unwanted schema by one way to break it, and each applicator
    by one way to satisfy it, until the case holds no alternatives.
    """

    goal: Goal
    kind: Kind
    schema: Schema
    unwanted: tuple[Schema, ...]
    """The unwanted schemas for which no way to break them has been chosen yet."""
    kept: frozenset[str] = frozenset()
    """The fingerprints of the schemas that were merged into `schema`."""
    settled: tuple[Applicator, ...] = ()
    demands: tuple[object, ...] = ()
    """How the unwanted schemas are broken: by a size within a `Span`, by failing a
    constraint, or in a way that the module for this kind of value defines."""

    def demanded(self, kind: type[Demand]) -> list[Demand]:
        return [demand for demand in self.demands if isinstance(demand, kind)]

    @property
    def size(self) -> Span:
        own = size_of(self.schema.by_kind()[self.kind])
        return reduce(and_, self.demanded(Span), own)


class Search(ABC):
    """What the code for each kind of value can ask of the solver."""

    examples: Examples

    @abstractmethod
    def solve(self, wanted: Schema, unwanted: Sequence[Schema] = ()) -> Outcome: ...

    @abstractmethod
    def schema(self, fragment: Fragment) -> Schema: ...

    @abstractmethod
    def key(self, schema: Schema) -> str:
        """The schema's fingerprint."""

    @abstractmethod
    def accepts(self, schema: Schema, value: Any) -> bool: ...

    @abstractmethod
    def spend(self) -> None:
        """Count one step against the budget."""

    def meets(self, goal: Goal, value: Any) -> bool:
        rejected = (not self.accepts(schema, value) for schema in goal.unwanted)
        return self.accepts(goal.wanted, value) and all(rejected)

    def confirmed(
        self, goal: Goal, value: Any, cause: Cause, *keywords: str
    ) -> Outcome:
        """Check a value that was built without regard to these keywords."""
        return (
            Found(value)
            if self.meets(goal, value)
            else goal.undecided(cause, *keywords)
        )

    def among(self, goal: Goal, values: Iterable[Any]) -> Outcome:
        """Try each value. For an exhaustive list, no match proves it impossible."""
        return next((Found(v) for v in values if self.meets(goal, v)), IMPOSSIBLE)
