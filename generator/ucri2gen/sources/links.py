"""Finds the symbolic links behind which a repository or a zip has messages."""

import posixpath
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import PurePosixPath

from .gaps import Gap
from .layout import VERSION

_MOST_HOPS = 8
_NO_LINK = "Put what it points to in its place."


def folder_links(
    links: Mapping[PurePosixPath, bytes],
    files: Iterable[PurePosixPath],
    modules: Collection[PurePosixPath],
) -> Iterator[Gap]:
    """`links` holds the target of each link, and `modules` are the submodules."""
    with_json = {path.parent for path in files if path.suffix.lower() == ".json"}
    versions = [folder for folder in with_json if VERSION.fullmatch(folder.name)]
    holders = {folder for path in (*versions, *modules) for folder in path.parents}
    for link in links:
        target = link
        for _ in range(_MOST_HOPS):
            if target in links:
                text = links[target].decode("utf-8", "replace")
                target = PurePosixPath(posixpath.normpath(target.parent / text))
        if target in holders or (target in with_json and VERSION.fullmatch(link.name)):
            yield Gap(link, "is a symbolic link to a folder", _NO_LINK)
        elif any(path in modules for path in (target, *target.parents)):
            yield Gap(link, "is a symbolic link into a git submodule", _NO_LINK)
