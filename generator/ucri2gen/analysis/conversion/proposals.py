"""Proposes steps and decisions from the changes of one message."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...common.graphs import reachable
from ...common.locales import Locale
from ...common.terminal import visible_json
from ...runtime.values import identity
from ...schema.catalog import Message
from ...schema.model.schema import Kind, Schema
from ..diff.candidates.branches import finite_values
from ..diff.changes import (
    ADDITIONS,
    RELOCATIONS,
    REQUIREMENTS,
    Change,
    Direction,
    RuleId,
    is_below,
)
from ..diff.reports.phrases import describe, evidence_in_words, some
from ..solver.goals import IMPOSSIBLE, Found
from ..solver.solver import Solver
from .places import branches, declared
from .plan import Action, Each, Path, Step, format_path, is_movable, shared_length


@dataclass(frozen=True)
class Proposal:
    step: Step | None
    """`None` for a decision that no step can express."""
    remark: str
    is_decision: bool = False
    """Whether a person has to decide on it. Its step is then written in comments."""
    is_partial: bool = False
    """Whether the field that it takes away is still declared in another variant."""
    is_after_moves: bool = False
    """Whether it fills an object that the moves make."""


@dataclass(frozen=True)
class Proposer:
    """Proposes the steps for one message in one direction, with whole paths."""

    sender: Message
    receiver: Message
    direction: Direction
    solver: Solver
    locale: Locale

    def proposals(
        self, changes: Sequence[Change], start: Path, received: list[Schema]
    ) -> Iterator[Proposal]:
        """Yield proposals for the changes below `start`, a path in the sender.

        `received` holds the receiver's schemas for that value.
        """
        is_up = self.direction == Direction.BACKWARD
        sent = declared([self.sender.schema], start)
        moved = [c for c in changes if c.rule in RELOCATIONS]
        ends = [end for c in moved for end in (c.path, c.new_path or "")]
        for change in changes:
            here, there = change.path, change.new_path or change.path
            here, there = (here, there) if is_up else (there, here)
            source = _split(here, sent) or _split(here, received)
            target = _split(there, received) or source
            is_container = any(is_below(end, here) for end in ends)
            if source is None or target is None:
                yield from self._unresolved(change)
            elif change.rule in RELOCATIONS:
                yield from self._relocation(change, start, source, target, received)
            elif change.inner:
                inner = declared(received, target)
                yield from self.proposals(change.inner, start + source, inner)
            elif getattr(change, self.direction) is True:
                continue
            elif is_container and change.rule in (*ADDITIONS, RuleId.PROPERTY_REMOVED):
                is_made = not declared(sent, source)
                own = received if is_made else sent
                paths = [path for end in ends if (path := _split(end, own))]
                yield from self._beside_moves(start, source, own, paths, is_made)
            else:
                wanted = declared(received, target)
                yield from self._decisions(change, start + source, wanted, received)

    def _beside_moves(
        self,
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
                    yield from self._beside_moves(start, inner, tops, ends, is_made)
                elif not is_made:
                    yield Proposal(*self._drop_step(start + inner), is_decision=True)
                elif inner[-1] in holder.required:
                    step, remark = self._supply_step(
                        start + inner, declared(tops, inner)
                    )
                    yield Proposal(step, remark, is_decision=True, is_after_moves=True)

    def _unresolved(self, change: Change) -> Iterator[Proposal]:
        if getattr(change, self.direction) is not True:
            wording = f"{change.path or 'the message'}: {describe(change, self.locale)}"
            yield Proposal(None, f"{wording}. No step converts that.", is_decision=True)

    def _relocation(
        self,
        change: Change,
        start: Path,
        source: Path,
        target: Path,
        received: list[Schema],
    ) -> Iterator[Proposal]:
        sent = declared([self.sender.schema], start + source)
        wanted = declared(received, target)
        is_list = [any(each.kinds == Kind.ARRAY for each in s) for s in (sent, wanted)]
        if change.into_list and is_list[0] != is_list[1]:
            source += (Each.ITEM,) * is_list[0]
            target += (Each.ITEM,) * is_list[1]
            value = declared([self.sender.schema], start + source)
            if (
                self.solver.find({"anyOf": value}, declared(received, target))
                is not IMPOSSIBLE
            ):
                wording = f"Some values of {format_path(start + source)} do not fit."
                yield Proposal(
                    None, f"{wording} `diff --plan` shows why.", is_decision=True
                )
        else:
            yield from self.proposals(change.inner, start + source, wanted)
        if not is_movable(source, target):
            yield from self._unresolved(change)
            return
        remark = f"Evidence: {evidence_in_words(change.evidence, self.locale)}."
        if Each.ITEM in source[shared_length(source, target) :]:
            remark += " A list with several items is refused."
        is_reshaped = source[: len(target)] == target[: len(source)]
        is_partial = bool(declared(received, source)) and not is_reshaped
        yield Proposal(
            _move_step(start + source, start + target), remark, is_partial=is_partial
        )

    def _decisions(
        self, change: Change, path: Path, wanted: list[Schema], received: list[Schema]
    ) -> Iterator[Proposal]:
        sent = declared([self.sender.schema], path)
        values = (change.old_value, change.new_value)
        is_required = any(value and value.required for value in values)
        if change.rule in REQUIREMENTS or (wanted and not sent and is_required):
            steps = [self._supply_step(path, wanted)] if wanted else []
        elif (
            sent
            and wanted
            and (recoding := self._recode_step(path, sent[0], wanted[0]))
        ):
            steps = [recoding]
        elif not (sent and path and isinstance(path[-1], str)):
            steps = []
        elif wanted:
            remark = (
                f"A message whose {path[-1]} does not fit is refused (from old to new: "
                f"{describe(change, self.locale)}). This step loses every value of the "
                "field, also those that fit."
            )
            steps = [(Step(Action.DROP, path), remark)]
        else:
            steps = [*self._hinted(change, path, received), self._drop_step(path)]
        yield from (Proposal(step, remark, is_decision=True) for step, remark in steps)
        if not steps:
            yield from self._unresolved(change)

    def _hinted(
        self, change: Change, path: Path, received: list[Schema]
    ) -> Iterator[tuple[Step, str]]:
        for hint in change.hints if self.direction == Direction.BACKWARD else ():
            if (target := _split(hint.new_path, received)) and is_movable(path, target):
                evidence = evidence_in_words(hint.evidence, self.locale)
                remark = f"Is {format_path(path)} now {format_path(target)}?"
                remark += f" Weak evidence: {evidence}." if evidence else ""
                remark += " If so, use this step instead of the drop."
                yield _move_step(path, target), remark

    def _with_top_level_field(self, step: Step, path: Path) -> Step | None:
        """Make the step read the required top-level field of the same name, if any."""
        if path[1:] and path[-1] in self.sender.schema.required:
            return replace(step, other=path[-1:], is_other_at_top=True)
        return None

    def _drop_step(self, path: Path) -> tuple[Step, str]:
        effect = f"A message with {path[-1]} is refused."
        step = Step(Action.DROP, path)
        if if_equal := self._with_top_level_field(step, path):
            return (
                if_equal,
                f"{effect} This step drops it if it equals the top-level one.",
            )
        return step, f"{effect} This step loses its value."

    def _supply_step(self, path: Path, wanted: list[Schema]) -> tuple[Step, str]:
        effect = f"A message without {path[-1]} is refused."
        if copy := self._with_top_level_field(Step(Action.COPY, target=path), path):
            return (copy, f"{effect} This step takes it from the top of the message.")
        self.solver.examples.learn(wanted[0])
        example = self.solver.find(wanted[0], [{"type": "null"}])
        value = example.value if isinstance(example, Found) else ""
        step = Step(Action.SET, target=path, argument=value)
        return step, f"{effect} This step invents a value: choose the right one."

    def _recode_step(
        self, path: Path, sent: Schema, wanted: Schema
    ) -> tuple[Step, str] | None:
        old, new = finite_values(sent), finite_values(wanted)
        if path and old and new:
            kept = set(map(identity, new))
            pairs = [(v, v) for v in old if identity(v) not in kept and v is not None]
            choices = some(map(visible_json, new), 20, self.locale)
            remark = f"These values are refused. Pair each with one of: {choices}."
            return (Step(Action.MAP, path, argument=pairs), remark) if pairs else None
        kinds = (sent.kinds, wanted.kinds)
        if not path or set(kinds) != {Kind.INTEGER, Kind.STRING}:
            return None
        is_padding = sent.kinds == Kind.INTEGER
        text = wanted if is_padding else sent
        digits = self.solver.find({"allOf": [text, {"pattern": "^[0-9]{1,20}$"}]})
        if not isinstance(digits, Found):
            return None
        width = len(digits.value)
        forms = ["7", f'"{"7".zfill(width)}"']
        turns = " into ".join(forms if is_padding else forms[::-1])
        step = Step(Action.PAD if is_padding else Action.UNPAD, path, argument=width)
        return step, f"Every value is refused. This step turns {turns}."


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
