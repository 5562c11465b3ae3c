"""Messages that each break exactly one rule."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ..diff.facets import FACETS
from ..model.choices import is_presence_rule
from ..model.composing import Fragment, of_kinds, of_others, of_rule
from ..model.schema import Choice, Condition, Kind, Schema
from ..model.structure import dereferenced
from ..runtime.errors import Issue
from ..runtime.values import identity
from ..solver.goals import Found
from ..solver.unevaluated import spelt_out
from .valid import Sampler

MAX_RULES = 5_000
_ATTEMPTS = 6

_Step = tuple[Schema, str | int]  # A container, and the member or item to enter.


@dataclass(frozen=True)
class _Rule:
    steps: tuple[_Step, ...]
    demand: Schema
    others: Schema
    """All else that is asked of the same value."""


def broken_messages(sampler: Sampler) -> Iterator[tuple[Any, Issue]]:
    """Round by round through all rules that can be broken alone."""
    rules = list(islice(_rules(sampler, sampler.root, (), ()), MAX_RULES))
    sampler.random.shuffle(rules)
    validator = sampler.solver.validator(sampler.root)
    seen: set[object] = set()
    while rules:
        for rule in list(rules):
            for message in _attempts(sampler, rule):
                # It must be wrong for a lenient receiver too, and in no other way.
                issues = list(validator.iter_errors(message, formats="strict"))
                if (
                    len(issues) == 1
                    and not validator.is_valid(message)
                    and identity(message) not in seen
                ):
                    seen.add(identity(message))
                    yield message, issues[0]
                    break
            else:
                rules.remove(rule)


def _attempts(sampler: Sampler, rule: _Rule) -> Iterator[Any]:
    solver = sampler.solver
    if not isinstance(solver.find(rule.others, [rule.demand]), Found):
        return
    wrong = rule.others & solver.schema({"not": rule.demand})
    for _ in range(_ATTEMPTS):
        found = sampler.message(wrong)
        for schema, key in reversed(rule.steps):
            if not isinstance(found, Found):
                break
            needs = (
                {"required": [key]} if isinstance(key, str) else {"minItems": key + 1}
            )
            inner, found = found.value, sampler.value(schema & solver.schema(needs), 1)
            if isinstance(found, Found):
                outer = found.value.copy()
                outer[key] = inner
                found = Found(outer)
        if isinstance(found, Found):
            yield found.value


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
    demands = [solver.schema(each) for each in _demands(schema)]
    demands = [demand for demand in demands if not demand.is_true]
    around = [
        _contents(schema),
        *(
            [_contents(outer), {"required": list(outer.objects.required)}]
            if outer
            else []
        ),
    ]
    for demand in demands:
        others = [*(other for other in demands if other is not demand), *around]
        yield _Rule(steps, demand, solver.schema({"allOf": others}))
    whole = outer & schema if outer else schema
    for key, inner in _inner(schema):
        kind = Kind.OBJECT if isinstance(key, str) else Kind.ARRAY
        if kind in whole.kinds and inner.kinds:
            yield from _rules(
                sampler, inner, (*steps, (whole.only(kind), key)), entered
            )
    for rule in schema.rules:
        if isinstance(rule, Choice) and not is_presence_rule(rule):
            for branch in rule.branches:
                yield from _rules(sampler, branch, steps, entered, whole)
        elif isinstance(rule, Condition):
            otherwise = solver.schema({"not": rule.test})
            for test, then in ((rule.test, rule.then), (otherwise, rule.otherwise)):
                if then is None:
                    continue
                for own in _rules(sampler, then, steps, entered, whole & test):
                    is_here = own.steps == steps
                    yield replace(own, others=own.others & test) if is_here else own


def _demands(schema: Schema) -> Iterator[Fragment]:
    """Each keyword of a schema as a schema of its own."""
    objects = schema.objects
    if schema.types != Kind.ANY:
        yield of_kinds(schema.types)
    for facet in FACETS:
        if not facet.keywords[0].endswith("Of") and (
            schema.values is not None or "enum" not in facet.keywords
        ):
            written = facet.of(schema)
            yield from written.get(
                "allOf", [{k: v} for k, v in written.items() if v is not False]
            )
    yield from ({"required": [name]} for name in objects.required)
    yield from ({"dependentRequired": {a: [b]}} for a, b in objects.dependent_required)
    yield from (
        of_others(rule, list(objects.properties), rule.schema)
        for rule in objects.others
    )
    yield from filter(None, map(spelt_out, objects.unevaluated))
    yield from map(of_rule, schema.rules)
    if schema.arrays.items and schema.arrays.items.is_false:
        yield {"maxItems": len(schema.arrays.prefix)}


def _contents(schema: Schema) -> Fragment:
    arrays = schema.arrays
    contents = {
        "properties": dict(schema.objects.properties),
        "prefixItems": list(arrays.prefix),
    }
    return contents | (
        {"items": arrays.items} if arrays.items and not arrays.items.is_false else {}
    )


def _inner(schema: Schema) -> Iterator[tuple[str | int, Schema]]:
    yield from schema.objects.properties.items()
    if any(rule.is_total for rule in schema.objects.others):
        yield "key", schema.member("key")
    yield from enumerate([*schema.arrays.prefix, *filter(None, [schema.arrays.items])])
