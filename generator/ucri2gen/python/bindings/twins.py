"""Compiles the quick way of the msgspec target. See `runtime/for_msgspec.py`."""

import re

from ...common.options import Target
from ...schema.model import Kind, Numbers, Strings
from ..checks.guards import keyword_guards
from ..source.conditions import TRUE, any_of
from ..source.statements import Block, If, Statement, simplified
from ..types.graph import Enumeration, Field, Formatted, ListOf, Plain, Record, Type
from .context import Context, demand
from .fast_paths import (
    is_set,
    is_simple,
    is_simple_list,
    length_fits,
    place_of,
    presence_rules,
)

_SCALARS = {
    Kind.STRING: "str",
    Kind.INTEGER: "int",
    Kind.NUMBER: "int | float",
    Kind.BOOLEAN: "bool",
}


def can_name(key: str) -> bool:
    """msgspec takes no wire name that JSON has to escape, and `extra` is ours."""
    return key != "extra" and not re.search(r'["\\\x00-\x1f\ud800-\udfff]', key)


class WireStructs(Context):
    def has_wire_struct(self, record: Record) -> bool:
        keys = (field.key for field in record.fields)
        return is_simple(record, self.compiler.traits) and all(map(can_name, keys))

    def define(self, record: Record) -> list[str]:
        """Returns the statements that put the twin to use."""
        stem, name = self.stem_of(record), self.class_of(record)
        finish = self.function("finish", stem, lambda: self._finish(record))
        types = {f.attribute: self._wire_type(f.type) for f in record.fields}
        arguments = [name, *(f"{key}={type_}" for key, type_ in types.items() if type_)]
        return [
            f"wire_{stem} = wire_struct({', '.join(arguments)})",
            f"{name}._codec.speed_up(wire_{stem}, {finish})",
        ]

    def _wire_type(self, type_: Type) -> str:
        """Empty where only the general way can read the value."""
        schema = type_.schema
        match type_:
            case Plain() | Formatted():
                return _SCALARS.get(schema.kinds, "")
            case Enumeration() if _is_bare(type_):
                return self.class_of(type_)
            case Record() if self.has_wire_struct(type_):
                return f"wire_{self.stem_of(type_)}"
            case ListOf(_, item) if is_simple_list(schema) and _fits_a_list(item):
                inner = self._wire_type(item)
                return inner and f"list_of({inner})"
        return ""

    def _finish(self, record: Record) -> list[Statement]:
        body = [demand(holds) for holds in presence_rules(record, Target.MSGSPEC)]
        for field in record.fields:
            steps = (
                simplified(self._field(field)) if self._wire_type(field.type) else []
            )
            if steps:
                present = is_set(field, "value", Target.MSGSPEC)
                body.append(f"value = obj.{field.attribute}")
                body.append(If(TRUE if field.required else present, steps))
        return [*body, f"obj.__class__ = {self.class_of(record)}", "return obj"]

    def _field(self, field: Field) -> list[Statement]:
        type_, place = field.type, place_of(field)
        match type_:
            case Record():
                return [f"finish_{self.stem_of(type_)}(value, mode)"]
            case Formatted():
                return [f"obj.{field.attribute} = to_{type_.stem}(value, mode)"]
            case ListOf(schema, Record() as item):
                each = [f"finish_{self.stem_of(item)}(item, mode)"]
                fits = demand(length_fits(schema, "value"))
                return [fits, Block("for item in value", each)]
            case ListOf(schema):
                return [demand(length_fits(schema, "value"))]
        if _is_bare(type_):
            return []
        guards = keyword_guards(type_.schema, place, self.compiler)
        return [demand(~any_of(guard.fails for guard in guards if not guard.final))]


def _fits_a_list(item: Type) -> bool:
    """Whether a list of these needs no other list to be built."""
    is_scalar = isinstance(item, Plain | Enumeration)
    return isinstance(item, Record) or (is_scalar and _is_bare(item))


def _is_bare(type_: Type) -> bool:
    """Whether its type is all that a scalar has to keep."""
    schema = type_.schema
    listed = schema.values is not None and not isinstance(type_, Enumeration)
    return not listed and (schema.numbers, schema.strings) == (Numbers(), Strings())
