"""Turns the steps for one object into operations of the runtime."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from ...common.graphs import reachable
from ...runtime.conversion import steps as runtime
from ...runtime.conversion.steps import Operation
from ...schema.model.schema import Schema
from .places import branches, is_made
from .plan import Action, Each, Path, Step, leaves_map, shared_length

Add = Callable[[list[Operation]], int]
"""Stores a program, and returns its number."""


def operations_of(
    steps: Sequence[Step], schema: Schema, add: Add, *, is_for_proof: bool = True
) -> Iterator[Operation]:
    emptied: set[Path] = set()
    assumptions = list(_assumptions(steps)) if is_for_proof else []
    for index, step in enumerate(steps):
        yield from (
            _at(schema, p, each, add) for n, p, each in assumptions if n == index
        )
        at, operation = _operation(step, schema, steps[:index])
        if step.is_move and step.source[len(at)] != step.target[len(at)]:
            ends = range(len(at) + 1, len(step.source))
            paths = (step.source[:end] for end in ends)
            emptied.update(p for p in paths if Each.MEMBER not in p[len(at) :])
        if step.when:
            start = min(len(at), len(step.holder))
            inner = _at(_below(schema, at[:start]), at[start:], operation, add)
            tests = [(local((*step.holder[start:], k)), v) for k, v in step.when]
            at, operation = at[:start], ("when", tests, add([inner]))
        yield _at(schema, at, operation, add)
        # A container is removed once no later step takes anything out of it.
        later = {s.source[:n] for s in steps[index + 1 :] for n in range(len(s.source))}
        for path in sorted(emptied - later, key=lambda p: (-len(p), str(p))):
            emptied.remove(path)
            start = max(n for n, token in enumerate(path) if isinstance(token, str))
            yield _at(schema, path[:start], ("prune", local(path[start:])), add)


def local(path: Path) -> runtime.Path:
    return tuple(token if isinstance(token, str) else None for token in path)


def _assumptions(steps: Sequence[Step]) -> Iterator[tuple[int, Path, Operation]]:
    """What the proof must show, and before which step, about each move into a list.

    It treats a list as one item that the moves fill. That is right only if the sender
    has left the list empty, or if there is nothing to move.
    """
    for index, step in enumerate(steps):
        n = shared_length(step.source, step.target)
        for path in (
            _filled_lists(step) if step.source[: n + 1] != step.target[: n + 1] else ()
        ):
            start = index
            for position, each in reversed(list(enumerate(steps[:index]))):
                written = each.source if each.action == Action.MAP else each.target
                is_above = written and path[: len(written)] == written
                if path in _filled_lists(each) or (
                    is_above and each.action == Action.SET
                ):
                    start = position
                elif is_above:
                    break
            between = steps[start:index]
            can_appear = is_made(step.source, between) or any(
                each.action == Action.MAP for each in between
            )
            is_known = not (can_appear or leaves_map(step.source, step.target))
            source = local(step.source[n:]) if is_known else ()
            yield start, path[:n], ("assume_empty", local(path[n:]), source)


def _filled_lists(step: Step) -> list[Path]:
    ends = range(shared_length(step.source, step.target), len(step.target))
    return [
        step.target[:n] for n in ends if step.is_move and step.target[n] == Each.ITEM
    ]


def _operation(
    step: Step, schema: Schema, earlier: Sequence[Step]
) -> tuple[Path, Operation]:
    """The path to the value that a step works on, and what it does there."""
    other = (local(step.other), step.is_other_at_top)
    match step.action:
        case Action.RENAME | Action.MOVE:
            n = shared_length(step.source, step.target)
            source, target = step.source, local(step.target[n:])
            if not leaves_map(source, step.target):
                return source[:n], ("move", local(source[n:]), target)
            m = source.index(Each.MEMBER, n)
            made = (s.target[m : m + 1] for s in earlier if s.target[:m] == source[:m])
            known = [
                *_field_names(_below(schema, source[:m])),
                *chain(*map(local, made)),
            ]
            paths = local(source[m + 1 :]), target
            return source[:n], ("move_member", local(source[n:m]), known, *paths)
        case Action.SET:
            return step.holder, ("set", step.target[-1], step.argument)
        case Action.COPY:
            return step.holder, ("copy", step.target[-1], *other)
        case Action.DROP:
            return step.holder, ("drop", step.source[-1], *other, step.line)
        case Action.KEEP:
            return step.holder, ("keep", step.source[-1])
    return step.source, (step.action.value, step.argument)


def _at(schema: Schema, path: Path, operation: Operation, add: Add) -> Operation:
    """Wrap an operation, so that it runs on each value at the path."""
    if not path:
        return operation
    inner = add([_at(_below(schema, path[:1]), path[1:], operation, add)])
    if isinstance(path[0], str):
        return "members", {path[0]: inner}
    if path[0] == Each.ITEM:
        return "items", [None] * len(schema.prefix), inner
    return "others", _field_names(schema), inner


def _field_names(schema: Schema) -> list[str]:
    return [key for each in reachable([schema], branches) for key in each.properties]


def _below(schema: Schema, path: Path) -> Schema:
    for token in path:
        if isinstance(token, str):
            schema = schema.member(token)
        elif token == Each.ITEM:
            schema = schema.item(len(schema.prefix))
        else:
            schema = next((each.schema for each in schema.others), schema.merge(()))
    return schema
