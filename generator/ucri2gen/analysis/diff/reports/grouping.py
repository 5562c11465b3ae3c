"""Decides which changes are one entry of a report, and in what order entries come."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ....common.locales import Locale
from ....common.options import FailOn
from ..changes import RULE_ORDER, VARIANTS, Change, Evidence, RuleId
from ..gate import Occurrence
from .phrases import (
    details,
    evidence_in_words,
    field_name,
    path_in_words,
    sentence,
    some,
    title,
)

Group = list[Occurrence]

_SUMMARISED = (*VARIANTS, RuleId.RULE_CHANGED, RuleId.CONTAINS_CHANGED)


def grouped(found: Iterable[Occurrence], gate: FailOn, locale: Locale) -> list[Group]:
    """The occurrences of each change: failing ones first, then by their bump."""
    groups: dict[object, Group] = {}
    vague = locale.say(f"detail.{RuleId.SCHEMA_CHANGED}")
    for each in found:
        change = each.change
        wording = sentence(change, locale)
        # Words that leave out what changed are no proof that two fields changed alike.
        is_vague = change.rule in _SUMMARISED or wording == vague
        what = (change.rule, wording, change.subject if is_vague else "")
        # In an API, one change can fail in a request and pass in a response.
        fails = not change.impact and each.fails(gate)
        verdicts = (change.backward, change.forward, change.bump, fails)
        accepted = (change.accepted, *sorted(_accepted_parts(change, locale)))
        groups.setdefault((what, verdicts, accepted), []).append(each)

    def rank(group: Group) -> tuple[bool, int, bool, int]:
        change = group[0].change
        passes = not any(each.fails(gate) for each in group)
        return passes, -change.bump, bool(change.backward), RULE_ORDER[change.rule]

    return sorted(groups.values(), key=rank)


def _accepted_parts(change: Change, locale: Locale) -> Iterator[tuple[str, str]]:
    for inner in change.inner:
        if inner.accepted:
            yield title(inner, locale), inner.accepted
        yield from _accepted_parts(inner, locale)


def group_title(group: Group, locale: Locale) -> str:
    """The change, after the names of its fields if it is about fields only."""
    names = [field_name(each.change) for each in group]
    wording = sentence(group[0].change, locale)
    if not all(names):
        return wording
    return f"{some(map(locale.code, names), 3, locale)}: {wording}"


def group_details(group: Group, locale: Locale) -> list[str]:
    """The details of all occurrences. One that holds for only some says for which."""
    lines: dict[str, dict[int, None]] = {}
    holders: dict[Evidence, list[int]] = {}
    for index, each in enumerate(group):
        for reason in each.change.evidence:
            holders.setdefault(reason, []).append(index)
    for indices in sorted(holders.values(), key=len, reverse=True):
        reasons = evidence_in_words(
            (r for r in holders if holders[r] == indices), locale
        )
        lines[locale.say("detail.evidence", evidence=reasons)] = dict.fromkeys(indices)
    for index, each in enumerate(group):
        for line in details(replace(each.change, evidence=()), locale):
            lines.setdefault(line, {})[index] = None
    return [line + _scope(group, indices, locale) for line, indices in lines.items()]


def _scope(group: Group, indices: dict[int, None], locale: Locale) -> str:
    """Name some occurrences by what sets them apart: their path, message, or both."""
    if len(indices) == len(group):
        return ""
    paths = [path_in_words(each.change, locale) for each in group]
    messages = [locale.code(str(each.address)) for each in group]
    both = [" ".join(pair) for pair in zip(messages, paths, strict=True)]
    for names in (paths, messages, both):
        own = [names[index] for index in indices]
        if set(own).isdisjoint(n for i, n in enumerate(names) if i not in indices):
            break
    return f" ({locale.say('detail.only', places=some(own, 3, locale))})"


def group_paths(group: Group, locale: Locale) -> dict[str, list[str]]:
    """The paths at which a change shows, by message."""
    paths: dict[str, dict[str, None]] = {}
    for each in group if group[0].in_message else ():
        own = paths.setdefault(locale.code(str(each.address)), {})
        own[path_in_words(each.change, locale)] = None
    return {message: list(own) for message, own in paths.items()}


def paths_by_messages(group: Group, locale: Locale) -> dict[str, str]:
    """The paths at which a change shows, by the messages that share them."""
    messages: dict[str, list[str]] = {}
    for message, own in group_paths(group, locale).items():
        # Revised titles or descriptions can show at a thousand paths.
        listed = some(own, len(own) if group[0].change.on_wire else 10, locale)
        messages.setdefault(listed, []).append(message)
    return {", ".join(names): own for own, names in messages.items()}
