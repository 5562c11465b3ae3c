"""Compares parameters and headers as the fields of one object, as in `query.limit`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ....schema.api.operations import Body, Operation, Parameter, is_json_type
from ....schema.api.parts import Part
from ....schema.catalog import Message
from ....schema.model.nodes import Node
from ....schema.model.schema import Kind
from ...solver.goals import IMPOSSIBLE
from ...solver.solver import Solver
from ..changes import (
    ADDITIONS,
    REQUIREMENTS,
    Change,
    Comparison,
    Impact,
    Party,
    RuleId,
    Use,
)
from .document import Api
from .impact import with_impact
from .messages import MessageJudge, extended
from .protocol import in_texts, is_same, protocol_change

Fields = Mapping[str, Parameter]

PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_SCALARS = Kind.STRING | Kind.NUMBER | Kind.BOOLEAN


def parameters_of(operation: Operation, partner: Operation) -> Fields:
    """A path parameter gets the name that `partner` has at the same position."""
    own, other = (PLACEHOLDER.findall(each.path) for each in (operation, partner))
    names = dict(zip(own, other, strict=False)) if operation.kind == "path" else {}
    # A placeholder is filled whether or not a parameter describes it.
    implied = (
        Parameter(n, "path", True, operation.part.member("parameters")) for n in names
    )
    fields = {}
    for each in (*implied, *operation.parameters):
        name = each.name.lower() if each.location == "header" else each.name
        if each.location == "path":
            name, each = names.get(name, name), each._replace(required=True)
        fields[f"{each.location}.{name}"] = each
    return fields


def headers_of(response: Body) -> Fields:
    written = response.part.member("headers").members()
    parts = {name: part.resolved() for name, part in written.items()}
    return {
        f"header.{name.lower()}": Parameter(name, "header", part.is_required, part)
        for name, part in parts.items()
    }


def compare_fields(
    fields: tuple[Fields, Fields],
    owners: tuple[Part, Part],
    use: Use,
    judge: MessageJudge,
) -> Comparison:
    old, new = (
        _message(*each, use) for each in zip(judge.apis, fields, owners, strict=True)
    )
    found = judge.sent(old, new, use)
    changes = tuple(
        _adjusted(each, fields, use, judge.solver) for each in found.changes
    )
    others: list[Change] = []
    for key in (key for key in fields[0] if key in fields[1]):
        was, now = fields[0][key], fields[1][key]
        kinds = old.schema.member(key).kinds & new.schema.member(key).kinds
        is_scalar = not kinds & (Kind.ARRAY | Kind.OBJECT)
        covers = partial(_is_written_alike, location=was.location, is_scalar=is_scalar)
        others += protocol_change(f"{key} style", was.part, now.part, covers)
        others += in_texts(key, was.part, now.part)
    found = replace(found, changes=changes, has_class=False)
    return extended(found, [with_impact(change, use) for change in others])


def _message(api: Api, fields: Fields, owner: Part, use: Use) -> Message:
    """A server refuses unknown parameters, while a client ignores unknown headers."""
    value: dict[str, Any] = {
        "type": "object",
        "properties": dict.fromkeys(fields, True),
        "required": [key for key, field in fields.items() if field.required],
    }
    node = Node(value, owner.position)
    for key, field in fields.items():
        node.children["properties", key] = api.link(field.holder.member("schema"))
    if use.sender == Party.CLIENT:
        value["additionalProperties"] = False
        node.children["additionalProperties",] = Node(False, owner.position)
    return api.message(f"{use.operation} {use.status}".strip(), node)


def _is_written_alike(own: Part, other: Part, location: str, is_scalar: bool) -> bool:
    """Whether `other` reads a value in each form in which `own` may write it."""
    contents = own.member("content"), other.member("content")
    flags = (k for k in ("allowEmptyValue", "allowReserved") if own.member(k).value)
    return (
        _style(own, location, is_scalar) == _style(other, location, is_scalar)
        and (all(map(is_json_type, contents[0].members())) or is_same(*contents))
        and all(other.member(flag).value is True for flag in flags)
    )


def _style(part: Part, location: str, is_scalar: bool) -> tuple[object, ...]:
    if content := part.member("content").members():
        return tuple(name.lower() for name in content)
    style = part.text("style") or (
        "form" if location in ("query", "cookie") else "simple"
    )
    explode = part.member("explode").value
    name = style == "matrix" and part.text("name")  # It is sent, as in `/;id=5`.
    return style, name, is_scalar or (style == "form" if explode is None else explode)


def _adjusted(
    change: Change, fields: tuple[Fields, Fields], use: Use, solver: Solver
) -> Change:
    """Point at the parameter, and allow for the fact that its value is sent as text."""
    old, new = (side.get(change.path) for side in fields)
    if use.status and old and not (new or old.required):
        # A response without a header that was optional is one that was allowed before.
        change = replace(change, impact=Impact(use=use), witnesses={})
    if change.rule in (*ADDITIONS, *REQUIREMENTS, RuleId.PROPERTY_REMOVED):
        return replace(
            change,
            old_position=old.part.position if old else change.old_position,
            new_position=new.part.position if new else change.new_position,
        )
    if change.rule != RuleId.TYPE_CHANGED or not (old and new):
        return change
    assert change.impact and change.old_value and change.new_value
    if any(each.part.member("content").value for each in (old, new)):
        return change
    was, now = change.old_value.schema, change.new_value.schema
    backward, forward = (
        sent.kinds in _SCALARS and solver.find({"type": "string"}, [read]) is IMPOSSIBLE
        for sent, read in ((was, now), (now, was))
    )
    clients, servers = (
        (backward, forward) if use.sender == Party.CLIENT else (forward, backward)
    )
    impact = Impact(
        clients or change.impact.clients, servers or change.impact.servers, use
    )
    return replace(change, impact=impact)
