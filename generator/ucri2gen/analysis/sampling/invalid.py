"""Messages that each break exactly one constraint."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ...runtime.errors import Issue
from ...runtime.values import identity
from ...schema.model.choices import tests_presence
from ...schema.model.constraints import Choice, Contains, IfThenElse, Json
from ...schema.model.fingerprints import dereferenced
from ...schema.model.fragments import Fragment, of_others
from ...schema.model.schema import Kind, Schema, Span
from ..solver.goals import IMPOSSIBLE, Found, Outcome
from .valid import Sampler

MAX_CONSTRAINTS = 5_000
_ATTEMPTS = 14
_SOLVER_ATTEMPTS = 8

_Step = tuple[Schema, str | int]  # A container, and the member or item to enter.


@dataclass(frozen=True)
class _Target:
    """One constraint, at one place in a message."""

    steps: tuple[_Step, ...]
    demand: Schema
    others: Schema
    """All other constraints on the same value."""
    keyword: str

    @property
    def name(self) -> str:
        path = "".join(f"/{key}" for _, key in self.steps)
        return f"{self.keyword} at {path or 'the root'}"


def broken_messages(
    sampler: Sampler, on_skipped: Callable[[str], None]
) -> Iterator[tuple[Any, Issue]]:
    """Breaks each constraint that can be broken alone, and then starts over.

    `on_skipped` is called for each that was neither broken nor proven unbreakable.
    """
    solver = sampler.solver
    targets = [
        target
        for target in islice(_targets(sampler, sampler.root, (), ()), MAX_CONSTRAINTS)
        if solver.find(target.others, [target.demand]) is not IMPOSSIBLE
    ]
    sampler.random.shuffle(targets)
    validator = solver.validator(sampler.root)
    seen: set[object] = set()
    covered: set[_Target] = set()
    while targets:
        for target in list(targets):
            for message in _attempts(sampler, target):
                # It must be wrong for a lenient receiver too, and in no other way.
                issues = list(validator.iter_errors(message, formats="strict"))
                if len(issues) != 1 or validator.is_valid(message):
                    continue
                covered.add(target)
                if identity(message) not in seen:
                    seen.add(identity(message))
                    yield message, issues[0]
                    break
            else:
                targets.remove(target)
                if target not in covered:
                    on_skipped(target.name)


def _attempts(sampler: Sampler, target: _Target) -> Iterator[Any]:
    """Yield messages that violate the target: random ones first, then the solver's."""
    solver = sampler.solver
    wrong = target.others & solver.schema({"not": target.demand})
    for left in reversed(range(_ATTEMPTS)):
        is_random = left >= _SOLVER_ATTEMPTS
        found = sampler.message(wrong) if is_random else _near_miss(sampler, target)
        for schema, key in reversed(target.steps):
            if isinstance(found, Found):
                found = _within(sampler, schema, key, found.value)
        if isinstance(found, Found):
            yield found.value


def _near_miss(sampler: Sampler, target: _Target) -> Outcome:
    """The smallest wrong value, or a valid object with one of its members in it."""
    wrong = sampler.solver.find(target.others, [target.demand])
    right, random = sampler.value(target.others & target.demand), sampler.random
    match wrong, right:
        case Found(dict(bad)), Found(dict(good)) if bad and random.random() < 0.5:
            return Found(good | dict([random.choice(list(bad.items()))]))
    return wrong


def _within(sampler: Sampler, schema: Schema, key: str | int, inner: Any) -> Outcome:
    """Build a container that is valid except for this member or item."""
    is_declared = key in schema.properties
    needs: dict[str, Any] = {"required": [key]} if is_declared else {"minProperties": 1}
    if isinstance(key, int):
        needs = {"minItems": key + 1}
    found = sampler.value(schema & sampler.solver.schema(needs), 1)
    if not isinstance(found, Found):
        return found
    outer = found.value.copy()
    if isinstance(key, str):
        free = [name for name in outer if name not in schema.properties]
        outer[sampler.random.choice(free) if free and not is_declared else key] = inner
    else:  # Beyond the prefix, any place will do, and so will a new one at the end.
        is_free = key == len(schema.prefix)
        at = sampler.random.randint(key, len(outer)) if is_free else key
        outer[at : at + 1] = [inner]
    return Found(outer)


def _targets(
    sampler: Sampler,
    schema: Schema,
    steps: tuple[_Step, ...],
    entered: tuple[Schema, ...],
    outer: Schema | None = None,
) -> Iterator[_Target]:
    """Yield each constraint in a schema.

    `outer` is the schema that it is a branch of.
    """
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
        around += (_contents(outer), {"required": list(outer.required)})
    for demand, keyword in demands.items():
        others = [*(other for other in demands if other is not demand), *around]
        yield _Target(steps, demand, solver.schema({"allOf": others}), keyword)
    whole = outer & schema if outer else schema
    for key, inner in _inner(schema):
        kind = Kind.OBJECT if isinstance(key, str) else Kind.ARRAY
        if kind in whole.kinds and inner.kinds:
            step = (whole.only(kind), key)
            yield from _targets(sampler, inner, (*steps, step), entered)
    for each in schema.applicators:
        if isinstance(each, Choice) and not tests_presence(each):
            for branch in each.branches:
                yield from _targets(sampler, branch, steps, entered, whole)
        elif isinstance(each, IfThenElse):
            otherwise = solver.schema({"not": each.test})
            for test, then in ((each.test, each.then), (otherwise, each.otherwise)):
                if then is None:
                    continue
                for own in _targets(sampler, then, steps, entered, whole & test):
                    is_here = own.steps == steps
                    yield replace(own, others=own.others & test) if is_here else own


def _demands(schema: Schema) -> Iterator[Json]:
    """Each demand as a schema of its own, which is named by its last keyword."""
    if schema.types != Kind.ANY:
        yield {"type": schema.types.names}
    if schema.values is not None:
        yield {"enum": list(schema.values)}
    yield from ({"required": [name]} for name in schema.required)
    for others in schema.others:
        yield of_others(others, list(schema.properties), others.schema)
    if schema.items and schema.items.is_false:
        yield {"maxItems": len(schema.prefix)}
    for each in schema.constraints:
        if isinstance(each, Contains):  # Too few and too many are two ways to break it.
            spans = (Span(each.count.least), Span(0, each.count.most))
            yield from (replace(each, count=s).as_json() for s in spans if s != Span())
        else:
            yield each.as_json()


def _contents(schema: Schema) -> Fragment:
    contents: Json = {"properties": dict(schema.properties)}
    contents["prefixItems"] = list(schema.prefix)
    if schema.items and not schema.items.is_false:
        contents["items"] = schema.items
    return contents


def _inner(schema: Schema) -> Iterator[tuple[str | int, Schema]]:
    yield from schema.properties.items()
    if any(others.is_total for others in schema.others):
        yield "key", schema.member("key")
    yield from enumerate([*schema.prefix, *filter(None, [schema.items])])
