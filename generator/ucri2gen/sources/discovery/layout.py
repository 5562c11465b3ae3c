"""Finds the folder of a source that holds the schemas, and reads them."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...common.errors import Problem, SchemaError, ToolError, Warn, refuse, silence
from ..access.files import FILE, MANUAL_SUFFIXES, Files, Folder
from ..access.missing_folders import MissingFolder
from ..address import VERSION, Address, is_selected
from ..document import Document, file_stem
from ..parsers.formats import is_json
from .classifier import Classifier, as_skipped, is_json_schema
from .reader import Reader
from .subfolders import message_folders

BUILDING_BLOCKS = "building_blocks"
SHIPPED_PLAN = "ucri2gen-plan.toml"

PUBLISHED, STAGING, CHAPTERS = map(PurePosixPath, ["apps", "staging/apps", "docs/apps"])

API = PurePosixPath("api/crm")
_is_in_api = re.compile(rf"{API}/[0-9]{{1,9}}(\.[0-9]{{1,9}}){{2}}/").match

SCHEMA_FOLDERS = (PUBLISHED, STAGING, PurePosixPath("schemas"), PurePosixPath())
STAGING_FIRST = (STAGING, PUBLISHED, *SCHEMA_FOLDERS[2:])


@dataclass(frozen=True, eq=False)
class Source:
    files: Files
    top: PurePosixPath
    """The folder of the source that holds the schemas."""
    documents: Mapping[PurePosixPath, Document]
    """The files that a reference can reach: JSON files, schemas and their targets."""
    schemas: Mapping[PurePosixPath, Document]
    """The documents that are evidently schemas, whether of messages or of parts."""
    messages: Mapping[Address, Document]
    optional: frozenset[Address] = frozenset()
    """The messages in YAML, JSONC, OpenAPI and the like, if there are JSON ones too.

    Release 0.1 skips them, so they must not fail a run or change a name.
    """
    unreadable: Mapping[Address, tuple[Problem, ...]] = field(default_factory=dict)
    """The messages whose files cannot be parsed. Only filled if `broken` was given."""

    @property
    def addresses(self) -> list[Address]:
        return list({**self.messages, **self.unreadable})

    def path_of(self, address: Address) -> PurePosixPath:
        document = self.messages[address]
        return next(path for path, each in self.documents.items() if each is document)

    @cached_property
    def other_files(self) -> frozenset[PurePosixPath]:
        """The Markdown files and images that a manual can include."""
        has_apps = any(address.app for address in self.messages)
        folders = (self.top, STAGING, CHAPTERS) if has_apps else ()
        paths = (path for folder in folders for path in self.files.walk(folder))
        return frozenset(p for p in paths if p.suffix.lower() in MANUAL_SUFFIXES)

    def has(self, path: PurePosixPath) -> bool:
        return path in self.other_files


class Block(NamedTuple):
    """The path of a building block, split at its version."""

    library: PurePosixPath
    version: str
    file: PurePosixPath

    def path_in(self, version: str) -> PurePosixPath:
        return self.library / version / self.file


def block_of(path: PurePosixPath) -> Block | None:
    for folder in path.parents:
        if folder.parent.name == BUILDING_BLOCKS and VERSION.fullmatch(folder.name):
            return Block(folder.parent, folder.name, path.relative_to(folder))
    return None


def shipped_plan(sources: Sequence[Source]) -> Path | None:
    """Find a conversion plan in the only source's folder, as in the starter set."""
    match [source.files for source in sources]:
        case [Folder(root=root, named_by_user=False)] if (
            root / SHIPPED_PLAN
        ).is_file():
            return root / SHIPPED_PLAN
    return None


def is_transport_file(path: PurePosixPath) -> bool:
    """Whether a file lies in the folder of a version of the transport's API."""
    return _is_in_api(str(path)) is not None


def staging_of(source: Source, warn: Warn, broken: Warn | None = None) -> Source | None:
    """Read a repository's `staging/apps/`, from which its `apps/` are bundled."""
    if source.top != PUBLISHED:
        return None
    is_missing = any(
        absent.overlaps(STAGING) for absent in source.files.missing_folders()
    )
    if not is_missing and not any(_schema_files(source, STAGING)):
        return None
    return read_source(source.files, warn, broken, [STAGING])


def only_staging_differs(old: Source, new: Source) -> bool:
    """Whether two repositories differ in `staging/apps/`, but not in `apps/`."""

    def contents(source: Source, folder: PurePosixPath) -> dict[PurePosixPath, bytes]:
        found = {}
        for path in _schema_files(source, folder):
            with suppress(ToolError):  # Reading the schemas reports it.
                found[path] = source.files.read(path).replace(b"\r", b"")
        return found

    if not old.top == new.top == PUBLISHED:
        return False
    is_same = contents(old, PUBLISHED) == contents(new, PUBLISHED)
    return is_same and contents(old, STAGING) != contents(new, STAGING)


