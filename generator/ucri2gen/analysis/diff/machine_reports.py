"""A report for programs: as JSON, and as annotations for GitHub."""

from typing import Any

from ...common.errors import Problem, Spot
from ...common.github import Annotation
from ...common.locales import Locale
from ...common.options import FailOn
from ...sources.document import Position
from .changes import Change, Report
from .gate import occurrences
from .undecided import why_undecided
from .wording import describe, effect, headline

FORMAT = 1


def as_record(report: Report, gate: FailOn, locale: Locale) -> dict[str, Any]:
    found = list(occurrences(report))
    failing = {id(each.change) for each in found if each.fails(gate)}

    def record(change: Change) -> dict[str, Any]:
        return {
            "rule": change.rule,
            "path": change.path,
            "new_path": change.new_path,
            "definition": change.definition or None,
            "description": describe(change, locale),
            "backward": change.backward,
            "forward": change.forward,
            "bump": str(change.bump),
            "old_position": _position(change.old_position),
            "new_position": _position(change.new_position),
            "accepted": change.accepted or None,
            "fails": id(change) in failing,
            "witnesses": dict(change.witnesses),
            "undecided": {
                direction: {"cause": why.cause, "position": _position(why.position)}
                for direction, why in change.undecided.items()
            },
        }

    return {
        "format": FORMAT,
        "old": report.old_label,
        "new": report.new_label,
        "fail_on": gate,
        "passed": not (failing or report.not_compared),
        "not_compared": [
            {
                "path": each.address and str(each.address),
                "problems": [
                    {
                        "cause": p.cause,
                        "remedy": p.remedy or None,
                        "position": vars(_spot(p)),
                    }
                    for p in each.problems
                ],
            }
            for each in report.not_compared
        ],
        "changes": [record(found.change) for found in report.set_changes],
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
                "changes": [record(change) for change in each.changes],
            }
            for each in report.comparisons
        ],
    }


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
            breaks = effect(change.backward, change.forward, locale)
            text += f" ({breaks}; {change.bump})"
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
    return list(annotations.values())


def _spot(problem: Problem) -> Spot:
    return problem.spot or Spot(problem.place)


def _position(position: Position | None) -> dict[str, Any] | None:
    return vars(position.spot) if position and position.document.uri else None
