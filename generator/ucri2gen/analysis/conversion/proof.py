"""Judges what remains of a report's changes once a plan's steps are applied."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...common.errors import Problem, Warn
from ...common.graphs import reachable
from ...common.paths import dotted
from ...python.types.names import class_name
from ...runtime.conversion.converter import Converter, objects_in
from ...runtime.errors import Issue, ValidationError
from ...runtime.issues import steps_to
from ...runtime.values import identity
from ...schema.model.constraints import Unevaluated, of_type
from ...schema.model.fragments import Fragment, of_others
from ...schema.model.schema import Kind, Schema
from ...sources.document import Position
from ..diff.candidates.locations import of_item
from ..diff.changes import (
    Change,
    Comparison,
    Direction,
    Refusal,
    Report,
    RuleId,
    SetChange,
    Variant,
    combined,
    is_below,
)
from ..diff.verdicts.cross_check import CrossCheck
from ..solver.goals import IMPOSSIBLE, Cause, Found, Outcome, Undecided
from ..solver.solver import Solver
from ..validation.findings import steps_to_field
from .compiler import Compiler
from .doubts import doubts
from .places import Places, branches, places_in
from .plan import Each, Path, Plan, versions_of
from .preconditions import Preconditions
from .reused_names import is_misread

_Failure = tuple[str, Found | Undecided]
"""A path, with a message that fails there or the reason why that is undecided."""


def after_plan(report: Report, plan: Plan, warn: Warn, *, is_whole: bool) -> Report:
    """Reduce a report to the changes that the plan does not convert.

    If the report `is_whole`, and not a selection, an unused step is an error.
    """
    compiler, solver = Compiler(plan), Solver()
    searches = [
        {way: _FailureSearch(places, compiler, solver) for way, places in own.items()}
        for own in places_in(report)
    ]
    hops = [search.compiled for own in searches for search in own.values()]
    titles = {each.places.versions for each in hops}
    if is_whole:
        compiler.refuse_unused(title for title in plan.steps if title in titles)
    if plan.steps and titles.isdisjoint(plan.steps):
        warn(Problem(plan.file, "has no step for the versions that are compared"))
    for problem in dict.fromkeys(p for each in hops for p in doubts(each, plan.file)):
        warn(problem)
    set_changes = (_renamed_app(each, plan) for each in report.set_changes)
    return replace(
        report,
        set_changes=tuple(each for each in set_changes if each.change.on_wire),
        comparisons=tuple(map(_remaining, report.comparisons, searches)),
        plan=plan.file,
    )


def _renamed_app(found: SetChange, plan: Plan) -> SetChange:
    if found.change.rule != RuleId.APP_RENAMED or not (found.old and found.new):
        return found
    up = versions_of(*found.versions or ("", ""))
    backward = plan.app_after(found.old.app, up) == found.new.app
    forward = plan.app_after(found.new.app, up[::-1]) == found.old.app
    return replace(
        found, change=replace(found.change, backward=backward, forward=forward)
    )


def _remaining(
    comparison: Comparison, searches: dict[Direction, "_FailureSearch"]
) -> Comparison:
    changes = list(comparison.changes)
    for direction, search in searches.items():
        if search.hop.program is None:
            continue
        failures = list(search.failures(changes, direction))
        for number, change in enumerate(changes):
            is_open = is_misread(change, direction, search.compiled)
            verdict: Outcome = Undecided(Cause.MEANING) if is_open else IMPOSSIBLE
            changes[number] = change.judged(direction, verdict)
        for path, outcome in failures:
            index = _nearest(path, outcome, comparison.changes, changes)
            if index is None:
                was, now = comparison.old.schema, comparison.new.schema
                change = Change(RuleId.SCHEMA_CHANGED, path, was.position, now.position)
                if isinstance(outcome, Undecided):
                    change = replace(change, obstacle=search.obstacle(path))
                changes.append(change)
            index = -1 if index is None else index
            if direction not in changes[index].witnesses:
                changes[index] = changes[index].judged(direction, outcome)
    were_on_wire = [change.on_wire for change in comparison.changes]
    kept = [
        _with_refusals(change, searches, is_listed=index < len(were_on_wire))
        for index, change in enumerate(changes)
        if change.on_wire or not were_on_wire[index]
    ]
    return replace(
        comparison,
        backward=combined(change.backward for change in kept),
        forward=combined(change.forward for change in kept),
        changes=tuple(kept),
    )


def _with_refusals(
    change: Change, searches: dict[Direction, "_FailureSearch"], is_listed: bool
) -> Change:
    """A change that only the proof has found is located at the refusing constraint."""
    for direction, witness in change.witnesses.items():
        if not (refusal := searches[direction].refusal(witness, change)):
            continue
        change = replace(change, refusals={**change.refusals, direction: refusal})
        if refusal.position and not is_listed:
            side = "new_position" if direction == Direction.BACKWARD else "old_position"
            located: dict[str, Any] = {side: refusal.position}
            change = replace(change, definition=refusal.definition, **located)
    return change


def _nearest(
    path: str, outcome: Outcome, listed: tuple[Change, ...], changes: list[Change]
) -> int | None:
    """Find the change at this path, or else the innermost one that contains it."""
    scored = [
        (len(own), index)
        for index, change in enumerate(changes)
        if index >= len(listed) or listed[index].on_wire
        if not (isinstance(outcome, Found) and _is_other_variant(outcome.value, change))
        for own in (change.path, change.new_path)
        if own is not None and (own == path or (change.inner and is_below(path, own)))
    ]
    return max(scored, key=lambda pair: pair[0])[1] if scored else None


def _is_other_variant(witness: Any, change: Change) -> bool:
    """Whether the tags in a witness rule out the variant that a change is in."""
    objects = [each for _, each in objects_in(witness)]
    for branch in change.branches:
        if isinstance(branch, Variant) and branch.tag is not None:
            tags = {identity(o[branch.tag]) for o in objects if branch.tag in o}
            if tags and tags.isdisjoint(map(identity, branch.values)):
                return True
    return False


def _constraint(schema: Schema, issue: Issue) -> tuple[Position | None, str]:
    """Locate the issue's keyword at its value or above it, and name the definition."""
    levels = [reachable([schema], branches)]
    for step in steps_to(None, issue.pointer):
        inner = [each.member(str(step)) for each in levels[0]]
        inner += (each.item(step) for each in levels[0] if isinstance(step, int))
        levels.insert(0, reachable(inner, branches))
    if issue.keyword in ("additionalProperties", "unevaluatedProperties"):
        levels = levels[1:]
    found = [each for level in levels for each in level if each.has(issue.keyword)]
    if issue.keyword == "required":
        found.sort(key=lambda each: issue.field not in each.required)
    named = (level[0].definition for level in levels if level[0].definition)
    name = next((class_name(each.name or "") for each in named if each), "")
    return found[0].position_of(issue.keyword) if found else None, name


