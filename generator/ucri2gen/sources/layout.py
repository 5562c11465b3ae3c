"""Decides from its path what each file of a source is, and reads the schemas."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from ..errors import Problem, SchemaError, ToolError, Warn
from .address import Address
from .decoding import decode_text
from .document import Document, stem
from .files import Files
from .json_text import JsonText

VERSION = re.compile(r"[0-9]{1,9}\.[0-9]{1,9}")
BUILDING_BLOCKS = "building_blocks"

_TOPS = tuple(map(PurePosixPath, ["apps", "staging/apps", "schemas", ""]))
_SIGNS_OF_A_SCHEMA = frozenset(
    {"$schema", "$id", "$ref", "$defs", "definitions", "properties", "required"}
    | {"allOf", "anyOf", "oneOf", "enum", "additionalProperties"}
)
_TYPES = ("object", "array", "string", "number", "integer", "boolean", "null")


@dataclass(frozen=True, eq=False)
class Source:
    files: Files
    top: PurePosixPath
    """The folder of the source that holds the schemas."""
    documents: Mapping[PurePosixPath, Document]
    """Every JSON file, since a reference may point to any."""
    schemas: Mapping[PurePosixPath, Document]
    """Those that are evidently schemas, be they messages or parts of them."""
    messages: Mapping[Address, Document]


def read_source(files: Files, warn: Warn) -> Source:
    """Raises `SchemaError` with the faults of all files together."""
    top, paths = _schema_paths(files)
    documents: dict[PurePosixPath, Document] = {}
    schemas: dict[PurePosixPath, Document] = {}
    messages: dict[Address, Document] = {}
    problems: list[Problem] = []
    for path in paths:
        address = _address(files, top, path)
        declared = path.name.lower().endswith(".schema.json")
        try:
            document = _read(files, path, warn)
        except ToolError as error:
            if declared or address:
                problems += error.problems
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
    if problems:
        raise SchemaError(*problems)
    if not messages:
        remedy = (
            "Give a folder with <app>/<MAJOR.MINOR>/<message>.schema.json below it, "
            "a folder with *.json schemas in it, or one schema file."
        )
        raise ToolError(Problem(files.label, "holds no message schema", remedy))
    return Source(files, top, documents, schemas, messages)


def _schema_paths(files: Files) -> tuple[PurePosixPath, list[PurePosixPath]]:
    for top in _TOPS:
        paths = sorted(p for p in files.walk(top) if p.suffix.lower() == ".json")
        if any(VERSION.fullmatch(path.parent.name) for path in paths):
            break
    return top, paths


def _address(files: Files, top: PurePosixPath, path: PurePosixPath) -> Address | None:
    """Identity comes from the path, since an `$id` can be wrong or used twice."""
    *_, app, version = ("", "", *files.above, *path.parent.parts)
    depth = len(path.relative_to(top).parts)
    if VERSION.fullmatch(version) and app.strip("/") and depth <= 3:
        is_block = app == BUILDING_BLOCKS
        return None if is_block else Address(app, version, stem(path.name))
    return Address("", "", stem(path.name)) if len(path.parts) == 1 else None


def _read(files: Files, path: PurePosixPath, warn: Warn) -> Document:
    shown = files.show(path)
    text = JsonText(decode_text(files.read(path), shown, warn), shown)
    # The made-up folder keeps a reference that climbs out from landing inside again.
    uri = f"file:///source/{path}".replace("%", "%25").replace("#", "%23")
    return Document(uri.replace("?", "%3F"), stem(path.name), text, text.parse())


def _looks_like_a_schema(value: object) -> bool:
    if not isinstance(value, dict):
        return False
    kind = value.get("type")
    typed = kind in _TYPES or isinstance(kind, list)
    return typed or not _SIGNS_OF_A_SCHEMA.isdisjoint(value)
