"""The types of one message, as tables."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count

from ...common import markdown
from ...common.graphs import reachable
from ...python.checks.guards import PER_MEMBER
from ...python.types.graph import (
    Alias,
    ListOf,
    MapOf,
    Name,
    Named,
    Rank,
    Record,
    TupleOf,
    Type,
    Union,
)
from ...python.types.names import pascal, words
from ...python.types.versions import Version
from ...schema.model.schema import Kind, Schema
from ...schema.phrases import annotations, constraints, kind_names
from ..markdown.descriptions import as_blocks, as_line
from .branch_fields import branch_fields
from .examples import ExamplePrinter

MAX_PATHS = 2000

TableType = Record | Alias


@dataclass(frozen=True)
class Row:
    """Every string but the anchor and the path is Markdown."""

    anchor: str
    name: str
    type: str
    required: str
    constraints: list[str]
    description: str
    path: str = ""
    """Only the rows of `Tables.paths` have one."""


@dataclass(frozen=True)
class Table:
    name: str
    anchor: str
    description: str
    used_in: str
    openness: str
    rules: list[str]
    rows: list[Row]
    examples: list[str]


@dataclass(frozen=True)
class Use:
    """A place at which one type holds another."""

    inner: TableType
    path: str
    required: bool
    anchor: str


@dataclass(frozen=True)
class _Slot:
    """A place in a type that holds a value."""

    key: str | None
    label: str
    schema: Schema
    type: Type
    required: bool
    conditions: tuple[str, ...] = ()
    """For a field that a branch declares, when that branch applies."""

    @property
    def identity(self) -> tuple[str, ...]:
        return (self.label, *self.conditions)


class _Names(dict[Named, str]):
    def __init__(self, names: Mapping[Named, str]) -> None:
        super().__init__(names)
        self._taken = set(names.values())

    def __missing__(self, named: Named) -> str:
        """The type of a branch's field may have no class, and is still shown."""
        return self.setdefault(named, _reserve(named.name.text, "", self._taken))


def _reserve(wanted: str, separator: str, taken: set[str]) -> str:
    """Add a name to `taken`, numbered from 2 if it is there already."""
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted}{separator}{number}"
    taken.add(name)
    return name


