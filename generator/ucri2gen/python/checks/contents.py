"""The checks on the members of an object and the items of an array."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from ...common.locales import Locale
from ...common.unicode import stable_repr
from ...schema.model.constraints import (
    Constraint,
    Evaluated,
    PropertyNames,
    Unevaluated,
    UnknownConstraint,
)
from ...schema.model.schema import Kind, Others, Schema
from ...schema.phrases import summary
from ..source.code import (
    AT,
    DATA,
    INDEX,
    KEY,
    MODE,
    VALUE,
    Code,
    call,
    collection,
    fill,
    mapping,
    name,
)
from ..source.conditions import FALSE, TRUE, Condition, all_of, any_of, compare, truth
from ..source.statements import (
    REFUSE,
    Assign,
    If,
    Statement,
    for_items,
    for_members,
    loop,
)
from ..types.names import snake
from .applicators import applicator_guard
from .guards import (
    PER_MEMBER,
    checked_containers,
    has_member,
    is_kind,
    issue,
    json_guard,
)
from .scope import Place, Scope

_FIELDS, _REQUIRED = name("fields"), name("required")
_AT_KEY, _AT_INDEX = call("below", AT, KEY), call("below", AT, INDEX)


@dataclass
class Check:
    """The statements of one check, for the `accept` and the `explain` function."""

    accept: list[Statement] = field(default_factory=list)
    explain: list[Statement] = field(default_factory=list)

    def __add__(self, other: "Check") -> "Check":
        return Check(self.accept + other.accept, self.explain + other.explain)

    def when(self, condition: Condition) -> "Check":
        return self.within(partial(If, condition))

    def within(self, block: Callable[[list[Statement]], Statement]) -> "Check":
        return Check([block(self.accept)], [block(self.explain)])


def _refusal(fails: Condition, *report: Statement) -> Check:
    return Check([If(fails, [REFUSE])], [If(fails, report)])


def contents(schema: Schema, hint: str, scope: Scope) -> Check:
    """Check the members or items of `data`, after its own guards have passed."""
    check, entered = Check(), checked_containers(schema)
    if Kind.OBJECT in schema.types:
        members = _required(schema)
        if Kind.OBJECT in entered:
            members += _undeclared(schema, hint, scope)
            if is_simple_object(schema):  # `object_issues` explains these too.
                members.explain = []
            members += _declared(schema, hint, scope)
            members += _per_member(schema, schema.objects, hint, scope)
        check += members.when(is_kind(Kind.OBJECT, DATA, schema.types))
    if Kind.ARRAY in entered:
        items = _items(schema, hint, scope)
        items += _per_member(schema, schema.arrays, hint, scope)
        check += items.when(is_kind(Kind.ARRAY, DATA, schema.types))
    return check


def is_simple_object(schema: Schema) -> bool:
    """Whether it declares fields, and either forbids all others or allows them all."""
    return bool(schema.properties and (schema.closure or not schema.others))


def read_member(schema: Schema, key: str) -> Code:
    """A required member that cannot be null needs no test: `get` makes it null."""
    return DATA.dot("get")(key) if _is_required_non_null(schema, key) else DATA.at(key)


def has_required(schema: Schema) -> Condition:
    """Tests the required members whose absence `read_member` would not reveal."""
    tested = (key for key in schema.required if not _is_required_non_null(schema, key))
    return all_of(has_member(DATA, key) for key in tested)


def _is_required_non_null(schema: Schema, key: str) -> bool:
    is_declared = key in schema.required and key in schema.properties
    return is_declared and Kind.NULL not in schema.properties[key].kinds


def _descend(schema: Schema, place: Place, scope: Scope) -> Check:
    fails = ~scope.accepts(schema, place)
    return Check([If(fails, [REFUSE])], scope.explains(schema, place))


def _unknown_field(keyword: str, known: Code) -> Code:
    return fill("yield {}", call("unknown_field", AT, keyword, KEY, known))


def _required(schema: Schema) -> Check:
    if not schema.required:
        return Check()
    report = fill("yield from {}", call("missing_fields", AT, DATA, *schema.required))
    return Check([If(~has_required(schema), [REFUSE])], [report])


def _declared(schema: Schema, hint: str, scope: Scope) -> Check:
    accept: list[Statement] = []
    fields: dict[str, Code] = {}
    for key, member in schema.properties.items():
        source, word = read_member(schema, key), snake(key) or hint
        fields[key] = scope.explainer(member, word)
        fails = ~scope.accepts(member, Place(VALUE, word))
        check: list[Statement] = [Assign([VALUE], source), If(fails, [REFUSE])]
        if fails.names.count(VALUE.text) <= 1:  # It needs no variable.
            check = [If(~scope.accepts(member, Place(source, word)), [REFUSE])]
        present = TRUE if key in schema.required else has_member(DATA, key)
        accept.append(If(present, check))
    if not fields:
        return Check()
    explain: list[Statement] = [Assign([_FIELDS], mapping(fields))]
    arguments: list[object] = [DATA, MODE, AT, _FIELDS]
    function = name("field_issues")
    if is_simple_object(schema):
        function = name("object_issues")
        if schema.required:
            explain.append(Assign([_REQUIRED], collection("[]", schema.required)))
        arguments.append(_REQUIRED if schema.required else [])
        if closure := schema.closure:
            arguments.append(closure.schema.refusing_keyword)
    return Check(accept, [*explain, fill("yield from {}", function(*arguments))])


def _undeclared(schema: Schema, hint: str, scope: Scope) -> Check:
    keys = scope.key_set(list(schema.properties), hint)
    rest = call("undeclared", DATA, keys) if schema.properties else DATA

    def unknown(others: Others) -> list[Statement]:
        return [_unknown_field(others.schema.refusing_keyword, keys)]

    if closure := schema.closure:
        is_closed = truth(keys.dot("issuperset")(DATA))
        return Check([If(~is_closed, [REFUSE])], [loop([KEY], rest, unknown(closure))])
    check = Check()
    if not any(others.is_total for others in schema.others):
        guard = json_guard(rest, AT, MODE)
        check += _refusal(guard.fails, *guard.report)
    if not schema.others:
        return check
    wrong_key = fill("yield {}", call("wrong_key", AT))
    each = _refusal(~is_kind(Kind.STRING, KEY), wrong_key, Code("continue"))
    for others in schema.others:
        covered = scope.matches(others.matching, KEY, hint) if others.matching else TRUE
        covered &= all_of(~scope.matches(p, KEY, hint) for p in others.excepting)
        member = _descend(others.schema, Place(VALUE, f"{hint}_value", _AT_KEY), scope)
        if others.schema.is_false:
            member.explain = unknown(others)
        each += member.when(covered)
    return check + each.within(partial(for_members, rest))


def _items(schema: Schema, hint: str, scope: Scope) -> Check:
    check, start = Check(), len(schema.prefix)
    for index, item in enumerate(schema.prefix):
        place = Place(DATA.at(index), f"{hint}_item", call("below", AT, index))
        is_there = compare(call("len", DATA), ">", index)
        check += _descend(item, place, scope).when(is_there)
    rest = _descend(schema.item(start), Place(VALUE, f"{hint}_item", _AT_INDEX), scope)
    return check + rest.within(partial(for_items, DATA, start))


def _per_member(
    schema: Schema, constraints: Sequence[Constraint], hint: str, scope: Scope
) -> Check:
    check = Check()
    for constraint in (each for each in constraints if isinstance(each, PER_MEMBER)):
        match constraint:
            case PropertyNames(names):
                fails = ~scope.accepts(names, Place(KEY, f"{hint}_name"))
                wanted = summary(names, Locale(code=stable_repr))
                message = f"the field's name must be like this: {wanted}"
                each = _refusal(fails, issue(_AT_KEY, constraint.keyword, message))
                check += each.within(partial(for_members, DATA))
            case Unevaluated():
                check += _unevaluated(schema, constraint, hint, scope)
            case _:
                raise UnknownConstraint(constraint)
    return check


def _unevaluated(owner: Schema, rest: Unevaluated, hint: str, scope: Scope) -> Check:
    check, whole = Check(), Place(DATA, f"{hint}_branch")
    is_evaluated = FALSE
    for number, evaluated in enumerate(rest.evaluated):
        applies = any_of(
            all_of(scope.accepts(schema, attempt) for schema in evaluated.when)
            & all_of(~scope.accepts(schema, attempt) for schema in evaluated.unless)
            for attempt in scope.modes_to_try(
                [*evaluated.when, *evaluated.unless], whole
            )
        )
        if applies not in (TRUE, FALSE):
            line = Assign([name(f"branch_{number}")], applies)
            check += Check([line], [line])
            applies = truth(line.targets[0])
        is_evaluated |= applies & any_of(_covered(evaluated, hint, scope))
    of_items = rest.keyword == "unevaluatedItems"
    place = Place(VALUE, f"{hint}_rest", _AT_INDEX if of_items else _AT_KEY)
    each = _descend(rest.schema, place, scope)
    if of_items:
        return check + each.when(~is_evaluated).within(partial(for_items, DATA, 0))
    if rest.schema.is_false:
        each.explain = _not_evaluated(owner, rest, hint, scope)
    return check + each.when(~is_evaluated).within(partial(for_members, DATA))


def _not_evaluated(
    owner: Schema, rest: Unevaluated, hint: str, scope: Scope
) -> list[Statement]:
    """Report a branch's field only if no applicator has failed already."""
    keys = sorted({key for evaluated in rest.evaluated for key in evaluated.names})
    known, whole = scope.key_set(keys, f"{hint}_known"), Place(DATA, hint)
    guards = (applicator_guard(owner, each, whole, scope) for each in owner.applicators)
    message = "belongs to a branch of the schema that does not apply"
    report = issue(_AT_KEY, rest.keyword, message)
    misplaced = If(~any_of(guard.fails for guard in guards), [report])
    unknown = _unknown_field(rest.keyword, known)
    return [If(compare(KEY, "not in", known), [unknown], [misplaced])]


def _covered(evaluated: Evaluated, hint: str, scope: Scope) -> Iterator[Condition]:
    if evaluated.everything:
        yield TRUE
    if evaluated.names:
        keys = scope.key_set(list(evaluated.names), f"{hint}_evaluated")
        yield compare(KEY, "in", keys)
    if evaluated.prefix:
        yield compare(INDEX, "<", evaluated.prefix)
    yield from (scope.matches(pattern, KEY, hint) for pattern in evaluated.patterns)
    item = Place(VALUE, f"{hint}_wanted")
    yield from (scope.accepts(schema, item) for schema in evaluated.matching)
