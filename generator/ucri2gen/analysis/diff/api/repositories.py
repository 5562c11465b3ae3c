"""Compares the transport's API of two repositories, version by version."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import PurePosixPath

from ....common.errors import Problem, SchemaError, ToolError, refuse, silence
from ....schema.api.parts import Part, root_of
from ....schema.dialects.drafts import is_openapi
from ....schema.resolver.linker import Linker
from ....sources.address import Address, version_order
from ....sources.discovery.layout import API, PUBLISHED, STAGING, Source
from ....sources.discovery.transport import BUNDLE_ENDING, CODES, P2P, UNIT, read_api
from ....sources.document import Document, file_stem
from ....sources.parsers.formats import SCHEMA_SUFFIXES
from ..changes import Change, Impact, NotCompared, Report, RuleId, SetChange
from ..message_pairs import paired_versions
from .comparison import with_api
from .document import Api
from .protocol import protocol_change

_is_version = re.compile(r"[0-9]{1,9}(\.[0-9]{1,9}){1,2}(-[\w.-]+)?").fullmatch
_is_compared = re.compile(rf"u?crm[\w-]*\.yaml|{re.escape(CODES)}").fullmatch


class ApiFolder:
    """The files that authors write in a repository's `api/`."""

    def __init__(self, source: Source) -> None:
        self.files = files = source.files
        self.top = API
        self.contents: dict[PurePosixPath, bytes] = {}
        """By path below `api/`. What cannot be read has the cause instead."""
        self.used: set[str] = set()
        """The names of the files that have been read for a comparison."""
        self.problems: Sequence[Problem] = ()
        try:
            if any(files.walk(source.top / API)):  # As in an archive with one folder.
                self.top = source.top / API
            for path in filter(_is_authored, files.walk(self.top.parent)):
                self.contents[path.relative_to(self.top.parent)] = self._content(path)
        except ToolError as error:
            self.problems = error.problems
            self.contents[PurePosixPath()] = error.problems[0].cause.encode()
        self.versions: dict[str, list[str]] = {}
        """The names of each version's OpenAPI documents and error codes."""
        for path in self.contents:
            version, is_below = path.parent.name, path.parts[:-2] == (API.name,)
            if is_below and _is_version(version) and _is_compared(path.name):
                self.versions.setdefault(version, []).append(path.name)
        paths = (source.path_of(a) for a in source.messages if not a.app)
        if not self.versions and any(API.parent in path.parents for path in paths):
            self.contents = {}  # This api/ holds the source's own messages.
        names = {name for own in self.versions.values() for name in own}
        is_repository = source.top in (PUBLISHED, STAGING)
        self.is_fetched = not is_repository and P2P not in names
        """Whether it is like a folder of `fetch`, which has the newest client API."""

    def keep_what_is_fetched(self) -> None:
        newest = max(self.versions, key=version_order)
        self.versions = {newest: [n for n in self.versions[newest] if n != P2P]}

    def show(self, path: PurePosixPath) -> str:
        return self.files.show(self.top.parent / path)

    def state(self, version: str) -> dict[PurePosixPath, bytes]:
        """The files of a version, and those outside all versions, which it may use."""
        others = self.versions.keys() - {version}
        return {
            p: raw for p, raw in self.contents.items() if others.isdisjoint(p.parts)
        }

    def read(self, version: str, name: str) -> list[Document]:
        """Read a file, and then the files that it refers to."""
        found = read_api(self.files, self.top / version / name)
        self.used.update(found.shown)
        if found.unreadable:
            raise SchemaError(*found.unreadable)
        return found.documents

    def api(self, version: str, name: str) -> Api:
        documents = self.read(version, name)
        if not is_openapi(documents[0].value):
            refuse(documents[0].shown, "is not an OpenAPI document")
        by_path = {PurePosixPath(each.uri): each for each in documents}
        address = Address(UNIT, version, file_stem(name))
        source = Source(self.files, self.top, by_path, {}, {address: documents[0]})
        return Api(source, documents[0], address, silence)

    def _content(self, path: PurePosixPath) -> bytes:
        try:
            return self.files.read(path).replace(b"\r\n", b"\n")
        except ToolError as error:
            return error.problems[0].cause.encode()


