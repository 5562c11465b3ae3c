"""The search itself: splits a goal into cases, and remembers what it has solved."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice
from typing import Any

from ...common.graphs import reachable
from ...python.compiling import compile_model
from ...runtime.validator import Validator
from ...schema.choices import tests_presence
from ...schema.constraints import (
    Applicator,
    Choice,
    Constraint,
    IfThenElse,
    Not,
    Unevaluated,
    UnknownConstraint,
    of_type,
)
from ...schema.fingerprints import Fingerprints, needs
from ...schema.fragments import Fragment, exactly, node_of
from ...schema.merging import Merger
from ...schema.model import Kind, Schema
from ...schema.nodes import Node
from . import arrays, objects, strings
from .examples import Examples
from .goals import (
    IMPOSSIBLE,
    UNDECIDED,
    Case,
    Found,
    GiveUp,
    Goal,
    Outcome,
    Search,
    first,
)
from .numbers import find_number
from .unevaluated import is_implied

BUDGET = 30_000
"""Steps for one question. Steps and not seconds, so that answers are reproducible."""

_KINDS = (Kind.STRING, Kind.NUMBER, Kind.BOOLEAN, Kind.NULL, Kind.OBJECT, Kind.ARRAY)
_BREAKS = {
    Kind.STRING: strings.breaks,
    Kind.ARRAY: arrays.breaks,
    Kind.OBJECT: objects.breaks,
}
_BUILD = {
    Kind.STRING: strings.build,
    Kind.ARRAY: arrays.build,
    Kind.OBJECT: objects.build,
}

_Way = tuple[Sequence[Schema], Sequence[Schema]]  # Schemas to keep, and to break.


class Solver(Search):
    def __init__(self) -> None:
        self.examples = Examples()
        self.fingerprints = Fingerprints()
        self._merger = Merger()
        self._made: dict[str, Schema] = {}
        self._validators: dict[str, Validator] = {}
        self._solved: dict[Goal, Outcome] = {}
        self._open: dict[Goal, int] = {}
        self._assumed = 0  # The outermost open goal on which the current one relies.
        self._steps = 0

    def with_own_examples(self) -> "Solver":
        """A solver that shares this one's compiled checks, but none of its answers."""
        other = Solver()
        other.fingerprints, other._validators = self.fingerprints, self._validators
        return other

    def find(self, wanted: Fragment, unwanted: Sequence[Fragment] = ()) -> Outcome:
        """A small value that `wanted` accepts and each of `unwanted` rejects."""
        self._steps = 0
        try:
            return self.solve(self.schema(wanted), [self.schema(s) for s in unwanted])
        except (GiveUp, RecursionError, UnknownConstraint):
            self._open.clear()
            return UNDECIDED

    def schema(self, fragment: Fragment) -> Schema:
        if isinstance(fragment, Schema):
            return self._merger.merge(fragment.heads)
        text = json.dumps(fragment, default=lambda s: {"\0": id(self.schema(s))})
        if text not in self._made:
            self._made[text] = self._merger.merge([node_of(fragment)])
        return self._made[text]

    def merged(self, node: Node) -> Schema:
        return self._merger.merge([node])

    def key(self, schema: Schema) -> str:
        return self.fingerprints(schema)

    def validator(self, schema: Schema) -> Validator:
        key = self.key(schema)
        if key not in self._validators:
            self._validators[key] = compile_model(schema, self.fingerprints)
        return self._validators[key]

    def accepts(self, schema: Schema, value: Any) -> bool:
        if Kind.of(value) not in schema.kinds:
            return False
        return self.validator(schema).is_valid(value, formats="strict")

    def spend(self) -> None:
        self._steps += 1
        if self._steps > BUDGET:
            raise GiveUp

    def solve(self, wanted: Schema, unwanted: Sequence[Schema] = ()) -> Outcome:
        goal = Goal(wanted, tuple(dict.fromkeys(unwanted)))
        if goal in self._solved:
            return self._solved[goal]
        if goal in self._open:
            # A smallest solution never contains a solution of the same goal.
            self._assumed = min(self._assumed, self._open[goal])
            return IMPOSSIBLE
        depth = self._open[goal] = len(self._open)
        outer, self._assumed = self._assumed, depth
        outcome = self._solve(goal)
        del self._open[goal]
        if isinstance(outcome, Found) or self._assumed == depth:
            self._solved[goal] = outcome
        self._assumed = min(outer, self._assumed)
        return outcome

    def _solve(self, goal: Goal) -> Outcome:
        self.spend()
        wanted, key = goal.wanted, self.key(goal.wanted)
        if any(s.is_true or self.key(s) == key for s in goal.unwanted):
            return IMPOSSIBLE
        if wanted.values is not None:
            return self._listed(goal, wanted)
        if wanted.kinds & ~(Kind.OBJECT | Kind.ARRAY):
            hinted = self.among(goal, self.examples.candidates(wanted, goal.unwanted))
            if isinstance(hinted, Found):
                return hinted
        kinds = (kind for kind in _KINDS if kind & wanted.kinds)
        return first(self._of_kind(goal, kind) for kind in kinds)

    def _listed(self, goal: Goal, schema: Schema) -> Outcome:
        outcome = self.among(goal, schema.values or ())
        others = reachable(goal.unwanted, needs) if outcome is IMPOSSIBLE else []
        unchecked = {name for other in others for name in other.unchecked_formats}
        return outcome if unchecked <= {*schema.unchecked_formats} else UNDECIDED

    def _of_kind(self, goal: Goal, kind: Kind) -> Outcome:
        if kind == Kind.NUMBER:
            return find_number(goal, self)
        if kind in Kind.BOOLEAN | Kind.NULL:
            return self.among(goal, [None] if kind == Kind.NULL else [True, False])
        kept = frozenset([self.key(goal.wanted)])
        return self._expand(Case(goal, kind, goal.wanted, goal.unwanted, kept))

    def _expand(self, case: Case) -> Outcome:
        self.spend()
        schema = case.schema
        if case.kind not in schema.kinds:
            return IMPOSSIBLE
        if any(s.is_true or self.key(s) in case.kept for s in case.unwanted):
            return IMPOSSIBLE
        if schema.values is not None:
            return self._listed(case.goal, schema)
        # A split doubles the work, so it waits unless it is needed to tell
        # which branch of the unwanted schema is meant.
        splits = [split for split in schema.applicators if split not in case.settled]
        split = min(splits, key=tests_presence, default=None)
        if split and (not case.unwanted or self._needs_branch(split, case)):
            if case.demands and _BUILD[case.kind](case, self) is IMPOSSIBLE:
                return IMPOSSIBLE
            settled = replace(case, settled=(*case.settled, split))
            outcomes = (
                self._expand(self._with(settled, way)) for way in _to_keep(split)
            )
            return first(outcomes) if case.settled else _smallest(outcomes)
        if not case.unwanted:
            equivalents = self._spelt_out(schema, case.kind)
            if more := [s for s in equivalents if self.key(s) not in case.kept]:
                return self._expand(self._with(case, (more, [])))
            return _BUILD[case.kind](case, self)
        unwanted, rest = case.unwanted[0], replace(case, unwanted=case.unwanted[1:])
        if case.kind not in unwanted.kinds or self._excludes(case, unwanted):
            return self._expand(rest)
        return first(map(self._expand, self._breaks(unwanted, rest)))

    def _needs_branch(self, split: Applicator, case: Case) -> bool:
        is_union = isinstance(split, Choice) and not tests_presence(split)
        return is_union and bool(self._other_applicators(case.unwanted[0], case.schema))

    def _other_applicators(self, unwanted: Schema, wanted: Schema) -> list[Applicator]:
        """The applicators that the wanted schema does not have too."""

        def key(split: Applicator) -> str:
            return self.key(self.schema(split.as_json()))

        own = set(map(key, wanted.applicators))
        return [split for split in unwanted.applicators if key(split) not in own]

    def _excludes(self, case: Case, unwanted: Schema) -> bool:
        """Whether a tag already breaks it, which saves multiplying the cases."""
        return case.kind == Kind.OBJECT and any(
            name in unwanted.properties
            and not (case.schema.member(name) & unwanted.member(name)).kinds
            for name in case.schema.required
            if case.schema.member(name).values
        )

    def _breaks(self, unwanted: Schema, case: Case) -> Iterator[Case]:
        demands = list(_BREAKS[case.kind](unwanted, case, self))
        if unwanted.values is not None:
            listed = [value for value in unwanted.values if Kind.of(value) == case.kind]
            if case.kind == Kind.STRING:
                demands.append((strings.Unlisted(frozenset(listed)),))
            else:
                yield self._with(case, ([], [self.schema(exactly(v)) for v in listed]))
        yield from (replace(case, demands=case.demands + more) for more in demands)
        for equivalent in self._spelt_out(unwanted, case.kind, case.schema.objects):
            yield self._with(case, ([], [equivalent]))
        for split in self._other_applicators(unwanted, case.schema):
            yield from (self._with(case, way) for way in _to_break(split))

    def _spelt_out(
        self, schema: Schema, kind: Kind, known: Sequence[Constraint] = ()
    ) -> list[Schema]:
        """Its `unevaluatedProperties` in other keywords, unless `known` implies it."""
        own = of_type(Unevaluated, schema.objects) if kind == Kind.OBJECT else ()
        fragments = (r.as_json() for r in own if not is_implied(r, known, self))
        return [self.schema(fragment) for fragment in fragments if fragment]

    def _with(self, case: Case, way: _Way) -> Case:
        keep, broken = way
        heads = [head for schema in (case.schema, *keep) for head in schema.heads]
        return replace(
            case,
            schema=self._merger.merge(heads),
            kept=case.kept.union(map(self.key, keep)),
            unwanted=(*case.unwanted, *broken),
        )


