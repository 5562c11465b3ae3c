"""Turns a text into ruamel.yaml's parser events, and explains its syntax errors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ruamel.yaml import YAML, tokens
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.parser import Parser
from ruamel.yaml.reader import Reader, ReaderError
from ruamel.yaml.scanner import Scanner, ScannerError

_WHITESPACE_OR_END = " \t\n\0"
_AFTER_INDENTATION = re.compile(r"[^ \t\n].*")
_UNESCAPED_TAB = re.compile(r"(?<!\\)\t")
_SPACES_AND_BREAKS = re.compile(r"[ \n]*")
_SPACES_AND_TABS = re.compile(r"[ \t]*")
_BREAKS_OF_YAML_1_1 = re.compile("[\x85\u2028\u2029]")
_MISPLACED_NO_BREAK_SPACE = re.compile(r"(?m)^ *(?:-|[\w$]+:)?\xa0")
_ENDS_OF_NODES = (
    tokens.ScalarToken,
    tokens.AliasToken,
    tokens.FlowMappingEndToken,
    tokens.FlowSequenceEndToken,
)


@dataclass(eq=False)
class YamlError(Exception):
    offset: int
    cause: str
    remedy: str = ""


class _Reader(Reader):
    """Corrects two points in which ruamel.yaml's scanner does not follow YAML 1.2.

    It refuses tabs between words, and it takes three more characters for line breaks.
    The scanner decides by `peek` and copies by `prefix`, so values keep their text.
    """

    _masked = ""

    def peek(self, index: int = 0) -> str:
        if not self._masked:
            text = _BREAKS_OF_YAML_1_1.sub("\ufffd", self.buffer)
            if "\t" in text:
                text = _AFTER_INDENTATION.sub(_tabs_as_spaces, text)
            self._masked = text
        return self._masked[self.pointer + index]


def _tabs_as_spaces(found: re.Match[str]) -> str:
    return _UNESCAPED_TAB.sub(" ", found[0])


class _Scanner(Scanner):
    """Corrects where ruamel.yaml's tokens differ from those of YAML 1.2."""

    scanner_processing_version = (1, 2)  # YAML 1.2 says to parse 1.1 by its own rules.
    _previous: Any = None  # The last token that is neither an anchor nor a tag.

    def fetch_more_tokens(self) -> None:
        super().fetch_more_tokens()
        if not isinstance(self.tokens[-1], (tokens.AnchorToken, tokens.TagToken)):
            self._previous = self.tokens[-1]

    def check_key(self) -> bool:
        """Only `? ` begins a key. The library also takes `[?a]` for one."""
        return self.reader.peek(1) in _WHITESPACE_OR_END

    def check_value(self) -> bool:
        """A `:` needs no space in `{"a":1}`, but it begins a text in `{:a}`."""
        follows_key = self.flow_level and isinstance(self._previous, _ENDS_OF_NODES)
        return bool(follows_key) or self.reader.peek(1) in _WHITESPACE_OR_END

    def check_plain(self) -> bool:
        """A `?` or `:` that gets here is no indicator, so it begins a text."""
        return self.reader.peek() in "?:" or bool(super().check_plain())

    def scan_plain(self) -> Any:
        """End a key before the colon of `{a:, b:}`, which the library makes part of it.

        After a value such a colon is not valid, and can only be meant as text.
        """
        token, reader = super().scan_plain(), self.reader
        if (
            self.flow_level
            and token.value.endswith(":")
            and reader.peek() in ",[]{}"
            and not isinstance(self._previous, tokens.ValueToken)
        ):
            if self.flow_context[-1] == "[":  # `[http:, ftp:]` is rarely meant so.
                cause = "YAML takes this colon for the end of a key, not for text"
                remedy = "Put quotes around a text, or write {key: null} for a mapping."
                raise YamlError(reader.index - 1, cause, remedy)
            token.value = token.value[:-1].rstrip(" \t\n")
            reader.pointer -= 1
            reader.index -= 1
            reader.column -= 1
        return token

    def scan_block_scalar_indentation(self) -> tuple[list[str], int, Any]:
        """Allow leading blank lines that are indented less than the text."""
        reader = self.reader
        lines = self._ahead(_SPACES_AND_BREAKS).split("\n")
        indent = max(self.indent + 1, *map(len, lines))
        breaks, end_mark = self.scan_block_scalar_breaks(indent)
        if max(self.indent, 0) < reader.column < indent:
            cause = "not valid YAML: a blank line above has more spaces than this text"
            raise YamlError(reader.index, cause, "Remove the spaces from that line.")
        return breaks, indent, end_mark

    def scan_block_scalar_breaks(self, indent: int) -> Any:
        """Refuse a tab as indentation, or a line of text could be read as a comment."""
        result, reader = super().scan_block_scalar_breaks(indent), self.reader
        if reader.column < indent and reader.peek() == "\t":
            raise ScannerError(problem_mark=reader.get_mark())
        return result

    def scan_to_next_token(self) -> None:
        super().scan_to_next_token()
        while self._skip_tabs():
            super().scan_to_next_token()

    def scan_plain_spaces(self, indent: int, start_mark: Any) -> Any:
        """Continue a plain text across tabs. Each blank line gives one line break."""
        spaces, breaks = super().scan_plain_spaces(indent, start_mark), 0
        while spaces and self._skip_tabs() and self.reader.peek() == "\n":
            breaks += spaces.count("\n") + 1
            spaces = super().scan_plain_spaces(indent, start_mark)
        return ["\n"] * (breaks + spaces.count("\n")) if spaces and breaks else spaces

    def _skip_tabs(self) -> bool:
        """Skip tabs at the start of a line, unless they would have to indent it."""
        reader = self.reader
        if reader.peek() != "\t":
            return False
        length = len(self._ahead(_SPACES_AND_TABS))
        if not self.flow_level:
            if reader.column <= self.indent and reader.peek(length) not in "#\n\0":
                return False
            self.allow_simple_key = False  # No mapping or list may begin here.
        reader.forward(length)
        return True

    def _ahead(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self.reader.buffer, self.reader.pointer)
        return found[0] if found else ""


