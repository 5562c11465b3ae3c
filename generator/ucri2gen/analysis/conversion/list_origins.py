"""Finds what a proof must show about each move into a list.

The proof treats such a list as one item that the moves fill. That is right only if it
holds no item of the sender's, or if there is nothing to move. Once a step has made an
item, no schema can tell the two apart, so the list is traced back to before that step.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .places import is_made
from .plan import Action, Each, Path, Step, is_within, leaves_map, shared_length

BEFORE_INNER_STEPS = -1


class EmptyList(NamedTuple):
    """Before the step at `position`, the list is empty or the source is absent."""

    position: int
    holder: Path
    path: Path
    source: Path
    """It is empty if the source may still appear."""


def empty_lists(steps: Sequence[Step], inner: Sequence[Step]) -> Iterator[EmptyList]:
    """`inner` holds the steps of inner definitions and variants, which run first."""
    for index, step in enumerate(steps):
        n = shared_length(step.source, step.target)
        if step.source[: n + 1] == step.target[: n + 1]:
            continue
        for path in _filled_lists(step):
            start, origins = _traced(path, steps[:index], inner)
            between = steps[max(start, 0) : index]
            names = {name for each in inner for name in _written(each)}
            can_appear = (
                leaves_map(step.source, step.target)
                or is_made(step.source, between)
                or any(is_within(step.source[:-1], _written(s)) for s in between)
                or (start < 0 and not names.isdisjoint(step.source))
            )
            for origin in origins:
                if origin[:n] == path[:n]:
                    source = () if can_appear else step.source[n:]
                    yield EmptyList(start, path[:n], origin[n:], source)
                else:
                    ends = (m for m, t in enumerate(origin, 1) if t == Each.MEMBER)
                    end = max(ends, default=0)
                    yield EmptyList(start, origin[:end], origin[end:], ())


def _traced(
    path: Path, earlier: Sequence[Step], inner: Sequence[Step]
) -> tuple[int, list[Path]]:
    """The first step that may make the list, and where the list may be before it."""
    origins = [path]
    found = len(earlier), origins
    for position, step in reversed(list(enumerate(earlier))):
        below = [p for p in origins if is_within(p, _written(step))]
        if below and step.action == Action.COPY and step.is_other_at_top:
            return found
        is_maker = any(p in origins for p in _filled_lists(step))
        is_maker |= bool(below) and step.action in (Action.SET, Action.MAP)
        is_certain = not (step.when or step.other)
        if is_certain and (step.is_move or step.action == Action.DROP):
            origins = [p for p in origins if not is_within(p, step.source)]
        if step.is_move or step.action == Action.COPY:
            source = step.source or (*step.holder, *step.other)
            moved = ((*source, *p[len(step.target) :]) for p in below)
            origins = list(dict.fromkeys([*origins, *moved]))
        found = (position, origins) if is_maker else found
    # The place of an inner step is not known here, so it is judged by its names.
    names = {name for origin in origins for name in origin}
    moves = [step for step in inner if step.is_move or step.action == Action.COPY]
    made = [p for step in moves for p in _filled_lists(step)]
    made += (_written(s) for s in inner if s.action in (Action.SET, Action.MAP))
    can_arrive = any(step.target[-1] in names for step in moves)
    if not can_arrive and any(each[-1] in names for each in made):
        return BEFORE_INNER_STEPS, origins
    return found


def _filled_lists(step: Step) -> list[Path]:
    ends = range(shared_length(step.source, step.target), len(step.target))
    return [
        step.target[:n] for n in ends if step.is_move and step.target[n] == Each.ITEM
    ]


def _written(step: Step) -> Path:
    return step.source if step.action == Action.MAP else step.target
