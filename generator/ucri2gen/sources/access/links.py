"""Follows the symbolic links of a repository or a zip, as a file system would.

Targets are looked up in the source's own list of files, and never on the disk.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import PurePosixPath, PureWindowsPath

from .files import MAX_ENTRIES, MAX_FOLDER_DEPTH, READ_SUFFIXES, is_ignored
from .missing_folders import MissingFolder

_MAX_HOPS = 40
_REMEDY = "Put what it points to in its place."
_LEAVES = MissingFolder(
    PurePosixPath(), "is a symbolic link that leaves the source", _REMEDY
)
_DANGLES = replace(_LEAVES, cause="is a symbolic link that leads to no file")
_FANS_OUT = replace(
    _LEAVES, cause="is a symbolic link that leads to too many files, or too deep"
)

_Parts = tuple[str, ...]
"""A path. Tuples are much quicker than `PurePosixPath`."""
_Target = _Parts | MissingFolder


class Links:
    """The files that the links below `top` add to a source. Paths begin with `top`."""

    def __init__(
        self,
        top: PurePosixPath,
        files: Iterable[PurePosixPath],
        links: Mapping[PurePosixPath, bytes],
        missing: Iterable[MissingFolder],
    ) -> None:
        self.originals: dict[PurePosixPath, PurePosixPath] = {}
        """For each path through a link, the file that it leads to."""
        self.unreadable: dict[PurePosixPath, str] = {}
        self.missing: list[MissingFolder] = []
        self._top = top.parts
        self._files = {path.parts for path in files}
        self._links = {p.parts: t.decode("utf-8", "replace") for p, t in links.items()}
        self._missing = {absent.path.parts: absent for absent in missing}
        self._targets: dict[_Parts, _Target] = {}
        self._folders: dict[_Parts, dict[str, None]] = {}
        """The names in each folder, in order, except for ignored ones."""
        for path in (
            sorted((*self._files, *self._links, *self._missing)) if links else ()
        ):
            for depth, name in enumerate(path):
                names = self._folders.setdefault(path[:depth], {})
                if not is_ignored(name):
                    names[name] = None
        inner = (path.relative_to(top) for path in links if top in path.parents)
        self._follow(top / p for p in inner if not any(map(is_ignored, p.parts)))

    def _follow(self, links: Iterable[PurePosixPath]) -> None:
        """Follow the links in turns, so that a large one cannot use up the limit."""
        found: dict[_Parts, dict[_Parts, _Target]] = {p.parts: {} for p in links}
        walks = deque((link, self._walk(link, link)) for link in sorted(found))
        steps = MAX_ENTRIES + len(walks)
        while walks and steps:
            link, walk = walks.popleft()
            if step := next(walk, None):
                found[link][step[0]] = step[1]
                walks.append((link, walk))
                steps -= 1
        found |= {link: {link: _FANS_OUT} for link, walk in walks if next(walk, None)}
        for targets in found.values():
            for path, target in targets.items():
                self._add(PurePosixPath(*path), target)

    def _walk(
        self, path: _Parts, real: _Parts, trail: tuple[_Parts, ...] = ()
    ) -> Iterator[tuple[_Parts, _Target]]:
        """Yield a path and those below it, each with its target.

        `trail` holds the links that were followed on the way.
        """
        target = self._resolve(real) if len(path) <= MAX_FOLDER_DEPTH else _FANS_OUT
        yield path, target
        if isinstance(target, MissingFolder) or not self._is_inside(target):
            return
        if real in self._links:
            trail = (*trail, real)
            if any(link[: len(target)] == target for link in trail):
                return  # The folder holds a link that led here, so this is a loop.
        for name in self._folders.get(target, ()):
            yield from self._walk((*path, name), (*target, name), trail)

    def _resolve(self, path: _Parts, hops: int = 0) -> _Target:
        """Resolve a path in which only the last name can be a link."""
        if path not in self._links:
            is_present = path in self._files or path in self._folders
            return path if is_present else self._missing.get(path, _DANGLES)
        if path not in self._targets and hops < _MAX_HOPS:
            self._targets[path] = _DANGLES  # This ends a cycle of links.
            self._targets[path] = self._read_link(path, hops + 1)
        return self._targets.get(path, _DANGLES)

    def _read_link(self, link: _Parts, hops: int) -> _Target:
        if PureWindowsPath(self._links[link]).anchor:
            return _LEAVES
        target: _Target = link[:-1]
        for name in PurePosixPath(self._links[link]).parts:
            if isinstance(target, MissingFolder):
                break
            if name == "..":
                target = target[:-1] if target else _LEAVES
            else:
                target = self._resolve((*target, name), hops)
        if isinstance(target, MissingFolder) and target.path.parts:
            cause = f"is a symbolic link into {target.path.name}, which {target.cause}"
            return MissingFolder(PurePosixPath(), cause, target.remedy)
        return target

    def _is_inside(self, path: _Parts) -> bool:
        return path[: len(self._top)] == self._top

    def _add(self, path: PurePosixPath, target: _Target) -> None:
        is_useful = path.suffix.lower() in READ_SUFFIXES
        if not isinstance(target, MissingFolder) and not self._is_inside(target):
            if target in self._files and not is_useful:
                return
            target = _LEAVES
        if not isinstance(target, MissingFolder):
            if is_useful and target in self._files:
                self.originals[path] = PurePosixPath(*target)
        elif is_useful:
            self.unreadable[path] = target.cause
        elif target is not _DANGLES:  # It may point to a folder of schemas.
            self.missing.append(replace(target, path=path))
