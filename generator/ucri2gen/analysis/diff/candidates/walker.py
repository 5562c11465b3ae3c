"""Walks two schemas side by side, and lists what looks different.

Nothing here decides whether a difference matters; a needless candidate costs only time.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from ....schema.model.constraints import Choice, IfThenElse, Unevaluated, of_type
from ....schema.model.fingerprints import dereferenced
from ....schema.model.fragments import Fragment, joined, of_others
from ....schema.model.schema import Kind, Others, Schema
from ...solver.solver import Solver
from ..changes import Change, Condition, Hint, RuleId
from ..renames.matches import Match, moves, passed_on, renames
from ..renames.relocations import relocated
from ..renames.terms import Glossary, glossary_of
from . import differences
from .branches import (
    branch_pairs,
    counterparts,
    pure_union,
    similarity,
    structural_applicators,
    variants_of,
)
from .differences import under_if, unpaired_variant
from .fields import Unmatched, added_or_removed
from .former_rules import FormerFields, former_branch_pairs, was_list_of_types
from .locations import Candidate, Location, Side

MAX_PATHS = 25
"""The most paths in one message at which the changes of a definition are listed."""
_ON_OTHERS = ("unevaluatedProperties", "additionalProperties", "patternProperties")


def find_candidates(
    old: Schema, new: Schema, solver: Solver
) -> tuple[list[Candidate], list[Location], list[Location]]:
    """Return the candidates, the locations that were skipped, and all locations.

    A location is skipped if its schemas are recursive or were compared at `MAX_PATHS`
    paths.
    """
    walker = _Walker(solver, glossary_of(counterparts(old, new)), set())
    before, after = (Side(root, root, root.position) for root in (old, new))
    return *walker.walk(Location("", "", "", before, after)), walker.visited


class _Walker:
    def __init__(
        self,
        solver: Solver,
        glossary: Glossary,
        entered: set[tuple[Schema, Schema]],
        as_in_0_2: bool = False,
    ) -> None:
        self.solver = solver
        self.glossary = glossary
        self.as_in_0_2 = as_in_0_2
        self.candidates: list[Candidate] = []
        self.unmatched: list[Unmatched] = []
        self.hints: dict[Unmatched, list[Hint]] = {}
        self.skipped: list[Location] = []
        self.visited: list[Location] = []
        self._former = FormerFields(solver.key, self._relocated)
        self._fields: dict[int, tuple[Unmatched, ...]] = {}
        """The added and removed fields, by the index of their candidate."""
        self._in_0_2: dict[tuple[int, str], tuple[Candidate, ...]] = {}
        """What release 0.2 reports for a field, by its location's id and its name."""
        self._in_progress = entered
        self._unchanged: set[tuple[Schema, Schema]] = set()
        self._visits: Counter[tuple[Schema, Schema]] = Counter()

    def walk(self, location: Location) -> tuple[list[Candidate], list[Location]]:
        self.visit(location)
        return self._finish(location)

    def _finish(self, location: Location) -> tuple[list[Candidate], list[Location]]:
        # A moved field can refer back to the root schema, which must not be compared
        # again.
        pair = (dereferenced(location.old.schema), dereferenced(location.new.schema))
        self._in_progress = self._in_progress | {pair}
        found = moves(self.unmatched, self.glossary, self.solver.key)
        for field in self._relocate(RuleId.PROPERTY_MOVED, self.unmatched, *found):
            hints = tuple(self.hints.get(field, ()))
            self._fields[len(self.candidates)] = (field,)
            self.candidates.append(added_or_removed(field).amended(hints=hints))
        self._former.pair_moves()
        for index, own in self._fields.items():
            candidate = self.candidates[index]
            if not candidate.formerly:
                formerly = self._in_0_2.get(
                    (id(own[0].owner), own[0].name)
                ) or self._former.candidates(own, candidate.change)
                self.candidates[index] = replace(candidate, formerly=formerly)
        return self.candidates, self.skipped

    def visit(self, location: Location) -> None:
        old, new = location.old.schema, location.new.schema
        location = location.entered(self.solver.key)
        self.visited.append(location)
        self.candidates += differences.in_texts(location)
        pair = (dereferenced(old), dereferenced(new))
        if pair in self._unchanged:
            return
        if pair in self._in_progress or self._visits[pair] >= MAX_PATHS:
            self.skipped.append(location)
            return
        self._in_progress.add(pair)
        before = len(self.candidates) + len(self.unmatched)
        skipped = len(self.skipped)
        self._compare(location)
        self._in_progress.remove(pair)
        self._visits[pair] += 1
        # Only a pair that was compared in full is remembered as unchanged. A location
        # that was skipped below it may hold changes, so it is compared again at its
        # next path.
        is_whole = len(self.skipped) == skipped
        is_whole = is_whole or self.solver.key(old) == self.solver.key(new)
        if is_whole and len(self.candidates) + len(self.unmatched) == before:
            self._unchanged.add(pair)

    def _compare(self, location: Location) -> None:
        old, new = location.old.schema, location.new.schema
        was, now = pure_union(old), pure_union(new)
        if (union := was or now) and not structural_applicators(new if was else old):
            # Treat the other side as a union with one variant.
            single = Choice((new if was else old,), union.keyword)
            if branch_pairs(was or single, now or single, self.solver.key):
                self._choice(location, was or single, now or single)
                return
        if self.solver.key(old) != self.solver.key(new):
            self.candidates += differences.in_constraints(location, self.solver)
        if Kind.OBJECT in old.kinds & new.kinds:
            self._members(location.narrowed(Kind.OBJECT, self.solver.key))
        if Kind.ARRAY in old.kinds & new.kinds:
            self._items(location.narrowed(Kind.ARRAY, self.solver.key))
        self._applicators(location)

    def _members(self, location: Location, only: Collection[str] = ()) -> None:
        """Compare the members of an object, or `only` the fields of these names."""
        was, now = (
            dict.fromkeys(n for n in side.schema.properties if n in only or not only)
            for side in (location.old, location.new)
        )
        removed = [
            Unmatched(location, name, is_new=False) for name in was if name not in now
        ]
        added = [
            Unmatched(location, name, is_new=True) for name in now if name not in was
        ]
        unmatched = [*removed, *added]
        self._former.pair_renames(removed, added)
        pair = partial(renames, removed, added, self.glossary, self.solver.key)
        sure, possible = pair(self.as_in_0_2)
        chained: list[Match] = []
        loose: list[Match] = []
        if not self.as_in_0_2:
            taken = {field for match in sure for field in (match.old, match.new)}
            chained, loose = passed_on(
                location, [f for f in unmatched if f not in taken]
            )
            self._record_0_2(location, [*sure, *chained], pair(True)[0])
        reused = [f for m in chained for f in (m.old, m.new) if f.is_reused]
        paired = {field.name for field in (*unmatched, *reused)}
        required = differences.in_required(location, paired)
        self.candidates += (c for c in required if c.change.subject in only or not only)
        self.unmatched += self._relocate(
            RuleId.PROPERTY_RENAMED,
            [*unmatched, *reused],
            [*sure, *chained],
            [*possible, *loose],
        )
        if not only:
            self._others(location)
        hints = {m.old.name: tuple(self.hints[m.old]) for m in loose}
        for name in (name for name in now if name not in paired):
            first = len(self.candidates)
            self.visit(location.member(name))
            if name in hints:  # Its texts differ, and that candidate comes first.
                self.candidates[first] = self.candidates[first].amended(
                    hints=hints[name]
                )

    def _record_0_2(
        self, location: Location, now: list[Match], then: list[Match]
    ) -> None:
        """Record what release 0.2 reports for the fields that it pairs differently."""
        pairs = [{(m.old.name, m.new.name) for m in each} for each in (now, then)]
        if names := {name for pair in pairs[0] ^ pairs[1] for name in pair}:
            walker = _Walker(self.solver, self.glossary, self._in_progress, True)
            walker._members(replace(location, replacement=None), names)
            found = tuple(map(_or_replacement, walker._finish(location)[0]))
            self._in_0_2 |= {(id(location), name): found for name in names}

    def _relocate(
        self,
        rule: RuleId,
        unmatched: list[Unmatched],
        sure: list[Match],
        possible: list[Match],
    ) -> list[Unmatched]:
        """Record renames or moves, and return the fields that are still unmatched."""
        for match in possible:
            if match.old.owner.replacement is not match.new.owner.replacement:
                continue
            hint = Hint(rule, match.new.path, match.new.name, match.weight.evidence)
            self.hints.setdefault(match.old, []).append(hint)
        order = {field: index for index, field in enumerate(unmatched)}
        for match in sorted(sure, key=lambda m: order[m.old.within or m.old]):
            self._fields[len(self.candidates)] = (match.old, match.new)
            self.candidates.append(self._relocated(match))
        taken = {field for match in sure for field in (match.old, match.new)}
        return [field for field in unmatched if field not in taken]

    def _relocated(self, match: Match) -> Candidate:
        walker = _Walker(self.solver, self.glossary, self._in_progress, self.as_in_0_2)
        walker.visited = self.visited
        return relocated(match, walker.walk, self.solver)

    def _others(self, location: Location) -> None:
        old, new = location.old.schema, location.new.schema
        declared = list({**old.properties, **new.properties})
        scopes = [[(r.matching, r.excepting) for r in o.others] for o in (old, new)]
        is_closed = [_is_closed(old), _is_closed(new)]
        if all(is_closed):
            return
        are_parallel = scopes[0] == scopes[1] and not any(is_closed)
        pairs = [
            (before, after)
            for before in old.others
            for after in new.others
            if before.matching and before.matching == after.matching
        ]
        if are_parallel:
            pairs = list(zip(old.others, new.others, strict=True))
        rule = RuleId.OTHER_PROPERTIES_CHANGED
        if any(is_closed):
            rule = RuleId.OBJECT_CLOSED if is_closed[1] else RuleId.OBJECT_OPENED
        inside = location
        if pairs and not are_parallel:
            was, now = (_on_others(schema, declared, []) for schema in (old, new))
            inside = _formerly(location, rule, was, now)
        for before, after in pairs:
            wrap = partial(of_others, before, declared)
            olds = location.old.below(before.schema, wrap)
            news = location.new.below(after.schema, wrap)
            self.visit(replace(inside, path=location.path_of("*"), old=olds, new=news))
        if not are_parallel:
            done = [others for pair in pairs for others in pair]
            was, now = (_on_others(schema, declared, done) for schema in (old, new))
            self.candidates += differences.between(
                was, now, location, rule, _ON_OTHERS, self.solver
            )

    def _items(self, location: Location) -> None:
        old, new = location.old.schema, location.new.schema
        count = max(len(old.prefix), len(new.prefix))
        for index in range(count + 1 if old.items or new.items else count):
            self.visit(location.item(index, and_later=index == count))

    def _applicators(self, location: Location) -> None:
        """Descend into applicators that correspond, and compare the rest as a whole."""
        before, after = map(
            structural_applicators, (location.old.schema, location.new.schema)
        )
        for old in list(before):
            alike = partial(similarity, old, key=self.solver.key)
            new = max(after, key=alike, default=None)
            if new is None or not alike(new):
                continue
            before.remove(old)
            after.remove(new)
            if isinstance(old, Choice) and isinstance(new, Choice):
                self._choice(location, old, new)
                self.candidates += differences.in_exclusiveness(location, old, new)
            elif isinstance(old, IfThenElse) and isinstance(new, IfThenElse):
                self._condition(location, old, new)
        self.candidates += differences.between_lists(
            before, after, location, RuleId.RULE_CHANGED, self.solver
        )

    def _choice(self, location: Location, old: Choice, new: Choice) -> None:
        pairs = branch_pairs(old, new, self.solver.key)
        former = former_branch_pairs(old, new, self.solver.key)
        if was_list_of_types(old) and was_list_of_types(new):
            location = _formerly(
                location, RuleId.SCHEMA_CHANGED, old.as_json(), new.as_json()
            )
        elif not former or old.keyword != new.keyword:
            location = _formerly(
                location, RuleId.RULE_CHANGED, old.as_json(), new.as_json()
            )
        variants_by_branch = variants_of(new)
        for before, after in pairs:
            # A witness takes the branch on the side that accepts it.
            olds = location.old.below(before, under_if(after, "then"), in_branch=True)
            news = location.new.below(after, under_if(before, "then"), in_branch=True)
            branches = (*location.branches, variants_by_branch[after])
            inside = replace(location, old=olds, new=news, branches=branches)
            if not location.formerly and (before, after) not in former:
                removed = unpaired_variant(location, old, new, before, is_new=False)
                added = unpaired_variant(location, old, new, after, is_new=True)
                inside = replace(inside, formerly=(removed, added))
            self.visit(inside)
        paired = {branch for pair in pairs for branch in pair}
        for is_new, own in ((False, old), (True, new)):
            for branch in (b for b in own.branches if b not in paired):
                self.candidates.append(
                    unpaired_variant(location, old, new, branch, is_new=is_new)
                )

    def _condition(self, location: Location, old: IfThenElse, new: IfThenElse) -> None:
        anything = self.solver.schema(True)
        for keyword, before, after in (
            ("then", old.then, new.then),
            ("else", old.otherwise, new.otherwise),
        ):
            if before or after:
                olds = location.old.below(
                    before or anything, under_if(old.test, keyword)
                )
                news = location.new.below(
                    after or anything, under_if(new.test, keyword)
                )
                branches = (*location.branches, Condition(new.test, keyword == "then"))
                self.visit(replace(location, old=olds, new=news, branches=branches))


def _formerly(
    location: Location, rule: RuleId, old: Fragment, new: Fragment
) -> Location:
    """Record that release 0.1 reports all changes below this location as one."""
    whole = location.candidate(Change(rule, location.path), (old, new))
    return location if location.formerly else replace(location, formerly=(whole,))


def _or_replacement(former: Candidate) -> Candidate:
    """Let an entry for a replaced definition accept a former change within it."""
    if not (replacement := former.location.replacement):
        return former
    whole = former.location.candidate(replacement)
    return replace(former, formerly=(*former.formerly, whole))


def _on_others(schema: Schema, declared: list[str], done: list[Others]) -> Fragment:
    """What a schema demands of the members that neither side declares."""
    rest = (each for each in schema.others if each not in done)
    others = [of_others(each, declared, each.schema) for each in rest]
    return {"allOf": [*others, joined(of_type(Unevaluated, schema.objects))]}


def _is_closed(schema: Schema) -> bool:
    unevaluated = of_type(Unevaluated, schema.objects)
    return bool(schema.closure) or any(rest.schema.is_false for rest in unevaluated)
