"""Selects the judged candidates to report, and groups those that belong together."""

from collections.abc import Sequence
from dataclasses import replace

from ...solver.goals import IMPOSSIBLE
from ...solver.solver import Solver
from ..changes import (
    ADDITIONS,
    RELOCATIONS,
    REQUIREMENTS,
    RULE_ORDER,
    VARIANTS,
    Change,
    Direction,
    RuleId,
    combined,
)
from .locations import Candidate

# These change the bindings, so they are reported even if the same messages are valid.
_DECLARATIONS = (
    RuleId.PROPERTY_ADDED,
    RuleId.PROPERTY_REMOVED,
    RuleId.PROPERTY_RENAMED,
)
_OF_FIELDS = (*ADDITIONS, *RELOCATIONS, RuleId.PROPERTY_REMOVED)


def grouped_changes(judged: Sequence[Candidate], solver: Solver) -> list[Change]:
    """List the changes to report, nesting those within a replaced definition."""
    groups: dict[int, list[Candidate]] = {}
    for candidate in filter(_is_reported, _with_masked_rules(judged, solver)):
        groups.setdefault(id(candidate.location.replacement), []).append(candidate)
    reported: list[Change] = []
    for group in groups.values():
        changes = _sorted([candidate.change for candidate in group])
        replacement = group[0].location.replacement
        if replacement and any(change.on_wire for change in changes):
            changes = [_with_consequences(replacement, changes)]
        reported += changes
    return _sorted(reported)


def _sorted(changes: list[Change]) -> list[Change]:
    return sorted(changes, key=lambda change: RULE_ORDER[change.rule])


def _is_reported(candidate: Candidate) -> bool:
    change = candidate.change
    is_declared = change.rule in _DECLARATIONS and not candidate.beside_branches
    return change.on_wire or change.rule == RuleId.TEXT_CHANGED or is_declared


def _with_masked_rules(judged: Sequence[Candidate], solver: Solver) -> list[Candidate]:
    """Report a rule that breaks nothing by itself with the change that it limits.

    If `family` becomes optional and "family or given" is new, no old message breaks the
    new rule. But a sender who reads only about the first change could break it.
    """
    reported = list(judged)
    places: dict[object, list[int]] = {}
    for index, candidate in enumerate(reported):
        if candidate.change.rule not in _OF_FIELDS:
            location = candidate.location
            places.setdefault((location.path, location.branches), []).append(index)
    for indices in places.values():
        changes = {index: reported[index].change for index in indices}
        if hosts := [index for index in indices if changes[index].on_wire]:
            masked = tuple(c for c in changes.values() if _is_masked(c, solver))
            host = min(hosts, key=lambda index: RULE_ORDER[changes[index].rule])
            reported[host] = reported[host].amended(limits=masked)
    return reported


def _is_masked(change: Change, solver: Solver) -> bool:
    if change.on_wire or change.rule in VARIANTS:
        return False
    if not change.detail:
        return change.rule in REQUIREMENTS
    old, new = change.detail.old, change.detail.new
    return any(
        solver.find(a, [b]) is not IMPOSSIBLE for a, b in ((old, new), (new, old))
    )


def _with_consequences(replacement: Change, changes: list[Change]) -> Change:
    """Nest changes under the replacement of a definition.

    Changes to texts are left out, since different definitions always have different
    texts.
    """
    inner = [change for change in changes if change.on_wire]
    verdicts = {d: combined(getattr(each, d) for each in inner) for d in Direction}
    causes = {d: why for each in inner for d, why in each.undecided.items()}
    return replace(
        replacement,
        inner=tuple(_relative(change, replacement.path) for change in inner),
        backward=verdicts[Direction.BACKWARD],
        forward=verdicts[Direction.FORWARD],
        undecided={d: why for d, why in causes.items() if verdicts[d] is None},
        witnesses={d: w for change in inner[::-1] for d, w in change.witnesses.items()},
    )


def _relative(change: Change, start: str) -> Change:
    def rest(path: str) -> str:
        return path.removeprefix(start).removeprefix(".")

    return replace(
        change,
        path=rest(change.path),
        new_path=change.new_path and rest(change.new_path),
        moved_into=change.moved_into and rest(change.moved_into),
        hints=tuple(replace(h, new_path=rest(h.new_path)) for h in change.hints),
        limits=tuple(_relative(limit, start) for limit in change.limits),
    )
