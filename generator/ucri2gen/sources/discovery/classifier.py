"""Classifies the files of the top folder as messages, other schemas or neither."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from ...common.errors import Problem, ToolError, Warn
from ..access.files import FILE, Folder
from ..access.placeholders import ErrorBodyError, PlaceholderError
from ..address import Address
from ..document import Document
from ..parsers.formats import is_declared, is_json
from .heuristics import is_openapi, reads_like_openapi
from .reader import Reader


def is_json_schema(reader: Reader, path: PurePosixPath) -> bool:
    """Whether a file is a schema in plain JSON, the only format of release 0.1."""
    if not is_json(path) or not isinstance(document := reader.read(path), Document):
        return False
    is_plain = is_declared(path.name) or not is_openapi(document.value)
    return is_plain and reader.is_schema(path)


def as_skipped(problem: Problem) -> Problem:
    subject = "it " if problem.cause.startswith(("is ", "cannot ")) else ""
    return replace(problem, cause=f"skipped: {subject}{problem.cause}")


class Classifier:
    def __init__(
        self,
        reader: Reader,
        candidates: Mapping[PurePosixPath, Address | None],
        warn: Warn,
        *,
        has_json: bool,
    ) -> None:
        """With `has_json`, a broken file in another format is only a warning."""
        self.documents: dict[PurePosixPath, Document] = {}
        self.schemas: dict[PurePosixPath, Document] = {}
        self.messages: dict[Address, Document] = {}
        self.optional: set[Address] = set()
        self.problems: list[Problem] = []
        self.unreadable: dict[Address, tuple[Problem, ...]] = {}
        self._reader, self._addresses, self._warn = reader, candidates, warn
        self._has_json = has_json
        self._json_ids: dict[str, Document] = {}
        self._reported: set[PurePosixPath] = set()

    def classify(self, top: PurePosixPath) -> None:
        apis = sorted(filter(self._is_misplaced_openapi, self._addresses))
        paths = sorted(self._addresses.keys() - apis)
        # JSON schemas come first, so they keep their addresses.
        for path in sorted(paths, key=lambda p: not is_json_schema(self._reader, p)):
            if isinstance(result := self._reader.read(path), Document):
                self._add(path, result)
            else:
                self._report(path, result)
        for path, result in self._reader.referenced(dict(self.documents), top):
            if isinstance(result, Document):
                self.documents[path] = result
            elif path not in self._reported:  # It may still resolve by `$id`.
                self._warn(as_skipped(result.problems[0]))
        for path in filter(is_json, paths):
            self._warn_of_placeholder(path)
        self._warn_of_apis([path for path in apis if path not in self.documents])

    def _is_misplaced_openapi(self, path: PurePosixPath) -> bool:
        """Spot OpenAPI outside a message's path. It is large, and is not parsed."""
        if is_json(path) or is_declared(path.name) or self._addresses[path]:
            return False
        return reads_like_openapi(self._reader.peek_text(path) or "", path.name)

    def _add(self, path: PurePosixPath, document: Document) -> None:
        address, is_schema = self._addresses[path], self._reader.is_schema(path)
        is_expected = is_json(path) or self._reader.files.named_by_user
        if is_json(path) or (is_expected and not is_schema):
            self.documents[path] = document
        if not is_schema:
            if address and is_expected:
                remedy = "If it is one, add $schema or name it *.schema.json."
                self._warn(Problem(document.shown, "skipped: not a schema", remedy))
            return
        is_primary = is_json_schema(self._reader, path)
        if not is_primary and (problem := self._as_duplicate(address, document)):
            self._warn(as_skipped(problem))
            return
        self.documents[path] = self.schemas[path] = document
        if is_primary and (identifier := _identifier(document)):
            self._json_ids.setdefault(identifier, document)
        if address and self.messages.setdefault(address, document) is not document:
            self._fail(address, _duplicate(document, self.messages[address]))
        elif address and self._has_json and not is_primary:
            self.optional.add(address)

    def _as_duplicate(
        self, address: Address | None, document: Document
    ) -> Problem | None:
        """Return a problem if this file clearly duplicates one that was read."""
        first = self.messages.get(address) if address else None
        if first and (self._has_json or first.value == document.value):
            return _duplicate(document, first)
        # A reference to that `$id` must keep its meaning.
        if self._has_json and (owner := self._json_ids.get(_identifier(document))):
            cause = f"its $id is the same as that of {owner.shown}"
            return Problem(document.shown, cause, "Give each file its own $id.")
        return None

    def _report(self, path: PurePosixPath, error: ToolError) -> None:
        address, declared = self._addresses[path], is_declared(path.name)
        is_fatal = declared or (address and not isinstance(error, ErrorBodyError))
        if not address and path in self._reader.files.indirect:
            is_fatal, is_worth_a_warning = False, declared  # It may be unrelated.
        elif is_json(path):
            is_worth_a_warning = address is not None
        elif self._reader.is_schema(path):
            is_fatal, is_worth_a_warning = is_fatal and not self._has_json, True
        else:  # It is not known to be a schema, so warn only if it cannot be read.
            is_fatal = False
            is_worth_a_warning = bool(address) and self._reader.peek_text(path) is None
        if is_fatal:
            self._fail(address, *error.problems)
        elif is_worth_a_warning:
            self._warn(as_skipped(error.problems[0]))
        else:
            return
        self._reported.add(path)

    def _fail(self, address: Address | None, *problems: Problem) -> None:
        self.problems += problems
        if address:
            self.unreadable[address] = (*self.unreadable.get(address, ()), *problems)

    def _warn_of_placeholder(self, path: PurePosixPath) -> None:
        """Warn of a placeholder that a schema mentions, as a `$ref` to it fails."""
        error = self._reader.read(path)
        if (
            isinstance(error, PlaceholderError)
            and path not in self._reported
            and any(
                path.name in each.source_text.text for each in self.schemas.values()
            )
        ):
            self._warn(as_skipped(error.problems[0]))

    def _warn_of_apis(self, paths: list[PurePosixPath]) -> None:
        if paths:
            cause = "skipped: an OpenAPI document that is not at a message's path"
            if paths[1:]:
                cause += f" (and {len(paths) - 1} more)"
            remedy = "To read it, give the file itself as a source."
            files = self._reader.files
            if isinstance(files, Folder):  # So that it can refer to other subfolders.
                remedy = f"To read it, give {files.label}{FILE}{paths[0]} as a source."
            self._warn(Problem(files.show(paths[0]), cause, remedy))


def _duplicate(document: Document, first: Document) -> Problem:
    cause = f"is the same message as {first.shown}"
    return Problem(document.shown, cause, "Remove one of the two.")


def _identifier(document: Document) -> str:
    value = document.value.get("$id") if isinstance(document.value, dict) else None
    return value.rstrip("#") if isinstance(value, str) else ""
