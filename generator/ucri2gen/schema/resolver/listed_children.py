"""Breaks the loop between a parent that lists its children, and those children.

In OpenAPI, a parent with a `discriminator` often has its children in `oneOf`, while
each of them has the parent in `allOf`. They are meant to inherit all but that list.
"""

from collections.abc import Iterable
from dataclasses import replace

from ...common.graphs import cycles, reachable
from ..dialects.keywords import DISCRIMINATOR
from ..model.nodes import Node


def inherit_without_list(nodes: Iterable[Node]) -> None:
    """Point such children to a copy of their parent that does not list them."""
    for cycle in list(cycles(nodes, Node.in_place)):
        parents = [node for node in cycle if DISCRIMINATOR in node.keywords]
        # Ancestors come first, so that the copy of a child has its final target.
        for parent in sorted(parents, key=lambda n: len(reachable([n], Node.parents))):
            heirs = {key: _heirs(parent, key) for key in ("oneOf", "anyOf")}
            kept = {k: v for k, v in parent.keywords.items() if not heirs.get(k)}
            children = {k: c for k, c in parent.children.items() if k[0] in kept}
            copy = replace(parent, value=kept, children=children, is_unlisted=True)
            for heir in (*heirs["oneOf"], *heirs["anyOf"]):
                heir.target = copy


def _heirs(parent: Node, keyword: str) -> list[Node]:
    """The references through which the listed schemas inherit from the parent."""

    def aliased(node: Node) -> list[Node]:
        return [] if node.constrains or node.listed("allOf") else node.parents()

    def is_parent(node: Node | None) -> bool:
        return node is not None and parent in reachable([node], aliased)

    # A parent that lists itself has no such meaning, and remains a loop.
    children = [branch for branch in parent.listed(keyword) if not is_parent(branch)]
    lineage = reachable(children, lambda n: [] if is_parent(n) else n.parents())
    return [
        n for n in lineage if n.name is None or not is_parent(n) if is_parent(n.target)
    ]
