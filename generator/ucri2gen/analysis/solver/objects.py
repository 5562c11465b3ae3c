"""Objects: choose the members that must be there, then solve each on its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from ...common.graphs import reachable
from ...schema.model.constraints import (
    DependentRequired,
    Evaluated,
    PropertyNames,
    Size,
    Unevaluated,
    UnknownConstraint,
)
from ...schema.model.schema import Others, Schema
from .goals import IMPOSSIBLE, Case, Cause, Found, Outcome, Search, Undecided, first
from .unevaluated import is_implied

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
    """Some member, other than the declared ones, breaks the schema that covers it."""

    others: Others
    declared: tuple[str, ...]
    is_approximate: bool = False


_Unnamed = _HasOther | PropertyNames


def present_in(case: Case) -> list[str]:
    """The members that the case has chosen to have, beside the required ones."""
    return [demand.name for demand in case.demanded(_Has)]


def ways_to_break(
    unwanted: Schema, case: Case, search: Search
) -> Iterator[tuple[object, ...]]:
    own = case.schema
    yield from ((_Lacks(n),) for n in unwanted.required if n not in own.required)
    for name, member in unwanted.properties.items():
        if search.solve(own.member(name), [member]) is not IMPOSSIBLE:
            yield (_Has(name, (member,)),)
    for others in unwanted.others:
        yield (_HasOther(others, tuple(unwanted.properties)),)
    for constraint in unwanted.objects:
        match constraint:
            case Size():
                yield tuple(constraint.span.outside())
            case DependentRequired(name, needed):
                yield (_Has(name), _Lacks(needed))
            case PropertyNames():
                yield (constraint,)
            case Unevaluated(schema, evaluated):
                # The solver itself breaks one that can be written in other keywords.
                if not (
                    constraint.has_equivalent
                    or is_implied(constraint, own.objects, search)
                ):
                    others = Others(schema, None, evaluated[0].patterns)
                    yield (_HasOther(others, evaluated[0].names, is_approximate=True),)
            case _:
                raise UnknownConstraint(constraint)


def build(case: Case, search: Search) -> Outcome:
    return _Builder(case, search).build()


class _Builder:
    def __init__(self, case: Case, search: Search) -> None:
        self.case, self.search, self.size = case, search, case.size
        self.absent = {demand.name for demand in case.demanded(_Lacks)}
        self.needs: list[tuple[str, str]] = []
        self.allowed_names: Schema | None = None
        evaluated: list[Evaluated] = []
        for constraint in case.schema.objects:
            match constraint:
                case DependentRequired(name, needed):
                    self.needs.append((name, needed))
                case PropertyNames(schema):
                    self.allowed_names = schema
                case Unevaluated():
                    evaluated += constraint.evaluated
                case Size():
                    pass
                case _:
                    raise UnknownConstraint(constraint)
        broken = case.demanded(_HasOther)
        # These names occur in a constraint. All other names that match the same
        # patterns are interchangeable.
        self.known = [
            *case.schema.properties,
            *(name for pair in self.needs for name in pair),
            *(name for each in evaluated for name in each.names),
            *(name for each in broken for name in each.declared),
            *sorted(self.absent),
        ]
        others = [*case.schema.others, *(each.others for each in broken)]
        patterns = [p for each in others for p in (each.matching, *each.excepting) if p]
        patterns += (pattern for each in evaluated for pattern in each.patterns)
        self.name_tests = [
            *(search.schema({"pattern": p.source}) for p in dict.fromkeys(patterns)),
            *(demand.schema for demand in case.demanded(PropertyNames)),
        ]
        self.is_approximate = bool(evaluated) or any(b.is_approximate for b in broken)

    def build(self) -> Outcome:
        members: _Members = dict.fromkeys(self.case.schema.required, ())
        for demand in self.case.demanded(_Has):
            members[demand.name] = members.get(demand.name, ()) + demand.breaking
        unnamed = [d for d in self.case.demands if isinstance(d, _Unnamed)]
        return IMPOSSIBLE if self.size.is_empty else self._place(members, unnamed)

    def _place(self, members: _Members, unnamed: list[_Unnamed]) -> Outcome:
        """Choose a member for each demand that does not name one."""
        so_far = self._values(members)
        if so_far is IMPOSSIBLE:
            return so_far
        if not unnamed:
            return self._pad(members, so_far)
        demand, *rest = unnamed

        def attempt(name: str | Undecided) -> Outcome:
            if isinstance(name, Undecided):
                return name
            breaking = members.get(name, ())
            if isinstance(demand, PropertyNames):
                fits = not self.search.accepts(demand.schema, name)
            else:
                fits = name not in demand.declared and demand.others.covers(name)
                breaking += (demand.others.schema,)
            if not fits:
                return IMPOSSIBLE
            return self._place({**members, name: breaking}, rest)

        return first(map(attempt, self._names(members)))

    def _pad(self, members: _Members, so_far: Outcome) -> Outcome:
        """Add members until there are enough. Without a maximum, any will do."""
        goal = self.case.goal
        failure: Outcome = IMPOSSIBLE
        if self.size.most is not None and self.needs:
            failure = goal.undecided(Cause.PROPERTY_COUNT, "maxProperties")
        while isinstance(so_far, Found) and len(so_far.value) < self.size.least:
            for name in self._names(so_far.value):
                if isinstance(name, Undecided):
                    failure = name
                elif name not in so_far.value:
                    more = self._values({name: (), **members})
                    if isinstance(more, Found):
                        members, so_far = {name: (), **members}, more
                        break
                    failure = first([failure, more])
            else:
                return failure
        if isinstance(so_far, Found) and self.is_approximate:
            unsure = Cause.UNEVALUATED, "unevaluatedProperties"
            return self.search.confirmed(goal, so_far.value, *unsure)
        return so_far

    def _names(self, members: dict[str, Any]) -> Iterator[str | Undecided]:
        """Yield the known names, and a new name for each combination of name tests."""
        search = self.search
        known = list(dict.fromkeys([*self.known, *members]))
        yield from known
        if self.case.schema.closure:
            return
        taken = search.schema({"enum": known})
        any_name = search.schema({"type": "string", "examples": [_NEW_NAME]})
        for passed in product((False, True), repeat=len(self.name_tests)):
            wanted, unwanted = any_name & (self.allowed_names or any_name), [taken]
            for test, passes in zip(self.name_tests, passed, strict=True):
                if passes:
                    wanted &= test
                else:
                    unwanted.append(test)
            outcome = search.solve(wanted, unwanted)
            if outcome is not IMPOSSIBLE:
                yield outcome.value if isinstance(outcome, Found) else outcome

    def _values(self, members: _Members) -> Outcome:
        """Solve the values of these members, and of the members that they require."""
        self.search.spend()
        schema, pairs = self.case.schema, self.needs
        names = reachable(members, lambda name: [b for a, b in pairs if a == name])
        too_many = self.size.most is not None and len(names) > self.size.most
        if too_many or not self.absent.isdisjoint(names):
            return IMPOSSIBLE
        allowed = self.allowed_names
        if allowed and not all(self.search.accepts(allowed, name) for name in names):
            return IMPOSSIBLE
        values, undecided = {}, None
        for name in names:
            outcome = self.search.solve(schema.member(name), members.get(name, ()))
            if outcome is IMPOSSIBLE:
                return outcome
            if isinstance(outcome, Found):
                values[name] = outcome.value
            else:
                undecided = outcome
        if undecided:
            return undecided
        order = [name for name in schema.properties if name in values]
        return Found({name: values[name] for name in (*order, *values)})
