"""Numbers: a few candidates stand for all.

Bounds and listed values cut the line into intervals. Within one, two numbers get the
same verdicts if they are multiples of the same steps, of which 1 is always one.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise

from ...common.graphs import reachable
from ...runtime.values import as_fraction, is_integer, is_number
from ...schema.model import Applicator, Choice, Kind, Not, Schema
from .goals import IMPOSSIBLE, UNDECIDED, Found, Goal, Outcome, Search

_MAX_STEPS = 6


def find_number(goal: Goal, search: Search) -> Outcome:
    schemas = reachable([goal.wanted, *goal.unwanted], Schema.branches)
    steps = {as_fraction(s) for schema in schemas for s in schema.numbers.steps}
    cuts = {_exact(cut) for schema in schemas for cut in _cuts(schema)}
    steps.add(Fraction(1))
    if len(steps) > _MAX_STEPS:
        return UNDECIDED
    candidates = {Fraction(0), *cuts}
    edges = [None, *sorted(candidates), None]
    for low, high in pairwise(edges):
        search.spend()
        candidates.update(_between(low, high, sorted(steps)))
    outcome = IMPOSSIBLE
    for exact in sorted(candidates, key=lambda n: (n.denominator, abs(n), n < 0)):
        try:
            number = int(exact) if exact.denominator == 1 else float(exact)
        except OverflowError:
            number = 0
        if search.meets(goal, number):
            return Found(number)
        if _exact(number) != exact and _would_meet(goal, exact):
            outcome = UNDECIDED  # No double stands for it.
    return outcome


def _exact(number: float) -> Fraction:
    """Against an integer, Python compares a large double by its binary value."""
    return Fraction(number) if is_integer(number) else as_fraction(number)


def _would_meet(goal: Goal, number: Fraction) -> bool:
    rejected = (not _allows(schema, number) for schema in goal.unwanted)
    return _allows(goal.wanted, number) and all(rejected)


def _allows(schema: Schema, number: Fraction) -> bool:
    """For a fraction that no double holds, and so no bound or listed value is."""
    low, high = schema.numbers.minimum, schema.numbers.maximum
    return (
        Kind.FRACTION in schema.types
        and schema.values is None
        and (low is None or number > _exact(low.value))
        and (high is None or number < _exact(high.value))
        and all(number % as_fraction(step) == 0 for step in schema.numbers.steps)
        and all(_keeps(rule, number) for rule in schema.rules)
    )


def _keeps(rule: Applicator, number: Fraction) -> bool:
    if isinstance(rule, Choice):
        count = sum(_allows(branch, number) for branch in rule.branches)
        return count == 1 if rule.exclusive else count > 0
    if isinstance(rule, Not):
        return not _allows(rule.schema, number)
    taken = rule.then if _allows(rule.test, number) else rule.otherwise
    return taken is None or _allows(taken, number)


def _cuts(schema: Schema) -> Iterator[float]:
    bounds = (schema.numbers.minimum, schema.numbers.maximum)
    yield from (bound.value for bound in bounds if bound)
    yield from filter(is_number, schema.values or ())


def _between(
    low: Fraction | None, high: Fraction | None, steps: list[Fraction]
) -> Iterator[Fraction]:
    """Of each set of steps, a multiple that no other step divides, if there is one."""
    strides = {
        Fraction(
            math.lcm(*(step.numerator for step in some)),
            math.gcd(*(step.denominator for step in some)),
        )
        for size in range(1, len(steps) + 1)
        for some in combinations(steps, size)
    }
    # And of no step at all: a stride that is finer than each, and fits the interval.
    fine = Fraction(1, 2 * math.lcm(*(step.denominator for step in steps)))
    strides.add(fine)
    while low is not None and high is not None and 2 * fine >= high - low:
        fine /= 5
    # Walk away from zero. Among 2**n multiples in a row, n divisors miss one.
    upward = low is not None and low >= 0
    start = low if upward else high
    assert start is not None
    for stride in (*strides, fine):
        base = math.floor(start / stride) if upward else math.ceil(start / stride)
        for count in range(1, 2 ** len(steps) + 1):
            number = (base + (count if upward else -count)) * stride
            if (low is None or low < number) and (high is None or number < high):
                yield number
