"""A proposed step or decision, and its place in the order of a plan."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum

from ..plan import Step


class Turn(IntEnum):
    """When a step runs, in relation to the renames and moves of a plan."""

    BEFORE = 0
    AMONG = 1
    AFTER = 2


@dataclass(frozen=True)
class Proposal:
    step: Step | None
    """`None` for a decision that no step can express."""
    remark: str
    is_decision: bool = False
    """Whether a person has to decide on it. Its step is then written in comments."""
    is_partial: bool = False
    """Whether it would also reach variants that have not changed in this way."""
    turn: Turn = Turn.BEFORE
    then: tuple[Step, ...] = ()
    """The further renames of a chain, which work only in this order."""

    @property
    def steps(self) -> list[Step]:
        return [self.step, *self.then] if self.step else []

    def with_steps(self, steps: Iterable[Step]) -> "Proposal":
        first, *rest = steps
        return replace(self, step=first, then=tuple(rest))


def order(proposal: Proposal) -> tuple[int, int, bool]:
    """A step inside a field comes before the one that renames or moves the field."""
    step = proposal.step
    if not step or proposal.turn != Turn.AMONG:
        return proposal.turn, 0, False
    return proposal.turn, -len(step.path), not step.is_move
