"""Marks the fields that a version has added, removed, renamed or moved."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...analysis.diff.changes import ADDITIONS, RELOCATIONS, Change, RuleId, path_below
from ...analysis.diff.reports.phrases import in_branches, some
from ...common.locales import Locale
from ..pages.tables import Row, Table
from .steps import Step

_Event = tuple[str | None, str]
"""A field's path on the other side of a step, if it has one there, and its mark."""
_Events = dict[str, list[_Event]]


class Marks:
    """Follows the fields of one message through the earlier and the later versions."""

    def __init__(
        self, name: str, earlier: Sequence[Step], later: Sequence[Step], locale: Locale
    ) -> None:
        self.locale = locale
        self._earlier = list(self._events(name, earlier[::-1], is_earlier=True))
        self._later = list(self._events(name, later, is_earlier=False))

    def applied(
        self, tables: list[Table], paths: list[Row], more: Iterable[Row]
    ) -> tuple[list[Table], list[Row]]:
        """A type's row stands for each path that leads to it, and shares its anchor.

        `more` has a path for each row that the page's list of paths does not reach.
        """
        by_anchor: dict[str, list[Row]] = {}
        for path in paths:
            by_anchor.setdefault(path.anchor, []).append(path)
        for path in more:
            by_anchor.setdefault(path.anchor, [path])

        def marked(row: Row) -> Row:
            return self._marked(row, by_anchor.get(row.anchor, []))

        tables = [replace(t, rows=list(map(marked, t.rows))) for t in tables]
        return tables, [self._marked(path, [path]) for path in paths]

    def _marked(self, row: Row, paths: list[Row]) -> Row:
        by_step: dict[int, dict[str, list[str]]] = {}
        for path in paths:
            for direction, events in ((-1, self._earlier), (1, self._later)):
                for distance, mark in enumerate(_follow(_key(path.path), events), 1):
                    marks = by_step.setdefault(direction * distance, {})
                    marks.setdefault(mark, []).append(path.name)
        texts = []
        for _, marks in sorted(by_step.items()):
            for mark, names in marks.items():
                if mark and len(marks) > 1:  # The type's other uses differ.
                    places = some(names, 2, self.locale)
                    texts.append(self.locale.say("history.at", mark=mark, at=places))
                elif mark:
                    texts.append(mark)
        if not texts:
            return row
        lines = [f"<i>{some(texts, 4, self.locale)}</i>", row.description]
        return replace(row, description="<br>".join(filter(None, lines)))

    def _events(
        self, name: str, steps: Sequence[Step], is_earlier: bool
    ) -> Iterator[_Events]:
        """List what each step does to the fields, as far as the message is compared."""
        for step in steps:
            if name not in step.comparisons:
                return
            events: _Events = {}
            for change, old, new in _of_fields(step.comparisons[name].changes):
                here, there = (new, old) if is_earlier else (old, new)
                if here is not None:
                    mark = self._mark(change, there, step.new, is_earlier)
                    events.setdefault(_key(here), []).append((there, mark))
            yield events

    def _mark(
        self, change: Change, there: str | None, version: str, is_earlier: bool
    ) -> str:
        key = "since" if is_earlier else "removed"
        if change.rule == RuleId.PROPERTY_RENAMED:
            key = "renamed_from" if is_earlier else "renamed_to"
            there = change.subject if is_earlier else change.new_subject
        elif change.rule == RuleId.PROPERTY_MOVED:
            key = "moved_from" if is_earlier else "moved_to"
        name = self.locale.code(there or "")
        mark = self.locale.say(f"history.{key}", name=name, version=version)
        return in_branches(mark, change, self.locale)


def _of_fields(
    changes: Iterable[Change], old: str = "", new: str = ""
) -> Iterator[tuple[Change, str | None, str | None]]:
    """List the changes of fields at every depth, each with its old and new path."""
    for change in changes:
        before = path_below(old, change.path)
        after = path_below(new, change.new_path or change.path)
        if change.rule in ADDITIONS:
            yield change, None, after
        elif change.rule == RuleId.PROPERTY_REMOVED:
            yield change, before, None
        elif change.rule in RELOCATIONS:
            yield change, before, after
        yield from _of_fields(change.inner, before, after)


def _follow(path: str, steps: Iterable[_Events]) -> Iterator[str]:
    """Yield a field's mark for each step, or "", until it or its holder is gone."""
    for events in steps:
        ends = [
            len(path),
            *[found.start() for found in re.finditer(r"[.[]", path)][::-1],
        ]
        holder = next((path[:end] for end in ends if path[:end] in events), None)
        if holder is None:
            yield ""
            continue
        there = events[holder][0][0]
        if holder == path:
            yield ", ".join(dict.fromkeys(mark for _, mark in events[holder]))
        elif there is not None:
            yield ""
        if there is None:
            return
        path = _key(there) + path.removeprefix(holder)


def _key(path: str) -> str:
    """A field stays the same if what holds it becomes a list."""
    return path.replace("[]", "").lstrip(".")
