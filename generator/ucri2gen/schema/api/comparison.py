"""Finds where a bundle first differs from its source, wherever each keeps its parts."""

from typing import NamedTuple

from ...runtime.issues import tokens
from ...runtime.values import identity
from ...sources.document import Document, Position
from ..dialects import drafts
from .graph import IDENTIFIERS, ApiGraph
from .parts import Part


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
        self.same: set[tuple[Part, Part]] = set()

    def components(self) -> Mismatch | None:
        """Each needs a counterpart under some name, even if nothing uses it."""
        ours, theirs = _components(self.source), _components(self.bundle)
        for key, part in ours.items():
            named = theirs.get(key)
            first = (
                self.differs(part, named) if named else _lacks(part, self.bundle.root)
            )
            # Security requirements use a scheme's name without a reference.
            others = () if key[0] == "securitySchemes" else theirs.values()
            alike = (other for other in others if other.kind == part.kind)
            if first and all(self.differs(part, other) for other in alike):
                return first
        matched = {other for _, other in self.same}
        for key, other in theirs.items():
            if key not in ours and _end(self.bundle, other) not in matched:
                alike = (part for part in self.source.parts if part.kind == other.kind)
                if all(self.differs(part, other) for part in alike):
                    return _adds(self.source.root, other)
        return None

    def differs(self, part: Part, other: Part) -> Mismatch | None:
        """A pair that comes up again is assumed to be the same, so cycles end."""
        seen, pending = set(), [(part, other)]
        while pending:
            part, other = pending.pop()
            pair = part, other = _end(self.source, part), _end(self.bundle, other)
            if pair in seen or pair in self.same:
                continue
            seen.add(pair)
            ours, theirs = _members(self.source, part), _members(self.bundle, other)
            if self.differs_itself(part, other):
                return Mismatch(part.position, other.position, "the value differs")
            for key in (key for key in ours if key not in theirs):
                return _lacks(ours[key], other)
            for key in (key for key in theirs if key not in ours):
                return _adds(part, theirs[key])
            pending += ((ours[key], theirs[key]) for key in reversed(ours))
        self.same |= seen
        return None

    def differs_itself(self, part: Part, other: Part) -> bool:
        one, two = part.value, other.value
        if part.kind == "set":
            return _as_set(one) != _as_set(two)
        if not isinstance(one, dict | list) or not isinstance(two, dict | list):
            return identity(one) != identity(two)
        tags = {tag for _, tag in self.source.implicit_tags(part)}
        kept = {tag for _, tag in self.bundle.implicit_tags(other)}
        return isinstance(one, list) != isinstance(two, list) or not tags <= kept


def _as_set(value: object) -> set[object]:
    return set(map(identity, value if isinstance(value, list) else [value]))


def _end(graph: ApiGraph, part: Part) -> Part:
    """Follow references that have nothing beside them."""
    part = graph.targets.get(part.position, part)
    while target := graph.target(part):
        if part.value.keys() - IDENTIFIERS != {"$ref"}:
            break
        part = target
    return part


def _members(graph: ApiGraph, part: Part) -> dict[str, Part]:
    if part.kind == "schemas":  # Its `$ref` applies together with what is beside it.
        return {k: m for k, m in part.children().items() if k not in IDENTIFIERS}
    members = {} if part.kind == "set" else graph.resolved(part)
    if part.kind == "document":  # The sections are compared on their own.
        held = members.pop("components").children() if "components" in members else {}
        members |= {f"/{k}": m for k, m in held.items() if not m.kind.startswith("*")}
    return members


def _components(graph: ApiGraph) -> dict[tuple[str, str], Part]:
    sections = graph.root.member("components").children().items()
    return {
        (section, name): part
        for section, held in sections
        if held.kind.startswith("*")
        for name, part in held.children().items()
    }


def _lacks(part: Part, holder: Part) -> Mismatch:
    cause = f"it lacks {tokens(part.position.pointer)[-1]!r}"
    return Mismatch(part.position, holder.position, cause)


def _adds(holder: Part, other: Part) -> Mismatch:
    cause = f"only the bundle has {tokens(other.position.pointer)[-1]!r}"
    return Mismatch(holder.position, other.position, cause)
