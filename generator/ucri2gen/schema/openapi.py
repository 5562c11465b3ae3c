"""Reads an OpenAPI document: its operations, and the schemas that become messages."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..common.errors import SchemaError, Warn
from ..common.graphs import reachable
from ..sources.document import Document, Position
from .dialects import drafts, keywords
from .model.nodes import Node
from .resolver.linker import Linker

_METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")
is_json_type = re.compile(
    r"(?i)([^;]*[/+]json|\*/\*|application/\*)\s*(;.*)?"
).fullmatch

OperationKind = Literal["path", "webhook", "callback"]


@dataclass(frozen=True)
class Part:
    """A value in a document. One that is missing or of another type reads as empty."""

    position: Position
    value: Any = field(compare=False)
    linker: Linker = field(compare=False)

    def member(self, key: str) -> Part:
        value = self.value.get(key) if isinstance(self.value, dict) else None
        return Part(self.position.below(key), value, self.linker)

    def members(self) -> dict[str, Part]:
        keys = self.value if isinstance(self.value, dict) else ()
        return {key: self.member(key) for key in keys}

    def elements(self) -> list[Part]:
        values = enumerate(self.value if isinstance(self.value, list) else ())
        return [Part(self.position.below(i), each, self.linker) for i, each in values]

    def text(self, key: str) -> str:
        value = self.member(key).value
        return value if isinstance(value, str) else ""

    def resolved(self) -> Part:
        """Follow `$ref` to its end. Raises `SchemaError` if it is broken or a loop."""
        return self.chain()[-1]

    def chain(self) -> list[Part]:
        """This part, and each one that `$ref` leads through."""
        parts = [part := self]
        while isinstance(reference := part.member("$ref").value, str):
            if part in parts[:-1]:
                cause = f"the $ref {reference!r} leads back to itself"
                position = part.position.below("$ref")
                raise SchemaError(position.problem(cause, "Break the loop."))
            parts.append(part := part.target())
        return parts

    def target(self) -> Part:
        """Follow `$ref` by one step. Raises `SchemaError` if it is broken."""
        return Part(*self.linker.follow(self.position, self.text("$ref")), self.linker)


class Parameter(NamedTuple):
    name: str
    location: str
    """`path`, `query`, `header` or `cookie`."""
    required: bool
    part: Part


class Body(NamedTuple):
    """A request body or a response."""

    media_types: dict[str, Part]
    """The schema of each media type. Its value is None if there is no schema."""
    part: Part


@dataclass(frozen=True)
class Operation:
    """References are resolved on access, so a broken one fails only if it is used."""

    kind: OperationKind
    method: str
    path: str
    """The path, the name of a webhook, or the expression of a callback."""
    path_item: Part
    parent: Operation | None
    """The operation that declares this callback."""
    items: tuple[Part, ...] = ()
    """The path item as written, and then each one that it refers to."""

    @property
    def part(self) -> Part:
        return self.path_item.member(self.method)

    @property
    def position(self) -> Position:
        return self.part.position

    @property
    def parameters(self) -> list[Parameter]:
        """The path item's parameters, and the operation's own, which override them."""
        return merged_parameters(map(Part.resolved, self.written_parameters))

    @property
    def written_parameters(self) -> list[Part]:
        """The path item's parameters and the operation's, with `$ref` unresolved."""
        owners = (*reversed(self.items or [self.path_item]), self.part)
        return [each for o in owners for each in o.member("parameters").elements()]

    @property
    def request_body(self) -> Body | None:
        body = self.part.member("requestBody")
        return None if body.value is None else _body(body)

    @property
    def responses(self) -> dict[str, Body]:
        """The responses, by status code."""
        written = self.part.member("responses").members().items()
        return {code: _body(r) for code, r in written if not code.startswith("x-")}


def merged_parameters(resolved: Iterable[Part]) -> list[Parameter]:
    """A parameter overrides an earlier one with the same name and location."""
    merged = {}
    for part in resolved:
        name, location = part.text("name"), part.text("in")
        required = part.member("required").value is True
        merged[name, location] = Parameter(name, location, required, part)
    return list(merged.values())


def root_of(document: Document, linker: Linker) -> Part:
    return Part(Position(document), document.value, linker)


def operations(root: Part) -> Iterator[Operation]:
    """List the operations of the paths and webhooks, each followed by its callbacks."""
    yield from _operations(root.member("paths"), "path")
    yield from _operations(root.member("webhooks"), "webhook")


def _operations(
    paths: Part, kind: OperationKind, callers: tuple[Operation, ...] = ()
) -> Iterator[Operation]:
    parent = callers[-1] if callers else None
    for path, written in paths.members().items():
        items = tuple(written.chain())
        # A callback can lead back to the operation that declares it.
        if path.startswith("x-") or any(each.path_item in items for each in callers):
            continue
        holders = {key: item for item in reversed(items) for key in item.members()}
        for method in (method for method in _METHODS if method in holders):
            operation = Operation(kind, method, path, holders[method], parent, items)
            yield operation
            chain = (*callers, operation)
            for callback in operation.part.member("callbacks").members().values():
                yield from _operations(callback.resolved(), "callback", chain)


def _body(written: Part) -> Body:
    part = written.resolved()
    content = part.member("content").members()
    return Body({name: each.member("schema") for name, each in content.items()}, part)


class Entry(NamedTuple):
    """A schema that becomes a message."""

    name: str
    node: Node
    is_shared_body: bool = False
    """Whether it is a body whose schema has another entry, and so needs no class."""
    body: tuple[Position, Position] | None = None
    """For a body: where its operation lists it, and where its schema is."""


def entries(document: Document, linker: Linker, warn: Warn) -> list[Entry]:
    """Every component and body, and every file or definition that they refer to."""
    dialect = drafts.of_openapi(document.value)
    if dialect is None:
        keyword = "openapi" if "openapi" in document.value else "swagger"
        cause = f"{keyword} {document.value[keyword]} is not supported"
        remedy = "Convert the document to OpenAPI 3.0 or 3.1."
        raise SchemaError(Position(document).below(keyword).problem(cause, remedy))
    root = root_of(document, linker)
    components = root.member("components").member("schemas").members()
    bodies = [
        (name, schema, owner)
        for stem, body, owner in _bodies(root)
        for name, schema in _json_schemas(stem, body, warn)
    ]
    parts = [*components.values(), *(schema for _, schema, _ in bodies)]
    nodes = linker.link([part.position for part in parts], dialect)
    found = [Entry(*pair) for pair in zip(components, nodes, strict=False)]
    found = _without_aliases(found)
    seen = {entry.node for entry in found}
    known = seen | set(nodes)
    for node in reachable(nodes, Node.links):
        is_part = node.keyword in keywords.HOLD_DEFINITIONS or node.is_unlisted
        if node.name is not None and node not in known and not is_part:
            found.append(Entry(node.name, node))
    for (name, schema, owner), node in zip(
        bodies, nodes[len(components) :], strict=True
    ):
        is_shared = node in seen or only_refers(node)
        if not is_shared:
            node.name = name
        seen.add(node)
        place = (owner, schema.position) if owner else None
        found.append(Entry(name, node, is_shared, place))
    return list(_with_unique_names(found))


def only_refers(node: Node) -> bool:
    return node.target is not None and not node.constrains and not node.listed("allOf")


def _without_aliases(components: list[Entry]) -> list[Entry]:
    """Let a component that is only a `$ref` give its name to the target.

    The target must be a file, or a component whose name differs only in case.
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


