"""Compiles the `write` functions, which check an object and spell its JSON at once.

They are only a fast path. At anything unusual, valid or not, they raise `Invalid`,
and `Codec.encode` takes over.
"""

import json
from collections.abc import Callable
from dataclasses import replace

from ..checks.compiler import Compiler
from ..checks.scope import Place
from ..model.schema import Kind, Schema, Strings
from ..pysource.conditions import FALSE, TRUE, Condition, all_of, compare
from ..pysource.literals import literal
from ..pysource.namespace import Function
from ..pysource.statements import If, Statement, lines_of
from ..typegraph.types import (
    Constants,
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
_SCALARS = ~(Kind.OBJECT | Kind.ARRAY)


class Writers:
    def __init__(
        self,
        compiler: Compiler,
        class_of: Callable[[Named], str],
        stem_of: Callable[[Named], str],
        is_set: Callable[[Field, str], Condition],
    ) -> None:
        self.is_set = is_set
        self.compiler = compiler
        self.class_of = class_of
        self.stem_of = stem_of

    def define(self, record: Record) -> None:
        name = f"write_{self.stem_of(record)}"
        self.compiler.namespace.function(
            name, lambda: Function(name, "write", lines_of(self._record(record)))
        )

    def _record(self, record: Record) -> list[Statement]:
        if not is_simple(record, self.compiler.hazards) or not all(
            self._can_spell(field) for field in record.fields if field.required
        ):
            return list(_RAISE)
        holds = [
            compare("type(obj)", "is", self.class_of(record)),
            *[compare("obj.extra", "==", "{}")] * bool(record.extra),
            *presence_rules(record, self.is_set),
        ]
        if FALSE in holds:
            return list(_RAISE)
        body: list[Statement] = [If(~condition, _RAISE) for condition in holds]
        body.append('text = ""')
        for field in record.fields:
            body += self._field(field)
        return [*body, 'return f"{{{text[1:]}}}"']

    def _can_spell(self, field: Field) -> bool:
        return self._spell(field.type, _place(field))[0] != FALSE

    def _field(self, field: Field) -> list[Statement]:
        source, key = f"obj.{field.attribute}", json.dumps(
            field.key, ensure_ascii=False
        )
        place = _place(field)
        holds, text = self._spell(field.type, place)
        start = f"text += {literal(f',{key}:')} + "
        if field.required and holds == TRUE:
            return [start + self._spell(field.type, replace(place, value=source))[1]]
        present = TRUE if field.required else self.is_set(field, "value")
        return [f"value = {source}", If(present, [If(~holds, _RAISE), start + text])]

    def _spell(self, type_: Type, place: Place) -> tuple[Condition, str]:
        """What must hold first, and the expression that checks the rest and spells."""
        value, schema = place.value, type_.schema
        match type_:
            case Plain() if _is_any_string(schema):
                return TRUE, f"quote({value})"
            case Plain() | Constants() | Enumeration() if schema.kinds in _SCALARS:
                spell = "quote" if schema.kinds == Kind.STRING else "json_scalar"
                return self.compiler.accepts(schema, place), f"{spell}({value})"
            case Formatted(_, name) if not schema.rules:
                return TRUE, f"json_{name.replace('-', '_')}({value})"
            case Record():
                return TRUE, f"write_{self.stem_of(type_)}({value})"
            case ListOf(_, item) if is_simple_list(schema):
                holds, text = self._spell(item, replace(place, value="item"))
                if holds == TRUE:
                    is_list = compare(f"type({value})", "is", "list")
                    return (
                        all_of([is_list, length_fits(schema, value)]),
                        f"json_array({text.partition('(')[0]}, {value})",
                    )
        return FALSE, ""


def _place(field: Field) -> Place:
    return replace(place_of(field), mode="STRICT")


def is_set_in_dataclass(field: Field, value: str) -> Condition:
    return compare(value, "is not", "UNSET" if field.nullable else None)


def _is_any_string(schema: Schema) -> bool:
    """`quote` refuses anything but a string by itself."""
    unconstrained = (
        schema.strings == Strings() and schema.values is None and not schema.rules
    )
    return schema.types == Kind.STRING and unconstrained
