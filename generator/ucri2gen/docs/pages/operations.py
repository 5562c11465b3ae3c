"""Collects the content of the page on an API's operations."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from urllib.parse import quote, unquote

from ...common import markdown
from ...common.errors import SchemaError, Warn, silence
from ...schema.api.operations import (
    Body,
    Operation,
    Parameter,
    merged_parameters,
    operations,
)
from ...schema.api.parts import Part, root_of
from ...schema.catalog import Message
from ...schema.dialects.drafts import LATEST, of_openapi
from ...schema.model.schema import Kind, Schema
from ...schema.phrases import annotations, constraints, kind_names
from ...schema.resolver.linker import Linker
from ...schema.transport import schema_named
from ...sources.document import file_stem
from ..markdown.descriptions import as_blocks, as_line
from .apis import Api, skipping
from .error_codes import Meaning
from .examples import ExamplePrinter

_JSON = "application/json"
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
    parameter_rows: list[tuple[str, str, str, str, str]]
    """The name, the location, the type, whether it is required, and the description."""
    request: str
    responses: list[tuple[str, str, str]]
    """The status, the description and the type of the body."""
    examples: list[tuple[str, str]]
    """Each with a label that says which body it shows."""

    @property
    def parameters(self) -> list[tuple[str, str]]:
        """Each name with its description, for copies of release 0.2's template."""
        return [(row[0], row[-1]) for row in self.parameter_rows]


@dataclass(frozen=True)
class OperationsPage:
    title: str
    description: str
    facts: list[tuple[str, str]]
    operations: list[OperationSection]
    code_rows: list[tuple[int, str, Meaning]]

    @property
    def codes(self) -> dict[str, int]:
        """The error codes by name, for copies of release 0.2's template."""
        return {name or str(code): code for code, name, _ in self.code_rows}


