"""Describes what became of the bill of materials."""

from ....common.locales import Locale
from ..changes import Bump
from ..release import BillChange, Release


def release_lines(release: Release | None, locale: Locale) -> list[str]:
    """The verdict on the release's version, then the changes, largest first."""
    if release is None:
        return []
    verdict = release_verdict(release, locale)
    lines = [verdict] if verdict else []
    alike: dict[tuple[object, ...], list[BillChange]] = {}
    for change in release.changes:
        if change.kind != "bom-version":  # The verdict has both numbers.
            alike.setdefault((change.kind, change.old, change.new), []).append(change)
    return lines + [bill_sentence(changes, locale) for changes in alike.values()]


def release_verdict(release: Release, locale: Locale) -> str:
    if release.is_unknown:
        first = release.problems[0]
        place, cause = locale.code(first.place), locale.text(first.cause)
        return locale.say("release.unknown", place=place, cause=cause)
    if not (release.old and release.new and release.changes):
        return ""
    old, new = release.old.version, release.new.version
    key = "same" if old == new else "falls" if new.order < old.order else "rises"
    was, now = (locale.code(bill.name) for bill in (release.old, release.new))
    text = locale.say(f"release.{key}", old=was, new=now)
    if release.bump == Bump.NONE or key == "falls":
        return text
    key = "same" if old == new else "covered" if release.is_covered else "short"
    need = locale.say(f"upgrade.{key}", bump=release.bump, old=old.text, new=new.text)
    return f"{text} {need}"


def bill_sentence(changes: list[BillChange], locale: Locale) -> str:
    """Describe a change that one or more apps have in common."""
    change = changes[0]
    key = "optional" if change.new is False else change.kind
    old, new = (locale.code(str(side)) for side in (change.old, change.new))
    text = locale.say(f"release.{key}", old=old, new=new)
    apps = ", ".join(locale.code(each.app) for each in changes if each.app)
    bump = f" ({change.bump})" if change.bump else ""
    return f"{apps}: {text}{bump}" if apps else text + bump
