"""Warns of a plan whose results are valid, but probably not what its author meant."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...common.errors import Problem
from ...runtime.conversion.steps import cast
from ...runtime.values import identity
from ...schema.catalog import Message
from ...schema.model.schema import Schema
from ..solver.goals import IMPOSSIBLE
from ..solver.solver import Solver
from .compiler import CompiledHop
from .gone_fields import gone_fields
from .places import Places, declared, is_made
from .plan import Action, Path, Step, format_path, is_within
from .reused_names import misread_fields

_Doubt = tuple[Step, str, str]
"""A step, with the cause and the remedy of its warning."""


def doubts(compiled: CompiledHop, plan_file: str) -> Iterator[Problem]:
    places = compiled.places
    for schema, steps in compiled.steps.items():
        found = *_repeated_moves(schema, steps), *_stale_conditions(steps)
        for step, cause, remedy in *found, *_needless_drops(places, schema, steps):
            yield Problem(f"{plan_file}:{step.line}", cause, remedy)
    for match in misread_fields(compiled):
        yield match.old.schema.position.problem(
            f"no step decides on {match.old.name!r}, which means another field in "
            f"{_name(places.receiver)}",
            f"Its description is now that of {match.new.name!r}. Rename the field, or "
            "confirm with keep that only the description has changed.",
        )
    if gone := gone_fields(compiled):
        names = ", ".join(repr(format_path(path)) for path in gone)
        yield Problem(
            _name(places.sender),
            f"no step decides on {names}, which {_name(places.receiver)} "
            "allows but does not declare",
            "The value stays where no receiver reads it. Rename, move or drop the "
            f"field, or confirm with keep = {format_path(gone[0])!r}.",
        )


def _name(message: Message) -> str:
    return str(message.address) if message.address.app else message.document.shown


def _repeated_moves(schema: Schema, steps: Sequence[Step]) -> Iterator[_Doubt]:
    """Find each move that takes a value from where the step before has put it."""
    for index, step in enumerate(steps):
        last = _last_on(step.source, steps[:index])
        if not (last and last.is_move and step.is_move and last.target == step.source):
            continue
        if any(dict(last.when).get(key, value) != value for key, value in step.when):
            continue
        first, second = (repr(format_path(each.source)) for each in (last, step))
        cause = f"the step undoes the one at line {last.line}"
        remedy = (
            f"Steps run in order. To swap, rename {first} to a spare name, "
            f"{second} to {first}, and then the spare name to {second}."
        )
        if step.target == last.source:
            yield step, cause, remedy
        elif declared([schema], step.source):
            cause = f"the step also moves what line {last.line} takes from {first}"
            yield step, cause, "Steps run in order, so this one must come first."


def _stale_conditions(steps: Sequence[Step]) -> Iterator[_Doubt]:
    """Find each `when` that tests for what an earlier step has taken away."""
    for index, step in enumerate(steps):
        for key, value in step.when:
            path = (*step.holder, key)
            last = _last_on(path, steps[:index])
            if not (last and last.source == path and _rules_out(last, value)):
                continue
            cause = f"the step never applies, since line {last.line} changes {key!r}"
            remedy = "Steps run in order. Put this one first, or test for the result."
            yield step, cause, remedy


def _last_on(path: Path, steps: Sequence[Step]) -> Step | None:
    """The last of the steps that takes, changes or makes the field."""
    return next((s for s in reversed(steps) if path in (s.source, s.target)), None)


def _rules_out(step: Step, value: Any) -> bool:
    """Whether the step's field cannot have the value afterwards."""
    if step.when or step.other:
        return False
    if step.action == Action.MAP:
        olds, news = ({identity(pair[n]) for pair in step.argument} for n in (0, 1))
        return identity(value) in olds - news
    if step.action == Action.CAST:
        return isinstance(cast(value, step.argument), str) != isinstance(value, str)
    return step.is_move or step.action == Action.DROP


def _needless_drops(
    places: Places, schema: Schema, steps: Sequence[Step]
) -> Iterator[_Doubt]:
    for index, step in enumerate(steps):
        if step.action != Action.DROP or step.other or step.when:
            continue
        sent = declared([schema], step.source)
        received = declared(places.counterparts(step, schema), step.source)
        name, target = repr(format_path(step.source)), _name(places.receiver)
        is_reused = any(is_within(s.target, step.source) for s in steps)
        if not received or is_reused or is_made(step.source, steps[:index]):
            continue
        if any(Solver().find(s, received) is IMPOSSIBLE for s in sent):
            cause = f"the step drops {name}, which {target} would accept"
            yield step, cause, "Remove the step, or limit it with in, only or when."
