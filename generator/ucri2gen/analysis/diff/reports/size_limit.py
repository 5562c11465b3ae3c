"""Cuts a report down to a size, such as that of a comment on a pull request."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from ....common.locales import Locale
from .human import Entry, HumanReport

_LONGEST_LINE = 1_000
_FEW = 3


def shortened(
    report: HumanReport, fits: Callable[[HumanReport], bool], locale: Locale
) -> HumanReport:
    """Drop long lists, then witnesses, then passing changes, until the report fits."""
    if fits(report):
        return report
    entries = [*report.set_entries, *report.wire_entries, *report.text_entries]
    ranked = sorted(entries, key=lambda entry: not entry.fails)

    def cut(limit: int, *, with_witnesses: bool = False) -> HumanReport:
        kept = set(map(id, ranked[:limit]))

        def some(own: list[Entry]) -> list[Entry]:
            return [_brief(e, with_witnesses, locale) for e in own if id(e) in kept]

        changes = locale.count(len(entries), "change")
        return replace(
            report,
            note=locale.say("diff.shortened", shown=len(kept), changes=changes),
            not_compared=_short(report.not_compared)[:limit],
            release=_short(report.release)[:limit],
            set_entries=some(report.set_entries),
            wire_entries=some(report.wire_entries),
            text_entries=some(report.text_entries),
            advice=_short(report.advice)[: min(limit, _FEW)],
            python=[],
            rows=[],
        )

    everything = max(len(entries), len(report.not_compared), len(report.release), _FEW)
    if fits(richer := cut(everything, with_witnesses=True)):
        return richer
    sizes = range(1, everything + 1)
    return cut(bisect_right(sizes, False, key=lambda limit: not fits(cut(limit))))


def _brief(entry: Entry, with_witnesses: bool, locale: Locale) -> Entry:
    """Shorten an entry.

    Long lines are dropped, as cutting could break their escaping.
    """
    paths = dict(islice(entry.paths.items(), _FEW))
    lines = list(paths.values())
    is_whole = len(entry.paths) <= _FEW and _short(lines) == lines
    return replace(
        entry,
        headline=(_short([entry.headline]) or [locale.code(entry.rule)])[0],
        reach=(_short([entry.reach]) or ["…"])[0],
        details=_short(entry.details)[:_FEW],
        paths=paths if is_whole else {},
        positions=entry.positions[:_FEW] if with_witnesses else [],
        witnesses=entry.witnesses if with_witnesses else [],
    )


def _short(lines: list[str]) -> list[str]:
    return [line for line in lines if len(line) <= _LONGEST_LINE]
