"""Proposes steps and decisions from the changes of one message."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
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
from ..places import branches, declared
from ..plan import Action, Each, Path, Step, format_path, is_movable, shared_length
from .recodings import mapping, retyping
from .trials import always_requires, confined, does_harm

T = TypeVar("T")
_Offer = tuple[Step, str]
_ENGLISH = Locale()
"""A plan's comments are in English."""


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
            source = _split(here, sent) or _split(here, received)
            target = _split(there, received) or source
            is_container = any(is_below(path, here) for path in ends)
            if source is None or target is None:
                yield from self._unresolved(change)
            elif change.rule in RELOCATIONS:
                paths = start + source, end + target
                for each in self._relocation(change, changes, *paths, start + target):
                    if (
                        change.reuses_name
                        and each.step
                        and each.step.source == paths[0]
                        and each.step.action == Action.RENAME
                    ):
                        links.append(each)
                    else:
                        yield each
            elif change.inner:
                yield from self.proposals(change.inner, start + source, end + target)
            elif getattr(change, self.direction) is True and not self._is_gone(change):
                yield from self._hinted(
                    changes, here, start, end, self.direction == Direction.BACKWARD
                )
            elif is_container and change.rule in (*ADDITIONS, RuleId.PROPERTY_REMOVED):
                is_made = not declared(sent, source)
                own = received if is_made else sent
                inner = [path for text in ends if (path := _split(text, own))]
                yield from self._beside_moves(
                    change, start, source, own, inner, is_made
                )
            else:
                yield from self._hinted(
                    changes, here, start, end, self._is_gone(change)
                )
                yield from self._decisions(
                    change, changes, start + source, end + target
                )
        yield from _chains(links)

    def for_gone_field(self, path: Path) -> Iterator[Proposal]:
        """Offer `drop` and `keep` for a field that the receiver lets pass."""
        is_partial = bool(self._wanted(path))
        for step, remark in self._removals(path, is_allowed=True):
            if not does_harm(step, path, self.receiver.schema, self.solver):
                yield Proposal(step, remark, True, is_partial)

    def _sent(self, path: Path) -> list[Schema]:
        return declared([self.sender.schema], path)

    def _wanted(self, path: Path) -> list[Schema]:
        return declared([self.receiver.schema], path)

    def _ordered(self, old: T, new: T) -> tuple[T, T]:
        """Put the sender's side first."""
        return (old, new) if self.direction == Direction.BACKWARD else (new, old)

    def _is_gone(self, change: Change) -> bool:
        return change.rule in self._ordered([RuleId.PROPERTY_REMOVED], [*ADDITIONS])[0]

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
            if not is_made and holder.kinds & ~(Kind.OBJECT | Kind.ARRAY):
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
                    is_allowed = bool(getattr(change, self.direction))
                    for offer in self._removals(start + inner, is_allowed):
                        yield Proposal(*offer, is_decision=True)
                elif inner[-1] in holder.required:
                    for offer in self._supplies(start + inner, declared(tops, inner)):
                        yield Proposal(*offer, is_decision=True, turn=Turn.AFTER)

    def _unresolved(self, change: Change) -> Iterator[Proposal]:
        if getattr(change, self.direction) is not True:
            wording = f"{change.path or 'the message'}: {describe(change, _ENGLISH)}"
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
            item = (Each.ITEM,) * is_list[1]
            source, end, target = (
                source + (Each.ITEM,) * is_list[0],
                end + item,
                target + item,
            )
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
        remark = f"Evidence: {evidence_in_words(change.evidence, _ENGLISH)}."
        if Each.ITEM in source[shared_length(source, target) :]:
            remark += " A list with several items is refused."
        if is_doubtful := all(sides) and have_other_values(sides[0][0], sides[1][0]):
            remark += " But the two fields have no value in common."
        # The path that the field would have in the receiver, had it stayed.
        shared = shared_length(source, target)
        stayed = end[: len(end) - len(target) + shared] + source[shared:]
        is_reshaped = source[: len(target)] == target[: len(source)]
        is_partial = bool(self._wanted(stayed)) and not is_reshaped
        steps = [_move_step(source, target)]
        if change.reuses_name:
            is_partial = bool(change.branches)
        if is_partial and steps[0].action == Action.RENAME:
            steps = confined(steps[0], change, changes, self.sender.schema, self.solver)
        for step in steps:
            yield Proposal(
                step, remark, is_doubtful, is_partial and not step.when, Turn.AMONG
            )
        drop = Step(Action.DROP, source)
        if (
            is_doubtful
            and not change.reuses_name
            and isinstance(source[-1], str)
            and not does_harm(drop, stayed, self.receiver.schema, self.solver)
        ):
            yield Proposal(
                drop, "Or use this step, which loses its value.", True, is_partial
            )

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
        found = []
        for whole, remark in self._offers(change, path, end):
            for step in confined(
                whole, change, changes, self.sender.schema, self.solver
            ):
                is_partial = self._is_gone(change) and bool(self._wanted(end))
                if not step.source:
                    holders, name = self._wanted(end[:-1]), str(end[-1])
                    is_partial = not all(
                        name in h.properties or always_requires(h, name)
                        for h in holders
                    )
                is_partial = is_partial and not step.when
                # A constant for only some variants is tried once it has a definition.
                if (is_partial and not step.source) or not does_harm(
                    step, end, self.receiver.schema, self.solver
                ):
                    found.append(Proposal(step, remark, True, is_partial))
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
            return self._removals(path, bool(getattr(change, self.direction)))
        remark = (
            f"A message whose {path[-1]} does not fit is refused (from old to new: "
            f"{describe(change, _ENGLISH)}). This step loses every value of the "
            "field, also those that fit."
        )
        return [(Step(Action.DROP, path), remark)]

    def _hinted(
        self, changes: Sequence[Change], here: str, start: Path, end: Path, is_due: bool
    ) -> Iterator[Proposal]:
        """Offer the renames and moves of a field that have only weak evidence."""
        for change, hint in ((c, h) for c in changes for h in c.hints if is_due):
            texts = self._ordered(change.path, hint.new_path)
            if texts[0] != here:
                continue
            source, target = map(_split, texts, (self._sent(start), self._wanted(end)))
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
            if (
                fits
                and is_movable(source, target)
                and not does_harm(step, stayed, self.receiver.schema, self.solver)
            ):
                evidence = evidence_in_words(hint.evidence, _ENGLISH)
                remark = (
                    f"Is {format_path(step.source)} now {format_path(step.target)}?"
                )
                remark += f" Weak evidence: {evidence}." if evidence else ""
                if self._sent(step.target):
                    remark += " If so, free that name with a drop, then rename."
                    yield Proposal(None, remark, is_decision=True)
                    continue
                remark += " If so, use this step and no other for that field."
                is_shared = bool(change.branches and self._sent(step.source)[1:])
                yield Proposal(step, remark, is_decision=True, is_partial=is_shared)

    def _recoding(
        self, path: Path, sent: list[Schema], wanted: list[Schema]
    ) -> _Offer | None:
        if not (path and sent and wanted):
            return None
        sides = path, sent[0], wanted[0]
        return mapping(*sides, _ENGLISH) or retyping(*sides, self.solver)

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
        if not is_allowed:
            return [
                (drop, f"A message with {path[-1]} is refused. This step {outcome}.")
            ]
        effect = f"{path[-1]} is gone, but would travel on as an undeclared field."
        return [
            (drop, f"{effect} This step {outcome}."),
            (
                Step(Action.KEEP, path),
                f"This step lets {path[-1]} travel on as an undeclared field.",
            ),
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


def _chains(links: list[Proposal]) -> Iterator[Proposal]:
    """Join the renames that pass a name on, so that each finds its new name free."""
    waiting = {(p.step.source, p.step.when): p for p in links if p.step}
    while waiting:
        steps = {key: each.steps[0] for key, each in waiting.items()}
        free = (k for k, step in steps.items() if (step.target, step.when) not in steps)
        key = next(free, next(iter(steps)))
        by_target = {(step.target, step.when): [k] for k, step in steps.items()}
        keys = reachable([key], defaultdict(list, by_target).__getitem__)
        chain = [steps[each] for each in keys]
        # A link that is in doubt makes the whole chain a decision.
        lead = max(map(waiting.pop, keys), key=lambda each: each.is_decision)
        remark = f"{lead.remark} A name passes to another field, so keep the order."
        if chain[0].target == chain[-1].source:  # A cycle needs a spare name.
            spare = (*chain[0].source[:-1], f"{chain[0].source[-1]} (swapping)")
            chain = [
                replace(chain[0], target=spare),
                *chain[1:],
                replace(chain[0], source=spare),
            ]
            remark += (
                " If only the descriptions were mixed up, write keep for each field."
            )
        yield replace(lead, remark=remark).with_steps(chain)


def _move_step(source: Path, target: Path) -> Step:
    is_rename = source[:-1] == target[:-1] and isinstance(target[-1], str)
    return Step(Action.RENAME if is_rename else Action.MOVE, source, target)


def _split(text: str, schemas: list[Schema]) -> Path | None:
    """Split a report's path. Names can contain dots, so this needs the schemas."""
    if not text:
        return ()
    names = {key for each in reachable(schemas, branches) for key in each.properties}
    tokens: list[str | Each] = [*sorted(names, key=len, reverse=True), *Each]
    for token in tokens:
        written = token if isinstance(token, str) else token.value
        rest, inner = text.removeprefix(written), declared(schemas, (token,))
        fits = (
            written
            and text.startswith(written)
            and rest[:1] in ("", ".", "[")
            and inner
        )
        if fits and (path := _split(rest.removeprefix("."), inner)) is not None:
            return token, *path
    return None
