"""The constraints that can be checked on a built object, without its plain data.

Each function gives `FALSE` for a constraint that it does not know. The fast path then
gives up, and the full check decides. So a new constraint needs nothing here.
"""

from abc import ABC, abstractmethod

from ...schema.model.choices import tests_presence
from ...schema.model.constraints import (
    Choice,
    Constraint,
    DependentRequired,
    IfThenElse,
    Not,
    Size,
)
from ...schema.model.schema import Schema
from ..checks.applicators import presence
from ..checks.guards import has_needed, has_size
from ..checks.scope import Place
from ..checks.traits import Traits
from ..source.code import OBJ, VALUE, Code
from ..source.conditions import FALSE, TRUE, Condition, all_of, any_of
from ..source.statements import Statement
from ..types.graph import Field, Record
from ..types.names import snake
from .context import Context


class Attributes(ABC):
    """How compiled code reads the fields of `obj`."""

    @abstractmethod
    def is_set(self, field: Field, value: Code) -> Condition:
        """Tests whether `obj` has an optional field, whose attribute is `value`."""

    def read(self, attribute: str) -> Code:
        return OBJ.dot(attribute)

    def prepared(self, body: list[Statement]) -> list[Statement]:
        """Prepend any set-up that the expressions from `read` need."""
        return body


def record_conditions(
    record: Record, attributes: Attributes, traits: Traits
) -> list[Condition]:
    """What `obj` must meet beyond its fields' checks, if it has no extra members."""
    schema, fields = record.schema, {field.key: field for field in record.fields}
    lacks_fields = record.wrapped or not fields.keys() >= set(schema.required)
    if lacks_fields or record.has_wider_types or traits.needs_precheck(schema):
        return [FALSE]

    def has(key: str) -> Condition:
        field = fields.get(key)
        if field is None or field.required:
            return TRUE if field else FALSE
        return attributes.is_set(field, attributes.read(field.attribute))

    def holds(constraint: Constraint) -> Condition:
        match constraint:
            case Choice() | Not() | IfThenElse() if tests_presence(constraint):
                return presence(constraint, has)
            case DependentRequired():
                return has_needed(constraint, has)
            case Size("minProperties", 1):
                return any_of(map(has, fields))
        return FALSE

    return [holds(each) for each in (*schema.applicators, *schema.objects)]


def list_condition(schema: Schema, value: Code) -> Condition:
    """What must hold of a list besides the checks of its items."""
    return all_of(
        has_size(each, value) if isinstance(each, Size) else FALSE
        for each in (*schema.arrays, *schema.applicators)
    )


def place_of(field: Field, mode: Code) -> Place:
    """The place of a field that has been read into `value`."""
    return Place(VALUE, snake(field.key) or "member", mode=mode)


def scalar_condition(field: Field, context: Context, mode: Code) -> Condition:
    """What must hold of a scalar in `value`, which is known to have the right type."""
    place = place_of(field, mode)
    return context.passes_guards(field.type.schema, place, has_its_type=True)
