"""Messages that each break exactly one rule."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ...runtime.errors import Issue
from ...runtime.values import identity
from ...schema.choices import tests_presence
from ...schema.fingerprints import dereferenced
from ...schema.fragments import (
    Fragment,
    of_applicator,
    of_contains,
    of_kinds,
    of_others,
    of_range,
    of_span,
)
from ...schema.model import Choice, IfThenElse, Kind, Schema, Span
from ..solver.goals import IMPOSSIBLE, Found, Outcome
from ..solver.unevaluated import spelt_out
from .valid import Sampler

MAX_RULES = 5_000
_ATTEMPTS = 14
_SMALLEST = 8

_Step = tuple[Schema, str | int]  # A container, and the member or item to enter.


@dataclass(frozen=True)
class _Rule:
    steps: tuple[_Step, ...]
    demand: Schema
    others: Schema
    """All else that is asked of the same value."""
    keyword: str

    @property
    def name(self) -> str:
        path = "".join(f"/{key}" for _, key in self.steps)
        return f"{self.keyword} at {path or 'the root'}"


def broken_messages(
    sampler: Sampler, passed_over: Callable[[str], None]
) -> Iterator[tuple[Any, Issue]]:
    """Round by round through all rules that can be broken alone.

    `passed_over` hears of each rule for which that was neither done nor ruled out.
    """
    solver = sampler.solver
    rules = [
        rule
        for rule in islice(_rules(sampler, sampler.root, (), ()), MAX_RULES)
        if solver.find(rule.others, [rule.demand]) is not IMPOSSIBLE
    ]
    sampler.random.shuffle(rules)
    validator = solver.validator(sampler.root)
    seen: set[object] = set()
    covered: set[_Rule] = set()
    while rules:
        for rule in list(rules):
            for message in _attempts(sampler, rule):
                # It must be wrong for a lenient receiver too, and in no other way.
                issues = list(validator.iter_errors(message, formats="strict"))
                if len(issues) != 1 or validator.is_valid(message):
                    continue
                covered.add(rule)
                if identity(message) not in seen:
                    seen.add(identity(message))
                    yield message, issues[0]
                    break
            else:
                rules.remove(rule)
                if rule not in covered:
                    passed_over(rule.name)


def _attempts(sampler: Sampler, rule: _Rule) -> Iterator[Any]:
    """Chance has the first tries, and the solver the last."""
    solver = sampler.solver
    wrong = rule.others & solver.schema({"not": rule.demand})
    for left in reversed(range(_ATTEMPTS)):
        by_chance = left >= _SMALLEST
        found = sampler.message(wrong) if by_chance else _near_miss(sampler, rule)
        for schema, key in reversed(rule.steps):
            if isinstance(found, Found):
                found = _within(sampler, schema, key, found.value)
        if isinstance(found, Found):
            yield found.value


def _near_miss(sampler: Sampler, rule: _Rule) -> Outcome:
    """The smallest wrong value, or a right object with one member of that."""
    wrong = sampler.solver.find(rule.others, [rule.demand])
    right, random = sampler.value(rule.others & rule.demand), sampler.random
    match wrong, right:
        case Found(dict(bad)), Found(dict(good)) if bad and random.random() < 0.5:
            return Found(good | dict([random.choice(list(bad.items()))]))
    return wrong


def _within(sampler: Sampler, schema: Schema, key: str | int, inner: Any) -> Outcome:
    """A container that is valid but for this member or item."""
    is_declared = key in schema.objects.properties
    needs: dict[str, Any] = {"required": [key]} if is_declared else {"minProperties": 1}
    if isinstance(key, int):
        needs = {"minItems": key + 1}
    found = sampler.value(schema & sampler.solver.schema(needs), 1)
    if not isinstance(found, Found):
        return found
    outer = found.value.copy()
    if isinstance(key, str):
        free = [name for name in outer if name not in schema.objects.properties]
        outer[sampler.random.choice(free) if free and not is_declared else key] = inner
    else:  # Beyond the prefix, any place will do, and so will a new one at the end.
        is_free = key == len(schema.arrays.prefix)
        at = sampler.random.randint(key, len(outer)) if is_free else key
        outer[at : at + 1] = [inner]
    return Found(outer)


def _rules(
    sampler: Sampler,
    schema: Schema,
    steps: tuple[_Step, ...],
    entered: tuple[Schema, ...],
    outer: Schema | None = None,
) -> Iterator[_Rule]:
    """`outer` is the schema that this one is a branch of."""
    if dereferenced(schema) in entered:
        return
    entered = (*entered, dereferenced(schema))
    solver = sampler.solver
    demands = {
        demand: next(reversed(each), "")
        for each in _demands(schema)
        if not (demand := solver.schema(each)).is_true
    }
    around = [_contents(schema)]
    if outer:
        around += (_contents(outer), {"required": list(outer.objects.required)})
    for demand, keyword in demands.items():
        others = [*(other for other in demands if other is not demand), *around]
        yield _Rule(steps, demand, solver.schema({"allOf": others}), keyword)
    whole = outer & schema if outer else schema
    for key, inner in _inner(schema):
        kind = Kind.OBJECT if isinstance(key, str) else Kind.ARRAY
        if kind in whole.kinds and inner.kinds:
            step = (whole.only(kind), key)
            yield from _rules(sampler, inner, (*steps, step), entered)
    for rule in schema.rules:
        if isinstance(rule, Choice) and not tests_presence(rule):
            for branch in rule.branches:
                yield from _rules(sampler, branch, steps, entered, whole)
        elif isinstance(rule, IfThenElse):
            otherwise = solver.schema({"not": rule.test})
            for test, then in ((rule.test, rule.then), (otherwise, rule.otherwise)):
                if then is None:
                    continue
                for own in _rules(sampler, then, steps, entered, whole & test):
                    is_here = own.steps == steps
                    yield replace(own, others=own.others & test) if is_here else own


def _demands(schema: Schema) -> Iterator[dict[str, Any]]:
    """Each demand as a schema of its own, which is named by its last keyword."""
    strings, arrays, objects = schema.strings, schema.arrays, schema.objects
    if schema.types != Kind.ANY:
        yield of_kinds(schema.types)
    if schema.values is not None:
        yield {"enum": list(schema.values)}
    yield from _one_by_one(of_range(schema.numbers))
    yield from ({"multipleOf": step} for step in schema.numbers.steps)
    yield from _one_by_one(of_span(strings.length, "Length"))
    yield from ({"pattern": pattern.source} for pattern in strings.patterns)
    yield from ({"format": name} for name in (*strings.formats, *strings.unchecked))
    yield from _one_by_one(of_span(arrays.length, "Items"))
    if arrays.unique:
        yield {"uniqueItems": True}
    yield from _one_by_one(of_span(objects.size, "Properties"))
    if objects.names:
        yield {"propertyNames": objects.names}
    for each in arrays.contains:
        for span in (Span(each.count.least), Span(0, each.count.most)):
            if span != Span():
                yield of_contains(replace(each, count=span))
    yield from ({"required": [name]} for name in objects.required)
    yield from ({"dependentRequired": {a: [b]}} for a, b in objects.dependent_required)
    for rule in objects.others:
        yield of_others(rule, list(objects.properties), rule.schema)
    yield from filter(None, map(spelt_out, objects.unevaluated))
    yield from map(of_applicator, schema.rules)
    if arrays.items and arrays.items.is_false:
        yield {"maxItems": len(arrays.prefix)}


def _one_by_one(bounds: dict[str, Any]) -> list[dict[str, Any]]:
    return [{keyword: bound} for keyword, bound in bounds.items()]


def _contents(schema: Schema) -> Fragment:
    arrays = schema.arrays
    contents: dict[str, Any] = {"properties": dict(schema.objects.properties)}
    contents["prefixItems"] = list(arrays.prefix)
    if arrays.items and not arrays.items.is_false:
        contents["items"] = arrays.items
    return contents


def _inner(schema: Schema) -> Iterator[tuple[str | int, Schema]]:
    yield from schema.objects.properties.items()
    if any(rule.is_total for rule in schema.objects.others):
        yield "key", schema.member("key")
    yield from enumerate([*schema.arrays.prefix, *filter(None, [schema.arrays.items])])