class Tables:
    def __init__(
        self,
        root: Record,
        version: Version,
        examples: ExamplePrinter,
        is_markdown: bool,
    ) -> None:
        self.root = root
        self._examples = examples
        self.as_line = as_line if is_markdown else markdown.text
        self.as_blocks = as_blocks if is_markdown else markdown.text
        self.names = _Names(version.names)
        self._builder = version.builder
        self._known_slots: dict[TableType, list[_Slot]] = {}
        self.locale = examples.locale
        self.recursive = self.is_truncated = False
        self._anchors: dict[tuple[str, ...], str] = {}
        self._taken: set[str] = set()

    def tables(self) -> list[Table]:
        roots: list[TableType] = [self.root]
        found = reachable(roots, lambda t: [use.inner for use in self.uses_in(t)])
        owners = {self.names[owner]: owner for owner in found}
        links: dict[str, list[str]] = {}
        for name, owner in owners.items():
            for use in self.uses_in(owner):
                link = f"[{markdown.code(f'{name}.{use.path}')}](#{use.anchor})"
                links.setdefault(self.names[use.inner], []).append(link)
        return [self._table(each, links.get(name, [])) for name, each in owners.items()]

    def uses_in(self, owner: TableType) -> list[Use]:
        return [
            Use(
                inner,
                ("*" if slot.key is None else slot.key) + suffix,
                slot.required and not slot.conditions,
                self._anchor(owner, *slot.identity),
            )
            for slot in self._slots(owner)
            for suffix, inner in _table_types_in(slot.type)
        ]

    def paths(self, *, first_use_only: bool = False) -> Iterator[Row]:
        """Every dotted path, depth first, with the anchor of its defining row.

        `first_use_only` enters each type once, and so reaches every row.
        """
        pending, entered = self._steps(self.root, "", ()), set[TableType]()
        for _ in count() if first_use_only else range(MAX_PATHS):
            if not pending:
                break
            path, slot, owners = pending.pop()
            if slot.key is not None:
                anchor = self._anchor(owners[-1], *slot.identity)
                title = markdown.heading(slot.schema.notes.title)
                kind, required = self._kind(slot.type), self._required(slot)
                yield Row(anchor, markdown.code(path), kind, required, [], title, path)
            for suffix, inner in reversed(list(_table_types_in(slot.type))):
                if inner in owners:
                    self.recursive = True
                elif not (first_use_only and inner in entered):
                    entered.add(inner)
                    pending += self._steps(inner, path + suffix, owners)
        self.is_truncated |= bool(pending)

    def _steps(
        self, owner: TableType, path: str, owners: tuple[TableType, ...]
    ) -> list[tuple[str, _Slot, tuple[TableType, ...]]]:
        def below(slot: _Slot) -> str:
            if slot.key is None and (isinstance(owner, Alias) or owner.wrapped):
                return path
            return f"{path}{'.' if path else ''}{'*' if slot.key is None else slot.key}"

        return [(below(s), s, (*owners, owner)) for s in reversed(self._slots(owner))]

    def _slots(self, owner: TableType) -> list[_Slot]:
        if owner not in self._known_slots:
            self._known_slots[owner] = self._find_slots(owner)
        return self._known_slots[owner]

    def _field_slots(self, owner: Record) -> Iterator[_Slot]:
        in_branches = list(branch_fields(owner.schema, self.locale))
        for field in owner.fields:
            key, label = field.key, markdown.code(field.key)
            declared = [each for each in in_branches if each.key == key]
            if key in owner.schema.properties or not declared:
                yield _Slot(key, label, field.schema, field.type, field.required)
            for each in declared:
                type_ = field.type
                if (
                    field.schema.is_true
                    or declared[1:]
                    or key in owner.schema.properties
                ):
                    name = Name(self.names[owner], Rank.INLINE) + pascal(key)
                    number = str(declared.index(each) + 1) if declared[1:] else ""
                    type_ = self._builder.type_of_part(each.schema, name + number)
                yield _Slot(
                    key, label, each.schema, type_, each.required, each.conditions
                )

    def _find_slots(self, owner: TableType) -> list[_Slot]:
        say = self.locale.say
        whole = owner.target if isinstance(owner, Alias) else owner.wrapped
        if whole is not None:
            return [_Slot(None, say("docs.value"), owner.schema, whole, True)]
        assert isinstance(owner, Record)
        slots = list(self._field_slots(owner))
        if (extra := owner.extra) and not extra.schema.is_true:
            label = say("docs.other_fields")
            slots.append(_Slot(None, label, extra.schema, extra, required=False))
        return slots

    def _table(self, owner: TableType, uses: list[str]) -> Table:
        schema, locale = owner.schema, self.locale
        openness, rules = "", []
        if isinstance(owner, Record) and not owner.wrapped:
            limited = schema.others or any(
                isinstance(c, PER_MEMBER) for c in schema.objects
            )
            key = "closed" if schema.closure else "restricted" if limited else "open"
            openness = locale.say(f"docs.{key}")
            rules = [*constraints(schema, locale), *annotations(schema, locale)]
            rules += (
                locale.say("rule.absent", name=locale.code(name))
                for name, member in schema.properties.items()
                if not member.kinds
            )
        described = [] if owner is self.root else [schema, schema.definition or schema]
        name = self.names[owner]
        texts = dict.fromkeys(_texts(s, self.as_blocks, name) for s in described)
        examples = () if owner is self.root else schema.notes.examples
        places = locale.listed(uses, "and")
        return Table(
            name=markdown.heading(self.names[owner]),
            anchor=self._anchor(owner),
            description=_joined(texts),
            used_in=locale.say("docs.used_in", places=places) if uses else "",
            openness=openness,
            rules=[rule[0].upper() + rule[1:] for rule in rules],
            rows=[self._row(owner, slot) for slot in self._slots(owner)],
            examples=[self._examples.block(each, schema) for each in examples],
        )

    def _row(self, owner: TableType, slot: _Slot) -> Row:
        texts = [_texts(slot.schema, self.as_line)]
        if isinstance(slot.type, ListOf):
            item = _texts(slot.schema.item(0), self.as_line)
            if item and item != texts[0]:
                texts.append(f"{self.locale.say('docs.each')}: {item}")
        return Row(
            anchor=self._anchor(owner, *slot.identity),
            name=slot.label,
            type=self._kind(slot.type),
            required=self._required(slot),
            constraints=[*slot.conditions, *self._constraints(slot.schema, slot.type)],
            description="<br>".join(filter(None, texts)),
        )

    def _required(self, slot: _Slot) -> str:
        if slot.required and slot.conditions:
            return self.locale.say("docs.then_required")
        return self.locale.say("word.yes" if slot.required else "word.no")

    def _constraints(self, schema: Schema, type_: Type) -> list[str]:
        """List a value's constraints, except those that its type's own table shows."""
        locale = self.locale
        facts = annotations(schema, locale)
        in_table = type_.schema.notes.examples if isinstance(type_, TableType) else ()
        examples = (each for each in schema.notes.examples if each not in in_table)
        facts += (self._examples.line(each, schema) for each in examples)
        if isinstance(type_, TableType):
            return facts
        facts = constraints(schema, locale) + facts
        for label, part in self._parts(type_):
            own = self._constraints(part.schema, part)
            facts += (f"{label}: {fact}" if label else fact for fact in own)
        return list(dict.fromkeys(facts))

    def _parts(self, type_: Type) -> Iterator[tuple[str, Type]]:
        """List the inner types that can have constraints, each with its label."""
        say = self.locale.say
        match type_:
            case ListOf(_, item) | MapOf(_, item):
                yield say("docs.each"), item
            case TupleOf(_, prefix, rest):
                for number, item in enumerate(prefix, 1):
                    yield say("rule.item", number=number), item
                if rest:
                    yield say("rule.items"), rest
            case Union(_, variants):
                containers = ListOf | MapOf | TupleOf
                yield from (("", v) for v in variants if isinstance(v, containers))

    def _kind(self, type_: Type) -> str:
        locale = self.locale
        match type_:
            case Record() | Alias():
                name = markdown.heading(self.names[type_])
                link = f"[{name}](#{self._anchor(type_)})"
                is_object = isinstance(type_, Record) and not type_.wrapped
                return f"{locale.say('kind.object')} {link}" if is_object else link
            case ListOf(_, item):
                return locale.say("docs.array_of", item=self._kind(item))
            case MapOf(_, value):
                return locale.say("docs.map_of", item=self._kind(value))
            case TupleOf(_, prefix, rest):
                more = [f"{self._kind(rest)} …"] if rest else []
                items = ", ".join([*map(self._kind, prefix), *more])
                return locale.say("docs.tuple_of", items=items)
            case Union(_, variants):
                return locale.listed(dict.fromkeys(map(self._kind, variants)), "or")
        kinds = type_.schema.kinds
        if kinds == Kind.ANY:
            return locale.say("kind.any")
        return kind_names(kinds, locale) or locale.say("word.none")

    def _anchor(self, owner: TableType, label: str = "", *conditions: str) -> str:
        """Make an explicit ASCII anchor, since each renderer derives its own."""
        key = (self.names[owner], label, *conditions)
        if key not in self._anchors:
            kind = "field" if label else "type"
            wanted = "-".join([kind, *words(" ".join(key[:2]))]).lower()
            self._anchors[key] = _reserve(wanted, "-", self._taken)
        return self._anchors[key]


