"""Matches patterns in linear time, for those that `re` could backtrack on."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import chain

AT_START, AT_END, FIRST_LOOK = 1, 2, 4
ACCEPT = 0

State = tuple[str | int, Sequence[int]]
"""A state is a test and the states that follow it.

A string test consumes one character of its ranges: "09az" is `[0-9a-z]`. A number
consumes nothing, and passes if its bits are set in the position's context.
"""

Look = tuple[int, bool]
"""A lookaround's entry state, and whether it looks ahead.

Each owns two bits of the context: one for "matches here", the next for "does not".
"""

_CACHED_STEPS = 4096


class Automaton:
    """Follows all paths through a pattern at once, and caches the steps it takes."""

    def __init__(
        self, entry: int, states: Sequence[State], looks: Sequence[Look] = ()
    ) -> None:
        self.entry = entry
        self.states = states
        self.looks = looks
        self._steps: dict[object, tuple[bool, frozenset[int]]] = {}

    def search(self, text: str) -> bool:
        """Whether the pattern matches anywhere in the text."""
        contexts = [0] * (len(text) + 1)
        contexts[0] = AT_START
        contexts[-1] |= AT_END
        # One pass for each lookaround, inner ones first, marks where it holds. A
        # lookahead is stored reversed, and is run from the end of the text.
        for index, (entry, ahead) in enumerate(self.looks):
            way = -1 if ahead else 1
            hits = self._scan(entry, text[::way], contexts[::way])[::way]
            bit = FIRST_LOOK << 2 * index
            for position, hit in enumerate(hits):
                contexts[position] |= bit if hit else bit << 1
        return True in self._scan(self.entry, text, contexts)

    def step(
        self, active: Iterable[int], context: int, char: str
    ) -> tuple[bool, frozenset[int]]:
        """Whether a match ends before this character, and the states after it."""
        pending = list(active)
        seen = set(pending)
        after: set[int] = set()
        while pending:
            test, targets = self.states[pending.pop()]
            if isinstance(test, str):
                if char and in_ranges(char, test):
                    after.update(targets)
            elif context & test == test:
                pending += (target for target in targets if target not in seen)
                seen.update(targets)
        return ACCEPT in seen, frozenset(after)

    def _scan(self, entry: int, text: str, contexts: list[int]) -> list[bool]:
        """For each position, whether a match ends there."""
        steps = self._steps
        active: frozenset[int] = frozenset()
        hits = []
        for char, context in zip(chain(text, [""]), contexts, strict=True):
            key = (entry, active, context, char)
            known = steps.get(key)
            if known is None:
                if len(steps) >= _CACHED_STEPS:
                    steps.clear()
                known = steps[key] = self.step({entry, *active}, context, char)
            hit, active = known
            hits.append(hit)
        return hits


def in_ranges(char: str, ranges: str) -> bool:
    index = bisect_left(ranges, char)
    return index % 2 == 1 or ranges[index : index + 1] == char
