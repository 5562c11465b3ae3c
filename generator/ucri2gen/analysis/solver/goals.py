"""What the solver is asked, and what it can answer."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ...schema.fragments import Fragment
from ...schema.model import Applicator, Kind, Schema, Span
from .examples import Examples


@dataclass(frozen=True)
class Found:
    value: Any


class NotFound(Enum):
    IMPOSSIBLE = "proven not to exist"
    UNDECIDED = "neither found nor ruled out"


IMPOSSIBLE, UNDECIDED = NotFound.IMPOSSIBLE, NotFound.UNDECIDED

Outcome = Found | NotFound


def first(outcomes: Iterable[Outcome]) -> Outcome:
    """Of alternatives: impossible only if each of them is."""
    result = IMPOSSIBLE
    for outcome in outcomes:
        if isinstance(outcome, Found):
            return outcome
        if outcome is UNDECIDED:
            result = UNDECIDED
    return result


@dataclass(frozen=True)
class Goal:
    wanted: Schema
    unwanted: tuple[Schema, ...] = ()


@dataclass(frozen=True)
class Case:
    """One way to reach a goal with a string, an array or an object.

    Each unwanted schema is given up for one of the ways to break it, and each rule for
    one of the ways to keep it. What remains holds no alternatives.
    """

    goal: Goal
    kind: Kind
    schema: Schema
    unwanted: tuple[Schema, ...]
    """Those for which no way has been chosen yet."""
    kept: frozenset[str] = frozenset()
    """The fingerprints of the schemas that were merged into `schema`."""
    settled: tuple[Applicator, ...] = ()
    demands: tuple[object, ...] = ()
    """The chosen breaks. A `Span` bounds the length; each kind has its own others."""

    def span(self, own: Span) -> Span:
        for demand in self.demands:
            if isinstance(demand, Span):
                own &= demand
        return own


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
        """For a value that was built with a constraint left out."""
        return Found(value) if self.meets(goal, value) else UNDECIDED

    def among(self, goal: Goal, values: Iterable[Any]) -> Outcome:
        """For values that stand for all that there are."""
        return next((Found(v) for v in values if self.meets(goal, v)), IMPOSSIBLE)
