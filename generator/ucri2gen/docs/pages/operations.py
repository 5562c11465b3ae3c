"""Collects the content of the page on the transport's operations."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, unquote

from ...common import markdown
from ...python.bindings.transport import error_codes
from ...python.types.versions import Version
from ...runtime.issues import tokens
from ...schema.openapi import METHODS
from ...schema.transport import schema_named
from ...sources.document import Position, file_stem

_CLIENT_METHODS = {
    "/info": "info",
    "/registry": "participants",
    "/messaging/send": "send",
    "/messaging/receive": "receive",
}


@dataclass(frozen=True)
class Operation:
    """Every string is Markdown."""

    heading: str
    texts: list[str]
    python: str
    security: list[str]
    parameters: list[tuple[str, str]]
    request: str
    responses: list[tuple[str, str, str]]
    """The status, the description and the type of the body."""


@dataclass(frozen=True)
class OperationsPage:
    title: str
    description: str
    operations: list[Operation]
    codes: dict[str, int]


def operations_page(version: Version, package: str) -> OperationsPage:
    """Without a package, the page names no Python methods."""
    reader = _Reader(version, package)
    info = reader.whole.member("info")
    return OperationsPage(
        markdown.heading(info.text("title")),
        markdown.text(info.text("description")),
        list(reader.operations()),
        {markdown.code(name): code for name, code in error_codes(version).items()},
    )


@dataclass(frozen=True)
class _Part:
    """A value in the document. What is missing or of another kind reads as empty."""

    position: Position
    value: Any

    def members(self) -> dict[str, "_Part"]:
        values = self.value if isinstance(self.value, dict) else {}
        if isinstance(self.value, list):
            values = {str(index): item for index, item in enumerate(self.value)}
        return {k: _Part(self.position.below(k), v) for k, v in values.items()}

    def member(self, key: str) -> "_Part":
        return self.members().get(key) or _Part(self.position, None)

    def text(self, key: str) -> str:
        value = self.member(key).value
        return value if isinstance(value, str) else ""


class _Reader:
    def __init__(self, version: Version, package: str) -> None:
        self.version, self.package = version, package
        self.messages = list(version.messages)
        document = self.messages[0].document
        self.whole = _Part(Position(document), document.value)

    def operations(self) -> Iterator[Operation]:
        for path, item in self.whole.member("paths").members().items():
            for method, operation in self._followed(item).members().items():
                if method in METHODS:
                    yield self._operation(method, path, operation)

    def _operation(self, method: str, path: str, part: _Part) -> Operation:
        texts = dict.fromkeys([part.text("summary"), part.text("description")])
        name = _CLIENT_METHODS.get(path)
        python = f"{self.package}.{self.version.module[0]}.Client.{name}"
        parameters = map(self._followed, part.member("parameters").members().values())
        responses = part.member("responses").members()
        return Operation(
            heading=markdown.code(f"{method.upper()} {path}"),
            texts=[markdown.text(text) for text in texts if text],
            python=markdown.code(python) if name and self.package else "",
            security=list(self._security(part)),
            parameters=[
                (markdown.code(each.text("name")), _description(each))
                for each in parameters
            ],
            request=self._body(part.member("requestBody")),
            responses=[
                (markdown.text(status), _description(self._followed(r)), self._body(r))
                for status, r in responses.items()
            ],
        )

    def _security(self, operation: _Part) -> Iterator[str]:
        owner = operation if "security" in operation.members() else self.whole
        for requirement in owner.member("security").members().values():
            yield from map(markdown.code, requirement.members())

    def _body(self, body: _Part) -> str:
        """Link to the page of a body's type."""
        content = self._followed(body).member("content")
        schema = content.member("application/json").member("schema")
        name = file_stem(unquote(schema.text("$ref")).rpartition("/")[2])
        inline = (m for m in self.messages if m.root.position == schema.position)
        message = schema_named(name, self.messages) or next(inline, None)
        if message is None:
            return ""
        label = markdown.code(self.version.names[self.version.messages[message]])
        return f"[{label}]({quote(message.address.short_name)}.schema.md)"

    def _followed(self, part: _Part) -> _Part:
        """Follow a reference within the document."""
        if not (reference := unquote(part.text("$ref"))).startswith("#/"):
            return part
        part = self.whole
        for key in tokens(reference.removeprefix("#")):
            part = part.member(key)
        return part


def _description(part: _Part) -> str:
    # The standard ends lines with a backslash, which is Markdown's line break.
    return markdown.text(part.text("description").replace(" \\\n", "\n"))
