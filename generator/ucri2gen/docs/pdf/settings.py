"""Reads the YAML of a front matter, with every scalar as the text that was written.

Front matter is not JSON data: other tools put tags and repeated keys there, and authors
write `yes` for true. So this module reads the YAML parser's events, not its tree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ruamel.yaml.events import (
    AliasEvent,
    CollectionEndEvent,
    MappingStartEvent,
    NodeEvent,
    ScalarEvent,
)

from ...sources.parsers.yaml.events import YamlError, events
from ...sources.parsers.yaml.scalars import text_of

_NULL_OR_FALSE = ("", "~", "null", "false", "no", "off")


@dataclass(frozen=True)
class Setting:
    offset: int
    value: "str | list[Setting] | dict[str, Setting]"
    """Null and false become the empty string."""


def read_settings(yaml: str) -> Setting:
    """Raises `YamlError`."""
    stream = iter(list(events(yaml)))
    first = next((event for event in stream if isinstance(event, NodeEvent)), None)
    try:
        return _setting(first, stream, {}) if first else Setting(0, "")
    except RecursionError:
        raise YamlError(0, "nested too deeply", "Remove some levels.") from None


def _setting(event: Any, rest: Iterator[Any], anchors: dict[str, Setting]) -> Setting:
    offset = event.start_mark.index
    if isinstance(event, AliasEvent):
        if event.anchor not in anchors:
            cause = f"not valid YAML: the alias *{event.anchor} has no anchor before it"
            raise YamlError(
                offset, cause, "Put quotes around a text that begins with *."
            )
        return anchors[event.anchor]
    if isinstance(event, ScalarEvent):
        is_empty = not event.style and event.value.lower() in _NULL_OR_FALSE
        setting = Setting(offset, "" if is_empty else text_of(event))
    else:
        anchors[event.anchor] = Setting(offset, "")
        items = []
        while not isinstance(inner := next(rest), CollectionEndEvent):
            items.append(_setting(inner, rest, anchors))
        is_mapping = isinstance(event, MappingStartEvent)
        setting = Setting(offset, _members(items) if is_mapping else items)
    anchors[event.anchor] = setting
    return setting


def _members(items: list[Setting]) -> dict[str, Setting]:
    """Pair keys with values. Of two equal keys, the later one wins."""
    members: dict[str, Setting] = {}
    for key, item in zip(items[::2], items[1::2], strict=True):
        if key.value == "<<":
            for merged in item.value if isinstance(item.value, list) else [item]:
                if isinstance(merged.value, dict):
                    members = merged.value | members
        elif isinstance(key.value, str):
            members[key.value] = Setting(key.offset, item.value)
    return members
