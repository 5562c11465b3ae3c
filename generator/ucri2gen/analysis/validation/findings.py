"""The findings in a file of messages, and the lines that they are on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ...common.paths import dotted
from ...runtime.errors import Issue, ValidationError
from ...runtime.issues import steps_to
from ...runtime.json_text import read_json
from ...runtime.limits import MAX_ISSUES
from ...schema.model.schema import Schema
from ...sources.parsers.json_text import JsonText, parse_strictly
from .splitter import Entry

DUPLICATE_KEY = "the key occurs twice, and only its last value counts"


@dataclass(frozen=True)
class MessageFinding:
    """Its fields are the keys of the JSON report."""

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
    message_column: int | None = None
    """Where the message begins, if it is on one line and follows other text there."""

    def only(self, severity: str) -> "MessageFinding":
        """This finding as a warning or a note. Those have no error code."""
        return replace(self, severity=severity, code=None)


@dataclass(frozen=True)
class Excerpt:
    """JSON text within a file."""

    entry: Entry
    json: JsonText
    holder: tuple["Excerpt", str] | None = None
    """For the text in a payload's `data`: the text around it, and the pointer to it."""

    @classmethod
    def of(cls, entry: Entry) -> "Excerpt":
        return cls(entry, JsonText(entry.text, entry.file))

    def embedded(self, pointer: str, text: str) -> "Excerpt":
        """The JSON text that a string of this one holds."""
        return Excerpt(self.entry, JsonText(text, ""), (self, pointer))

    def read(self) -> tuple[Any, list[MessageFinding]]:
        """The value, and a warning for each duplicate key. Raises `ValidationError`."""
        try:  # Nearly every text needs only this one pass.
            return parse_strictly(self.json.text), []
        except (ValueError, RecursionError):
            pass
        data = read_json(self.json.text)
        return data, list(self._duplicates(data))

    def note(
        self, pointer: str, wording: str, schema: str | None = None
    ) -> MessageFinding:
        line = self._line_of(pointer)
        return MessageFinding("note", self.entry.file, line, wording, schema=schema)

    def error(self, issue: Issue, code: int) -> MessageFinding:
        return MessageFinding(
            "error",
            self.entry.file,
            self._line_of(issue.pointer),
            issue.message,
            code,
            issue.keyword,
            pointer=issue.pointer,
            path=dotted(steps_to(None, issue.pointer)),
        )

    def errors(self, error: ValidationError, at: str = "") -> Iterator[MessageFinding]:
        for issue in error.issues:
            yield self.error(replace(issue, pointer=at + issue.pointer), error.code)

    def unreadable(self, error: ValidationError, at: str = "") -> MessageFinding:
        """Report where the text stops being JSON. `at` points to an embedded text."""
        finding = next(self.errors(error, at))
        issue = self.json.first_failure() if finding.keyword == "json" else None
        if issue is None:
            return finding
        if self.holder:
            place = f"line {issue.line}, column {issue.column} of its text"
        else:
            place = f"column {self.entry.locate(issue.line, issue.column)[1]}"
        wording = f"is not JSON: {issue.cause} at {place}"
        return replace(finding, line=self._in_file(issue.line), message=wording)

    def _duplicates(self, data: Any) -> Iterator[MessageFinding]:
        for pointer, line, _ in islice(self.json.duplicate_keys(), MAX_ISSUES):
            finding = MessageFinding(
                "warning", self.entry.file, self._in_file(line), DUPLICATE_KEY
            )
            path = dotted(steps_to(data, pointer))
            yield replace(finding, pointer=pointer, path=path)

    def _line_of(self, pointer: str) -> int:
        if self.holder or "\n" not in self.entry.text:
            return self._in_file(1)
        return self._in_file(self.json.line_and_column(pointer)[0])

    def _in_file(self, line: int) -> int:
        if self.holder:  # A string is all on one line of the file.
            outer, pointer = self.holder
            return outer._line_of(pointer)
        return self.entry.line + line - 1


def steps_to_field(issue: Issue, data: Any = None) -> list[str | int]:
    """The keys and indices that lead to the invalid value, or to the missing field."""
    steps = steps_to(data, issue.pointer)
    if issue.keyword == "required" and issue.field is not None:
        steps.append(issue.field)
    return steps


def path_and_title(schema: Schema, data: Any, issue: Issue) -> tuple[str, str | None]:
    """The path and the title of the field that an issue is about."""
    steps, title = steps_to_field(issue, data), ""
    for step in steps:
        if isinstance(step, int):
            schema = schema.item(step)
            title = schema.notes.title or title
        else:
            schema = schema.member(step)
            title = schema.notes.title
    return dotted(steps), title or None
