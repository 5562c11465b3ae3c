"""Compiles the `write` functions, which check an object and spell its JSON at once.

They are only a fast path. At anything unusual, valid or not, they raise `Invalid`,
and `Codec.encode` takes over.
"""

import json
from dataclasses import dataclass, replace

from ...common.options import Target
from ...schema.model import Kind, Schema, Strings
from ..checks.scope import Place
from ..source.conditions import FALSE, TRUE, Condition, compare
from ..source.literals import literal
from ..source.statements import If, Statement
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
    is_set,
    is_simple,
    is_simple_list,
    length_fits,
    place_of,
    presence_rules,
)

_SCALARS = ~(Kind.OBJECT | Kind.ARRAY)


@dataclass(frozen=True)
class Writers(Context):
    target: Target

    def define(self, record: Record) -> None:
        self.function("write", self.stem_of(record), lambda: self._record(record))

    def _record(self, record: Record) -> list[Statement]:
        required = (field for field in record.fields if field.required)
        if not is_simple(record, self.compiler.traits):
            return [GIVE_UP]
        if not all(map(self._can_spell, required)):
            return [GIVE_UP]
        holds = [
            compare("type(obj)", "is", self.class_of(record)),
            compare("obj.extra", "==", "{}") if record.extra else TRUE,
            *presence_rules(record, self.target),
        ]
        if FALSE in holds:
            return [GIVE_UP]
        body: list[Statement] = [*map(demand, holds), 'text = ""']
        for field in record.fields:
            body += self._field(field)
        return [*body, 'return f"{{{text[1:]}}}"']

    def _can_spell(self, field: Field) -> bool:
        return self._spell(field.type, _place(field))[0] != FALSE

    def _field(self, field: Field) -> list[Statement]:
        source, place = f"obj.{field.attribute}", _place(field)
        key = json.dumps(field.key, ensure_ascii=False)
        start = f"text += {literal(f',{key}:')} + "
        holds, text = self._spell(field.type, place)
        if field.required and holds == TRUE:
            return [start + self._spell(field.type, replace(place, value=source))[1]]
        present = TRUE if field.required else is_set(field, "value", self.target)
        return [f"value = {source}", If(present, [demand(holds), start + text])]

    def _spell(self, type_: Type, place: Place) -> tuple[Condition, str]:
        """What must hold first, and the expression that checks the rest and spells."""
        value, schema = place.value, type_.schema
        match type_:
            case Plain() if _is_any_string(schema):
                return TRUE, f"quote({value})"
            case Plain() | Constants() | Enumeration() if schema.kinds in _SCALARS:
                spell = "quote" if schema.kinds == Kind.STRING else "json_scalar"
                return self.compiler.accepts(schema, place), f"{spell}({value})"
            case Formatted() if not schema.rules:
                return TRUE, f"json_{type_.stem}({value})"
            case Record():
                return TRUE, f"write_{self.stem_of(type_)}({value})"
            case ListOf(_, item) if is_simple_list(schema):
                holds, text = self._spell(item, replace(place, value="item"))
                if holds == TRUE:
                    is_list = compare(f"type({value})", "is", "list")
                    array = f"json_array({text.partition('(')[0]}, {value})"
                    return is_list & length_fits(schema, value), array
        return FALSE, ""


def _place(field: Field) -> Place:
    return replace(place_of(field), mode="STRICT")


def _is_any_string(schema: Schema) -> bool:
    """`quote` refuses anything but a string by itself."""
    is_free = schema.values is None and not schema.rules
    return schema.types == Kind.STRING and schema.strings == Strings() and is_free
