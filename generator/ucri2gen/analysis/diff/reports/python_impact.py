"""What changes for code that uses the bindings."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

from ....common.errors import silence
from ....common.locales import Locale
from ....python.bindings.annotations import Annotator
from ....python.source.code import Code
from ....python.types.graph import Constants, Enumeration, Field, Named, Record, Type
from ....python.types.versions import Version, build_versions
from ....schema.catalog import Message
from ....schema.model.fingerprints import Fingerprints
from ..changes import Change, Comparison, Report, RuleId
from .phrases import changed_values, some

_FEW = 5


def python_impact(
    report: Report, locale: Locale, limit: int, edition: int
) -> list[str]:
    """List the changes to the classes that `generate` would write.

    Each change appears once, with its classes. Changes to the same classes share a
    line. Lists of classes and modules are cut after `limit` names.
    """
    imports: dict[str, None] = {}
    notes: dict[str, dict[str, list[str]]] = {}
    fingerprints = Fingerprints()

    def version(messages: list[Message]) -> Version:
        return build_versions(messages, fingerprints, silence, edition)[0]

    for _, group in groupby((c for c in report.comparisons if c.has_class), _modules):
        compared = list(group)
        old = version([comparison.old for comparison in compared])
        new = version([_successor(comparison) for comparison in compared])
        if old.module != new.module:
            # Apps that only change their version number share one line.
            skip = old.module[:-1] == new.module[:-1] != ()
            before, after = (".".join(v.module[skip:]) for v in (old, new))
            imports[_say(locale, "module", old=before, new=after)] = None
        for name, note in _Versions(old, new, compared, locale).notes():
            notes.setdefault(note, {}).setdefault(name, []).append(".".join(new.module))
    lines: dict[tuple[str, str], list[str]] = {}
    for note, classes in notes.items():
        # The key has every name, since two lists can be cut to the same words.
        key = _owners(classes, locale, limit), str(sorted(classes.items()))
        lines.setdefault(key, []).append(note)
    return [*imports, *(f"{key[0]}: {'; '.join(lines[key])}" for key in sorted(lines))]


def _owners(classes: dict[str, list[str]], locale: Locale, limit: int) -> str:
    """Name classes with their modules. Those in the same modules go together."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, own in sorted(classes.items()):
        alike.setdefault(tuple(own), []).append(name)
    owners = []
    for modules, names in [*alike.items()][:limit]:
        named, listed = (
            some(map(locale.code, each), limit, locale) for each in (names, modules)
        )
        if len(modules) == len(names) == 1:
            owners.append(locale.code(f"{modules[0]}.{names[0]}"))
        else:
            owners.append(locale.say("python.shared", name=named, modules=listed))
    text, rest = "; ".join(owners), sum(map(len, [*alike.values()][limit:]))
    return locale.say("python.others", some=text, count=rest) if rest else text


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


def _renames(changes: Iterable[Change]) -> Iterator[Change]:
    for change in changes:
        if change.rule == RuleId.PROPERTY_RENAMED:
            yield change
        yield from _renames(change.inner)


class _Versions:
    def __init__(
        self, old: Version, new: Version, compared: list[Comparison], locale: Locale
    ) -> None:
        self.old, self.new, self.locale = old, new, locale
        changes = (change for each in compared for change in each.changes)
        self.renamed = {
            (change.old_position, change.subject): change
            for change in _renames(changes)
        }

    def notes(self) -> Iterator[tuple[str, str]]:
        """Each change, after the name of its class."""
        for name, before in self.old.exports.items():
            after = self.new.exports.get(name)
            if after is None:
                yield name, self.locale.say("python.class_gone")
            else:
                yield from ((name, note) for note in self._class(before, after))

    def _class(self, old: Named, new: Named) -> Iterator[str]:
        if isinstance(old, Enumeration) and isinstance(new, Enumeration):
            for key, side, other in (("gone", old, new), ("new", new, old)):
                members = sorted(side.members.keys() - other.members.keys())
                if len(members) == 1:
                    yield _say(self.locale, key, name=members[0])
                elif members:
                    names = some(map(self.locale.code, members), _FEW, self.locale)
                    yield self.locale.say(f"python.members_{key}", names=names)
        if not (isinstance(old, Record) and isinstance(new, Record)):
            return
        unmatched = {field.key: field for field in new.fields}
        keys = {field.key for field in old.fields}
        for before in old.fields:
            change = self.renamed.get((before.schema.position, before.key))
            key = change.new_subject if change else before.key
            is_renamed = before.key not in unmatched and key not in keys
            is_renamed |= bool(change and change.reuses_name)
            after = unmatched.pop(key if is_renamed else before.key, None)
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
        before, after = _Annotation(old, self.old), _Annotation(new, self.new)
        if before.text != after.text:
            name = new.attribute
            yield _say(
                self.locale, "type", name=name, old=before.whole, new=after.whole
            )
        elif values := changed_values(before.values, after.values, self.locale):
            yield f"{self.locale.code(new.attribute)} {values}"


class _Annotation(Annotator):
    """A field's annotation, whole and with the values of its `Literal`s set apart."""

    def __init__(self, field: Field, version: Version) -> None:
        super().__init__(version.names.__getitem__)
        absent = [] if field.required else [Code("Unset" if field.nullable else "None")]
        self.values: list[Any] = []
        self.text = self.annotate(field.type, *absent).text
        self.whole = Annotator(self.name_of).annotate(field.type, *absent).text

    def options(self, type_: Type) -> list[Code]:
        if not isinstance(type_, Constants):
            return super().options(type_)
        self.values += type_.schema.values or ()
        return [Code("Literal")]
