"""Compares which schema a `discriminator` chooses for each tag."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ....common.graphs import reachable
from ....schema.catalog import Message
from ....schema.dialects.keywords import DISCRIMINATOR
from ....schema.model.fragments import Fragment
from ....schema.model.nodes import Node
from ....schema.model.schema import Schema
from ....schema.openapi import only_refers
from ....sources.document import file_stem
from ...solver.goals import Outcome, first
from ...solver.solver import Solver
from ..candidates.locations import Location, Side
from ..changes import Change, Detail, Direction, RuleId
from .document import Api


class Tags(NamedTuple):
    field: str
    targets: dict[str, str]
    """The name of the schema that each tag chooses."""
    variants: dict[str, Node]
    """The branches of the union, by name. A parent of subtypes has none."""
    subtypes: dict[str, Message | None]
    """The schema that each tag chooses."""


def tags_of(schema: Schema, api: Api) -> Tags | None:
    """A subtype does not inherit its parent's discriminator."""
    owners = [*schema.heads, *(schema.definition.heads if schema.definition else ())]
    owners = reachable(owners, lambda n: n.parents() if only_refers(n) else [])
    for node in (*owners, *filter(_branches, schema.parts)):
        written = node.keywords.get(DISCRIMINATOR)
        if not isinstance(written, dict):
            continue
        variants = {_name(b.keywords["$ref"]): b for b in _branches(node) if b.target}
        names = list(variants) or [
            name
            for name, message in api.components.items()
            if any(part.position == node.position for part in message.schema.parts[:-1])
        ]
        mapping = written.get("mapping")
        pairs = mapping.items() if isinstance(mapping, dict) else ()
        targets = {tag: _name(str(target)) for tag, target in pairs}
        implied = {name: name for name in names if name not in targets.values()}
        chosen = {name: api.components.get(name) for name in implied}
        for tag, target in pairs:
            chosen[tag] = api.subtype(targets[tag], node.position, str(target))
        field = str(written.get("propertyName"))
        return Tags(field, implied | targets, variants, chosen)
    return None


def subtypes(old: Tags, new: Tags) -> Iterator[tuple[Message, Message]]:
    """Pair the schemas that a tag chooses, but that no union lists."""
    for tag, name in old.targets.items():
        was, now = old.subtypes[tag], new.subtypes.get(tag)
        if was and now and not (old.variants and name in old.variants and new.variants):
            yield was, now


def in_tags(
    location: Location, old: Tags | None, new: Tags | None, solver: Solver
) -> Iterator[Change]:
    """Its witnesses are valid on both sides, but one side does not know their tag."""
    if (old and old[:2]) == (new and new[:2]):
        return
    sides = location.old, location.new
    was, now = (side.position_of(DISCRIMINATOR) for side in sides)
    lists = (solver.schema({"enum": _entries(tags)}) for tags in (old, new))
    change = location.change(RuleId.DISCRIMINATOR_CHANGED, (was, now), Detail(*lists))
    change = replace(change, definition=location.definition, branches=location.branches)
    both: Fragment = {"allOf": [side.root for side in sides]}
    for direction, side, own, other in (
        (Direction.BACKWARD, location.old, old, new),
        (Direction.FORWARD, location.new, new, old),
    ):
        if other:
            change = change.judged(direction, _misread(both, side, own, other, solver))
    if change.on_wire:
        yield change


def _misread(
    both: Fragment, side: Side, own: Tags | None, other: Tags, solver: Solver
) -> Outcome:
    def tagged(field: str, *tags: str) -> Fragment:
        return {"required": [field], "properties": {field: {"enum": list(tags)}}}

    def find(*wanted: Fragment) -> Outcome:
        value = {"allOf": [{"type": "object"}, side.schema, *wanted]}
        return solver.find(both, side.probe({"not": value})[:1])

    unknown: Fragment = {"not": tagged(other.field, *other.targets)}
    if own is None:
        return find(unknown)
    outcomes = []
    for tag, name in own.targets.items():
        wanted = [tagged(own.field, tag)]
        if name in own.variants:
            wanted.append(solver.merged(own.variants[name]))
        target = other.targets.get(tag)
        if own.field != other.field or target is None:
            outcomes.append(find(*wanted, unknown))
        elif (
            target != name
            and name in other.targets.values()
            and target in own.targets.values()
        ):
            outcomes.append(find(*wanted))  # The tag now means another of the variants.
        elif target != name and target in other.variants:
            outcomes.append(
                find(*wanted, {"not": solver.merged(other.variants[target])})
            )
    return first(outcomes)


def _entries(tags: Tags | None) -> list[str]:
    return (
        [f"{tags.field}={t}: {name}" for t, name in tags.targets.items()]
        if tags
        else []
    )


def _branches(node: Node) -> list[Node]:
    return [*node.listed("oneOf"), *node.listed("anyOf")]


def _name(reference: str) -> str:
    return file_stem(reference.rpartition("/")[2])
