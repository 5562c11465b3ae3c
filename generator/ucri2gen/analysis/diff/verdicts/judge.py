"""Decides what each difference means on the wire, and proves it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import repeat
from typing import Any

from ....common.paths import dotted
from ....runtime.issues import steps_to
from ....schema.catalog import Message
from ....schema.model.fragments import Fragment
from ....schema.model.schema import Schema
from ...solver.goals import IMPOSSIBLE, Cause, Found, Outcome, Undecided, first
from ...solver.solver import Solver
from ..candidates.groups import grouped_changes
from ..candidates.locations import Candidate, Probe
from ..candidates.walker import find_candidates
from ..changes import (
    Change,
    Comparison,
    Direction,
    RuleId,
    Verdict,
    combined,
    verdict_of,
)
from .cross_check import CrossCheck


def compare(
    old: Message, new: Message, solver: Solver, *, for_accept: bool = True
) -> Comparison:
    """A message's verdicts come from its whole schemas, not from the listed changes.

    Only `accept` entries need `Change.formerly`, which can take a third of the time.
    """
    sides = [_Side(solver.schema(each.schema), solver) for each in (old, new)]
    was, now = (side.schema for side in sides)
    candidates, skipped, visited = find_candidates(was, now, solver)
    changes = [candidate.change for candidate in candidates]
    rest = Change(RuleId.SCHEMA_CHANGED, "", old.schema.position, new.schema.position)
    verdicts: dict[Direction, Verdict] = {}
    searches = {
        Direction.BACKWARD: _WitnessSearch(sides[0], sides[1], solver),
        Direction.FORWARD: _WitnessSearch(sides[1], sides[0], solver),
    }
    for direction, search in searches.items():
        whole = search.witness([(search.receiver.schema,)])
        verdicts[direction] = verdict_of(whole)
        if whole is IMPOSSIBLE:
            continue
        outcomes = [
            search.witness(candidate.probes[direction]) for candidate in candidates
        ]
        changes = list(map(Change.judged, changes, repeat(direction), outcomes))
        # Look for a break that no candidate explains. Otherwise accepting the listed
        # changes would hide it.
        locations = (
            location.new if search.sender is sides[0] else location.old
            for location in skipped
        )
        listed = [side.probe(side.schema) for side in locations] + [
            probe
            for candidate, outcome in zip(candidates, outcomes, strict=True)
            for probe in candidate.probes[direction]
            if outcome is not IMPOSSIBLE
        ]
        unlisted = search.unlisted(listed)
        if isinstance(unlisted, Found):
            rest = replace(rest, path=search.path_of_issue(unlisted.value))
        if verdict_of(unlisted) is not None or None not in map(verdict_of, outcomes):
            rest = rest.judged(direction, unlisted)
        verdicts[direction] = combined(map(verdict_of, [whole, unlisted, *outcomes]))
    changes = [change.with_meaning() for change in changes]
    judged = [replace(c, change=x) for c, x in zip(candidates, changes, strict=True)]

    @cache
    def judge_former(candidate: Candidate) -> Change:
        change = candidate.change
        for direction, search in searches.items():
            if not verdicts[direction]:
                outcome = search.witness(candidate.probes[direction])
                change = change.judged(direction, outcome)
        return change

    if for_accept:
        judged = [each.with_former_changes(judge_former) for each in judged]
    reported = grouped_changes(judged, solver)
    if rest.on_wire:
        reported.insert(sum(c.rule != RuleId.TEXT_CHANGED for c in reported), rest)
    backward, forward = (
        combined([verdicts[d], *(getattr(change, d) for change in reported)])
        for d in Direction
    )
    return Comparison(old, new, backward, forward, tuple(reported), visited)


@dataclass(frozen=True)
class _Side:
    schema: Schema
    solver: Solver

    @cached_property
    def cross_check(self) -> CrossCheck:
        return CrossCheck(self.schema)

    def verdicts(self, message: Any) -> set[bool | None]:
        ours = self.solver.accepts(self.schema, message)
        return {ours, self.cross_check.accepts(message)}


@dataclass(frozen=True)
class _WitnessSearch:
    """Looks for messages that one side may send and the other refuses."""

    sender: _Side
    receiver: _Side
    solver: Solver

    def witness(
        self, probes: Sequence[Probe], also: Sequence[Fragment] = ()
    ) -> Outcome:
        wanted = {"allOf": [self.sender.schema, *also]} if also else self.sender.schema
        return first(self._checked(self.solver.find(wanted, probe)) for probe in probes)

    def unlisted(self, listed: list[Probe]) -> Outcome:
        """Find a witness that none of the listed probes explains."""
        # Every witness violates the receiver's schema, so to avoid a probe it must
        # satisfy one of the probe's other demands.
        rests = ([d for d in each if d is not self.receiver.schema] for each in listed)
        kept = [
            each[0] if len(each) == 1 else {"anyOf": each} for each in rests if each
        ]
        return self.witness([(self.receiver.schema,)], kept)

    def path_of_issue(self, witness: Any) -> str:
        validator = self.solver.validator(self.receiver.schema)
        pointer = next(validator.iter_errors(witness, formats="strict")).pointer
        return dotted(steps_to(witness, pointer), indices=False)

    def _checked(self, outcome: Outcome) -> Outcome:
        """A witness counts only if both validators agree on it, for both schemas."""
        if isinstance(outcome, Found) and (
            self.sender.verdicts(outcome.value) != {True}
            or self.receiver.verdicts(outcome.value) != {False}
        ):
            return Undecided(Cause.UNCONFIRMED)
        return outcome
