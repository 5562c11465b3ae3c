"""Finds the files of a lock in its sources, by their paths and digests.

The lock alone decides which files are taken. Another release may have written it, so
the files that this release would select from the same sources can differ.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ...common.errors import Problem, ToolError, Warn, silence
from ...schema.catalog import owners_of
from ...sources.access.files import Files
from ...sources.discovery.classifier import as_skipped
from ...sources.discovery.layout import SCHEMA_FOLDERS, read_source
from .lock import Lock
from .selection import fetched_path


def restore(
    pinned: Lock, sources: Sequence[Files], folder: Path, warn: Warn
) -> dict[PurePosixPath, bytes]:
    _warn_of_unpinned(pinned, sources, warn)
    found: dict[PurePosixPath, bytes] = {}
    for path in pinned.files:
        matches = (raw for raw in _contents(sources, path) if pinned.holds(path, raw))
        if (content := next(matches, None)) is not None:
            found[path] = content
    if unmatched := sorted(pinned.files.keys() - found):
        cause = "the source no longer has what the lock pins"
        remedy = (
            "Nothing was changed. To accept the current source, fetch without --locked."
        )
        missing = (
            p
            for each in sources
            for p in explain_missing(unmatched, each, SCHEMA_FOLDERS)
        )
        lost = (Problem(str(folder / path), cause, remedy) for path in unmatched)
        raise ToolError(*missing, *lost)
    return found


def explain_missing(
    pinned: Collection[PurePosixPath], files: Files, tops: Sequence[PurePosixPath]
) -> Iterator[Problem]:
    """Report each missing submodule or link that would hold one of these files."""
    origins = [origin for path in pinned for origin in _origins(files, path, tops)]
    for absent in files.missing_folders():
        if any(map(absent.overlaps, origins)):
            yield files.problem_of(absent)


def _contents(sources: Sequence[Files], path: PurePosixPath) -> Iterator[bytes]:
    for files in sources:
        # A file that the user named may have been renamed.
        named = files.walk(PurePosixPath()) if files.named_by_user else ()
        present = filter(files.reach, _origins(files, path, SCHEMA_FOLDERS))
        for origin in (*named, *present):
            with suppress(ToolError):
                yield files.read(origin)


def _origins(
    files: Files, path: PurePosixPath, tops: Iterable[PurePosixPath]
) -> Iterator[PurePosixPath]:
    """Yield the paths in a source that `fetched_path` can turn into this one."""
    yield from (top / path for top in tops)
    for depth in (1, 2):  # The source may be the folder of an app or of a version.
        if files.above[-depth:] == path.parent.parts[:depth]:
            yield PurePosixPath(*path.parts[depth:])


def _warn_of_unpinned(pinned: Lock, opened: Sequence[Files], warn: Warn) -> None:
    sources = []
    for files in opened:
        try:
            sources.append(read_source(files, warn, broken=silence))
        except ToolError as error:
            for problem in error.problems:
                warn(as_skipped(problem))
    for address, source in owners_of(sources, warn).items():
        if address not in source.messages:
            warn(as_skipped(source.unreadable[address][0]))
            continue
        path = source.path_of(address)
        if fetched_path(path, source, address) not in pinned.files:
            cause = "skipped: the lock does not pin it"
            remedy = "To include it, fetch without --locked."
            warn(Problem(source.files.show(path), cause, remedy))
