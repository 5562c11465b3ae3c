"""Merges the keywords that hold no subschema."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...runtime.values import identity
from ..dialects import keywords
from ..patterns import read_pattern
from .constraints import (
    Bound,
    Format,
    Matches,
    MultipleOf,
    OnNumber,
    OnString,
    Size,
    sizes,
)
from .nodes import Node
from .schema import Kind, Notes, Span

_UNCHECKED = ("format", "readOnly", "writeOnly", "contentEncoding", "contentMediaType")


def written(parts: Sequence[Node], keyword: str) -> list[Any]:
    """The values of one keyword in all the parts."""
    return [node.keywords[keyword] for node in parts if keyword in node.keywords]


def types(parts: Sequence[Node]) -> Kind:
    kinds = Kind.NONE if any(node.value is False for node in parts) else Kind.ANY
    for names in written(parts, "type"):
        listed = [names] if isinstance(names, str) else names
        kinds &= Kind.union(Kind[name.upper()] for name in listed)
    return kinds


def values(parts: Sequence[Node]) -> tuple[Any, ...] | None:
    lists = [*written(parts, "enum"), *([value] for value in written(parts, "const"))]
    if not lists:
        return None
    first, *others = ({identity(value): value for value in each} for each in lists)
    kinds = types(parts)
    return tuple(
        value
        for key, value in first.items()
        if Kind.of(value) in kinds and all(key in other for other in others)
    )


def numbers(parts: Sequence[Node]) -> Iterator[OnNumber]:
    for tightest, names in (
        (max, ("exclusiveMinimum", "minimum")),  # Of equal bounds, the first wins.
        (min, ("exclusiveMaximum", "maximum")),
    ):
        if bounds := [Bound(name, v) for name in names for v in written(parts, name)]:
            yield tightest(bounds, key=lambda bound: bound.value)
    yield from map(MultipleOf, sorted(set(written(parts, "multipleOf"))))


def strings(parts: Sequence[Node]) -> Iterator[OnString]:
    yield from size(parts, "Length")
    for source in sorted(set(written(parts, "pattern"))):
        yield Matches(read_pattern(source))
    for known in (keywords.CHECKED_FORMATS, keywords.OTHER_FORMATS):
        yield from map(Format, sorted(known.intersection(written(parts, "format"))))


def size(parts: Sequence[Node], counted: str) -> list[Size]:
    return sizes(span(parts, counted), counted)


def span(parts: Sequence[Node], counted: str, default: int = 0) -> Span:
    return Span(
        max(map(int, written(parts, f"min{counted}")), default=default),
        min(map(int, written(parts, f"max{counted}")), default=None),
    )


def notes(parts: Sequence[Node]) -> Notes:
    merged = {key: value for node in parts for key, value in node.keywords.items()}
    narrowing = [n for n in parts if n.constrains or "examples" in n.keywords]
    if narrowing and "examples" not in narrowing[-1].keywords:
        merged.pop("examples", None)  # Inherited examples may be invalid here.
    if merged.get("format") in keywords.CHECKED_FORMATS | keywords.OTHER_FORMATS:
        del merged["format"]
    return Notes(
        title=merged.get("title", "").strip(),
        description=merged.get("description", "").strip(),
        examples=tuple(merged.get("examples", ())),
        default=(merged["default"],) if "default" in merged else (),
        deprecated=merged.get("deprecated", False),
        unchecked=tuple((key, merged[key]) for key in _UNCHECKED if merged.get(key)),
    )
