"""Objects: choose the members that must be there, then solve each on its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from ...common.graphs import reachable
from ...schema.model import Others, Schema
from .goals import IMPOSSIBLE, UNDECIDED, Case, Found, Outcome, Search, first
from .unevaluated import is_implied, spelt_out

_Members = dict[str, tuple[Schema, ...]]  # Each with the schemas that it must break.

_NEW_NAME = "undeclaredField"


@dataclass(frozen=True)
class _Lacks:
    name: str


@dataclass(frozen=True)
class _Has:
    name: str
    breaking: tuple[Schema, ...] = ()


@dataclass(frozen=True)
class _HasOther:
    """Some member, other than the declared ones, breaks a rule that covers it."""

    rule: Others
    declared: tuple[str, ...]
    unsure: bool = False


@dataclass(frozen=True)
class _HasBadName:
    names: Schema


_Unnamed = _HasOther | _HasBadName


def breaks(
    unwanted: Schema, case: Case, search: Search
) -> Iterator[tuple[object, ...]]:
    own, objects = case.schema.objects, unwanted.objects
    yield from ((_Lacks(n),) for n in objects.required if n not in own.required)
    for name, member in objects.properties.items():
        if search.solve(case.schema.member(name), [member]) is not IMPOSSIBLE:
            yield (_Has(name, (member,)),)
    for rule in objects.others:
        yield (_HasOther(rule, tuple(objects.properties)),)
    yield from ((span,) for span in objects.size.outside())
    for name, needed in objects.dependent_required:
        yield (_Has(name), _Lacks(needed))
    if objects.names:
        yield (_HasBadName(objects.names),)
    for rest in objects.unevaluated:
        sure = rest.claims[0]
        if spelt_out(rest) is None and not is_implied(rest, own.unevaluated, search):
            others = Others(rest.schema, None, sure.patterns)
            yield (_HasOther(others, sure.names, unsure=True),)


def build(case: Case, search: Search) -> Outcome:
    return _Builder(case, search).build()


class _Builder:
    def __init__(self, case: Case, search: Search) -> None:
        self.case = case
        self.search = search
        self.objects = objects = case.schema.objects
        self.size = case.span(objects.size)
        self.absent = {d.name for d in case.demands if isinstance(d, _Lacks)}
        self.unnamed = [d for d in case.demands if isinstance(d, _Unnamed)]
        claims = [claim for rest in objects.unevaluated for claim in rest.claims]
        others = [d for d in self.unnamed if isinstance(d, _HasOther)]
        # The names that something singles out. Any other is like the rest of its class.
        self.known = [
            *objects.properties,
            *(name for pair in objects.dependent_required for name in pair),
            *(name for claim in claims for name in claim.names),
            *(name for other in others for name in other.declared),
            *sorted(self.absent),
        ]
        rules = [*objects.others, *(other.rule for other in others)]
        patterns = [p for r in rules for p in (r.matching, *r.excepting) if p]
        patterns += (pattern for claim in claims for pattern in claim.patterns)
        self.name_tests = [
            *(search.schema({"pattern": p.source}) for p in dict.fromkeys(patterns)),
            *(d.names for d in self.unnamed if isinstance(d, _HasBadName)),
        ]
        self.unsure = bool(claims) or any(other.unsure for other in others)

    def build(self) -> Outcome:
        members: _Members = dict.fromkeys(self.objects.required, ())
        for demand in self.case.demands:
            if isinstance(demand, _Has):
                members[demand.name] = members.get(demand.name, ()) + demand.breaking
        return IMPOSSIBLE if self.size.is_empty else self._place(members, self.unnamed)

    def _place(self, members: _Members, unnamed: list[_Unnamed]) -> Outcome:
        """Find a member for each demand that names none."""
        so_far = self._values(members)
        if so_far is IMPOSSIBLE:
            return so_far
        if not unnamed:
            return self._pad(members, so_far)
        demand, *rest = unnamed

        def attempt(name: str | None) -> Outcome:
            if name is None:
                return UNDECIDED
            breaking = members.get(name, ())
            if isinstance(demand, _HasBadName):
                fits = not self.search.accepts(demand.names, name)
            else:
                fits = name not in demand.declared and demand.rule.covers(name)
                breaking += (demand.rule.schema,)
            if not fits:
                return IMPOSSIBLE
            return self._place({**members, name: breaking}, rest)

        return first(map(attempt, self._names(members)))

    def _pad(self, members: _Members, so_far: Outcome) -> Outcome:
        """Add members until there are enough. Without a top, any that fits will do."""
        sure = self.size.most is None or not self.objects.dependent_required
        while isinstance(so_far, Found) and len(so_far.value) < self.size.least:
            for name in self._names(so_far.value):
                if name in so_far.value:
                    continue
                if name is None:
                    sure = False
                    continue
                more = self._values({name: (), **members})
                if isinstance(more, Found):
                    members, so_far = {name: (), **members}, more
                    break
                sure = sure and more is IMPOSSIBLE
            else:
                return IMPOSSIBLE if sure else UNDECIDED
        if isinstance(so_far, Found) and self.unsure:
            return self.search.confirmed(self.case.goal, so_far.value)
        return so_far

    def _names(self, members: dict[str, Any]) -> Iterator[str | None]:
        """The known names, and a new one of each class; `None` for a class in doubt."""
        search = self.search
        known = list(dict.fromkeys([*self.known, *members]))
        yield from known
        if self.objects.closure:
            return
        taken = search.schema({"enum": known})
        any_name = search.schema({"type": "string", "examples": [_NEW_NAME]})
        for passed in product((False, True), repeat=len(self.name_tests)):
            wanted, unwanted = any_name & (self.objects.names or any_name), [taken]
            for test, passes in zip(self.name_tests, passed, strict=True):
                wanted = wanted & test if passes else wanted
                unwanted += [test] * (not passes)
            outcome = search.solve(wanted, unwanted)
            if outcome is not IMPOSSIBLE:
                yield outcome.value if isinstance(outcome, Found) else None

    def _values(self, members: _Members) -> Outcome:
        """The object with these members and those that they depend on."""
        self.search.spend()
        objects, schema = self.objects, self.case.schema
        pairs = objects.dependent_required
        names = reachable(members, lambda name: [b for a, b in pairs if a == name])
        too_many = self.size.most is not None and len(names) > self.size.most
        if too_many or not self.absent.isdisjoint(names):
            return IMPOSSIBLE
        allowed = objects.names
        if allowed and not all(self.search.accepts(allowed, name) for name in names):
            return IMPOSSIBLE
        values = {}
        for name in names:
            outcome = self.search.solve(schema.member(name), members.get(name, ()))
            if outcome is IMPOSSIBLE:
                return outcome
            if isinstance(outcome, Found):
                values[name] = outcome.value
        if len(values) < len(names):
            return UNDECIDED
        order = [name for name in objects.properties if name in values]
        return Found({name: values[name] for name in (*order, *values)})
