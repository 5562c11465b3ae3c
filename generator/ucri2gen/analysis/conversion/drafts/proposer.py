"""Proposes steps and decisions from the changes of one message."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ....common.graphs import reachable
from ....common.locales import Locale
from ....schema.catalog import Message
from ....schema.model.schema import Kind, Schema
from ...diff.changes import (
    ADDITIONS,
    RELOCATIONS,
    REQUIREMENTS,
    VARIANTS,
    Change,
    Direction,
    RuleId,
    is_below,
)
from ...diff.renames.evidence import goes_into_list, have_other_values
from ...diff.reports.phrases import describe, evidence_in_words
from ...solver.goals import IMPOSSIBLE, Found
from ...solver.solver import Solver
from ..places import branches, declared, parse_report_path
from ..plan import Action, Each, Path, Step, format_path, is_movable, shared_length
from .chains import chains
from .proposals import Proposal, Turn
from .recodings import mapping, retyping
from .trials import always_requires, confined, does_harm

T = TypeVar("T")
_Offer = tuple[Step, str]


@dataclass(frozen=True)
class Proposer:
    """Proposes the steps for one message in one direction, with whole paths."""

    sender: Message
    receiver: Message
    direction: Direction
    solver: Solver

    def proposals(
        self, changes: Sequence[Change], start: Path = (), end: Path = ()
    ) -> Iterator[Proposal]:
        """Yield proposals for the changes below one value.

        `start` is the value's path in the sender, and `end` that in the receiver.
        """
        sent, received = self._sent(start), self._wanted(end)
        moved = [c for c in changes if c.rule in RELOCATIONS]
        ends = [path for c in moved for path in (c.path, c.new_path or "")]
        links: list[Proposal] = []
        for change in changes:
            here, there = self._ordered(change.path, change.new_path or change.path)
            source = parse_report_path(here, sent) or parse_report_path(here, received)
            target = parse_report_path(there, received) or source
            if source is None or target is None:
                yield from self._unresolved(change)
                continue
            paths, is_gone = (start + source, end + target), self._is_gone(change)
            is_container = any(is_below(path, here) for path in ends)
            if change.rule in RELOCATIONS:
                for each in self._relocation(change, changes, *paths, start + target):
                    if change.reuses_name and _renames(each.step, paths[0]):
                        links.append(each)
                    else:
                        yield each
            elif change.inner:
                yield from self.proposals(change.inner, *paths)
            elif self._is_compatible(change) and not is_gone:
                if self.direction == Direction.BACKWARD:
                    yield from self._hinted(changes, here, start, end)
            elif is_container and change.rule in (*ADDITIONS, RuleId.PROPERTY_REMOVED):
                is_made = not declared(sent, source)
                own = received if is_made else sent
                inner = [p for text in ends if (p := parse_report_path(text, own))]
                yield from self._beside_moves(
                    change, start, source, own, inner, is_made
                )
            else:
                if is_gone:
                    yield from self._hinted(changes, here, start, end)
                yield from self._decisions(change, changes, *paths)
        yield from chains(links)

    def for_gone_field(self, path: Path) -> Iterator[Proposal]:
        """Offer `drop` and `keep` for a field that the receiver lets pass."""
        is_partial = bool(self._wanted(path))
        for step, remark in self._removals(path, is_allowed=True):
            if not self._does_harm(step, path):
                yield Proposal(step, remark, True, is_partial)

    def _sent(self, path: Path) -> list[Schema]:
        return declared([self.sender.schema], path)

    def _wanted(self, path: Path) -> list[Schema]:
        return declared([self.receiver.schema], path)

    def _ordered(self, old: T, new: T) -> tuple[T, T]:
        """Put the sender's side first."""
        return (old, new) if self.direction == Direction.BACKWARD else (new, old)

    def _is_gone(self, change: Change) -> bool:
        """Whether the change is about a field that only the sender has."""
        if self.direction == Direction.BACKWARD:
            return change.rule == RuleId.PROPERTY_REMOVED
        return change.rule in ADDITIONS

    def _is_compatible(self, change: Change) -> bool:
        return getattr(change, self.direction) is True

    def _does_harm(self, step: Step, path: Path) -> bool:
        return does_harm(step, path, self.receiver.schema, self.solver)

    def _beside_moves(
        self,
        change: Change,
        start: Path,
        path: Path,
        tops: list[Schema],
        ends: list[Path],
        is_made: bool,
    ) -> Iterator[Proposal]:
        """Decide on the other fields of a container that is filled or emptied."""
        for holder in reachable(declared(tops, path), branches):
            if not is_made and holder.kinds & ~Kind.CONTAINER:
                wording = f"{format_path(start + path)} is refused if it is a scalar."
                yield Proposal(None, wording, is_decision=True)
            tokens: list[str | Each] = [
                *holder.properties,
                *[Each.ITEM] * bool(holder.items),
            ]
            for inner in ((*path, token) for token in tokens):
                if inner in ends:
                    continue
                if any(end[: len(inner)] == inner for end in ends):
                    yield from self._beside_moves(
                        change, start, inner, tops, ends, is_made
                    )
                elif not is_made:
                    for offer in self._removals(
                        start + inner, self._is_compatible(change)
                    ):
                        yield Proposal(*offer, is_decision=True)
                elif inner[-1] in holder.required:
                    for offer in self._supplies(start + inner, declared(tops, inner)):
                        yield Proposal(*offer, is_decision=True, turn=Turn.AFTER)

    def _unresolved(self, change: Change) -> Iterator[Proposal]:
        if not self._is_compatible(change):
            wording = f"{change.path or 'the message'}: {describe(change, Locale())}"
            yield Proposal(None, f"{wording}. No step converts that.", is_decision=True)

    def _relocation(
        self,
        change: Change,
        changes: Sequence[Change],
        source: Path,
        end: Path,
        target: Path,
    ) -> Iterator[Proposal]:
        """`end` is the new path in the receiver, and `target` that for the step."""
        sides = self._sent(source), self._wanted(end)
        is_list = [any(each.kinds == Kind.ARRAY for each in side) for side in sides]
        if change.into_list and is_list[0] != is_list[1]:
            if is_list[0]:
                source = (*source, Each.ITEM)
            else:
                end, target = (*end, Each.ITEM), (*target, Each.ITEM)
            sides = self._sent(source), self._wanted(end)
            if self.solver.find({"anyOf": sides[0]}, sides[1]) is not IMPOSSIBLE:
                wording = f"Some values of {format_path(source)} do not fit."
                advice = None, f"{wording} `diff --plan` shows why."
                step, remark = self._recoding(source, *sides) or advice
                yield Proposal(step, remark, is_decision=True)
        else:
            yield from self._within(change, source, end, target)
        if not is_movable(source, target):
            yield from self._unresolved(change)
            return
        remark = f"Evidence: {evidence_in_words(change.evidence, Locale())}."
        shared = shared_length(source, target)
        if Each.ITEM in source[shared:]:
            remark += " A list with several items is refused."
        if is_doubtful := all(sides) and have_other_values(sides[0][0], sides[1][0]):
            remark += " But the two fields have no value in common."
        # The path that the field would have in the receiver, had it stayed.
        stayed = end[: len(end) - len(target) + shared] + source[shared:]
        is_reshaped = source[: len(target)] == target[: len(source)]
        is_partial = bool(self._wanted(stayed)) and not is_reshaped
        steps = [_move_step(source, target)]
        if change.reuses_name:
            is_partial = bool(change.branches)
        if is_partial and steps[0].action == Action.RENAME:
            steps = confined(steps[0], change, changes, self.sender.schema, self.solver)
        for step in steps:
            is_too_wide = is_partial and not step.when
            yield Proposal(step, remark, is_doubtful, is_too_wide, Turn.AMONG)
        if is_doubtful and not change.reuses_name and isinstance(source[-1], str):
            drop = Step(Action.DROP, source)
            remark = "Or use this step, which loses its value."
            if not self._does_harm(drop, stayed):
                yield Proposal(drop, remark, True, is_partial)

    def _within(
        self, change: Change, source: Path, end: Path, target: Path
    ) -> Iterator[Proposal]:
        """Yield proposals for the other changes to a renamed or moved field."""
        inner = [
            replace(c, branches=change.branches + c.branches) for c in change.inner
        ]
        is_shared = bool(change.branches and self._sent(source)[1:])
        for each in self.proposals(inner, source, end):
            if is_shared and each.step and not each.step.when:
                each = replace(each, is_partial=True)
            is_supplied = (
                each.step and not each.step.source and each.step.target == source
            )
            if is_supplied and source[:-1] == target[:-1]:  # Use the field's new name.
                each = each.with_steps(replace(s, target=target) for s in each.steps)
                each = replace(each, turn=Turn.AMONG)
            yield each

    def _decisions(
        self, change: Change, changes: Sequence[Change], path: Path, end: Path
    ) -> Iterator[Proposal]:
        found, sender = [], self.sender.schema
        for whole, remark in self._offers(change, path, end):
            if whole.source:
                is_partial = self._is_gone(change) and bool(self._wanted(end))
            else:
                holders, name = self._wanted(end[:-1]), str(end[-1])
                is_partial = not all(
                    name in h.properties or always_requires(h, name) for h in holders
                )
            for step in confined(whole, change, changes, sender, self.solver):
                is_too_wide = is_partial and not step.when
                # A constant for only some variants is tried once it has a definition.
                if (is_too_wide and not step.source) or not self._does_harm(step, end):
                    found.append(Proposal(step, remark, True, is_too_wide))
        yield from found or self._unresolved(change)

    def _offers(self, change: Change, path: Path, end: Path) -> list[_Offer]:
        sent, wanted = self._sent(path), self._wanted(end)
        ours, theirs = self._ordered(change.old_value, change.new_value)
        if change.rule not in VARIANTS:  # Other variants may declare the field too.
            sent = [ours.schema] if ours and sent else []
            wanted = [theirs.schema] if theirs and wanted else []
        is_field = bool(path) and isinstance(path[-1], str)
        if change.rule in REQUIREMENTS or (theirs and theirs.required and not sent):
            return self._supplies(path, wanted) if is_field else []
        if recoding := self._recoding(path, sent, wanted):
            return [recoding]
        if not (sent and is_field and (wanted or self._is_gone(change))):
            return []
        if not wanted:
            return self._removals(path, self._is_compatible(change))
        remark = (
            f"A message whose {path[-1]} does not fit is refused (from old to new: "
            f"{describe(change, Locale())}). This step loses every value of the "
            "field, also those that fit."
        )
        return [(Step(Action.DROP, path), remark)]

    def _hinted(
        self, changes: Sequence[Change], here: str, start: Path, end: Path
    ) -> Iterator[Proposal]:
        """Offer the renames and moves of a field that have only weak evidence."""
        for change, hint in ((c, h) for c in changes for h in c.hints):
            texts = self._ordered(change.path, hint.new_path)
            if texts[0] != here:
                continue
            source, target = map(
                parse_report_path, texts, (self._sent(start), self._wanted(end))
            )
            if not (source and target):
                continue
            sent, wanted = self._sent(start + source)[0], self._wanted(end + target)[0]
            stayed = end + source
            if goes_into_list(sent, wanted):
                target, wanted = (*target, Each.ITEM), wanted.item(0)
            elif goes_into_list(wanted, sent):
                source, sent = (*source, Each.ITEM), sent.item(0)
            step = _move_step(start + source, start + target)
            fits = sent.kinds & wanted.kinds and not have_other_values(sent, wanted)
            if not fits or not is_movable(source, target):
                continue
            if self._does_harm(step, stayed):
                continue
            remark = f"Is {format_path(step.source)} now {format_path(step.target)}?"
            if evidence := evidence_in_words(hint.evidence, Locale()):
                remark += f" Weak evidence: {evidence}."
            if self._sent(step.target):
                remark += " If so, free that name with a drop, then rename."
                yield Proposal(None, remark, is_decision=True)
            else:
                remark += " If so, use this step and no other for that field."
                is_shared = bool(change.branches and self._sent(step.source)[1:])
                yield Proposal(step, remark, is_decision=True, is_partial=is_shared)

    def _recoding(
        self, path: Path, sent: list[Schema], wanted: list[Schema]
    ) -> _Offer | None:
        if not (path and sent and wanted):
            return None
        sides = path, sent[0], wanted[0]
        return mapping(*sides) or retyping(*sides, self.solver)

    def _with_top_level_field(self, step: Step, path: Path) -> Step | None:
        """Make the step read the required top-level field of the same name, if any."""
        if path[1:] and path[-1] in self.sender.schema.required:
            return replace(step, other=path[-1:], is_other_at_top=True)
        return None

    def _removals(self, path: Path, is_allowed: bool) -> list[_Offer]:
        """Offer `drop` for a field that is gone, and `keep` if it is allowed."""
        drop, outcome = Step(Action.DROP, path), "loses its value"
        if if_equal := self._with_top_level_field(drop, path):
            drop, outcome = if_equal, "drops it if it equals the top-level one"
        name = path[-1]
        if not is_allowed:
            return [(drop, f"A message with {name} is refused. This step {outcome}.")]
        effect = "travel on as an undeclared field."
        return [
            (drop, f"{name} is gone, but would {effect} This step {outcome}."),
            (Step(Action.KEEP, path), f"This step lets {name} {effect}"),
        ]

    def _supplies(self, path: Path, wanted: list[Schema]) -> list[_Offer]:
        effect = f"A message without {path[-1]} is refused. This step"
        if not wanted:
            return []
        copy = self._with_top_level_field(Step(Action.COPY, target=path), path)
        if copy and isinstance(
            self.solver.find({"allOf": [wanted[0], *self._sent(copy.other)]}), Found
        ):
            return [(copy, f"{effect} takes it from the top of the message.")]
        self.solver.examples.learn(wanted[0])
        example = self.solver.find(wanted[0], [{"type": "null"}])
        value = example.value if isinstance(example, Found) else None
        step = Step(Action.SET, target=path, argument=value)
        return [(step, f"{effect} invents a value: choose the right one.")]


def _renames(step: Step | None, path: Path) -> bool:
    return step is not None and step.action == Action.RENAME and step.source == path


def _move_step(source: Path, target: Path) -> Step:
    is_rename = source[:-1] == target[:-1] and isinstance(target[-1], str)
    return Step(Action.RENAME if is_rename else Action.MOVE, source, target)
