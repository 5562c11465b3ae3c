"""Compiles the `decode` functions, which check a value and build its object at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...schema.model.schema import Kind, Schema
from ..checks.applicators import selectors
from ..checks.contents import has_required, read_member
from ..checks.guards import has_member, has_per_member, is_kind, is_one_of
from ..checks.scope import Place
from ..source.code import DATA, ITEM, KEY, MODE, OUT, VALUE, Code, call, fill, name
from ..source.conditions import TRUE, Condition, any_of, compare
from ..source.statements import (
    Assign,
    Block,
    If,
    Statement,
    for_items,
    for_members,
    returns,
)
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

_APPEND, _LENGTH, _COUNT = OUT.dot("append"), call("len", DATA), Code("taken += 1")

Construction = Callable[[Code], tuple[Code, Code]]
"""For a class: the empty object `out` that gets the fields, and the result."""


@dataclass(frozen=True)
class Decoders:
    context: Context
    construction: Construction

    def define(self, named: Record | Alias) -> None:
        stem = self.context.stem_of(named)
        if isinstance(named, Alias):
            self._function(named.target, stem)
            return
        cls, default = self.context.own_class(named)
        define = self.context.namespace.function
        exact = define(
            "decode",
            self.context.exact_stem_of(named),
            lambda: self._record(named, cls),
            returns=name("Any") if default else cls,
            cls=default,
        )
        if named.tags:
            define("decode", stem, lambda: self._by_tag(named, exact), returns=cls)

    def _by_tag(self, parent: Record, exact: Code) -> list[Statement]:
        """Only the parent's schema gives the verdict. The tag chooses the class."""
        context, whole = self.context, Place(DATA, self.context.stem_of(parent))
        needs_precheck = context.traits.needs_precheck
        is_valid = context.accepts(parent.schema, whole)
        body = [demand(is_kind(Kind.OBJECT, DATA) & is_valid)]
        is_needed = any(needs_precheck(tag.child.schema) for tag in parent.tags)
        if is_needed and not needs_precheck(parent.schema):
            # The parent's check has found the data to be JSON, as a precheck does.
            body.append(Assign([MODE], call("Mode", MODE.dot("formats"), {})))
        for key, values, child in parent.tags:
            member = Place(DATA.dot("get")(key), f"{context.stem_of(child)}_tag")
            has_tag = is_one_of(values, Kind.ANY, member, context)
            fits = has_tag & context.accepts(child.schema, whole)
            body.append(If(fits, self._take(child, whole, returns)))
        return [*body, returns(exact(DATA, MODE))]

    def _function(self, type_: Type, stem: str) -> Code:
        namespace = self.context.namespace
        return namespace.function("decode", stem, lambda: self._body(type_, stem))

    def _read(self, type_: Type, place: Place) -> tuple[Condition, Code]:
        """What must hold first, and the expression that checks the rest and builds."""
        value, schema, accepts = place.value, type_.schema, self.context.accepts
        match type_:
            case Plain() if schema.is_true:
                return TRUE, call("copy_json", value)
            case Plain():
                return accepts(schema, place), _plain(schema.kinds, value)
            case Constants():
                return accepts(schema, place), call("to_literal", value)
            case Enumeration():
                member = self.context.members_of(type_).at(_plain(schema.kinds, value))
                return accepts(schema, place), member
            case Formatted():
                is_text = is_kind(Kind.STRING, value)
                holds = accepts(schema, place) if schema.applicators else is_text
                return holds, call(f"to_{type_.stem}", value, MODE)
            case Record() | Alias():
                return TRUE, self.context.function_of("decode", type_)(value, MODE)
            case ListOf(_, Record() as item):
                _, build = self._read(item, Place(ITEM, place.hint))
                items = fill("[{} for item in {}]", build, value)
                return self._own(schema, place), items
        stem = self.context.namespace.stem(type_, place.stem)
        return TRUE, self._function(type_, stem)(value, MODE)

    def _take(
        self, type_: Type, place: Place, use: Callable[[Code], Statement]
    ) -> list[Statement]:
        """Check and build a value. `use` gives the statement that takes the result."""
        holds, build = self._read(type_, place)
        return [demand(holds), use(build)]

    def _own(self, schema: Schema, place: Place, complete: bool = True) -> Condition:
        """A container's guards if decoding checks its contents; else all its checks."""
        if complete and _has_plain_contents(schema):
            return self.context.passes_guards(schema, place)
        kinds = schema.kinds if schema.kinds in Kind.CONTAINER else Kind.OBJECT
        return is_kind(kinds, place.value) & self.context.accepts(schema, place)

    def _body(self, type_: Type, stem: str) -> list[Statement]:
        whole, schema = Place(DATA, stem), type_.schema
        match type_:
            case ListOf(_, item):
                each = self._take(item, Place(VALUE, f"{stem}_item"), _APPEND)
                loop = for_items(DATA, 0, each)
                return _filled(self._own(schema, whole), [], [loop], OUT)
            case MapOf(_, value):
                own = self._own(
                    schema, whole, not (schema.properties or schema.required)
                )
                return _filled(own, {}, [self._members(value, DATA, OUT, stem)], OUT)
            case TupleOf():
                own = self._own(schema, whole)
                return _filled(own, [], self._slots(type_, stem), call("tuple", OUT))
            case Union():
                return self._union(type_, whole)
        return self._take(type_, whole, returns)

    def _members(self, type_: Type, source: Code, target: Code, hint: str) -> Block:
        each = self._take(type_, Place(VALUE, f"{hint}_value"), _into(target.at(KEY)))
        return for_members(source, [demand(is_kind(Kind.STRING, KEY)), *each])

    def _slots(self, type_: TupleOf, stem: str) -> list[Statement]:
        place, count = Place(VALUE, f"{stem}_item"), len(type_.prefix)
        slots: list[Statement] = []
        for index, slot in enumerate(type_.prefix):
            take = self._take(slot, replace(place, value=DATA.at(index)), _APPEND)
            slots.append(If(compare(_LENGTH, ">", index), take))
        if type_.rest is None:
            return [demand(compare(_LENGTH, "<=", count)), *slots]
        return [*slots, for_items(DATA, count, self._take(type_.rest, place, _APPEND))]

    def _union(self, union: Union, place: Place) -> list[Statement]:
        schema, options = union.schema, [variant.schema for variant in union.variants]
        tests = selectors(options, place, self.context)
        # Variants that exclude each other and hold the whole schema need no first pass.
        is_whole = not schema.describes_objects or all(
            set(schema.heads) <= set(option.parts) for option in options
        )
        body: list[Statement] = []
        if None in tests or not is_whole or union.preferred:
            body.append(demand(self.context.accepts(schema, place)))
        inner = replace(place, hint=f"{place.hint}_variant")
        attempts = (
            self.context.modes_to_try(options, inner) if None in tests else [inner]
        )
        for wanted, variant in union.preferred if None in tests else ():
            fits = (
                self.context.accepts(wanted, each)
                & self.context.accepts(variant.schema, each)
                for each in self.context.modes_to_try([wanted, variant.schema], inner)
            )
            body.append(If(any_of(fits), self._take(variant, inner, returns)))
        for attempt in attempts:
            for variant, test in zip(union.variants, tests, strict=True):
                if test is None or attempt is inner:
                    test = test or self.context.accepts(variant.schema, attempt)
                    body.append(If(test, self._take(variant, inner, returns)))
        return [*body, GIVE_UP]

    def _record(self, record: Record, cls: Code) -> list[Statement]:
        schema, stem = record.schema, self.context.stem_of(record)
        empty, result = self.construction(cls)
        create = Assign([OUT], empty)
        if record.wrapped:
            value = self._take(
                record.wrapped, Place(DATA, f"{stem}_value"), _into(VALUE)
            )
            return [*value, create, Assign([OUT.dot("value")], VALUE), returns(result)]
        own = self._own(schema, Place(DATA, stem), _has_every_field(record))
        extra = record.extra
        fields = (
            self._open(record, extra, stem) if extra else self._closed(record, stem)
        )
        return [
            demand(own),
            demand(has_required(schema)),
            create,
            *fields,
            returns(result),
        ]

    def _open(self, record: Record, extra: Type, stem: str) -> list[Statement]:
        keys = self.context.keys_of(record)
        rest, target = call("undeclared", DATA, keys), OUT.dot("extra")
        body = [s for field in record.fields for s in self._field(record, field, stem)]
        if not record.schema.others:
            return [*body, Assign([target], call("copy_json", rest))]
        return [*body, Assign([target], {}), self._members(extra, rest, target, stem)]

    def _closed(self, record: Record, stem: str) -> list[Statement]:
        """Count the valid members. Any further one is unknown or invalid."""
        required = sum(field.required for field in record.fields)
        body: list[Statement] = []
        for field in record.fields:
            if field.required:
                body += self._field(record, field, stem)
            elif field.nullable:
                body += self._field(record, field, stem, [_COUNT])
            else:
                body += self._counted_field(field, stem)
        if required == len(record.fields):
            return [*body, demand(compare(_LENGTH, "==", required))]
        taken = name("taken")
        return [Assign([taken], required), *body, demand(compare(_LENGTH, "==", taken))]

    def _counted_field(self, field: Field, stem: str) -> list[Statement]:
        """Decode an optional field that cannot be null.

        A wrong value needs no branch: it is not counted in `taken`, so the count of
        the members that were read falls short of the object's length.
        """
        target = OUT.dot(field.attribute)
        holds, build = self._read(field.type, Place(VALUE, snake(field.key) or stem))
        convert = [] if build == VALUE else [Assign([target], build)]
        return [
            Assign([target, VALUE], DATA.dot("get")(field.key)),
            If(compare(VALUE, "is not", None) & holds, [*convert, _COUNT]),
        ]

    def _field(
        self, owner: Record, field: Field, stem: str, then: Sequence[Statement] = ()
    ) -> list[Statement]:
        place = Place(VALUE, snake(field.key) or stem)
        use = _into(OUT.dot(field.attribute))
        source = read_member(owner.schema, field.key)
        if self._read(field.type, place)[0] == TRUE:
            body = self._take(field.type, replace(place, value=source), use)
        else:
            body = [Assign([VALUE], source), *self._take(field.type, place, use)]
        present = TRUE if field.required else has_member(DATA, field.key)
        absent = use(name("UNSET") if field.nullable else Code("None"))
        return [If(present, [*body, *then], [absent])]