def _with_unique_names(found: list[Entry]) -> Iterator[Entry]:
    """Each name becomes a file name, so names must differ by more than case."""
    taken: set[str] = set()
    for entry in found:
        wanted = name = re.sub(r"[^\w.-]+", "_", entry.name).strip(".") or "schema"
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{wanted}{number}"
        taken.add(name.casefold())
        yield entry._replace(name=name)


def _bodies(root: Part) -> Iterator[tuple[str, Body, Position | None]]:
    """Name each request body and response, the shared ones in `components` first."""
    for section, suffix in (("requestBodies", "Request"), ("responses", "Response")):
        for name, part in root.member("components").member(section).members().items():
            yield _pascal(name).removesuffix(suffix) + suffix, _body(part), None
    for operation in operations(root):
        label = f"{operation.method} {operation.path}"
        stem = _pascal(str(operation.part.member("operationId").value or label))
        if body := operation.request_body:
            yield f"{stem}Request", body, operation.position.below("requestBody")
        responses = operation.responses
        success = min((code for code in responses if code.startswith("2")), default="")
        for code, response in responses.items():
            name = f"{stem}Response{'' if code == success else _pascal(code)}"
            yield name, response, operation.position.below("responses", code)


def _json_schemas(name: str, body: Body, warn: Warn) -> Iterator[tuple[str, Part]]:
    """The first JSON media type gets the body's name, and each later one a suffix."""
    schemas = {
        k: part for k, part in body.media_types.items() if part.value is not None
    }
    as_json = [kind for kind in schemas if is_json_type(kind)]
    for kind in as_json:
        suffix = "" if kind == as_json[0] else _pascal(kind.partition("/")[2])
        yield name + suffix, schemas[kind]
    for kind in () if as_json else schemas:
        cause = f"a body of the type {kind} is skipped, since it is not JSON"
        warn(schemas[kind].position.problem(cause))


def _pascal(text: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", text))
