"""The ways to satisfy an applicator, and the ways to break one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from ...schema.model.choices import tests_presence
from ...schema.model.constraints import (
    Applicator,
    Choice,
    IfThenElse,
    Not,
    Unevaluated,
    UnknownConstraint,
    of_type,
)
from ...schema.model.schema import Kind, Schema
from .goals import Case, Search
from .variants import Variants

Way = tuple[Sequence[Schema], Sequence[Schema]]
"""The schemas that a value must satisfy, and those that it must violate."""

_MANY = 8


class CaseSplitter:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._variants = Variants(search)
        self.excludes = self._variants.excludes
        self._key = cache(self._fingerprint)

    def next_split(self, case: Case) -> Applicator | None:
        """The wanted applicator to settle now, if any.

        A split doubles the work, so it waits unless it is needed to decide which branch
        of the unwanted schema applies.
        """
        splits = [
            split
            for split in case.schema.applicators
            if split not in case.settled and not self._is_irrelevant(split, case)
        ]
        for condition in of_type(IfThenElse, splits):
            if self._search.key(condition.test) in case.kept:  # It has only one way.
                return condition
        if not case.unwanted:
            return min(splits, key=tests_presence, default=None)
        theirs = self.unshared(case.unwanted[0], case.schema)
        # An `if` selects its branch by its own test, so no split is needed.
        if all(isinstance(split, IfThenElse) for split in theirs):
            return None
        unions = (s for s in splits if isinstance(s, Choice) and not tests_presence(s))
        return next(unions, None)

    def unshared(self, unwanted: Schema, wanted: Schema) -> list[Applicator]:
        """The applicators that the wanted schema does not have too."""
        own = set(map(self._key, wanted.applicators)) if unwanted.applicators else ()
        return [split for split in unwanted.applicators if self._key(split) not in own]

    def to_keep(self, applicator: Applicator, case: Case) -> Iterator[Way]:
        match applicator:
            case Choice():
                for branch in self._variants.branches_for(case, applicator):
                    rivals = []
                    if applicator.exclusive:
                        rivals = self._beside(branch, applicator, case)
                    yield [branch], rivals
            case Not(schema):
                yield [], [schema]
            case IfThenElse(test, then, otherwise):
                ways: list[Way] = [([*filter(None, [otherwise])], [test])]
                if not self.excludes(case, test):
                    ways.append(([test, *filter(None, [then])], []))
                # Many conditions mostly test one tag, so meeting one settles the rest.
                yield from (ways[::-1] if case.schema.applicators[_MANY:] else ways)
            case _:
                raise UnknownConstraint(applicator)

    def to_break(self, applicator: Applicator, case: Case) -> Iterator[Way]:
        match applicator:
            case Choice():
                branches = self._variants.branches_for(case, applicator)
                yield [], self._nearest_first(branches, case)
                if applicator.exclusive:
                    yield from self._overlaps(branches, applicator, case)
            case Not(schema):
                yield [schema], []
            case IfThenElse(test, then, otherwise):
                if then and not self.excludes(case, test):
                    yield [test], [then]
                if otherwise:
                    yield [], [test, otherwise]
            case _:
                raise UnknownConstraint(applicator)

    def unevaluated(self, schema: Schema, case: Case) -> list[Unevaluated]:
        """Its `unevaluatedProperties`, without branches that the case cannot take."""
        own = of_type(Unevaluated, schema.objects) if case.kind == Kind.OBJECT else []
        return [self._within_reach(rest, case) for rest in own]

    def _within_reach(self, rest: Unevaluated, case: Case) -> Unevaluated:
        tests = {e.when[0]: None for e in rest.evaluated if e.when}
        branches = tuple(test for test in tests if test.values is None)
        taken = self._variants.branches_for(case, Choice(branches, "anyOf"))
        closed = set(branches).difference(taken)
        evaluated = (each for each in rest.evaluated if closed.isdisjoint(each.when))
        return replace(rest, evaluated=tuple(evaluated))

    def _fingerprint(self, split: Applicator) -> tuple[str, ...]:
        return (*split.as_json(), *map(self._search.key, split.branches))

    def _is_irrelevant(self, split: Applicator, case: Case) -> bool:
        """Whether it is a condition that asks nothing of this case."""
        is_plain = isinstance(split, IfThenElse) and not split.otherwise
        return is_plain and self.excludes(case, split.branches[0])

    def _beside(self, branch: Schema, choice: Choice, case: Case) -> list[Schema]:
        """The other branches that a value can meet together with this one."""
        taken = replace(case, schema=case.schema & branch)
        return [
            b for b in self._variants.branches_for(taken, choice) if b is not branch
        ]

    def _overlaps(
        self, branches: list[Schema], choice: Choice, case: Case
    ) -> Iterator[Way]:
        """Yield each pair of branches that a value may satisfy at once."""
        if len(branches) < 2:
            return
        broken = set(map(self._search.key, case.unwanted))
        branches = [b for b in branches if self._search.key(b) not in broken]
        later = set(branches)
        for branch in branches:
            self._search.spend()
            later.remove(branch)
            others = self._beside(branch, choice, case) if later else ()
            yield from (([branch, other], []) for other in others if other in later)

    def _nearest_first(self, branches: list[Schema], case: Case) -> list[Schema]:
        """The branch that is most like the case is the hardest to break."""
        key, own = self._search.key, case.schema

        def distance(branch: Schema) -> int:
            members = branch.properties.items()
            return sum(key(own.member(name)) != key(each) for name, each in members)

        return sorted(branches, key=distance) if branches[2:] else branches
