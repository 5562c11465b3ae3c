"""Parses YAML files, and finds the line and column of any value in them."""

from functools import cached_property, lru_cache
from typing import Any

from ....common.errors import SchemaError
from ....runtime.issues import tokens
from ..source_text import SourceText
from .events import YamlError
from .tree import Node, TreeBuilder


@lru_cache(maxsize=64)
def _tree(text: str) -> Node | None:
    """Two releases, and the documents of one API, have most files in common."""
    return TreeBuilder(text).document()


class YamlText(SourceText):
    def parse(self) -> Any:
        return self._root.expanded()

    def line_and_column(self, pointer: str) -> tuple[int, int]:
        return self._locate(self._node(pointer).offset)

    def span(self, pointer: str) -> tuple[int, int]:
        return self._node(pointer).span

    def _node(self, pointer: str) -> Node:
        """A value inside an alias or a merge is located at its anchor."""
        node = self._root
        for key in tokens(pointer):
            match node.content:
                case dict(members) if key in members:
                    node = members[key]
                case list(items) if key.isdecimal() and int(key) < len(items):
                    node = items[int(key)]
                case _:
                    break
        return node

    @cached_property
    def _root(self) -> Node:
        try:
            root = _tree(self.text)
        except YamlError as error:
            place = self._locate(error.offset)
            problem = self._problem(*place, error.cause, error.remedy)
            raise SchemaError(problem) from None
        if root is None:
            raise SchemaError(self._empty())
        return root
