"""Solves arrays. Each demand on the items is a bound on how many pass some test."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

from ...schema.model.constraints import (
    Contains,
    Size,
    Unevaluated,
    UniqueItems,
    UnknownConstraint,
    of_type,
)
from ...schema.model.schema import Schema, Span
from .goals import (
    IMPOSSIBLE,
    Case,
    Cause,
    Found,
    Goal,
    Outcome,
    Search,
    Undecided,
    first,
)
from .unevaluated import is_implied

_MAX_LENGTH = 10_000


@dataclass(frozen=True)
class _Tally:
    """Counts the items at some indices that the schema accepts, or that it rejects."""

    schema: Schema
    accepted: bool
    count: Span
    indices: Span = Span()


class _Approximate:
    """The other demands only approximate a break, so the result must be checked."""


def ways_to_break(
    unwanted: Schema, case: Case, search: Search
) -> Iterator[tuple[object, ...]]:
    tests = [(item, Span(index, index)) for index, item in enumerate(unwanted.prefix)]
    if unwanted.items:
        tests.append((unwanted.items, Span(len(unwanted.prefix))))
    for item, indices in tests:
        yield (_Tally(item, False, Span(1), indices),)
    for constraint in unwanted.arrays:
        match constraint:
            case Size():
                yield tuple(constraint.span.outside())
            case UniqueItems():
                if constraint not in case.schema.arrays:
                    yield (constraint, Span(2))
            case Contains(schema, count):
                yield from ((_Tally(schema, True, span),) for span in count.outside())
            case Unevaluated(schema, evaluated):
                if not is_implied(constraint, case.schema.arrays, search):
                    always = evaluated[0]
                    fine = search.schema({"anyOf": [schema, *always.matching]})
                    tally = _Tally(fine, False, Span(1), Span(always.prefix))
                    yield (tally, _Approximate())
            case _:
                raise UnknownConstraint(constraint)


def build(case: Case, search: Search) -> Outcome:
    if UniqueItems() not in case.demands:
        return _build(case, search)
    if UniqueItems() in case.schema.arrays:
        return IMPOSSIBLE
    if (outcome := _build(case, search)) is IMPOSSIBLE:
        return outcome

    def doubled(pair: tuple[int, int]) -> Outcome:
        both = search.solve(case.schema.item(pair[0]) & case.schema.item(pair[1]))
        if not isinstance(both, Found):
            return both
        same = search.schema({"const": both.value})
        pinned = [_Tally(same, True, Span(1), Span(index, index)) for index in pair]
        outcome = _build(replace(case, demands=(*case.demands, *pinned)), search)
        return _undecided_uniqueness(case) if outcome is IMPOSSIBLE else outcome

    indices = range(len(case.schema.prefix) + 2)
    return first(map(doubled, combinations(indices, 2)))


def _build(case: Case, search: Search) -> Outcome:
    """Search by length. Past the last special index, only the counts matter."""
    prefix, length = case.schema.prefix, case.size
    tallies = [*_own_tallies(case.schema), *case.demanded(_Tally)]
    starts = (tally.indices.least + 1 for tally in tallies)
    special = [len(prefix), length.least, *starts]
    if length.is_empty:
        return IMPOSSIBLE
    if max(special) > _MAX_LENGTH:
        return case.goal.undecided(Cause.SIZE, "maxItems", "minItems")
    failure: Outcome = IMPOSSIBLE
    layer: dict[tuple[int, ...], tuple[Goal, ...]] = {(0,) * len(tallies): ()}
    seen: set[tuple[int, ...]] = set()
    index = 0
    while layer:
        for counts, goals in layer.items():
            met = all(n in t.count for n, t in zip(counts, tallies, strict=True))
            if met and index in length:
                outcome = _fill(case, goals, search)
                if isinstance(outcome, Found):
                    return outcome
                if outcome is not IMPOSSIBLE:
                    failure = outcome
                elif tallies or prefix:
                    # A longer array might still work, unless all items have one schema.
                    failure = _undecided_uniqueness(case)
        if index == length.most:
            break
        if index >= max(special):
            seen.update(layer)
        following: dict[tuple[int, ...], tuple[Goal, ...]] = {}
        for goal, hits in _ways(case.schema.item(index), index, tallies):
            outcome = search.solve(goal.wanted, goal.unwanted)
            failure = outcome if isinstance(outcome, Undecided) else failure
            for counts, goals in layer.items() if isinstance(outcome, Found) else ():
                after = tuple(map(_counted, counts, hits, tallies))
                if after not in seen and -1 not in after:
                    following.setdefault(after, (*goals, goal))
        layer, index = following, index + 1
        search.spend()
    return failure


def _own_tallies(schema: Schema) -> Iterator[_Tally]:
    for constraint in schema.arrays:
        match constraint:
            case Contains(wanted, count):
                yield _Tally(wanted, True, count)
            case Size() | UniqueItems() | Unevaluated():  # See `_build` and `_fill`.
                pass
            case _:
                raise UnknownConstraint(constraint)


def _counted(count: int, hit: bool, tally: _Tally) -> int:
    """The new count, or -1 for too many. Without a maximum, it stops at the minimum."""
    if tally.count.most is None:
        return min(count + hit, tally.count.least)
    return count + hit if count + hit <= tally.count.most else -1


def _ways(
    item: Schema, index: int, tallies: list[_Tally]
) -> Iterator[tuple[Goal, tuple[bool, ...]]]:
    """For each set of tallies that an item could add to, yield its goal."""
    options = [(False, True) if index in t.indices else (False,) for t in tallies]
    for hits in product(*options):
        wanted, unwanted = item, []
        for tally, hit in zip(tallies, hits, strict=True):
            # Without a maximum, it does no harm if an item counts unintentionally.
            if index not in tally.indices or (not hit and tally.count.most is None):
                continue
            if hit == tally.accepted:
                wanted &= tally.schema
            else:
                unwanted.append(tally.schema)
        yield Goal(wanted, tuple(unwanted)), hits


def _fill(case: Case, goals: tuple[Goal, ...], search: Search) -> Outcome:
    items: list[Any] = []
    for goal in goals:
        unique = UniqueItems() in case.schema.arrays and items
        taken = [search.schema({"enum": list(items)})] if unique else []
        outcome = search.solve(goal.wanted, [*goal.unwanted, *taken])
        if not isinstance(outcome, Found):
            return outcome
        items.append(outcome.value)
    if case.demanded(_Approximate) or of_type(Unevaluated, case.schema.arrays):
        return search.confirmed(case.goal, items, Cause.UNEVALUATED, "unevaluatedItems")
    if UniqueItems() in case.demands:
        return search.confirmed(case.goal, items, Cause.UNIQUE_ITEMS, "uniqueItems")
    return Found(items)


def _undecided_uniqueness(case: Case) -> Undecided:
    return case.goal.undecided(Cause.UNIQUE_ITEMS, "uniqueItems")
