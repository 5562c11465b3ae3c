"""Subschemas in the keywords of 2020-12, with their references resolved."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from ...common.errors import Problem
from ...runtime.issues import tokens
from ...sources.document import Document, Position
from ...sources.parsers.json_text import JsonText
from ..dialects import keywords
from ..dialects.drafts import LATEST, Dialect

NOWHERE = Position(Document("", "", JsonText("", "(derived)"), None))
_STEPS = {"items": "item", "prefixItems": "item", "additionalProperties": "value"}
_STEPS |= dict.fromkeys(["anyOf", "oneOf", "allOf"], "option")


@dataclass(eq=False)
class Node:
    value: dict[str, Any] | bool
    """The schema in 2020-12. Its subschemas are untranslated, so use `children`."""
    position: Position
    base: str = ""
    """The URI that a reference in this node is resolved against."""
    keyword: str = ""
    """The keyword that holds this node, as it is written."""
    name: str | None = None
    """The name of a file or a definition; `None` for an inline schema."""
    children: dict[keywords.Keys, Node] = field(default_factory=dict, repr=False)
    target: Node | None = field(default=None, repr=False)
    """What `$ref` points to."""
    dialect: Dialect = LATEST
    origins: Mapping[str, str] = field(default_factory=dict)
    """Maps each renamed or added keyword to the one that the user wrote."""
    ignored: Sequence[Problem] = ()
    """A warning for each keyword that has no effect in the dialect."""
    is_referenced: bool = False
    is_unlisted: bool = False
    """Whether it is the copy of a parent that lacks the list of its children."""

    def position_of(self, keyword: str, *keys: str | int) -> Position:
        return self.position.below(self.origins.get(keyword, keyword), *keys)

    @property
    def label(self) -> str:
        """A name for messages: its own, or one made from its path, as `tags item`."""
        if self.name is not None:
            return self.name
        words = [self.position.document.name]
        steps = iter(tokens(self.position.pointer))
        for step in steps:
            if step in ("properties", "schemas", *keywords.HOLD_DEFINITIONS):
                words = [next(steps, step)]
            elif step.isdecimal():
                words.append(str(int(step) + 1))
            else:
                words.append(_STEPS.get(step, step))
        return " ".join(words)

    @property
    def keywords(self) -> dict[str, Any]:
        return self.value if isinstance(self.value, dict) else {}

    @property
    def own_constraints(self) -> frozenset[str]:
        """Its keywords, without annotations and without `$ref` and `allOf`."""
        return keywords.CONSTRAINTS.intersection(self.keywords) - {"allOf"}

    @property
    def constrains(self) -> bool:
        return self.value is False or bool(self.own_constraints)

    def child(self, keyword: str) -> Node | None:
        return self.children.get((keyword,))

    def listed(self, keyword: str) -> list[Node]:
        return list(self.mapped(keyword).values())

    def mapped(self, keyword: str) -> dict[str, Node]:
        if keyword not in self.keywords:
            return {}
        held = self.children.items()
        return {str(keys[-1]): node for keys, node in held if keys[0] == keyword}

    def parents(self) -> list[Node]:
        """What the node inherits from."""
        return [*filter(None, [self.target]), *self.listed("allOf")]

    def links(self) -> list[Node]:
        """What the node holds or refers to."""
        return [*self.children.values(), *filter(None, [self.target])]

    def in_place(self) -> Iterator[Node]:
        """Yield the nodes that apply to the same value as this one."""
        if self.target:
            yield self.target
        for keys, node in self.children.items():
            if keys[0] in keywords.IN_PLACE:
                yield node


def synthetic(value: dict[str, Any]) -> Node:
    """A cached node that belongs to no file. The value must have no subschema."""
    return _synthetic(json.dumps(value))


@lru_cache(maxsize=4096)
def _synthetic(text: str) -> Node:
    return Node(json.loads(text), NOWHERE)
