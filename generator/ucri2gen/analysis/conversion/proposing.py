"""Proposes the steps of a plan from a report's changes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ...common.errors import ToolError
from ...common.graphs import reachable
from ...common.locales import Locale
from ...common.options import Language
from ...common.terminal import visible_json
from ...runtime.values import identity
from ...schema.catalog import Message
from ...schema.model import Kind, Schema
from ..diff.branches import finite_values
from ..diff.changes import Change, Direction, Report, RuleId
from ..diff.wording import describe, evidence_in_words, some
from ..solver.goals import Found
from ..solver.solver import Solver
from .compiling import Compiler
from .places import Places, branches, declared, definition_names
from .plan import (
    Action,
    Each,
    Path,
    Plan,
    Step,
    Versions,
    is_movable,
    selector,
    shared_length,
    spell_path,
    versions_of,
)

_RELOCATIONS = (RuleId.PROPERTY_RENAMED, RuleId.PROPERTY_MOVED)
_DEMANDS = (RuleId.REQUIRED_ADDED, RuleId.REQUIRED_REMOVED)
_ADDITIONS = (RuleId.PROPERTY_ADDED, RuleId.REQUIRED_PROPERTY_ADDED)


@dataclass(frozen=True)
class Proposal:
    step: Step | None
    """`None` for a decision that no step can express."""
    remark: str
    is_open: bool = False
    """Whether it is a decision, which a person has to make."""


@dataclass
class _Uses:
    """One proposal, and the messages that need it in each definition."""

    proposal: Proposal
    places: dict[str, list[Places]] = field(default_factory=dict)


def propose(report: Report) -> dict[Versions, list[Proposal]]:
    solver, locale = Solver(), Locale(Language.EN)
    sections: dict[Versions, list[Proposal]] = {}
    places: dict[Versions, list[Places]] = {}
    uses: dict[Versions, dict[str, _Uses]] = {}
    for found in report.set_changes:
        if found.old and found.new and found.versions:
            was, now = found.versions
            up = versions_of(
                found.old._replace(version=was), found.new._replace(version=now)
            )
            apps = found.old.app, found.new.app
            for versions, (a, b) in ((up, apps), (up[::-1], apps[::-1])):
                step = Step(Action.RENAME_APP, (a,), (b,))
                remark = "The app has the same messages, or nearly, under another name."
                sections.setdefault(versions, []).append(Proposal(step, remark))
    for each in report.comparisons:
        up = versions_of(each.old.address, each.new.address)
        for direction, versions, sides in (
            (Direction.BACKWARD, up, (each.old, each.new)),
            (Direction.FORWARD, up[::-1], (each.new, each.old)),
        ):
            own = Places(*sides)
            places.setdefault(versions, []).append(own)
            known = uses.setdefault(versions, {})
            proposer = _Proposer(*sides, direction, solver, locale)
            for whole in proposer.proposals(each.changes, (), [sides[1].schema]):
                name, proposal = _scoped(whole, own, versions)
                key = repr(
                    (proposal.step or proposal.remark, proposal.is_open, bool(name))
                )
                use = known.setdefault(key, _Uses(proposal))
                use.places.setdefault(name, []).append(own)
    for versions, known in uses.items():
        found_here = (
            p for use in known.values() for p in _merged(use, places[versions])
        )
        sections.setdefault(versions, []).extend(sorted(found_here, key=_order))
    return sections


def _order(proposal: Proposal) -> tuple[bool, int]:
    """A step inside a field comes before the one that renames or moves the field."""
    step = proposal.step
    is_move = step and step.action in (Action.RENAME, Action.MOVE)
    return bool(is_move), -len(step.source) if step and is_move else 0


def _scoped(
    proposal: Proposal, places: Places, versions: Versions
) -> tuple[str, Proposal]:
    """Restate a step for the innermost definition that holds all of its fields."""
    if not (step := proposal.step):
        return "", proposal
    path = step.source or step.target
    most = shared_length(path, step.target or path)
    for length in range(most, 0, -1):
        schemas = declared([places.sender.schema], path[:length])
        holders = [
            s
            for s in reachable(schemas, branches)
            if declared([s], path[length:][:1]) or not step.source
        ]
        names = {
            name
            for each in holders
            for name in definition_names(each, places.sender)[:1]
        }
        inner = replace(step, source=step.source[length:], target=step.target[length:])
        if len(names) == 1:
            plan = Plan("", {versions: [replace(inner, definitions=tuple(names))]})
            with suppress(ToolError):  # The variants around it may look alike.
                hop = Compiler(plan).hop(places.sender, places.receiver, versions)
                if hop.program is not None:
                    return names.pop(), replace(proposal, step=inner)
    return "", proposal


def _merged(use: _Uses, everywhere: Sequence[Places]) -> Iterator[Proposal]:
    """One step for all definitions, with `only` where it would fit too much."""
    if not (step := use.proposal.step):
        names = dict.fromkeys(selector(p.sender.address) for p in use.places[""])
        yield replace(use.proposal, remark=f"{', '.join(names)}: {use.proposal.remark}")
        return
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, needing in sorted(use.places.items()):
        alone = replace(step, definitions=(name,) if name else ())
        others = (each for each in everywhere if each not in needing)
        fits_more = any(each.of(alone, [alone]) for each in others)
        only = sorted({selector(each.sender.address) for each in needing})
        groups.setdefault(tuple(only) if fits_more else (), []).append(name)
    for selected, own in groups.items():
        merged = replace(step, definitions=tuple(filter(None, own)), only=selected)
        yield replace(use.proposal, step=merged)


@dataclass(frozen=True)
class _Proposer:
    """Proposes the steps for one message in one direction, with whole paths."""

    sender: Message
    receiver: Message
    direction: Direction
    solver: Solver
    locale: Locale

    def proposals(
        self, changes: Sequence[Change], start: Path, received: list[Schema]
    ) -> Iterator[Proposal]:
        """In the sender, `start` leads to the place where `received` is wanted."""
        is_up = self.direction == Direction.BACKWARD
        sent = declared([self.sender.schema], start)
        moved = [c for c in changes if c.rule in _RELOCATIONS]
        ends = [end for c in moved for end in (c.path, c.new_path or "")]
        for change in changes:
            here, there = change.path, change.new_path or change.path
            here, there = (here, there) if is_up else (there, here)
            source = _split(here, sent) or _split(here, received)
            target = _split(there, received) or source
            is_container = any(end.startswith((f"{here}.", f"{here}[")) for end in ends)
            if source is None or target is None:
                yield from self._unresolved(change)
            elif change.rule in _RELOCATIONS:
                yield from self._relocation(change, start, source, target, received)
            elif change.inner:
                inner = declared(received, target)
                yield from self.proposals(change.inner, start + source, inner)
            elif getattr(change, self.direction) is not True and not (
                is_container
                and change.rule in (*_ADDITIONS, RuleId.PROPERTY_REMOVED)
                and self._is_emptied(declared(sent, source), here, ends)
            ):
                wanted = declared(received, target)
                yield from self._decisions(change, start + source, wanted, received)

    def _is_emptied(self, containers: list[Schema], path: str, ends: list[str]) -> bool:
        """Whether moves take every field out of a container, or else make it."""
        holders = [*containers, *declared(containers, (Each.ITEM,))]
        inner = (key for each in holders for key in each.properties)
        return all({f"{path}.{key}", f"{path}[].{key}"} & {*ends} for key in inner)

    def _unresolved(self, change: Change) -> Iterator[Proposal]:
        if getattr(change, self.direction) is not True:
            said = f"{change.path or 'the message'}: {describe(change, self.locale)}"
            yield Proposal(None, f"{said}. No step converts that.", is_open=True)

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
        else:
            yield from self.proposals(change.inner, start + source, wanted)
        if not is_movable(source, target):
            yield from self._unresolved(change)
            return
        remark = f"Evidence: {evidence_in_words(change.evidence, self.locale)}."
        if Each.ITEM in source[shared_length(source, target) :]:
            remark += " A list with several items is refused."
        step = _moving(start + source, start + target)
        if change.branches and not change.definition:
            remark += " It changed in one variant only, but the step applies to all."
            yield Proposal(step, remark, is_open=True)
        else:
            yield Proposal(step, remark)

    def _decisions(
        self, change: Change, path: Path, wanted: list[Schema], received: list[Schema]
    ) -> Iterator[Proposal]:
        sent = declared([self.sender.schema], path)
        values = (change.old_value, change.new_value)
        is_required = any(value and value.required for value in values)
        if change.rule in _DEMANDS or (wanted and not sent and is_required):
            steps = [self._supplying(path, wanted)] if wanted else []
        elif sent and wanted and (recoding := self._recoding(path, sent[0], wanted[0])):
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
            steps = [*self._hinted(change, path, received), self._dropping(path)]
        yield from (Proposal(step, remark, is_open=True) for step, remark in steps)
        if not steps:
            yield from self._unresolved(change)

    def _hinted(
        self, change: Change, path: Path, received: list[Schema]
    ) -> Iterator[tuple[Step, str]]:
        for hint in change.hints if self.direction == Direction.BACKWARD else ():
            if (target := _split(hint.new_path, received)) and is_movable(path, target):
                evidence = evidence_in_words(hint.evidence, self.locale)
                question = f"Is {path[-1]} now {spell_path(target)}?"
                yield _moving(path, target), f"{question} Weak evidence: {evidence}."

    def _namesake(self, step: Step, path: Path) -> Step | None:
        """The step with the field of the same name at the top as its other field."""
        if path[1:] and path[-1] in self.sender.schema.required:
            return replace(step, other=path[-1:], is_other_at_top=True)
        return None

    def _dropping(self, path: Path) -> tuple[Step, str]:
        stake, step = f"A message with {path[-1]} is refused.", Step(Action.DROP, path)
        if if_equal := self._namesake(step, path):
            return if_equal, f"{stake} This step drops it if it repeats the top one."
        return step, f"{stake} This step loses its value."

    def _supplying(self, path: Path, wanted: list[Schema]) -> tuple[Step, str]:
        stake = f"A message without {path[-1]} is refused."
        if copy := self._namesake(Step(Action.COPY, target=path), path):
            return copy, f"{stake} This step takes it from the top of the message."
        self.solver.examples.learn(wanted[0])
        example = self.solver.find(wanted[0], [{"type": "null"}])
        value = example.value if isinstance(example, Found) else ""
        step = Step(Action.SET, target=path, argument=value)
        return step, f"{stake} This step invents a value: choose the right one."

    def _recoding(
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
        spellings = ["7", f'"{"7".zfill(width)}"']
        turns = " into ".join(spellings if is_padding else spellings[::-1])
        step = Step(Action.PAD if is_padding else Action.UNPAD, path, argument=width)
        return step, f"Every value is refused. This step turns {turns}."


def _moving(source: Path, target: Path) -> Step:
    is_rename = source[:-1] == target[:-1] and isinstance(target[-1], str)
    return Step(Action.RENAME if is_rename else Action.MOVE, source, target)


def _split(text: str, schemas: list[Schema]) -> Path | None:
    """Split a report's path. A name can hold dots, so the schemas have to tell."""
    if not text:
        return ()
    names = {key for each in reachable(schemas, branches) for key in each.properties}
    tokens: list[str | Each] = [*sorted(names, key=len, reverse=True), *Each]
    for token in tokens:
        spelt = token if isinstance(token, str) else token.value
        rest, inner = text.removeprefix(spelt), declared(schemas, (token,))
        fits = spelt and text.startswith(spelt) and rest[:1] in ("", ".", "[") and inner
        if fits and (path := _split(rest.removeprefix("."), inner)) is not None:
            return token, *path
    return None
