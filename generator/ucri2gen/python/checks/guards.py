"""The checks of a value's type, and of each constraint that is not an applicator."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from ...common.locales import Locale
from ...common.terminal import plain
from ...common.unicode import stable_repr
from ...schema.model.constraints import (
    Applicator,
    Bound,
    Constraint,
    Contains,
    DependentRequired,
    Format,
    Matches,
    MultipleOf,
    PropertyNames,
    Size,
    Unevaluated,
    UniqueItems,
    UnknownConstraint,
    size_of,
    sizes,
)
from ...schema.model.schema import Kind, Schema
from ...schema.phrases import as_json, summary
from ..source.code import Code, call, fill, name
from ..source.conditions import (
    FALSE,
    TRUE,
    Condition,
    any_of,
    compare,
    is_instance,
    truth,
)
from .scope import Guard, Place, Scope

LOCALE = Locale(code=plain, text=plain)
PER_MEMBER = PropertyNames | Unevaluated
"""The constraints that `contents.py` checks, for each member or item."""

_CLASSES = {
    Kind.OBJECT: "dict",
    Kind.ARRAY: "list",
    Kind.STRING: "str",
    Kind.BOOLEAN: "bool",
}
_COMPARISONS = {">=": "at least", "<=": "at most", ">": "over", "<": "under"}
_COUNTED = {"Length": "character", "Properties": "field"}
_LONGEST_MESSAGE = 400

_Check = tuple[Condition, str, str | Code]
"""What must hold, its keyword, and its message or the whole issue."""


def keyword_guards(schema: Schema, place: Place, scope: Scope) -> list[Guard]:
    if schema.is_false or not schema.types:
        keyword = schema.refusing_keyword if schema.is_false else "type"
        return [_guard(place, FALSE, keyword, "is not allowed here")]
    found = list(_type_guards(schema, place))
    if schema.values is not None:
        keyword = "const" if schema.has("const") else "enum"
        holds = is_one_of(schema.values, schema.types, place, scope)
        found.append(_guard(place, holds, keyword, must_be(schema.values)))
    for kind, constraints in schema.by_kind().items():
        for constraint in constraints if kind & schema.types else ():
            is_other = ~is_kind(kind, place.value, schema.types)
            for holds, keyword, message in _checks(constraint, schema, place, scope):
                written = schema.as_written(keyword)
                found.append(_guard(place, is_other | holds, written, message))
    return found


def _checks(
    constraint: Constraint, schema: Schema, place: Place, scope: Scope
) -> Iterator[_Check]:
    """For a value that is known to be of the kind that the constraint applies to."""
    value, keyword = place.value, constraint.keyword
    match constraint:
        case Bound(_, bound):
            message = f"must be {_COMPARISONS[constraint.operator]} {bound}"
            yield compare(value, constraint.operator, bound), keyword, message
        case MultipleOf(step):
            holds = truth(call("is_multiple", value, step))
            yield holds, keyword, f"must be a multiple of {step}"
        case Size():
            yield has_size(constraint, value), keyword, _size_in_words(constraint)
        case Matches(pattern):
            holds = scope.matches(pattern, value, place.hint)
            # A slow pattern is not tried on a text that is too long anyway.
            if pattern.risk and (most := size_of(schema.strings).most) is not None:
                holds = compare(call("len", value), ">", most) | holds
            yield holds, keyword, f"must match {LOCALE.code(pattern.source)}"
        case Format(format_):
            if constraint.is_checked:
                test = call(f"is_{format_.replace('-', '_')}", value, place.mode)
                yield truth(test), keyword, call("wrong_format", place.at, format_)
        case UniqueItems():
            holds = truth(call("is_unique", value))
            yield holds, keyword, "must not hold an item twice"
        case Contains():
            yield from _contains(constraint, schema, place, scope)
        case DependentRequired(given, needed):
            holds = has_needed(constraint, lambda key: has_member(value, key))
            message = f"the field {stable_repr(given)} needs {stable_repr(needed)}"
            yield holds, keyword, message
        case _:
            if not isinstance(constraint, PER_MEMBER | Applicator):
                raise UnknownConstraint(constraint)


def has_size(size: Size, value: Code) -> Condition:
    return compare(call("len", value), size.operator, size.limit)


def has_member(value: Code, key: str) -> Condition:
    return compare(key, "in", value)


def has_needed(needs: DependentRequired, has: Callable[[str], Condition]) -> Condition:
    return ~has(needs.name) | has(needs.needed)


def _size_in_words(size: Size) -> str:
    noun = _COUNTED.get(size.keyword[3:], "item")
    plural = noun if size.limit == 1 else f"{noun}s"
    return f"must have {_COMPARISONS[size.operator]} {size.limit} {plural}"


def _contains(
    contains: Contains, schema: Schema, place: Place, scope: Scope
) -> Iterator[_Check]:
    each = Place(name("each"), f"{place.hint}_wanted")
    for size in sizes(contains.count, "Contains"):
        tests = (
            scope.accepts(contains.schema, r)
            for r in scope.modes_to_try([contains.schema], each)
        )
        counts = (fill("sum(1 for each in {} if {})", place.value, t) for t in tests)
        yield (
            any_of(compare(count, size.operator, size.limit) for count in counts),
            size.keyword if schema.has(size.keyword) else "contains",
            f"{_size_in_words(size)} like this: {summary(contains.schema, LOCALE)}",
        )


@lru_cache(maxsize=1024)
def is_kind(kinds: Kind, value: Code, known: Kind | None = None) -> Condition:
    """Test a value's kind, given the kinds that it is known to have."""
    if known is not None and known != Kind.ANY and known in kinds:
        return TRUE
    tests: list[Condition] = []
    if classes := [cls for kind, cls in _CLASSES.items() if kind in kinds]:
        tests.append(is_instance(value, classes))
    if kinds & Kind.NUMBER:
        test = "is_number" if Kind.FRACTION in kinds else "is_integer"
        tests.append(truth(call(test, value)))
        if Kind.INTEGER not in kinds:
            tests[-1] &= ~truth(call("is_integer", value))
    if Kind.NULL in kinds:
        tests.append(compare(value, "is", None))
    return any_of(tests)


