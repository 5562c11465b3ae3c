"""Resolves references among the documents of one source. Never opens anything."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from unicodedata import normalize
from urllib.parse import unquote, urljoin

from referencing import Registry
from referencing.exceptions import Unresolvable
from referencing.jsonschema import DRAFT202012

from ..common.errors import Problem, SchemaError, Warn, suggestion
from ..common.graphs import cycles
from ..sources.document import Document, Position, stem
from . import keywords, metaschema, unsupported
from .nodes import Node


class Linker:
    """Checks each document that is used, and turns it into linked nodes."""

    def __init__(self, documents: Iterable[Document], warn: Warn) -> None:
        self._warn = warn
        self._owners: dict[str, list[Document]] = {}
        self._resources: dict[Document, dict[str, Any]] = {}
        self._roots: dict[Document, Node] = {}
        self._nodes: dict[int, Node] = {}
        self._unlinked: list[Node] = []
        self._problems: list[Problem] = []
        for document in documents:
            resources = dict(_embedded(document.value, document.uri))
            resources = {document.uri: document.value, **resources}
            self._resources[document] = {_key(u): v for u, v in resources.items()}
            for uri in self._resources[document]:
                self._owners.setdefault(uri, []).append(document)

    @property
    def used(self) -> Mapping[Document, Node]:
        """The documents that were linked, or reached from one that was."""
        return self._roots

    def link(self, documents: Iterable[Document]) -> list[Node]:
        """Raises `SchemaError` with every problem of these and what they refer to."""
        roots = [self._root(document) for document in documents]
        for node in self._unlinked:  # Grows as references reach other documents.
            node.target = self._resolve(node)
        for cycle in cycles(self._unlinked, Node.in_place):
            culprit = next(node for node in cycle if node.target in cycle)
            self._complain(
                culprit,
                "leads back to itself without entering a field or an item",
                "No value could ever be checked against it. Break the loop.",
            )
        self._unlinked.clear()
        if self._problems:
            raise SchemaError(*self._problems)
        return roots

    def _root(self, document: Document) -> Node:
        if document not in self._roots:
            root = self._checked(document.value, Position(document), document.uri)
            root.name = document.name
            self._roots[document] = root
        return self._roots[document]

    def _checked(self, value: Any, position: Position, base: str) -> Node:
        problems = list(metaschema.check(value, position))
        self._problems += problems
        return Node(True, position) if problems else self._build(value, position, base)

    def _build(self, value: Any, position: Position, base: str) -> Node:
        node = Node(value, position, _base(value, base))
        if isinstance(value, dict):
            self._nodes[id(value)] = node
            self._problems += unsupported.refusals(node)
            for warning in unsupported.warnings(node):
                self._warn(warning)
        for keys, subschema in keywords.subschemas(value):
            child = self._build(subschema, position.below(*keys), node.base)
            child.keyword = keys[0]
            if keys[0] in keywords.HOLD_DEFINITIONS:
                child.name = stem(str(keys[-1]))
            node.children[keys] = child
        if "$ref" in node.keywords:
            self._unlinked.append(node)
        return node

    def _resolve(self, node: Node) -> Node | None:
        address, _, fragment = node.keywords["$ref"].partition("#")
        found = self._find(node, address)
        if found is None:
            return None
        document, resource = found
        self._root(document)
        if isinstance(resource, dict) and id(resource) not in self._nodes:
            return None  # The document is broken, which has been reported.
        registry: Registry[Any] = Registry().with_resource(
            "urn:here", DRAFT202012.create_resource(_without_id(resource))
        )
        try:
            value = registry.resolver().lookup(f"urn:here#{fragment}").contents
        except (Unresolvable, ValueError, TypeError, AttributeError):
            self._complain(node, "points to nothing", self._hint(resource, fragment))
            return None
        if value is registry.contents("urn:here"):
            value = resource
        if id(value) in self._nodes:
            return self._nodes[id(value)]
        if not isinstance(value, dict | bool):
            cause = "points to a value that is not a schema"
            self._complain(node, cause, "Correct it.")
            return None
        # A boolean, or a schema under a keyword that is not known to hold any.
        start = self._nodes.get(id(resource), self._roots[document])
        pointer = start.position.pointer + unquote(fragment)
        target = self._checked(value, Position(document, pointer), start.base)
        target.name = stem(pointer.rpartition("/")[2]) or document.name
        return target

    def _find(self, node: Node, address: str) -> tuple[Document, Any] | None:
        """Look by `$id`, then by file name: the two can disagree."""
        here = node.position.document
        uris = [_key(_join(base, address)) for base in (node.base, here.uri)]
        for uri in uris:
            owners = self._owners.get(uri, [])
            if here in owners:
                owners = [here]
            elif len(owners) > 1:
                best = max(_shared_tail(uri, owner) for owner in owners)
                owners = [o for o in owners if _shared_tail(uri, o) == best]
            if len(owners) == 1:
                return owners[0], self._resources[owners[0]][uri]
            if owners:
                files = " and ".join(owner.shown for owner in owners)
                remedy = "Give each file its own $id."
                self._complain(node, f"could mean {files}", remedy)
                return None
        if "//json-schema.org/" in uris[0]:
            cause = "points to the meta-schema, which is not supported"
            self._complain(node, cause, 'Use {"type": ["object", "boolean"]}.')
        else:
            self._complain(
                node,
                "points to a schema that is not in the source",
                "Nothing is downloaded, or read from outside the source. Correct the "
                "reference, or give a folder that holds both schemas.",
            )
        return None

    def _hint(self, resource: Any, fragment: str) -> str:
        names = resource.get("$defs", ()) if isinstance(resource, dict) else ()
        nearest = suggestion(fragment.rpartition("/")[2], names)
        return nearest or "Add the definition, or correct the reference."

    def _complain(self, node: Node, cause: str, remedy: str) -> None:
        cause = f"the $ref {node.keywords['$ref']!r} {cause}"
        self._problems.append(node.position.below("$ref").problem(cause, remedy))


def _embedded(value: Any, base: str) -> Iterator[tuple[str, Any]]:
    """Every subschema that has an `$id`."""
    if isinstance(value, dict) and isinstance(value.get("$id"), str):
        base = _base(value, base)
        yield base, value
    for _, subschema in keywords.subschemas(value):
        yield from _embedded(subschema, base)


def _base(value: Any, outer: str) -> str:
    if isinstance(value, dict) and "$id" in value:
        return _join(outer, value["$id"].partition("#")[0])
    return outer


def _join(base: str, address: str) -> str:
    try:
        return urljoin(base, address)
    except ValueError:
        return address


def _key(uri: str) -> str:
    return normalize("NFC", unquote(uri))


def _without_id(resource: Any) -> Any:
    if not isinstance(resource, dict):
        return resource
    return {keyword: value for keyword, value in resource.items() if keyword != "$id"}


def _shared_tail(uri: str, document: Document) -> int:
    """Counts the final path segments that an `$id` and a file have in common."""
    pairs = zip(uri.split("/")[::-1], _key(document.uri).split("/")[::-1], strict=False)
    return next((n for n, (a, b) in enumerate(pairs) if a != b), len(uri))
