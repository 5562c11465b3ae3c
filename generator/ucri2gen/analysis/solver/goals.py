"""What the solver is asked, and what it can answer."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from operator import and_
from typing import Any, TypeVar

from ...schema.constraints import Applicator, size_of
from ...schema.fragments import Fragment
from ...schema.model import Kind, Schema, Span
from .examples import Examples


@dataclass(frozen=True)
class Found:
    value: Any


class NotFound(Enum):
    IMPOSSIBLE = "proven not to exist"
    UNDECIDED = "neither found nor ruled out"


IMPOSSIBLE, UNDECIDED = NotFound.IMPOSSIBLE, NotFound.UNDECIDED

Outcome = Found | NotFound
Demand = TypeVar("Demand")


class GiveUp(Exception):
    """Ends the whole search as undecided."""


def first(outcomes: Iterable[Outcome]) -> Outcome:
    """The first value found among alternatives. Impossible only if each of them is."""
    result = IMPOSSIBLE
    for outcome in outcomes:
        if isinstance(outcome, Found):
            return outcome
        if outcome is UNDECIDED:
            result = UNDECIDED
    return result


@dataclass(frozen=True)
class Goal:
    """Asks for a value that `wanted` accepts and each of `unwanted` rejects."""

    wanted: Schema
    unwanted: tuple[Schema, ...] = ()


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

    def confirmed(self, goal: Goal, value: Any) -> Outcome:
        """Check a value that was built without regard to some constraint."""
        return Found(value) if self.meets(goal, value) else UNDECIDED

    def among(self, goal: Goal, values: Iterable[Any]) -> Outcome:
        """Try each value. For an exhaustive list, no match proves it impossible."""
        return next((Found(v) for v in values if self.meets(goal, v)), IMPOSSIBLE)
