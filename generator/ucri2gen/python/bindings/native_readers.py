"""Compiles the `finish` functions. See `runtime/native/reader.py`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...runtime.native.reader import LARGEST
from ...schema.model.schema import Kind
from ..source.code import ITEM, MODE, VALUE, Code, call, fill, long_call
from ..source.conditions import FALSE, TRUE, Condition
from ..source.statements import Assign, If, Statement, loop, simplified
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
from .context import Context, demand
from .fast_paths import (
    Attributes,
    list_condition,
    record_conditions,
    scalar_condition,
)

_TEXT = Code("str")
_SCALARS = {
    Kind.STRING: _TEXT,
    Kind.INTEGER: Code("int"),
    Kind.NUMBER: Code("float"),
    Kind.BOOLEAN: Code("bool"),
}
_needs_escaping = re.compile(r'["\\\x00-\x1f\ud800-\udfff]').search


@dataclass(frozen=True)
class Finishing:
    """How a target makes an instance of the raw object `obj`."""

    slot: Callable[[str], Code]
    """Where the finished value of an attribute goes."""
    end: Sequence[Statement]
    start: Sequence[Statement] = ()
    """Makes a new instance, if the target needs one."""

    @property
    def copies(self) -> bool:
        """Whether each field is copied. Otherwise `obj` itself is changed."""
        return bool(self.start)


class NativeReaders:
    def __init__(
        self, context: Context, attributes: Attributes, known: dict[Record, bool]
    ):
        """`known` caches the answers of `has_reader` across modules."""
        self._context, self._attributes, self._known = context, attributes, known

    def has_reader(self, record: Record) -> bool:
        if record.tags:  # The library would build the parent, whatever the tag.
            return False
        if record not in self._known:
            self._known[record] = FALSE not in self._conditions(record) and all(
                is_native_key(f.key) and (not f.required or self._can_read(f.type))
                for f in record.fields
            )
        return self._known[record]

    def add_reader(
        self, record: Record, finishing: Callable[[Record, Code], Finishing]
    ) -> Code:
        """The call that gives a class its `NativeReader`."""
        context = self._context
        cls, default = context.own_class(record)
        finish = context.namespace.function(
            "finish",
            context.stem_of(record),
            lambda: self._finish(record, finishing(record, cls)),
            cls=default,
        )
        types = {f.attribute: self._write(f.type) for f in record.fields}
        method = context.class_of(record).dot("_codec").dot("add_reader")
        required = [f.attribute for f in record.fields if f.required]
        return long_call(
            method, finish, required, **{n: t for n, t in types.items() if t != _TEXT}
        )

    def _can_read(self, type_: Type) -> bool:
        """Whether a native library can read the type. If not, `decode` must."""
        match type_:
            case Plain() | Formatted() | Constants():
                return type_.schema.kinds in _SCALARS
            case Enumeration():
                return _needs_no_check(type_)
            case Record():
                return self.has_reader(type_)
            case ListOf(schema, item) if list_condition(schema, VALUE) != FALSE:
                is_simple = isinstance(item, Record) or _needs_no_check(item)
                return is_simple and self._can_read(item)
        return False

    def _write(self, type_: Type) -> Code | None:
        """A type as `Codec.add_reader` takes it."""
        if not self._can_read(type_):
            return None
        if isinstance(type_, ListOf):
            return fill("[{}]", self._write(type_.item))
        if isinstance(type_, Enumeration | Record):
            return self._context.class_of(type_)
        return _SCALARS[type_.schema.kinds]

    def _conditions(self, record: Record) -> list[Condition]:
        return record_conditions(record, self._attributes, self._context.traits)

    def _finish(self, record: Record, finishing: Finishing) -> list[Statement]:
        body = [*map(demand, self._conditions(record)), *finishing.start]
        body += (s for field in record.fields for s in self._field(field, finishing))
        return [*self._attributes.prepared(body), *finishing.end]

    def _field(self, field: Field, finishing: Finishing) -> list[Statement]:
        source = self._attributes.read(field.attribute)
        if field.required and isinstance(field.type, Formatted | Record):
            return self._steps(field, source, finishing)  # This needs no variable.
        steps = simplified(self._steps(field, VALUE, finishing))
        targets = [finishing.slot(field.attribute)] if finishing.copies else []
        if steps:
            targets.append(VALUE)
        present = TRUE if field.required else self._attributes.is_set(field, VALUE)
        return [Assign(targets, source), If(present, steps)] if targets else []

    def _steps(
        self, field: Field, value: Code, finishing: Finishing
    ) -> list[Statement]:
        """Check and convert a field."""
        context, slot = self._context, finishing.slot(field.attribute)
        match type_ := field.type:
            case _ if not self._can_read(type_) or _needs_no_check(type_):
                return []
            case Formatted():
                return [Assign([slot], call(f"to_{type_.stem}", value, MODE))]
            case Record():
                finish = context.function_of("finish", type_)(value, MODE)
                return [Assign([slot], finish) if finishing.copies else finish]
            case ListOf(schema, Record() as item):
                finish = context.function_of("finish", item)(ITEM, MODE)
                copied = Assign([slot], fill("[{} for item in {}]", finish, value))
                each = copied if finishing.copies else loop([ITEM], value, [finish])
                return [demand(list_condition(schema, value)), each]
            case ListOf(schema):
                return [demand(list_condition(schema, value))]
        return [demand(scalar_condition(field, context, MODE))]


def _needs_no_check(type_: Type) -> bool:
    """Whether it is a scalar that the native library's type check covers in full."""
    if isinstance(type_, Enumeration):
        values = type_.members.values()
        return not type_.schema.constraints and all(map(_is_native_value, values))
    schema = type_.schema
    return isinstance(type_, Plain) and schema.values is None and not schema.constraints


def _is_native_value(value: str | int) -> bool:
    """Whether the native libraries can have this value in an enum."""
    return (
        not _needs_escaping(value) if isinstance(value, str) else abs(value) < LARGEST
    )


def is_native_key(key: str) -> bool:
    """msgspec refuses a wire name that JSON has to escape, and `extra` is reserved."""
    return key != "extra" and not _needs_escaping(key)