class _FailureSearch:
    """Looks for valid messages that the steps do not convert."""

    def __init__(self, places: Places, compiler: Compiler, solver: Solver) -> None:
        self.sender = solver.schema(places.sender.schema)
        self.receiver = solver.schema(places.receiver.schema)
        self.compiler, self.solver = compiler, solver
        self.compiled = compiler.compile(places)
        self.hop = self.compiled.hop

    def failures(
        self, changes: list[Change], direction: Direction
    ) -> Iterator[_Failure]:
        """Yield the failures. If there are none, every valid message converts."""
        yield from (found := list(self._unproven()))
        for change in (c for c in changes if found and direction in c.witnesses):
            yield from self._refusals(change.witnesses[direction])

    def obstacle(self, path: str) -> str:
        """The operation that alone leaves a path undecided, or else `steps`."""
        used = {each[0] for program in self.compiler.programs for each in program}
        for name in ("assume_empty", "move_member", "cast"):
            if name in used and all(at != path for at, _ in self._unproven(name)):
                return name
        return "steps"

    def _unproven(self, trusted: str = "") -> Iterator[_Failure]:
        solver, sender = self.solver, self.sender
        solver.examples.learn(sender)
        preconditions = Preconditions(self.compiler, sender, solver, trusted)
        program = self.hop.program
        assert isinstance(program, int | None)  # As the compiler numbers them.
        wanted = solver.schema(preconditions.before(program, self.receiver, False))
        if (whole := solver.find(sender, [wanted])) is IMPOSSIBLE:
            return
        outcomes = [
            (path, outcome)
            for path, demand in self._demands(sender, wanted, (), ())
            if (outcome := solver.find(sender, [demand])) is not IMPOSSIBLE
        ]
        for path, outcome in outcomes or [((), whole)]:
            yield from self._confirmed(path, outcome)

    def _demands(
        self, sent: Schema, wanted: Schema, path: Path, around: tuple[Schema, ...]
    ) -> Iterator[tuple[Path, Fragment]]:
        """Split a schema into its parts, so that no failure hides behind another."""
        if self.solver.find(sent, [wanted]) is IMPOSSIBLE:
            return
        is_split = wanted.describes_objects or wanted.describes_arrays
        is_split = is_split and not of_type(Unevaluated, wanted.constraints)
        if wanted in around or not is_split or wanted.values is not None:
            yield path, wanted
            return
        around = (*around, wanted)
        yield path, {"type": wanted.types.names}
        yield from ((path, each.as_json()) for each in wanted.constraints)
        yield from (((*path, key), {"required": [key]}) for key in wanted.required)
        names = list({**sent.properties, **wanted.properties})
        for others in wanted.others:
            yield path, of_others(others, names, others.schema)
        for key in names if Kind.OBJECT in sent.kinds else ():
            inner = self._demands(
                sent.member(key), wanted.member(key), (*path, key), around
            )
            yield from ((where, {"properties": {key: each}}) for where, each in inner)
        count = max(len(sent.prefix), len(wanted.prefix))
        for index in range(count + 1) if Kind.ARRAY in sent.kinds else ():
            below = sent.item(index), wanted.item(index), (*path, Each.ITEM), around
            for where, each in self._demands(*below):
                yield where, of_item(index, index == count, each)

    def _confirmed(self, path: Path, outcome: Outcome) -> Iterator[_Failure]:
        """Confirm a failure by converting the solver's message.

        It may convert after all, for example if two of its fields happen to be equal.
        """
        if isinstance(outcome, Found):
            altered = self._with_other_value(outcome.value, path)
            for message in (outcome.value, *altered):
                if refusals := list(self._refusals(message)):
                    yield from refusals
                    return
        steps = (0 if token == Each.ITEM else str(token) for token in path)
        why = outcome if isinstance(outcome, Undecided) else Undecided(Cause.PLAN)
        yield dotted(steps, indices=False), why

    def _with_other_value(self, message: Any, path: Path) -> Iterator[Any]:
        """Yield a copy of the message with another value at the path, if possible."""
        top = holder = [deepcopy(message)]
        key: Any = 0
        schema = self.sender
        try:
            for token in path:
                holder, key = holder[key], token if isinstance(token, str) else 0
                schema = schema.member(key) if isinstance(key, str) else schema.item(0)
            other = self.solver.find(schema, [{"const": holder[key]}])
        except (LookupError, TypeError):
            return
        if isinstance(other, Found):
            holder[key] = other.value
            yield top[0]

    def _refusals(self, message: Any) -> Iterator[_Failure]:
        """Run the conversion, if both validators agree that the message is valid."""
        if not (
            self.solver.accepts(self.sender, message)
            and self._cross_check.accepts(message)
        ):
            return
        for issue in self._issues(message):
            yield dotted(steps_to_field(issue), indices=False), Found(message)

    def refusal(self, witness: Any, change: Change) -> Refusal | None:
        """Of the reasons for which a witness is refused, the one nearest the change."""

        def is_elsewhere(issue: Issue) -> bool:
            path = dotted(steps_to_field(issue), indices=False)
            own = filter(None, (change.path, change.new_path))
            return not any(path == each or is_below(path, each) for each in own)

        if not (issue := min(self._issues(witness), key=is_elsewhere, default=None)):
            return None
        found = _constraint(self.compiled.places.receiver.schema, issue)
        return Refusal(dotted(steps_to_field(issue)), issue.message, *found)

    def _issues(self, message: Any) -> Sequence[Issue]:
        validator = self.solver.validator(self.receiver)
        converter = Converter({}, self.compiler.programs, lambda _: validator)
        try:
            converter.convert(deepcopy(message), [self.hop])
        except ValidationError as error:
            return error.issues
        return ()

    @cached_property
    def _cross_check(self) -> CrossCheck:
        return CrossCheck(self.sender)
