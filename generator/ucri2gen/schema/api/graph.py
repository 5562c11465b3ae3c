"""Follows every reference of an OpenAPI document, and notes those that are broken."""

import posixpath
import re
from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import unquote

from ...common.errors import Problem, SchemaError, silence
from ...common.graphs import cycles
from ...runtime.issues import tokens
from ...sources.document import Document, Position
from ..dialects import drafts
from ..dialects.drafts import Dialect
from ..resolver.linker import Linker
from ..resolver.resources import Resources, is_built_in
from .parts import PLAIN, REFERABLE, Part, by_key, root_of

IDENTIFIERS = frozenset({"$id", "$anchor", "$schema"})
_is_elsewhere = re.compile(r"[A-Za-z][\w+.-]*:|/").match
_NOTHING = object()


class ApiGraph:
    """An OpenAPI document, and all that it refers to in the given documents."""

    def __init__(self, document: Document, documents: Iterable[Document]) -> None:
        is_openapi = drafts.is_openapi(document.value)
        if not (dialect := drafts.of_openapi(document.value) if is_openapi else None):
            cause = "is not a document in OpenAPI 3.0 or 3.1"
            raise SchemaError(Position(document).problem(cause, "Convert it."))
        self.document, self.dialect = document, dialect
        self.documents = list(dict.fromkeys([document, *documents]))
        self.root = root_of(document, Linker(self.documents, silence))
        self.parts: dict[Part, Dialect] = {}
        """Every value but plain data, with the dialect in which it is written."""
        self.targets: dict[Position, Part] = {}
        """What each reference leads to, by the position of its text."""
        self.broken: list[Problem] = []
        self.outside: list[Problem] = []
        """The references to other hosts or folders, which may well be right."""
        self._resources = Resources(self.documents, dialect)
        self._pending: list[tuple[Part, Part]] = []
        self._in_extensions: list[tuple[Part, Part]] = []
        """These come last, since only another use can say what their targets are."""
        self._known: dict[Position, Part] = {}
        self._add(self.root, self.root, dialect)
        for pending in (self._pending, self._in_extensions):
            for holder, reference in pending:  # The loop adds to it.
                self._follow(holder, reference)
        for first, *_ in cycles(self.parts, lambda i: filter(None, [self.target(i)])):
            cause = f"the $ref {first.value['$ref']!r} leads back to itself"
            position = first.position.below("$ref")
            self.broken.append(position.problem(cause, "Break the loop."))
            del self.targets[position]

    def target(self, part: Part) -> Part | None:
        """Unlike `Part.target`, this also knows a schema's `$id` and anchors."""
        return self.targets.get(part.position.below("$ref"))

    def resolved(self, part: Part) -> dict[str, Part]:
        """An object's members, after those of what it refers to, which they replace."""
        members = part.children()
        while target := self.target(part):
            del members["$ref"]
            part, members = target, target.children() | members
        return members

    def implicit_tags(self, schema: Part) -> Iterator[tuple[Part, str]]:
        """The references to branches that a discriminator selects by their name."""
        members = schema.children()
        if schema.kind == "schemas" and "discriminator" in members:
            mapping = members["discriminator"].member("mapping").children().values()
            mapped = {self.targets.get(each.position) for each in mapping}
            for keyword in ("oneOf", "anyOf"):
                for branch in schema.member(keyword).children().values():
                    target = self.target(branch)
                    if target and target not in mapped and target.position.pointer:
                        yield branch.member("$ref"), tokens(target.position.pointer)[-1]

    def _add(self, part: Part, holder: Part, dialect: Dialect) -> None:
        if part.kind in PLAIN or part in self.parts:
            return
        if part.kind == "schemas" and isinstance(part.value, dict):
            own = self._resources.at(part.position, part.value).dialect
            is_own = own != self.dialect or part.position.document is self.document
            dialect, holder = own if is_own else dialect, part
        elif part.kind in REFERABLE:
            holder = part
        self.parts[part] = dialect
        if part.kind != "extension":
            self._known.setdefault(part.position, part)
        is_reference = part.kind in ("reference", "mapping", "operationRef")
        if is_reference and isinstance(part.value, str):
            is_late = holder.kind == "extension"
            (self._in_extensions if is_late else self._pending).append((holder, part))
        for member in part.children().values():
            self._add(member, holder, dialect)

    def _follow(self, holder: Part, reference: Part) -> None:
        text, origin = reference.value, reference.position
        if origin in self.targets:
            return
        named = self.root.member("components").member("schemas")
        if reference.kind == "mapping" and text in by_key(named.value):
            self.targets[origin] = named.member(text)
            return
        kind = "operation" if reference.kind == "operationRef" else holder.kind
        position, value = self._find(holder, text)
        if is_built_in(position.document):
            return  # Every validator knows the meta-schemas.
        if isinstance(value, dict) or (kind == "schemas" and isinstance(value, bool)):
            target = self._known.get(position) or Part(
                position, value, holder.linker, kind
            )
            if kind not in (target.kind, "extension"):
                cause = f"the reference {text!r} points to another kind of object"
                self.broken.append(origin.problem(cause, "Correct it."))
                return
            self.targets[origin] = target
            self._add(target, target, self.parts[holder])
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

    def _find(self, holder: Part, text: str) -> tuple[Position, Any]:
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
            value = by_key(value).get(token, _NOTHING)
        return position, value

    @staticmethod
    def _leaves_source(origin: Position, text: str) -> bool:
        folder = origin.document.uri.removeprefix("file:///source/").rpartition("/")[0]
        path = posixpath.normpath(posixpath.join(folder, text.partition("#")[0]))
        return bool(_is_elsewhere(text)) or path.startswith("../")
