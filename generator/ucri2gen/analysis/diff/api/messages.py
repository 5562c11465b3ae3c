"""Compares the messages of two documents, each in the direction in which it is sent."""

from collections.abc import Sequence
from dataclasses import replace

from ....common.graphs import reachable
from ....schema.catalog import Message
from ....schema.model.nodes import Node
from ....schema.resolver.access_modes import READ_ONLY, WRITE_ONLY
from ....sources.document import Position
from ...solver.solver import Solver
from ..changes import Change, Comparison, Party, Use, combined
from ..comparison import compare_messages, used_nodes
from .discriminators import in_tags, subtypes, tags_of
from .document import Api
from .impact import as_component, with_impact
from .protocol import in_contents

_Judged = tuple[Comparison, list[tuple[Message, Message]]]
"""A comparison, and the pairs of subtypes that its discriminators choose."""
_HIDDEN = {("request", Party.CLIENT): READ_ONLY, ("response", Party.SERVER): WRITE_ONLY}
"""Authors disagree on what these keywords mean in a callback, so they hide nothing."""


class MessageJudge:
    def __init__(self, old: Api, new: Api) -> None:
        self.apis = old, new
        self.solver = Solver()
        self.subtypes: list[Comparison] = []
        """The components that are sent because a discriminator chooses them."""
        self._subtypes: set[tuple[Message, Message, Party, str]] = set()
        self._results: dict[tuple[Node, Node], _Judged] = {}
        self._reach: list[tuple[set[Position], set[Position], Comparison]] = []
        for api in self.apis:
            for message in (*api.components.values(), *api.bodies.values()):
                self.solver.examples.learn(message.schema)

    def sent(self, old: Message, new: Message, use: Use) -> Comparison:
        """Compare a message that travels in a part of an operation."""
        found, chosen = self._compare(old, new, hidden_in(use))
        changes = tuple(with_impact(c, use, found.locations) for c in found.changes)
        found = replace(found, changes=changes, use=use)
        was, now = (
            {n.position for n in reachable([m.root], used_nodes)} for m in (old, new)
        )
        self._reach.append((was, now, found))
        for pair in chosen:
            if (key := (*pair, use.sender, use.direction)) not in self._subtypes:
                self._subtypes.add(key)
                self.subtypes.append(replace(self.sent(*pair, use), has_class=False))
        return found

    def is_used(self, message: Message, *, is_new: bool) -> bool:
        position = message.root.position
        return position in self.apis[is_new].used or any(
            position in (now if is_new else was) for was, now, _ in self._reach
        )

    def component(self, old: Message, new: Message) -> Comparison:
        """Call this last. A component that nothing uses is a message of its own."""
        if not self.is_used(old, is_new=False):
            return self._compare(old, new, None)[0]
        users = [
            user
            for was, now, user in self._reach
            if old.root.position in was and new.root.position in now
        ]
        hidden = {hidden_in(user.use) for user in users if user.use}
        found, _ = self._compare(old, new, hidden.pop() if len(hidden) == 1 else "")
        changes = tuple(as_component(c, users, found.locations) for c in found.changes)
        return replace(found, changes=changes)

    def _compare(self, old: Message, new: Message, hidden: str | None) -> _Judged:
        """A body that only refers to a component shares that one's result."""
        was, now = (
            m if hidden is None else replace(m, schema=api.views[hidden].of(m.root))
            for m, api in zip((old, new), self.apis, strict=True)
        )
        if (key := (was.root, now.root)) not in self._results:
            self._results[key] = self._judged(was, now)
        found, chosen = self._results[key]
        return replace(found, old=old, new=new), chosen

    def _judged(self, was: Message, now: Message) -> _Judged:
        found = compare_messages(was, now, self.solver)
        changes: list[Change] = []
        chosen: list[tuple[Message, Message]] = []
        for location in found.locations:
            old = tags_of(location.old.schema, self.apis[0])
            new = tags_of(location.new.schema, self.apis[1])
            changes += in_tags(location, old, new, self.solver)
            changes += in_contents(location, (self.apis[0].root, self.apis[1].root))
            if old and new:
                chosen += subtypes(old, new)
        return extended(found, changes), chosen


def hidden_in(use: Use) -> str:
    """The keyword that marks the fields which a body does not have in this use."""
    return _HIDDEN.get((use.direction, use.sender), "") if use.media_type else ""


def extended(comparison: Comparison, changes: Sequence[Change]) -> Comparison:
    return replace(
        comparison,
        backward=combined([comparison.backward, *(c.backward for c in changes)]),
        forward=combined([comparison.forward, *(c.forward for c in changes)]),
        changes=(*changes, *comparison.changes),
    )
