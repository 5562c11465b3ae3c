"""Parses the files of a source on demand, and each at most once."""

import json
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from ...common.errors import SchemaError, ToolError, Warn
from ..access.files import MANUAL_SUFFIXES, Files
from ..access.placeholders import refuse_placeholder
from ..document import Document, Position, file_stem
from ..parsers.encodings import decode_text
from ..parsers.formats import OTHER_SUFFIXES, is_declared, is_json, source_text
from . import heuristics
from .references import referenced_names, referenced_paths


class Reader:
    def __init__(self, files: Files, warn: Warn) -> None:
        self.files = files
        self._warn = warn
        self._results: dict[PurePosixPath, Document | ToolError] = {}

    def read(self, path: PurePosixPath) -> Document | ToolError:
        """Return the parsed document, or the error that prevents that."""
        if path not in self._results:
            try:
                self._results[path] = self._parse(path)
            except ToolError as error:
                self._results[path] = error
        return self._results[path]

    def peek_text(self, path: PurePosixPath) -> str | None:
        """Decode a file leniently. Returns `None` if unreadable or a placeholder."""
        try:
            raw = self.files.read(path)
            refuse_placeholder(raw, "")
        except ToolError:
            return None
        text = raw.decode(json.detect_encoding(raw), "replace")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def is_candidate(self, path: PurePosixPath) -> bool:
        """Whether a file is worth parsing, even if nothing refers to it."""
        if is_json(path) or self.files.named_by_user or is_declared(path.name):
            return True
        if path.suffix.lower() not in OTHER_SUFFIXES:
            return False
        text = self.peek_text(path)
        return text is None or heuristics.may_hold_a_schema(text, path.name)

    def is_schema(self, path: PurePosixPath) -> bool:
        """Whether a candidate is evidently meant as a schema, even if it is broken."""
        if is_declared(path.name):
            return True
        is_expected = is_json(path) or self.files.named_by_user
        if isinstance(result := self.read(path), Document):
            if is_expected:
                return heuristics.looks_like_a_schema(result.value)
            return heuristics.is_clearly_a_schema(result.value)
        text = self.peek_text(path) or ""
        return is_expected or heuristics.reads_like_a_schema(text, path.name)

    def referenced(
        self, documents: Mapping[PurePosixPath, Document], top: PurePosixPath
    ) -> Iterator[tuple[PurePosixPath, Document | ToolError]]:
        """Read the further files below `top` that these refer to, transitively."""
        rest = (
            p for p in self.files.walk(top) if p not in documents and not is_json(p)
        )
        unread = {path for path in rest if path.suffix.lower() not in MANUAL_SUFFIXES}
        if not unread and not self.files.named_by_user:
            return
        seen, pending = set(documents), list(documents.items())
        for path, document in pending:  # Grows as files are read.
            targets = referenced_paths(path, document.value)
            if self.files.named_by_user:
                targets = [p for p in targets if self.files.reach(p)]
            else:  # An `$id` can give a reference another folder than the file has.
                names = referenced_names(document.value)
                others = (p for p in unread if p.suffix.lower() in OTHER_SUFFIXES)
                alike = (p for p in others if p.name in names)
                targets = sorted({*unread.intersection(targets), *alike})
            for target in (target for target in targets if target not in seen):
                seen.add(target)
                yield target, (result := self.read(target))
                if isinstance(result, Document):
                    pending.append((target, result))

    def _parse(self, path: PurePosixPath) -> Document:
        raw, shown = self.files.read(path), self.files.show(path)
        refuse_placeholder(raw, shown)
        text = source_text(decode_text(raw, shown, self._warn), path.name, shown)
        # Without the made-up folder, `../x` at the top would resolve inside the source.
        uri = f"file:///source/{path}".replace("%", "%25").replace("#", "%23")
        uri = uri.replace("?", "%3F")
        document = Document(uri, file_stem(path.name), text, text.parse())
        key = heuristics.numeric_openapi_key(document.value)
        if key and not is_json(path):
            cause, remedy = "the version is a number", "Put quotes around it."
            raise SchemaError(Position(document).below(key).problem(cause, remedy))
        return document
