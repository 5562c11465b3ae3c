"""Says where and why the solver gave no answer."""

from collections.abc import Iterable

from ....common.locales import Locale
from ..changes import Change


def why_undecided(changes: Iterable[Change], locale: Locale) -> list[str]:
    """One sentence for each cause, at the first place that has it."""
    sentences: dict[str, str] = {}
    for why in (why for change in changes for why in change.undecided.values()):
        at = why.position
        place = locale.code(f"{at.document.shown}:{at.line}" if at else "?")
        cause = locale.say(f"undecided.{why.cause}")
        sentences.setdefault(
            cause, locale.say("undecided.at", place=place, cause=cause)
        )
    return list(sentences.values())
