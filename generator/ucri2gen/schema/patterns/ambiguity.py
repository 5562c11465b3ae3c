"""Decides whether a backtracking matcher can need exponential time for a pattern."""

from collections import Counter
from functools import cache
from itertools import product

from ...common.graphs import components
from ...runtime.formats.automaton import in_ranges
from . import nfa
from .parser import parse


def backtracks_exponentially(source: str) -> bool:
    """Whether some text leads from a state back to it along two different paths."""
    try:
        states = nfa.build(parse(source), max_count=4).states
    except nfa.NoAutomaton:
        return False
    ranges = {n: test for n, (test, _) in enumerate(states) if isinstance(test, str)}

    @cache
    def following(reader: int) -> Counter[int]:
        """Count the paths, up to two, to each next state that reads a character."""
        ways: Counter[int] = Counter()
        pending = list(states[reader][1])
        for state in pending:
            ways[state] += 1
            if state not in ranges and ways[state] <= 2:
                pending += states[state][1]
        return Counter({state: ways[state] for state in ways if state in ranges})

    def overlap(a: int, b: int) -> bool:
        pairs = ((ranges[a], ranges[b]), (ranges[b], ranges[a]))
        return any(in_ranges(low, other) for own, other in pairs for low in own[::2])

    def steps(pair: tuple[int, int]) -> list[tuple[int, int]]:
        ways = product(*map(following, pair))
        return [(a, b) for a, b in ways if overlap(a, b)]

    for group in components([(state, state) for state in ranges], steps):
        diagonal = {a for a, b in group if a == b}
        doubled = any(following(a)[b] > 1 for a in diagonal for b in diagonal)
        if doubled or 0 < len(diagonal) < len(group):
            return True
    return False
