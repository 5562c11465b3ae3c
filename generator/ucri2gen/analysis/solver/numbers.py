"""Finds a number by trying one candidate from each class of numbers.

Bounds and listed values cut the line into intervals. Within one, two numbers get the
same verdicts if they are multiples of the same steps, of which 1 is always one.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise

from ...common.graphs import reachable
from ...runtime.values import as_fraction, is_integer, is_number
from ...schema.model.constraints import (
    Applicator,
    Bound,
    Choice,
    IfThenElse,
    MultipleOf,
    Not,
    OnNumber,
    UnknownConstraint,
)
from ...schema.model.schema import Kind, Schema
from .goals import IMPOSSIBLE, Cause, Found, Goal, Outcome, Search

_MAX_STEPS = 6


def find_number(goal: Goal, search: Search) -> Outcome:
    schemas = reachable([goal.wanted, *goal.unwanted], Schema.branches)
    steps = {Fraction(1)}
    cuts = {_exact(v) for s in schemas for v in s.values or () if is_number(v)}
    for constraint in (each for schema in schemas for each in schema.numbers):
        match constraint:
            case Bound(_, value):
                cuts.add(_exact(value))
            case MultipleOf(step):
                steps.add(as_fraction(step))
            case _:
                raise UnknownConstraint(constraint)
    if len(steps) > _MAX_STEPS:
        return goal.undecided(Cause.NUMBER, "multipleOf")
    candidates = {Fraction(0), *cuts}
    edges = [None, *sorted(candidates), None]
    for low, high in pairwise(edges):
        search.spend()
        candidates.update(_between(low, high, sorted(steps)))
    outcome: Outcome = IMPOSSIBLE
    for exact in sorted(candidates, key=lambda n: (n.denominator, abs(n), n < 0)):
        try:
            number = int(exact) if exact.denominator == 1 else float(exact)
        except OverflowError:
            number = 0
        if search.meets(goal, number):
            return Found(number)
        if _exact(number) != exact and _would_meet(goal, exact):
            # This fraction meets the goal, but no double represents it.
            outcome = goal.undecided(Cause.NUMBER)
    return outcome


def _exact(number: float) -> Fraction:
    """Against an integer, Python compares a large double by its binary value."""
    return Fraction(number) if is_integer(number) else as_fraction(number)


def _would_meet(goal: Goal, number: Fraction) -> bool:
    rejected = (not _allows(schema, number) for schema in goal.unwanted)
    return _allows(goal.wanted, number) and all(rejected)


def _allows(schema: Schema, number: Fraction) -> bool:
    """Validate a fraction that no double represents, so it equals no bound or value."""
    is_possible = Kind.FRACTION in schema.types and schema.values is None
    constraints = (*schema.numbers, *schema.applicators)
    return is_possible and all(_holds(each, number) for each in constraints)


def _holds(constraint: OnNumber | Applicator, number: Fraction) -> bool:
    match constraint:
        case Bound(_, value):
            return (number > _exact(value)) == constraint.operator.startswith(">")
        case MultipleOf(step):
            return number % as_fraction(step) == 0
        case Choice(branches):
            count = sum(_allows(branch, number) for branch in branches)
            return count == 1 if constraint.exclusive else count > 0
        case Not(schema):
            return not _allows(schema, number)
        case IfThenElse(test, then, otherwise):
            taken = then if _allows(test, number) else otherwise
            return taken is None or _allows(taken, number)
        case _:
            raise UnknownConstraint(constraint)


def _between(
    low: Fraction | None, high: Fraction | None, steps: list[Fraction]
) -> Iterator[Fraction]:
    """For each set of steps, a multiple that no other step divides, if any exists."""
    strides = {
        Fraction(
            math.lcm(*(step.numerator for step in some)),
            math.gcd(*(step.denominator for step in some)),
        )
        for size in range(1, len(steps) + 1)
        for some in combinations(steps, size)
    }
    # A stride that is finer than every step gives a multiple of none of them.
    fine = Fraction(1, 2 * math.lcm(*(step.denominator for step in steps)))
    strides.add(fine)
    while low is not None and high is not None and 2 * fine >= high - low:
        fine /= 5
    # Step away from zero. Among 2**n consecutive multiples, at least one is divisible
    # by none of n other steps.
    upward = low is not None and low >= 0
    start = low if upward else high
    assert start is not None
    for stride in (*strides, fine):
        base = math.floor(start / stride) if upward else math.ceil(start / stride)
        for count in range(1, 2 ** len(steps) + 1):
            number = (base + (count if upward else -count)) * stride
            if (low is None or low < number) and (high is None or number < high):
                yield number
