"""Builds a tree from YAML's events, and enforces the limits on size and nesting.

An alias shares the content of its anchor, and each node knows how large and how deep
it would be if written out. So a file is refused before anything is expanded.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from ruamel.yaml.events import (
    AliasEvent,
    CollectionEndEvent,
    MappingStartEvent,
    ScalarEvent,
    StreamEndEvent,
)

from ....runtime.limits import MAX_DEPTH
from ..encodings import MAX_FILE_SIZE
from ..source_text import TOO_DEEP
from .events import YamlError, events
from .scalars import tag_of, text_of, value_of


class Node(NamedTuple):
    offset: int
    """Where the value is written, or its key if it has one."""
    content: Any
    """A scalar's value, a list of nodes, or a dict of nodes."""
    size: int
    """About as many characters as the value has in compact JSON."""
    height: int = 0
    text: str | None = None
    """A scalar as it is written, which is its meaning as a key."""
    span: tuple[int, int] = (0, 0)
    """Where a scalar starts and ends. For an alias, that is at its anchor."""

    def expanded(self) -> Any:
        """Copy each alias, since the linker distinguishes subschemas by identity."""
        if isinstance(self.content, dict):
            return {key: node.expanded() for key, node in self.content.items()}
        if isinstance(self.content, list):
            return [node.expanded() for node in self.content]
        return self.content


class TreeBuilder:
    def __init__(self, text: str) -> None:
        self._events = events(text)
        self._anchors: dict[str, Node | None] = {}  # `None` while a value is open.
        self._size = 0
        self._is_1_1 = False

    def document(self) -> Node | None:
        """Return the only document, or `None` if there is none. Raises `YamlError`."""
        _, start = next(self._events), next(self._events)
        if isinstance(start, StreamEndEvent):
            return None
        self._is_1_1 = start.version == (1, 1)
        root = self._node(next(self._events), 0)
        _, after = next(self._events), next(self._events)
        if not isinstance(after, StreamEndEvent):
            cause = "a second YAML document begins here"
            remedy = "Give each schema a file of its own, or remove the ---."
            raise YamlError(after.start_mark.index, cause, remedy)
        return root

    def _node(self, event: Any, depth: int) -> Node:
        if isinstance(event, AliasEvent):
            return self._alias(event, depth)
        if isinstance(event, ScalarEvent):
            node = self._scalar(event, value_of(event, is_1_1=self._is_1_1))
            if event.anchor:
                self._anchors[event.anchor] = node
            return node
        if event.anchor:
            self._anchors[event.anchor] = None
        node = self._collection(event, depth + 1)
        if event.anchor and self._anchors[event.anchor] is None:  # The later one wins.
            self._anchors[event.anchor] = node
        return node

    def _scalar(self, event: Any, value: Any) -> Node:
        size = len(event.value) + (3 if isinstance(value, str) else 1)
        self._size += size
        span = event.start_mark.index, event.end_mark.index
        return Node(span[0], value, size, text=text_of(event), span=span)

    def _alias(self, event: Any, depth: int) -> Node:
        offset, name = event.start_mark.index, event.anchor
        if name not in self._anchors:
            cause = f"the alias *{name} has no anchor &{name} before it"
            remedy = "Correct it, or put quotes around a text that begins with *."
            raise YamlError(offset, cause, remedy)
        if (node := self._anchors[name]) is None:
            cause = f"the alias *{name} is within the value that it stands for"
            raise YamlError(offset, cause, "Use $ref for a recursive schema.")
        self._size += node.size
        if self._size > MAX_FILE_SIZE:
            cause = f"is over {MAX_FILE_SIZE // 2**20} MiB with its aliases expanded"
            raise YamlError(offset, cause, "Use $ref in place of aliases.")
        if depth + node.height > MAX_DEPTH:
            raise YamlError(offset, f"{TOO_DEEP} with its aliases expanded")
        return node._replace(offset=offset)

    def _collection(self, start: Any, depth: int) -> Node:
        offset, before = start.start_mark.index, self._size
        if depth > MAX_DEPTH:
            raise YamlError(offset, TOO_DEEP)
        content: dict[str, Node] | list[Node]
        if isinstance(start, MappingStartEvent):
            tag_of(start, "!!map")
            content = self._members(depth)
            inner = list(content.values())
        else:
            tag_of(start, "!!seq")
            content = inner = [self._node(event, depth) for event in self._until_end()]
        self._size += 3
        height = 1 + max((node.height for node in inner), default=0)
        return Node(offset, content, self._size - before, height)

    def _members(self, depth: int) -> dict[str, Node]:
        members: dict[str, Node] = {}
        written: set[tuple[str, bool]] = set()
        for event in self._until_end():
            key, offset = self._key(event, depth), event.start_mark.index
            is_merge = key == "<<" and _is_plain(event)
            if (key, is_merge) in written:
                remedy = "Write <<: [*a, *b]." if is_merge else "Keep one of the two."
                raise YamlError(offset, f"duplicate key {key}", remedy)
            written.add((key, is_merge))
            node = self._node(next(self._events), depth)
            if is_merge:
                for name, member in _merged(node):
                    members.setdefault(name, member)
            else:
                members[key] = node._replace(offset=offset)
        return members

    def _key(self, event: Any, depth: int) -> str:
        if isinstance(event, ScalarEvent) and not event.anchor and event.tag is None:
            node = self._scalar(event, "")  # It needs no value, so `.inf` is a key too.
        else:
            node = self._node(event, depth)
        if node.text is None:
            cause = "a key must be a text, not a list or a mapping"
            raise YamlError(node.offset, cause, "Put quotes around it.")
        return node.text

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), CollectionEndEvent):
            yield event


def _is_plain(event: Any) -> bool:
    return isinstance(event, ScalarEvent) and not event.style and event.tag is None


def _merged(node: Node) -> Iterator[tuple[str, Node]]:
    for each in node.content if isinstance(node.content, list) else [node]:
        if not isinstance(each.content, dict):
            cause = "<< can only merge a mapping, or a list of mappings"
            remedy = 'Write "<<" to mean a key of that name.'
            raise YamlError(each.offset, cause, remedy)
        yield from each.content.items()