def _table_types_in(type_: Type, suffix: str = "") -> Iterator[tuple[str, TableType]]:
    """The types with tables that a value holds, each with the path to it."""
    match type_:
        case Record() | Alias():
            yield suffix, type_
        case ListOf(_, item):
            yield from _table_types_in(item, suffix + "[]")
        case MapOf(_, value):
            yield from _table_types_in(value, suffix + ".*")
        case TupleOf(_, prefix, rest):
            for index, item in enumerate(prefix):
                yield from _table_types_in(item, f"{suffix}[{index}]")
            if rest:
                yield from _table_types_in(rest, suffix + "[]")
        case Union(_, variants):
            for variant in variants:
                yield from _table_types_in(variant, suffix)


def _texts(schema: Schema, rewrite: Callable[[str], str], heading: str = "") -> str:
    title, description = schema.notes.title, schema.notes.description
    texts = [f"<b>{markdown.heading(title)}</b>"] if title not in ("", heading) else []
    if description and description != title:
        texts.append(rewrite(description))
    return _joined(texts)


def _joined(texts: Iterable[str]) -> str:
    """Join lines with line breaks. A list or a code block needs a blank line."""
    parts = list(filter(None, texts))
    has_blocks = any(re.search(r"\n|^([-+*>]|\d+[.)]) ", part) for part in parts)
    return ("\n\n" if has_blocks else "<br>").join(parts)
