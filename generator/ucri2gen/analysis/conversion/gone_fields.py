"""Finds the fields that are gone from an open object, and that no step decides on.

Such a field is valid after the conversion, but no receiver reads it. To see where a
field arrives, the real steps run on a probe: a message with little but that field.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Any

from ...common.graphs import reachable
from ...runtime.conversion.steps import ABSENT, Run
from ...runtime.values import copy_json
from ...schema.model.schema import Kind, Schema
from .alternatives import alternatives_of
from .compiler import CompiledHop
from .places import allows, branches, can_be, declared, inner_schemas
from .plan import Each, Path

_MAX_USES = 32
"""A definition is probed in this many places, since their number can be exponential."""
_MAX_TAG_COMBINATIONS = 64


class _Marker(str):
    """The value of the field that a probe follows."""


_ANY_KEY = "\0"


class _ProbeRun(Run):
    def keep(self, holder: dict[str, Any], key: str) -> None:
        holder.pop(key, None)

    def cast(self, value: Any, to: str) -> Any:
        return value if isinstance(value, _Marker) else super().cast(value, to)


def gone_fields(compiled: CompiledHop) -> list[Path]:
    """The sender's fields that stay under a name that the receiver does not declare."""
    places, own, hop, programs = compiled
    tested = {key for steps in own.values() for step in steps for key, _ in step.when}
    for schema in reachable([places.receiver.schema], inner_schemas):
        groups = alternatives_of(schema, [schema])
        tested |= {test[0] for each in groups for _, test in each if test and test[1]}
    found: dict[Path, None] = {}
    for path, probe in _Probes(tested).of(places.sender.schema, ()):
        run = _ProbeRun(programs)
        result = run.apply(hop.program, copy_json(probe))
        for arrival in () if run.blocked else _markers(result):
            if length := _undeclared_at(arrival, result, [places.receiver.schema]):
                below = arrival[length:]
                is_inside = below and path[-len(below) :] == below
                found[path[: -len(below)] if is_inside else path] = None
    return [path for path in found if path and isinstance(path[-1], str)]


class _Probes:
    def __init__(self, tested: set[str]) -> None:
        self._tested = tested
        self._uses: Counter[Schema] = Counter()

    def of(
        self, schema: Schema, outer: tuple[Schema, ...]
    ) -> Iterator[tuple[Path, Any]]:
        """Yield the path of each innermost field, and a value with a marker there."""
        is_known = schema in outer or self._uses[schema] >= _MAX_USES
        self._uses[schema] += 1
        inner = [] if is_known else list(self._inside((schema,), {}, (*outer, schema)))
        yield from inner or [((), _Marker())]

    def _inside(
        self,
        around: tuple[Schema, ...],
        tags: dict[str, Any],
        outer: tuple[Schema, ...],
    ) -> Iterator[tuple[Path, Any]]:
        """Probe the last of `around`, which is a branch of those before it."""
        schema = around[-1]
        members = [*schema.properties.items()]
        members += ((_ANY_KEY, each.schema) for each in schema.others[:1])
        siblings = self._siblings(around, tags) if members else []
        for key, member in (each for each in members if not each[1].is_false):
            token = Each.MEMBER if key == _ANY_KEY else key
            for (path, value), fields in product(self.of(member, outer), siblings):
                is_tag = isinstance(fields.get(key), str)
                own = _Marker(fields[key]) if is_tag else value
                yield (token, *path), fields | {key: own}
        if schema.items and not schema.prefix:
            for path, value in self.of(schema.items, outer):
                yield (Each.ITEM, *path), [value]
        for alternatives in alternatives_of(schema, around):
            for branch, test in (
                each for each in alternatives if each[0] not in around
            ):
                tag = {test[0]: test[1] or [None]} if test else {}
                yield from self._inside((*around, branch), tags | tag, outer)

    def _siblings(
        self, around: Sequence[Schema], tags: dict[str, Any]
    ) -> list[dict[str, Any]]:
        """The combinations of the fields on which variants and `when` depend."""
        required = {key for each in around for key in each.required}
        options: dict[str, list[Any]] = {}
        for key, member in (pair for s in around for pair in s.properties.items()):
            values = [True, False] if member.kinds == Kind.BOOLEAN else member.values
            if values and (key in self._tested or not values[1:]):
                options[key] = [*values, *[ABSENT] * (key in self._tested - required)]
        options = tags | options | {k: v for k, v in tags.items() if v != [None]}
        return [
            {k: v for k, v in zip(options, each, strict=True) if v is not ABSENT}
            for each in islice(product(*options.values()), _MAX_TAG_COMBINATIONS)
        ]


def _markers(value: Any) -> Iterator[Path]:
    if isinstance(value, _Marker):
        yield ()
    elif isinstance(value, list) and value:
        yield from ((Each.ITEM, *path) for path in _markers(value[-1]))
    elif isinstance(value, dict):
        for key, member in value.items():
            token = Each.MEMBER if key == _ANY_KEY else key
            yield from ((token, *path) for path in _markers(member))


def _undeclared_at(path: Path, value: Any, schemas: list[Schema]) -> int:
    """The length of the path up to a field that is allowed but not declared, or 0."""
    for length, token in enumerate(path, 1):
        holders = [each for schema in schemas for each in _variants(schema, value)]
        found = declared(holders, (token,), by_pattern=True, in_branches=False)
        if not found and token == Each.ITEM:  # A list that takes any item.
            found = [s.item(0) for s in holders if Kind.ARRAY in s.kinds]
        if not found:
            is_open = isinstance(token, str) and any(allows(s, token) for s in schemas)
            return length if is_open else 0
        key = -1 if token == Each.ITEM else _ANY_KEY if token == Each.MEMBER else token
        schemas, value = found, value[key]
    return 0


def _variants(
    schema: Schema, value: Any, around: tuple[Schema, ...] = ()
) -> list[Schema]:
    """The schema, and those of its branches that the probe's tags do not rule out."""
    found, around = [schema], (*around, schema)
    members = value.items() if isinstance(value, dict) else ()
    tags = [(k, v) for k, v in members if v and not isinstance(v, dict | list)]
    for branch in (each for each in branches(schema) if each not in around):
        own = ((branch.properties.get(key), tag) for key, tag in tags)
        if all(not (s and s.values) or can_be(s, tag) for s, tag in own):
            found += _variants(branch, value, around)
    return found
