"""What changes for code that uses the bindings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from ...common.errors import silence
from ...common.locales import Locale
from ...python.bindings.annotations import Annotator
from ...python.source.code import Code
from ...python.types.graph import Enumeration, Field, Named, Record
from ...python.types.versions import Version, build_versions
from ...schema.catalog import Message
from ...schema.fingerprints import Fingerprints
from .changes import Comparison, Report, RuleId
from .wording import some

_Note = tuple[str, str]  # A sentence, and the class that it is about.


def python_impact(report: Report, locale: Locale, most: int) -> list[str]:
    """Read off the same types that `generate` would write.

    A line names at most about `most` classes.
    """
    notes: list[_Note] = []
    fingerprints = Fingerprints()

    def version(messages: list[Message]) -> Version:
        return build_versions(messages, fingerprints, silence)[0]

    with_classes = (
        c
        for c in report.comparisons
        if not (c.old.is_shared_body or c.new.is_shared_body)
    )
    for _, group in groupby(with_classes, _modules):
        compared = list(group)
        old = version([comparison.old for comparison in compared])
        new = version([_successor(comparison) for comparison in compared])
        if old.module != new.module:
            # Apps that only change their version number share one line.
            skip = old.module[:-1] == new.module[:-1] != ()
            before, after = (".".join(v.module[skip:]) for v in (old, new))
            notes.append((_say(locale, "module", old=before, new=after), ""))
        notes += _Versions(old, new, compared, locale).notes()
    classes: dict[str, dict[str, None]] = {}
    for sentence, name in notes:
        classes.setdefault(sentence, {})[name] = None
    sentences: dict[str, list[str]] = {}
    for sentence, names in classes.items():
        owners = some(map(locale.code, sorted(filter(None, names))), most, locale)
        sentences.setdefault(owners, []).append(sentence)
    lines = ((owners, "; ".join(said)) for owners, said in sentences.items())
    return [f"{owners}: {text}" if owners else text for owners, text in lines]


def _successor(comparison: Comparison) -> Message:
    """The new message under the old name, for comparing two single files."""
    old, new = comparison.old, comparison.new
    is_alike = old.address.name == new.address.name
    return new if is_alike else replace(new, address=old.address)


def _modules(comparison: Comparison) -> tuple[object, ...]:
    old, new = comparison.old.address, comparison.new.address
    return old.unit, new.unit


def _say(locale: Locale, key: str, **names: str) -> str:
    return locale.say(f"python.{key}", **{k: locale.code(v) for k, v in names.items()})


class _Versions:
    def __init__(
        self, old: Version, new: Version, compared: list[Comparison], locale: Locale
    ) -> None:
        self.old, self.new, self.locale = old, new, locale
        self.renamed = {
            (change.subject, change.new_subject)
            for comparison in compared
            for change in comparison.changes
            if change.rule == RuleId.PROPERTY_RENAMED
        }

    def notes(self) -> Iterator[_Note]:
        for name, before in self.old.exports.items():
            after = self.new.exports.get(name)
            if after is None:
                yield self.locale.say("python.class_gone"), name
            else:
                yield from ((sentence, name) for sentence in self._class(before, after))

    def _class(self, old: Named, new: Named) -> Iterator[str]:
        if isinstance(old, Enumeration) and isinstance(new, Enumeration):
            for member in sorted(old.members.keys() ^ new.members.keys()):
                key = "gone" if member in old.members else "new"
                yield _say(self.locale, key, name=member)
        if not (isinstance(old, Record) and isinstance(new, Record)):
            return
        unmatched = {field.key: field for field in new.fields}
        own = {field.key for field in old.fields}
        for before in old.fields:
            later = (b for a, b in self.renamed if a == before.key and b not in own)
            keys = [before.key, *sorted(later)]
            after = next((unmatched.pop(key) for key in keys if key in unmatched), None)
            yield from self._field(before, after)
        for added in unmatched.values():
            key = "new_required" if added.required else "new"
            yield _say(self.locale, key, name=added.attribute)
        if old.extra and not new.extra:
            yield _say(self.locale, "gone", name="extra")

    def _field(self, old: Field, new: Field | None) -> Iterator[str]:
        if new is None:
            yield _say(self.locale, "gone", name=old.attribute)
            return
        if old.attribute != new.attribute:
            yield _say(self.locale, "renamed", old=old.attribute, new=new.attribute)
        before, after = _annotation(old, self.old), _annotation(new, self.new)
        if before != after:
            yield _say(self.locale, "type", name=new.attribute, old=before, new=after)


def _annotation(field: Field, version: Version) -> str:
    absent = [] if field.required else [Code("Unset" if field.nullable else "None")]
    return Annotator(version.names.__getitem__).spell(field.type, *absent).text