class _Parser(Parser):
    def parse_flow_mapping_empty_value(self) -> Any:
        """Look for a value even after a key that began on an earlier line."""
        return self.parse_flow_mapping_value()


def events(text: str) -> Iterator[Any]:
    """Raises `YamlError`. The library neither resolves nor constructs any value."""
    if text.rstrip(" \t").endswith("\n") and not text.endswith("\n"):
        text += "\n"  # The library would not count this last line of a block scalar.
    yaml = YAML(typ="safe", pure=True)
    yaml.Reader = _Reader
    yaml.Scanner = _Scanner
    yaml.Parser = _Parser
    offset = 0
    try:
        for event in yaml.parse(text):
            offset = event.end_mark.index
            yield event
    except ReaderError as error:
        cause = f"not valid YAML: it has the character U+{error.character:04X}"
        remedy = "Remove it, or write it as an escape within double quotes."
        raise YamlError(error.position, cause, remedy) from None
    except MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except (AssertionError, ValueError, OverflowError):
        # This is how the library refuses `%YAML 1.3` and an escape beyond Unicode.
        cause = "not valid YAML 1.2: a directive or an escape is out of range"
        raise YamlError(offset, cause, "Correct the YAML there.") from None


def _syntax_error(error: MarkedYAMLError, text: str) -> YamlError:
    offset = (error.problem_mark or error.context_mark).index
    cause, remedy = error.problem or error.context, "Correct the YAML there."
    line = text[text.rfind("\n", 0, offset) + 1 : offset]
    if text.startswith("\t", offset) or (
        line.lstrip(" ").startswith("\t") and cause.endswith("not allowed here")
    ):
        cause, remedy = "a tab cannot indent a line", "Use spaces."
    elif found := _MISPLACED_NO_BREAK_SPACE.search(text, 0, offset + 1):
        offset, cause = found.end() - 1, "a no-break space cannot separate or indent"
        remedy = "Write a plain space."
    elif text.startswith("```", offset):
        cause, remedy = "this is a code fence of Markdown", "Remove the line."
    elif cause == "mapping values are not allowed here":
        remedy = "Check the indentation, and put quotes around a text that holds ': '."
    elif error.context and error.context_mark and error.context_mark.index != offset:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    return YamlError(offset, f"not valid YAML: {cause}", remedy)
