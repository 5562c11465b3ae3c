"""Builds the report for people. It lists each change once, with all its paths."""

import json
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ....common.errors import Problem, SchemaError
from ....common.locales import Locale
from ....common.options import FailOn, Options
from ...solver.solver import size
from ..changes import (
    Bump,
    Change,
    Comparison,
    Direction,
    NotCompared,
    Report,
    RuleId,
    Verdict,
)
from ..gate import Occurrence, allowance, occurrences, release_fails
from .grouping import (
    group_details,
    group_paths,
    group_title,
    grouped,
    paths_by_messages,
)
from .phrases import (
    effect,
    effect_of,
    file_and_line,
    is_of_api,
    refusal_in_words,
    some,
    upgrade_order,
    verdicts_of,
    why_undecided,
)
from .python_impact import python_impact
from .release_notes import release_lines


@dataclass(frozen=True)
class Witness:
    label: str
    message: str
    value: Any

    @property
    def fits(self) -> bool:
        """Whether it is short enough to show in a comment on a pull request."""
        return len(json.dumps(self.value)) <= 4000


@dataclass(frozen=True)
class Entry:
    rule: RuleId
    headline: str
    details: list[str]
    effect: str
    bump: Bump
    reach: str
    """One line on where the change shows; empty for a whole app, version or message."""
    paths: dict[str, str]
    """The paths at which the change shows, by the messages that share them."""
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
    is_api: bool = False
    """If so, the verdicts are those on existing clients and on existing servers."""


@dataclass(frozen=True)
class HumanReport:
    """The values for a report's template. They are already escaped for its format."""

    title: str
    summary: str
    verdict: str
    release: list[str]
    release_fails: bool
    set_entries: list[Entry]
    wire_entries: list[Entry]
    text_entries: list[Entry]
    advice: list[str]
    python: list[str]
    rows: list[Row]
    """The messages that changed on the wire. The summary counts the others."""
    not_compared: list[str]
    note: str = ""
    """Says that the report is shortened, if it is."""


def human_report(
    report: Report,
    gate: FailOn | None,
    locale: Locale,
    options: Options,
    limit: int = sys.maxsize,
) -> HumanReport:
    """Lists of apps and modules are cut after `limit` names."""
    found = list(occurrences(report))
    of_sets, on_wire, in_texts = list[Entry](), list[Entry](), list[Entry]()
    for group in grouped(found, gate or FailOn.BREAKING, locale):
        section = on_wire if group[0].change.on_wire else in_texts
        section = section if group[0].in_message else of_sets
        section.append(_entry(group, gate or FailOn.BREAKING, locale, report))
    failing = sum(entry.fails for entry in (*of_sets, *on_wire, *in_texts))
    bill_fails = release_fails(report, gate or FailOn.NEVER)
    failing += bill_fails
    labels = {
        "old": locale.code(report.old_label),
        "new": locale.code(report.new_label),
        "plan": locale.code(report.plan),
    }
    python: list[str] = []
    try:
        if options.python and not report.plan:
            python = python_impact(report, locale, limit, options.edition)
    except (SchemaError, RecursionError):
        python = [locale.say("python.unknown")]
    return HumanReport(
        title=locale.say("diff.after_plan" if report.plan else "diff.title", **labels),
        summary=_summary(report, locale),
        verdict=_verdict(report, failing, gate, locale) if gate else "",
        release=release_lines(report.release, locale),
        release_fails=bill_fails,
        set_entries=of_sets,
        wire_entries=on_wire,
        text_entries=in_texts,
        advice=[] if report.plan else _advice(report, found, locale, limit),
        python=python,
        rows=[
            _row(c, locale)
            for c in report.comparisons
            if not (c.backward and c.forward)
        ],
        not_compared=[
            _not_compared(each, problem, locale)
            for each in report.not_compared
            for problem in each.problems[:limit]
        ],
    )


def _not_compared(entry: NotCompared, problem: Problem, locale: Locale) -> str:
    names = filter(None, [entry.address and str(entry.address), problem.place])
    return ": ".join([*map(locale.code, names), locale.text(problem.cause)])


def _verdict(report: Report, failing: int, gate: FailOn, locale: Locale) -> str:
    if report.not_compared and not failing:
        return locale.say("diff.incomplete")
    return locale.say(
        "diff.fails" if failing else "diff.passes",
        gate=locale.code(f"--fail-on {gate}"),
        changes=locale.count(failing, "change"),
    )


def _summary(report: Report, locale: Locale) -> str:
    counts = Counter(
        (
            effect_of(c.changes, locale)
            if is_of_api(c.changes)
            else effect(c.backward, c.forward, locale)
        )
        for c in report.comparisons
    )
    outcomes = "; ".join(f"{what}: {count}" for what, count in counts.most_common())
    compared = locale.count(len(report.comparisons), "message")
    sentence = locale.say("diff.compared", messages=compared)
    if report.plan:
        proven = {
            each.value: sum(getattr(c, each) is True for c in report.comparisons)
            for each in Direction
        }
        return f"{sentence} {locale.say('diff.converting', **proven)}"
    if counts:
        sentence += f" {outcomes[:1].upper()}{outcomes[1:]}."
    if missing := sum(each.address is not None for each in report.not_compared):
        sentence += f" {locale.say('diff.not_compared')}: {missing}."
    return sentence


