"""Finds the messages of an OpenAPI document: its named schemas and its bodies."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..common.errors import SchemaError, Warn
from ..common.graphs import reachable
from ..sources.document import Document, Position
from .dialects import drafts, keywords
from .model.nodes import Node
from .resolver.linker import Linker

METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")
_IS_JSON = re.compile(r"(?i)([^;]*[/+]json|\*/\*|application/\*)\s*(;.*)?").fullmatch

_Part = tuple[Position, Any]


class Entry(NamedTuple):
    name: str
    node: Node
    is_shared_body: bool = False
    """Whether it is a body whose schema has another entry, and so needs no class."""


def entries(document: Document, linker: Linker, warn: Warn) -> list[Entry]:
    """Every component and body, and every file or definition that they refer to."""
    dialect = drafts.of_openapi(document.value)
    if dialect is None:
        keyword = "openapi" if "openapi" in document.value else "swagger"
        cause = f"{keyword} {document.value[keyword]} is not supported"
        remedy = "Convert the document to OpenAPI 3.0 or 3.1."
        raise SchemaError(Position(document).below(keyword).problem(cause, remedy))
    reader, whole = _Reader(linker, warn), (Position(document), document.value)
    components = dict(_members(_member(_member(whole, "components"), "schemas")))
    bodies = list(reader.bodies(whole))
    places = [place for place, _ in components.values()] + [
        place for _, place in bodies
    ]
    nodes = linker.link(places, dialect)
    found = [Entry(*pair) for pair in zip(components, nodes, strict=False)]
    found = _without_second_names(found)
    seen = {entry.node for entry in found}
    known = seen | set(nodes)
    for node in reachable(nodes, Node.links):
        is_own_definition = node.keyword in keywords.HOLD_DEFINITIONS
        if node.name is not None and node not in known and not is_own_definition:
            found.append(Entry(node.name, node))
    for (name, _), node in zip(bodies, nodes[len(components) :], strict=True):
        is_shared = node in seen or only_refers(node)
        if not is_shared:
            node.name = name
        seen.add(node)
        found.append(Entry(name, node, is_shared))
    return list(_distinct(found))


def only_refers(node: Node) -> bool:
    return node.target is not None and not node.constrains and not node.listed("allOf")


def _without_second_names(components: list[Entry]) -> list[Entry]:
    """A component that only refers to a file, or to its lower-case name, names that.

    Bundlers keep such a component, and add the file beside it under the file's name.
    """
    own = {entry.node for entry in components}
    named: dict[Node, Entry] = {}
    for entry in components:
        target = entry.node.target
        if target and only_refers(entry.node) and target.name is not None:
            is_same_name = target.name.casefold() == entry.name.casefold()
            if target not in named and (is_same_name or target not in own):
                named[target] = entry
                target.name, entry.node.name = entry.name, None
    aliases = {entry.node: target for target, entry in named.items()}
    return [
        Entry(entry.name, aliases.get(entry.node, entry.node))
        for entry in components
        if entry.node not in named
    ]


def _distinct(found: list[Entry]) -> Iterator[Entry]:
    """Each name becomes a file's, so it must differ by more than its case."""
    taken: set[str] = set()
    for entry in found:
        wanted = name = re.sub(r"[^\w.-]+", "_", entry.name).strip(".") or "schema"
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{wanted}{number}"
        taken.add(name.casefold())
        yield entry._replace(name=name)


class _Reader:
    def __init__(self, linker: Linker, warn: Warn) -> None:
        self.linker, self.warn = linker, warn
        self._open: set[Position] = set()

    def bodies(self, whole: _Part) -> Iterator[tuple[str, Position]]:
        components = _member(whole, "components")
        for section, suffix in (
            ("requestBodies", "Request"),
            ("responses", "Response"),
        ):
            for name, body in _members(_member(components, section)):
                stem = _pascal(name)
                yield from self._content(stem.removesuffix(suffix) + suffix, body)
        for section in ("paths", "webhooks"):
            yield from self._paths(_member(whole, section))

    def _paths(self, paths: _Part) -> Iterator[tuple[str, Position]]:
        for path, written in _members(paths):
            item = self._followed(written)
            if path.startswith("x-") or item[0] in self._open:
                continue
            self._open.add(item[0])  # A callback can lead back to its own operation.
            for method in (m for m in METHODS if _member(item, m)[1]):
                yield from self._operation(f"{method} {path}", _member(item, method))
            self._open.remove(item[0])

    def _operation(
        self, label: str, operation: _Part
    ) -> Iterator[tuple[str, Position]]:
        stem = _pascal(str(_member(operation, "operationId")[1] or label))
        yield from self._content(f"{stem}Request", _member(operation, "requestBody"))
        responses = dict(_members(_member(operation, "responses")))
        success = min((code for code in responses if code.startswith("2")), default="")
        for code, response in responses.items():
            if not code.startswith("x-"):
                suffix = "" if code == success else _pascal(code)
                yield from self._content(f"{stem}Response{suffix}", response)
        for _, callback in _members(_member(operation, "callbacks")):
            yield from self._paths(self._followed(callback))

    def _content(self, name: str, body: _Part) -> Iterator[tuple[str, Position]]:
        media = _members(_member(self._followed(body), "content"))
        schemas = {
            k: _member(v, "schema")
            for k, v in media
            if _member(v, "schema")[1] is not None
        }
        as_json = [kind for kind in schemas if _IS_JSON(kind)]
        for kind in as_json:
            suffix = "" if kind == as_json[0] else _pascal(kind.partition("/")[2])
            yield name + suffix, schemas[kind][0]
        for kind in () if as_json else schemas:
            cause = f"a body of the type {kind} is passed over, since it is not JSON"
            self.warn(schemas[kind][0].problem(cause))

    def _followed(self, part: _Part) -> _Part:
        seen = set()
        while isinstance(reference := _member(part, "$ref")[1], str):
            if part[0] in seen:
                cause = f"the $ref {reference!r} leads back to itself"
                raise SchemaError(
                    part[0].below("$ref").problem(cause, "Break the loop.")
                )
            seen.add(part[0])
            part = self.linker.follow(part[0], reference)
        return part


def _member(part: _Part, key: str) -> _Part:
    position, value = part
    return position.below(key), value.get(key) if isinstance(value, dict) else None


def _members(part: _Part) -> Iterator[tuple[str, _Part]]:
    for key in part[1] if isinstance(part[1], dict) else ():
        yield key, _member(part, key)


def _pascal(text: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", text))
