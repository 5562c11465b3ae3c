"""Walks two schemas side by side, and lists what looks different.

Nothing here decides whether a difference matters; a needless candidate costs only time.
"""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial

from ....schema.model.constraints import (
    Choice,
    Constraint,
    IfThenElse,
    Unevaluated,
    of_type,
)
from ....schema.model.fingerprints import dereferenced
from ....schema.model.fragments import Fragment, joined, of_others
from ....schema.model.scalars import written
from ....schema.model.schema import Kind, Notes, Others, Schema
from ....sources.document import Position
from ...solver.solver import Solver
from ..changes import Change, Condition, Detail, Hint, RuleId, Value
from ..renames.matches import Match, moves, renames
from ..renames.relocations import relocated
from ..renames.terms import Glossary, glossary_of
from .branches import (
    bare_choice,
    branch_pairs,
    counterparts,
    finite_values,
    likeness,
    real_applicators,
    variants_of,
)
from .constraint_rules import facets
from .fields import Unmatched, alone, demands
from .former_rules import FormerFields, former_branch_pairs, was_list_of_types
from .locations import Candidate, Side, Site, Wrap

MAX_PATHS = 25
"""At how many paths of one message the changes of a definition are listed."""
_ON_OTHERS = ("unevaluatedProperties", "additionalProperties", "patternProperties")


def find_candidates(
    old: Schema, new: Schema, solver: Solver
) -> tuple[list[Candidate], list[Site]]:
    """Also returns the sites that were passed over, being known from another path."""
    before, after = (Side(root, root, root.position) for root in (old, new))
    walker = _Walker(solver, glossary_of(counterparts(old, new)), set())
    return walker.walk(Site("", "", "", before, after))


