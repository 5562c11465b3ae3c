"""Turns the steps for one object into operations of the runtime."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from ...common.graphs import reachable
from ...runtime.conversion import steps as runtime
from ...runtime.conversion.steps import Operation
from ...schema.model.schema import Schema
from .list_origins import EmptyList
from .places import branches
from .plan import Action, Each, Path, Step, leaves_map, shared_length

Add = Callable[[list[Operation]], int]
"""Stores a program, and returns its number."""


def operations_of(
    steps: Sequence[Step], schema: Schema, add: Add, lists: Sequence[EmptyList] = ()
) -> Iterator[Operation]:
    """A program for a proof needs `lists`."""
    emptied: set[Path] = set()
    for index, step in enumerate(steps):
        yield from assumptions(lists, index, schema, add)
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


def assumptions(
    lists: Sequence[EmptyList], position: int, schema: Schema, add: Add
) -> Iterator[Operation]:
    for each in (each for each in lists if each.position == position):
        operation = "assume_empty", local(each.path), local(each.source)
        yield _at(schema, each.holder, operation, add)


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