def is_one_of(
    values: tuple[Any, ...], known: Kind, place: Place, scope: Scope
) -> Condition:
    value, others = place.value, [each for each in values if each is not None]
    is_null = compare(value, "is", None) if len(others) < len(values) else FALSE
    if not others:
        return is_null
    kinds = {Kind.of(each) for each in others}
    for kind in (Kind.STRING, Kind.NUMBER):
        if all(each in kind for each in kinds):
            if others[1:]:
                equal = compare(value, "in", scope.value_set(others, place.hint))
            else:
                equal = compare(value, "==", others[0])
            return is_null | (is_kind(kind, value, known) & equal)
    source = call("frozenset", call("map", name("identity"), list(values)))
    identities = scope.namespace.constant(source, f"{place.hint}_values")
    return compare(call("identity", value), "in", identities)


def checked_containers(schema: Schema) -> Kind:
    """The kinds of container whose contents have checks of their own."""
    kinds = Kind.NONE
    if schema.prefix or schema.items or has_per_member(schema.arrays):
        kinds |= Kind.ARRAY
    if schema.properties or schema.others or has_per_member(schema.objects):
        kinds |= Kind.OBJECT
    return kinds & schema.types


def has_per_member(constraints: Sequence[Constraint]) -> bool:
    return any(isinstance(constraint, PER_MEMBER) for constraint in constraints)


def issue(at: Code, keyword: str, message: str) -> Code:
    if len(message) > _LONGEST_MESSAGE:
        message = message[:_LONGEST_MESSAGE] + "..."
    return fill("yield {}", call("Issue", at, keyword, message))


def must_be(values: Sequence[Any]) -> str:
    shown = values[:_LONGEST_MESSAGE]  # The message has no room for more.
    allowed = ", ".join(map(as_json, shown)) or "no value at all"
    return f"must be one of {allowed}" if values[1:] else f"must be {allowed}"


def json_guard(value: Code, at: Code, mode: Code) -> Guard:
    """Where the schema says nothing about a value, it must still be JSON."""
    report = fill("yield from {}", call("not_json", at, value))
    return Guard(~truth(call("is_data", value, mode)), [report])


def _guard(place: Place, holds: Condition, keyword: str, message: str | Code) -> Guard:
    if isinstance(message, Code):
        return Guard(~holds, [fill("yield {}", message)])
    return Guard(~holds, [issue(place.at, keyword, message)])


def _type_guards(schema: Schema, place: Place) -> Iterator[Guard]:
    value, at, types = place.value, place.at, schema.types
    if types != Kind.ANY:
        yield _type_guard(types, value, at)
    entered = checked_containers(schema)
    free = types & Kind.CONTAINER & ~entered
    if schema.values is None and (types == Kind.ANY or free):
        applies = is_kind(free, value, types)
        if types == Kind.ANY:
            applies = ~is_kind(entered, value)
        guard = json_guard(value, at, place.mode)
        yield Guard(applies & guard.fails, guard.report)


@lru_cache(maxsize=1024)
def _type_guard(types: Kind, value: Code, at: Code) -> Guard:
    expected = LOCALE.listed(map(_with_article, types.names), "or")
    report = fill("yield {}", call("wrong_type", at, expected, value))
    return Guard(~is_kind(types, value), [report], final=True)


def _with_article(kind: str) -> str:
    return kind if kind == "null" else f"{'an' if kind[0] in 'aio' else 'a'} {kind}"
