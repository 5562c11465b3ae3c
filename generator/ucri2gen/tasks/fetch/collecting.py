"""Selects the files of the sources that the other commands need."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from ...common.errors import Problem, Warn, refuse, silence
from ...common.graphs import reachable
from ...docs.handbook import survey
from ...schema.catalog import Message, by_version, load_messages
from ...schema.nodes import Node
from ...sources.layout import CHAPTERS, STAGING, Source


def collect(sources: Sequence[Source], warn: Warn) -> dict[PurePosixPath, bytes]:
    """Lay the files out as `<app>/<version>/...`, with chapters under `docs/apps/`."""
    files: dict[PurePosixPath, bytes] = {}
    groups = by_version(load_messages(sources, warn))
    for group in sorted(groups, key=lambda group: sources.index(group[0].source)):
        source = group[0].source
        for path in _needed(group):
            content, target = source.files.read(path), _target(path, group[0])
            if files.setdefault(target, content) == content:
                continue
            if path.suffix == ".json":
                cause = f"an earlier source has another {target}, and both are needed"
                remedy = "Fetch the bundled apps/, or fetch them into separate folders."
                refuse(source.files.show(path), cause, remedy)
            cause = "passed over: an earlier source has it too"
            warn(Problem(source.files.show(path), cause))
    return files


def _needed(messages: list[Message]) -> Iterator[PurePosixPath]:
    source = messages[0].source
    nodes = reachable((message.root for message in messages), Node.links)
    documents = {node.position.document for node in nodes}
    yield from (path for path, each in source.documents.items() if each in documents)
    if handbook := survey(messages, silence):
        yield from handbook.sources


def _target(path: PurePosixPath, message: Message) -> PurePosixPath:
    source = message.source
    if path.is_relative_to(CHAPTERS) or not path.is_relative_to(source.top):
        return path.relative_to(STAGING) if path.is_relative_to(STAGING) else path
    # If the source is only a part of `apps/`, its paths lack the app or the version.
    own = source.path_of(message.address).relative_to(source.top)
    prefix = message.address[: 3 - len(own.parts)] if message.address.app else ()
    return PurePosixPath(*prefix, path.relative_to(source.top))
