"""Compares two values of OpenAPI documents, and a bundle with its source."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ...common.errors import SchemaError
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


class ValueComparison:
    """Compares two values member by member, wherever their references lead."""

    def __init__(self, skips: Callable[[Part, str], bool]) -> None:
        """`skips(part, key)` says whether a member is left out."""
        self.skips = skips
        self.same: set[tuple[Part, Part]] = set()

    def differs(self, one: Part, other: Part) -> Mismatch | None:
        """A pair that comes up again is assumed to be the same, so cycles end."""
        seen, pending = set(), [(one, other)]
        while pending:
            one, other = map(self.end, pending.pop())
            if (pair := (one, other)) in seen or pair in self.same:
                continue
            seen.add(pair)
            if self.differs_itself(one, other):
                return Mismatch(one.position, other.position, "the value differs")
            ours, theirs = self.members(one), self.members(other)
            for key in (key for key in ours if key not in theirs):
                return _lacks(ours[key], other)
            for key in (key for key in theirs if key not in ours):
                return _adds(one, theirs[key])
            pending += ((ours[key], theirs[key]) for key in reversed(ours))
        self.same |= seen
        return None

    def differs_itself(self, one: Part, other: Part) -> bool:
        if all(isinstance(each.value, dict | list) for each in (one, other)):
            return isinstance(one.value, list) != isinstance(other.value, list)
        return identity(one.value) != identity(other.value)

    def target(self, part: Part) -> Part | None:
        if part.kind != "literal" and part.text("$ref"):
            with suppress(SchemaError):  # A broken reference is compared as text.
                return part.target()
        return None

    def members(self, part: Part) -> dict[str, Part]:
        own = {k: m for k, m in part.children().items() if not self.skips(part, k)}
        return own | {"$ref": target} if (target := self.target(part)) else own

    def end(self, part: Part) -> Part:
        """Follow references that have nothing beside them."""
        passed = {part}
        while (target := self.target(part)) and target not in passed:
            if not all(key == "$ref" or self.skips(part, key) for key in part.value):
                break
            passed.add(part := target)
        return part


def first_difference(source: ApiGraph, bundle: Document) -> Mismatch | None:
    """Compare meaning and texts, but not layout or the names of components."""
    here, top = source.root.position, Position(bundle)
    if not drafts.is_openapi(bundle.value) or not drafts.of_openapi(bundle.value):
        return Mismatch(here, top, "it is not in OpenAPI 3.0 or 3.1")
    graph = ApiGraph(bundle, ())
    comparison = _BundleComparison(source, graph)
    return comparison.differs(source.root, graph.root) or comparison.components()


class _BundleComparison(ValueComparison):
    def __init__(self, source: ApiGraph, bundle: ApiGraph) -> None:
        super().__init__(lambda _, key: key in IDENTIFIERS)
        self.source, self.bundle = source, bundle

    def graph(self, part: Part) -> ApiGraph:
        return self.bundle if part.linker is self.bundle.root.linker else self.source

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
            if key not in ours and self.end(other) not in matched:
                alike = (part for part in self.source.parts if part.kind == other.kind)
                if all(self.differs(part, other) for part in alike):
                    return _adds(self.source.root, other)
        return None

    def differs_itself(self, one: Part, other: Part) -> bool:
        if one.kind == "set":
            return _as_set(one.value) != _as_set(other.value)
        tags = {tag for _, tag in self.source.implicit_tags(one)}
        kept = {tag for _, tag in self.bundle.implicit_tags(other)}
        return super().differs_itself(one, other) or not tags <= kept

    def target(self, part: Part) -> Part | None:
        return self.graph(part).target(part)

    def members(self, part: Part) -> dict[str, Part]:
        if part.kind == "schemas":  # Its `$ref` applies together with the rest.
            return {k: m for k, m in part.children().items() if k not in IDENTIFIERS}
        members = {} if part.kind == "set" else self.graph(part).resolved(part)
        if part.kind == "document" and "components" in members:
            held = members.pop("components").children()  # The sections come later.
            members |= {f"/{k}": m for k, m in held.items() if m.kind[0] != "*"}
        return members

    def end(self, part: Part) -> Part:
        return super().end(self.graph(part).targets.get(part.position, part))


def _as_set(value: object) -> set[object]:
    return set(map(identity, value if isinstance(value, list) else [value]))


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
