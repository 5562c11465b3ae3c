"""Finds the schemas of one source by URI, and knows the dialect of each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cache, cached_property
from json import dumps
from posixpath import commonpath
from typing import Any
from unicodedata import normalize
from urllib.parse import unquote, urljoin

from ...sources.address import VERSION
from ...sources.document import Document, Position
from ...sources.parsers.json_text import JsonText
from ..dialects import drafts, keywords
from ..dialects.drafts import Dialect
from ..dialects.translator import RECURSIVE_ANCHOR, Translation, translate


@dataclass(eq=False)
class Resource:
    """A file, or a subschema with an `$id`. A fragment is relative to one."""

    uri: str
    position: Position
    value: Any
    anchors: dict[str, Position] = field(default_factory=dict)
    dynamic_anchors: dict[str, Position] = field(default_factory=dict)


@dataclass(frozen=True)
class Subschema:
    """One schema of a file, with what it inherits from those around it."""

    position: Position
    translation: Translation
    dialect: Dialect
    resource: Resource
    unknown_dialect: str = ""
    """Why its `$schema` cannot be used, if it cannot."""

    def children(self) -> Iterator[tuple[keywords.Keys, Position, Any]]:
        """Yield each subschema's keys in 2020-12, position and written value."""
        origins = self.translation.origins
        for keys, value in keywords.subschemas(self.translation.value):
            written = origins.get(keys[0], keys[0])
            yield keys, self.position.below(written, *keys[1:]), value


class Resources:
    """Indexes a source's schemas. A file without `$schema` has the default dialect."""

    def __init__(self, documents: Iterable[Document], default: Dialect) -> None:
        self._documents, self.default = list(documents), default
        self._by_uri: dict[str, list[Resource]] = {}
        self.files: dict[Document, Resource] = {}
        self.subschemas: dict[Position, Subschema] = {}
        for document in self._documents:
            self._add_file(document)

    def _add_file(self, document: Document) -> None:
        position = Position(document)
        file = self.files[document] = Resource(document.uri, position, document.value)
        self._by_uri.setdefault(_key(document.uri), []).append(file)
        if not drafts.is_openapi(document.value):
            self.read(position, document.value, self.default, file)

    def read(
        self, position: Position, value: Any, dialect: Dialect, resource: Resource
    ) -> Subschema:
        """Translate a schema and its subschemas, and note their `$id` and anchors."""
        if position in self.subschemas:
            return self.subschemas[position]
        reason = ""
        if isinstance(value, dict) and "$schema" in value:
            found = self.dialect_named(value["$schema"])
            if isinstance(found, str):
                reason = found
            else:
                dialect = found
        translation = translate(value, dialect, is_root=not position.pointer)
        own = translation.value if isinstance(value, dict) else {}
        if isinstance(own.get("$id"), str):
            uri = join(resource.uri, own["$id"].partition("#")[0])
            if position.pointer:
                resource = Resource(uri, position, value)
            resource.uri = uri
            if resource not in (same_uri := self._by_uri.setdefault(_key(uri), [])):
                same_uri.append(resource)
        anchors = (translation.anchor, own.get("$anchor"), own.get("$dynamicAnchor"))
        for anchor in anchors:
            if isinstance(anchor, str):
                resource.anchors[anchor] = position
        if isinstance(anchor := own.get("$dynamicAnchor"), str):
            resource.dynamic_anchors[anchor] = position
        if translation.anchor == RECURSIVE_ANCHOR and position == resource.position:
            resource.dynamic_anchors[RECURSIVE_ANCHOR] = position
        subschema = Subschema(position, translation, dialect, resource, reason)
        self.subschemas[position] = subschema
        for _, inner, written in subschema.children():
            self.read(inner, written, dialect, resource)
        return subschema

    def at(self, position: Position, value: Any) -> Subschema:
        """Get the schema at any position, even below an unknown keyword."""
        document, outer = position.document, position
        while outer.pointer and outer not in self.subschemas:
            outer = Position(document, outer.pointer.rpartition("/")[0])
        if around := self.subschemas.get(outer):
            return self.read(position, value, around.dialect, around.resource)
        dialect = drafts.of_openapi(document.value) or self.default
        if "jsonSchemaDialect" in document.value and isinstance(value, dict):
            value = {"$schema": document.value["jsonSchemaDialect"], **value}
        return self.read(position, value, dialect, self.files[document])

    def dialect_named(self, uri: Any) -> Dialect | str:
        """The dialect that `$schema` names, or else the reason why it is unusable."""
        if dialect := drafts.official(uri):
            return dialect
        if isinstance(uri, str) and (found := self._meta_schemas.get(_key(uri))):
            return drafts.custom(found)
        return "it names no known draft, and no meta-schema in the source"

    @cached_property
    def _meta_schemas(self) -> dict[str, Any]:
        values = [
            (d.uri, d.value) for d in self._documents if isinstance(d.value, dict)
        ]
        values += [(str(value.get("$id")), value) for _, value in values]
        return {_key(uri): value for uri, value in values}

    def find(self, origin: Position, base: Resource, address: str) -> list[Resource]:
        """Find a reference's target by `$id`, or else by path. The two can disagree."""
        here = origin.document
        if not address:
            return [base]
        for uri in (_key(join(b, address)) for b in (base.uri, here.uri)):
            if uri not in self._by_uri and (built_in := _official_meta_schema(uri)):
                if built_in not in self.files:
                    self._add_file(built_in)
                return [self.files[built_in]]
            found = self._by_uri.get(uri, [])
            if own := [each for each in found if each.position.document is here]:
                return own[-1:]
            if found:
                return _without_copies(here, _closest(uri, found))
        return []

    def by_file_name(self, origin: Position, address: str) -> list[Resource]:
        """Match a URL that no `$id` has by file name, and by app and version if any."""
        uri = _key(address.partition("?")[0])
        if not uri.startswith(("http://", "https://")):
            return []
        found = []
        for document, file in self.files.items():
            is_in_app = VERSION.fullmatch(_key(document.uri).split("/")[-2:][0])
            is_other = document is not origin.document and document.uri[:5] == "file:"
            if is_other and _shared_tail(uri, file) >= (3 if is_in_app else 1):
                found.append(file)
        return _without_copies(origin.document, _closest(uri, found)) if found else []

    def near_miss(self, origin: Position, address: str) -> Resource | None:
        """Guess which file a broken reference was meant to point to."""
        uri = _key(join(origin.document.uri, address.partition("?")[0]))

        def likeness(file: Resource, segments: int) -> float:
            uris = (uri, file.position.document.uri)
            wanted, own = ("/".join(_key(u).split("/")[-segments:]) for u in uris)
            return SequenceMatcher(None, wanted, own).ratio()

        others = (f for d, f in self.files.items() if d is not origin.document)
        alike = [file for file in others if likeness(file, 1) >= 0.85]
        return max(alike, key=lambda file: likeness(file, 3), default=None)


