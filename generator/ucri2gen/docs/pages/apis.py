"""Gathers what is published of the transport's two APIs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ...common.errors import Problem, ToolError, Warn
from ...python.types.versions import Version, build_versions
from ...schema.api.bundler import bundle_api
from ...schema.model.fingerprints import Fingerprints
from ...schema.transport import api_messages
from ...sources.discovery import transport
from ...sources.discovery.manuals import read_text
from ...sources.discovery.transport import BUNDLE_ENDING, ClientApi
from .error_codes import Meaning, meanings


@dataclass(frozen=True)
class Api:
    files: ClientApi
    version: Version
    is_client: bool = True
    meanings: Mapping[tuple[int, str], Meaning] = field(default_factory=dict)
    download: Mapping[str, bytes] = field(default_factory=dict)
    """The bundled document by its file name, if there is one."""


def both_apis(client: ClientApi, version: Version, warn: Warn) -> list[Api]:
    """Add to the client API what only `docs` reads. A problem there is a warning."""
    apis, explained = [Api(client, version)], {}
    with skipping("the API between brokers", warn):
        if peer := transport.find_peer_api(client, warn):
            (types,) = build_versions(api_messages(peer, warn), Fingerprints(), warn)
            apis.append(Api(peer, types, is_client=False))
    with skipping("the meanings of the error codes", warn):
        if path := transport.find_error_chapter(client):
            chapter = read_text(client.source, path, warn)
            explained = meanings(chapter.text)
            listed = (f"{c} ({name})" for name, c in client.codes.items())
            known = {f"{code} ({name})" for code, name in explained}
            if missing := [each for each in listed if each not in known]:
                cause = f"does not explain {', '.join(missing)}"
                remedy = f'Add a list item such as "- `{missing[0]}`: its meaning".'
                warn(Problem(chapter.shown, cause, remedy))
    return [
        replace(api, meanings=explained, download=_download(api.files, warn))
        for api in apis
    ]


def _download(api: ClientApi, warn: Warn) -> dict[str, bytes]:
    name = api.document.name + BUNDLE_ENDING
    with skipping(name, warn):
        read = transport.read_api(api.source.files, api.path).documents
        return {name: bundle_api(read[0], read)}
    return {}


@contextmanager
def skipping(part: str, warn: Warn) -> Iterator[None]:
    try:
        yield
    except ToolError as error:
        for problem in error.problems:
            warn(replace(problem, cause=f"{problem.cause}, so the docs lack {part}"))
