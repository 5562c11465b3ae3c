"""Turns the verdicts on a message into verdicts on clients and servers."""

from collections.abc import Sequence
from dataclasses import replace

from ....common.graphs import reachable
from ....schema.model.schema import Schema
from ..candidates.locations import Location
from ..changes import (
    Change,
    Comparison,
    Impact,
    Party,
    RuleId,
    Use,
    combined,
    joint_impact,
    path_below,
)


def with_impact(
    change: Change, use: Use, locations: Sequence[Location] = (), start: str = ""
) -> Change:
    """What a client sends must be backward compatible, and what it gets forward."""
    path = path_below(start, change.path)
    backward, forward = change.backward, change.forward
    if change.rule == RuleId.PROPERTY_ADDED and _is_unclaimed(change, path, locations):
        backward = True  # The standard lets no sender use a name that is not declared.
    inner = tuple(with_impact(each, use, locations, path) for each in change.inner)
    impact = Impact(backward, forward, use)
    if use.sender == Party.SERVER:
        impact = Impact(forward, backward, use)
    if change.rule == RuleId.DEFINITION_REPLACED:
        impact = replace(joint_impact(inner), use=use)
    formerly = tuple(with_impact(each, use, locations) for each in change.formerly)
    return replace(change, impact=impact, inner=inner, formerly=formerly)


def as_component(
    change: Change,
    users: Sequence[Comparison],
    locations: Sequence[Location],
    start: str = "",
) -> Change:
    """A component's change breaks a party only where a message that uses it does."""
    clients, servers = [], []
    for user in users:
        assert user.use is not None
        own = joint_impact([with_impact(change, user.use, locations, start)])
        whole = joint_impact(user.changes)
        clients.append(whole.clients or own.clients)
        servers.append(whole.servers or own.servers)
    path = path_below(start, change.path)
    return replace(
        change,
        impact=Impact(combined(clients), combined(servers)),
        inner=tuple(
            as_component(each, users, locations, path) for each in change.inner
        ),
        formerly=tuple(
            as_component(each, users, locations) for each in change.formerly
        ),
    )


def _is_unclaimed(change: Change, path: str, locations: Sequence[Location]) -> bool:
    """Whether the old schema says nothing on a field, not even as a map's member."""
    name, schemas = change.subject, []
    for location in (each for each in locations if each.path_of(name) == path):
        if location.branches == change.branches:
            schemas += reachable([location.old.schema], Schema.branches)
        elif location.branches == change.branches[: len(location.branches)]:
            schemas.append(location.old.schema)
    return bool(schemas) and all(schema.member(name).is_true for schema in schemas)
