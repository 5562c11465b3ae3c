"""Finds the transport's OpenAPI documents in a source, and reads their files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from ...common.errors import Problem, ToolError, Warn, refuse, silence
from ...common.graphs import reachable
from ..access.files import Files
from ..address import Address, version_order
from ..document import Document
from .layout import API, Source, is_transport_file
from .reader import Reader
from .references import referenced_names, referenced_paths

UNIT = "transport"
"""The name of the API's module, and of its folder in the docs."""
_DOCUMENT, _CODES = "ucrm-client.yaml", "ucriErrorCodes.json"
_PEER_DOCUMENT = "ucrm-p2p.yaml"
_DOCUMENTS = (_DOCUMENT, _PEER_DOCUMENT)
_ERROR_CHAPTER = "staging/spec/error_handling.md"
BUNDLE_ENDING = "-bundled.json"
_is_constant = re.compile("(?!VALUE_)[A-Z][A-Z0-9_]*").fullmatch


@dataclass(frozen=True)
class ClientApi:
    """The client API. The docs read the API between brokers into this form too."""

    source: Source
    """Its one message is the OpenAPI document, and its `top` is that file's folder."""
    document: Document
    codes: dict[str, int]
    """The error codes by name."""

    @property
    def path(self) -> PurePosixPath:
        return self.source.path_of(next(iter(self.source.messages)))

    def files(self) -> dict[PurePosixPath, bytes]:
        """The files, at the paths that they have in the standard's repository."""
        top, read = self.source.top, self.source.files.read
        paths = self.source.documents
        return {API / top.name / p.relative_to(top): read(p) for p in paths}


def is_client_api(path: PurePosixPath) -> bool:
    return path.name == _DOCUMENT and is_transport_file(path) and len(path.parts) == 4


def find_api(sources: Sequence[Source], warn: Warn) -> ClientApi:
    """Read the newest API of the first source that has one."""
    for source in sources:
        for root in dict.fromkeys([source.top, PurePosixPath()]):
            paths = source.files.walk(root / API)
            if found := [p for p in paths if is_client_api(p.relative_to(root))]:
                newest = max(found, key=lambda path: version_order(path.parent.name))
                return _read(source, newest, warn)
    labels = ", ".join(source.files.label for source in sources)
    remedy = (
        "Run `ucri2gen fetch --transport`, give the top folder of the standard's "
        "repository as the source, or use --no-transport."
    )
    refuse(labels, f"has no transport API: {API}/<version>/{_DOCUMENT}", remedy)


def find_peer_api(client: ClientApi, warn: Warn) -> ClientApi | None:
    """Read the API between brokers, if it lies beside the client API."""
    path = client.source.top / _PEER_DOCUMENT
    is_there = client.source.files.reach(path)
    return _read(client.source, path, warn, f"{UNIT}/p2p") if is_there else None


def find_error_chapter(client: ClientApi) -> PurePosixPath | None:
    path = client.source.top.parents[len(API.parts)] / _ERROR_CHAPTER
    return path if client.source.files.reach(path) else None


def _read(
    source: Source, path: PurePosixPath, warn: Warn, unit: str = UNIT
) -> ClientApi:
    reader, top = Reader(source.files, warn), path.parent
    present = set(source.files.walk(top))
    if top / _CODES not in present:
        cause = f"lacks {_CODES}, which names the error codes"
        refuse(source.files.show(top), cause)
    documents: dict[PurePosixPath, Document] = {}

    def add(own: PurePosixPath) -> Document:
        if not isinstance(result := reader.read(own), Document):
            raise result
        documents[own] = result
        return result

    def targets(own: PurePosixPath) -> list[PurePosixPath]:
        return [p for p in referenced_paths(own, add(own).value) if p in present]

    reachable([path], targets)
    codes = add(top / _CODES)
    names = codes.value
    if not isinstance(names, dict) or any(type(c) is not int for c in names.values()):
        refuse(codes.shown, "must be an object with a whole number for each name")
    for name in (name for name in names if not _is_constant(name)):
        refuse(codes.shown, f"{name!r} is not a name such as REQUEST_UNAUTHORIZED")
    messages = {Address("", "", unit): documents[path]}
    api = Source(source.files, top, documents, {}, messages)
    return ClientApi(api, documents[path], names)


@dataclass(frozen=True)
class ApiFiles:
    """An OpenAPI document, and the files that it may refer to."""

    document: Document | None
    """`None` if it cannot be read."""
    documents: list[Document]
    unreadable: list[Problem]

    @property
    def shown(self) -> list[str]:
        """The names of all files that were read."""
        others = (p.spot.file if p.spot else p.place for p in self.unreadable)
        return [*(each.shown for each in self.documents), *others]


def api_paths(source: Source) -> dict[PurePosixPath, PurePosixPath | None]:
    """Find the OpenAPI documents of every version, each with its bundle if it has one.

    A bundle without a source is listed as its own source.
    """
    found: dict[PurePosixPath, PurePosixPath | None] = {}
    for root in dict.fromkeys([source.top, PurePosixPath()]):
        below = (p.relative_to(root) for p in source.files.walk(root / API))
        paths = [root / p for p in below if is_transport_file(p) and len(p.parts) == 4]
        found |= dict.fromkeys(path for path in paths if path.name in _DOCUMENTS)
        for bundle in (path for path in paths if path.name.endswith(BUNDLE_ENDING)):
            name = bundle.name.removesuffix(BUNDLE_ENDING)
            origins = (bundle.with_name(name + e) for e in (".yaml", ".yml", ".json"))
            found[next((path for path in origins if path in paths), bundle)] = bundle
    return found


def read_api(files: Files, path: PurePosixPath) -> ApiFiles:
    reader, beside = Reader(files, silence), list(files.walk(path.parent))

    def targets(own: PurePosixPath) -> list[PurePosixPath]:
        if not isinstance(document := reader.read(own), Document):
            return []
        value = [document.value, *({"$ref": t} for t in _other_targets(document.value))]
        names = referenced_names(value)  # An `$id` can give a file another folder.
        by_path = filter(files.reach, referenced_paths(own, value))
        return [*by_path, *(other for other in beside if other.name in names)]

    results = [reader.read(each) for each in reachable([path], targets)]
    return ApiFiles(
        results[0] if isinstance(results[0], Document) else None,
        [each for each in results if isinstance(each, Document)],
        [p for each in results if isinstance(each, ToolError) for p in each.problems],
    )


def _other_targets(value: object) -> Iterator[object]:
    """Yield what may be a reference, though it is not written as `$ref`."""
    if isinstance(value, dict):
        yield value.get("operationRef")
        if "propertyName" in value and isinstance(value.get("mapping"), dict):
            yield from value["mapping"].values()
        value = list(value.values())
    for each in value if isinstance(value, list) else ():
        yield from _other_targets(each)