def with_transport(
    report: Report, old: ApiFolder, new: ApiFolder, note: Callable[[str], None]
) -> Report:
    """Add what changed in `api/`. A version that has not changed is not even parsed."""
    if old.contents == new.contents:
        return report
    if problems := (*old.problems, *new.problems):
        failed = NotCompared(Address(UNIT, "", ""), problems)
        return replace(report, not_compared=(*report.not_compared, failed))
    for side in (side for side in (old, new) if not side.versions):
        note(f"The API is not compared, since {side.files.label} has none in {API}/.")
        return report
    if old.is_fetched or new.is_fetched:
        old.keep_what_is_fetched()
        new.keep_what_is_fetched()
    pairs = paired_versions(old.versions, new.versions)
    gone = sorted(old.versions.keys() - {was for was, _ in pairs})
    changes = [_set_change(RuleId.VERSION_REMOVED, Address(UNIT, v, "")) for v in gone]
    for was, now in ((a, b) for a, b in pairs if old.state(a) != new.state(b)):
        for before, after in _paired_names(old.versions[was], new.versions[now]):
            address = Address(UNIT, now if after else was, file_stem(after or before))
            try:
                if not (before and after):
                    rule = RuleId.MESSAGE_ADDED if after else RuleId.MESSAGE_REMOVED
                    changes.append(_set_change(rule, address, (was, now)))
                elif after == CODES:
                    found = _in_codes(old.read(was, before)[0], new.read(now, after)[0])
                    changes += (
                        SetChange(c, address, address, (was, now)) for c in found
                    )
                else:
                    report = with_api(report, old.api(was, before), new.api(now, after))
            except ToolError as error:
                failed = NotCompared(address, tuple(error.problems))
                report = replace(report, not_compared=(*report.not_compared, failed))
    for path in (
        p for p, raw in new.contents.items() if old.contents.get(p, raw) != raw
    ):
        if old.show(path) not in old.used and new.show(path) not in new.used:
            note(f"{new.show(path)} has changed, but no compared document uses it.")
    return replace(report, set_changes=(*report.set_changes, *changes))


def _paired_names(old: list[str], new: list[str]) -> list[tuple[str, str]]:
    """A document that is gone is compared with one that is new, as its successor."""
    gone, added = (sorted({*a} - {*b, CODES}) for a, b in ((old, new), (new, old)))
    pairs = [(name, name) for name in new if name in old]
    if (CODES in old) != (CODES in new):
        pairs.append((CODES, "") if CODES in old else ("", CODES))
    return [*zip_longest(gone, added, fillvalue=""), *pairs]


def _is_authored(path: PurePosixPath) -> bool:
    is_bundle = path.name.endswith(BUNDLE_ENDING)
    return path.suffix.lower() in SCHEMA_SUFFIXES and not is_bundle


def _set_change(
    rule: RuleId, address: Address, versions: tuple[str, str] | None = None
) -> SetChange:
    is_new = rule == RuleId.MESSAGE_ADDED
    change = Change(rule, str(address), backward=is_new, forward=not is_new)
    change = replace(change, impact=Impact(is_new, not is_new))
    old, new = (None, address) if is_new else (address, None)
    return SetChange(change, old, new, versions)


def _in_codes(old: Document, new: Document) -> Iterator[Change]:
    """A new error code breaks no client, but one that changes or goes may."""

    def covers(own: Part, other: Part) -> bool:
        codes = own.members().items()
        is_kept = all(code.value == other.member(name).value for name, code in codes)
        return is_kept if codes else bool(own.value == other.value)

    was, now = (root_of(each, Linker([each], silence)) for each in (old, new))
    for change in protocol_change(CODES, was, now, covers):
        yield replace(change, impact=Impact(change.backward, change.forward))
