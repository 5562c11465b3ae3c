"""Joins an OpenAPI document and the files that it refers to into one document."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from ...common.errors import SchemaError
from ...common.terminal import visible_json
from ...runtime.issues import below, tokens
from ...sources.document import Document, Position, stem
from ..dialects import drafts, keywords
from ..dialects.drafts import Dialect
from ..dialects.translator import translate
from .graph import IDENTIFIERS, ApiGraph
from .parts import PLAIN, Part

_INLINED = ("pathItems", "extension")
"""OpenAPI 3.0 has no components of these kinds."""


def bundle_api(document: Document, documents: Iterable[Document]) -> bytes:
    """Return the document as a JSON file that needs no other. Raises `SchemaError`."""
    graph = ApiGraph(document, documents)
    if problems := graph.broken + graph.outside:
        raise SchemaError(*problems)
    references = (part for part in graph.parts if part.position in graph.targets)
    is_whole = all(part.value.startswith("#") for part in references)
    value = document.value if is_whole else _Bundler(graph).write()
    return f"{visible_json(value, indent=2)}\n".encode()


class _Bundler:
    def __init__(self, graph: ApiGraph) -> None:
        self.graph = graph
        self.homes: dict[Position, str] = {}
        """Where each value lies in the bundle."""
        self.inlined: dict[Position, list[str]] = {}
        """The places at which each path item or extension has been written out."""
        self.references: list[tuple[dict[str, Any], str, Part]] = []

    def write(self) -> Any:
        bundle = self.copy(self.graph.root, "")
        for _, _, reference in self.references:  # The loop adds to it.
            target = self.graph.targets[reference.position]
            if target.position not in self.homes and target.kind != "operation":
                section = self.section(bundle, target.kind)
                name = _free_name(target.position, section)
                section[name] = self.copy(target, f"/components/{target.kind}/{name}")
        for holder, key, reference in self.references:
            holder[key] = self.rewritten(reference)
        for part in self.graph.parts:
            for reference, tag in self.graph.implicit_tags(part):
                if tokens(self.home_of(reference))[-1] != tag:
                    cause = f"the discriminator needs the name {tag}, which is lost"
                    remedy = "Add this branch to the discriminator's mapping."
                    raise SchemaError(reference.position.problem(cause, remedy))
        return bundle

    def section(self, bundle: dict[str, Any], kind: str) -> dict[str, Any]:
        """Find a section of `components`, or add it."""
        holder, position = bundle, self.graph.root.position
        for key in ("components", kind):
            holder[key] = holder.get(key) or {}
            holder, position = holder[key], position.below(key)
            if not isinstance(holder, dict):
                raise SchemaError(position.problem("must be an object", "Correct it."))
        return holder

    def home_of(self, reference: Part) -> str:
        position = self.graph.targets[reference.position].position
        if position not in self.homes:
            cause = "the link leads to an operation that is not in this API"
            raise SchemaError(reference.position.problem(cause, "Use its full URL."))
        return self.homes[position]

    def rewritten(self, reference: Part) -> str:
        home = self.home_of(reference)
        if home == below("/components/schemas", reference.value):
            return str(reference.value)  # A mapping can give a component's name.
        return "#" + quote(home, safe="/$")

    def copy(self, part: Part, home: str) -> Any:
        if part.kind in PLAIN:
            return part.value
        self.homes.setdefault(part.position, home)
        members = part.children()
        while target := self.graph.target(part):
            if not self.inlines(target, members, home):
                break
            del members["$ref"]
            if not members:  # With siblings it is no longer the same value.
                self.homes.setdefault(target.position, home)
            part, members = target, target.children() | members
        if not isinstance(part.value, dict | list):
            return part.value
        if part.kind == "schemas" and isinstance(part.value, dict):
            self.check_schema(part)
            members = {k: m for k, m in members.items() if not self.drops(k, m)}
        value: dict[str, Any] = {}
        for key, member in members.items():
            value[key] = self.copy(member, below(home, key))
            if member.position in self.graph.targets:
                self.references.append((value, key, member))
        return list(value.values()) if isinstance(part.value, list) else value

    def inlines(self, target: Part, members: dict[str, Part], home: str) -> bool:
        """A component that only refers to another file is replaced by its content."""
        if target.position.document is self.graph.document:
            return False
        if target.kind in _INLINED:
            return not self.is_inside(target, home)
        section = f"/components/{target.kind}"
        is_alias = len(members) == 1 and home.rpartition("/")[0] == section
        return is_alias and target.position not in self.homes

    def is_inside(self, target: Part, home: str) -> bool:
        """Whether inlining the target here would go on for ever."""
        places = self.inlined.setdefault(target.position, [])
        if around := next((h for h in places if home.startswith(f"{h}/")), None):
            self.homes.setdefault(target.position, around)
            return True
        places.append(home)
        return False

    def drops(self, keyword: str, member: Part) -> bool:
        """References become pointers from the top, which an `$id` would redirect."""
        is_moved = member.position.document is not self.graph.document
        return keyword in IDENTIFIERS and (is_moved or keyword == "$id")

    def check_schema(self, part: Part) -> None:
        for keyword in sorted({"$dynamicRef", "$recursiveRef"} & part.value.keys()):
            cause = f"{keyword} could change its target in a bundle"
            raise SchemaError(part.position.below(keyword).problem(cause, "Use $ref."))
        named = drafts.official(self.graph.root.value.get("jsonSchemaDialect"))
        old, new = self.graph.parts[part], named or self.graph.dialect
        is_moved = part.position.document is not self.graph.document
        if is_moved and _constraints(part, old) != _constraints(part, new):
            cause = f"is in {old.title}, and would mean something else in {new.title}"
            raise SchemaError(part.position.problem(cause, f"Write it in {new.title}."))


def _constraints(schema: Part, dialect: Dialect) -> dict[str, Any]:
    plain = replace(dialect, is_openapi=False)
    value = translate(schema.value, plain, is_root=False).value
    return {k: v for k, v in value.items() if k in keywords.CONSTRAINTS}


def _free_name(position: Position, taken: Iterable[str]) -> str:
    """Take the key or the file's name, and as much of the path as makes it unique."""
    folders = position.document.uri.removeprefix("file:///source/").split("/")[:-1]
    words = [*folders, position.document.name, *map(stem, tokens(position.pointer))]
    words = [re.sub(r"[^A-Za-z0-9._-]+", "_", word) or "_" for word in words]
    used = {name.casefold() for name in taken}
    names = ["_".join(words[-count:]) for count in range(1, len(words) + 1)]
    names += [f"{names[-1]}_{number}" for number in range(2, len(used) + 2)]
    return next(name for name in names if name.casefold() not in used)
