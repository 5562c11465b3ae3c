"""Marks the fields that a version has added, removed, renamed or moved."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...analysis.diff.candidates.walker import MAX_PATHS
from ...analysis.diff.changes import (
    ADDITIONS,
    RELOCATIONS,
    Change,
    Comparison,
    RuleId,
    Value,
    path_below,
)
from ...analysis.diff.reports.phrases import in_branches, some
from ...common.locales import Locale
from ...schema.model.fingerprints import dereferenced
from ..pages.tables import Row, Table
from .steps import Step

_Event = tuple[str | None, str]
"""A field's path on the other side of a step, if it has one there, and its mark."""


class _Events(NamedTuple):
    """What one step does to the fields of a message."""

    by_path: dict[str, list[_Event]]
    first_uses: dict[str, str]

    def find(self, path: str) -> tuple[str, str] | None:
        """Return the path as the diff lists it, and its longest part with an event."""
        first = ""
        for part in re.split(r"(?=[.[])", path):
            first = _key(self.first_uses.get(first, first) + part)
        for each in (path, first):
            for end in reversed([*re.finditer(r"[.[]|\Z", each)]):
                if (holder := each[: end.start()]) in self.by_path:
                    return each, holder
        return None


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
            shortest = min(marks, key=len)
            if shortest and all(f"{m} (".startswith(f"{shortest} (") for m in marks):
                texts.append(shortest)  # The rest only name a variant that holds it.
                continue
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
            events: dict[str, list[_Event]] = {}
            for change, old, new in _of_fields(step.comparisons[name].changes):
                here, there = (new, old) if is_earlier else (old, new)
                if here is not None:
                    mark = self._mark(change, there, step.new, is_earlier)
                    events.setdefault(_key(here), []).append((there, mark))
            yield _Events(events, _first_uses(step.comparisons[name]))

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
        if change.rule in ADDITIONS or _is_forbidden(change.old_value):
            yield change, None, after
        elif change.rule == RuleId.PROPERTY_REMOVED or _is_forbidden(change.new_value):
            yield change, before, None
        elif change.rule in RELOCATIONS:
            yield change, before, after
        yield from _of_fields(change.inner, before, after)


def _is_forbidden(value: Value | None) -> bool:
    """An open object loses a field by giving it the schema `false`."""
    return bool(value and value.required is not None and value.schema.is_false)


def _first_uses(comparison: Comparison) -> dict[str, str]:
    """Map each path of a type to its first, if the diff has not listed all of them."""
    changes = (change for change, _, _ in _of_fields(comparison.changes))
    counts = Counter((change.old_position, change.new_position) for change in changes)
    if max(counts.values(), default=0) < MAX_PATHS:
        return {}
    first_uses, by_pair = dict[str, str](), dict[object, str]()
    top = comparison.locations[0].old.root
    for each in comparison.locations:
        if each.old.root is top:  # Within a renamed field, paths start at that field.
            pair = dereferenced(each.old.schema), dereferenced(each.new.schema)
            first = by_pair.setdefault(pair, path := _key(each.path))
            first_uses[path] = first_uses.get(first, first)
    return first_uses


def _follow(path: str, steps: Iterable[_Events]) -> Iterator[str]:
    """Yield a field's mark for each step, or "", until it or its holder is gone."""
    for events in steps:
        if not (found := events.find(path)):
            yield ""
            continue
        path, holder = found
        there = events.by_path[holder][0][0]
        if holder == path:
            yield ", ".join(dict.fromkeys(mark for _, mark in events.by_path[holder]))
        elif there is not None:
            yield ""
        if there is None:
            return
        path = _key(there) + path.removeprefix(holder)


def _key(path: str) -> str:
    """A field stays the same if what holds it becomes a list."""
    return path.replace("[]", "").lstrip(".")
