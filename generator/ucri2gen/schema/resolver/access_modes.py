"""Finds the required fields that are marked `readOnly` or `writeOnly`.

The mark can lie behind a `$ref`, and `required` can be in another part of an `allOf`
than the field, so this needs linked nodes.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...common.errors import Problem
from ...common.graphs import components, reachable
from ..dialects.drafts import OPENAPI_30
from ..model.nodes import Node

READ_ONLY, WRITE_ONLY = "readOnly", "writeOnly"
MADE_OPTIONAL = "a required readOnly or writeOnly field is treated as optional"


def required_with(node: Node, *marks: str) -> dict[Node, list[str]]:
    """For the node and its ancestors, the marked fields that each requires."""
    parts = reachable([node], Node.parents)
    required = {part: part.keywords.get("required", ()) for part in parts}
    wanted = {name for names in required.values() for name in names}
    marked = {
        name
        for part in (parts if wanted else ())
        for name, field in part.mapped("properties").items()
        if name in wanted
        for each in reachable([field], Node.parents)
        if any(map(each.keywords.get, marks))
    }
    found = {p: [n for n in names if n in marked] for p, names in required.items()}
    return {part: names for part, names in found.items() if names}


def make_optional(nodes: Iterable[Node]) -> Iterator[Problem]:
    """In 3.0 such a field is required in one direction only, but has one class."""
    remedy = "Give requests and responses their own schemas to enforce it."
    in_dialect = (node for node in nodes if node.dialect == OPENAPI_30)
    for (node,) in components(in_dialect, Node.parents):  # Ancestors come first.
        found = required_with(node, READ_ONLY, WRITE_ONLY).items()
        if waived := {p: names for p, names in found if p.dialect == OPENAPI_30}:
            _waive(node, waived)
            for part in waived:
                yield part.position_of("required").problem(MADE_OPTIONAL, remedy)


def _waive(node: Node, waived: dict[Node, list[str]]) -> None:
    """Change the node. Its ancestors are copied, since others may require the field."""
    copies: dict[Node, Node] = {}
    for (part,) in components([node], Node.parents):
        if part not in waived and copies.keys().isdisjoint(part.parents()):
            continue
        own = part if part is node else replace(part, name=None, is_referenced=False)
        if names := waived.get(part):
            rest = [name for name in part.keywords["required"] if name not in names]
            own.value = part.keywords | {"required": rest}
        own.target = part.target and copies.get(part.target, part.target)
        own.children = {
            keys: copies.get(child, child) if keys[0] == "allOf" else child
            for keys, child in part.children.items()
        }
        copies[part] = own
