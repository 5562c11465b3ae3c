"""Selects the files of the sources that the other commands need."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from ...common.errors import Problem, Warn, refuse, silence
from ...common.graphs import reachable
from ...docs.handbooks.app_handbook import survey
from ...schema.catalog import Message, by_version, load_messages
from ...schema.model.nodes import Node
from ...schema.transport import load_api
from ...sources.access.files import MANUAL_SUFFIXES
from ...sources.address import Address
from ...sources.discovery.heuristics import is_clearly_a_schema
from ...sources.discovery.layout import CHAPTERS, STAGING, Source
from ...sources.discovery.references import referenced_paths
from ...sources.discovery.transport import find_api
from ...sources.document import Document
from ...sources.parsers.formats import OTHER_SUFFIXES, is_declared, is_json


def collect(sources: Sequence[Source], warn: Warn) -> dict[PurePosixPath, bytes]:
    """Lay the files out as `<app>/<version>/...`, with chapters under `docs/apps/`."""
    files: dict[PurePosixPath, bytes] = {}
    groups = by_version(load_messages(sources, warn))
    for group in sorted(groups, key=lambda group: sources.index(group[0].source)):
        source = group[0].source
        for path in _needed(group):
            content = source.files.read(path)
            target = fetched_path(path, source, group[0].file_address)
            if files.setdefault(target, content) == content:
                continue
            if path.suffix.lower() not in MANUAL_SUFFIXES:
                cause = f"an earlier source has another {target}, and both are needed"
                remedy = "Fetch the bundled apps/, or fetch them into separate folders."
                refuse(source.files.show(path), cause, remedy)
            cause = "skipped: an earlier source has it too"
            warn(Problem(source.files.show(path), cause))
    return files


def collect_api(sources: Sequence[Source], warn: Warn) -> dict[PurePosixPath, bytes]:
    """Collect the client API's files. Fails if no code can be generated from them."""
    api = find_api(sources, warn)
    load_api(api, warn)
    return api.files()


def _needed(messages: list[Message]) -> Iterator[PurePosixPath]:
    source = messages[0].source
    nodes = reachable((message.root for message in messages), Node.links)
    uris = {node.position.document.uri for node in nodes}
    yield from (path for path, each in source.documents.items() if each.uri in uris)

    def parts(path: PurePosixPath) -> list[PurePosixPath]:
        targets = referenced_paths(path, source.documents[path].value)
        return [target for target in targets if target in source.documents]

    # OpenAPI also refers to files that are no schemas, such as responses.
    if messages[0].is_openapi:
        yield from reachable([source.path_of(messages[0].file_address)], parts)
    if handbook := survey(messages, silence):
        yield from handbook.sources


def fetched_path(
    path: PurePosixPath, source: Source, address: Address
) -> PurePosixPath:
    """Return the path after `fetch` of a file that the message at `address` needs."""
    if path.is_relative_to(CHAPTERS) or not path.is_relative_to(source.top):
        return path.relative_to(STAGING) if path.is_relative_to(STAGING) else path
    # If the source is only a part of `apps/`, its paths lack the app or the version.
    own = source.path_of(address).relative_to(source.top)
    prefix = address[: 3 - len(own.parts)] if address.app else ()
    if source.files.named_by_user and path in source.schemas:
        path = path.with_name(_name_in_a_folder(source.schemas[path], path))
    return PurePosixPath(*prefix, path.relative_to(source.top))


def _name_in_a_folder(document: Document, path: PurePosixPath) -> str:
    """Rename a file that was only read as a schema because the user named it."""
    if is_json(path) or is_declared(path.name):
        return path.name
    if path.suffix.lower() not in OTHER_SUFFIXES:
        return f"{document.name}.schema"
    if is_clearly_a_schema(document.value):
        return path.name
    return f"{document.name}.schema{path.suffix}"
