"""A value in an OpenAPI document, with its position and its kind.

The kind of a value follows from its place. So a `$ref` in an example is data, and
one in a property called `example` is a reference.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...common.errors import SchemaError
from ...sources.document import Document, Position
from ..dialects import keywords
from ..resolver.linker import Linker

# A kind that can be a component is named after its section.
_SECTIONS = {"schemas", "responses", "parameters", "examples", "requestBodies"}
_SECTIONS |= {"headers", "securitySchemes", "links", "callbacks", "pathItems"}
REFERABLE = _SECTIONS | {"extension"}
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
    | dict.fromkeys(["const", "default", "dependentRequired"], "literal")
    | {"discriminator": "discriminator"},
    "discriminator": {"mapping": "*mapping"},
}
PLAIN = ("data", "literal", "set")
"""These hold no references. A literal or a set holds only a message's own values."""


@dataclass(frozen=True)
class Part:
    """One that is missing or of another type reads as empty."""

    position: Position
    value: Any = field(compare=False)
    linker: Linker = field(compare=False)
    kind: str

    def member(self, key: str) -> Part:
        value = self.value.get(key) if isinstance(self.value, dict) else None
        return self._below(key, value)

    def members(self) -> dict[str, Part]:
        return self.children() if isinstance(self.value, dict) else {}

    def elements(self) -> list[Part]:
        return list(self.children().values()) if isinstance(self.value, list) else []

    def children(self) -> dict[str, Part]:
        """The members of an object, or the elements of a list by their index."""
        return {k: self._below(k, value) for k, value in by_key(self.value).items()}

    def text(self, key: str) -> str:
        value = self.value.get(key) if isinstance(self.value, dict) else None
        return value if isinstance(value, str) else ""

    @property
    def is_required(self) -> bool:
        return self.member("required").value is True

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
        position, value = self.linker.follow(self.position, self.text("$ref"))
        return Part(position, value, self.linker, self.kind)

    def _below(self, key: str, value: Any) -> Part:
        return Part(
            self.position.below(key), value, self.linker, self._kind(key, value)
        )

    def _kind(self, key: str, value: Any) -> str:
        if self.kind.startswith("*"):
            return self.kind[1:]
        if key == "$ref" and self.kind in REFERABLE and isinstance(value, str):
            return "reference"
        if self.kind in (*PLAIN, "extension"):
            return "literal" if self.kind == "set" else self.kind
        if key.startswith("x-"):
            return "extension"
        grammar = _GRAMMAR.get(self.kind, {})
        kind = grammar.get(key) or grammar.get("*", "data")
        return "*schemas" if kind == "schemas" and isinstance(value, list) else kind


def root_of(document: Document, linker: Linker) -> Part:
    return Part(Position(document), document.value, linker, "document")


def by_key(value: Any) -> dict[str, Any]:
    if isinstance(value, list):
        return {str(index): each for index, each in enumerate(value)}
    return value if isinstance(value, dict) else {}
