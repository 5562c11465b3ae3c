"""Compiles the `encode` functions, which check an object and build its plain data.

They are only fast paths. At anything unusual, valid or not, they give up, and the
codec's general encoder takes over.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ...common.graphs import reachable
from ...schema.model.schema import Kind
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

_SCALARS = ~Kind.CONTAINER
_STRICT = name("STRICT")

_Conversion = tuple[Condition, Code]
"""What must hold of `value` first, and the expression that checks the rest of it."""


@dataclass(frozen=True)
class Encoders:
    context: Context
    attributes: Attributes

    def define(self, record: Record) -> None:
        cls, default = self.context.own_class(record)
        stem, namespace = self.context.stem_of(record), self.context.namespace
        namespace.function(
            "encode",
            stem,
            lambda: [*self._subclasses(record), *self._body(record, cls)],
            cls=default,
        )

    def _subclasses(self, parent: Record) -> Iterator[Statement]:
        """Objects that can nest without end need the general encoder's depth limit."""
        for child in parent.subclasses:
            if not any(each.subclasses for each in reachable(_held(child), _held)):
                encode = self.context.function_of("encode", child)
                is_child = _has_type(OBJ, self.context.class_of(child))
                yield If(is_child, [returns(encode(OBJ))])

    def _body(self, record: Record, cls: Code) -> list[Statement]:
        attributes = self.attributes
        has_no_extra = compare(OBJ.dot("extra"), "==", {}) if record.extra else TRUE
        conditions = record_conditions(record, attributes, self.context.traits)
        if FALSE in conditions:
            return [GIVE_UP]
        body = [*map(demand, conditions), fill("out: {} = {}", name("Any"), {})]
        for field in record.fields:
            source, slot = attributes.read(field.attribute), OUT.at(field.key)
            holds, converted = self._convert(field, VALUE)
            steps = [demand(holds), Assign([slot], converted)]
            if not field.required and isinstance(field.type, Enumeration):
                # After `:=`, mypy would know the enum, and object to comparing it.
                body += (
                    Assign([VALUE], source),
                    If(attributes.is_set(field, VALUE), steps),
                )
            elif not field.required:
                read = source if holds == FALSE else fill("({} := {})", VALUE, source)
                body.append(If(attributes.is_set(field, read), steps))
            elif holds == FALSE:
                return [GIVE_UP]
            elif holds == TRUE:
                body.append(Assign([slot], self._convert(field, source)[1]))
            elif converted == VALUE:
                body += (Assign([slot, VALUE], source), demand(holds))
            else:
                body += (Assign([VALUE], source), *steps)
        is_exact = _has_type(OBJ, cls)
        if any(each != TRUE for each in conditions) and _can_be_unset(record):
            # After `is`, mypy would object to testing a field's presence twice.
            is_exact = compare(call("type", OBJ), "in", fill("({},)", cls))
        return [
            demand(is_exact & has_no_extra),
            *attributes.prepared(body),
            returns(OUT),
        ]

    def _convert(self, field: Field, value: Code) -> _Conversion:
        type_ = field.type
        if _is_text(type_):  # A subclass of `str` is left to the general encoder.
            holds = scalar_condition(field, self.context, _STRICT)
            return _has_type(value, name("str")) & holds, value
        if function := self._checking(type_):
            return TRUE, function(value)
        if isinstance(type_, ListOf) and (each := self._checking(type_.item)):
            return _is_list(type_), fill("[{} for item in value]", each(ITEM))
        if type_.schema.kinds & Kind.NUMBER:
            value = call("native_scalar", value)
        elif type_.schema.kinds & Kind.STRING:
            value = call("plain_scalar", value)
        return self._is_scalar(field), value

    def _checking(self, type_: Type) -> Code | None:
        """The function that converts a type, if that also checks it in full."""
        match type_:
            case Plain(schema) if (
                _is_text(type_) and not schema.strings and schema.values is None
            ):
                return name("plain_text")
            case Formatted() if not type_.schema.applicators:
                return name(f"plain_{type_.stem}")
            case Record():
                return self.context.function_of("encode", type_)
        return None

    def _is_scalar(self, field: Field) -> Condition:
        """Whether `value` is valid; `FALSE` unless the field's type is a scalar."""
        type_, place = field.type, place_of(field, _STRICT)
        is_plain = isinstance(type_, Plain | Constants | Enumeration)
        if is_plain and type_.schema.kinds in _SCALARS:
            return self.context.accepts(type_.schema, place)
        return FALSE


def _can_be_unset(record: Record) -> bool:
    return any(field.nullable and not field.required for field in record.fields)


def _held(record: Record) -> list[Record]:
    """The classes whose encoders a class's encoder calls."""
    types = (
        f.type.item if isinstance(f.type, ListOf) else f.type for f in record.fields
    )
    return [each for each in types if isinstance(each, Record)]


def _has_type(value: Code, cls: Code) -> Condition:
    return compare(call("type", value), "is", cls)


def _is_list(type_: ListOf) -> Condition:
    return _has_type(VALUE, name("list")) & list_condition(type_.schema, VALUE)


def _is_text(type_: Type) -> bool:
    is_string = type_.schema.types == Kind.STRING and not type_.schema.applicators
    return is_string and isinstance(type_, Plain | Constants)
