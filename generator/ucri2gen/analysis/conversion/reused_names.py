"""Finds the fields whose name passes to another field, and that no step decides on."""

from collections.abc import Iterator

from ...common.graphs import reachable
from ...schema.model.fingerprints import Fingerprints
from ...schema.model.fragments import Fragment
from ...schema.model.schema import Schema
from ...sources.document import Position
from ..diff.candidates.branches import counterparts
from ..diff.candidates.fields import Unmatched
from ..diff.candidates.locations import Location, Side
from ..diff.changes import Change, Direction
from ..diff.renames.matches import Match, passed_on
from ..solver.goals import IMPOSSIBLE
from ..solver.solver import Solver
from .compiler import CompiledHop
from .places import branches, declared


def is_misread(change: Change, direction: Direction, compiled: CompiledHop) -> bool:
    """Whether the change, or one within it, is such a rename."""
    is_up = direction == Direction.BACKWARD
    position = change.old_position if is_up else change.new_position
    if change.reuses_name and not _is_decided(position, compiled):
        return True
    return any(is_misread(each, direction, compiled) for each in change.inner)


def misread_fields(compiled: CompiledHop) -> Iterator[Match]:
    """Find such fields without a diff, in the objects that keep their path."""
    roots = compiled.places.sender.schema, compiled.places.receiver.schema
    for old, new in counterparts(*roots, Fingerprints()):
        before, after = (Side(each, each, each.position) for each in (old, new))
        location = Location("", "", "", before, after)
        unmatched = [
            Unmatched(location, name, name in new.properties)
            for name in {**old.properties, **new.properties}
            if (name in old.properties) != (name in new.properties)
        ]
        for match in passed_on(location, unmatched)[0]:
            field = match.old
            if field.is_reused and not _is_decided(field.schema.position, compiled):
                yield match


def _is_decided(position: Position | None, compiled: CompiledHop) -> bool:
    """Steps with `when` decide only if one of them applies to every value."""
    conditions: dict[tuple[Schema, str], list[Fragment]] = {}
    for schema, steps in compiled.steps.items():
        for index, step in ((n, s) for n, s in enumerate(steps) if s.takes_field):
            field = step.source[len(step.holder) :]
            for holder in reachable(declared([schema], step.holder), branches):
                own = declared([holder], field, in_branches=False)
                if all(each.position != position for each in own):
                    continue
                # The schema says nothing of a field that an earlier step has changed.
                changed = {p for s in steps[:index] for p in (s.source, s.target)}
                tests = {key: {"const": value} for key, value in step.when}
                if not tests or any(
                    key not in holder.properties or (*step.holder, key) in changed
                    for key in tests
                ):
                    return True
                test = {"properties": tests, "required": [*tests]}
                conditions.setdefault((holder, str(field[0])), []).append(test)
    return any(
        Solver().find({"allOf": [holder, {"required": [name]}]}, tests) is IMPOSSIBLE
        for (holder, name), tests in conditions.items()
    )
