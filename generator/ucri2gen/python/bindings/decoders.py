"""Compiles the `decode` functions, which check a value and build its object at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...schema.model import Kind, Objects, Schema
from ..checks.applicators import guards, selectors
from ..checks.contents import must_be_tested, read_member
from ..checks.guards import has_member, is_kind
from ..checks.scope import Place
from ..source.conditions import TRUE, Condition, all_of, any_of, compare
from ..source.literals import literal
from ..source.statements import Block, If, Statement, for_items, for_members
from ..types.graph import (
    Alias,
    Constants,
    Enumeration,
    Field,
    Formatted,
    ListOf,
    MapOf,
    Plain,
    Record,
    TupleOf,
    Type,
    Union,
)
from ..types.names import snake
from .context import GIVE_UP, Context, demand

_CONTAINERS = Kind.OBJECT | Kind.ARRAY
_APPEND = "out.append({})"


@dataclass(frozen=True)
class Decoders(Context):
    drafts: bool
    """Whether values are gathered first, and then handed to the class."""

    def define(self, named: Record | Alias) -> None:
        stem = self.stem_of(named)
        if isinstance(named, Alias):
            self._decoder(stem, lambda: self._body(named.target, stem))
        else:
            self._decoder(stem, lambda: self._record(named, stem), self.class_of(named))

    def _decoder(
        self, stem: str, body: Callable[[], list[Statement]], returns: str = "Any"
    ) -> str:
        return self.function("decode", stem, body, returns)

    def _read(self, type_: Type, place: Place) -> tuple[Condition, str]:
        """What must hold first, and the expression that checks the rest and builds."""
        value, schema, accepts = place.value, type_.schema, self.compiler.accepts
        match type_:
            case Plain() if schema.is_true:
                return TRUE, f"copy_json({value})"
            case Plain():
                return accepts(schema, place), _plain(schema.kinds, value)
            case Constants():
                return accepts(schema, place), f"to_literal({value})"
            case Enumeration():
                member = f"{self._members_of(type_)}[{_plain(schema.kinds, value)}]"
                return accepts(schema, place), member
            case Formatted():
                is_text = is_kind(Kind.STRING, value)
                holds = accepts(schema, place) if schema.rules else is_text
                return holds, f"to_{type_.stem}({value}, mode)"
            case Record() | Alias():
                return TRUE, f"decode_{self.stem_of(type_)}({value}, mode)"
            case ListOf(_, Record() as item):
                _, build = self._read(item, Place("item", "", place.hint))
                return self._own(schema, place), f"[{build} for item in {value}]"
        stem = self.compiler.namespace.stem(type_, place.stem)
        decoder = self._decoder(stem, lambda: self._body(type_, stem))
        return TRUE, f"{decoder}({value}, mode)"

    def _members_of(self, enum: Enumeration) -> str:
        """A table by value, which is quicker than calling the enum."""
        source = f"{{member.value: member for member in {self.class_of(enum)}}}"
        return self.compiler.namespace.constant(source, f"{self.stem_of(enum)}_members")

    def _take(self, type_: Type, place: Place, use: str) -> list[Statement]:
        """Check and build a value; `use` is a statement with `{}` for the result."""
        holds, build = self._read(type_, place)
        return [demand(holds), use.replace("{}", build)]

    def _own(self, schema: Schema, place: Place, complete: bool = True) -> Condition:
        """A container's own guards, if decoding its contents checks all the rest."""
        objects = schema.objects
        special = objects.names or objects.unevaluated or schema.arrays.unevaluated
        partial = any(not rule.is_total for rule in objects.others)
        is_typed = schema.types in (Kind.OBJECT, Kind.ARRAY)
        if complete and is_typed and not special and not partial:
            return ~any_of(g.fails for g in guards(schema, place, self.compiler))
        kinds = schema.kinds if schema.kinds in _CONTAINERS else Kind.OBJECT
        return is_kind(kinds, place.value) & self.compiler.accepts(schema, place)

    def _body(self, type_: Type, stem: str) -> list[Statement]:
        whole, schema = Place("data", "", stem), type_.schema
        match type_:
            case ListOf(_, item):
                each = self._take(item, Place("value", "", f"{stem}_item"), _APPEND)
                loop = for_items("data", 0, each)
                return _filled(self._own(schema, whole), "[]", [loop], "out")
            case MapOf(_, value):
                own = self._own(schema, whole, complete=_declares_nothing(schema))
                loop = self._members(value, "data", "out", stem)
                return _filled(own, "{}", [loop], "out")
            case TupleOf():
                own = self._own(schema, whole)
                return _filled(own, "[]", self._slots(type_, stem), "tuple(out)")
            case Union():
                return self._union(type_, whole)
        return self._take(type_, whole, "return {}")

    def _members(self, type_: Type, source: str, target: str, hint: str) -> Block:
        place = Place("value", "", f"{hint}_value")
        each = self._take(type_, place, f"{target}[key] = {{}}")
        return for_members(source, [demand(is_kind(Kind.STRING, "key")), *each])

    def _slots(self, type_: TupleOf, stem: str) -> list[Statement]:
        place, count = Place("value", "", f"{stem}_item"), len(type_.prefix)
        fill: list[Statement] = []
        for index, slot in enumerate(type_.prefix):
            take = self._take(slot, replace(place, value=f"data[{index}]"), _APPEND)
            fill.append(If(compare("len(data)", ">", index), take))
        if type_.rest is None:
            return [demand(compare("len(data)", "<=", count)), *fill]
        return [*fill, for_items("data", count, self._take(type_.rest, place, _APPEND))]

    def _union(self, union: Union, place: Place) -> list[Statement]:
        schema, options = union.schema, [variant.schema for variant in union.variants]
        tests = selectors(options, place, self.compiler)
        # Variants that exclude each other and hold the whole schema need no first pass.
        whole = schema.objects == Objects() or all(
            set(schema.heads) <= set(option.parts) for option in options
        )
        body: list[Statement] = []
        if None in tests or not whole:
            body.append(demand(self.compiler.accepts(schema, place)))
        inner = replace(place, hint=f"{place.hint}_variant")
        readings = self.compiler.readings(options, inner) if None in tests else [inner]
        for reading in readings:
            for variant, test in zip(union.variants, tests, strict=True):
                if test is None or reading is inner:
                    test = test or self.compiler.accepts(variant.schema, reading)
                    body.append(If(test, self._take(variant, inner, "return {}")))
        return [*body, GIVE_UP]

    def _record(self, record: Record, stem: str) -> list[Statement]:
        schema, whole = record.schema, Place("data", "", stem)
        name = self.class_of(record)
        create = "out = Draft()" if self.drafts else f"out = _new({name})"
        result = f"return construct({name}, out)" if self.drafts else "return out"
        if record.wrapped:
            inner = replace(whole, hint=f"{stem}_value")
            value = self._take(record.wrapped, inner, "value = {}")
            return [*value, create, "out.value = value", result]
        keys = {field.key for field in record.fields}
        complete = {*schema.objects.properties, *schema.objects.required} <= keys
        present = all_of(has_member("data", key) for key in must_be_tested(schema))
        own = self._own(schema, whole, complete)
        extra = record.extra
        fill = self._open(record, extra, stem) if extra else self._closed(record, stem)
        return [demand(own), demand(present), create, *fill, result]

    def _open(self, record: Record, extra: Type, stem: str) -> list[Statement]:
        keys = self.compiler.key_set([field.key for field in record.fields], stem)
        rest = f"undeclared(data, {keys})"
        body = [s for field in record.fields for s in self._field(record, field, stem)]
        if not record.schema.objects.others:
            return [*body, f"out.extra = copy_json({rest})"]
        return [*body, "out.extra = {}", self._members(extra, rest, "out.extra", stem)]

    def _closed(self, record: Record, stem: str) -> list[Statement]:
        """Count the members that are taken. If one is left, it is unknown or wrong."""
        required = sum(field.required for field in record.fields)
        is_counted = required < len(record.fields)
        body: list[Statement] = [f"taken = {required}"] if is_counted else []
        for field in record.fields:
            if field.required:
                body += self._field(record, field, stem)
            elif field.nullable:
                body += self._field(record, field, stem, ["taken += 1"])
            else:
                body += self._counted_field(field, stem)
        taken = "taken" if is_counted else required
        return [*body, demand(compare("len(data)", "==", taken))]

    def _counted_field(self, field: Field, stem: str) -> list[Statement]:
        """An optional field that cannot be null. A wrong value is just not counted."""
        target, place = f"out.{field.attribute}", _place(field, stem)
        holds, build = self._read(field.type, place)
        convert = [] if build == "value" else [f"{target} = {build}"]
        return [
            f"{target} = value = data.get({literal(field.key)})",
            If(compare("value", "is not", None) & holds, [*convert, "taken += 1"]),
        ]

    def _field(
        self, owner: Record, field: Field, stem: str, then: Sequence[str] = ()
    ) -> list[Statement]:
        target, place = f"out.{field.attribute}", _place(field, stem)
        source, use = read_member(owner.schema, field.key), f"{target} = {{}}"
        if self._read(field.type, place)[0] == TRUE:
            body = self._take(field.type, replace(place, value=source), use)
        else:
            body = [f"value = {source}", *self._take(field.type, place, use)]
        present = TRUE if field.required else has_member("data", field.key)
        absent = [f"{target} = {'UNSET' if field.nullable else None}"]
        return [If(present, [*body, *then], absent)]


def _place(field: Field, stem: str) -> Place:
    return Place("value", "", snake(field.key) or stem)


def _filled(
    holds: Condition, empty: str, fill: list[Statement], result: str
) -> list[Statement]:
    return [demand(holds), f"out: Any = {empty}", *fill, f"return {result}"]


def _plain(kinds: Kind, value: str) -> str:
    if kinds == Kind.INTEGER:
        return f"int({value})"
    if kinds & Kind.NUMBER == Kind.INTEGER:
        value = f"to_literal({value})"
    return f"copy_json({value})" if kinds & _CONTAINERS else value


def _declares_nothing(schema: Schema) -> bool:
    return not schema.objects.properties and not schema.objects.required
