"""The checks made of branches: `anyOf`, `oneOf`, `not`, `if`, `dependentSchemas`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...common.unicode import stable_repr
from ...schema.choices import listed_values, tag_of, tests_presence
from ...schema.model import Applicator, Choice, Kind, Not, Schema
from ...schema.wording import applicator_in_words
from ..source.conditions import TRUE, Condition, all_of, any_of, exactly_one
from ..source.literals import literal
from ..source.statements import If, Statement
from .guards import (
    LOCALE,
    has_member,
    is_kind,
    is_one_of,
    issue,
    keyword_guards,
    must_be,
)
from .scope import Guard, Place, Scope


def guards(schema: Schema, place: Place, scope: Scope) -> list[Guard]:
    """All checks on a value itself, as opposed to those on its members and items."""
    rules = schema.rules if schema.types else ()
    own = keyword_guards(schema, place, scope)
    return own + [applicator_guard(schema, rule, place, scope) for rule in rules]


def applicator_guard(
    schema: Schema, rule: Applicator, place: Place, scope: Scope
) -> Guard:
    place = replace(place, hint=f"{place.hint}_{rule.keyword.lower()}")
    values = listed_values(rule)
    words = must_be(values) if values else applicator_in_words(rule, LOCALE)
    report: list[Statement] = [issue(place.at, rule.keyword, words)]
    if _is_inline(schema, rule):
        return Guard(~presence(rule, partial(has_member, place.value)), report)
    if isinstance(rule, Choice) and not values:
        report = _explain_choice(rule, place, scope, report)
    elif not isinstance(rule, Choice | Not):
        then, otherwise = (
            scope.explains(branch, place) if branch else []
            for branch in (rule.then, rule.otherwise)
        )
        both = If(scope.accepts(rule.test, place), then, otherwise)
        report = [both] if then and otherwise else then or otherwise

    def accepts(reading: Place, branch: Schema) -> Condition:
        return scope.accepts(branch, reading) if branch.kinds & schema.types else ~TRUE

    readings = scope.readings(rule.branches, place)
    return Guard(~any_of(_holds(rule, partial(accepts, r)) for r in readings), report)


def selectors(
    options: list[Schema], place: Place, scope: Scope
) -> list[Condition | None]:
    """For each option, a cheap test that rules out all the others, if there is one."""
    tag = tag_of(options)
    tests: list[Condition | None] = []
    for index, option in enumerate(options):
        others = options[:index] + options[index + 1 :]
        test: Condition | None = is_kind(option.kinds, place.value)
        if any(other.kinds & option.kinds for other in others):
            test = None
            objects = [each for each in options if Kind.OBJECT in each.kinds]
            tagged = tag is not None and all(tag in o.objects.required for o in objects)
            if tag is not None and tagged and option.kinds == Kind.OBJECT:
                member = replace(place, value=f"{place.value}.get({literal(tag)})")
                values = option.member(tag).values or ()
                has_tag = is_one_of(values, Kind.ANY, member, scope)
                test = is_kind(Kind.OBJECT, place.value) & has_tag
        tests.append(test)
    return tests


def tries_branches(schema: Schema) -> bool:
    """Whether a check asks another schema, and may take no for an answer."""
    arrays, objects = schema.arrays, schema.objects
    if arrays.contains or arrays.unevaluated or objects.unevaluated:
        return True
    return not all(_is_inline(schema, rule) for rule in schema.rules)


def _is_inline(schema: Schema, rule: Applicator) -> bool:
    return schema.types == Kind.OBJECT and tests_presence(rule)


def _explain_choice(
    rule: Choice, place: Place, scope: Scope, fallback: list[Statement]
) -> list[Statement]:
    """Where only one branch can be meant, its own faults say more than the rule."""
    value, branches = place.value, list(rule.branches)
    is_object = is_kind(Kind.OBJECT, value)

    def resembles(branch: Schema) -> Condition:
        present = all_of(has_member(value, name) for name in branch.objects.required)
        others = is_kind(branch.kinds & ~Kind.OBJECT, value)
        return others | (is_object & present) if Kind.OBJECT in branch.kinds else others

    tests = selectors(branches, place, scope)
    meant = [test or resembles(b) for test, b in zip(tests, branches, strict=True)]
    tag = tag_of(branches)
    if tag is not None and None not in tests:
        objects = (branch for branch in branches if Kind.OBJECT in branch.kinds)
        values = [v for branch in objects for v in branch.member(tag).values or ()]
        words = f"the field {stable_repr(tag)} {must_be(values)}"
        fallback = [If(is_object, [issue(place.at, rule.keyword, words)], fallback)]
    explained: list[Statement] = [
        If(test, scope.explains(branch, place))
        for test, branch in zip(meant, branches, strict=True)
    ]
    return [If(exactly_one(meant), explained, fallback)]


def _holds(rule: Applicator, accepts: Callable[[Schema], Condition]) -> Condition:
    if isinstance(rule, Choice):
        combine = exactly_one if rule.exclusive and rule.branches[1:] else any_of
        return combine(map(accepts, rule.branches))
    if isinstance(rule, Not):
        return ~accepts(rule.schema)
    test = accepts(rule.test)
    then = accepts(rule.then) if rule.then else TRUE
    otherwise = accepts(rule.otherwise) if rule.otherwise else TRUE
    return (~test | then) & (test | otherwise)


def presence(rule: Applicator, has: Callable[[str], Condition]) -> Condition:
    """A rule that asks only which members there are."""

    def accepts(branch: Schema) -> Condition:
        inner = (presence(each, has) for each in branch.rules)
        return all_of([*map(has, branch.objects.required), *inner])

    return _holds(rule, accepts)