def _entry(
    group: list[Occurrence], gate: FailOn, locale: Locale, report: Report
) -> Entry:
    change = group[0].change
    paths = group_paths(group, locale)
    kind = "unconverted" if report.plan else "witness"
    witnesses = (
        smallest_witness(group, kind, direction, locale) for direction in Direction
    )
    return Entry(
        rule=change.rule,
        headline=group_title(group, locale),
        details=[
            *group_details(group, locale),
            *why_undecided((each.change for each in group), locale),
        ],
        effect=effect_of([each.change for each in group], locale),
        bump=change.bump,
        reach=_reach(group, paths, locale) if paths else "",
        paths=paths_by_messages(group, locale),
        positions=_positions(group, locale),
        witnesses=[witness for witness in witnesses if witness],
        accepted=change.accepted,
        fails=any(each.fails(gate) for each in group),
    )


def _reach(group: list[Occurrence], paths: dict[str, list[str]], locale: Locale) -> str:
    names = sorted({each.change.definition for each in group} - {""})
    first, *others = paths
    return locale.say(
        "diff.reach",
        definitions=some(map(locale.code, names), 2, locale) or locale.say("diff.root"),
        paths=some((path for own in paths.values() for path in own), 1, locale),
        messages=locale.count(len(paths), "message") if others else first,
    )


def _positions(group: list[Occurrence], locale: Locale) -> list[tuple[str, str]]:
    """The old and the new position, once for each field of a definition."""
    first: dict[tuple[str, str], Change] = {}
    for each in group:
        first.setdefault((each.change.definition, each.change.subject), each.change)
    return [
        (file_and_line(c.old_position, locale), file_and_line(c.new_position, locale))
        for c in first.values()
    ]


def smallest_witness(
    group: list[Occurrence], kind: str, direction: Direction, locale: Locale
) -> Witness | None:
    """The smallest witness, from a place where the change breaks if it has one."""
    shown = [each for each in group if direction in each.change.witnesses]
    shown = [each for each in shown if each.change.is_breaking] or shown
    if not shown:
        return None
    best = min(shown, key=lambda each: size(each.change.witnesses[direction]))
    if best.change.rule == RuleId.DISCRIMINATOR_CHANGED:
        kind = "misread"  # Both versions accept it.
    label = locale.say(f"diff.{kind}_{direction}")
    if refusal := best.change.refusals.get(direction):
        place = file_and_line(refusal.position, locale)
        reason = "; ".join(filter(None, [refusal_in_words(refusal, locale), place]))
        label += f" ({reason})"
    message = locale.code(str(best.address._replace(version="")))
    return Witness(label, message, best.change.witnesses[direction])


def _advice(
    report: Report, found: Iterable[Occurrence], locale: Locale, limit: int
) -> list[str]:
    """Write upgrade advice. Apps that get the same advice share a paragraph."""
    apps: dict[tuple[str, tuple[str, str]], list[Occurrence]] = {}
    for each in found:
        if each.versions and each.change.on_wire:
            name = each.address.app or each.address.name
            if each.change.impact:  # An API is upgraded as a whole.
                name = each.address.app or each.address.unit
            apps.setdefault((name, each.versions), []).append(each)
    advice: dict[str, list[str]] = {}
    for (app, (old, new)), own in apps.items():
        bump = max(each.change.bump for each in own)
        key = "same" if old == new else "short"
        key = "covered" if bump <= allowance(old, new) else key
        key = key if old and new else "unnumbered"
        number = locale.say(f"upgrade.{key}", bump=bump, old=old, new=new)
        text = f"{upgrade_order([each.change for each in own], locale)} {number}"
        advice.setdefault(text, []).append(locale.code(app))
    apis = {each.new.address.app for each in report.comparisons if each.use}
    unread = {each.address.app for each in report.not_compared if each.address}
    for comparison in report.comparisons:
        app = comparison.new.address.app
        if not unread.isdisjoint((app, comparison.old.address.app)):
            continue
        old, new = comparison.old.address.version, comparison.new.address.version
        if old and new and old != new and (app, (old, new)) not in apps:
            table = "api_upgrade" if app in apis else "upgrade"
            text = locale.say(f"{table}.only_number", old=old, new=new)
            advice.setdefault(text, []).append(locale.code(app))
    return [f"{some(names, limit, locale)}: {text}" for text, names in advice.items()]


def _row(comparison: Comparison, locale: Locale) -> Row:
    old, new = comparison.old.address, comparison.new.address
    versions = " → ".join(dict.fromkeys(filter(None, [old.version, new.version])))
    verdicts = comparison.backward, comparison.forward
    if is_api := is_of_api(comparison.changes):
        verdicts = verdicts_of(comparison.changes)
    name = locale.code(str(new._replace(version="")))
    if (use := comparison.use) and use.operation not in new.name:
        name += f" ({locale.code(f'{use.operation} {use.status}'.strip())})"
    return Row(name, versions, *verdicts, comparison.bump, is_api)