class OperationsCollector:
    """Without a package, the page names no Python methods."""

    def __init__(
        self, api: Api, package: str, examples: ExamplePrinter, warn: Warn
    ) -> None:
        self.api, self.package, self.examples, self.warn = api, package, examples, warn
        self.locale = examples.locale
        self.messages = list(api.version.messages)
        self.documents = api.files.source.documents.values()
        self.root = root_of(api.files.document, Linker(self.documents, silence))

    def page(self) -> OperationsPage:
        info, error = self.root.member("info"), schema_named("Error", self.messages)
        allowed = error.schema.member("code").values if error else None
        names = {code: name for name, code in self.api.files.codes.items()}
        codes = []
        for code in sorted(each for each in allowed or () if isinstance(each, int)):
            name = names.get(code, "")
            meaning = self.api.meanings.get((code, name), Meaning())
            codes.append((code, name and markdown.code(name), meaning))
        return OperationsPage(
            markdown.heading(info.text("title")),
            as_blocks(info.text("description")),
            list(self.facts()),
            [self.section(each) for each in _in_written_order(self.root)],
            codes,
        )

    def facts(self) -> Iterator[tuple[str, str]]:
        say = self.locale.say
        yield say("transport.version"), markdown.code(self.api.files.source.top.name)
        for server in self.root.member("servers").elements():
            url = server.text("url")
            for name, variable in server.member("variables").members().items():
                url = url.replace(f"{{{name}}}", variable.text("default"))
            path = re.sub(r"^([^/]*:)?//[^/]*", "", url)
            yield say("transport.base_path"), markdown.code(path or "/")
        schemes = self.root.member("components").member("securitySchemes").members()
        for name, scheme in schemes.items():
            label = f"{say('transport.security')} {markdown.code(name)}"
            yield label, as_line(scheme.text("description") or scheme.text("type"))

    def section(self, operation: Operation) -> OperationSection:
        part, name = operation.part, _CLIENT_METHODS.get(operation.path)
        texts = [markdown.text(part.text("summary"))]
        texts.append(as_blocks(part.text("description")))
        python = f"{self.package}.{self.api.version.module[0]}.Client.{name}"
        security = operation.inherited("security").elements()
        request, responses = operation.request_body, operation.responses
        bodies = {self.locale.say("transport.request_example"): request}
        for status, body in responses.items():
            label = markdown.text(status)
            bodies[self.locale.say("transport.response_example", status=label)] = body
        about = [self.content(request), _description(request.part)] if request else []
        return OperationSection(
            heading=markdown.code(operation.label),
            texts=list(filter(None, dict.fromkeys(texts))),
            python=markdown.code(python) if name and self.package else "",
            security=[markdown.code(n) for each in security for n in each.members()],
            parameter_rows=[
                self.row(each) for each in _parameters(operation, self.warn)
            ],
            request=" \u2013 ".join(filter(None, about)),
            responses=[
                (markdown.text(status), self.about_response(body), self.content(body))
                for status, body in responses.items()
            ],
            examples=[
                (label, example)
                for label, body in bodies.items()
                for example in (self.body_examples(body) if body else ())
            ],
        )

    def row(self, parameter: Parameter) -> tuple[str, str, str, str, str]:
        part, holder, locale = parameter.part, parameter.holder, self.locale
        schema, texts = self.schema(holder), [_description(part)]
        values = _examples(part) or _examples(holder)
        if schema:
            texts += (*constraints(schema, locale), *annotations(schema, locale))
            values = values or list(schema.notes.examples)
        for value in values:
            # An example may show a number or a list as it is written in a URL.
            is_text = (
                isinstance(value, str) and schema and not schema.kinds & Kind.STRING
            )
            texts.append(self.examples.line(value, None if is_text else schema))
        return (
            markdown.code(parameter.name),
            markdown.code(parameter.location),
            kind_names(schema.kinds, locale) if schema else "",
            locale.say("word.yes" if parameter.required else "word.no"),
            "<br>".join(filter(None, texts)),
        )

    def body_examples(self, body: Body) -> list[str]:
        """Show a body's own examples, or else the first of its type."""
        media = body.part.member("content").member(_JSON)
        if own := _examples(media):
            schema = self.schema(media)
        elif message := self.message(body):
            own, schema = list(message.schema.notes.examples[:1]), message.schema
        return [self.examples.block(each, schema) for each in own]

    def schema(self, holder: Part) -> Schema | None:
        """Link a schema that no generated code needs, and that may so be broken."""
        written, document = holder.member("schema"), self.api.files.document
        if written.value is None:
            return None
        dialect = of_openapi(document.value) or LATEST
        with skipping("this schema", self.warn):
            nodes = Linker(self.documents, silence).link([written.position], dialect)
            return self.examples.solver.merged(*nodes)
        return None

    def message(self, body: Body) -> Message | None:
        if (schema := body.media_types.get(_JSON)) is None:
            return None
        name = file_stem(unquote(schema.text("$ref")).rpartition("/")[2])
        inline = (m for m in self.messages if m.root.position == schema.position)
        return schema_named(name, self.messages) or next(inline, None)

    def content(self, body: Body) -> str:
        """Link to the page of a body's type, and name the media types without one."""
        names = {each: markdown.code(each) for each in body.media_types}
        if message := self.message(body):
            version = self.api.version
            label = markdown.code(version.names[version.messages[message]])
            names[_JSON] = f"[{label}]({quote(message.address.short_name)}.schema.md)"
        return ", ".join(names.values())

    def about_response(self, body: Body) -> str:
        lines = [_description(body.part)]
        for name, header in body.part.member("headers").members().items():
            with suppress(SchemaError):  # Bundling the document reports it.
                header = header.resolved()
            label = self.locale.say("transport.header", name=markdown.code(name))
            lines.append(": ".join(filter(None, [label, _description(header)])))
        return "<br>".join(filter(None, lines))


def _in_written_order(root: Part) -> list[Operation]:
    ordered: list[Operation] = []
    found = (each for each in operations(root) if each.kind == "path")
    for item, group in groupby(found, lambda each: each.path_item):
        ordered += sorted(group, key=lambda each: list(item.value).index(each.method))
    return ordered


def _parameters(operation: Operation, warn: Warn) -> list[Parameter]:
    """Skip a parameter whose `$ref` is broken, since no generated code needs it."""
    resolved = []
    for written in operation.written_parameters:
        with skipping("this parameter", warn):
            resolved.append(written.resolved())
    return merged_parameters(resolved)


def _examples(holder: Part) -> list[object]:
    """List the values of `example` and `examples` of a parameter or a media type."""
    found = [holder.member("example").value] if "example" in holder.members() else []
    for written in holder.member("examples").members().values():
        with suppress(SchemaError):  # Bundling the document reports it.
            if value := written.resolved().members().get("value"):
                found.append(value.value)
    return found


def _description(part: Part) -> str:
    return as_line(part.text("description"))
