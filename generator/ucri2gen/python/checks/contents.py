"""The checks on the members of an object and the items of an array."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from ...common.locales import Locale
from ...common.unicode import stable_repr
from ...schema.model import Evaluated, Kind, Others, Schema, Unevaluated
from ...schema.wording import summary
from ..source.conditions import TRUE, Condition, all_of, any_of, compare, truth
from ..source.literals import listing, literal
from ..source.statements import Block, If, Statement, for_items, for_members
from ..types.names import snake
from .applicators import applicator_guard
from .guards import entered_kinds, has_member, is_kind, issue
from .scope import Place, Scope

REFUSE = ["return False"]


@dataclass
class Code:
    """One check, for the `accept` function and for the `explain` function."""

    accept: list[Statement] = field(default_factory=list)
    explain: list[Statement] = field(default_factory=list)

    def __add__(self, other: "Code") -> "Code":
        return Code(self.accept + other.accept, self.explain + other.explain)

    def when(self, condition: Condition) -> "Code":
        return self._within(partial(If, condition))

    def for_members(self, source: str) -> "Code":
        return self._within(partial(for_members, source))

    def for_items(self, start: int) -> "Code":
        return self._within(partial(for_items, "data", start))

    def _within(self, block: Callable[[list[Statement]], Statement]) -> "Code":
        return Code([block(self.accept)], [block(self.explain)])


def _refusal(fails: Condition, *report: Statement) -> Code:
    return Code([If(fails, REFUSE)], [If(fails, report)])


def contents(schema: Schema, hint: str, scope: Scope) -> Code:
    """For a function whose value is `data`, and whose own guards have passed."""
    code = Code()
    entered = entered_kinds(schema)
    if Kind.OBJECT in schema.types:
        members = _required(schema)
        if Kind.OBJECT in entered:
            members += _undeclared(schema, hint, scope) + _declared(schema, hint, scope)
            members += _names(schema, hint, scope)
            rules = schema.objects.unevaluated
            members += _unevaluated(schema, rules, "key", hint, scope)
        code += members.when(is_kind(Kind.OBJECT, "data", schema.types))
    if Kind.ARRAY in entered:
        items = _items(schema, hint, scope)
        items += _unevaluated(schema, schema.arrays.unevaluated, "index", hint, scope)
        code += items.when(is_kind(Kind.ARRAY, "data", schema.types))
    return code


def read_member(schema: Schema, name: str) -> str:
    """A required member that cannot be null needs no test: `get` makes it null."""
    key = literal(name)
    return f"data.get({key})" if _gets(schema, name) else f"data[{key}]"


def must_be_tested(schema: Schema) -> list[str]:
    """The required members whose absence `read_member` would not reveal."""
    return [name for name in schema.objects.required if not _gets(schema, name)]


def _gets(schema: Schema, name: str) -> bool:
    objects = schema.objects
    declared = name in objects.required and name in objects.properties
    return declared and Kind.NULL not in objects.properties[name].kinds


def _descend(schema: Schema, place: Place, scope: Scope) -> Code:
    fails = ~scope.accepts(schema, place)
    return Code([If(fails, REFUSE)], scope.explains(schema, place))


def _required(schema: Schema) -> Code:
    if not schema.objects.required:
        return Code()
    present = all_of(has_member("data", name) for name in must_be_tested(schema))
    report = f"yield from missing_fields(at, data, {listing(schema.objects.required)})"
    return Code([If(~present, REFUSE)], [report])


def _declared(schema: Schema, hint: str, scope: Scope) -> Code:
    accept: list[Statement] = []
    alike: dict[str, list[str]] = {}
    for name, member in schema.objects.properties.items():
        alike.setdefault(scope.key(member), []).append(name)
        source, word = read_member(schema, name), snake(name) or hint
        fails = ~scope.accepts(member, Place(source, "", word))
        check: list[Statement] = [If(fails, REFUSE)]
        if str(fails).count(source) > 1:
            fails = ~scope.accepts(member, Place("value", "", word))
            check = [f"value = {source}", If(fails, REFUSE)]
        present = TRUE if name in schema.objects.required else has_member("data", name)
        accept.append(If(present, check))
    cases: list[Statement] = []
    for names in alike.values():
        place = Place("value", "here", snake(names[0]) or hint)
        body = scope.explains(schema.objects.properties[names[0]], place)
        cases.append(Block(f"case {' | '.join(map(literal, names))}", body))
    loop: list[Statement] = ["here = below(at, key)", Block("match key", cases)]
    return Code(accept, [for_members("data", loop if cases else [])])


def _undeclared(schema: Schema, hint: str, scope: Scope) -> Code:
    objects = schema.objects
    keys = scope.key_set(list(objects.properties), hint)
    rest = f"undeclared(data, {keys})" if objects.properties else "data"

    def unknown(rule: Others) -> list[Statement]:
        keyword = literal(rule.schema.refusing_keyword)
        return [f"yield unknown_field(at, {keyword}, key, {keys})"]

    if closure := objects.closure:
        closed = truth(f"{keys}.issuperset(data)")
        report = Block(f"for key in {rest}", unknown(closure))
        return Code([If(~closed, REFUSE)], [report])
    code = Code()
    if not any(rule.is_total for rule in objects.others):
        fails = ~truth(f"is_data({rest}, mode)")
        code += _refusal(fails, f"yield from not_json(at, {rest})")
    if not objects.others:
        return code
    each = _refusal(~is_kind(Kind.STRING, "key"), "yield wrong_key(at)", "continue")
    for rule in objects.others:
        covered = scope.matches(rule.matching, "key", hint) if rule.matching else TRUE
        covered &= all_of(~scope.matches(p, "key", hint) for p in rule.excepting)
        place = Place("value", "below(at, key)", f"{hint}_value")
        check = _descend(rule.schema, place, scope)
        if rule.schema.is_false:
            check.explain = unknown(rule)
        each += check.when(covered)
    return code + each.for_members(rest)


def _names(schema: Schema, hint: str, scope: Scope) -> Code:
    names = schema.objects.names
    if names is None:
        return Code()
    fails = ~scope.accepts(names, Place("key", "", f"{hint}_name"))
    wanted = summary(names, Locale(code=stable_repr))
    words = f"the field's name must be like this: {wanted}"
    report = issue("below(at, key)", "propertyNames", words)
    return _refusal(fails, report).for_members("data")


def _items(schema: Schema, hint: str, scope: Scope) -> Code:
    prefix = schema.arrays.prefix
    code = Code()
    for index, item in enumerate(prefix):
        place = Place(f"data[{index}]", f"below(at, {index})", f"{hint}_item")
        code += _descend(item, place, scope).when(compare("len(data)", ">", index))
    place = Place("value", "below(at, index)", f"{hint}_item")
    rest = _descend(schema.item(len(prefix)), place, scope)
    return code + rest.for_items(len(prefix))


def _unevaluated(
    owner: Schema, rules: tuple[Unevaluated, ...], key: str, hint: str, scope: Scope
) -> Code:
    code = Code()
    whole = Place("data", "at", f"{hint}_branch")
    for rule in rules:
        evaluated = []
        for number, claim in enumerate(rule.claims):
            applies = any_of(
                all_of(scope.accepts(schema, reading) for schema in claim.when)
                & all_of(~scope.accepts(schema, reading) for schema in claim.unless)
                for reading in scope.readings([*claim.when, *claim.unless], whole)
            )
            if applies not in (TRUE, ~TRUE):
                line = f"branch_{number} = {applies}"
                code += Code([line], [line])
                applies = truth(f"branch_{number}")
            evaluated.append(applies & any_of(_covered(claim, hint, scope)))
        place = Place("value", f"below(at, {key})", f"{hint}_rest")
        check = _descend(rule.schema, place, scope)
        if key == "key" and rule.schema.is_false:
            check.explain = _not_evaluated(owner, rule, hint, scope)
        check = check.when(~any_of(evaluated))
        code += check.for_members("data") if key == "key" else check.for_items(0)
    return code


def _not_evaluated(
    owner: Schema, rule: Unevaluated, hint: str, scope: Scope
) -> list[Statement]:
    """A branch's field is not to blame if the branch failed for another reason."""
    names = sorted({name for claim in rule.claims for name in claim.names})
    known, keyword = scope.key_set(names, f"{hint}_known"), "unevaluatedProperties"
    whole = Place("data", "at", hint)
    broken = any_of(applicator_guard(owner, r, whole, scope).fails for r in owner.rules)
    words = "belongs to a branch of the schema that does not apply"
    misplaced = If(~broken, [issue("below(at, key)", keyword, words)])
    unknown = f"yield unknown_field(at, {literal(keyword)}, key, {known})"
    return [If(compare("key", "not in", known), [unknown], [misplaced])]


def _covered(claim: Evaluated, hint: str, scope: Scope) -> Iterator[Condition]:
    if claim.everything:
        yield TRUE
    if claim.names:
        yield compare("key", "in", scope.key_set(list(claim.names), f"{hint}_claimed"))
    if claim.prefix:
        yield compare("index", "<", claim.prefix)
    yield from (scope.matches(pattern, "key", hint) for pattern in claim.patterns)
    item = Place("value", "", f"{hint}_wanted")
    yield from (scope.accepts(schema, item) for schema in claim.matching)
