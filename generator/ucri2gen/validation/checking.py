"""Finds a message's schema, and turns its faults into findings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import Any

from ..compiling import compile_model
from ..model.catalog import Message, named
from ..model.schema import Schema
from ..runtime import payload
from ..runtime.codec import lenient_spellings
from ..runtime.errors import (
    BAD_PAYLOAD,
    NOT_JSON,
    SCHEMA_VIOLATED,
    TOO_MANY,
    UNKNOWN_VERSION,
    Issue,
    ValidationError,
)
from ..runtime.faults import tokens
from ..runtime.limits import MAX_ISSUES
from ..runtime.mode import Formats
from ..runtime.text import read_json
from ..sources.json_text import JsonText
from .reading import Entry

NO_SCHEMA = "schema"
"""The keyword of a finding on a message whose schema is not known."""


@dataclass(frozen=True)
class Finding:
    severity: str
    """`error`, `warning` or `note`."""
    file: str
    line: int
    message: str
    code: int | None = None
    keyword: str | None = None
    schema: str | None = None
    pointer: str = ""
    path: str = ""
    title: str | None = None


class Checker:
    def __init__(
        self, messages: Sequence[Message], name: str | None, formats: Formats
    ) -> None:
        self.formats: Formats = formats
        self.validator = cache(compile_model)
        self.apps: dict[str, dict[str, dict[str, Message]]] = {}
        for message in messages:
            app, version, own = message.address
            if app:
                self.apps.setdefault(app, {}).setdefault(version, {})[own] = message
        self.is_named = name is not None
        only = messages[0] if len(messages) == 1 else None
        self.default = only if name is None else named(name, messages)

    def check(self, entry: Entry) -> Iterator[Finding]:
        text = _Text(entry, JsonText(entry.text, entry.file))
        if entry.undecodable:
            yield text.error(
                Issue("", "json", f"is not JSON: {entry.undecodable}"), NOT_JSON
            )
            return
        try:
            data = read_json(entry.text)
        except ValidationError as error:
            yield from text.errors(error)
            return
        yield from text.duplicates()
        if self.default and self.is_named and self._fits(self.default, data):
            yield from self._message(self.default, data, text)
        elif _is_payload(data):
            yield from self._payload(data, text, "")
        elif isinstance(data, dict) and _is_payload(data.get("payload")):
            yield from self._payload(data["payload"], text, "/payload")
        elif self.default:
            yield from self._message(self.default, data, text)
        else:
            cause = "is not a payload or an envelope; name its schema with --schema"
            yield text.error(Issue("", NO_SCHEMA, cause), BAD_PAYLOAD)

    def _fits(self, message: Message, data: Any) -> bool:
        """Whether it is that message, however much it may look like a payload."""
        declared = message.schema.objects.properties.keys()
        return _is_payload(dict.fromkeys(declared)) or not (
            _is_payload(data)
            or (isinstance(data, dict) and "payload" in data.keys() - declared)
        )

    def _payload(self, wrapper: Any, text: "_Text", at: str) -> Iterator[Finding]:
        try:
            (app, version, name), raw = payload.unpack(wrapper)
        except ValidationError as error:
            yield from text.errors(error, at)
            return
        message = data = None
        try:
            message = payload.find(self.apps, app, version, name)
        except ValidationError as error:
            yield from text.errors(error, at)
            if error.code != UNKNOWN_VERSION:
                return
        inner = _Text(text.entry, JsonText(raw, ""), text.line(f"{at}/data"))
        try:
            data = read_json(raw)
        except ValidationError as error:
            yield from inner.errors(error, f"{at}/data")
            return
        yield from inner.duplicates()
        if message and self.is_named and message is not self.default:
            said = f"the payload is checked as {message.address}, which it names"
            yield Finding("note", text.entry.file, text.line(at), said)
        if message:
            yield from self._message(message, data, inner)
        else:
            yield from self._other_versions(app, name, data, inner)

    def _message(self, message: Message, data: Any, text: "_Text") -> Iterator[Finding]:
        validator = self.validator(message.schema)
        strict = list(validator.iter_errors(data, formats="strict"))
        spellings = dict(lenient_spellings(data, strict))
        issues = strict and list(validator.iter_errors(data, formats=self.formats))

        def placed(issue: Issue) -> Finding:
            path, title = _describe(message.schema, data, issue)
            finding = text.error(issue, SCHEMA_VIOLATED)
            return replace(finding, schema=str(message.address), path=path, title=title)

        for issue in issues:
            if issue.keyword == "format" and (
                right := spellings.pop(issue.pointer, None)
            ):
                issue = replace(issue, message=f"{issue.message}; write {right}")
            told = placed(issue)
            yield (
                replace(told, severity="note", code=None) if issue == TOO_MANY else told
            )
        for pointer, right in spellings.items() if self.formats == "lenient" else ():
            cause = f"the reference broker would reject this spelling; write {right}"
            yield replace(
                placed(Issue(pointer, "format", cause)), severity="warning", code=None
            )
        if issues:
            app, _, name = message.address
            yield from self._other_versions(app, name, data, text)

    def _other_versions(
        self, app: str, name: str, data: Any, text: "_Text"
    ) -> Iterator[Finding]:
        for messages in self.apps.get(app, {}).values():
            other = messages.get(name)
            if other and self.validator(other.schema).is_valid(
                data, formats=self.formats
            ):
                said, schema = f"the message is valid as {other.address}", str(
                    other.address
                )
                yield Finding(
                    "note", text.entry.file, text.line(""), said, schema=schema
                )


@dataclass(frozen=True)
class _Text:
    """JSON text within a file."""

    entry: Entry
    json: JsonText
    fixed_line: int = 0
    """For the text in a payload's `data`, which is all on one line of the file."""

    def line(self, pointer: str) -> int:
        if self.fixed_line or "\n" not in self.entry.text:
            return self.fixed_line or self.entry.line
        return self.entry.line + self.json.line_and_column(pointer)[0] - 1

    def error(self, issue: Issue, code: int) -> Finding:
        found = re.search(r" at line (\d+), (column \d+)$", issue.message)
        if code != NOT_JSON or issue.keyword == "payload":
            line = self.line(issue.pointer)
        elif unusable := (
            next(self.json.unusable_numbers(), None) if "NaN" in issue.message else None
        ):
            line = self.line(unusable[0])
        else:
            line = self.fixed_line or self.entry.line + (
                int(found[1]) - 1 if found else 0
            )
            if found and not self.fixed_line:
                issue = replace(
                    issue, message=f"{issue.message[: found.start()]} at {found[2]}"
                )
        path = _dotted(issue.pointer)
        file, keyword = self.entry.file, issue.keyword
        return Finding(
            "error", file, line, issue.message, code, keyword, None, issue.pointer, path
        )

    def errors(self, error: ValidationError, at: str = "") -> Iterator[Finding]:
        for issue in error.issues:
            yield self.error(replace(issue, pointer=at + issue.pointer), error.code)

    def duplicates(self) -> Iterator[Finding]:
        said = "the key occurs twice, and only its last value counts"
        for pointer, line, _ in islice(self.json.duplicate_keys(), MAX_ISSUES):
            line = self.fixed_line or self.entry.line + line - 1
            path = _dotted(pointer)
            yield Finding(
                "warning", self.entry.file, line, said, pointer=pointer, path=path
            )


def _dotted(pointer: str) -> str:
    steps = (
        f"[{token}]" if token.isdigit() else f".{token}" for token in tokens(pointer)
    )
    return "".join(steps).removeprefix(".")


def _is_payload(data: Any) -> bool:
    """Also one that lacks a key, which is then reported."""
    keys = {"appId", "appVersion", "schemaId", "contentType", "data"}
    return isinstance(data, dict) and len(keys & data.keys()) >= 2


def _describe(schema: Schema, data: Any, issue: Issue) -> tuple[str, str | None]:
    """The path and the title of the field that an issue is about."""
    path, title = "", ""
    for token in tokens(issue.pointer):
        if isinstance(data, list):
            schema, data = schema.item(int(token)), data[int(token)]
            path, title = f"{path}[{token}]", schema.notes.title or title
        else:
            schema, data = schema.member(token), data[token]
            path, title = f"{path}.{token}", schema.notes.title
    for name in schema.objects.required if issue.keyword == "required" else ():
        if f" {name!r} " in issue.message:
            path, title = f"{path}.{name}", schema.member(name).notes.title
    return path.removeprefix("."), title or None
