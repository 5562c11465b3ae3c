"""Restates a schema for a value whose members or items are yet to be changed.

`preconditions.py` explains `exact`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...runtime.conversion.steps import Path
from ...schema.model.constraints import (
    Choice,
    Contains,
    DependentRequired,
    IfThenElse,
    Not,
    PropertyNames,
    Size,
    Unevaluated,
    UniqueItems,
    size_of,
)
from ...schema.model.fragments import Fragment, node_of, of_others
from ...schema.model.schema import Kind, Schema

Before = Callable[[Schema, bool], Fragment]
"""Maps the schema that must hold afterwards, and `exact`, to its precondition."""


class Inexact(Exception):
    """JSON Schema cannot say what must hold before."""


class Member(NamedTuple):
    """A member after a change, in terms of its object before the change."""

    is_present: Fragment
    is_valid: Before
    """The precondition for the member to be valid. An absent member counts as valid."""


def all_of(*parts: Fragment) -> Fragment:
    kept = [part for part in parts if part is not True]
    if any(part is False for part in kept):
        return False
    return {"allOf": kept} if kept[1:] else kept[0] if kept else True


def any_of(*parts: Fragment) -> Fragment:
    kept = [part for part in parts if part is not False]
    if any(part is True for part in kept):
        return True
    return {"anyOf": kept} if kept[1:] else kept[0] if kept else False


def negated(fragment: Fragment) -> Fragment:
    return not fragment if isinstance(fragment, bool) else {"not": fragment}


def at(path: Path, demand: Fragment) -> Fragment:
    """A demand on the value at a path, if there is one."""
    for key in reversed(path) if demand is not True else ():
        demand = (
            {"prefixItems": [demand]} if key is None else {"properties": {key: demand}}
        )
    return demand


def has(path: Path) -> Fragment:
    if not path:
        return True
    own: Fragment = {"type": "object", "required": [path[0]]}
    if path[0] is None:
        own = {"type": "array", "minItems": 1}
    return all_of(own, at(path[:1], has(path[1:])))


def besides(names: Sequence[str], demand: Fragment) -> Fragment:
    """A demand on each member that has none of the names."""
    return {"properties": dict.fromkeys(names, True), "additionalProperties": demand}


def inside(key: str, before: Before) -> Member:
    """A member that stays, and whose value changes."""
    return Member(has((key,)), lambda schema, exact: at((key,), before(schema, exact)))


def on_kind(kind: Kind, after: Schema, demand: Fragment) -> Fragment:
    """Join the demand on one kind of value with the kinds that do not change."""
    own = all_of({"type": kind.names}, demand)
    others = after.kinds & ~kind
    return any_of(own, after.only(others)) if others else own


def with_members(
    after: Schema,
    exact: bool,
    changed: Mapping[str, Member],
    lift: Callable[[Fragment], Fragment] = lambda demand: demand,
    rest: Before | None = None,
) -> Fragment:
    """Restate an object's schema. `rest` applies to all members not in `changed`.

    `lift` restates a demand on the unchanged members for the value that holds them.
    """

    def restate(schema: Schema, exact: bool) -> Fragment:
        if Kind.OBJECT not in schema.kinds:
            return False
        own = {k: inside(k, rest) for k in schema.properties} if rest else {}
        own |= changed
        names = list({**schema.properties, **own})
        patterns = [each.matching for each in schema.others if each.matching]
        # A pattern also keeps its demand on a changed member's old value: stricter.
        is_matched = any(p.matches(key) for p in patterns for key in own)
        if schema.values or (exact and is_matched):
            raise Inexact
        keeps_keys = all(each.is_present == has((k,)) for k, each in own.items())
        is_outermost = schema is after and not exact

        def is_present(key: str) -> Fragment:
            return own[key].is_present if key in own else lift({"required": [key]})

        fields = {k: v for k, v in schema.properties.items() if k not in own}
        unchanged: list[Fragment] = [{"properties": fields}]
        for each in schema.others:
            before = rest(each.schema, exact) if rest else each.schema
            unchanged.append(of_others(each, names, before))
        if rest and is_outermost:
            unchanged.append(besides(names, rest(schema.merge(()), exact)))
        demands = [
            *map(is_present, schema.required),
            *(
                member.is_valid(schema.member(key), exact)
                for key, member in own.items()
                if is_outermost or not schema.member(key).is_true
            ),
        ]
        for constraint in schema.objects:
            match constraint:
                case DependentRequired(name, needed):
                    demands.append(
                        any_of(negated(is_present(name)), is_present(needed))
                    )
                case Size() | PropertyNames() if keeps_keys:
                    unchanged.append(constraint.as_json())
                case Unevaluated() if constraint.has_equivalent:
                    equivalent = schema.merge([node_of(constraint.as_json())])
                    demands.append(restate(equivalent, exact))
                case _:
                    raise Inexact
        return all_of(
            lift(all_of(*unchanged)), *demands, *_applied(schema, exact, restate)
        )

    return restate(after, exact)


def with_items(after: Schema, exact: bool, befores: Sequence[Before]) -> Fragment:
    """Restate an array's schema item by item. The last function covers the rest."""

    def restate(schema: Schema, exact: bool) -> Fragment:
        if Kind.ARRAY not in schema.kinds:
            return False
        if schema.values:
            raise Inexact
        *prefix, rest = (
            befores[min(index, len(befores) - 1)](schema.item(index), exact)
            for index in range(max(len(schema.prefix) + 1, len(befores)))
        )
        demands: list[Fragment] = [{"prefixItems": prefix, "items": rest}]
        for constraint in schema.arrays:
            match constraint:
                case Size():
                    demands.append(constraint.as_json())
                case Contains(wanted) if not befores[1:]:
                    demands.append(
                        constraint.as_json() | {"contains": befores[0](wanted, True)}
                    )
                case UniqueItems() if not exact:  # Two items may become equal.
                    demands.append({"maxItems": 1})
                case _:
                    raise Inexact
        return all_of(*demands, *_applied(schema, exact, restate))

    return restate(after, exact)


def with_one_item(after: Schema, exact: bool, item: Before | None) -> Fragment:
    """Restate the schema of an array with exactly one item, or none without `item`."""
    count, size = int(item is not None), size_of(after.arrays)
    if Kind.ARRAY not in after.kinds or count < size.least or size.most == count - 1:
        return False
    if after.values or not all(isinstance(c, Size | UniqueItems) for c in after.arrays):
        raise Inexact
    branches = _applied(after, exact, lambda s, e: with_one_item(s, e, item))
    return all_of(item(after.item(0), exact) if item else True, *branches)


def _applied(schema: Schema, exact: bool, restate: Before) -> Iterator[Fragment]:
    for applicator in schema.applicators:
        match applicator:
            case Choice(branches, keyword):
                is_exact = exact or applicator.exclusive
                yield {keyword: [restate(branch, is_exact) for branch in branches]}
            case Not(inner):
                yield negated(restate(inner, True))
            case IfThenElse(test, then, otherwise):
                yield {
                    "if": restate(test, True),
                    "then": restate(then, exact) if then else True,
                    "else": restate(otherwise, exact) if otherwise else True,
                }
            case _:
                raise Inexact
