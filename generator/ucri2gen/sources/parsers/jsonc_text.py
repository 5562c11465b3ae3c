"""Parses JSON with comments and trailing commas."""

import re
from functools import cached_property
from typing import Any

from ...common.errors import SchemaError
from .json_text import JsonText
from .source_text import SourceText

_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_COMMENT = re.compile(rf"{_STRING}|(?P<comment>//.*|/\*(?s:.*?)(?P<end>\*/|\Z))")
# A comma that follows no value is skipped like a string, so it remains an error.
_TRAILING_COMMA = re.compile(
    rf"{_STRING}|[\[{{:,](?:\s*+,)++|(?P<comma>,)(?=\s*+[]}}])"
)


class JsoncText(SourceText):
    """Replaces what JSON lacks with spaces, so every value keeps its position."""

    def parse(self) -> Any:
        return self._json.parse()

    def line_and_column(self, pointer: str) -> tuple[int, int]:
        return self._json.line_and_column(pointer)

    def span(self, pointer: str) -> tuple[int, int]:
        return self._json.span(pointer)

    @cached_property
    def _json(self) -> JsonText:
        text = _COMMENT.sub(self._without_comment, self.text)
        text = _TRAILING_COMMA.sub(lambda m: " " if m["comma"] else m[0], text)
        return JsonText(text, self.shown)

    def _without_comment(self, found: re.Match[str]) -> str:
        if found["end"] == "":
            place = self._locate(found.start())
            cause = "the comment is never closed"
            raise SchemaError(self._problem(*place, cause, "End it with */."))
        return re.sub(".", " ", found[0]) if found["comment"] else found[0]
