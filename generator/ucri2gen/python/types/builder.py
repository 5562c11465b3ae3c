"""Chooses a type for each schema of one version."""

from collections.abc import Sequence
from functools import cache

from ...common.errors import Warn
from ...common.graphs import reachable
from ...runtime.values import is_number
from ...schema.catalog import Message
from ...schema.model.choices import listed_values, tests_presence
from ...schema.model.constraints import (
    Applicator,
    Choice,
    DependentRequired,
    Format,
    IfThenElse,
    Not,
    Size,
    size_of,
)
from ...schema.model.fingerprints import dereferenced, referenced_part, referred_to
from ...schema.model.nodes import synthetic
from ...schema.model.schema import Kind, Schema
from ...schema.openapi import only_refers
from .branches import (
    always_required,
    branch_variants,
    common_keys,
    field_schema,
    is_other,
)
from .conditionals import conditional_variants, outcome
from .definitions import Inheritance, name_of, narrowest, without_aliases
from .editions import edition_of
from .graph import (
    CLASS_OF_FORMAT,
    Alias,
    Constants,
    Enumeration,
    Field,
    Formatted,
    ListOf,
    MapOf,
    Name,
    Named,
    Plain,
    Rank,
    Record,
    TupleOf,
    Type,
    Union,
    named_in,
    parts_of,
)
from .hierarchy import Hierarchy
from .names import abridged, class_name, field_names, field_suffixes, member_names
from .subclasses import Subclasses
from .variants import Variant, apart_from_fields, can_overlap, is_settled, variants_of

_LONGEST_ANNOTATION = 60
_KINDS = (Kind.OBJECT, Kind.ARRAY, Kind.STRING, Kind.NUMBER, Kind.BOOLEAN, Kind.NULL)

# An inline schema gets one type for each definition that it is seen from. So a block
# that two definitions inherit gives the same names as its bundled copies do.
_Place = tuple[Schema, Schema]


