"""Finds the messages of a source that has all its schemas in subfolders."""

from collections.abc import Collection
from functools import cache
from pathlib import PurePosixPath

from ...common.graphs import reachable
from ..document import Document
from .reader import Reader
from .references import referenced_paths


def message_folders(
    reader: Reader, schemas: Collection[PurePosixPath]
) -> set[PurePosixPath]:
    """The folders that no other one refers to, as `api/` but not `common/`.

    Folders that refer to each other count as one.
    """

    @cache
    def targets(path: PurePosixPath) -> list[PurePosixPath]:
        if not isinstance(document := reader.read(path), Document):
            return []
        return list(filter(reader.files.reach, referenced_paths(path, document.value)))

    uses: dict[PurePosixPath, set[PurePosixPath]] = {}
    for path in schemas:
        used = (each.parent for each in reachable([path], targets))
        uses.setdefault(path.parent, set()).update(used)
    below = {top: set(reachable([top], lambda f: uses.get(f, ()))) for top in uses}
    return {f for f in uses if all(top in below[f] for top in uses if f in below[top])}
