"""Merges the keywords that hold no subschema."""

from collections.abc import Sequence
from typing import Any

from ..runtime.values import identity
from . import keywords
from .model import Bound, Kind, Notes, Numbers, Span, Strings
from .nodes import Node
from .patterns import read_pattern

_UNCHECKED = ("format", "readOnly", "writeOnly", "contentEncoding", "contentMediaType")


def written(parts: Sequence[Node], keyword: str) -> list[Any]:
    """What the parts say under one keyword."""
    return [node.keywords[keyword] for node in parts if keyword in node.keywords]


def types(parts: Sequence[Node]) -> Kind:
    kinds = Kind.NONE if any(node.value is False for node in parts) else Kind.ANY
    for names in written(parts, "type"):
        kinds &= Kind[names.upper()] if isinstance(names, str) else _kinds(*names)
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


def numbers(parts: Sequence[Node]) -> Numbers:
    def bounds(inclusive: str, exclusive: str) -> list[Bound]:
        return [
            Bound(value, keyword == exclusive)
            for keyword in (exclusive, inclusive)  # Of equal ones, the first wins.
            for value in written(parts, keyword)
        ]

    lower = bounds("minimum", "exclusiveMinimum")
    upper = bounds("maximum", "exclusiveMaximum")
    return Numbers(
        minimum=max(lower, key=lambda bound: bound.value, default=None),
        maximum=min(upper, key=lambda bound: bound.value, default=None),
        steps=tuple(sorted(set(written(parts, "multipleOf")))),
    )


def strings(parts: Sequence[Node]) -> Strings:
    return Strings(
        length=span(parts, "minLength", "maxLength"),
        patterns=tuple(map(read_pattern, sorted(set(written(parts, "pattern"))))),
        formats=tuple(sorted(keywords.CHECKED_FORMATS & {*written(parts, "format")})),
        unchecked=tuple(sorted(keywords.OTHER_FORMATS & {*written(parts, "format")})),
    )


def span(parts: Sequence[Node], least: str, most: str, default: int = 0) -> Span:
    return Span(
        max(map(int, written(parts, least)), default=default),
        min(map(int, written(parts, most)), default=None),
    )


def notes(parts: Sequence[Node]) -> Notes:
    said = {key: value for node in parts for key, value in node.keywords.items()}
    narrowing = [n for n in parts if n.constrains or "examples" in n.keywords]
    if narrowing and "examples" not in narrowing[-1].keywords:
        said.pop("examples", None)  # They were written for something looser.
    if said.get("format") in keywords.CHECKED_FORMATS | keywords.OTHER_FORMATS:
        del said["format"]
    return Notes(
        title=said.get("title", "").strip(),
        description=said.get("description", "").strip(),
        examples=tuple(said.get("examples", ())),
        default=(said["default"],) if "default" in said else (),
        deprecated=said.get("deprecated", False),
        unchecked=tuple((key, said[key]) for key in _UNCHECKED if said.get(key)),
    )


def _kinds(*names: str) -> Kind:
    return Kind.union(Kind[name.upper()] for name in names)