@cache
def _official_meta_schema(uri: str) -> Document | None:
    if not uri.startswith(("http://json-schema.org/", "https://json-schema.org/")):
        return None
    from jsonschema_specifications import REGISTRY  # Slow to import.

    for known in REGISTRY:
        if known.partition(":")[2] == uri.partition(":")[2]:
            value = REGISTRY.contents(known)
            text = JsonText(dumps(value, indent=2), known)
            name = known.rpartition("/")[2]
            name = "JsonSchema" if name == "schema" else name
            return Document(known, name, text, value)
    return None


def is_built_in(document: Document) -> bool:
    return _official_meta_schema(document.uri) is document


def join(base: str, address: str) -> str:
    try:
        return urljoin(base, address)
    except ValueError:
        return address


def _key(uri: str) -> str:
    return normalize("NFC", unquote(uri.removesuffix("#")))


def _closest(uri: str, resources: list[Resource]) -> list[Resource]:
    """Among files that share an `$id`, prefer those whose path is most like it."""
    best = max(_shared_tail(uri, each) for each in resources)
    return [each for each in resources if _shared_tail(uri, each) == best]


def _without_copies(origin: Document, resources: list[Resource]) -> list[Resource]:
    """Among copies of a file in linked folders, keep the nearest to `origin`."""
    documents = [each.position.document for each in resources]
    is_repeated = len({(each.name, each.source_text.text) for each in documents}) == 1
    if not is_repeated or len(set(documents)) < len(documents):
        return resources
    shared = [len(commonpath([origin.uri, each.uri])) for each in documents]
    return [resources[shared.index(max(shared))]]


def _shared_tail(uri: str, resource: Resource) -> int:
    """Counts the final path segments that a URI and a file have in common."""
    own = _key(resource.position.document.uri)
    pairs = zip(uri.split("/")[::-1], own.split("/")[::-1], strict=False)
    return next((n for n, (a, b) in enumerate(pairs) if a != b), len(uri))
