"""Finds the children of the schemas that have a `discriminator`, and their tags."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from ...common.errors import SchemaError, Warn
from ...runtime.issues import below, tokens, value_at
from ...schema.catalog import Message
from ...schema.dialects.drafts import is_openapi
from ...schema.dialects.keywords import DISCRIMINATOR
from ...schema.model.fingerprints import dereferenced
from ...schema.model.fragments import node_of
from ...schema.model.nodes import Node
from ...schema.model.schema import Kind, Schema
from ...schema.resolver.linker import Linker
from .branches import always_required
from .definitions import without_aliases
from .variants import open_choices

_COMPONENTS = ["components", "schemas"]


class Hierarchy:
    """The named schemas that have a `discriminator`, inherit one or are mapped by one.

    A class has one base, since classes with slots cannot have two. So a child is a
    subclass of its first parent, and an *alternative* to any other.
    """

    def __init__(
        self,
        messages: Sequence[Message],
        has_class: Callable[[Schema, bool], bool],
        warn: Warn,
    ) -> None:
        """`has_class` also gets whether a schema is a parent."""
        self._messages, self._warn = messages, warn
        self._linker: Linker | None = None
        names = ((_component_name(m.root), m.schema) for m in reversed(messages))
        self._components = {name: schema for name, schema in names if name}
        self._mappings: dict[Hashable, dict[str, Schema]] = {}
        found = dict.fromkeys(without_aliases(m.schema) for m in messages)
        pending = list(found)
        for schema in pending:  # The list grows during the loop.
            for owner in _owners(schema):
                if _key(owner) not in self._mappings:
                    self._mappings[_key(owner)] = dict(self._mapping(owner, schema))
                    distant = dict.fromkeys(self._distant_children(owner, schema))
                    pending += (*self._mappings[_key(owner)].values(), *distant)
                    found |= distant
            if _owners(schema):
                named = (p for p in schema.parts if p.name and not p.is_unlisted)
                found |= dict.fromkeys(
                    without_aliases(schema.merge([p])) for p in named
                )
        mapped = {s: None for each in self._mappings.values() for s in each.values()}
        self._lineages = {
            schema: set(map(_key, schema.parts))
            for schema in found | mapped
            if schema in mapped or _owners(schema)
        }
        heirs = Counter(key for each in self._lineages.values() for key in each)
        self.members = [s for s in self._lineages if has_class(s, _is_parent(s, heirs))]
        """Those with a class of their own. A union can be a child, but no parent."""
        self._parents = {_key(s.heads[0]): s for s in self.members if _owners(s)}
        self._bases: dict[Schema, Schema | None] = {}
        self._descendants: dict[Schema, list[Schema]] = {s: [] for s in self.members}
        for schema in self._lineages:
            for ancestor in self._ancestors(schema):
                self._descendants[ancestor].append(schema)

    def base_of(self, schema: Schema) -> Schema | None:
        """The parent whose class the schema's class extends."""
        if schema not in self._bases:
            # A child that marks a field as `readOnly` requires less than its parent.
            fitting = [
                each
                for each in self._ancestors(schema)
                if always_required(each) <= always_required(schema)
            ]
            distant = {far for each in fitting for far in self._ancestors(each)}
            self._bases[schema] = next((s for s in fitting if s not in distant), None)
        return self._bases[schema]

    def extends(self, schema: Schema, parent: Schema) -> bool:
        base = self.base_of(schema)
        return base is not None and (base is parent or self.extends(base, parent))

    def children(self, parent: Schema) -> list[Schema]:
        """All that can stand for a schema, whether as subclasses or as alternatives."""
        if parent not in self._descendants:
            return []
        own, children = parent.heads[0], list(self._descendants[parent])
        if not (own.listed("oneOf") or own.listed("anyOf")):
            children += self._mappings.get(_key(own), {}).values()
        others = (each for each in dict.fromkeys(children) if each is not parent)
        return sorted(others, key=lambda schema: schema.heads[0].label)

    def tags(self, parent: Schema) -> Iterator[tuple[str, tuple[Any, ...], Schema]]:
        """Yield a field, the values in it that choose a child, and that child."""
        children = self.children(parent)
        for owner in reversed(_owners(parent)) if children else ():
            key = owner.keywords[DISCRIMINATOR]["propertyName"]
            mapping = self._mappings[_key(owner)]
            chosen = {_tag(text, parent.member(key)): s for text, s in mapping.items()}
            named = set(mapping.values())
            for child in (each for each in children if each not in named):
                for tag in self._implied_tags(child, key):
                    chosen.setdefault(tag, child)
            for child in children:
                if values := [tag for tag, each in chosen.items() if each is child]:
                    yield key, tuple(sorted(values, key=repr)), child

    def tag_test(self, child: Schema) -> Schema | None:
        """The objects whose tag names a child, by its first parent that has one."""
        for parent in self._ancestors(child) if child in self._lineages else ():
            for key, values, each in self.tags(parent):
                if each is child:
                    return child.merge([having_tag(key, values)])
        return None

    def _ancestors(self, schema: Schema) -> list[Schema]:
        found = (self._parents.get(_key(part)) for part in schema.parts)
        return [each for each in found if each and each is not schema]

    def _implied_tags(self, child: Schema, key: str) -> list[Any]:
        """A child that no mapping names has the tag that it fixes, or else its name."""
        values, base = child.member(key).values or (), self.base_of(child)
        is_inherited = base is not None and base.member(key).values == values
        if len(values) == 1 and isinstance(values[0], str | int) and not is_inherited:
            return list(values)
        return [*filter(None, [_component_name(child.heads[0])])]

    def _mapping(self, owner: Node, within: Schema) -> Iterator[tuple[str, Schema]]:
        written = owner.keywords[DISCRIMINATOR].get("mapping")
        for tag, target in written.items() if isinstance(written, dict) else ():
            schema = self._components.get(str(target))
            if schema := schema or self._read(owner, str(target), within, tag):
                yield tag, without_aliases(schema)

    def _distant_children(self, owner: Node, within: Schema) -> Iterator[Schema]:
        """If a parent is in another OpenAPI document, its children in that one."""
        document = owner.position.document
        if document is self._messages[0].document or not is_openapi(document.value):
            return
        schemas = None
        with suppress(LookupError, TypeError, ValueError):
            schemas = value_at(document.value, "/components/schemas")
        for name, value in schemas.items() if isinstance(schemas, dict) else ():
            if isinstance(value, dict) and "allOf" in value:
                pointer = quote(below("/components/schemas", name))
                schema = self._read(owner, f"#{pointer}", within, name)
                if schema and _key(owner) in map(_key, schema.parts):
                    yield schema

    def _read(
        self, owner: Node, reference: str, within: Schema, tag: str
    ) -> Schema | None:
        try:
            return within.merge([self._link(owner, reference)])
        except SchemaError as error:
            self._linker = None  # A linker keeps its problems.
            first = error.problems[0]
            cause = f"the tag {tag!r} gets no class: {first.cause}"
            self._warn(replace(first, cause=cause))
        return None

    def _link(self, owner: Node, reference: str) -> Node:
        """Link what no `$ref` may lead to. Earlier editions never read such a file."""
        if self._linker is None:
            documents = self._messages[0].source.documents.values()
            roots = [message.root for message in self._messages]
            self._linker = Linker(documents, self._warn, roots)
        return self._linker.link_mapped(owner, reference)


