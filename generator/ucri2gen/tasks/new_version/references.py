"""Copies schemas to another version's folder, and rewrites `$id`s and references."""

import copy
import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import quote, unquote

from ...common.errors import SchemaError, Warn, silence
from ...common.graphs import reachable
from ...runtime.issues import value_at
from ...schema.dialects.drafts import LATEST
from ...schema.model.nodes import Node
from ...schema.resolver.linker import Linker
from ...schema.resolver.resources import Resource, Resources, join
from ...sources.address import VERSION
from ...sources.discovery.layout import Source
from ...sources.document import Document, Position
from ...sources.parsers.edits import edited, string_edit
from ...sources.parsers.encodings import decode_text
from ...sources.parsers.formats import parse_text


class Move(NamedTuple):
    """Where a file is copied to."""

    path: PurePosixPath
    old_version: str
    version: str

    def renumbered(self, address: str) -> str:
        """Replace the last mention of the old version."""
        number = rf"(?<![0-9])(?<![0-9]\.){re.escape(self.old_version)}(?!\.?[0-9])"
        return re.sub(rf"^(.*){number}", rf"\g<1>{self.version}", address)


class Graph:
    """The subschemas of some files, and of all files that they lead to."""

    def __init__(self, source: Source, files: Iterable[Document]) -> None:
        linker = Linker(source.documents.values(), silence)
        roots: dict[Document, Node] = {}
        pending = list(files)
        while pending:  # A file is copied whole, even if only a part of it is used.
            roots.update(zip(pending, linker.link(map(Position, pending)), strict=True))
            pending = [d for d in source.documents.values() if d in linker.used]
            pending = [d for d in pending if d not in roots]
        self.nodes: dict[Document, list[Node]] = {}
        for node in reachable(roots.values(), Node.links):
            self.nodes.setdefault(node.position.document, []).append(node)

    def reached(self, files: Iterable[Document]) -> list[Document]:
        def targets(file: Document) -> Iterator[Document]:
            return (n.target.position.document for n in self.nodes[file] if n.target)

        return reachable(files, targets)


class Copier:
    """Rewrites the `$id`s first, since they decide what each reference means."""

    def __init__(
        self, source: Source, graph: Graph, moves: Mapping[Document, Move], warn: Warn
    ) -> None:
        self.source, self.moves, self.warn = source, moves, warn
        self.paths = {document: path for path, document in source.documents.items()}
        self.changes: dict[Document, dict[str, str]] = {}
        self.copies: dict[Document, Document] = {}
        for old, move in moves.items():
            if existing := source.documents.get(move.path):
                self.copies[old] = existing
                continue
            self.changes[old] = dict(self._new_ids(graph.nodes.get(old, []), move))
            value, uri = self._changed_value(old), f"file:///source/{move.path}"
            self.copies[old] = replace(old, uri=quote(uri, safe=":/"), value=value)
        self.before = Resources(self.paths, LATEST)
        self.after = Resources(
            {**self.paths, **dict.fromkeys(self.copies.values())}, LATEST
        )
        for old, changes in self.changes.items():
            for node in graph.nodes.get(old, []):
                changes.update(self._new_references(node))

    def content(self, old: Document) -> bytes:
        """Edit the file's bytes, and check that nothing else changed with them."""
        path = self.paths[old]
        edits = (
            string_edit(old.source_text, pointer, value_at(old.value, pointer), new)
            for pointer, new in self.changes[old].items()
        )
        raw = edited(self.source.files.read(path), filter(None, edits))
        with suppress(SchemaError):
            text = decode_text(raw, old.shown, silence)
            if parse_text(text, path.name) == self._changed_value(old):
                return raw
        cause = "its $id and references cannot be rewritten without changing more"
        remedy = "Write each as a plain string, without YAML's anchors and aliases."
        raise SchemaError(Position(old).problem(cause, remedy))

    def _changed_value(self, old: Document) -> object:
        value = copy.deepcopy(old.value)
        for pointer, text in self.changes[old].items():
            parent, _, key = pointer.rpartition("/")
            value_at(value, parent)[key] = text
        return value

    def _new_ids(self, nodes: list[Node], move: Move) -> Iterator[tuple[str, str]]:
        for node in (node for node in nodes if "$id" in node.keywords):
            position = node.position_of("$id")
            old = value_at(position.document.value, position.pointer)
            new, parts = move.renumbered(old), old.split("/")
            tail = (*self.source.files.above, *move.path.parts)[-3:]
            # Lint demands this ending, and a new version need not keep a mistake.
            if not node.position.pointer and parts[3:] and VERSION.fullmatch(parts[-2]):
                is_right = unquote(new).rstrip("#").endswith("/".join(("", *tail)))
                if not is_right and tail[1] == move.version and parts[-4]:
                    new = "/".join([*parts[:-3], *map(quote, tail)])
                    cause = f"the $id does not match the path; the copy has {new}"
                    self.warn(position.problem(cause))
            if new != old:
                yield position.pointer, new
            elif join("file:///a/b/", old) == join("file:///a/c/", old):
                cause = f"the $id lacks {move.old_version}, so the copy would share it"
                remedy = "Put the version into it, as in <app>/<version>/<file>."
                raise SchemaError(position.problem(cause, remedy))

    def _new_references(self, node: Node) -> Iterator[tuple[str, str]]:
        position, written = node.position, {}
        with suppress(LookupError, TypeError):  # A translation can add subschemas.
            written = value_at(position.document.value, position.pointer)
        for key in ("$ref", "$dynamicRef") if node.target else ():
            address, mark, fragment = str(written.get(key, "")).partition("#")
            if address and (new := self._new_address(position, address)) != address:
                yield position.below(key).pointer, new + mark + fragment

    def _new_address(self, origin: Position, address: str) -> str:
        """Keep an address if it still fits, or else stay close to its form."""
        for target in _find(self.before, origin, address):
            here, wanted = self._copy_of(origin), self._copy_of(target.position)
            move = self.moves.get(target.position.document)
            folder = posixpath.dirname(here.document.uri)
            relative = posixpath.relpath(wanted.document.uri, folder)
            uri = _resource(self.after, wanted).uri
            others = [uri, relative] if ":" in address else [relative, uri]
            for form in (address, move.renumbered(address) if move else "", *others):
                found = [each.position for each in _find(self.after, here, form)]
                if form and found == [wanted] and not form.startswith("file:"):
                    return form
        cause = f"no reference in the copy could mean what {address} does"
        raise SchemaError(origin.problem(cause, "Give each file its own $id."))

    def _copy_of(self, position: Position) -> Position:
        document = position.document
        return Position(self.copies.get(document, document), position.pointer)


def _resource(resources: Resources, position: Position) -> Resource:
    value = value_at(position.document.value, position.pointer)
    return resources.at(position, value).resource


def _find(resources: Resources, origin: Position, address: str) -> list[Resource]:
    found = resources.find(origin, _resource(resources, origin), address)
    return found or resources.by_file_name(origin, address)
