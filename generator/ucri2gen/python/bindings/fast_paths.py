"""Checks on built objects, for the fast paths that never see the plain data."""

from ...common.options import Target
from ...schema.model import Arrays, Schema, Span
from ..checks.applicators import presence
from ..checks.scope import Place
from ..checks.traits import Traits
from ..source.conditions import FALSE, TRUE, Condition, all_of, any_of, compare
from ..source.literals import literal
from ..types.graph import Field, Record
from ..types.names import snake


def is_simple(record: Record, traits: Traits) -> bool:
    """Whether its fields and `presence_rules` are all there is to check."""
    objects = record.schema.objects
    return not (
        record.wrapped
        or traits.needs_precheck(record.schema)
        or objects.names
        or objects.size not in (Span(0), Span(1))
        or not {field.key for field in record.fields} >= set(objects.required)
    )


def is_set(field: Field, value: str, target: Target) -> Condition:
    """Whether `obj` has the field, whose attribute has been read into `value`."""
    if target == Target.MSGSPEC:
        return compare(value, "is not", "ABSENT")
    if not field.nullable:
        return compare(value, "is not", None)
    if target == Target.PYDANTIC:
        given = compare(literal(field.attribute), "in", "obj.model_fields_set")
        return compare(value, "is not", None) | given
    return compare(value, "is not", "UNSET")


def presence_rules(record: Record, target: Target) -> list[Condition]:
    """What must hold of `obj`, if it has no extra members."""
    objects, fields = record.schema.objects, {f.key: f for f in record.fields}

    def has(key: str) -> Condition:
        field = fields.get(key)
        return is_set(field, f"obj.{field.attribute}", target) if field else FALSE

    return [
        *(presence(rule, has) for rule in record.schema.rules),
        *(~has(name) | has(needed) for name, needed in objects.dependent_required),
        any_of(map(has, fields)) if objects.size.least else TRUE,
    ]


def is_simple_list(schema: Schema) -> bool:
    """Whether its items and its length are all there is to check."""
    arrays = schema.arrays
    plain = Arrays(items=arrays.items, length=arrays.length)
    return not schema.rules and arrays == plain


def length_fits(schema: Schema, value: str) -> Condition:
    length = schema.arrays.length
    least = compare(f"len({value})", ">=", length.least) if length.least else TRUE
    most = TRUE if length.most is None else compare(f"len({value})", "<=", length.most)
    return all_of([least, most])


def place_of(field: Field) -> Place:
    """A field that has been read into `value`."""
    return Place("value", "", snake(field.key) or "member")
