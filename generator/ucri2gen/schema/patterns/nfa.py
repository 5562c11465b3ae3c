"""Builds a pattern's automaton, and decides from it whether `re` is safe to use."""

from itertools import pairwise

from ...runtime.formats.automaton import (
    ACCEPT,
    AT_END,
    AT_START,
    FIRST_LOOK,
    Automaton,
    State,
)
from . import charset
from .tree import (
    Alternation,
    Anchor,
    Backreference,
    Chars,
    Group,
    Look,
    Repeat,
    Sequence,
    Tree,
)

MAX_STATES = 20_000

# How many characters `re` may read again from each place where it starts a search.
_MAX_REREAD = 64


class NoAutomaton(Exception):
    """A pattern cannot be turned into an automaton. The argument says why."""


def build(tree: Tree, *, max_count: int | None = None) -> Automaton:
    """Build the automaton. `max_count` caps repetitions, to approximate a large one."""
    builder = _Builder(max_count)
    entry = builder.add(tree, ACCEPT, backward=False)
    return Automaton(entry, builder.states, builder.looks)


def is_anchored(automaton: Automaton) -> bool:
    """Whether every match begins at the start of the text."""
    anything = charset.to_text(((0, charset.LAST),))
    states = [(anything if isinstance(t, str) else t, to) for t, to in automaton.states]
    probe = Automaton(automaton.entry, states)
    accepted, active = probe.step([probe.entry], ~AT_START, "x")
    return not accepted and not active


def is_safe_for_re(automaton: Automaton) -> bool:
    """Whether a backtracking matcher takes linear time.

    It does if the next character always leaves it a single choice, and if it either
    starts only once or gives up after a few characters.
    """
    if automaton.looks:
        return False
    states = automaton.states
    readers = [after for test, after in states if isinstance(test, str)]
    starts = {automaton.entry, *(target for after in readers for target in after)}
    if not all(_is_deterministic(automaton, start) for start in starts):
        return False
    # States are numbered from the end, so only a loop leads to a higher number.
    loops = any(max(after, default=0) > n for n, (_, after) in enumerate(states))
    return is_anchored(automaton) or (not loops and len(readers) <= _MAX_REREAD)


def _is_deterministic(automaton: Automaton, start: int) -> bool:
    pending, seen = [start], set()
    ranges: list[tuple[int, int]] = []
    while pending:
        number = pending.pop()
        if number in seen and number != ACCEPT:
            return False
        seen.add(number)
        test, after = automaton.states[number]
        if isinstance(test, str):
            ranges += charset.from_text(test)
        else:
            pending += after
    return all(left[1] < right[0] for left, right in pairwise(sorted(ranges)))


class _Builder:
    def __init__(self, max_count: int | None) -> None:
        self.max_count = max_count
        self.states: list[State] = [(0, ())]
        self.looks: list[tuple[int, bool]] = []
        self.look_bits: dict[tuple[Tree, bool], int] = {}
        self.steps = 0

    def add(self, tree: Tree, then: int, backward: bool) -> int:
        """Add states that match `tree` and go on to `then`. Returns the first."""
        self.steps += 1
        if self.steps > MAX_STATES:
            raise NoAutomaton(f"its repetitions need over {MAX_STATES:,} states")
        match tree:
            case Chars(ranges):
                return self.state(charset.to_text(ranges), then)
            case Sequence(items):
                for item in items if backward else reversed(items):
                    then = self.add(item, then, backward)
                return then
            case Alternation(options):
                return self.state(0, *(self.add(o, then, backward) for o in options))
            case Repeat():
                return self.repeat(tree, then, backward)
            case Anchor(at_start):
                return self.state(AT_START if at_start else AT_END, then)
            case Look(item, ahead, negated):
                bit = self.look(item, ahead)
                return self.state(bit << 1 if negated else bit, then)
            case Group(item):
                return self.add(item, then, backward)
            case Backreference():
                raise NoAutomaton("it has a backreference")

    def repeat(self, tree: Repeat, then: int, backward: bool) -> int:
        least = tree.least
        optional = None if tree.most is None else tree.most - least
        if self.max_count is not None:
            least = min(least, self.max_count)
            optional = optional and min(optional, self.max_count)
        entry = then
        if optional is None:
            loop = self.state(0)
            body = self.add(tree.item, loop, backward)
            self.states[loop] = (0, (body, then))
            entry, least = (body, least - 1) if least else (loop, 0)
        for _ in range(optional or 0):
            entry = self.state(0, self.add(tree.item, entry, backward), then)
        for _ in range(least):
            entry = self.add(tree.item, entry, backward)
        return entry

    def look(self, item: Tree, ahead: bool) -> int:
        if (item, ahead) not in self.look_bits:
            entry = self.add(item, ACCEPT, backward=ahead)
            self.look_bits[item, ahead] = FIRST_LOOK << 2 * len(self.looks)
            self.looks.append((entry, ahead))
        return self.look_bits[item, ahead]

    def state(self, test: str | int, *after: int) -> int:
        self.states.append((test, after))
        return len(self.states) - 1
