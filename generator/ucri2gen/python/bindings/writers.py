"""Compiles the functions that check an object and convert it at once.

`encode` gives plain data, which a native library can write. `write` gives JSON text,
which is quicker if there is no such library. Both are only fast paths. At anything
unusual, valid or not, they give up, and the codec's general encoder takes over.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass

from ...schema.model import Kind
from ..source.code import ITEM, OBJ, OUT, VALUE, Code, call, fill, name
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
from .fast_paths import (
    Attributes,
    list_condition,
    place_of,
    record_conditions,
    scalar_condition,
)

_SCALARS = ~(Kind.OBJECT | Kind.ARRAY)
_STRICT = name("STRICT")

_Conversion = tuple[Condition, Code]
"""What must hold of `value` first, and the expression that checks the rest of it."""


@dataclass(frozen=True)
class Writers:
    context: Context
    attributes: Attributes

    def encode(self, record: Record) -> list[Statement]:
        def put(key: str, data: Code) -> Statement:
            return Assign([OUT.at(key)], data)

        start = fill("out: {} = {}", name("Any"), {})
        return self._body(record, start, self._data, put, OUT)

    def write(self, record: Record) -> list[Statement]:
        def put(key: str, text: Code) -> Statement:
            return fill(
                "text += {} + {}", f",{json.dumps(key, ensure_ascii=False)}:", text
            )

        start = Assign([name("text")], "")
        return self._body(record, start, self._text, put, Code('f"{{{text[1:]}}}"'))

    def _body(
        self,
        record: Record,
        start: Statement,
        convert: Callable[[Field, Code], _Conversion],
        put: Callable[[str, Code], Statement],
        result: Code,
    ) -> list[Statement]:
        attributes, cls = self.attributes, self.context.class_of(record)
        conditions = [
            compare(OBJ.dot("extra"), "==", {}) if record.extra else TRUE,
            *record_conditions(record, attributes, self.context.traits),
        ]
        if FALSE in conditions:
            return [GIVE_UP]
        body = [*map(demand, conditions), start]
        for field in record.fields:
            source = attributes.read(field.attribute)
            holds, converted = convert(field, VALUE)
            if field.required and holds == FALSE:
                return [GIVE_UP]
            if field.required and holds == TRUE:
                body.append(put(field.key, convert(field, source)[1]))
                continue
            present = TRUE if field.required else attributes.is_set(field, VALUE)
            steps = [demand(holds), put(field.key, converted)]
            body += (Assign([VALUE], source), If(present, steps))
        return [
            demand(_has_type(OBJ, cls)),
            *attributes.prepared(body),
            returns(result),
        ]

    def _data(self, field: Field, value: Code) -> _Conversion:
        type_ = field.type
        if _is_text(type_):  # A subclass of `str` is left to the general encoder.
            holds = scalar_condition(field, self.context, _STRICT)
            return _has_type(value, name("str")) & holds, value
        if function := self._checking("encode", type_):
            return TRUE, function(value)
        if isinstance(type_, ListOf) and (each := self._checking("encode", type_.item)):
            return _is_list(type_), fill("[{} for item in value]", each(ITEM))
        if type_.schema.kinds & Kind.NUMBER:
            value = call("native_scalar", value)
        elif type_.schema.kinds & Kind.STRING:
            value = call("plain_scalar", value)
        return self._is_scalar(field), value

    def _text(self, field: Field, value: Code) -> _Conversion:
        type_, quote = field.type, name("quote")
        if function := self._checking("write", type_):
            text = function(value)
            return TRUE, quote(text) if isinstance(type_, Formatted) else text
        if isinstance(type_, ListOf) and (each := self._checking("write", type_.item)):
            if isinstance(type_.item, Formatted):
                each, value = quote, call("map", each, value)
            return _is_list(type_), call("json_array", each, value)
        function = quote if type_.schema.kinds == Kind.STRING else name("json_scalar")
        return self._is_scalar(field), function(value)

    def _checking(self, role: str, type_: Type) -> Code | None:
        """The function that converts a type, if that also checks it in full."""
        match type_:
            case Plain(schema) if (
                _is_text(type_) and not schema.strings and schema.values is None
            ):
                return name("quote" if role == "write" else "plain_text")
            case Formatted() if not type_.schema.applicators:
                return name(f"plain_{type_.stem}")
            case Record():
                return self.context.function_of(role, type_)
        return None

    def _is_scalar(self, field: Field) -> Condition:
        """Whether `value` is valid; `FALSE` unless the field's type is a scalar."""
        type_, place = field.type, place_of(field, _STRICT)
        is_plain = isinstance(type_, Plain | Constants | Enumeration)
        if is_plain and type_.schema.kinds in _SCALARS:
            return self.context.accepts(type_.schema, place)
        return FALSE


def _has_type(value: Code, cls: Code) -> Condition:
    return compare(call("type", value), "is", cls)


def _is_list(type_: ListOf) -> Condition:
    return _has_type(VALUE, name("list")) & list_condition(type_.schema, VALUE)


def _is_text(type_: Type) -> bool:
    is_string = type_.schema.types == Kind.STRING and not type_.schema.applicators
    return is_string and isinstance(type_, Plain | Constants)
