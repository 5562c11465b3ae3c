"""The checks of `anyOf`, `oneOf`, `not`, `if` and `dependentSchemas`."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...common.unicode import stable_repr
from ...runtime.values import identity
from ...schema.model.choices import (
    discriminator_of,
    listed_values,
    mapped_tags,
    tag_of,
    tests_presence,
)
from ...schema.model.constraints import (
    Applicator,
    Choice,
    Contains,
    IfThenElse,
    Not,
    Unevaluated,
    UnknownConstraint,
)
from ...schema.model.schema import Kind, Schema
from ...schema.phrases import in_words
from ..source.conditions import FALSE, TRUE, Condition, all_of, any_of, exactly_one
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
    applicators = schema.applicators if schema.types else ()
    own = keyword_guards(schema, place, scope)
    return own + [applicator_guard(schema, each, place, scope) for each in applicators]


def applicator_guard(
    schema: Schema, applicator: Applicator, place: Place, scope: Scope
) -> Guard:
    place = replace(place, hint=f"{place.hint}_{applicator.keyword.lower()}")
    values = listed_values(applicator)
    message = must_be(values) if values else in_words(applicator, LOCALE)
    report: list[Statement] = [issue(place.at, applicator.keyword, message)]
    if _is_inline(schema, applicator):
        return Guard(~presence(applicator, partial(has_member, place.value)), report)
    if values:
        return Guard(~is_one_of(tuple(values), Kind.ANY, place, scope), report)
    if isinstance(applicator, Choice):
        report = _explain_choice(schema, applicator, place, scope, report)
    elif isinstance(applicator, IfThenElse):
        then, otherwise = (
            scope.explains(branch, place) if branch else []
            for branch in (applicator.then, applicator.otherwise)
        )
        both = If(scope.accepts(applicator.test, place), then, otherwise)
        report = [both] if then and otherwise else then or otherwise

    def accepts(attempt: Place, branch: Schema) -> Condition:
        return scope.accepts(branch, attempt) if branch.kinds & schema.types else FALSE

    attempts = scope.modes_to_try(applicator.branches, place)
    holds = any_of(_holds(applicator, partial(accepts, each)) for each in attempts)
    return Guard(~holds, report)


def selectors(
    options: list[Schema], place: Place, scope: Scope
) -> list[Condition | None]:
    """For each option, a cheap test that rules out all the others, if there is one."""
    tag = tag_of(options)
    if any(Kind.OBJECT in each.kinds and tag not in each.required for each in options):
        tag = None
    tests: list[Condition | None] = []
    for index, option in enumerate(options):
        others = options[:index] + options[index + 1 :]
        if not any(other.kinds & option.kinds for other in others):
            tests.append(is_kind(option.kinds, place.value))
        elif tag is not None and option.kinds == Kind.OBJECT:
            member = replace(place, value=place.value.dot("get")(tag))
            has_tag = is_one_of(
                option.member(tag).values or (), Kind.ANY, member, scope
            )
            tests.append(is_kind(Kind.OBJECT, place.value) & has_tag)
        else:
            tests.append(None)
    return tests


def tries_branches(schema: Schema) -> bool:
    """Whether a value can be valid although a subschema has rejected it."""
    if any(isinstance(each, Contains | Unevaluated) for each in schema.constraints):
        return True
    return not all(_is_inline(schema, each) for each in schema.applicators)


def _is_inline(schema: Schema, applicator: Applicator) -> bool:
    return schema.types == Kind.OBJECT and tests_presence(applicator)


def _explain_choice(
    schema: Schema,
    choice: Choice,
    place: Place,
    scope: Scope,
    fallback: list[Statement],
) -> list[Statement]:
    """Report the issues of the branch that the value names by its tag, or resembles."""
    value, branches = place.value, list(choice.branches)
    is_object = is_kind(Kind.OBJECT, value)

    def resembles(branch: Schema) -> Condition:
        present = all_of(has_member(value, name) for name in branch.required)
        others = is_kind(branch.kinds & ~Kind.OBJECT, value)
        return others | (is_object & present) if Kind.OBJECT in branch.kinds else others

    tests = selectors(branches, place, scope)
    matches = [test or resembles(b) for test, b in zip(tests, branches, strict=True)]
    tag = tag_of(branches)
    unknown_tag: list[Statement] = []
    if tag is not None:
        objects = (branch for branch in branches if Kind.OBJECT in branch.kinds)
        values = [v for branch in objects for v in branch.member(tag).values or ()]
        message = f"the field {stable_repr(tag)} {must_be(values)}"
        unknown_tag = [issue(place.at, choice.keyword, message)]
        if None not in tests:
            fallback = [If(is_object, unknown_tag, fallback)]

    def explained(conditions: Iterable[tuple[Condition, Schema]]) -> list[Statement]:
        return [If(test, scope.explains(branch, place)) for test, branch in conditions]

    pairs = zip(matches, branches, strict=True)
    report: list[Statement] = [If(exactly_one(matches), explained(pairs), fallback)]
    if None not in tests:
        return report
    # A child's variants can have a tag of their own, beside their parent's.
    found = (_named_branches(choice, each) for each in ({}, discriminator_of(schema)))
    for key, named in {key: named for key, named in found if named}.items():
        if key == tag:  # Then every other branch refuses the value.
            report = [If(is_object & has_member(value, key), unknown_tag, report)]
        member, by_tag = replace(place, value=value.dot("get")(key)), []
        for branch, tags in named.items():
            test = is_one_of(tags, Kind.ANY, member, scope)
            if choice.exclusive and key != tag:  # It may fit this branch and another.
                test &= ~scope.accepts(branch, place)
            by_tag.append((test, branch))
        is_named = has_member(value, key) & any_of(test for test, _ in by_tag)
        report = [If(is_object & is_named, explained(by_tag), report)]
    return report


def _named_branches(
    choice: Choice, discriminator: dict[str, Any]
) -> tuple[str, dict[Schema, tuple[Any, ...]]]:
    """A tag, and those of its values that name one branch. Not all need have it."""
    objects = [branch for branch in choice.branches if Kind.OBJECT in branch.kinds]
    constants = Counter(
        key
        for branch in objects
        for key, member in branch.properties.items()
        if len(member.values or ()) == 1
    )
    given = discriminator.get("propertyName") or tag_of(objects)
    shared = sorted(key for key, count in constants.items() if count > 1)
    options = {}
    # Where every branch lists its own values, a mapping can add nothing.
    discriminator = {} if given == tag_of(objects) else discriminator
    for key in [given] if given else shared:
        lists = [_tags(branch, key, discriminator) for branch in objects]
        uses = Counter(identity(value) for values in lists for value in values)
        own = (tuple(v for v in values if uses[identity(v)] == 1) for values in lists)
        options[key] = {b: tags for b, tags in zip(objects, own, strict=True) if tags}
    return max(options.items(), key=lambda option: len(option[1]), default=("", {}))


def _tags(branch: Schema, key: str, discriminator: dict[str, Any]) -> Sequence[Any]:
    """A mapping counts unless the branch's own enum contradicts it."""
    listed, mapped = branch.member(key).values, mapped_tags(discriminator, branch)
    is_mapped = listed is None or (mapped and all(tag in listed for tag in mapped))
    return mapped if is_mapped else listed or ()


def _holds(applicator: Applicator, accepts: Callable[[Schema], Condition]) -> Condition:
    match applicator:
        case Choice(branches):
            combine = exactly_one if applicator.exclusive and branches[1:] else any_of
            return combine(map(accepts, branches))
        case Not(schema):
            return ~accepts(schema)
        case IfThenElse(test, then, otherwise):
            holds = accepts(test)
            if_true, if_false = (accepts(b) if b else TRUE for b in (then, otherwise))
            return (~holds | if_true) & (holds | if_false)
        case _:
            raise UnknownConstraint(applicator)


def presence(applicator: Applicator, has: Callable[[str], Condition]) -> Condition:
    """The check of an applicator that asks only which members there are."""

    def accepts(branch: Schema) -> Condition:
        inner = (presence(each, has) for each in branch.applicators)
        return all_of([*map(has, branch.required), *inner])

    return _holds(applicator, accepts)
