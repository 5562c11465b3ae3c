"""Tells a report to people: each change once, with all that it reaches."""

import json
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import SchemaError
from ..options import FailOn
from ..phrases import Voice
from ..solver.solver import size
from ..sources.document import Position
from .changes import Bump, Comparison, Direction, Report, RuleId, Verdict, together
from .gate import Occurrence, allowance, occurrences
from .python_impact import python_impact
from .wording import effect, headline, some, upgrade_order


@dataclass(frozen=True)
class Witness:
    label: str
    message: str
    value: Any

    @property
    def fits(self) -> bool:
        """Whether it leaves room for the rest in a comment on a pull request."""
        return len(json.dumps(self.value)) <= 4000


@dataclass(frozen=True)
class Entry:
    rule: RuleId
    headline: str
    effect: str
    bump: Bump
    reach: str
    """In a line; empty for an app, a version or a message."""
    paths: dict[str, str]
    """For each message."""
    positions: list[tuple[str, str]]
    witnesses: list[Witness]
    accepted: str
    fails: bool


@dataclass(frozen=True)
class Row:
    message: str
    versions: str
    backward: Verdict
    forward: Verdict
    bump: Bump


@dataclass(frozen=True)
class Story:
    """Names and values in it are already set off for the medium."""

    title: str
    summary: str
    verdict: str
    set_entries: list[Entry]
    wire_entries: list[Entry]
    text_entries: list[Entry]
    advice: list[str]
    python: list[str]
    rows: list[Row]


def tell(
    report: Report, gate: FailOn | None, voice: Voice, most: int = sys.maxsize
) -> Story:
    """Lists of apps and classes are cut after `most` names."""
    found = list(occurrences(report))
    groups: dict[object, list[Occurrence]] = {}
    for each in found:
        change = each.change
        subject = (
            change.subject if change.on_wire else (change.subject, change.definition)
        )
        key = (change.rule, headline(change, voice), subject, change.accepted)
        groups.setdefault((*key, change.backward, change.forward), []).append(each)
    ordered = sorted(
        groups.values(), key=lambda g: list(RuleId).index(g[0].change.rule)
    )
    entries = [
        (group[0], _entry(group, gate or FailOn.BREAKING, voice)) for group in ordered
    ]
    failing = sum(entry.fails for _, entry in entries)
    labels = {"old": voice.code(report.old_label), "new": voice.code(report.new_label)}
    try:
        python = python_impact(report, voice, most)
    except SchemaError:
        python = [voice.say("python.unknown")]
    return Story(
        title=voice.say("diff.title", **labels),
        summary=_summary(report, voice),
        verdict=(
            voice.say(
                "diff.fails" if failing else "diff.passes",
                gate=voice.code(f"--fail-on {gate}"),
                changes=voice.count(failing, "change"),
            )
            if gate
            else ""
        ),
        set_entries=[e for first, e in entries if not first.in_message],
        wire_entries=[
            e for first, e in entries if first.in_message and first.change.on_wire
        ],
        text_entries=[e for first, e in entries if not first.change.on_wire],
        advice=_advice(found, voice, most),
        python=python,
        rows=[_row(comparison, voice) for comparison in report.comparisons],
    )


def _summary(report: Report, voice: Voice) -> str:
    counts = Counter(effect(c.backward, c.forward, voice) for c in report.comparisons)
    outcomes = "; ".join(f"{what}: {count}" for what, count in counts.most_common())
    compared = voice.count(len(report.comparisons), "message")
    sentence = voice.say("diff.compared", messages=compared)
    return f"{sentence} {outcomes[:1].upper()}{outcomes[1:]}." if counts else sentence


def _entry(group: list[Occurrence], gate: FailOn, voice: Voice) -> Entry:
    change = group[0].change
    paths: dict[str, list[str]] = {}
    for each in group if group[0].in_message else ():
        path = (
            voice.code(each.change.path) if each.change.path else voice.say("diff.root")
        )
        paths.setdefault(voice.code(str(each.address)), []).append(path)
    definitions = sorted({each.change.definition for each in group} - {""})
    every = [path for found in paths.values() for path in found]
    reach = paths and voice.say(
        "diff.reach",
        definitions=some(map(voice.code, definitions), 2, voice)
        or voice.say("diff.root"),
        paths=some(every, 1, voice),
        messages=(
            next(iter(paths)) if len(paths) == 1 else voice.count(len(paths), "message")
        ),
    )
    return Entry(
        rule=change.rule,
        headline=headline(change, voice),
        effect=effect(change.backward, change.forward, voice),
        bump=change.bump,
        reach=reach or "",
        paths={
            message: ", ".join(dict.fromkeys(found)) for message, found in paths.items()
        },
        positions=list(
            {
                each.change.definition: (
                    _place(each.change.old_position, voice),
                    _place(each.change.new_position, voice),
                )
                for each in reversed(group)
            }.values()
        )[::-1],
        witnesses=[
            w for direction in Direction for w in _witness(group, direction, voice)
        ],
        accepted=change.accepted,
        fails=any(each.fails(gate) for each in group),
    )


def _witness(
    group: list[Occurrence], direction: Direction, voice: Voice
) -> list[Witness]:
    shown = [each for each in group if direction in each.change.witnesses]
    shown.sort(key=lambda each: size(each.change.witnesses[direction]))
    label = voice.say(f"diff.witness_{direction}")
    return [
        Witness(
            label,
            voice.code(str(each.address._replace(version=""))),
            each.change.witnesses[direction],
        )
        for each in shown[:1]
    ]


def _place(position: Position | None, voice: Voice) -> str:
    return voice.code(f"{position.document.shown}:{position.line}") if position else ""


def _advice(found: Iterable[Occurrence], voice: Voice, most: int) -> list[str]:
    """One paragraph for all apps that need the same."""
    apps: dict[tuple[str, tuple[str, str]], list[Occurrence]] = {}
    for each in found:
        if each.versions and each.change.on_wire:
            name = each.address.app or each.address.name
            apps.setdefault((name, each.versions), []).append(each)
    advice: dict[str, list[str]] = {}
    for (app, (old, new)), own in apps.items():
        backward = together(each.change.backward for each in own)
        forward = together(each.change.forward for each in own)
        bump = max(each.change.bump for each in own)
        key = (
            "covered"
            if bump <= allowance(old, new)
            else "same" if old == new else "short"
        )
        number = voice.say(
            f"upgrade.{key if old and new else 'unnumbered'}",
            bump=bump,
            old=old,
            new=new,
        )
        text = f"{upgrade_order(backward, forward, voice)} {number}"
        advice.setdefault(text, []).append(voice.code(app))
    return [f"{some(names, most, voice)}: {text}" for text, names in advice.items()]


def _row(comparison: Comparison, voice: Voice) -> Row:
    old, new = comparison.old.address, comparison.new.address
    versions = " → ".join(dict.fromkeys(filter(None, [old.version, new.version])))
    return Row(
        voice.code(str(new._replace(version=""))),
        versions,
        comparison.backward,
        comparison.forward,
        comparison.bump,
    )
