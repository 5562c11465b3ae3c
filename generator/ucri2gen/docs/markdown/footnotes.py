"""Keeps footnote labels distinct when several files become one document."""

from collections import Counter

from ...common.errors import Problem, Warn
from ...sources.discovery.manuals import Text
from .links import footnote_marks


class Footnotes:
    def __init__(self, warn: Warn) -> None:
        self.warn = warn
        self._taken: set[str] = set()
        self._repeats: Counter[str] = Counter()

    def relabelled(self, origin: Text, text: str) -> str:
        """Give the footnotes unique labels, and escape undefined or unused ones."""
        marks = footnote_marks(text)
        used = {mark.label for mark in marks if not mark.defines}
        labels: dict[str, str] = {}
        new = {}
        for mark in (mark for mark in marks if mark.defines):
            if mark.label in used and mark.label not in labels:
                labels[mark.label] = new[mark] = self._unique(mark.label)
            else:
                cause = (
                    f"nothing refers to this [^{mark.label}], so it stays plain text"
                )
                line = text.count("\n", 0, mark.start) + 1
                # This has no `Spot`, so lint does not report the manual as broken.
                place = f"{origin.shown}:{line}"
                self.warn(Problem(place, cause, "Refer to it, or remove it."))
        new |= {
            m: labels[m.label] for m in marks if not m.defines and m.label in labels
        }
        for mark in sorted(marks, key=lambda mark: -mark.start):
            written = text[mark.start : mark.end]
            shown = f"[^{new[mark]}]" if mark in new else f"\\{written}"
            text = text[: mark.start] + shown + text[mark.end :]
        return text

    def _unique(self, label: str) -> str:
        name = label
        while name in self._taken:
            self._repeats[label] += 1
            name = f"{label}-{self._repeats[label] + 1}"
        self._taken.add(name)
        return name