def _to_keep(applicator: Applicator) -> Iterator[_Way]:
    match applicator:
        case Choice(branches):
            for index, branch in enumerate(branches):
                others = branches[:index] + branches[index + 1 :]
                yield [branch], others if applicator.exclusive else ()
        case Not(schema):
            yield [], [schema]
        case IfThenElse(test, then, otherwise):
            yield [*filter(None, [otherwise])], [test]
            yield [test, *filter(None, [then])], []
        case _:
            raise UnknownConstraint(applicator)


def _to_break(applicator: Applicator) -> Iterator[_Way]:
    match applicator:
        case Choice(branches):
            yield [], branches
            if applicator.exclusive:
                yield from ((pair, []) for pair in combinations(branches, 2))
        case Not(schema):
            yield [schema], []
        case IfThenElse(test, then, otherwise):
            if then:
                yield [test], [then]
            if otherwise:
                yield [], [test, otherwise]
        case _:
            raise UnknownConstraint(applicator)


def _smallest(outcomes: Iterator[Outcome]) -> Outcome:
    """The first hit, unless one of the next few alternatives gives a smaller one."""
    hit = first(outcomes)
    if not isinstance(hit, Found):
        return hit
    others = [other for other in islice(outcomes, 3) if isinstance(other, Found)]
    return min([hit, *others], key=lambda found: size(found.value))


def size(value: Any) -> int:
    """How many values a value holds, itself included."""
    inner = value.values() if isinstance(value, dict) else value
    return 1 + sum(map(size, inner)) if isinstance(value, dict | list) else 1
