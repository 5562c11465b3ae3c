"""Resolves references among the documents of one source. It opens no file or URL."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import unquote

from ...common.errors import Problem, SchemaError, Warn, suggestion
from ...common.graphs import cycles, reachable
from ...runtime.issues import tokens
from ...sources.document import Document, Position, stem
from ..dialects import drafts, keywords, metaschema, unsupported
from ..dialects.drafts import LATEST, Dialect
from ..dialects.translator import RECURSIVE_ANCHOR
from ..model.nodes import Node
from .access_modes import make_optional
from .dynamic import DynamicScopes
from .listed_children import inherit_without_list
from .resources import Resource, Resources, Subschema, is_built_in

_NOTHING = object()


class Linker:
    """Checks each schema that is used, and turns it into linked nodes."""

    def __init__(
        self, documents: Iterable[Document], warn: Warn, linked: Iterable[Node] = ()
    ) -> None:
        """`linked` has nodes from another linker, which this one is to refer to."""
        self._documents, self._warn = list(documents), warn
        self._by_default_dialect: dict[Dialect, Resources] = {}
        self._nodes = {(node.position, node.dialect): node for node in linked}
        self._broken: set[Node] = set()
        self._unlinked: list[tuple[Node, Subschema, Resources]] = []
        self._built: list[Node] = []
        self._scopes = DynamicScopes()
        self._problems: list[Problem] = []
        self.used: set[Document] = set()
        """The documents that were linked, or reached from one that was."""

    def link(self, places: Iterable[Position], default: Dialect = LATEST) -> list[Node]:
        """Link the schemas at `places` and their targets. Raises `SchemaError`."""
        roots = [self._node(place, self._resources(default)) for place in places]
        for node, subschema, resources in self._unlinked:  # The loop adds to it.
            node.target = self._resolve(node, subschema, resources)
        referring = [node for node, _, _ in self._unlinked]
        self._unlinked.clear()
        if self._scopes.ambiguous_names() and not self._problems:
            roots = self._scopes.specialise(roots)
            referring = reachable(roots, Node.links)
        inherit_without_list(referring)
        for cycle in cycles(referring, Node.in_place):
            self._report(
                next(node for node in cycle if node.target in cycle),
                "leads back to itself without entering a field or an item",
                "No value could ever be checked against it. Break the loop.",
            )
        if self._problems:
            raise SchemaError(*self._problems)
        for warning in make_optional(self._built + referring):
            self._warn(warning)
        self._built.clear()
        return roots

    def follow(self, origin: Position, reference: str) -> tuple[Position, Any]:
        """Follow a `$ref` outside a schema, such as one to an OpenAPI response."""
        resources = self._resources(LATEST)
        file = resources.files[origin.document]
        address, _, fragment = reference.partition("#")
        for resource in resources.find(origin, file, address)[:1]:
            value = _at(resource.value, unquote(fragment))
            if value is not _NOTHING:
                self.used.add(resource.position.document)
                return Position(resource.position.document, unquote(fragment)), value
        cause = f"the $ref {reference!r} points to nothing in the source"
        raise SchemaError(origin.below("$ref").problem(cause, "Correct it."))

    def link_mapped(self, owner: Node, reference: str) -> Node:
        """Link a schema that the `mapping` of a node's `discriminator` names."""
        try:
            position, _ = self.follow(owner.position, reference)
        except SchemaError:
            place = owner.position_of(keywords.DISCRIMINATOR, "mapping")
            cause = f"{reference!r} points to nothing in the source"
            raise SchemaError(place.problem(cause, "Correct it.")) from None
        return self.link([position], owner.dialect)[0]

    def _resources(self, default: Dialect) -> Resources:
        if default not in self._by_default_dialect:
            self._by_default_dialect[default] = Resources(self._documents, default)
        return self._by_default_dialect[default]

    def _node(self, position: Position, resources: Resources) -> Node:
        """Get the node at a position. The nodes of a file are built all at once."""
        document = position.document
        self.used.add(document)
        # In OpenAPI, the file that holds a schema need not be a schema itself.
        is_schema = not (
            resources.default.is_openapi or drafts.is_openapi(document.value)
        )
        if position.pointer and is_schema:
            root = self._node(Position(document), resources)
            if root in self._broken:
                return root
        subschema = resources.at(position, _at(document.value, position.pointer))
        known = self._nodes.get((position, subschema.dialect))
        if known and not (position.pointer and isinstance(known.value, bool)):
            return known
        problems = list(metaschema.check(subschema, resources))
        self._problems += problems
        node = Node(True, position) if problems else self._build(subschema, resources)
        if problems:
            self._broken.add(node)
        self._nodes.setdefault((position, subschema.dialect), node)
        node.name = stem(tokens(position.pointer)[-1]) if position.pointer else ""
        node.name = node.name or document.name
        return node

    def _build(self, subschema: Subschema, resources: Resources) -> Node:
        position, translation = subschema.position, subschema.translation
        node = Node(translation.value, position, subschema.resource.uri)
        node.dialect, node.origins = subschema.dialect, translation.origins
        node.ignored = [
            position.below(k).problem(*why) for k, *why in translation.warnings
        ]
        self._nodes.setdefault((position, node.dialect), node)
        self._built.append(node)
        self._scopes.add(node, subschema.resource)
        self._problems += unsupported.refusals(node)
        if not is_built_in(position.document):
            for warning in unsupported.warnings(node):
                self._warn(warning)
        for keys, inner, _ in subschema.children():
            own = resources.subschemas[inner]
            child = self._nodes.get((inner, own.dialect)) or self._build(own, resources)
            child.keyword = node.origins.get(keys[0], keys[0])
            if keys[0] in keywords.HOLD_DEFINITIONS:
                child.name = stem(str(keys[-1]))
            node.children[keys] = child
        if "$ref" in node.keywords:
            self._unlinked.append((node, subschema, resources))
        resource = subschema.resource
        if node.dialect.draft >= 2019 and resource.position == position:
            for name, place in resource.dynamic_anchors.items():
                anchored = self._nodes[place, resources.subschemas[place].dialect]
                self._scopes.add_anchor(resource, name, anchored)
        return node

    def _resolve(
        self, node: Node, origin: Subschema, resources: Resources
    ) -> Node | None:
        address, _, fragment = node.keywords["$ref"].partition("#")
        if address:  # A file without `$schema` has the dialect of the one that uses it.
            is_standard = node.dialect.draft < 2020 or node.dialect.is_openapi
            other = self._resources(node.dialect) if is_standard else resources
            resource = self._find(node, origin, other, address)
            if resource and resource.position.document is not origin.position.document:
                resources = other
            elif resource:
                resource = self._find(node, origin, resources, address)
        else:
            resource = origin.resource
        if resource is None:
            return None
        fragment = unquote(fragment)
        if fragment and not fragment.startswith("/"):
            position = resource.anchors.get(fragment)
            value = _NOTHING if position is None else {}
        else:
            top = resource.position
            position = Position(top.document, top.pointer + fragment)
            value = _at(resource.value, fragment)
        if position is None or value is _NOTHING:
            self._report(node, "points to nothing", _hint(resource, fragment))
            return None
        is_api = not position.pointer and drafts.is_openapi(value)
        if is_api or not isinstance(value, dict | bool):
            self._report(node, "points to a value that is not a schema", "Correct it.")
            return None
        anchor = {"$dynamicRef": fragment, "$recursiveRef": RECURSIVE_ANCHOR}.get(
            node.origins.get("$ref", "")
        )
        if anchor in resource.dynamic_anchors:
            self._scopes.add_reference(node, str(anchor))
        target = self._node(position, resources)
        target.is_referenced = True
        return target

    def _find(
        self, node: Node, origin: Subschema, resources: Resources, address: str
    ) -> Resource | None:
        found = resources.find(origin.position, origin.resource, address)
        if not found:
            found = resources.by_file_name(origin.position, address)
            if len(found) == 1:
                file = _named(found[0])
                cause = f"no $id is {address}, so {file} is matched by file name"
                remedy = "Make the reference and the $id agree."
                self._warn(node.position_of("$ref").problem(cause, remedy))
        if len(found) == 1:
            return found[0]
        if found:
            files = " and ".join(each.position.document.shown for each in found)
            self._report(node, f"could mean {files}", "Give each file its own $id.")
            return None
        remedy = (
            "Nothing is downloaded, or read from outside the source. Correct the "
            "reference, or give a folder that holds both schemas. To read only one "
            "file of that folder, write FOLDER#file=PATH."
        )
        if near := resources.near_miss(origin.position, address):
            remedy = f"Did you mean {_named(near)}? {remedy}"
        self._report(node, "points to a schema that is not in the source", remedy)
        return None

    def _report(self, node: Node, cause: str, remedy: str) -> None:
        keyword = node.origins.get("$ref", "$ref")
        cause = f"the {keyword} {node.keywords['$ref']!r} {cause}"
        self._problems.append(node.position_of("$ref").problem(cause, remedy))


def _at(value: Any, pointer: str) -> Any:
    for token in tokens(pointer):
        if isinstance(value, list):
            value = dict(zip(map(str, range(len(value))), value, strict=True))
        value = value.get(token, _NOTHING) if isinstance(value, dict) else _NOTHING
    return value


def _named(file: Resource) -> str:
    has_id = file.uri != file.position.document.uri
    own = f"its $id is {file.uri}" if has_id else "it has no $id"
    return f"{file.position.document.shown} ({own})"


def _hint(resource: Resource, fragment: str) -> str:
    parent, is_pointer, name = fragment.rpartition("/")
    containers = [
        _at(resource.value, each) for each in (parent, "/$defs", "/definitions")
    ]
    names = [key for home in containers if isinstance(home, dict) for key in home]
    nearest = suggestion(name, names if is_pointer else resource.anchors)
    if is_pointer and name in names:
        nearest = f"There is {name!r}, but not below {parent}."
    return nearest or "Add the definition, or correct the reference."
