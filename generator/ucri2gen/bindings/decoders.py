"""Compiles the `decode` functions, which check a value and build its object at once."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..checks.compiler import Compiler
from ..checks.contents import must_be_tested, read_member
from ..checks.guards import has_member, is_kind
from ..checks.rules import guards, selectors
from ..checks.scope import Place
from ..model.schema import Kind, Objects, Schema
from ..pysource.conditions import TRUE, Condition, all_of, any_of, compare
from ..pysource.literals import literal
from ..pysource.namespace import Function
from ..pysource.statements import If, Statement, for_items, for_members, lines_of
from ..typegraph.names import snake
from ..typegraph.types import (
    Alias,
    Constants,
    Enumeration,
    Field,
    Formatted,
    ListOf,
    MapOf,
    Named,
    Plain,
    Record,
    TupleOf,
    Type,
    Union,
)

_RAISE = ["raise Invalid"]
_CONTAINERS = Kind.OBJECT | Kind.ARRAY


class Decoders:
    def __init__(
        self,
        compiler: Compiler,
        class_of: Callable[[Named], str],
        stem_of: Callable[[Named], str],
        drafts: bool,
    ) -> None:
        """With `drafts`, values are gathered first, and then handed to the class."""
        self.drafts = drafts
        self.compiler = compiler
        self.namespace = compiler.namespace
        self.class_of = class_of
        self.stem_of = stem_of

    def define(self, named: Record | Alias) -> None:
        stem = self.stem_of(named)
        if isinstance(named, Alias):
            self._function(stem, lambda: self._body(named.target, stem))
        else:
            self._function(
                stem, lambda: self._record(named, stem), self.class_of(named)
            )

    def _function(
        self, stem: str, body: Callable[[], list[Statement]], returns: str = "Any"
    ) -> str:
        name = f"decode_{stem}"
        return self.namespace.function(
            name, lambda: Function(name, "decode", lines_of(body()), returns)
        )

    def _read(self, type_: Type, place: Place) -> tuple[Condition, str]:
        """What must hold first, and the expression that checks the rest and builds."""
        value, schema = place.value, type_.schema
        match type_:
            case Plain() if schema.is_true:
                return TRUE, f"copy_json({value})"
            case Plain():
                return self.compiler.accepts(schema, place), _plain(schema.kinds, value)
            case Constants():
                return self.compiler.accepts(schema, place), f"to_literal({value})"
            case Enumeration():
                members = (
                    f"{{member.value: member for member in {self.class_of(type_)}}}"
                )
                table = self.namespace.constant(
                    members, f"{self.stem_of(type_)}_members"
                )
                key = _plain(schema.kinds, value)
                return self.compiler.accepts(schema, place), f"{table}[{key}]"
            case Formatted(_, name):
                holds = is_kind(Kind.STRING, value)
                if schema.rules:
                    holds = self.compiler.accepts(schema, place)
                return holds, f"to_{name.replace('-', '_')}({value}, mode)"
            case Record() | Alias():
                return TRUE, f"decode_{self.stem_of(type_)}({value}, mode)"
            case ListOf(_, Record() as item):
                _, build = self._read(item, Place("item", "", place.hint))
                return self._own(schema, place), f"[{build} for item in {value}]"
        stem = self.namespace.stem(type_, place.hint[-60:].strip("_"))
        return (
            TRUE,
            f"{self._function(stem, lambda: self._body(type_, stem))}({value}, mode)",
        )

    def _take(self, type_: Type, place: Place, use: str) -> list[Statement]:
        """Check and build a value; `use` is a statement with `{}` for the result."""
        holds, build = self._read(type_, place)
        return [If(~holds, _RAISE), use.replace("{}", build)]

    def _own(self, schema: Schema, place: Place, complete: bool = True) -> Condition:
        """A container's own guards, if decoding its contents checks all the rest."""
        objects = schema.objects
        kind = is_kind(
            schema.kinds if schema.kinds in _CONTAINERS else Kind.OBJECT, place.value
        )
        special = objects.names or objects.unevaluated or schema.arrays.unevaluated
        partial = any(not rule.is_total for rule in objects.others)
        if (
            not complete
            or special
            or partial
            or schema.types not in (Kind.OBJECT, Kind.ARRAY)
        ):
            return kind & self.compiler.accepts(schema, place)
        return ~any_of(guard.fails for guard in guards(schema, place, self.compiler))

    def _body(self, type_: Type, stem: str) -> list[Statement]:
        whole, schema = Place("data", "", stem), type_.schema
        match type_:
            case ListOf(_, item):
                each = self._take(
                    item, Place("value", "", f"{stem}_item"), "out.append({})"
                )
                fill: list[Statement] = [for_items("data", 0, each)]
                return self._container(self._own(schema, whole), "[]", fill, "out")
            case MapOf(_, value):
                own = self._own(schema, whole, complete=_declares_nothing(schema))
                return self._container(
                    own, "{}", self._members(value, "data", "out", stem), "out"
                )
            case TupleOf():
                own = self._own(schema, whole)
                return self._container(
                    own, "[]", self._slots(type_, stem), "tuple(out)"
                )
            case Union():
                return self._union(type_, whole)
        return self._take(type_, whole, "return {}")

    def _container(
        self, holds: Condition, empty: str, fill: list[Statement], result: str
    ) -> list[Statement]:
        return [If(~holds, _RAISE), f"out: Any = {empty}", *fill, f"return {result}"]

    def _members(
        self, type_: Type, source: str, target: str, hint: str
    ) -> list[Statement]:
        place = Place("value", "", f"{hint}_value")
        each = self._take(type_, place, f"{target}[key] = {{}}")
        named = If(~is_kind(Kind.STRING, "key"), _RAISE)
        return [for_members(source, [named, *each])]

    def _slots(self, type_: TupleOf, stem: str) -> list[Statement]:
        place, count = Place("value", "", f"{stem}_item"), len(type_.prefix)
        fill: list[Statement] = [
            If(
                compare("len(data)", ">", index),
                self._take(
                    slot, replace(place, value=f"data[{index}]"), "out.append({})"
                ),
            )
            for index, slot in enumerate(type_.prefix)
        ]
        if type_.rest is None:
            return [If(compare("len(data)", ">", count), _RAISE), *fill]
        each = self._take(type_.rest, place, "out.append({})")
        return [*fill, for_items("data", count, each)]

    def _union(self, union: Union, place: Place) -> list[Statement]:
        schema, options = union.schema, [variant.schema for variant in union.variants]
        tests = selectors(options, place, self.compiler)
        # Variants that exclude each other and hold the whole schema need no first pass.
        whole = schema.objects == Objects() or all(
            set(schema.heads) <= set(option.parts) for option in options
        )
        body: list[Statement] = []
        if None in tests or not whole:
            body.append(If(~self.compiler.accepts(schema, place), _RAISE))
        inner = replace(place, hint=f"{place.hint}_variant")
        for reading in (
            self.compiler.readings(options, inner) if None in tests else [inner]
        ):
            for variant, test in zip(union.variants, tests, strict=True):
                if test is None or reading is inner:
                    test = test or self.compiler.accepts(variant.schema, reading)
                    body.append(If(test, self._take(variant, inner, "return {}")))
        return [*body, *_RAISE]

    def _record(self, record: Record, stem: str) -> list[Statement]:
        schema, whole = record.schema, Place("data", "", stem)
        create, result = f"out = _new({self.class_of(record)})", "return out"
        if self.drafts:
            create, result = (
                "out = Draft()",
                f"return construct({self.class_of(record)}, out)",
            )
        if record.wrapped:
            inner = replace(whole, hint=f"{stem}_value")
            value = self._take(record.wrapped, inner, "value = {}")
            return [*value, create, "out.value = value", result]
        names = [field.key for field in record.fields]
        keys = self.compiler.key_set(names, stem)
        complete = {*schema.objects.properties, *schema.objects.required} <= set(names)
        present = all_of(has_member("data", name) for name in must_be_tested(schema))
        body: list[Statement] = [
            If(~self._own(schema, whole, complete), _RAISE),
            If(~present, _RAISE),
            create,
        ]
        rest = f"undeclared(data, {keys})"
        if record.extra is None:
            body += self._closed(record, stem)
        for field in record.fields if record.extra else ():
            body += self._field(schema, field, stem)
        if record.extra and not schema.objects.others:
            body.append(f"out.extra = copy_json({rest})")
        elif record.extra:
            body += [
                "out.extra = {}",
                *self._members(record.extra, rest, "out.extra", stem),
            ]
        return [*body, result]

    def _closed(self, record: Record, stem: str) -> list[Statement]:
        """Count the members that are taken. If one is left, it is unknown or wrong."""
        required = sum(field.required for field in record.fields)
        if required == len(record.fields):
            steps = [
                s for f in record.fields for s in self._field(record.schema, f, stem)
            ]
            return [*steps, If(compare("len(data)", "!=", required), _RAISE)]
        body: list[Statement] = [f"taken = {required}"]
        for field in record.fields:
            if field.required or field.nullable:
                body += self._field(
                    record.schema, field, stem, ["taken += 1"] * (not field.required)
                )
                continue
            target = f"out.{field.attribute}"
            holds, build = self._read(
                field.type, Place("value", "", snake(field.key) or stem)
            )
            take: list[Statement] = [f"{target} = {build}"] * (build != "value")
            body.append(f"{target} = value = data.get({literal(field.key)})")
            body.append(
                If(compare("value", "is not", None) & holds, [*take, "taken += 1"])
            )
        return [*body, If(compare("len(data)", "!=", "taken"), _RAISE)]

    def _field(
        self, owner: Schema, field: Field, stem: str, then: Sequence[str] = ()
    ) -> list[Statement]:
        target, source = f"out.{field.attribute}", read_member(owner, field.key)
        place = Place("value", "", snake(field.key) or stem)
        body = [f"value = {source}", *self._take(field.type, place, f"{target} = {{}}")]
        if self._read(field.type, place)[0] == TRUE:
            body = self._take(
                field.type, replace(place, value=source), f"{target} = {{}}"
            )
        present = TRUE if field.required else has_member("data", field.key)
        absent = [f"{target} = {'UNSET' if field.nullable else None}"]
        return [If(present, [*body, *then], absent)]


def _plain(kinds: Kind, value: str) -> str:
    if kinds == Kind.INTEGER:
        return f"int({value})"
    if kinds & Kind.NUMBER == Kind.INTEGER:
        value = f"to_literal({value})"
    return f"copy_json({value})" if kinds & _CONTAINERS else value


def _declares_nothing(schema: Schema) -> bool:
    return not schema.objects.properties and not schema.objects.required
