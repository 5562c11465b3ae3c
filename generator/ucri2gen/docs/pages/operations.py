"""Collects the content of the page on the transport's operations."""

from dataclasses import dataclass, replace
from itertools import groupby
from urllib.parse import quote, unquote

from ...common import markdown
from ...common.errors import SchemaError, Warn, silence
from ...python.bindings.transport import error_codes
from ...python.types.versions import Version
from ...schema import openapi
from ...schema.openapi import Body, Operation, Parameter, Part
from ...schema.resolver.linker import Linker
from ...schema.transport import schema_named
from ...sources.document import file_stem

_CLIENT_METHODS = {
    "/info": "info",
    "/registry": "participants",
    "/messaging/send": "send",
    "/messaging/receive": "receive",
}


@dataclass(frozen=True)
class OperationSection:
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
    operations: list[OperationSection]
    codes: dict[str, int]


def operations_page(version: Version, package: str, warn: Warn) -> OperationsPage:
    """Without a package, the page names no Python methods."""
    first = next(iter(version.messages))
    linker = Linker(first.source.documents.values(), silence)
    root = openapi.root_of(first.document, linker)
    info, operations = root.member("info"), _in_written_order(root)
    return OperationsPage(
        markdown.heading(info.text("title")),
        markdown.text(info.text("description")),
        [_section(each, root, version, package, warn) for each in operations],
        {markdown.code(name): code for name, code in error_codes(version).items()},
    )


def _in_written_order(root: Part) -> list[Operation]:
    ordered: list[Operation] = []
    found = (each for each in openapi.operations(root) if each.kind == "path")
    for item, group in groupby(found, lambda each: each.path_item):
        ordered += sorted(group, key=lambda each: list(item.value).index(each.method))
    return ordered


def _section(
    operation: Operation, root: Part, version: Version, package: str, warn: Warn
) -> OperationSection:
    part, name = operation.part, _CLIENT_METHODS.get(operation.path)
    texts = dict.fromkeys([part.text("summary"), part.text("description")])
    python = f"{package}.{version.module[0]}.Client.{name}"
    security = (part if "security" in part.members() else root).member("security")
    return OperationSection(
        heading=markdown.code(f"{operation.method.upper()} {operation.path}"),
        texts=[markdown.text(text) for text in texts if text],
        python=markdown.code(python) if name and package else "",
        security=[markdown.code(n) for s in security.elements() for n in s.members()],
        parameters=[
            (markdown.code(each.name), _description(each.part))
            for each in _parameters(operation, warn)
        ],
        request=_type_link(operation.request_body, version),
        responses=[
            (markdown.text(status), _description(body.part), _type_link(body, version))
            for status, body in operation.responses.items()
        ],
    )


def _parameters(operation: Operation, warn: Warn) -> list[Parameter]:
    """Skip a parameter whose `$ref` is broken, since no generated code needs it."""
    resolved = []
    for written in operation.written_parameters:
        try:
            resolved.append(written.resolved())
        except SchemaError as error:
            for problem in error.problems:
                cause = f"{problem.cause}, so the docs leave this parameter out"
                warn(replace(problem, cause=cause))
    return openapi.merged_parameters(resolved)


def _type_link(body: Body | None, version: Version) -> str:
    """Link to the page of a body's type."""
    schema = body.media_types.get("application/json") if body else None
    if schema is None:
        return ""
    messages = list(version.messages)
    name = file_stem(unquote(schema.text("$ref")).rpartition("/")[2])
    inline = (m for m in messages if m.root.position == schema.position)
    message = schema_named(name, messages) or next(inline, None)
    if message is None:
        return ""
    label = markdown.code(version.names[version.messages[message]])
    return f"[{label}]({quote(message.address.short_name)}.schema.md)"


def _description(part: Part) -> str:
    # The standard ends lines with a backslash, which is Markdown's line break.
    return markdown.text(part.text("description").replace(" \\\n", "\n"))
