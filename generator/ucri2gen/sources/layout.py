"""Decides from its path what each file of a source is, and reads the schemas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath

from ..common.errors import Problem, SchemaError, ToolError, Warn, refuse
from .address import VERSION, Address
from .decoding import decode_text
from .document import Document, stem
from .files import IMAGES, Files
from .gaps import Gap
from .json_text import JsonText
from .placeholders import (
    ErrorBodyError,
    PlaceholderError,
    names_a_type,
    refuse_placeholder,
)

BUILDING_BLOCKS = "building_blocks"

PUBLISHED, STAGING, CHAPTERS = map(PurePosixPath, ["apps", "staging/apps", "docs/apps"])

_SCHEMA_FOLDERS = (PUBLISHED, STAGING, PurePosixPath("schemas"), PurePosixPath())
_SIGNS_OF_A_SCHEMA = frozenset(
    {"$schema", "$id", "$ref", "$defs", "definitions", "properties", "required"}
    | {"allOf", "anyOf", "oneOf", "enum", "additionalProperties"}
)


@dataclass(frozen=True, eq=False)
class Source:
    files: Files
    top: PurePosixPath
    """The folder of the source that holds the schemas."""
    documents: Mapping[PurePosixPath, Document]
    """This holds every JSON file, since a reference may point to any of them."""
    schemas: Mapping[PurePosixPath, Document]
    """The documents that are evidently schemas, whether of messages or of parts."""
    messages: Mapping[Address, Document]

    def path_of(self, address: Address) -> PurePosixPath:
        document = self.messages[address]
        return next(path for path, each in self.documents.items() if each is document)

    @cached_property
    def other_files(self) -> frozenset[PurePosixPath]:
        """The Markdown files and images that a manual can include."""
        has_apps = any(address.app for address in self.messages)
        folders = (self.top, STAGING, CHAPTERS) if has_apps else ()
        paths = (path for folder in folders for path in self.files.walk(folder))
        return frozenset(p for p in paths if p.suffix.lower() in (".md", *IMAGES))


def staging_of(source: Source, warn: Warn, broken: Warn | None = None) -> Source | None:
    """Read a repository's `staging/apps/`, from which its `apps/` are bundled."""
    has_staging = any(path.suffix == ".json" for path in source.files.walk(STAGING))
    has_staging |= any(gap.overlaps(STAGING) for gap in source.files.gaps())
    if source.top != PUBLISHED or not has_staging:
        return None
    return read_source(source.files, warn, broken, [STAGING])


def only_staging_differs(old: Source, new: Source) -> bool:
    """Whether two repositories differ in `staging/apps/`, but not in `apps/`."""

    def contents(source: Source, folder: PurePosixPath) -> dict[PurePosixPath, bytes]:
        paths = (path for path in source.files.walk(folder) if path.suffix == ".json")
        return {path: source.files.read(path).replace(b"\r", b"") for path in paths}

    if not old.top == new.top == PUBLISHED:
        return False
    is_same = contents(old, PUBLISHED) == contents(new, PUBLISHED)
    return is_same and contents(old, STAGING) != contents(new, STAGING)


