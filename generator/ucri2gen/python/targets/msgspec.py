"""msgspec structs. `runtime/for_msgspec.py` explains their quick `from_json`."""

import re
from functools import cached_property

from ...schema.model import Kind
from ..bindings.annotations import Annotator
from ..bindings.context import Context, demand
from ..bindings.fast_paths import list_condition, place_of, record_conditions
from ..checks.applicators import guards
from ..source.code import ITEM, MODE, OBJ, VALUE, Code, call, name
from ..source.conditions import FALSE, TRUE, Condition, any_of, compare
from ..source.statements import Assign, If, Statement, loop, returns, simplified
from ..types.graph import Enumeration, Field, Formatted, ListOf, Plain, Record, Type
from .base import RUNTIME_OF_DRAFTS, ClassTarget
from .datamodel import FieldAnnotations

_SCALARS = {
    Kind.STRING: Code("str"),
    Kind.INTEGER: Code("int"),
    Kind.NUMBER: Code("int | float"),
    Kind.BOOLEAN: Code("bool"),
}


class _Annotator(Annotator):
    library = dict.fromkeys(["Meta", "UNSET", "UnsetType", "field"], "msgspec")


class Msgspec(ClassTarget):
    runtime = RUNTIME_OF_DRAFTS | {
        "for_msgspec": ("ABSENT", "MsgspecCodec", "list_of", "wire_struct")
    }
    requirements, annotator = ("msgspec>=0.20",), _Annotator
    base_module, codec = "for_msgspec", "MsgspecCodec"
    roles = ("decode", "write", "wire", "finish")
    exports = dict.fromkeys(["UNSET", "Unset"], "for_msgspec")

    @cached_property
    def _annotations(self) -> FieldAnnotations:
        return FieldAnnotations(self.records, "msgspec.Struct")

    def field(
        self, record: Record, field: Field, annotator: Annotator
    ) -> tuple[Code, Code | None]:
        annotation = self._annotations.of(record, field, annotator)
        default = None if field.required else annotator.standard("UNSET")
        if field.key != field.attribute and _can_name(field.key):
            more = {"default": default} if default else {}
            default = annotator.standard("field")(name=field.key, **more)
        return annotation, default

    def is_set(self, field: Field, value: Code) -> Condition:
        return compare(value, "is not", name("ABSENT"))

    def keywords(self, record: Record) -> list[str]:
        own = "omit_defaults" if record.extra else "forbid_unknown_fields"
        return ["kw_only=True", f"{own}=True"]

    def bind(self, record: Record, context: Context) -> list[Statement]:
        statements = super().bind(record, context)
        if not self._has_wire_struct(record, context):
            return statements
        cls, struct = context.class_of(record), context.function_of("wire", record)
        types = {f.attribute: self._wire_type(f.type, context) for f in record.fields}
        made = call("wire_struct", cls, **{key: t for key, t in types.items() if t})
        finish = context.namespace.function(
            "finish", context.stem_of(record), lambda: self._finish(record, context)
        )
        speed_up = cls.dot("_codec").dot("speed_up")
        return [*statements, Assign([struct], made), speed_up(struct, finish)]

    def _has_wire_struct(self, record: Record, context: Context) -> bool:
        conditions = record_conditions(record, self.is_set, context.traits)
        return FALSE not in conditions and all(_can_name(f.key) for f in record.fields)

    def _wire_type(self, type_: Type, context: Context) -> Code | None:
        """What msgspec decodes a value as; `None` if it needs the full check."""
        match type_:
            case Plain() | Formatted():
                return _SCALARS.get(type_.schema.kinds)
            case Enumeration() if _needs_no_check(type_):
                return context.class_of(type_)
            case Record() if self._has_wire_struct(type_, context):
                return context.function_of("wire", type_)
            case ListOf(schema, item) if list_condition(schema, VALUE) != FALSE:
                if isinstance(item, Record) or _needs_no_check(item):
                    inner = self._wire_type(item, context)
                    return inner and call("list_of", inner)
        return None

    def _finish(self, record: Record, context: Context) -> list[Statement]:
        """Checks what msgspec has not, and turns the wire struct into the class."""
        body = [*map(demand, record_conditions(record, self.is_set, context.traits))]
        for field in (f for f in record.fields if self._wire_type(f.type, context)):
            if steps := simplified(_finish_field(field, context)):
                present = TRUE if field.required else self.is_set(field, VALUE)
                body += (Assign([VALUE], OBJ.dot(field.attribute)), If(present, steps))
        change_class = Assign([OBJ.dot("__class__")], context.class_of(record))
        return [*body, change_class, returns(OBJ)]


def _finish_field(field: Field, context: Context) -> list[Statement]:
    match type_ := field.type:
        case Record():
            return [context.function_of("finish", type_)(VALUE, MODE)]
        case Formatted():
            converted = call(f"to_{type_.stem}", VALUE, MODE)
            return [Assign([OBJ.dot(field.attribute)], converted)]
        case ListOf(schema, item):
            each = []
            if isinstance(item, Record):
                each.append(context.function_of("finish", item)(ITEM, MODE))
            return [demand(list_condition(schema, VALUE)), loop([ITEM], VALUE, each)]
    if _needs_no_check(type_):
        return []
    own = guards(type_.schema, place_of(field), context)
    return [demand(~any_of(guard.fails for guard in own if not guard.final))]


def _needs_no_check(type_: Type) -> bool:
    """Whether it is a scalar of which msgspec checks all, by its type."""
    is_unlisted = isinstance(type_, Plain) and type_.schema.values is None
    return (
        is_unlisted or isinstance(type_, Enumeration)
    ) and not type_.schema.constraints


def _can_name(key: str) -> bool:
    """msgspec takes no wire name that JSON has to escape, and `extra` is ours."""
    return key != "extra" and not re.search(r'["\\\x00-\x1f\ud800-\udfff]', key)


TARGET = Msgspec
