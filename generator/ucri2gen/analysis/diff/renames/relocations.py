"""Makes one change of a renamed or moved field, with all else that differs in it."""

from collections.abc import Callable
from dataclasses import replace

from ...solver.goals import first
from ...solver.solver import Solver
from ..candidates.fields import Unmatched, moved, renamed
from ..candidates.groups import grouped_changes
from ..candidates.locations import Candidate, Location, Side
from ..changes import Change, Direction, RuleId, verdict_of
from .evidence import goes_into_list
from .matches import Match

Walk = Callable[[Location], tuple[list[Candidate], list[Location]]]


def relocated(match: Match, walk: Walk, solver: Solver) -> Candidate:
    old, new = match.old, match.new
    is_wrapped = goes_into_list(old.schema, new.schema)
    inner = _differences(
        Location("", "", "", _as_root(old), _as_root(new)), walk, solver
    )
    if old.required != new.required:
        rule = RuleId.REQUIRED_ADDED if new.required else RuleId.REQUIRED_REMOVED
        change = Change(rule, "", subject=new.name)
        change = replace(change, old_value=old.value, new_value=new.value)
        inner.append(replace(change, backward=old.required, forward=new.required))
    candidate = moved(old, new) if old.name == new.name else renamed(old, new)
    return candidate.amended(
        evidence=match.weight.evidence,
        into_list=is_wrapped or new.path.count("[]") > old.path.count("[]"),
        inner=tuple(inner),
    )


def _as_root(field: Unmatched) -> Side:
    side = field.side.member(field.name)
    return replace(side, root=side.schema, wraps=(), in_branch=False)


def _differences(location: Location, walk: Walk, solver: Solver) -> list[Change]:
    """Compare the two fields' schemas by themselves, since no message holds both."""
    old, new = location.old.schema, location.new.schema

    def judged(candidate: Candidate) -> Candidate:
        backward, forward = (
            verdict_of(first(solver.find(sender, p) for p in candidate.probes[way]))
            for sender, way in ((old, Direction.BACKWARD), (new, Direction.FORWARD))
        )
        change = replace(candidate.change, backward=backward, forward=forward)
        return replace(candidate, change=change.with_meaning())

    candidates, skipped = walk(location)
    found = [
        judged(c).with_former_changes(lambda f: judged(f).change) for c in candidates
    ]
    reported = [c for c in grouped_changes(found, solver) if c.on_wire]
    if reported or skipped or solver.key(old) == solver.key(new):
        return reported
    rest = judged(
        location.candidate(Change(RuleId.SCHEMA_CHANGED, ""), (old, new))
    ).change
    return [rest] if rest.on_wire else []
