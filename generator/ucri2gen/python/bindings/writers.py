"""Compiles the `write` functions, which check an object and write its JSON at once.

They are only a fast path. At anything unusual, valid or not, they raise `Invalid`,
and `Codec.encode` takes over.
"""

import json
from dataclasses import replace

from ...schema.model import Kind
from ..source.code import OBJ, VALUE, Code, call, fill, name
from ..source.conditions import FALSE, TRUE, Condition, compare
from ..source.statements import Assign, If, Statement, returns
from ..types.graph import (
    Constants,
    Enumeration,
    Field,
    Formatted,
    ListOf,
    Plain,
    Record,
    Type,
)
from .context import GIVE_UP, Context, demand
from .fast_paths import IsSet, list_condition, place_of, record_conditions

_SCALARS = ~(Kind.OBJECT | Kind.ARRAY)


def write_body(record: Record, is_set: IsSet, context: Context) -> list[Statement]:
    conditions = [
        compare(call("type", OBJ), "is", context.class_of(record)),
        compare(OBJ.dot("extra"), "==", {}) if record.extra else TRUE,
        *record_conditions(record, is_set, context.traits),
    ]
    required = (field for field in record.fields if field.required)
    if FALSE in conditions or any(_json(f, context)[0] == FALSE for f in required):
        return [GIVE_UP]
    body: list[Statement] = [*map(demand, conditions), Assign([name("text")], "")]
    for field in record.fields:
        source, key = OBJ.dot(field.attribute), json.dumps(
            field.key, ensure_ascii=False
        )
        if field.required and (writer := _checking_writer(field.type, context)):
            body.append(fill("text += {} + {}", f",{key}:", writer(source)))
            continue
        holds, text = _json(field, context)
        steps = [demand(holds), fill("text += {} + {}", f",{key}:", text)]
        present = TRUE if field.required else is_set(field, VALUE)
        body += (Assign([VALUE], source), If(present, steps))
    return [*body, returns(Code('f"{{{text[1:]}}}"'))]


def _json(field: Field, context: Context) -> tuple[Condition, Code]:
    """What must hold of `value` first, and the expression for its JSON text."""
    type_, schema = field.type, field.type.schema
    if writer := _checking_writer(type_, context):
        return TRUE, writer(VALUE)
    match type_:
        case Plain() | Constants() | Enumeration() if schema.kinds in _SCALARS:
            place = replace(place_of(field), mode=name("STRICT"))
            function = "quote" if schema.kinds == Kind.STRING else "json_scalar"
            return context.accepts(schema, place), call(function, VALUE)
        case ListOf(_, item) if writer := _checking_writer(item, context):
            is_list = compare(call("type", VALUE), "is", name("list"))
            holds = is_list & list_condition(schema, VALUE)
            return holds, call("json_array", writer, VALUE)
    return FALSE, VALUE


def _checking_writer(type_: Type, context: Context) -> Code | None:
    """The function that writes a type, if it also checks all that there is to check."""
    schema = type_.schema
    match type_:
        case Plain() if schema.types == Kind.STRING and schema.values is None:
            return None if schema.strings or schema.applicators else name("quote")
        case Formatted() if not schema.applicators:
            return name(f"json_{type_.stem}")
        case Record():
            return context.function_of("write", type_)
    return None
