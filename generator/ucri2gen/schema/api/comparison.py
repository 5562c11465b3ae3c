"""Finds where a bundle first differs from its source, wherever each keeps its parts."""

from typing import NamedTuple

from ...runtime.issues import tokens
from ...runtime.values import identity
from ...sources.document import Document, Position
from ..dialects import drafts
from .graph import IDENTIFIERS, ApiGraph, Item


class Mismatch(NamedTuple):
    source: Position
    bundle: Position
    cause: str


def first_difference(source: ApiGraph, bundle: Document) -> Mismatch | None:
    """Compare meaning and texts, but not layout or the names of components."""
    here, top = source.root.position, Position(bundle)
    if not drafts.is_openapi(bundle.value) or not drafts.of_openapi(bundle.value):
        return Mismatch(here, top, "it is not in OpenAPI 3.0 or 3.1")
    graph = ApiGraph(bundle, ())
    comparison = _Comparison(source, graph)
    return comparison.differs(source.root, graph.root) or comparison.components()


class _Comparison:
    def __init__(self, source: ApiGraph, bundle: ApiGraph) -> None:
        self.source, self.bundle = source, bundle
        self.same: set[tuple[Item, Item]] = set()

    def components(self) -> Mismatch | None:
        """Each needs a counterpart under some name, even if nothing uses it."""
        ours, theirs = _components(self.source), _components(self.bundle)
        for key, item in ours.items():
            named = theirs.get(key)
            first = (
                self.differs(item, named) if named else _lacks(item, self.bundle.root)
            )
            # Security requirements use a scheme's name without a reference.
            others = () if key[0] == "securitySchemes" else theirs.values()
            alike = (other for other in others if other.kind == item.kind)
            if first and all(self.differs(item, other) for other in alike):
                return first
        matched = {other for _, other in self.same}
        for key, other in theirs.items():
            if key not in ours and _end(self.bundle, other) not in matched:
                alike = (item for item in self.source.items if item.kind == other.kind)
                if all(self.differs(item, other) for item in alike):
                    return _adds(self.source.root, other)
        return None

    def differs(self, item: Item, other: Item) -> Mismatch | None:
        """A pair that comes up again is assumed to be the same, so cycles end."""
        seen, pending = set(), [(item, other)]
        while pending:
            item, other = pending.pop()
            pair = item, other = _end(self.source, item), _end(self.bundle, other)
            if pair in seen or pair in self.same:
                continue
            seen.add(pair)
            ours, theirs = _members(self.source, item), _members(self.bundle, other)
            if self.differs_itself(item, other):
                return Mismatch(item.position, other.position, "the value differs")
            for key in (key for key in ours if key not in theirs):
                return _lacks(ours[key], other)
            for key in (key for key in theirs if key not in ours):
                return _adds(item, theirs[key])
            pending += ((ours[key], theirs[key]) for key in reversed(ours))
        self.same |= seen
        return None

    def differs_itself(self, item: Item, other: Item) -> bool:
        one, two = item.value, other.value
        if item.kind == "set":
            return _as_set(one) != _as_set(two)
        if not isinstance(one, dict | list) or not isinstance(two, dict | list):
            return identity(one) != identity(two)
        tags = {tag for _, tag in self.source.implicit_tags(item)}
        kept = {tag for _, tag in self.bundle.implicit_tags(other)}
        return isinstance(one, list) != isinstance(two, list) or not tags <= kept


def _as_set(value: object) -> set[object]:
    return set(map(identity, value if isinstance(value, list) else [value]))


def _end(graph: ApiGraph, item: Item) -> Item:
    """Follow references that have nothing beside them."""
    item = graph.targets.get(item.position, item)
    while target := graph.target(item):
        if item.value.keys() - IDENTIFIERS != {"$ref"}:
            break
        item = target
    return item


def _members(graph: ApiGraph, item: Item) -> dict[str, Item]:
    if item.kind == "schemas":  # Its `$ref` applies together with what is beside it.
        return {k: m for k, m in item.members().items() if k not in IDENTIFIERS}
    members = {} if item.kind == "set" else graph.resolved(item)
    if item.kind == "document":  # The sections are compared on their own.
        held = members.pop("components").members() if "components" in members else {}
        members |= {f"/{k}": m for k, m in held.items() if not m.kind.startswith("*")}
    return members


def _components(graph: ApiGraph) -> dict[tuple[str, str], Item]:
    sections = graph.root.member("components").members().items()
    return {
        (section, name): item
        for section, held in sections
        if held.kind.startswith("*")
        for name, item in held.members().items()
    }


def _lacks(item: Item, holder: Item) -> Mismatch:
    cause = f"it lacks {tokens(item.position.pointer)[-1]!r}"
    return Mismatch(item.position, holder.position, cause)


def _adds(holder: Item, other: Item) -> Mismatch:
    cause = f"only the bundle has {tokens(other.position.pointer)[-1]!r}"
    return Mismatch(holder.position, other.position, cause)
