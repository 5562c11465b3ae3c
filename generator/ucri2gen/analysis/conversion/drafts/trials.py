"""Tries a step before it is proposed, and confines it to the variants that need it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ....runtime.values import identity
from ....schema.model.constraints import Choice, of_type
from ....schema.model.schema import Kind, Schema
from ...diff.changes import Change, Condition, Variant
from ...solver.goals import Found
from ...solver.solver import Solver
from ..compiler import Compiler
from ..operations import operations_of
from ..places import branches, can_be, declared
from ..plan import Action, Path, Plan, Step
from ..preconditions import Preconditions


def does_harm(step: Step, path: Path, receiver: Schema, solver: Solver) -> bool:
    """Whether a step can spoil an object that the receiver takes as it is.

    `path` leads to the step's field in the receiver.
    """
    outer = Step(Action.DROP, path).holder
    field = path[len(outer) :]
    if not isinstance(field[0], str) or step.action in (Action.KEEP, Action.COPY):
        return False
    acts: dict[str, Any] = {"required": [field[0]]}
    local = Step(step.action, field, argument=step.argument, when=step.when)
    if step.action == Action.SET:
        acts, local = {"not": acts}, replace(local, source=(), target=field)
    elif step.target:  # A move, which takes the field away.
        local = replace(local, action=Action.DROP)
    for holder in declared([receiver], outer):
        compiler = Compiler(Plan())
        number = compiler.add([*operations_of([local], holder, compiler.add)])
        kept = Preconditions(compiler, holder, solver).before(number, holder, False)
        if isinstance(solver.find({"allOf": [holder, acts]}, [kept]), Found):
            return True
    return False


def confined(
    step: Step,
    change: Change,
    changes: Sequence[Change],
    sender: Schema,
    solver: Solver,
) -> list[Step]:
    """Give a step a `when` for each tag of its variant, if it would reach others."""

    def kind(each: Change) -> tuple[object, ...]:
        values = filter(None, (each.old_value, each.new_value))
        keys = (solver.key(value.schema) for value in values)
        return each.rule, each.path, each.new_path, *keys

    tag, values = _tag(change)
    holders, field = declared([sender], step.holder), step.source[len(step.holder) :]
    tags = declared(holders, (tag,))
    own = [v for v in values if v is not None and any(can_be(t, v) for t in tags)]
    if not own or field == (tag,):
        return [step]
    reached = {
        identity(value)
        for holder in holders
        for variant in branches(holder)
        if Kind.OBJECT in variant.kinds and declared([variant], field)
        for value in variant.member(tag).values or [None]
    }
    alike = (each for each in changes if kind(each) == kind(change))
    if reached <= {identity(value) for each in alike for value in _tag(each)[1]}:
        return [step]
    return [replace(step, when=((tag, value),)) for value in own]


def always_requires(schema: Schema, name: str) -> bool:
    """Whether each variant that is an object requires the field."""
    if name in schema.required or Kind.OBJECT not in schema.kinds:
        return True
    return any(
        all(always_requires(branch, name) for branch in choice.branches)
        for choice in of_type(Choice, schema.applicators)
    )


def _tag(change: Change) -> tuple[str, Sequence[Any]]:
    """The field and the values that choose the innermost branch of a change."""
    match change.branches[-1:]:
        case [Variant(tag=str(tag), values=values)]:
            return tag, values
        case [Condition(test, holds=True)] if len(test.properties) == 1:
            ((tag, field),) = test.properties.items()
            return tag, field.values or ()
    return "", ()
