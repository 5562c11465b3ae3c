"""Turns a schema that spans several files into one that stands alone."""

import copy
from typing import Any

from . import keywords
from .nodes import Node

_IDENTIFYING = ("$id", "$anchor", "$dynamicAnchor", "$schema")


def standalone(root: Node) -> Any:
    """The same keywords as were written, with every reference made local."""
    numbers: dict[Node, int] = {root: 0}
    targets = [root]

    def rewrite(node: Node) -> Any:
        if isinstance(node.value, bool):
            return node.value
        dropped = {*_IDENTIFYING, *keywords.HOLD_DEFINITIONS}
        value = {k: copy.copy(v) for k, v in node.value.items() if k not in dropped}
        for (keyword, *key), child in node.children.items():
            if key and keyword in value:
                value[keyword][key[0]] = rewrite(child)
            elif not key:
                value[keyword] = rewrite(child)
        if node.target:
            if numbers.setdefault(node.target, len(numbers)) == len(targets):
                targets.append(node.target)
            value["$ref"] = f"#/$defs/{numbers[node.target]}"
        return value

    definitions = {str(n): rewrite(node) for n, node in enumerate(targets)}
    return {"$ref": "#/$defs/0", "$defs": definitions}