def decode_is_verdict(record: Record) -> bool:
    """Whether its decoder accepts all valid data without calling its `accept`."""
    if record.tags or record.is_child:  # Choosing a class by its tag calls `accept`.
        return False
    is_object = not record.wrapped and record.schema.kinds == Kind.OBJECT
    return is_object and _has_every_field(record) and _has_plain_contents(record.schema)


def _has_every_field(record: Record) -> bool:
    """Whether each member that the schema names has a field whose type checks it."""
    keys = {field.key for field in record.fields}
    named = {*record.schema.properties, *record.schema.required}
    return named <= keys and not record.has_wider_types


def _has_plain_contents(schema: Schema) -> bool:
    """Whether decoding a container's members or items checks all about them."""
    per_member = has_per_member(schema.constraints)
    by_pattern = any(not others.is_total for others in schema.others)
    return schema.types in (Kind.OBJECT, Kind.ARRAY) and not (per_member or by_pattern)


def _into(target: Code) -> Callable[[Code], Statement]:
    return lambda value: Assign([target], value)


def _filled(
    holds: Condition, empty: object, body: list[Statement], result: Code
) -> list[Statement]:
    create = fill("out: {} = {}", name("Any"), empty)
    return [demand(holds), create, *body, returns(result)]


def _plain(kinds: Kind, value: Code) -> Code:
    if kinds == Kind.INTEGER:
        return call("int", value)
    if kinds & Kind.NUMBER == Kind.INTEGER:
        value = call("to_literal", value)
    return call("copy_json", value) if kinds & Kind.CONTAINER else value
