"""Arrays: every demand on the items is a bound on how many pass some test."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

from ...schema.model import Schema, Span
from .goals import IMPOSSIBLE, UNDECIDED, Case, Found, Goal, Outcome, Search, first
from .unevaluated import is_implied

_MAX_LENGTH = 10_000


@dataclass(frozen=True)
class _Tally:
    """Counts the items at some indices that the schema accepts, or that it rejects."""

    schema: Schema
    accepted: bool
    count: Span
    indices: Span = Span()


class _Twice:
    """Some item occurs twice."""


class _Unsure:
    """The other demands only approximate a break."""


def breaks(
    unwanted: Schema, case: Case, search: Search
) -> Iterator[tuple[object, ...]]:
    own, arrays = case.schema.arrays, unwanted.arrays
    count = len(arrays.prefix)
    tests = [(item, Span(index, index)) for index, item in enumerate(arrays.prefix)]
    tests += [(arrays.items, Span(count))] if arrays.items else []
    for item, indices in tests:
        yield (_Tally(item, False, Span(1), indices),)
    yield from ((span,) for span in arrays.length.outside())
    if arrays.unique and not own.unique:
        yield (_Twice(), Span(2))
    for rule in arrays.contains:
        yield from ((_Tally(rule.schema, True, span),) for span in rule.count.outside())
    for rest in arrays.unevaluated:
        if not is_implied(rest, own.unevaluated, search):
            sure = rest.claims[0]
            fine = search.schema({"anyOf": [rest.schema, *sure.matching]})
            yield (_Tally(fine, False, Span(1), Span(sure.prefix)), _Unsure())


def build(case: Case, search: Search) -> Outcome:
    if not any(isinstance(demand, _Twice) for demand in case.demands):
        return _build(case, search)
    if case.schema.arrays.unique:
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
        return outcome if isinstance(outcome, Found) else UNDECIDED

    indices = range(len(case.schema.arrays.prefix) + 2)
    return first(map(doubled, combinations(indices, 2)))


def _build(case: Case, search: Search) -> Outcome:
    """Search by length. Past the last special index, only the counts matter."""
    arrays = case.schema.arrays
    length = case.span(arrays.length)
    tallies = [_Tally(rule.schema, True, rule.count) for rule in arrays.contains]
    tallies += (demand for demand in case.demands if isinstance(demand, _Tally))
    starts = (tally.indices.least + 1 for tally in tallies)
    special = [len(arrays.prefix), length.least, *starts]
    if length.is_empty:
        return IMPOSSIBLE
    if max(special) > _MAX_LENGTH:
        return UNDECIDED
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
                # Alike items that cannot all differ will not do so in a longer array.
                sure = outcome is IMPOSSIBLE and not tallies and not arrays.prefix
                failure = failure if sure else UNDECIDED
        if index == length.most:
            break
        if index >= max(special):
            seen.update(layer)
        following: dict[tuple[int, ...], tuple[Goal, ...]] = {}
        for goal, hits in _ways(case.schema.item(index), index, tallies):
            outcome = search.solve(goal.wanted, goal.unwanted)
            failure = UNDECIDED if outcome is UNDECIDED else failure
            for counts, goals in layer.items() if isinstance(outcome, Found) else ():
                after = tuple(map(_counted, counts, hits, tallies))
                if after not in seen and -1 not in after:
                    following.setdefault(after, (*goals, goal))
        layer, index = following, index + 1
        search.spend()
    return failure


def _counted(count: int, hit: bool, tally: _Tally) -> int:
    """-1 for too many. Without a top, all counts that are enough are alike."""
    if tally.count.most is None:
        return min(count + hit, tally.count.least)
    return count + hit if count + hit <= tally.count.most else -1


def _ways(
    item: Schema, index: int, tallies: list[_Tally]
) -> Iterator[tuple[Goal, tuple[bool, ...]]]:
    """For each set of tallies that an item could count for, what it has to be."""
    options = [(False, True) if index in t.indices else (False,) for t in tallies]
    for hits in product(*options):
        wanted, unwanted = item, []
        for tally, hit in zip(tallies, hits, strict=True):
            # Where there is no top, an item may as well count without being meant to.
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
        unique = case.schema.arrays.unique and items
        taken = [search.schema({"enum": list(items)})] if unique else []
        outcome = search.solve(goal.wanted, [*goal.unwanted, *taken])
        if not isinstance(outcome, Found):
            return outcome
        items.append(outcome.value)
    unsure = any(isinstance(demand, _Unsure | _Twice) for demand in case.demands)
    if unsure or case.schema.arrays.unevaluated:
        return search.confirmed(case.goal, items)
    return Found(items)