def having_tag(key: str, values: Sequence[Any]) -> Node:
    tag = {"properties": {key: {"enum": list(values)}}, "required": [key]}
    return node_of({"type": "object"} | tag)


def _key(node: Node) -> Hashable:
    """Equal for a node and a copy that differs only in what is required."""
    return node.position, node.own_constraints


def _owners(schema: Schema) -> list[Node]:
    """The parts of a schema that have a usable `discriminator`."""
    written = ((part, part.keywords.get(DISCRIMINATOR)) for part in schema.parts)
    return [
        part
        for part, each in written
        if isinstance(each, dict) and isinstance(each.get("propertyName"), str)
    ]


def _is_parent(schema: Schema, heirs: Counter[Hashable]) -> bool:
    """Whether its tag chooses among other heirs, and not among named branches."""
    is_inherited = bool(_owners(schema)) and heirs[_key(schema.heads[0])] > 1
    branches = (b for choice in open_choices(schema) for b in choice.branches)
    return is_inherited and not any(dereferenced(each).name for each in branches)


def _component_name(node: Node) -> str:
    """The name by which a tag or a mapping can mean a schema. A body has none."""
    *section, name = tokens(node.position.pointer) or [""]
    if section == _COMPONENTS:
        return name
    return (
        "" if section[:1] in (["paths"], ["webhooks"], ["components"]) else node.label
    )


def _tag(text: str, field: Schema) -> str | int:
    """The keys of a mapping are text, even if the field holds integers."""
    with suppress(ValueError):
        return text if Kind.STRING in field.kinds else int(text)
    return text
