"""Sorts a schema's constraints by the rule under which a change to them is reported."""

from ....schema.model.choices import tests_presence
from ....schema.model.constraints import (
    Bound,
    Choice,
    Constraint,
    Contains,
    DependentRequired,
    Format,
    IfThenElse,
    Matches,
    MultipleOf,
    Not,
    PropertyNames,
    Size,
    Unevaluated,
    UniqueItems,
    unknown,
)
from ....schema.model.schema import Kind, Schema
from ..changes import RuleId

_SIZE_RULES = {
    Kind.STRING: RuleId.LENGTH_CHANGED,
    Kind.ARRAY: RuleId.ITEM_COUNT_CHANGED,
    Kind.OBJECT: RuleId.PROPERTY_COUNT_CHANGED,
}


def by_rule(schema: Schema, kind: Kind) -> dict[RuleId, list[Constraint]]:
    """The constraints on one kind of value, by their rule."""
    found: dict[RuleId, list[Constraint]] = {}
    for constraint in (*schema.applicators, *schema.by_kind()[kind]):
        if rule := _rule(constraint, kind):
            found.setdefault(rule, []).append(constraint)
    return found


def _rule(constraint: Constraint, kind: Kind) -> RuleId | None:
    """`None` for the constraints that `walker.py` descends into."""
    match constraint:
        case Bound():
            return RuleId.RANGE_CHANGED
        case MultipleOf():
            return RuleId.MULTIPLE_CHANGED
        case Size():
            return _SIZE_RULES[kind]
        case Matches():
            return RuleId.PATTERN_CHANGED
        case Format():
            return RuleId.FORMAT_CHANGED
        case UniqueItems():
            return RuleId.UNIQUE_ITEMS_CHANGED
        case Contains():
            return RuleId.CONTAINS_CHANGED
        case PropertyNames():
            return RuleId.PROPERTY_NAMES_CHANGED
        case DependentRequired():
            return RuleId.PRESENCE_RULE_CHANGED
        case Choice() | Not() | IfThenElse():
            is_presence = kind == Kind.OBJECT and tests_presence(constraint)
            return RuleId.PRESENCE_RULE_CHANGED if is_presence else None
        case Unevaluated():
            return None
        case _:
            unknown(constraint)
            return RuleId.RULE_CHANGED
