"""What changed in a message since the version before."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..analysis.diff.judging import compare
from ..analysis.diff.wording import effect, headline, path_in_words
from ..analysis.solver.solver import Solver
from ..common.locales import Locale
from ..schema.catalog import Message
from ..sources.address import version_order


@dataclass(frozen=True)
class History:
    since: str
    summary: str
    changes: list[str]


def history(
    message: Message, messages: Sequence[Message], solver: Solver, locale: Locale
) -> History | None:
    app, version, name = message.address
    earlier = [
        other
        for other in messages
        if other.address.app == app
        and version_order(other.address.version) < version_order(version)
    ]
    if not earlier:
        return None
    since = max((other.address.version for other in earlier), key=version_order)
    old = next((m for m in earlier if m.address == (app, since, name)), None)
    if old is None:
        return History(since, locale.say("docs.new_message"), [])
    found = compare(old, message, solver)
    paths: dict[str, list[str]] = {}
    for change in (change for change in found.changes if change.on_wire):
        breaks = effect(change.backward, change.forward, locale)
        told = f"{headline(change, locale)} ({breaks})"
        paths.setdefault(told, []).append(path_in_words(change, locale))
    summary = effect(found.backward, found.forward, locale)
    changes = [f"{told}: {', '.join(where)}" for told, where in paths.items()]
    return History(since, f"{summary[0].upper()}{summary[1:]}.", changes)
