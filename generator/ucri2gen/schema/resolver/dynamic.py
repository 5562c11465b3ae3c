"""Resolves `$dynamicRef` and `$recursiveRef` before any message is checked.

Such a reference points to the anchor of its name in the outermost resource on the
way to it. That depends only on the path through the schemas, so each node
that leads to such a reference gets one copy for each set of anchors that can be in
force there. All references of the copies are then plain.
"""

from dataclasses import replace

from ...common.errors import SchemaError
from ...common.graphs import reachable
from ..model.nodes import Node
from .resources import Resource

_MAX_COPIES = 100_000

_Scope = frozenset[tuple[str, Node]]


class DynamicScopes:
    def __init__(self) -> None:
        self._resources: dict[Node, Resource] = {}
        self._anchors: dict[Resource, dict[str, Node]] = {}
        self._references: dict[Node, str] = {}

    def add(self, node: Node, resource: Resource) -> None:
        self._resources[node] = resource

    def add_anchor(self, resource: Resource, name: str, node: Node) -> None:
        self._anchors.setdefault(resource, {})[name] = node

    def add_reference(self, node: Node, name: str) -> None:
        self._references[node] = name

    def ambiguous_names(self) -> set[str]:
        """The names that a reference uses and that several resources have."""
        names = [name for own in self._anchors.values() for name in own]
        return {name for name in self._references.values() if names.count(name) > 1}

    def specialise(self, roots: list[Node]) -> list[Node]:
        ambiguous = self.ambiguous_names()
        users: dict[Node, list[Node]] = {}
        for node in self._resources:
            for inner in node.links():
                users.setdefault(inner, []).append(node)
        dynamic = [node for node, name in self._references.items() if name in ambiguous]
        affected = set(reachable(dynamic, lambda node: users.get(node, [])))
        copies: dict[tuple[Node, _Scope], Node] = {}
        pending: list[tuple[Node, dict[str, Node]]] = []

        def copy(node: Node, outer: dict[str, Node]) -> Node:
            if node not in affected:
                return node
            own = self._anchors.get(self._resources[node], {})
            scope = {name: own[name] for name in ambiguous & own.keys()} | outer
            key = (node, frozenset(scope.items()))
            if key not in copies:
                if len(copies) == _MAX_COPIES:
                    cause = "its dynamic references combine in too many ways"
                    raise SchemaError(node.position.problem(cause, "Use $ref."))
                copies[key] = replace(node)
                pending.append((node, scope))
            return copies[key]

        specialised = [copy(root, {}) for root in roots]
        for node, scope in pending:  # The loop adds to it.
            own = copies[node, frozenset(scope.items())]
            own.children = {k: copy(child, scope) for k, child in node.children.items()}
            if target := scope.get(self._references.get(node, ""), node.target):
                own.target = copy(target, scope)
        return specialised