def read_source(
    files: Files,
    warn: Warn,
    broken: Warn | None = None,
    tops: Sequence[PurePosixPath] = _SCHEMA_FOLDERS,
) -> Source:
    """Read the schemas. Problems go to `broken`, or else into one `SchemaError`."""
    top, paths = _schema_paths(files, tops, warn)
    documents: dict[PurePosixPath, Document] = {}
    schemas: dict[PurePosixPath, Document] = {}
    messages: dict[Address, Document] = {}
    problems: list[Problem] = []
    placeholders: dict[PurePosixPath, Problem] = {}
    for path in paths:
        address = _address(files, top, path)
        declared = path.name.lower().endswith(".schema.json")
        try:
            document = _read(files, path, warn)
        except ToolError as error:
            if declared or (address and not isinstance(error, ErrorBodyError)):
                problems += error.problems
            elif address:
                warn(_passed_over(error.problems[0]))
            elif isinstance(error, PlaceholderError):
                placeholders[path] = error.problems[0]
            continue
        documents[path] = document
        if not declared and not _looks_like_a_schema(document.value):
            if address:
                remedy = "If it is one, add $schema or name it *.schema.json."
                warn(Problem(document.shown, "passed over: not a schema", remedy))
            continue
        schemas[path] = document
        if address and messages.setdefault(address, document) is not document:
            cause = f"is the same message as {messages[address].shown}"
            problems.append(Problem(document.shown, cause, "Remove one of the two."))
    for path, problem in placeholders.items():  # A reference to it would fail.
        if any(path.name in each.json.text for each in schemas.values()):
            warn(_passed_over(problem))
    if broken:
        for problem in problems:
            broken(problem)
    elif problems:
        raise SchemaError(*problems)
    if not messages and not problems:
        remedy = (
            "Give a folder with <app>/<MAJOR.MINOR>/<message>.schema.json below it, "
            "a folder with *.json schemas in it, or one schema file."
        )
        refuse(files.label, "holds no message schema", remedy)
    return Source(files, top, documents, schemas, messages)


def _schema_paths(
    files: Files, tops: Sequence[PurePosixPath], warn: Warn
) -> tuple[PurePosixPath, list[PurePosixPath]]:
    gaps = {g: Problem(files.show(g.path), g.cause, g.remedy) for g in files.gaps()}
    for top in tops:
        paths = sorted(p for p in files.walk(top) if p.suffix.lower() == ".json")
        if lost := [gap for gap in gaps if _can_hold_messages(gap, files, top, paths)]:
            raise ToolError(*(gaps[gap] for gap in lost))
        if any(VERSION.fullmatch(path.parent.name) for path in paths):
            break
    for gap, problem in gaps.items():  # It may hold a manual or a referenced schema.
        if any(map(gap.overlaps, (top, STAGING, CHAPTERS))):
            warn(_passed_over(problem))
    return top, paths


def _can_hold_messages(
    gap: Gap, files: Files, top: PurePosixPath, paths: Sequence[PurePosixPath]
) -> bool:
    """Whether a gap lies where the whole set, an app or a version would be."""
    if not gap.overlaps(top):
        return False
    depth = len(gap.path.parts) - len(top.parts)
    if depth < 1 or (depth <= 2 and VERSION.fullmatch(gap.path.name)):
        return True
    # A flat folder, one app or one version has no place for an app.
    if paths and all(len(path.parts) == 1 for path in paths):
        return False
    names = [path.parent.name for path in paths if path.parent.parent == top]
    names.append(("", *files.above, *top.parts)[-1])
    return depth == 1 and not any(map(VERSION.fullmatch, names))


def _passed_over(problem: Problem) -> Problem:
    return replace(problem, cause=f"passed over: it {problem.cause}")


def _address(files: Files, top: PurePosixPath, path: PurePosixPath) -> Address | None:
    """Derive the address from the path, since an `$id` can be wrong or used twice."""
    *_, app, version = ("", "", *files.above, *path.parent.parts)
    depth = len(path.relative_to(top).parts)
    if VERSION.fullmatch(version) and app.strip("/") and depth <= 3:
        is_block = app == BUILDING_BLOCKS
        return None if is_block else Address(app, version, stem(path.name))
    return Address("", "", stem(path.name)) if len(path.parts) == 1 else None


def _read(files: Files, path: PurePosixPath, warn: Warn) -> Document:
    raw, shown = files.read(path), files.show(path)
    refuse_placeholder(raw, shown)
    text = JsonText(decode_text(raw, shown, warn), shown)
    # The made-up folder keeps a reference that climbs out from landing inside again.
    uri = f"file:///source/{path}".replace("%", "%25").replace("#", "%23")
    return Document(uri.replace("?", "%3F"), stem(path.name), text, text.parse())


def _looks_like_a_schema(value: object) -> bool:
    if not isinstance(value, dict):
        return False
    return names_a_type(value.get("type")) or not _SIGNS_OF_A_SCHEMA.isdisjoint(value)
