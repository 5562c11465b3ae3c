"""The checks on a value itself, as opposed to those on its members and items."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ..model.choices import is_presence_rule, tag_of
from ..model.schema import Choice, Kind, Not, Rule, Schema, Span
from ..phrases import Voice
from ..phrases.constraints import as_json, rule_in_words, summary
from ..pysource.conditions import (
    TRUE,
    Condition,
    all_of,
    any_of,
    compare,
    exactly_one,
    truth,
)
from ..pysource.literals import listing, literal
from ..pysource.statements import If, Statement
from .scope import Guard, Place, Scope

_VOICE = Voice(code=lambda text: text if text.isprintable() else ascii(text))
_CLASSES = {
    Kind.OBJECT: "dict",
    Kind.ARRAY: "list",
    Kind.STRING: "str",
    Kind.BOOLEAN: "bool",
}
_FORMATS = {
    "date": "a date such as YYYY-MM-DD (RFC 3339, years 1 to 9999)",
    "date-time": "a date-time such as YYYY-MM-DDThh:mm:ssZ (RFC 3339, years 1 to 9999)",
    "time": "a time such as hh:mm:ssZ (RFC 3339)",
    "uuid": "a UUID with hyphens",
    "email": "an email address",
    "hostname": "a host name",
    "ipv4": "an IPv4 address",
    "ipv6": "an IPv6 address",
    "uri": "a URI with a scheme",
}
_LONGEST_MESSAGE = 400

_Demand = tuple[Condition, str, str]  # What must hold, its keyword, and its words.


def guards(schema: Schema, place: Place, scope: Scope) -> list[Guard]:
    if schema.is_false or not schema.types:
        keyword = schema.refusing_keyword if schema.is_false else "type"
        return [_guard(place, ~TRUE, keyword, "is not allowed here")]
    found = list(_on_type(schema, place))
    if schema.values is not None:
        keyword = "const" if schema.has("const") else "enum"
        allowed = ", ".join(map(as_json, schema.values)) or "no value at all"
        words = f"must be {'one of ' * (len(schema.values) > 1)}{allowed}"
        holds = is_one_of(schema.values, schema.types, place, scope)
        found.append(_guard(place, holds, keyword, words))
    for kind, demands in (
        (Kind.STRING, _on_string(schema, place, scope)),
        (Kind.NUMBER, _on_number(schema, place)),
        (Kind.ARRAY, _on_array(schema, place, scope)),
        (Kind.OBJECT, _on_object(schema, place)),
    ):
        if kind & schema.types:
            other = ~is_kind(kind, place.value, schema.types)
            found += (_guard(place, other | c, key, text) for c, key, text in demands)
    return found + [_on_rule(schema, rule, place, scope) for rule in schema.rules]


def is_kind(kinds: Kind, value: str, known: Kind | None = None) -> Condition:
    """Test a value's kind, given the kinds that it is known to have."""
    if known is not None and known != Kind.ANY and known in kinds:
        return TRUE
    tests: list[Condition] = []
    if classes := [name for kind, name in _CLASSES.items() if kind in kinds]:
        named = classes[0] if len(classes) == 1 else f"({', '.join(classes)})"
        tests.append(truth(f"isinstance({value}, {named})"))
    number, integer = truth(f"is_number({value})"), truth(f"is_integer({value})")
    if Kind.FRACTION in kinds:
        tests.append(number if Kind.INTEGER in kinds else number & ~integer)
    elif Kind.INTEGER in kinds:
        tests.append(integer)
    if Kind.NULL in kinds:
        tests.append(compare(value, "is", None))
    return any_of(tests)


def is_one_of(
    values: tuple[Any, ...], known: Kind, place: Place, scope: Scope
) -> Condition:
    for kind in (Kind.STRING, Kind.NUMBER):
        if values and all(Kind.of(value) in kind for value in values):
            if len(values) == 1:
                equal = compare(place.value, "==", literal(values[0]))
            else:
                equal = compare(place.value, "in", f"{{{listing(values)}}}")
            return is_kind(kind, place.value, known) & equal
    if not values:
        return ~TRUE
    source = f"frozenset(map(identity, {literal(list(values))}))"
    name = scope.namespace.constant(source, f"{place.hint}_values")
    return compare(f"identity({place.value})", "in", name)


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


def entered_kinds(schema: Schema) -> Kind:
    """The kinds of container whose contents have checks of their own."""
    arrays, objects = schema.arrays, schema.objects
    kinds = Kind.NONE
    if arrays.prefix or arrays.items or arrays.unevaluated:
        kinds |= Kind.ARRAY
    if objects.properties or objects.others or objects.names or objects.unevaluated:
        kinds |= Kind.OBJECT
    return kinds & schema.types


def issue(at: str, keyword: str, words: str) -> str:
    if len(words) > _LONGEST_MESSAGE:
        words = words[:_LONGEST_MESSAGE] + "..."
    return f"yield Issue({at}, {literal(keyword)}, {literal(words)})"


def _guard(place: Place, holds: Condition, keyword: str, words: str) -> Guard:
    return Guard(~holds, [issue(place.at, keyword, words)])


def _on_type(schema: Schema, place: Place) -> Iterator[Guard]:
    value, at, types = place.value, place.at, schema.types
    if types != Kind.ANY:
        names = (
            n if n == "null" else f"a{'n' * (n[0] in 'aio')} {n}" for n in types.names
        )
        report = (
            f"yield wrong_type({at}, {literal(_VOICE.listed(names, 'or'))}, {value})"
        )
        yield Guard(~is_kind(types, value), [report], final=True)
    if schema.values is None:
        # Where the schema is silent, a value must still be JSON.
        entered = entered_kinds(schema)
        free = types & (Kind.OBJECT | Kind.ARRAY) & ~entered
        if types == Kind.ANY or free:
            applies = is_kind(free, value, types)
            if types == Kind.ANY:
                applies = ~is_kind(entered, value)
            fails = applies & ~truth(f"is_data({value}, mode)")
            yield Guard(fails, [f"yield from not_json({at}, {value})"])


