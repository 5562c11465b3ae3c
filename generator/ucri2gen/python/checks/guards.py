"""The checks on a value itself, other than those made of branches."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...common.locales import Locale
from ...common.terminal import plain
from ...common.unicode import stable_repr
from ...schema.model import Kind, Schema, Span
from ...schema.wording import as_json, summary
from ..source.conditions import TRUE, Condition, any_of, compare, truth
from ..source.literals import listing, literal
from .scope import Guard, Place, Scope

LOCALE = Locale(code=plain, text=plain)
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
_BOUNDS = {
    "minimum": (">=", "at least"),
    "maximum": ("<=", "at most"),
    "exclusiveMinimum": (">", "over"),
    "exclusiveMaximum": ("<", "under"),
}
_LONGEST_MESSAGE = 400

_Demand = tuple[Condition, str, str]  # What must hold, its keyword, and its words.


def keyword_guards(schema: Schema, place: Place, scope: Scope) -> list[Guard]:
    if schema.is_false or not schema.types:
        keyword = schema.refusing_keyword if schema.is_false else "type"
        return [_guard(place, ~TRUE, keyword, "is not allowed here")]
    found = list(_on_type(schema, place))
    if schema.values is not None:
        keyword = "const" if schema.has("const") else "enum"
        holds = is_one_of(schema.values, schema.types, place, scope)
        found.append(_guard(place, holds, keyword, must_be(schema.values)))
    for kind, demands in (
        (Kind.STRING, _on_string(schema, place, scope)),
        (Kind.NUMBER, _on_number(schema, place)),
        (Kind.ARRAY, _on_array(schema, place, scope)),
        (Kind.OBJECT, _on_object(schema, place)),
    ):
        if kind & schema.types:
            other = ~is_kind(kind, place.value, schema.types)
            found += (_guard(place, other | c, key, text) for c, key, text in demands)
    return found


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


def must_be(values: Sequence[Any]) -> str:
    allowed = ", ".join(map(as_json, values)) or "no value at all"
    return f"must be {'one of ' * (len(values) > 1)}{allowed}"


def _guard(place: Place, holds: Condition, keyword: str, words: str) -> Guard:
    return Guard(~holds, [issue(place.at, keyword, words)])


def _on_type(schema: Schema, place: Place) -> Iterator[Guard]:
    value, at, types = place.value, place.at, schema.types
    if types != Kind.ANY:
        expected = LOCALE.listed(map(_with_article, types.names), "or")
        report = f"yield wrong_type({at}, {literal(expected)}, {value})"
        yield Guard(~is_kind(types, value), [report], final=True)
    if schema.values is None:
        # Where the schema is silent, a value must still be JSON.
        entered = entered_kinds(schema)
        free = types & (Kind.OBJECT | Kind.ARRAY) & ~entered
        if types == Kind.ANY or free:
            applies = is_kind(free, value, types)
            if types == Kind.ANY:
                applies = ~is_kind(entered, value)
            fails = applies & ~truth(f"is_data({value}, {place.mode})")
            yield Guard(fails, [f"yield from not_json({at}, {value})"])


def _with_article(kind: str) -> str:
    return kind if kind == "null" else f"{'an' if kind[0] in 'aio' else 'a'} {kind}"


def _on_string(schema: Schema, place: Place, scope: Scope) -> Iterator[_Demand]:
    strings, value = schema.strings, place.value
    yield from _on_count(strings.length, f"len({value})", "Length", "character")
    for pattern in strings.patterns:
        holds = scope.matches(pattern, value, place.hint)
        if pattern.risk and strings.length.most is not None:
            holds = compare(f"len({value})", ">", strings.length.most) | holds
        yield holds, "pattern", f"must match {LOCALE.code(pattern.source)}"
    for name in strings.formats:
        holds = truth(f"is_{name.replace('-', '_')}({value}, {place.mode})")
        yield holds, "format", f"must be {_FORMATS[name]}"


def _on_number(schema: Schema, place: Place) -> Iterator[_Demand]:
    numbers = schema.numbers
    for keyword, bound in (("minimum", numbers.minimum), ("maximum", numbers.maximum)):
        if bound:
            keyword = f"exclusive{keyword.title()}" if bound.exclusive else keyword
            operator, words = _BOUNDS[keyword]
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
        each = Place("each", "", f"{place.hint}_wanted")
        counts = (
            f"sum(1 for each in {value} if {scope.accepts(rule.schema, reading)})"
            for reading in scope.readings([rule.schema], each)
        )
        readings = [list(_on_count(rule.count, n, "Contains", "item")) for n in counts]
        for alike in zip(*readings, strict=True):
            _, keyword, words = alike[0]
            yield (
                any_of(holds for holds, _, _ in alike),
                keyword if schema.has(keyword) else "contains",
                f"{words} like this: {summary(rule.schema, LOCALE)}",
            )


def _on_object(schema: Schema, place: Place) -> Iterator[_Demand]:
    objects, value = schema.objects, place.value
    yield from _on_count(objects.size, f"len({value})", "Properties", "field")
    for name, needed in objects.dependent_required:
        holds = ~has_member(value, name) | has_member(value, needed)
        words = f"the field {stable_repr(name)} needs {stable_repr(needed)}"
        yield holds, "dependentRequired", words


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
