"""Collects the content of an app's history, and of what message pages say of it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from urllib.parse import quote

from ...analysis.diff.changes import Direction
from ...analysis.diff.gate import occurrences
from ...analysis.diff.reports.grouping import (
    Group,
    group_details,
    group_title,
    grouped,
    paths_by_messages,
)
from ...analysis.diff.reports.human import smallest_witness
from ...analysis.diff.reports.phrases import effect, effect_of, headline, path_in_words
from ...common import markdown
from ...common.locales import Locale
from ...common.options import FailOn
from ...sources.address import Address
from .marks import Marks
from .steps import Step


@dataclass(frozen=True)
class MessageChanges:
    """What changed in a message since the previous version of its app."""

    since: str
    summary: str
    changes: list[str]


@dataclass(frozen=True)
class Entry:
    """One change, in all the messages that have it."""

    headline: str
    effect: str
    details: list[str]
    paths: dict[str, str]
    witnesses: dict[str, str]


@dataclass(frozen=True)
class Section:
    """The values for one version in the history's template, as Markdown."""

    version: str
    since: str
    messages: dict[str, str]
    """What became of each message, by the link to its page."""
    wire_entries: list[Entry]
    text_entries: list[Entry]


@dataclass(frozen=True)
class AppHistory:
    app: str
    steps: Sequence[Step]
    published: Collection[Address]
    locale: Locale

    @cached_property
    def sections(self) -> list[Section]:
        """Newest first."""
        return [self._section(step) for step in reversed(self.steps)]

    def facts(self, address: Address) -> dict[str, str]:
        """Say when a message came and went, and link to its newest version."""
        say, name, last = self.locale.say, address.name, self.steps[-1]
        earlier, later = self._around(address)
        came = [step.new for step in earlier if name in step.added][-1:]
        went = [step.new for step in later if name in step.removed][:1]
        lines = [
            *(say("history.since", version=version) for version in came),
            *(say("history.removed", version=version) for version in went),
        ]
        facts = {}
        if lines:
            facts[say("docs.message")] = (
                f"{self.locale.code(name)} ({', '.join(lines)})"
            )
        if (newest := address._replace(version=last.new)) not in self.published:
            facts[say("history.newest")] = say("history.absent", version=last.new)
        elif newest != address:
            facts[say("history.newest")] = f"[{last.new}](../{_page(newest)})"
        span = say("history.span", first=self.steps[0].old, last=last.new)
        return facts | {say("history.title"): f"[{span}](../history.md)"}

    def changes_of(self, address: Address) -> MessageChanges | None:
        step = next((s for s in self.steps if s.new == address.version), None)
        if step is None:
            return None
        locale, found = self.locale, step.comparisons.get(address.name)
        paths: dict[str, list[str]] = {}
        for change in (c for c in found.changes if c.on_wire) if found else ():
            breaks = effect(change.backward, change.forward, locale)
            text = f"{headline(change, locale)} ({breaks})"
            paths.setdefault(text, []).append(path_in_words(change, locale))
        changes = [f"{text}: {', '.join(where)}" for text, where in paths.items()]
        summary = f"{_capitalised(self._outcome(step, address.name))}."
        if address.name in step.added:
            summary = locale.say("docs.new_message")
        return MessageChanges(step.old, summary, changes)

    def marks(self, address: Address) -> Marks:
        return Marks(address.name, *self._around(address), self.locale)

    def _around(self, address: Address) -> tuple[Sequence[Step], Sequence[Step]]:
        """The steps up to a message's version, and those after it."""
        here = [self.steps[0].old, *(s.new for s in self.steps)].index(address.version)
        return self.steps[:here], self.steps[here:]

    def _outcome(self, step: Step, name: str) -> str:
        if found := step.comparisons.get(name):
            return effect(found.backward, found.forward, self.locale)
        if name not in step.added | step.removed:
            return self.locale.say("history.not_compared")
        is_new = name in step.added
        key = f"change.message-{'added' if is_new else 'removed'}"
        text = self.locale.say(key, old=self.locale.code(name))
        return f"{text} ({effect(is_new, not is_new, self.locale)})"

    def _section(self, step: Step) -> Section:
        messages = {}
        for name in sorted(
            {*step.comparisons, *step.added, *step.removed, *step.not_compared}
        ):
            page = Address(
                self.app, step.old if name in step.removed else step.new, name
            )
            label = markdown.heading(name)
            link = f"[{label}]({_page(page)})" if page in self.published else label
            messages[link] = self._outcome(step, name)
        found = (  # The app and the version go without saying.
            replace(each, address=Address("", "", each.address.name))
            for each in occurrences(step.report)
            if each.in_message
        )
        groups = grouped(found, FailOn.BREAKING, self.locale)
        wire = [self._entry(group) for group in groups if group[0].change.on_wire]
        texts = [self._entry(group) for group in groups if not group[0].change.on_wire]
        return Section(step.new, step.old, messages, wire, texts)

    def _entry(self, group: Group) -> Entry:
        locale, changes = self.locale, [each.change for each in group]
        causes = dict.fromkeys(u.cause for c in changes for u in c.undecided.values())
        # Without the file and line, which depend on where the sources lie.
        reasons = [locale.say(f"undecided.{cause}") for cause in causes]
        witnesses = (smallest_witness(group, "witness", d, locale) for d in Direction)
        return Entry(
            headline=group_title(group, locale),
            effect=_capitalised(effect_of(changes, locale)),
            details=group_details(group, locale)
            + [locale.say("history.undecided", cause=reason) for reason in reasons],
            paths=paths_by_messages(group, locale),
            witnesses={
                f"{each.label} ({each.message})": (
                    markdown.json_block(each.value)
                    if each.fits
                    else locale.say("history.too_long")
                )
                for each in witnesses
                if each
            },
        )


def _page(address: Address) -> str:
    return quote(f"{address.version}/{address.name}.schema.md")


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
