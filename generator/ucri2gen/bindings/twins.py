"""Compiles the quick way of the msgspec target. See `runtime/for_msgspec.py`."""

import re
from collections.abc import Callable

from ..checks.compiler import Compiler
from ..checks.guards import keyword_guards
from ..model.schema import Kind, Numbers, Strings
from ..pysource.conditions import TRUE, Condition, any_of, compare
from ..pysource.namespace import Function
from ..pysource.statements import Block, If, Statement, lines_of, simplified
from ..typegraph.types import (
    Enumeration,
    Field,
    Formatted,
    ListOf,
    Named,
    Plain,
    Record,
    Type,
)
from .shortcuts import is_simple, is_simple_list, length_fits, place_of, presence_rules

_RAISE = ["raise Invalid"]
_SCALARS = {
    Kind.STRING: "str",
    Kind.INTEGER: "int",
    Kind.NUMBER: "int | float",
    Kind.BOOLEAN: "bool",
}


def can_name(key: str) -> bool:
    """msgspec takes no wire name that JSON has to escape, and `extra` is ours."""
    return key != "extra" and not re.search(r'["\\\x00-\x1f\ud800-\udfff]', key)


def is_set_in_struct(field: Field, value: str) -> Condition:
    return compare(value, "is not", "ABSENT")


class Twins:
    def __init__(
        self,
        compiler: Compiler,
        class_of: Callable[[Named], str],
        stem_of: Callable[[Named], str],
    ) -> None:
        self.compiler = compiler
        self.class_of = class_of
        self.stem_of = stem_of

    def has_twin(self, record: Record) -> bool:
        return is_simple(record, self.compiler.hazards) and all(
            can_name(field.key) for field in record.fields
        )

    def define(self, record: Record) -> list[str]:
        """Returns the statements that put the twin to use."""
        stem, name = self.stem_of(record), self.class_of(record)
        self.compiler.namespace.function(
            f"finish_{stem}",
            lambda: Function(
                f"finish_{stem}", "finish", lines_of(self._finish(record))
            ),
        )
        types = [
            f"{f.attribute}={t}"
            for f in record.fields
            if (t := self._wire_type(f.type))
        ]
        return [
            f"twin_{stem} = twin({', '.join([name, *types])})",
            f"{name}._codec.speed_up(twin_{stem}, finish_{stem})",
        ]

    def _wire_type(self, type_: Type) -> str:
        """Empty where only the general way can read the value."""
        schema = type_.schema
        match type_:
            case Plain() | Formatted():
                return _SCALARS.get(schema.kinds, "")
            case Enumeration() if _is_bare(type_):
                return self.class_of(type_)
            case Record() if self.has_twin(type_):
                return f"twin_{self.stem_of(type_)}"
            case ListOf(_, item) if isinstance(item, Record) or (
                isinstance(item, Plain | Enumeration) and _is_bare(item)
            ):
                inner = self._wire_type(item)
                return f"list_of({inner})" if inner and is_simple_list(schema) else ""
        return ""

    def _finish(self, record: Record) -> list[Statement]:
        holds = presence_rules(record, is_set_in_struct)
        body: list[Statement] = [If(~condition, _RAISE) for condition in holds]
        for field in record.fields:
            if self._wire_type(field.type) and (
                steps := simplified(self._field(field))
            ):
                present = TRUE if field.required else is_set_in_struct(field, "value")
                body += [f"value = obj.{field.attribute}", If(present, steps)]
        return [*body, f"obj.__class__ = {self.class_of(record)}", "return obj"]

    def _field(self, field: Field) -> list[Statement]:
        type_, place = field.type, place_of(field)
        match type_:
            case Record():
                return [f"finish_{self.stem_of(type_)}(value, mode)"]
            case Formatted(_, name):
                return [
                    f"obj.{field.attribute} = to_{name.replace('-', '_')}(value, mode)"
                ]
            case ListOf(schema, item):
                each = (
                    [f"finish_{self.stem_of(item)}(item, mode)"]
                    if isinstance(item, Record)
                    else []
                )
                return [
                    If(~length_fits(schema, "value"), _RAISE),
                    Block("for item in value", each),
                ]
        if _is_bare(type_):
            return []
        guards = keyword_guards(type_.schema, place, self.compiler)
        return [If(any_of(guard.fails for guard in guards if not guard.final), _RAISE)]


def _is_bare(type_: Type) -> bool:
    """Whether its type is all that a scalar has to keep."""
    schema = type_.schema
    listed = schema.values is not None and not isinstance(type_, Enumeration)
    return not listed and (schema.numbers, schema.strings) == (Numbers(), Strings())
