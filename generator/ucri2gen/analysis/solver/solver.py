"""The search itself: splits a goal into cases, and remembers what it has solved."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import dropwhile, islice
from typing import Any

from ...common.graphs import reachable
from ...python.in_memory import ModelValidator, compile_model
from ...runtime.values import identity
from ...schema.model.choices import is_enum
from ...schema.model.constraints import UnknownConstraint
from ...schema.model.fingerprints import Fingerprints, subschemas_of
from ...schema.model.fragments import Fragment, exactly, node_of
from ...schema.model.merger import Merger
from ...schema.model.nodes import Node
from ...schema.model.schema import Kind, Schema
from . import arrays, objects, strings
from .cases import CaseSplitter, Way
from .examples import Examples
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
from .numbers import find_number
from .unevaluated import is_implied

BUDGET = 30_000
"""Steps for one question. Steps and not seconds, so that answers are reproducible."""

_KINDS = (Kind.STRING, Kind.NUMBER, Kind.BOOLEAN, Kind.NULL, Kind.OBJECT, Kind.ARRAY)
_WAYS_TO_BREAK = {
    Kind.STRING: strings.ways_to_break,
    Kind.ARRAY: arrays.ways_to_break,
    Kind.OBJECT: objects.ways_to_break,
}
_BUILD = {
    Kind.STRING: strings.build,
    Kind.ARRAY: arrays.build,
    Kind.OBJECT: objects.build,
}

_Question = tuple[str, frozenset[str]]  # A goal, by the fingerprints of its schemas.


class _OutOfSteps(Exception):
    """Ends the whole search as undecided."""


class Solver(Search):
    def __init__(self) -> None:
        self.examples = Examples()
        self.fingerprints = Fingerprints()
        self._merger = Merger()
        self._made: dict[str, Schema] = {}
        self._validators: dict[str, ModelValidator] = {}
        self._solved: dict[Goal, Outcome] = {}
        self._impossible: set[_Question] = set()
        self._open: dict[_Question, int] = {}
        self._splitter = CaseSplitter(self)
        self._assumed = 0  # The outermost open goal on which the current one relies.
        self._steps = 0
        self._path: list[tuple[Goal, int]] = []  # Each with the steps spent before it.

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
        except _OutOfSteps:
            costly = [goal for goal, start in self._path if start <= BUDGET // 2]
            return costly[-1].undecided(Cause.STEPS)
        except (RecursionError, UnknownConstraint) as error:
            cause = Cause.DEPTH if isinstance(error, RecursionError) else Cause.KEYWORD
            return (
                self._path[-1][0].undecided(cause) if self._path else Undecided(cause)
            )
        finally:
            self._open.clear()
            self._path.clear()

    def schema(self, fragment: Fragment) -> Schema:
        if isinstance(fragment, Schema):
            return self._merger.merge(fragment.heads)
        text = json.dumps(fragment, default=lambda s: {"\0": id(self.schema(s))})
        if text not in self._made:
            self._made[text] = self._merger.merge([node_of(fragment)])
        return self._made[text]

    def merged(self, *nodes: Node) -> Schema:
        return self._merger.merge(nodes)

    def key(self, schema: Schema) -> str:
        return self.fingerprints(schema)

    def validator(self, schema: Schema) -> ModelValidator:
        key = self.key(schema)
        if key not in self._validators:
            self._validators[key] = compile_model(schema, self.fingerprints)
        return self._validators[key]

    def accepts(self, schema: Schema, value: Any) -> bool:
        if Kind.of(value) not in schema.kinds:
            return False
        if is_enum(schema) and len(schema.values or ()) == 1:  # Not worth compiling.
            return identity(value) == identity((schema.values or ())[0])
        if not isinstance(value, dict | list) and schema.kinds & Kind.CONTAINER:
            schema = schema.only(~Kind.CONTAINER)  # Avoids compiling their contents.
        return self.validator(schema).decide(value)

    def spend(self) -> None:
        self._steps += 1
        if self._steps > BUDGET:
            raise _OutOfSteps

    def solve(self, wanted: Schema, unwanted: Sequence[Schema] = ()) -> Outcome:
        goal = Goal(wanted, tuple(dict.fromkeys(unwanted)))
        if goal in self._solved:
            return self._solved[goal]
        question = self.key(wanted), frozenset(map(self.key, goal.unwanted))
        if question in self._impossible:
            return IMPOSSIBLE
        if question in self._open:
            # A smallest solution never contains a solution of the same goal.
            self._assumed = min(self._assumed, self._open[question])
            return IMPOSSIBLE
        place = self._open[question] = len(self._open)
        outer, self._assumed = self._assumed, place
        self._path.append((goal, self._steps))
        outcome = self._solve(goal)
        self._path.pop()
        is_final = self._assumed == place
        if is_final or isinstance(outcome, Found):
            self._solved[goal] = outcome
        # A proof that assumes an outer goal is impossible stays open until that goal is
        # decided.
        while len(self._open) > place and (is_final or outcome is not IMPOSSIBLE):
            inner, _ = self._open.popitem()
            if outcome is IMPOSSIBLE:
                self._impossible.add(inner)
        self._assumed = min(outer, self._assumed)
        return outcome

    def _solve(self, goal: Goal) -> Outcome:
        self.spend()
        wanted, key = goal.wanted, self.key(goal.wanted)
        if any(s.is_true or self.key(s) == key for s in goal.unwanted):
            return IMPOSSIBLE
        if wanted.values is not None:
            return self._listed(goal, wanted)
        if wanted.kinds & ~Kind.CONTAINER:
            hinted = self.among(goal, self.examples.candidates(wanted, goal.unwanted))
            if isinstance(hinted, Found):
                return hinted
        kinds = (kind for kind in _KINDS if kind & wanted.kinds)
        return first(self._of_kind(goal, kind) for kind in kinds)

    def _listed(self, goal: Goal, schema: Schema) -> Outcome:
        outcome = self.among(goal, schema.values or ())
        others = (
            reachable(goal.unwanted, subschemas_of) if outcome is IMPOSSIBLE else []
        )
        unchecked = {name for other in others for name in other.unchecked_formats}
        if unchecked <= {*schema.unchecked_formats}:
            return outcome
        unsure = (
            s for s in others if {*s.unchecked_formats} - {*schema.unchecked_formats}
        )
        return Goal(next(unsure)).undecided(Cause.FORMAT, "format")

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
        unwanted = dropwhile(partial(self._splitter.excludes, case), case.unwanted)
        case = replace(case, unwanted=tuple(unwanted))
        split = self._splitter.next_split(case)
        # Before the cases multiply, see whether the demands so far can be met at all.
        multiplies = case.demands and (split or case.unwanted[1:])
        if multiplies and _BUILD[case.kind](case, self) is IMPOSSIBLE:
            return IMPOSSIBLE
        if split:
            settled = replace(case, settled=(*case.settled, split))
            ways = self._splitter.to_keep(split, case)
            outcomes = (self._expand(self._with(settled, way)) for way in ways)
            return first(outcomes) if case.settled else _smallest(outcomes)
        if not case.unwanted:
            equivalents = self._equivalents(schema, case)
            if more := [s for s in equivalents if self.key(s) not in case.kept]:
                return self._expand(self._with(case, (more, [])))
            return _BUILD[case.kind](case, self)
        rest = replace(case, unwanted=case.unwanted[1:])
        return first(map(self._expand, self._ways_to_break(case.unwanted[0], rest)))

    def _ways_to_break(self, unwanted: Schema, case: Case) -> Iterator[Case]:
        demands = list(_WAYS_TO_BREAK[case.kind](unwanted, case, self))
        if unwanted.values is not None:
            listed = [value for value in unwanted.values if Kind.of(value) == case.kind]
            if case.kind == Kind.STRING:
                demands.append((strings.Unlisted(frozenset(listed)),))
            else:
                yield self._with(case, ([], [self.schema(exactly(v)) for v in listed]))
        yield from (replace(case, demands=case.demands + more) for more in demands)
        for equivalent in self._equivalents(unwanted, case, unless_implied=True):
            yield self._with(case, ([], [equivalent]), in_front=True)
        for split in self._splitter.unshared(unwanted, case.schema):
            ways = self._splitter.to_break(split, case)
            yield from (self._with(case, way, in_front=True) for way in ways)

    def _equivalents(
        self, schema: Schema, case: Case, *, unless_implied: bool = False
    ) -> list[Schema]:
        """Rewrite `unevaluatedProperties` in other keywords, where that is possible."""
        own = self._splitter.unevaluated(schema, case)
        if own and unless_implied:
            known = self._splitter.unevaluated(case.schema, case)
            own = [rest for rest in own if not is_implied(rest, known, self)]
        return [self.schema(rest.as_json()) for rest in own if rest.has_equivalent]

    def _with(self, case: Case, way: Way, *, in_front: bool = False) -> Case:
        """Add a way's schemas to a case.

        With `in_front`, its unwanted schemas go first, since a proof most likely
        rests on them.
        """
        keep, broken = way
        heads = [head for schema in (case.schema, *keep) for head in schema.heads]
        return replace(
            case,
            schema=self._merger.merge(heads),
            kept=case.kept.union(map(self.key, keep)),
            unwanted=(
                (*broken, *case.unwanted) if in_front else (*case.unwanted, *broken)
            ),
        )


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