class TypeBuilder:
    def __init__(self, messages: Sequence[Message], edition: int, warn: Warn) -> None:
        self._is_api = messages[0].is_openapi
        self.edition = edition_of(edition, self._is_api)
        self.edition_2_differs = False
        self._types: dict[_Place, Type] = {}
        self._open: dict[_Place, Alias | None] = {}
        self._unions: dict[_Place, tuple[Schema, Name]] = {}
        """For an object that is a variant, its union."""
        self._unfilled: list[tuple[Record, Schema]] = []
        self.records: dict[Schema, Record] = {}
        """The class of each message that has one of its own."""
        self._wrappers: set[Schema] = set()
        has_subclasses = self._is_api and self.edition.subclasses
        self.hierarchy = Hierarchy(
            messages if has_subclasses else [], self._is_object, warn
        )
        if self._is_api:
            messages = [m for m in messages if _needs_class(m.schema)]
        self._inheritance = Inheritance([m.schema for m in messages if self._is_api])
        members = set(self.hierarchy.members)
        for message in messages:
            name = Name(class_name(message.address.short_name), Rank.MESSAGE)
            record = self._record(message.schema, name, message.schema)
            record.address = message.address if message.address.app else None
            self.records[message.schema] = record
            if not (message.schema in members or self._is_object(message.schema)):
                self._wrappers.add(message.schema)
        for schema in (s for s in self.hierarchy.members if s not in self.records):
            self.records[schema] = self._record(schema, name_of(schema), schema)
        self._subclasses = Subclasses(self.hierarchy, self.records)
        for schema in self.hierarchy.members:
            self._subclasses.add_children(self.records[schema], self._child)

    def type_of(self, schema: Schema) -> Type:
        """The complete type of a message or a definition."""
        return self._filled(self.records.get(schema) or self._definition(schema))

    def type_of_part(self, schema: Schema, name: Name) -> Type:
        """For the docs. All parts share one scope, so nothing is copied for each."""
        return self._filled(self._type(schema, name, schema.merge([])))

    def _filled(self, type_: Type) -> Type:
        for record, scope in self._unfilled:  # The list grows during the loop.
            self._fill(record, scope)
        self._subclasses.connect(record for record, _ in self._unfilled)
        self._unfilled.clear()
        return type_

    def _definition(self, schema: Schema) -> Type:
        return self._type(schema, name_of(schema), schema)

    def _child(self, schema: Schema) -> Type:
        has_class = schema in self.records and schema not in self._wrappers
        return self.records[schema] if has_class else self._definition(schema)

    def _is_object(self, schema: Schema, is_parent: bool = False) -> bool:
        """Whether a message's class has its fields, and does not just wrap a value.

        A parent needs a class for its children to extend, even if it has no fields.
        """
        kinds = schema.kinds & ~Kind.NULL if self._is_api else schema.kinds
        # A message with fields counts as an object, even without `"type": "object"`.
        untyped = schema.kinds == Kind.ANY and schema.properties
        if self._is_api and not (is_parent or self._keys(schema) or schema.closure):
            return False
        is_object = kinds == Kind.OBJECT or bool(
            untyped and not schema.describes_arrays
        )
        is_candidate = is_object and schema.values is None
        return is_candidate and not self._variants(schema, is_parent)

    def _variants(self, schema: Schema, is_parent: bool = False) -> list[Variant]:
        if not schema.applicators or is_other(schema):
            return []
        edition, descriptive = self.edition, self.edition.descriptive_names
        variants = variants_of(schema, descriptive)
        if not variants and (variants := conditional_variants(schema, descriptive)):
            self.edition_2_differs |= not edition.conditional_unions
            variants = variants if edition.conditional_unions else []
        if not variants and edition.typed_branches and not is_parent:
            variants = branch_variants(schema)
        return apart_from_fields(variants, schema) if descriptive else variants

    def _type(self, schema: Schema, name: Name, scope: Schema) -> Type:
        schema = dereferenced(schema)
        if self._is_api:
            schema = narrowest(schema) if self.edition.subclasses else schema
            schema = without_aliases(schema)
        is_wrapped = schema in self._wrappers
        # Within an API, a list or a union is held as such, and not in its wrapper.
        if (record := self.records.get(schema)) and not (is_wrapped and self._is_api):
            declared = self._subclasses.declared_as(record)
            if schema.kinds == Kind.OBJECT or is_wrapped:
                return declared
            others = schema.only(schema.kinds & ~Kind.OBJECT)
            return Union(schema, (Plain(others), declared))
        target = referenced_part(schema)
        if self.edition.shared_parts and target and referred_to(schema) is target:
            schema, name, scope = target, name_of(target), target
        elif schema.name is not None:
            name, scope = name_of(schema), schema
        if is_wrapped and self.edition.descriptive_names:
            is_bare = any(not each.suffix for each in self._variants(schema))
            name += "Value" if is_bare else ""  # The wrapper has the plain name.
        place = (schema, scope)
        if place in self._open:
            alias = self._open[place] = self._open[place] or self.alias(name, schema)
            return alias
        if place not in self._types:
            self._open[place] = None
            type_ = self._choose(schema, name, scope)
            finished = self._open.pop(place)
            if not finished and _length(type_) > _LONGEST_ANNOTATION:
                finished = self.alias(name, schema)
            if finished:
                finished.target = type_
            self._types[place] = type_ = finished or type_
            if (
                target
                and not self.edition.shared_parts
                and (isinstance(type_, Named) or any(named_in(type_)))
            ):
                self.edition_2_differs = True
        return self._types[place]

    def alias(self, name: Name, schema: Schema) -> Alias:
        return Alias(name, schema, is_string=not self.edition.real_aliases)

    def _choose(self, schema: Schema, name: Name, scope: Schema) -> Type:
        kinds = [kind for kind in _KINDS if kind & schema.kinds]
        if schema.values is not None:
            return self._fixed(schema, name)
        for values in filter(None, map(listed_values, schema.applicators)):
            as_enum = schema.merge([synthetic({"enum": values}), *schema.heads])
            return self._fixed(as_enum, name)
        if variants := self._variants(schema):
            for variant in variants if self.edition.descriptive_names else ():
                self._unions[variant.schema.only(Kind.OBJECT), scope] = schema, name
            types = [self._variant(each, schema, name, scope) for each in variants]
            tests = (each.preferred_if or self._tag(each, schema) for each in variants)
            preferred = ((s, t) for s, t in zip(tests, types, strict=True) if s)
            return Union(schema, tuple(types), tuple(preferred))
        if len(kinds) == 1:
            return self._of_kind(schema, kinds[0], name, scope)
        types = [self._of_kind(schema.only(k), k, name, scope) for k in kinds]
        if all(isinstance(type_, Plain) for type_ in types):
            return Plain(schema)
        return Union(schema, tuple(types))

    def _tag(self, variant: Variant, union: Schema) -> Schema | None:
        """A union of children needs no discriminator beside that of their parent."""
        if not (self.hierarchy.members and can_overlap(union)):
            return None
        return self.hierarchy.tag_test(without_aliases(dereferenced(variant.schema)))

    def _variant(
        self, variant: Variant, union: Schema, name: Name, scope: Schema
    ) -> Type:
        """A branch that adds nothing to its union must not be taken for the union."""
        target = referred_to(variant.schema)
        is_same = target is not None and target is referred_to(union)
        choose = self._choose if is_same else self._type
        return choose(variant.schema, name + variant.suffix, scope)

    def _fixed(self, schema: Schema, name: Name) -> Type:
        kind = schema.kinds & ~Kind.NULL
        if kind in (Kind.STRING, Kind.INTEGER) and not schema.has("const"):
            values = schema.only(kind).values or ()
            whole = [v if isinstance(v, str) else int(v) for v in values]
            members = {self._short(n): v for n, v in member_names(whole).items()}
            enum = Enumeration(name, schema.only(kind), members)
            if kind == schema.kinds:
                return enum
            return Union(schema, (enum, Plain(schema.only(Kind.NULL))))
        # mypy does not take every large number for a literal.
        small = all(abs(v) < 2**31 for v in schema.values or () if is_number(v))
        if kind and small and kind in Kind.STRING | Kind.INTEGER | Kind.BOOLEAN:
            return Constants(schema)
        return Plain(schema)

    def _short(self, name: str) -> str:
        return abridged(name) if self.edition.descriptive_names else name

    def _of_kind(self, schema: Schema, kind: Kind, name: Name, scope: Schema) -> Type:
        if kind == Kind.OBJECT:
            if self._keys(schema) or schema.closure:
                return self._record(schema, name, scope)
            if schema.others:
                return MapOf(schema, self._others(schema, name + "Value", scope))
        if kind == Kind.ARRAY and (schema.prefix or schema.items):
            return self._array(schema, name, scope)
        # Writing normalises the text, so a value with more constraints stays a string.
        match schema.strings:
            case [Format(format_)] if (
                kind == Kind.STRING and format_ in CLASS_OF_FORMAT
            ):
                if all(is_settled(each, schema) for each in schema.applicators):
                    return Formatted(schema, format_)
        return Plain(schema)

    def _array(self, schema: Schema, name: Name, scope: Schema) -> Type:
        rest = schema.item(len(schema.prefix))
        if not schema.prefix:
            return ListOf(schema, self._type(rest, name + "Item", scope))
        prefix = tuple(
            self._type(item, name + f"Item{index + 1}", scope)
            for index, item in enumerate(schema.prefix)
        )
        most = size_of(schema.arrays).most
        if not rest.kinds or (most is not None and most <= len(prefix)):
            return TupleOf(schema, prefix, None)
        return TupleOf(schema, prefix, self._type(rest, name + "Item", scope))

    def _others(self, schema: Schema, name: Name, scope: Schema) -> Type:
        """Undeclared members get a type if one schema applies to all of them."""
        total = [head for o in schema.others if o.is_total for head in o.schema.heads]
        allowing = [others for others in schema.others if not others.schema.is_false]
        if len(allowing) == 1 and any(
            others.schema.is_false and others.excepting == (allowing[0].matching,)
            for others in schema.others
        ):
            return self._type(allowing[0].schema, name, scope)
        return self._type(schema.merge(total), name, scope)

    def _record(self, schema: Schema, name: Name, scope: Schema) -> Record:
        record = Record(name, schema)
        self._unfilled.append((record, scope))
        return record

    def _fill(self, record: Record, scope: Schema) -> None:
        schema = record.schema
        if record.name.rank == Rank.MESSAGE and schema in self._wrappers:
            if self._is_api:
                record.wrapped = self._definition(schema)
            else:
                record.wrapped = self._choose(schema, self._value_name(record), scope)
            return
        origin = None
        if record.name.rank == Rank.INLINE:
            referenced = referenced_part(schema) if self.edition.shared_parts else None
            origin = referenced or schema.definition

        def home(inherited: bool) -> tuple[Name, Schema]:
            """An inherited field's type is named after its own definition."""
            if origin and inherited:
                return name_of(origin), origin
            return record.name, scope

        keys = self._keys(schema)
        typed = self.edition.typed_branches
        required = always_required(schema) if typed else schema.required
        suffixes = cache(lambda owner: field_suffixes(owner.text, keys))
        for key, attribute in field_names(keys).items():
            member = field_schema(schema, key, typed)
            owner, within = home(origin is not None and origin.member(key) is member)
            shared = self._shared_home(schema, key, member, scope)
            owner, within = shared or (owner, within)
            name = None
            if base := self._inheritance.declaring(schema, key):
                owner, within = name_of(base), base
                if not self.edition.descriptive_names:
                    name = self._inheritance.own_name(key)
            type_ = self._type(member, name or owner + suffixes(owner)[key], within)
            attribute, is_required = self._short(attribute), key in required
            record.fields.append(Field(key, attribute, member, type_, is_required))
        if not schema.closure:
            same = origin is not None and origin.others == schema.others
            owner, within = home(same)
            record.extra = self._others(schema, owner + "Extra", within)
        is_definition = origin and (self._is_api or origin not in self.records)
        if origin and is_definition and self._only_stricter(schema, origin):
            parent = self._definition(origin)
            record.base = parent if isinstance(parent, Record) else None

    def _value_name(self, wrapper: Record) -> Name:
        """Variants that all have a suffix cannot clash with their message."""
        variants = self._variants(wrapper.schema)
        is_distinct = variants and all(variant.suffix for variant in variants)
        if self.edition.descriptive_names and is_distinct:
            return wrapper.name
        return wrapper.name + "Value"

    def _shared_home(
        self, schema: Schema, key: str, member: Schema, scope: Schema
    ) -> tuple[Name, Schema] | None:
        """A variant's field is named after the definition or union that declares it."""
        home = None
        definitions = [part for part in schema.parts if part.name is not None]
        while union := self._unions.get((schema.only(Kind.OBJECT), scope)):
            for base in (schema.merge([part]) for part in reversed(definitions)):
                if base.properties.get(key) is member:
                    return name_of(base), base
            schema, name = union
            is_declared = key in schema.properties or not member.is_true
            if not (is_declared and field_schema(schema, key, True) is member):
                break
            home = name, scope
        return home

    def _keys(self, schema: Schema) -> list[str]:
        """The members that get a field: all that the object or its branches name."""

        def is_open(applicator: Applicator) -> bool:
            if self.edition.conditional_unions and isinstance(applicator, IfThenElse):
                holds = outcome(applicator, schema)
                if holds is not None and not (
                    applicator.then if holds else applicator.otherwise
                ):
                    return False
            if is_other(schema) and isinstance(applicator, Choice):
                return tests_presence(applicator)
            return not (isinstance(applicator, Not) or is_settled(applicator, schema))

        def branches(outer: Schema) -> list[Schema]:
            return [
                b for each in filter(is_open, outer.applicators) for b in each.branches
            ]

        keys = [
            key
            for holder in reachable([schema], branches)
            for key in (*holder.properties, *holder.required)
        ]
        keys += common_keys(schema) if is_other(schema) else ()
        return [key for key in dict.fromkeys(keys) if schema.member(key).kinds]

    def _only_stricter(self, schema: Schema, origin: Schema) -> bool:
        """Whether it differs from its definition only in which members it needs."""

        def members(each: Schema) -> object:
            rest = [
                c for c in each.objects if not isinstance(c, Size | DependentRequired)
            ]
            keys, typed = self._keys(each), self.edition.typed_branches
            implied = [field_schema(each, key, typed) for key in keys if typed]
            return each.properties, each.others, rest, keys, implied

        return members(schema) == members(origin)


def _length(type_: Type) -> int:
    """Roughly how many names its annotation has."""
    if isinstance(type_, Named):
        return 1
    repeats = len(type_.prefix) + 1 if isinstance(type_, TupleOf) else 1
    return 1 + repeats * sum(map(_length, parts_of(type_)))


def _needs_class(schema: Schema) -> bool:
    """In an API, a scalar needs none, and nor does a second name for a schema."""
    is_container = schema.kinds & Kind.CONTAINER
    return bool(is_container) and not only_refers(schema.heads[0])