class _Walker:
    def __init__(
        self, solver: Solver, glossary: Glossary, entered: set[tuple[Schema, Schema]]
    ) -> None:
        self.solver = solver
        self.glossary = glossary
        self.candidates: list[Candidate] = []
        self.unmatched: list[Unmatched] = []
        self.hints: dict[Unmatched, list[Hint]] = {}
        self.repeats: list[Site] = []
        self._former = FormerFields(solver.key, self._relocated)
        self._fields: dict[int, tuple[Unmatched, ...]] = {}
        """The fields that came or went, by the index of their candidate."""
        self._open = entered
        self._quiet: set[tuple[Schema, Schema]] = set()
        self._visits: Counter[tuple[Schema, Schema]] = Counter()

    def walk(self, site: Site) -> tuple[list[Candidate], list[Site]]:
        self.visit(site)
        # A moved field can hold the schema that it moved in.
        pair = (dereferenced(site.old.schema), dereferenced(site.new.schema))
        self._open = self._open | {pair}
        found = moves(self.unmatched, self.glossary, self.solver.key)
        for field in self._relocate(RuleId.PROPERTY_MOVED, self.unmatched, *found):
            hints = tuple(self.hints.get(field, ()))
            self._fields[len(self.candidates)] = (field,)
            self.candidates.append(alone(field).amended(hints=hints))
        self._former.pair_moves()
        for index, own in self._fields.items():
            candidate = self.candidates[index]
            if not candidate.formerly:
                formerly = self._former.candidates(own, candidate.change)
                self.candidates[index] = replace(candidate, formerly=formerly)
        return self.candidates, self.repeats

    def visit(self, site: Site) -> None:
        old, new = site.old.schema, site.new.schema
        site = site.entered(self.solver.key)
        self._texts(site)
        pair = (dereferenced(old), dereferenced(new))
        if pair in self._quiet:
            return
        if pair in self._open or self._visits[pair] >= MAX_PATHS:
            self.repeats.append(site)
            return
        self._open.add(pair)
        before = len(self.candidates) + len(self.unmatched)
        repeats = len(self.repeats)
        self._compare(site)
        self._open.remove(pair)
        self._visits[pair] += 1
        # What was passed over may hold the changes.
        is_whole = len(self.repeats) == repeats
        is_whole = is_whole or self.solver.key(old) == self.solver.key(new)
        if is_whole and len(self.candidates) + len(self.unmatched) == before:
            self._quiet.add(pair)

    def _compare(self, site: Site) -> None:
        old, new = site.old.schema, site.new.schema
        was, now = bare_choice(old), bare_choice(new)
        if (union := was or now) and not real_applicators(new if was else old):
            # Treat the other side as a union with one variant.
            single = Choice((new if was else old,), union.keyword)
            if branch_pairs(was or single, now or single, self.solver.key):
                self._choice(site, was or single, now or single)
                return
        if self.solver.key(old) != self.solver.key(new):
            self._facets(site)
        if Kind.OBJECT in old.kinds & new.kinds:
            self._members(site.narrowed(Kind.OBJECT, self.solver.key))
        if Kind.ARRAY in old.kinds & new.kinds:
            self._items(site.narrowed(Kind.ARRAY, self.solver.key))
        self._applicators(site)

    def _texts(self, site: Site) -> None:
        old, new = site.old.schema, site.new.schema
        pairs = [(old, new)]
        if old.definition and new.definition:
            pairs.append((old.definition, new.definition))
        for before, after in pairs:
            names = (field.name for field in fields(Notes))
            a, b = before.notes, after.notes
            if texts := tuple(n for n in names if _text(a, n) != _text(b, n)):
                seen = site.seen_as(before, after)
                positions = _positions(seen, texts[:1])
                change = site.change(RuleId.TEXT_CHANGED, positions)
                self.candidates.append(site.candidate(replace(change, texts=texts)))
                return

    def _facets(self, site: Site) -> None:
        old, new = site.old.schema, site.new.schema
        values = finite_values(old), finite_values(new)
        if old.kinds != new.kinds and None in values:
            types = ({"type": side.kinds.names} for side in (old, new))
            self._differ(site, RuleId.TYPE_CHANGED, ("type",), *types)
        if old.kinds and new.kinds:
            enums = ({} if each is None else {"enum": each} for each in values)
            self._differ(site, RuleId.ENUM_CHANGED, ("enum", "const"), *enums)
        for kind in (k for k in old.by_kind() if k & old.kinds and k & new.kinds):
            seen = site.narrowed(kind, self.solver.key)
            before, after = facets(seen.old.schema, kind), facets(seen.new.schema, kind)
            for rule in before | after:
                self._constraints(seen, rule, before.get(rule, []), after.get(rule, []))

    def _constraints(
        self,
        site: Site,
        rule: RuleId,
        old: Sequence[Constraint],
        new: Sequence[Constraint],
    ) -> None:
        if keywords := tuple(constraint.keyword for constraint in (*old, *new)):
            self._differ(site, rule, keywords, joined(old), joined(new))

    def _differ(
        self,
        site: Site,
        rule: RuleId,
        keywords: tuple[str, ...],
        old: Fragment,
        new: Fragment,
    ) -> None:
        detail = Detail(self.solver.schema(old), self.solver.schema(new))
        if self.solver.key(detail.old) != self.solver.key(detail.new):
            change = site.change(rule, _positions(site, keywords), detail)
            self.candidates.append(site.candidate(change, (old, new)))

    def _members(self, site: Site) -> None:
        old, new = site.old.schema, site.new.schema
        was, now = old.properties, new.properties
        gone = [Unmatched(site, name, is_new=False) for name in was if name not in now]
        come = [Unmatched(site, name, is_new=True) for name in now if name not in was]
        unmatched = [*gone, *come]
        for name in dict.fromkeys([*old.required, *new.required]):
            known = any(field.name == name for field in unmatched)
            if not known and (name in old.required) != (name in new.required):
                self._required(site, name, added=name in new.required)
        self._former.pair_renames(gone, come)
        found = renames(gone, come, self.glossary, self.solver.key)
        self.unmatched += self._relocate(RuleId.PROPERTY_RENAMED, unmatched, *found)
        self._others(site)
        for name in new.properties:
            if name in old.properties:
                self.visit(site.member(name))

    def _required(self, site: Site, name: str, added: bool) -> None:
        rule = RuleId.REQUIRED_ADDED if added else RuleId.REQUIRED_REMOVED
        change = site.member(name).change(rule, _positions(site, ("required",)))
        self.candidates.append(site.candidate(change, demands(site, name)[-1]))

    def _relocate(
        self,
        rule: RuleId,
        unmatched: list[Unmatched],
        sure: list[Match],
        possible: list[Match],
    ) -> list[Unmatched]:
        """Note renames or moves, and return the fields that are still unmatched."""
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
        walker = _Walker(self.solver, self.glossary, self._open)
        return relocated(match, walker.walk, self.solver)

    def _others(self, site: Site) -> None:
        old, new = site.old.schema, site.new.schema
        declared = list({**old.properties, **new.properties})
        scopes = [[(r.matching, r.excepting) for r in o.others] for o in (old, new)]
        shut = [_is_closed(old), _is_closed(new)]
        if all(shut):
            return
        are_parallel = scopes[0] == scopes[1] and not any(shut)
        pairs = [
            (before, after)
            for before in old.others
            for after in new.others
            if before.matching and before.matching == after.matching
        ]
        if are_parallel:
            pairs = list(zip(old.others, new.others, strict=True))
        rule = RuleId.OTHER_PROPERTIES_CHANGED
        if any(shut):
            rule = RuleId.OBJECT_CLOSED if shut[1] else RuleId.OBJECT_OPENED
        inside = site
        if pairs and not are_parallel:
            was, now = (_on_others(schema, declared, []) for schema in (old, new))
            inside = _formerly(site, rule, was, now)
        for before, after in pairs:
            wrap = partial(of_others, before, declared)
            olds = site.old.below(before.schema, wrap)
            news = site.new.below(after.schema, wrap)
            self.visit(replace(inside, path=site.path_of("*"), old=olds, new=news))
        if not are_parallel:
            done = [others for pair in pairs for others in pair]
            asked = (_on_others(schema, declared, done) for schema in (old, new))
            self._differ(site, rule, _ON_OTHERS, *asked)

    def _items(self, site: Site) -> None:
        old, new = site.old.schema, site.new.schema
        count = max(len(old.prefix), len(new.prefix))
        for index in range(count + 1 if old.items or new.items else count):
            self.visit(site.item(index, and_later=index == count))

    def _applicators(self, site: Site) -> None:
        """Descend into applicators that correspond, and compare the rest as a whole."""
        before, after = real_applicators(site.old.schema), real_applicators(
            site.new.schema
        )
        for old in list(before):
            alike = partial(likeness, old, key=self.solver.key)
            new = max(after, key=alike, default=None)
            if new is None or not alike(new):
                continue
            before.remove(old)
            after.remove(new)
            if isinstance(old, Choice) and isinstance(new, Choice):
                self._choice(site, old, new)
                self._exclusiveness(site, old, new)
            elif isinstance(old, IfThenElse) and isinstance(new, IfThenElse):
                self._condition(site, old, new)
        self._constraints(site, RuleId.RULE_CHANGED, before, after)

    def _choice(self, site: Site, old: Choice, new: Choice) -> None:
        pairs = branch_pairs(old, new, self.solver.key)
        former = former_branch_pairs(old, new, self.solver.key)
        if was_list_of_types(old) and was_list_of_types(new):
            site = _formerly(site, RuleId.SCHEMA_CHANGED, old.as_json(), new.as_json())
        elif not former or old.keyword != new.keyword:
            site = _formerly(site, RuleId.RULE_CHANGED, old.as_json(), new.as_json())
        variants_by_branch = variants_of(new)
        for before, after in pairs:
            # A witness takes the branch on the side that accepts it.
            olds = site.old.below(before, _if(after, "then"), in_branch=True)
            news = site.new.below(after, _if(before, "then"), in_branch=True)
            branches = (*site.branches, variants_by_branch[after])
            inside = replace(site, old=olds, new=news, branches=branches)
            if not site.formerly and (before, after) not in former:
                apart = _variant(site, old, new, before, is_new=False), _variant(
                    site, old, new, after, is_new=True
                )
                inside = replace(inside, formerly=apart)
            self.visit(inside)
        paired = {branch for pair in pairs for branch in pair}
        for is_new, own in ((False, old), (True, new)):
            for branch in (b for b in own.branches if b not in paired):
                self.candidates.append(_variant(site, old, new, branch, is_new=is_new))

    def _exclusiveness(self, site: Site, old: Choice, new: Choice) -> None:
        if old.keyword == new.keyword:
            return
        positions = site.old.position_of(old.keyword), site.new.position_of(new.keyword)
        change = site.change(RuleId.RULE_CHANGED, positions)
        change = replace(change, subject=old.keyword, new_subject=new.keyword)
        was, now = (
            {"if": {"anyOf": [*c.branches]}, "then": c.as_json()} for c in (old, new)
        )
        self.candidates.append(site.candidate(change, (was, now)))

    def _condition(self, site: Site, old: IfThenElse, new: IfThenElse) -> None:
        anything = self.solver.schema(True)
        for keyword, before, after in (
            ("then", old.then, new.then),
            ("else", old.otherwise, new.otherwise),
        ):
            if before or after:
                olds = site.old.below(before or anything, _if(old.test, keyword))
                news = site.new.below(after or anything, _if(new.test, keyword))
                branches = (*site.branches, Condition(new.test, keyword == "then"))
                self.visit(replace(site, old=olds, new=news, branches=branches))


