"""Makes the class of a child a subclass that type checkers accept for its parent."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from ...common.graphs import reachable
from ...schema.model.schema import Kind, Schema
from .graph import (
    Alias,
    Constants,
    Enumeration,
    Field,
    Formatted,
    ListOf,
    MapOf,
    Plain,
    Record,
    Tag,
    Type,
    Union,
    parts_of,
)
from .hierarchy import Hierarchy, having_tag


class Subclasses:
    def __init__(self, hierarchy: Hierarchy, records: Mapping[Schema, Record]) -> None:
        self._hierarchy, self._records = hierarchy, records
        self._connected: set[Record] = set()
        self._declared: dict[Record, Type] = {}
        self._narrowed: dict[tuple[Record, str], list[tuple[Record, Type]]] = {}
        """For a parent's field, the types of its children that it has to include."""
        self._is_finished = False

    def declared_as(self, record: Record) -> Type:
        """The type of a place that is declared as the record, with its alternatives."""
        return self._declared.get(record, record)

    def add_children(self, parent: Record, type_of: Callable[[Schema], Type]) -> None:
        """A child that is a union stands in with the class of each variant."""

        def classes(child: Schema) -> list[Record]:
            types = reachable([type_of(child)], _variants)
            found = (each for each in types if isinstance(each, Record))
            return [each for each in found if each is not parent]

        schema, hierarchy = parent.schema, self._hierarchy
        others: list[Record] = []
        children = {child: classes(child) for child in hierarchy.children(schema)}
        for each in dict.fromkeys(chain(*children.values())):
            is_subclass = hierarchy.extends(each.schema, schema)
            (parent.subclasses if is_subclass else others).append(each)
        preferred: list[tuple[Schema, Type]] = []
        for key, values, child in hierarchy.tags(schema):
            test = schema.merge([having_tag(key, values)])
            preferred += ((test, each) for each in children[child] if each in others)
            parent.tags += (
                Tag(key, values, c) for c in children[child] if c not in others
            )
        if others:
            objects = schema.only(Kind.OBJECT)
            self._declared[parent] = Union(objects, (parent, *others), tuple(preferred))

    def connect(self, records: Iterable[Record]) -> None:
        """The first call has every class of the package. Later ones change none."""
        for record in records:
            self._connect(record)
        for (parent, key), narrower in self._narrowed.items():
            narrower.sort(key=lambda pair: pair[0].name.text)
            index, field = next(p for p in enumerate(parent.fields) if p[1].key == key)
            types = dict.fromkeys([field.type, *(type_ for _, type_ in narrower)])
            parent.fields[index] = replace(field, type=Union(field.schema, (*types,)))
        self._narrowed, self._is_finished = {}, True

    def _connect(self, record: Record) -> None:
        """Give a filled record its base, and the fields that it inherits from that."""
        parent = self._hierarchy.base_of(record.schema)
        if parent is None or record.wrapped or record in self._connected:
            return
        self._connected.add(record)
        record.base = base = self._records[parent]
        self._connect(base)
        record.is_child, record.has_wider_types = True, base.has_wider_types
        fields = {field.key: field for field in record.fields}
        taken = {field.attribute for field in (*base.fields, *record.fields)}
        inherited = [
            self._field(record, fields.pop(f.key, None), f) for f in base.fields
        ]
        for key, field in fields.items():
            if any(field.attribute == each.attribute for each in inherited):
                attribute = field.attribute
                while attribute in taken:
                    attribute += "_"
                taken.add(attribute)
                fields[key] = replace(field, attribute=attribute)
        record.fields = [*inherited, *fields.values()]
        if not (record.extra and base.extra and base.extra.schema.is_true):
            record.has_wider_types |= record.schema.others != parent.others
            record.extra = base.extra

    def _field(self, child: Record, own: Field | None, inherited: Field) -> Field:
        """A field keeps its parent's type, unless its own is a subtype of that.

        If that would hide fields or leave `Any`, the parent's becomes a union of both.
        """
        if own is None:  # The child forbids it, or has chosen another branch.
            own = replace(inherited, schema=child.schema.member(inherited.key))
            child.has_wider_types = True
            if own.schema.kinds:
                return inherited
        elif own.schema is inherited.schema:
            own = replace(own, type=inherited.type)
        elif self._is_subtype(own.type, inherited.type):
            pass
        elif self._says_more(own.type, inherited.type) and not self._is_finished:
            self._note_narrowed(child, own)
        else:
            own = replace(own, type=inherited.type)
            child.has_wider_types = True
        return replace(own, attribute=inherited.attribute)

    def _says_more(self, own: Type, inherited: Type) -> bool:
        wide = _inner_types(inherited)
        if any(isinstance(t, Plain) and t.schema.kinds & Kind.CONTAINER for t in wide):
            return bool(own.schema.kinds)
        classes = (each for each in _inner_types(own) if isinstance(each, Record))
        return not all(any(self._is_subtype(c, t) for t in wide) for c in classes)

    def _note_narrowed(self, child: Record, own: Field) -> None:
        parent = child
        while parent.base:
            parent = parent.base
            declared = (f.type for f in parent.fields if f.key == own.key)
            if not all(self._is_subtype(own.type, each) for each in declared):
                narrower = self._narrowed.setdefault((parent, own.key), [])
                narrower.append((child, own.type))

    def _is_subtype(self, own: Type, other: Type) -> bool:
        match own, other:
            case _ if own == other:
                return True
            case _, Plain(schema) if schema.kinds == Kind.ANY:
                return bool(own.schema.kinds)
            case Union(_, variants), _:
                return all(self._is_subtype(each, other) for each in variants)
            case _, Union(_, variants):
                return any(self._is_subtype(own, each) for each in variants)
            case Plain() | Constants() | Enumeration() | ListOf() | MapOf(), Plain():
                return bool(own.schema.kinds) and own.schema.kinds in other.schema.kinds
            case Constants(narrow), Constants(wide):
                return all(each in (wide.values or ()) for each in narrow.values or ())
            case (ListOf(_, a), ListOf(_, b)) | (MapOf(_, a), MapOf(_, b)):
                return a == b  # A mutable container is invariant.
            case Formatted(_, narrow_format), Formatted(_, wide_format):
                return narrow_format == wide_format
            case Record(), Record():
                is_stricter = own.base is other  # It only requires more.
                return is_stricter or self._hierarchy.extends(own.schema, other.schema)
        return False


def _inner_types(type_: Type) -> list[Type]:
    """A type and all that it is made of, without entering a class."""
    return reachable([type_], lambda t: () if isinstance(t, Record) else parts_of(t))


def _variants(type_: Type) -> Sequence[Type]:
    if isinstance(type_, Alias):
        return [type_.target]
    return type_.variants if isinstance(type_, Union) else ()