def read_source(
    files: Files,
    warn: Warn,
    broken: Warn | None = None,
    tops: Sequence[PurePosixPath] = SCHEMA_FOLDERS,
    only: Sequence[str] = (),
) -> Source:
    """Read the schemas. Problems go to `broken`, or else into one `SchemaError`.

    A version that `only` leaves out may be missing.
    """
    reader = Reader(files, warn)
    top, has_json = _choose_top(reader, tops, warn)
    missing = _relevant_missing(files, tops[: tops.index(top) + 1])
    if needed := [
        missing[absent] for absent in missing if _is_needed(absent, top, files, only)
    ]:
        raise ToolError(*needed)
    # The transport's YAML is read only on request, so it is skipped without a warning.
    own = (
        p
        for p in files.walk(top)
        if is_json(p) or not is_transport_file(p.relative_to(top))
    )
    paths = filter(reader.is_candidate, own)
    candidates = {path: _address(files, top, path) for path in paths}
    if not (has_json or missing or top.parts):
        candidates |= _addresses_in_subfolders(reader, candidates)
    found = Classifier(reader, candidates, warn, has_json=has_json)
    found.classify(top)
    if missing and not found.messages and not found.problems:
        raise ToolError(*missing.values())
    for problem in missing.values():
        warn(as_skipped(problem))
    if broken:
        for problem in found.problems:
            broken(problem)
    elif found.problems:
        raise SchemaError(*found.problems)
    if not found.messages and not found.problems:
        remedy = (
            "Give a folder with <app>/<MAJOR.MINOR>/<message>.schema.json below it, "
            "a folder with JSON or YAML schemas in it, or one schema file."
        )
        refuse(files.label, "holds no message schema", remedy)
    optional = frozenset(found.optional)
    return Source(
        files,
        top,
        found.documents,
        found.schemas,
        found.messages,
        optional,
        found.unreadable,
    )


def _address(files: Files, top: PurePosixPath, path: PurePosixPath) -> Address | None:
    """Derive the address from the path, since an `$id` can be wrong or used twice."""
    *_, app, version = ("", "", *files.above, *path.parent.parts)
    depth, name = len(path.relative_to(top).parts), file_stem(path.name)
    if VERSION.fullmatch(version) and app.strip("/") and depth <= 3:
        return None if app == BUILDING_BLOCKS else Address(app, version, name)
    is_message = len(path.parts) == 1 or files.named_by_user
    return Address("", "", name) if is_message else None


def _addresses_in_subfolders(
    reader: Reader, candidates: Mapping[PurePosixPath, Address | None]
) -> dict[PurePosixPath, Address]:
    """If a source has no message otherwise, read subfolders as flat folders."""
    if any(reader.is_schema(path) for path, address in candidates.items() if address):
        return {}
    paths = [path for path in candidates if not is_transport_file(path)]
    schemas = [
        p for p in paths if BUILDING_BLOCKS not in p.parts and reader.is_schema(p)
    ]
    if any(VERSION.fullmatch(path.parent.name) for path in schemas):
        return {}  # These are apps, whose messages would lose their versions.
    folders = message_folders(reader, schemas)
    first: dict[str, PurePosixPath] = {}
    for path in sorted(path for path in schemas if path.parent in folders):
        other = first.setdefault(file_stem(path.name), path)
        if other.parent != path.parent:
            cause = f"{other} and {path} would be the same message"
            remedy = f"Give one of their folders, or one file as FOLDER{FILE}{path}."
            refuse(reader.files.label, cause, remedy)
    return {p: Address("", "", file_stem(p.name)) for p in paths if p.parent in folders}


def _schema_files(source: Source, folder: PurePosixPath) -> Iterator[PurePosixPath]:
    reader = Reader(source.files, silence)
    for path in source.files.walk(folder):
        if is_json(path) or path in source.documents or _is_other_schema(reader, path):
            yield path


def _is_other_schema(reader: Reader, path: PurePosixPath) -> bool:
    return not is_json(path) and reader.is_candidate(path) and reader.is_schema(path)


def _choose_top(
    reader: Reader, tops: Sequence[PurePosixPath], warn: Warn
) -> tuple[PurePosixPath, bool]:
    """Choose the schemas' folder, and return whether it has a JSON message.

    Other formats count only if there is no JSON message.
    """
    files = reader.files

    def in_versions(top: PurePosixPath) -> Iterator[PurePosixPath]:
        return (p for p in files.walk(top) if VERSION.fullmatch(p.parent.name))

    def first_with(counts: Callable[[PurePosixPath], bool]) -> PurePosixPath:
        return next(
            (t for t in tops[:-1] if any(map(counts, in_versions(t)))), tops[-1]
        )

    top = first_with(is_json)
    addressed = (path for path in files.walk(top) if _address(files, top, path))
    if not any(is_json_schema(reader, path) for path in addressed):
        return first_with(lambda p: is_json(p) or _is_other_schema(reader, p)), False
    for earlier in tops[: tops.index(top)] if top.parts else ():
        if any(_is_other_schema(reader, path) for path in in_versions(earlier)):
            cause = f"skipped: it has no JSON schema, but {files.show(top)} has"
            remedy = "To read it, give this folder as the source."
            warn(Problem(files.show(earlier), cause, remedy))
    return top, True


def _relevant_missing(
    files: Files, tried: Sequence[PurePosixPath]
) -> dict[MissingFolder, Problem]:
    """Find the missing folders that may hold a message, a manual or a schema."""
    folders = (*tried, STAGING, CHAPTERS)
    missing = (
        absent
        for absent in files.missing_folders()
        if any(map(absent.overlaps, folders))
    )
    return {absent: files.problem_of(absent) for absent in missing}


def _is_needed(
    absent: MissingFolder, top: PurePosixPath, files: Files, only: Sequence[str]
) -> bool:
    """Whether a missing folder would hold all schemas, or a version that is chosen."""
    if top.is_relative_to(absent.path) or (top, absent.path) == (STAGING, PUBLISHED):
        return True
    *_, app, version = ("", *files.above, *absent.path.parts)
    if not is_selected(Address(app, version, ""), only):
        return False
    return top in absent.path.parents[:2] and bool(VERSION.fullmatch(version))