def _variant(
    site: Site, old: Choice, new: Choice, branch: Schema, *, is_new: bool
) -> Candidate:
    """A branch that only one side has."""
    was, now = _positions(site, ((new if is_new else old).keyword,))
    rule, positions = RuleId.VARIANT_REMOVED, (branch.position, now)
    if is_new:
        rule, positions = RuleId.VARIANT_ADDED, (was, branch.position)
    change = replace(
        site.change(rule, positions, Detail(branch, branch)),
        old_value=None if is_new else Value(branch),
        new_value=Value(branch) if is_new else None,
    )
    take = _if(branch, "then")
    return site.candidate(change, (take(old.as_json()), take(new.as_json())))


def _formerly(site: Site, rule: RuleId, old: Fragment, new: Fragment) -> Site:
    """Note that release 0.1 reports all changes from here on as one."""
    whole = site.candidate(Change(rule, site.path), (old, new))
    return site if site.formerly else replace(site, formerly=(whole,))


def _text(notes: Notes, name: str) -> str:
    return json.dumps(getattr(notes, name), sort_keys=True)


def _if(test: Schema, keyword: str) -> Wrap:
    return lambda inner: {"if": test, keyword: inner}


def _on_others(schema: Schema, declared: list[str], done: list[Others]) -> Fragment:
    """What a schema demands of the members that neither side declares."""
    rest = (each for each in schema.others if each not in done)
    others = [of_others(each, declared, each.schema) for each in rest]
    return {"allOf": [*others, joined(of_type(Unevaluated, schema.objects))]}


def _is_closed(schema: Schema) -> bool:
    unevaluated = of_type(Unevaluated, schema.objects)
    return bool(schema.closure) or any(rest.schema.is_false for rest in unevaluated)


def _positions(site: Site, keywords: tuple[str, ...]) -> tuple[Position, Position]:
    """The position on each side of the first of these keywords that differs."""
    old, new = site.old.schema, site.new.schema
    differing = (k for k in keywords if written(old.parts, k) != written(new.parts, k))
    keyword = next(differing, keywords[0])
    return site.old.position_of(keyword), site.new.position_of(keyword)
