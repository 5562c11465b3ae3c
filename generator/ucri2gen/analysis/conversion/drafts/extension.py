"""Fits proposals to a reviewed plan, whose steps stay as they are and run first."""

from collections.abc import Iterator
from dataclasses import replace

from ....common.graphs import reachable
from ....runtime.values import identity
from ....schema.model.schema import Schema
from ..compiler import CompiledHop
from ..gone_fields import gone_fields
from ..places import branches, can_be, declared, definition_names
from ..plan import Action, Path, Plan, Step, is_within
from .proposals import Proposal, Turn


class Reviewed:
    """What a plan says about one message in one direction, also in comments."""

    def __init__(self, plan: Plan, compiled: CompiledHop) -> None:
        places = compiled.places
        active = plan.steps.get(places.versions, ())
        commented = plan.commented.get(places.versions, ())
        self._sender = places.sender
        self._gone = gone_fields(compiled) if active else []
        """The fields that get a warning in spite of the active steps."""
        self._commented = {step.line for step in commented}
        self._steps: dict[Schema, list[Step]] = {}
        written = sorted([*active, *commented], key=lambda step: step.line)
        for step in written:
            found = places.of(step, active if self._is_active(step) else written)
            for schema in {each for schemas in found.values() for each in schemas}:
                self._steps.setdefault(schema, []).append(step)

    def still_open(self, proposal: Proposal) -> Proposal | None:
        """What is left to propose. The proposal has whole paths."""
        if not (step := proposal.step):
            return proposal
        own = [
            list(self._on_field(each, _has_new_name(proposal)))
            for each in proposal.steps
            if declared([self._sender.schema], each.source)
        ]
        written = [each for steps in own for each in steps]
        if step.action in (Action.DROP, Action.KEEP) and step.source in self._gone:
            # A step with another condition has left some values of the field.
            limits = ((), ()), (step.when, step.other)
            written = [s for s in written if (s.when, s.other) in limits]
        active = list(filter(self._is_active, written))
        if step.action == Action.MAP:
            maps = (each.argument for each in written if each.action == Action.MAP)
            done = {identity(old) for pairs in maps for old, _ in pairs}
            left = [pair for pair in step.argument if identity(pair[0]) not in done]
            if not left or any(each.action == Action.DROP for each in active):
                return None
            return proposal.with_steps([replace(step, argument=left)])
        if any(
            (s.action, s.target[-1:]) == (step.action, step.target[-1:])
            for s in written
            if not (proposal.then and self._is_active(s))
        ):
            return None
        if proposal.is_decision:
            # A rename decides on a field that is gone, but not on its values.
            is_recoding = step.source and not step.takes_field
            is_decided = any(not (s.is_move and is_recoding) for s in active)
            return None if is_decided else proposal
        if not (taken := [each for each in active if each.takes_field]):
            return proposal
        is_whole = all(any(each in taken for each in steps) for steps in own)
        if is_whole and (proposal.then or taken[0].is_move):
            return None
        remark = (
            f"{proposal.remark} To use it, remove the step at line {taken[0].line}."
        )
        return replace(proposal, remark=remark, is_decision=True)

    def after_moves(self, proposal: Proposal, name: str) -> Proposal:
        """Restate the steps for a definition in the paths that its moves leave."""
        moves = {
            step.line: step
            for schema, steps in self._steps.items()
            if name in definition_names(schema, self._sender)
            for step in filter(self._is_active, steps)
            if step.is_move and not step.when and name in (step.definitions or [""])
        }
        steps, with_itself = proposal.steps, proposal.turn != Turn.AMONG
        for _, move in sorted(moves.items()):
            steps = [_rebased(s, move, with_itself and not s.is_move) for s in steps]
        return proposal.with_steps(steps) if steps else proposal

    def _is_active(self, step: Step) -> bool:
        return step.line not in self._commented

    def _on_field(self, step: Step, has_new_name: bool) -> Iterator[Step]:
        """Yield the written steps that take, change or make the field of a step."""
        path = step.path
        for length in range(len(path)):
            schemas = declared([self._sender.schema], path[:length])
            tags = step.when if path[:length] == step.holder else ()
            for schema in reachable(schemas, branches):
                if all(can_be(schema.member(key), value) for key, value in tags):
                    yield from self._following(
                        step, path[length:], schema, has_new_name
                    )

    def _following(
        self, step: Step, path: Path, schema: Schema, has_new_name: bool
    ) -> Iterator[Step]:
        """Follow a field through the steps for one schema, which may move it."""
        for each in self._steps.get(schema, ()):
            if step.when and each.when not in ((), step.when):
                continue
            is_own = path == (each.source if step.source else each.target)
            if is_own and not (has_new_name and each.is_move):
                yield each
            if each.is_move and self._is_active(each):
                path = _moved(path, each, not has_new_name)


def _has_new_name(proposal: Proposal) -> bool:
    """Whether it supplies a field after that has been renamed."""
    return proposal.turn == Turn.AMONG and not proposal.steps[0].source


def _rebased(step: Step, move: Step, with_itself: bool) -> Step:
    source, target = (_moved(p, move, with_itself) for p in (step.source, step.target))
    return replace(step, source=source, target=target)


def _moved(path: Path, move: Step, with_itself: bool) -> Path:
    """The path after a move. Without `with_itself`, only those below it change."""
    rest = path[len(move.source) :]
    is_moved = is_within(path, move.source) and (rest or with_itself)
    return move.target + rest if is_moved else path
