"""Finds a message's schema, and checks the message against it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from ...python.in_memory import compile_model
from ...runtime import payload
from ...runtime.errors import (
    BAD_PAYLOAD,
    NOT_JSON,
    SCHEMA_VIOLATED,
    TOO_MANY,
    UNKNOWN_VERSION,
    Issue,
    ValidationError,
)
from ...runtime.formats.strict_forms import strict_forms
from ...runtime.issues import value_at
from ...runtime.limits import MAX_ISSUES
from ...runtime.mode import Formats
from ...runtime.native.libraries import REFUSALS
from ...schema.catalog import Message, named
from ...schema.model.schema import Kind, Schema
from ...schema.transport import schema_named
from ...sources.parsers.json_text import holds_every_key, parse_natively
from .findings import Excerpt, MessageFinding, path_and_title
from .lenient_forms import rejection_risk
from .shapes import (
    ADDRESS_KEYS,
    declared_fields,
    explains_keys,
    is_batch,
    is_envelope,
    is_payload,
)
from .splitter import Entry

NO_SCHEMA = "schema"
"""The keyword of a finding on a message whose schema is not known."""


class Checker:
    def __init__(
        self,
        messages: Sequence[Message],
        name: str | None,
        formats: Formats,
        api: Sequence[Message] = (),
    ) -> None:
        """With the schemas of the transport's `api`, envelopes are checked too."""
        self.sent = schema_named("SenderRequest", api)
        self.received = schema_named("ReceiverResponseItem", api)
        self.formats: Formats = formats
        self.validator = cache(compile_model)
        self.apps: dict[str, dict[str, dict[str, Message]]] = {}
        for message in messages:
            app, version, own = message.address
            if app:
                self.apps.setdefault(app, {}).setdefault(version, {})[own] = message
        self.messages: dict[tuple[str, ...], Message] = {m.address: m for m in messages}
        self._addressed = {a: m for a, m in self.messages.items() if a[0]}
        self.is_named = name is not None
        needed = [
            message for message in messages if not message.is_optional
        ] or messages
        only = needed[0] if len(needed) == 1 else None
        self.default = only if name is None else named(name, messages)
        self._default_schema = self.default.schema if self.default else None
        self._declared = (
            declared_fields(self.default.schema) if self.default else frozenset()
        )

    def is_batch(self, data: Any) -> bool:
        return is_batch(self._default_schema, data)

    def payload_in(self, data: Any) -> tuple[str, Any]:
        """Return the pointer and the payload, which is `None` for a bare message."""
        if is_payload(data):
            at, wrapper = "", data
        elif isinstance(data, dict) and is_payload(data.get("payload")):
            at, wrapper = "/payload", data["payload"]
        else:
            return "", None
        return ("", None) if self._is_bare_message(at, wrapper) else (at, wrapper)

    def _is_bare_message(self, at: str, wrapper: dict[str, Any]) -> bool:
        """Whether what looks like a payload is a message of the default schema."""
        if self.default is None or (at and "payload" not in self._declared):
            return False
        if self.is_named and (at or self._declared.issuperset(ADDRESS_KEYS)):
            return True
        address = tuple(str(wrapper.get(key)) for key in ADDRESS_KEYS)
        if address in self._addressed:
            return False
        return (
            bool(at)
            or explains_keys(self._declared, wrapper)
            or (self.is_named and is_payload(dict.fromkeys(self._declared)))
        )

    def check(self, entry: Entry) -> Iterator[MessageFinding]:
        if entry.data is not None and self._passes_quick_check(entry.data, entry.text):
            return iter(())
        findings = self._entry(entry)
        if entry.shares_line and "\n" not in entry.text:
            return (replace(found, message_column=entry.column) for found in findings)
        return findings

    def _passes_quick_check(self, data: dict[str, Any], text: str) -> bool:
        """Quickly check a typical log line.

        If this is true, `_entry` would find nothing.
        """
        at, wrapper = self.payload_in(data)
        may_be_envelope = bool(at) or wrapper is None
        if self.sent and may_be_envelope:  # It has a schema of its own to meet.
            return False
        message, body, whole = self.default, data, data
        try:
            if wrapper is not None:
                address, raw = payload.unpack(wrapper)
                message, body = self._addressed[address], parse_natively(raw)
                # Put the parsed message in place of its text, so that one count of the
                # keys finds duplicates in both.
                opened = wrapper | {"data": body}
                whole = data | {"payload": opened} if at else opened
            if not isinstance(body, dict) or not holds_every_key(whole, text):
                return False
        except REFUSALS:
            return False
        if message is None or (self.is_named and message is not self.default):
            return False
        return self.validator(message.schema).is_valid(body, formats="strict")

    def _entry(self, entry: Entry) -> Iterator[MessageFinding]:
        text = Excerpt.of(entry)
        if entry.issue:
            yield text.error(entry.issue, NOT_JSON)
            return
        try:
            data, duplicates = text.read()
        except ValidationError as error:
            yield text.unreadable(error)
            return
        yield from duplicates
        at, wrapper = self.payload_in(data)
        if wrapper is not None:
            for finding in self._envelope(data, text) if at else ():
                # The payload's own issues are reported below, with their own codes.
                if finding.pointer.split("/")[1:2] != ["payload"]:
                    yield finding
            yield from self._payload(wrapper, text, at)
        elif self.sent and is_envelope(data, self._default_schema):
            yield from self._envelope(data, text)
        elif self.default:
            yield from self._message(self.default, data, text)
        else:
            cause = "is not a payload or an envelope; name its schema with --schema"
            yield text.error(Issue("", NO_SCHEMA, cause), BAD_PAYLOAD)

    def _envelope(self, data: Any, text: Excerpt) -> Iterator[MessageFinding]:
        has_arrived = "sequenceId" in data or (
            "destination" in data and "destinations" not in data
        )
        schema = self.received if has_arrived else self.sent
        for finding in self._message(schema, data, text) if schema else ():
            yield replace(finding, code=finding.code and BAD_PAYLOAD)

    def _payload(
        self, wrapper: Any, text: Excerpt, at: str
    ) -> Iterator[MessageFinding]:
        try:
            (app, version, name), raw = payload.unpack(wrapper)
        except ValidationError as error:
            yield from text.errors(error, at)
            return
        message = None
        try:
            message = payload.find(self.apps, app, version, name)
        except ValidationError as error:
            yield from text.errors(error, at)
            if error.code != UNKNOWN_VERSION:
                return
        if raw.startswith("\ufeff"):
            cause = "begins with a byte-order mark, which the reference broker refuses"
            yield text.error(Issue(f"{at}/data", "json", cause), NOT_JSON)
            raw = raw.lstrip("\ufeff")
        inner = text.embedded(f"{at}/data", raw)
        try:
            data, duplicates = inner.read()
        except ValidationError as error:
            yield inner.unreadable(error, f"{at}/data")
            return
        yield from duplicates
        if message is None:
            yield from self._other_versions(app, name, data, inner)
            return
        if self.is_named and message is not self.default:
            wording = f"the payload is checked as {message.address}, which it names"
            yield text.note(at, wording)
        yield from self._message(message, data, inner)

    def _message(
        self, message: Message, data: Any, text: Excerpt
    ) -> Iterator[MessageFinding]:
        if isinstance(data, list) and _ignores_arrays(message.schema):
            wording = (
                'the array counts as one message, as the schema has no "type": "object"'
            )
            yield text.note("", wording, str(message.address)).only("warning")
        validator = self.validator(message.schema)
        if validator.is_valid(data, formats="strict"):
            return
        corrections = strict_forms(validator, data)
        issues = list(validator.iter_errors(data, formats=self.formats))

        def located(issue: Issue) -> MessageFinding:
            path, title = path_and_title(message.schema, data, issue)
            finding = text.error(issue, SCHEMA_VIOLATED)
            return replace(finding, schema=str(message.address), path=path, title=title)

        for issue in issues:
            if issue.keyword == "format" and issue.pointer in corrections:
                strict_form = corrections.pop(issue.pointer)
                issue = replace(issue, message=f"{issue.message}; write {strict_form}")
            yield located(issue).only("note") if issue == TOO_MANY else located(issue)
        if self.formats == "lenient":
            for pointer, strict_form in islice(corrections.items(), MAX_ISSUES):
                wording = (
                    f"{rejection_risk(value_at(data, pointer))}; write {strict_form}"
                )
                yield located(Issue(pointer, "format", wording)).only("warning")
        if issues:
            app, _, name = message.address
            yield from self._other_versions(app, name, data, text)

    def _other_versions(
        self, app: str, name: str, data: Any, text: Excerpt
    ) -> Iterator[MessageFinding]:
        versions = self.apps.get(app, {}).values()
        for other in (messages[name] for messages in versions if name in messages):
            if self.validator(other.schema).is_valid(data, formats=self.formats):
                address = str(other.address)
                yield text.note("", f"the message is valid as {address}", address)


def _ignores_arrays(schema: Schema) -> bool:
    """Whether it describes an object without saying so, and thus allows any array."""
    is_silent = schema.kinds == Kind.ANY and not schema.describes_arrays
    return is_silent and bool(schema.properties or schema.required)
