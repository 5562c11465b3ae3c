"""Finds the schemas of an OpenAPI document that become messages, and names them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..common.errors import SchemaError, Warn
from ..common.graphs import reachable
from ..sources.document import Document, Position
from .api.operations import Body, body_of, is_json_type, operations
from .api.parts import Part, root_of
from .dialects import drafts, keywords
from .model.nodes import Node
from .resolver.linker import Linker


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
            yield _pascal(name).removesuffix(suffix) + suffix, body_of(part), None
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
