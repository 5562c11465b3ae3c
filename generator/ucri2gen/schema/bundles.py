"""Writes a message as one self-contained file in 2020-12, as the standard does."""

import copy
from typing import Any
from urllib.parse import quote

from ..common.graphs import components, reachable
from ..runtime.issues import below, tokens
from .dialects import keywords
from .dialects.drafts import LATEST
from .model.nodes import Node

_IDENTIFYING = frozenset({"$id", "$schema", "$anchor", "$dynamicAnchor"})
_ADDITIVE = frozenset({"properties", "required"})
# The meaning of these keywords depends on the keywords beside them.
_POSITIONAL = frozenset(
    {"additionalProperties", "items", "prefixItems", "if", "then", "else"}
    | {"contains", "minContains", "maxContains"}
)
_CLOSING = frozenset({"unevaluatedProperties", "unevaluatedItems"})


def self_contained(root: Node) -> Any:
    """Return the file's own value if it refers to no other file, or else its bundle."""
    nodes = reachable([root], Node.links)
    is_one_file = all(
        node.position.document is root.position.document for node in nodes
    )
    is_file = is_one_file and not root.position.pointer
    return root.position.document.value if is_file else bundle(root)


def bundle(root: Node, flatten: bool = True) -> Any:
    """Point every reference into `#/$defs`, and inline what a file inherits."""
    return _Bundler(root, flatten).write()


def is_same_bundle(one: Any, other: Any) -> bool:
    """The order of fields counts, but not that of other keys, nor an empty `$defs`."""

    def ordered(value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            members = [(name, ordered(value[name], name)) for name in value]
            return tuple(members if key == "properties" else sorted(members))
        return list(map(ordered, value)) if isinstance(value, list) else repr(value)

    first, second = (
        ordered({"$defs": {}} | root if isinstance(root, dict) else root)
        for root in (one, other)
    )
    return bool(first == second)


class _Bundler:
    def __init__(self, root: Node, flatten: bool) -> None:
        self.flatten = flatten
        self.root = root
        self.keys: dict[Node, str] = {}
        self.pending: list[Node] = []
        nodes = reachable([root], Node.links)
        self.counts_items = any("unevaluatedItems" in node.keywords for node in nodes)

    def write(self) -> Any:
        for keyword in sorted(keywords.HOLD_DEFINITIONS):
            for definition in self.root.listed(keyword):
                self.reference(definition)
        body = self.schema(self.root)
        if isinstance(body, bool):
            return body
        definitions = {self.keys[node]: self.schema(node) for node in self.pending}
        head = {k: v for k in ("$schema", "$id") if (v := self.root.keywords.get(k))}
        if self.root.dialect != LATEST:
            head = {"$schema": "", **head} | {"$schema": keywords.DRAFT}
        return head | body | ({"$defs": definitions} if definitions else {})

    def reference(self, target: Node) -> str:
        if target is self.root:
            return "#"
        if target not in self.keys:
            file, path = target.position.document.name, tokens(target.position.pointer)
            wanted = key = path[-1] if path else f"{file}.schema.json"
            number = 1
            while key in self.keys.values():
                number += 1
                key = f"{number}.{wanted}"
            self.keys[target] = key
            self.pending.append(target)
        return "#" + quote(below("/$defs", self.keys[target]), safe="/$")

    def schema(self, node: Node) -> Any:
        if isinstance(node.value, bool):
            return node.value
        is_flattened = self.flatten and node.name is not None
        lineage = _flat_lineage(node) if is_flattened else [node]
        if len(lineage) == 1:
            return self.own(node, ())
        merged: dict[str, Any] = {}
        for part in lineage:
            if part.constrains:  # Inherited examples may be invalid here.
                merged.pop("examples", None)
            for keyword, value in self.own(part, ("$ref", "allOf")).items():
                if keyword == "required":
                    value = list(dict.fromkeys([*merged.get(keyword, []), *value]))
                elif keyword == "properties":
                    value = _joined(merged.get(keyword, {}), value)
                merged[keyword] = value
        return {k: merged[k] for k in (*node.keywords, *merged) if k in merged}

    def own(self, node: Node, skipped: tuple[str, ...]) -> dict[str, Any]:
        dropped = {*_IDENTIFYING, *keywords.HOLD_DEFINITIONS, *skipped}
        value = {k: copy.copy(v) for k, v in node.keywords.items() if k not in dropped}
        for (keyword, *key), child in node.children.items():
            if keyword in value and key:
                value[keyword][key[0]] = self.schema(child)
            elif keyword in value:
                value[keyword] = self.schema(child)
        if node.target and "$ref" in value:
            value["$ref"] = self.reference(node.target)
        if "contains" in value and node.dialect.draft < 2020 and self.counts_items:
            # In 2020-12 its matches would count as evaluated, but not inside a `not`.
            inner = {
                k: value.pop(k) for k in list(value) if k.lower().endswith("contains")
            }
            value["allOf"] = [*value.get("allOf", ()), {"not": {"not": inner}}]
        return value


def _flat_lineage(node: Node) -> list[Node]:
    """List the node after its ancestors, or alone if inlining them is unsafe."""
    lineage = [part for (part,) in components([node], Node.parents)]
    seen: dict[str, Any] = {}
    for part in lineage:
        own = part.own_constraints
        clashes = any(
            keyword in seen
            and (keyword != "type" or seen[keyword] != part.keywords[keyword])
            for keyword in own - _ADDITIVE
        )
        closes_early = part is not node and own & _CLOSING
        if part.value is False or clashes or closes_early or own & _POSITIONAL:
            return [node]
        seen |= {keyword: part.keywords[keyword] for keyword in own}
    return lineage


def _joined(inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    both = inherited.keys() & own.keys()
    return inherited | own | {n: {"allOf": [inherited[n], own[n]]} for n in both}
