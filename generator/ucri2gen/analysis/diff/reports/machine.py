"""A report for programs: as JSON, and as annotations for GitHub."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from ....common.errors import Problem, Spot
from ....common.github import Annotation
from ....common.locales import Locale
from ....common.options import FailOn
from ....sources.document import Position
from ..changes import (
    ADDITIONS,
    Change,
    Condition,
    Impact,
    Report,
    Use,
    Variant,
    path_below,
)
from ..gate import occurrences, release_fails
from ..release import Release
from .facts import facts, keywords
from .phrases import describe, effect_of, headline, why_undecided
from .release_notes import bill_sentence, release_verdict

FORMAT = 1

_Summary = dict[str, Any]


def as_record(report: Report, gate: FailOn, locale: Locale) -> dict[str, Any]:
    found = list(occurrences(report))
    failing = {id(each.change) for each in found if each.fails(gate)}

    def record(change: Change, summary: _Summary) -> dict[str, Any]:
        return summary | {
            "old_position": _position(change.old_position),
            "new_position": _position(change.new_position),
            "accepted": change.accepted or None,
            "fails": id(change) in failing,
            "witnesses": dict(change.witnesses),
            "refusals": {
                direction: {
                    "path": why.path,
                    "message": why.message,
                    "position": _position(why.position),
                }
                for direction, why in change.refusals.items()
            },
            "undecided": {
                direction: {"cause": why.cause, "position": _position(why.position)}
                for direction, why in change.undecided.items()
            },
        }

    def records(changes: Sequence[Change]) -> list[dict[str, Any]]:
        return [*map(record, changes, _summaries(changes, "", "", locale))]

    return {
        "format": FORMAT,
        "old": report.old_label,
        "new": report.new_label,
        "plan": report.plan or None,
        "fail_on": gate,
        "passed": not (failing or report.not_compared or release_fails(report, gate)),
        "release": report.release and _release(report.release, gate, locale),
        "not_compared": [
            {
                "path": each.address and str(each.address),
                "problems": [*map(_problem, each.problems)],
            }
            for each in report.not_compared
        ],
        "changes": records([found.change for found in report.set_changes]),
        "messages": [
            {
                "app": each.new.address.app or None,
                "message": each.new.address.name,
                "old_app": each.old.address.app or None,
                "old_version": each.old.address.version or None,
                "new_version": each.new.address.version or None,
                "backward": each.backward,
                "forward": each.forward,
                "bump": str(each.bump),
                "use": _use(each.use),
                "changes": records(each.changes),
            }
            for each in report.comparisons
        ],
    }


def _problem(problem: Problem) -> dict[str, Any]:
    spot = vars(_spot(problem))
    return {"cause": problem.cause, "remedy": problem.remedy or None, "position": spot}


def _release(release: Release, gate: FailOn, locale: Locale) -> dict[str, Any]:
    old, new = (
        bill
        and {
            "version": bill.version.text,
            "label": bill.label,
            "transport": bill.transport.text,
        }
        for bill in (release.old, release.new)
    )
    return {
        "old": old,
        "new": new,
        "bump": str(release.bump),
        "fails": release.fails(gate),
        "problems": [*map(_problem, release.problems)],
        "changes": [
            {
                "kind": change.kind,
                "app": change.app,
                "old": change.old,
                "new": change.new,
                "bump": str(change.bump),
                "description": bill_sentence([change], locale),
                "position": _position(change.position),
            }
            for change in release.changes
        ],
    }


def _summaries(
    changes: Sequence[Change], old: str, new: str, locale: Locale
) -> Iterator[_Summary]:
    """`old` and `new` are the paths of the field in which the changes are listed."""
    received: dict[str | None, list[str]] = {}
    for change in changes:
        received.setdefault(change.moved_into, []).append(path_below(old, change.path))
    for change in changes:
        is_added = change.rule in ADDITIONS
        path = path_below(new if is_added else old, change.path)
        later = path_below(new, change.new_path or change.path)
        yield {
            "rule": change.rule,
            "path": path,
            "new_path": later if change.new_path else None,
            "definition": change.definition or None,
            "description": describe(change, locale),
            "backward": change.backward,
            "forward": change.forward,
            "bump": str(change.bump),
            "impact": change.impact and _impact(change.impact),
            "old": facts(change, change.old_value),
            "new": facts(change, change.new_value),
            "branches": [_branch(branch) for branch in change.branches],
            "evidence": list(change.evidence),
            "into_list": change.into_list if change.evidence else None,
            "moved_into": change.moved_into and path_below(new, change.moved_into),
            "receives": received.get(change.path, []) if is_added else [],
            "possibly": [
                {
                    "rule": hint.rule,
                    "new_path": path_below(new, hint.new_path),
                    "evidence": list(hint.evidence),
                }
                for hint in change.hints
            ],
            "inner": [
                *_summaries(change.limits, old, new, locale),
                *_summaries(change.inner, path, later, locale),
            ],
        }


def _impact(impact: Impact) -> dict[str, Any]:
    use = _use(impact.use)
    return {"clients": impact.clients, "servers": impact.servers, "use": use}


def _use(use: Use | None) -> dict[str, Any] | None:
    return {key: value or None for key, value in asdict(use).items()} if use else None


def _branch(branch: Variant | Condition) -> dict[str, Any]:
    if isinstance(branch, Condition):
        return {"if": keywords(branch.test), "holds": branch.holds}
    return asdict(branch)


def as_annotations(report: Report, gate: FailOn, locale: Locale) -> list[Annotation]:
    """One annotation for each line at which a change is written."""
    worst_first = sorted(occurrences(report), key=lambda each: not each.fails(gate))
    annotations: dict[object, Annotation] = {
        problem: Annotation("error", _spot(problem), "not-compared", problem.cause)
        for each in report.not_compared
        for problem in each.problems
    }
    for each in worst_first:
        change = each.change
        level = "warning" if change.on_wire and not change.accepted else "notice"
        text = headline(change, locale)
        if change.on_wire:
            text += f" ({effect_of([change], locale)}; {change.bump})"
        text = " ".join([text, *why_undecided([change], locale)])
        if change.accepted:
            text += f" {locale.say('diff.accepted')}: {change.accepted}"
        position = change.new_position or change.old_position
        annotation = Annotation(
            "error" if each.fails(gate) else level,
            position.spot if position else None,
            change.rule,
            text,
        )
        annotations.setdefault((position, text), annotation)
    bill = _bill_annotations(report.release, gate, locale) if report.release else ()
    return [*bill, *annotations.values()]


def _bill_annotations(
    release: Release, gate: FailOn, locale: Locale
) -> Iterator[Annotation]:
    """The first annotation carries the result at the gate."""
    notes = [
        (c.position.spot, bill_sentence([c], locale))
        for c in release.changes
        if c.kind != "bom-version"
    ]
    if release.is_unknown:
        notes.insert(0, (_spot(release.problems[0]), release_verdict(release, locale)))
    elif release.new and (verdict := release_verdict(release, locale)):
        notes.insert(0, (release.new.version.position.spot, verdict))
    for index, (spot, text) in enumerate(notes):
        level = "error" if release.fails(gate) and not index else "notice"
        yield Annotation(level, spot, "release", text)


def _spot(problem: Problem) -> Spot:
    return problem.spot or Spot(problem.place)


def _position(position: Position | None) -> dict[str, Any] | None:
    return vars(position.spot) if position and position.document.uri else None
