"""Decides which old message is compared with which new one."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from ...schema.catalog import Message
from ...schema.model.fingerprints import Fingerprints
from ...sources.address import Address, version_order
from .changes import Change, RuleId, SetChange

_Version = dict[str, Message]
_App = dict[str, _Version]


@dataclass
class Pairing:
    pairs: list[tuple[Message, Message]] = field(default_factory=list)
    set_changes: list[SetChange] = field(default_factory=list)

    def note(
        self,
        rule: RuleId,
        old: Message | None,
        new: Message | None,
        versions: tuple[str, str] | None = None,
    ) -> None:
        """Add a change. For a whole app or version, give any of its messages."""
        kept = {"app": 1, "version": 2, "message": 3}[rule.partition("-")[0]]
        before, after = (
            Address(*(*side.address[:kept], "", "")[:3]) if side else None
            for side in (old, new)
        )
        change = Change(
            rule,
            path=str(before or after),
            new_path=str(after) if before and after else None,
            old_position=old.schema.position if old else None,
            new_position=new.schema.position if new else None,
            backward=old is None,
            forward=new is None,
        )
        self.set_changes.append(SetChange(change, before, after, versions))


def pair_messages(
    old: Sequence[Message],
    new: Sequence[Message],
    fingerprints: Fingerprints,
    renamed_apps: Collection[tuple[str, str]] = (),
) -> Pairing:
    """Pair the messages.

    A pair in `renamed_apps` applies only if its old app is gone.
    """
    before, after = _apps(old), _apps(new)
    known = {
        a: b
        for a, b in renamed_apps
        if a in before.keys() - after.keys() and b in after
    }
    guessed = _renamed_apps(before, after, fingerprints)
    renamed = {a: b for a, b in guessed if b not in known.values()} | known
    pairing = Pairing()
    for app, versions in before.items():
        successor = after.get(renamed.get(app, app), {})
        if app in renamed:
            was, now = _any(versions), _any(successor)
            numbers = (was.address.version, now.address.version)
            pairing.note(RuleId.APP_RENAMED, was, now, numbers)
        if successor or not app:
            _pair_versions(versions, successor or {"": {}}, pairing)
        else:
            pairing.note(RuleId.APP_REMOVED, _any(versions), None)
    for app, versions in after.items():
        if app in before or app in renamed.values():
            continue
        if app:
            pairing.note(RuleId.APP_ADDED, None, _any(versions))
        else:
            _pair_versions({"": {}}, versions, pairing)
    return pairing


def paired_versions(old: Collection[str], new: Iterable[str]) -> list[tuple[str, str]]:
    """Pair each new version with the same old one, or else with its predecessor."""

    def predecessor(version: str) -> str:
        earlier = [v for v in old if version_order(v) < version_order(version)]
        return max(earlier or old, key=version_order)

    return [(v if v in old else predecessor(v), v) for v in new]


def _pair_versions(old: _App, new: _App, pairing: Pairing) -> None:
    pairs = paired_versions(old, new)
    for version, messages in old.items():
        if all(version != compared for compared, _ in pairs):
            first = next(iter(messages.values()))
            pairing.note(RuleId.VERSION_REMOVED, first, None)
    for versions in pairs:
        before, after = old[versions[0]], new[versions[1]]
        for name in sorted(before.keys() | after.keys()):
            if name in before and name in after:
                pairing.pairs.append((before[name], after[name]))
                continue
            rule = RuleId.MESSAGE_ADDED if name in after else RuleId.MESSAGE_REMOVED
            pairing.note(rule, before.get(name), after.get(name), versions)


def _renamed_apps(
    old: dict[str, _App], new: dict[str, _App], fingerprints: Fingerprints
) -> Iterator[tuple[str, str]]:
    """A renamed app has the same messages, or a similar name and most of them."""
    scored = []
    for before in old.keys() - new.keys() - {""}:
        for after in new.keys() - old.keys() - {""}:
            newest = max(old[before], key=version_order)
            oldest = min(new[after], key=version_order)
            last = old[before][newest]
            first = new[after].get(newest) or new[after][oldest]
            common = last.keys() & first.keys()
            same = last.keys() == first.keys() and all(
                fingerprints(last[name].schema) == fingerprints(first[name].schema)
                for name in common
            )
            similarity = SequenceMatcher(None, before, after).ratio()
            if same or (similarity >= 0.85 and 2 * len(common) > len(last)):
                scored.append((not same, -similarity, before, after))
    taken: set[str] = set()
    for *_, before, after in sorted(scored):
        if taken.isdisjoint((before, after)):
            taken.update((before, after))
            yield before, after


def _apps(messages: Sequence[Message]) -> dict[str, _App]:
    apps: dict[str, _App] = {}
    for message in messages:
        app, version, name = message.address
        apps.setdefault(app, {}).setdefault(version, {})[name] = message
    return apps


def _any(app: _App) -> Message:
    return next(iter(app[max(app, key=version_order)].values()))