def _on_string(schema: Schema, place: Place, scope: Scope) -> Iterator[_Demand]:
    strings, value = schema.strings, place.value
    yield from _on_count(strings.length, f"len({value})", "Length", "character")
    for pattern in strings.patterns:
        holds = scope.matches(pattern, value, place.hint)
        if pattern.risk and strings.length.most is not None:
            holds = compare(f"len({value})", ">", strings.length.most) | holds
        yield holds, "pattern", f"must match {_VOICE.code(pattern.source)}"
    for name in strings.formats:
        holds = truth(f"is_{name.replace('-', '_')}({value}, mode)")
        yield holds, "format", f"must be {_FORMATS[name]}"


def _on_number(schema: Schema, place: Place) -> Iterator[_Demand]:
    numbers = schema.numbers
    for bound, inclusive, exclusive in (
        (
            numbers.minimum,
            (">=", "minimum", "at least"),
            (">", "exclusiveMinimum", "over"),
        ),
        (
            numbers.maximum,
            ("<=", "maximum", "at most"),
            ("<", "exclusiveMaximum", "under"),
        ),
    ):
        if bound:
            operator, keyword, words = exclusive if bound.exclusive else inclusive
            holds = compare(place.value, operator, literal(bound.value))
            yield holds, keyword, f"must be {words} {bound.value}"
    for step in numbers.steps:
        holds = truth(f"is_multiple({place.value}, {literal(step)})")
        yield holds, "multipleOf", f"must be a multiple of {step}"


def _on_array(schema: Schema, place: Place, scope: Scope) -> Iterator[_Demand]:
    arrays, value = schema.arrays, place.value
    yield from _on_count(arrays.length, f"len({value})", "Items", "item")
    if arrays.unique:
        yield truth(f"is_unique({value})"), "uniqueItems", "must not hold an item twice"
    for rule in arrays.contains:
        wanted = scope.accepts(rule.schema, Place("each", "", f"{place.hint}_wanted"))
        count = f"sum(1 for each in {value} if {wanted})"
        for holds, keyword, words in _on_count(rule.count, count, "Contains", "item"):
            keyword = keyword if schema.has(keyword) else "contains"
            yield holds, keyword, f"{words} like this: {summary(rule.schema, _VOICE)}"


def _on_object(schema: Schema, place: Place) -> Iterator[_Demand]:
    objects, value = schema.objects, place.value
    yield from _on_count(objects.size, f"len({value})", "Properties", "field")
    for name, needed in objects.dependent_required:
        holds = ~has_member(value, name) | has_member(value, needed)
        yield holds, "dependentRequired", f"the field {name!r} needs {needed!r}"


def _on_count(span: Span, count: str, counted: str, noun: str) -> Iterator[_Demand]:
    for limit, operator, side, words in (
        (span.least or None, ">=", "min", "at least"),
        (span.most, "<=", "max", "at most"),
    ):
        if limit is not None:
            text = f"must have {words} {limit} {noun}{'s' * (limit != 1)}"
            yield compare(count, operator, limit), side + counted, text


def has_member(value: str, name: str) -> Condition:
    return compare(literal(name), "in", value)


def _is_inline(schema: Schema, rule: Rule) -> bool:
    return schema.types == Kind.OBJECT and is_presence_rule(rule)


def _on_rule(schema: Schema, rule: Rule, place: Place, scope: Scope) -> Guard:
    inner = replace(place, hint=f"{place.hint}_{rule.keyword.lower()}")
    report: list[Statement] = [
        issue(place.at, rule.keyword, rule_in_words(rule, _VOICE))
    ]
    if _is_inline(schema, rule):
        return Guard(~_holds(rule, lambda s: _presence(s, place.value)), report)
    if isinstance(rule, Choice):
        # Where only one branch can be meant, its own faults say more than the rule.
        tests = selectors(list(rule.branches), inner, scope)
        chosen = [(t, b) for t, b in zip(tests, rule.branches, strict=True) if t]
        first: list[Statement] = [
            If(test, scope.explains(branch, inner)) for test, branch in chosen
        ]
        report = [*first, If(~any_of(test for test, _ in chosen), report)]
    elif not isinstance(rule, Not):
        then, otherwise = (
            scope.explains(branch, inner) if branch else []
            for branch in (rule.then, rule.otherwise)
        )
        both = If(scope.accepts(rule.test, inner), then, otherwise)
        report = [both] if then and otherwise else then or otherwise

    def accepts(branch: Schema) -> Condition:
        return scope.accepts(branch, inner) if branch.kinds & schema.types else ~TRUE

    return Guard(~_holds(rule, accepts), report)


def _holds(rule: Rule, accepts: Callable[[Schema], Condition]) -> Condition:
    if isinstance(rule, Choice):
        combine = exactly_one if rule.exclusive and rule.branches[1:] else any_of
        return combine(map(accepts, rule.branches))
    if isinstance(rule, Not):
        return ~accepts(rule.schema)
    test = accepts(rule.test)
    then = accepts(rule.then) if rule.then else TRUE
    otherwise = accepts(rule.otherwise) if rule.otherwise else TRUE
    return (~test | then) & (test | otherwise)


def _presence(schema: Schema, value: str) -> Condition:
    return all_of(
        [
            *(has_member(value, name) for name in schema.objects.required),
            *(_holds(rule, lambda s: _presence(s, value)) for rule in schema.rules),
        ]
    )
