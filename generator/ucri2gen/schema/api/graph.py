"""Knows what each value of an OpenAPI document is, and where its references lead.

The kind of a value follows from its place. So a `$ref` in an example is data, and
one in a property called `example` is a reference.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from ...common.errors import Problem, SchemaError
from ...common.graphs import cycles
from ...runtime.issues import tokens
from ...sources.document import Document, Position
from ..dialects import drafts, keywords
from ..dialects.drafts import Dialect
from ..resolver.resources import Resources, is_built_in

# A kind that can be a component is named after its section.
_SECTIONS = {"schemas", "responses", "parameters", "examples", "requestBodies"}
_SECTIONS |= {"headers", "securitySchemes", "links", "callbacks", "pathItems"}
_REFERABLE = _SECTIONS | {"extension"}
_PARAMETER = {"schema": "schemas", "content": "*media", "examples": "*examples"}
# `*kind` is a list or a map of that kind. The key `*` stands for all but extensions.
_GRAMMAR: dict[str, dict[str, str]] = {
    "document": {"paths": "paths", "webhooks": "*pathItems"}
    | {"components": "components"},
    "components": {section: f"*{section}" for section in _SECTIONS},
    "paths": {"*": "pathItems"},
    "callbacks": {"*": "pathItems"},
    "pathItems": {"*": "operation", "parameters": "*parameters", "servers": "data"},
    "operation": {"parameters": "*parameters", "requestBody": "requestBodies"}
    | {"responses": "statuses", "callbacks": "*callbacks"},
    "statuses": {"*": "responses"},
    "responses": {"content": "*media", "headers": "*headers", "links": "*links"},
    "requestBodies": {"content": "*media"},
    "parameters": _PARAMETER,
    "headers": _PARAMETER,
    "media": {"schema": "schemas", "examples": "*examples", "encoding": "*encoding"},
    "encoding": {"headers": "*headers"},
    "links": {"operationRef": "operationRef"},
    "schemas": dict.fromkeys(keywords.HOLD_ONE, "schemas")
    | dict.fromkeys(keywords.HOLD_LIST | keywords.HOLD_MAP, "*schemas")
    | dict.fromkeys(["additionalItems", "contentSchema"], "schemas")
    | dict.fromkeys(["required", "enum", "type"], "set")
    | {"discriminator": "discriminator"},
    "discriminator": {"mapping": "*mapping"},
}
IDENTIFIERS = frozenset({"$id", "$anchor", "$schema"})
_is_elsewhere = re.compile(r"[A-Za-z][\w+.-]*:|/").match
_NOTHING = object()


@dataclass(frozen=True)
class Item:
    """A value, with its kind."""

    kind: str
    position: Position
    value: Any = field(compare=False)

    def members(self) -> dict[str, "Item"]:
        """The members of an object, or the elements of a list."""
        pairs = _entries(self.value).items()
        return {k: Item(self._kind(k, v), self.position.below(k), v) for k, v in pairs}

    def member(self, key: str) -> "Item":
        value = _entries(self.value).get(key)
        return Item(self._kind(key, value), self.position.below(key), value)

    def _kind(self, key: str, value: Any) -> str:
        if self.kind.startswith("*"):
            return self.kind[1:]
        if key == "$ref" and self.kind in _REFERABLE and isinstance(value, str):
            return "reference"
        if self.kind in ("data", "set", "extension"):
            return "data" if self.kind == "set" else self.kind
        if key.startswith("x-"):
            return "extension"
        grammar = _GRAMMAR.get(self.kind, {})
        kind = grammar.get(key) or grammar.get("*", "data")
        return "*schemas" if kind == "schemas" and isinstance(value, list) else kind


class ApiGraph:
    """An OpenAPI document, and all that it refers to in the given documents."""

    def __init__(self, document: Document, documents: Iterable[Document]) -> None:
        is_openapi = drafts.is_openapi(document.value)
        if not (dialect := drafts.of_openapi(document.value) if is_openapi else None):
            cause = "is not a document in OpenAPI 3.0 or 3.1"
            raise SchemaError(Position(document).problem(cause, "Convert it."))
        self.document, self.dialect = document, dialect
        self.documents = list(dict.fromkeys([document, *documents]))
        self.root = Item("document", Position(document), document.value)
        self.items: dict[Item, Dialect] = {}
        """Every value but plain data, with the dialect in which it is written."""
        self.targets: dict[Position, Item] = {}
        """What each reference leads to, by the position of its text."""
        self.broken: list[Problem] = []
        self.outside: list[Problem] = []
        """The references to other hosts or folders, which may well be right."""
        self._resources = Resources(self.documents, dialect)
        self._pending: list[tuple[Item, Item]] = []
        self._in_extensions: list[tuple[Item, Item]] = []
        """These come last, since only another use can say what their targets are."""
        self._known: dict[Position, Item] = {}
        self._add(self.root, self.root, dialect)
        for pending in (self._pending, self._in_extensions):
            for holder, reference in pending:  # The loop adds to it.
                self._follow(holder, reference)
        for first, *_ in cycles(self.items, lambda i: filter(None, [self.target(i)])):
            cause = f"the $ref {first.value['$ref']!r} leads back to itself"
            position = first.position.below("$ref")
            self.broken.append(position.problem(cause, "Break the loop."))
            del self.targets[position]

    def target(self, item: Item) -> Item | None:
        return self.targets.get(item.position.below("$ref"))

    def resolved(self, item: Item) -> dict[str, Item]:
        """An object's members, after those of what it refers to, which they replace."""
        members = item.members()
        while target := self.target(item):
            del members["$ref"]
            item, members = target, target.members() | members
        return members

    def implicit_tags(self, schema: Item) -> Iterator[tuple[Item, str]]:
        """The references to branches that a discriminator selects by their name."""
        members = schema.members()
        if schema.kind == "schemas" and "discriminator" in members:
            mapping = members["discriminator"].member("mapping").members().values()
            mapped = {self.targets.get(each.position) for each in mapping}
            for keyword in ("oneOf", "anyOf"):
                for branch in schema.member(keyword).members().values():
                    target = self.target(branch)
                    if target and target not in mapped and target.position.pointer:
                        yield branch.member("$ref"), tokens(target.position.pointer)[-1]

    def _add(self, item: Item, holder: Item, dialect: Dialect) -> None:
        if item.kind in ("data", "set") or item in self.items:
            return
        if item.kind == "schemas" and isinstance(item.value, dict):
            own = self._resources.at(item.position, item.value).dialect
            is_own = own != self.dialect or item.position.document is self.document
            dialect, holder = own if is_own else dialect, item
        elif item.kind in _REFERABLE:
            holder = item
        self.items[item] = dialect
        if item.kind != "extension":
            self._known.setdefault(item.position, item)
        is_reference = item.kind in ("reference", "mapping", "operationRef")
        if is_reference and isinstance(item.value, str):
            is_late = holder.kind == "extension"
            (self._in_extensions if is_late else self._pending).append((holder, item))
        for member in item.members().values():
            self._add(member, holder, dialect)

    def _follow(self, holder: Item, reference: Item) -> None:
        text, origin = reference.value, reference.position
        if origin in self.targets:
            return
        named = self.root.member("components").member("schemas")
        if reference.kind == "mapping" and text in _entries(named.value):
            self.targets[origin] = named.member(text)
            return
        kind = "operation" if reference.kind == "operationRef" else holder.kind
        position, value = self._find(holder, text)
        if is_built_in(position.document):
            return  # Every validator knows the meta-schemas.
        if isinstance(value, dict) or (kind == "schemas" and isinstance(value, bool)):
            target = self._known.get(position) or Item(kind, position, value)
            if kind not in (target.kind, "extension"):
                cause = f"the reference {text!r} points to another kind of object"
                self.broken.append(origin.problem(cause, "Correct it."))
                return
            self.targets[origin] = target
            self._add(target, target, self.items[holder])
        elif kind == "extension" or (kind == "operation" and _is_elsewhere(text)):
            return  # An extension can mean anything, and a link can lead to any API.
        elif value is _NOTHING and self._leaves_source(origin, text):
            cause = f"the reference {text!r} leads out of the source"
            remedy = "Nothing is downloaded. Copy the file into the document's folder."
            self.outside.append(origin.problem(cause, remedy))
        else:
            found = "nothing" if value is _NOTHING else "a value that is not an object"
            cause = f"the reference {text!r} points to {found}"
            self.broken.append(origin.problem(cause, "Correct it."))

    def _find(self, holder: Item, text: str) -> tuple[Position, Any]:
        origin, resources = holder.position, self._resources
        base = resources.files[origin.document]
        if holder.kind == "schemas":
            base = resources.at(origin, holder.value).resource
        address, _, fragment = text.partition("#")
        found = resources.find(origin, base, address)
        found = found or resources.by_file_name(origin, address)
        if len(found) != 1:
            return origin, _NOTHING
        top, fragment = found[0].position, unquote(fragment)
        position = Position(top.document, top.pointer + fragment)
        if fragment and not fragment.startswith("/"):
            if fragment not in found[0].anchors:
                return origin, _NOTHING
            position = found[0].anchors[fragment]
        value = position.document.value
        for token in tokens(position.pointer):
            value = _entries(value).get(token, _NOTHING)
        return position, value

    @staticmethod
    def _leaves_source(origin: Position, text: str) -> bool:
        folder = origin.document.uri.removeprefix("file:///source/").rpartition("/")[0]
        path = posixpath.normpath(posixpath.join(folder, text.partition("#")[0]))
        return bool(_is_elsewhere(text)) or path.startswith("../")


def _entries(value: Any) -> dict[str, Any]:
    if isinstance(value, list):
        return {str(index): each for index, each in enumerate(value)}
    return value if isinstance(value, dict) else {}
