"""A schema as it applies to requests or to responses, by `readOnly` and `writeOnly`."""

from dataclasses import replace
from functools import reduce
from operator import getitem
from typing import Any

from ....common.graphs import reachable
from ....runtime.issues import steps_to
from ....schema.dialects import keywords
from ....schema.dialects.drafts import OPENAPI_30
from ....schema.model.merger import Merger
from ....schema.model.nodes import Node
from ....schema.model.schema import Schema
from ....schema.resolver.access_modes import READ_ONLY, WRITE_ONLY


class View:
    """Copies schemas without the fields that are marked with the keyword `hidden`.

    Every other field is required as written, which the model of 3.0 does not keep.
    """

    def __init__(self, merger: Merger, hidden: str) -> None:
        self._merger, self._hidden = merger, hidden
        self._copies: dict[tuple[Node, frozenset[str]], Node] = {}
        self._unlinked: list[tuple[Node, Node, frozenset[str]]] = []

    def of(self, root: Node) -> Schema:
        if root.target and root.keywords.keys() == {"$ref"}:
            root = root.target
        nodes = reachable([root], Node.links)
        if any(n.keywords.get(key) for n in nodes for key in (READ_ONLY, WRITE_ONLY)):
            root = self._copy(root, frozenset())
            for node, copy, names in self._unlinked:  # The loop adds to it.
                self._link(node, copy, names)
            self._unlinked.clear()
        return self._merger.merge([root])

    def _copy(self, node: Node, inherited: frozenset[str]) -> Node:
        """`inherited` has the fields that other schemas of the same value hide."""
        fields = self._merger.merge([node]).properties
        own = {
            name
            for name, field in fields.items()
            if any(map(self._is_marked, field.parts))
        }
        names = inherited | own
        if (node, names) not in self._copies:
            copy = replace(node, value=_without(node, names), children={})
            self._copies[node, names] = copy
            self._unlinked.append((node, copy, names))
        return self._copies[node, names]

    def _is_marked(self, node: Node) -> bool:
        """OpenAPI 3.0 ignores what is written beside a `$ref`."""
        is_ignored = node.dialect == OPENAPI_30 and "$ref" in node.keywords
        return bool(node.keywords.get(self._hidden)) and not is_ignored

    def _link(self, node: Node, copy: Node, names: frozenset[str]) -> None:
        copy.target = node.target and self._copy(node.target, names)
        for keys, child in node.children.items():
            if keys[0] != "properties" or keys[-1] not in names:
                # Without its fields, the test of an `if` or a `not` would always hold.
                inherits = keys[0] in keywords.IN_PLACE and keys[0] not in ("if", "not")
                inherited = names if inherits else frozenset()
                copy.children[keys] = self._copy(child, inherited)


def _without(node: Node, names: frozenset[str]) -> dict[str, Any] | bool:
    if isinstance(node.value, bool):
        return node.value
    value = dict(node.value)
    if "required" in value:
        if node.dialect == OPENAPI_30:
            top = node.position.document.value
            steps = steps_to(top, node.position_of("required").pointer)
            value["required"] = reduce(getitem, steps, top)
        value["required"] = [name for name in value["required"] if name not in names]
    if "properties" in value:
        fields = value["properties"].items()
        value["properties"] = {name: s for name, s in fields if name not in names}
    return value
