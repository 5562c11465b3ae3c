"""Resolves a manual's links and images to anchors and files of its handbook."""

import html
import re
from collections import Counter
from pathlib import PurePosixPath
from urllib.parse import quote, unquote

from ...common.errors import Problem, ToolError, Warn
from ...python.types.names import short_digest
from ...sources.access.files import IMAGES
from ...sources.discovery import manuals
from ...sources.discovery.manuals import ManualSource, Text
from ..markdown.links import Link
from ..markdown.slugs import github_slug

_REMOTE = re.compile(r"(?!data:)[a-zA-Z][a-zA-Z0-9+.-]+:|//")
_MARK = re.compile("\ue000([0-9]+)([ab])\ue001")
_MARKED = re.compile("\ue000([0-9]+)a\ue001(?=(.*?\ue000\\1b\ue001))")


class LinkTargets:
    """Marks links first and resolves them at the end, since they can point ahead."""

    def __init__(
        self, source: ManualSource, folder: PurePosixPath, warn: Warn, is_strict: bool
    ) -> None:
        """`is_strict` warns of a link to a heading that its file does not have."""
        self.is_strict = is_strict
        self.source = source
        self.folder = folder
        self.warn = warn
        self.anchors: dict[str, str] = {}
        """Maps each fragment that an author may write to our anchor."""
        self.files: dict[PurePosixPath, str] = {}
        """The anchor at which an included file begins."""
        self._slugs: dict[str, str] = {}
        """GitHub's slug for each heading, by its anchor."""
        self._in_file: dict[PurePosixPath, dict[str, str]] = {}
        """Like `anchors`, for each file as GitHub shows it on its own."""
        self._repeats: Counter[tuple[PurePosixPath | None, str]] = Counter()
        self.images: dict[str, bytes] = {}
        self.image_paths: list[PurePosixPath] = []
        self.unreadable: list[Problem] = []
        """The problems of the images that could not be read."""
        self._aliases: dict[str, str] = {}
        """Fragments that lead to a heading here, although not on GitHub."""
        self._marked: list[tuple[Text, Link]] = []

    def add_heading(self, text: str, plain: str, anchor: str) -> None:
        """Register a heading under GitHub's slug for it, which authors link to."""
        alias = re.sub(r"[^\w\- ]", "", plain.lower()).replace(" ", "-")
        self._aliases.setdefault(alias, anchor)
        for found in _MARKED.finditer(text):
            number = int(found[1])
            if number < len(self._marked) and self._marked[number][1].is_image:
                text = text.replace(found[0] + found[2], "")
        slug = github_slug(self.without_links(text))
        self.anchors[self._unique(slug, self.anchors, None)] = anchor
        self._slugs[anchor] = slug

    def add_to_file(self, path: PurePosixPath, anchor: str) -> None:
        """Record which file a registered heading is in."""
        self.files.setdefault(path, anchor)
        own, slug = self._in_file.setdefault(path, {}), self._slugs[anchor]
        own[self._unique(slug, own, path)] = anchor

    def _unique(
        self, slug: str, taken: dict[str, str], file: PurePosixPath | None
    ) -> str:
        """Number a repeated slug as GitHub does, within a file or the handbook."""
        name = slug
        while name in taken:
            self._repeats[file, slug] += 1
            name = f"{slug}-{self._repeats[file, slug]}"
        return name

    def link(self, origin: Text, link: Link) -> tuple[str, str]:
        self._marked.append((origin, link))
        number = len(self._marked) - 1
        return f"\ue000{number}a\ue001", f"\ue000{number}b\ue001"

    def without_links(self, text: str) -> str:
        return _MARK.sub("", text)

    def resolve(self, text: str) -> str:
        ends: dict[int, tuple[str, str]] = {}
        open_links: list[int] = []

        def replace(found: re.Match[str]) -> str:
            number = int(found[1])
            if number >= len(self._marked):
                return found[0]
            origin, link = self._marked[number]
            if number not in ends:
                ends[number] = self._markup(origin, link, is_nested=bool(open_links))
            if found[2] == "a" and not link.as_html:
                open_links.append(number)
            elif number in open_links:
                open_links.remove(number)
            before, after = ends[number]
            return before if found[2] == "a" else after

        return _MARK.sub(replace, text)

    def _markup(self, origin: Text, link: Link, is_nested: bool) -> tuple[str, str]:
        is_remote = bool(_REMOTE.match(link.target))
        find = self._image if link.is_image else self._anchor
        if is_remote:  # A remote image would send a request to its host.
            target = None if is_nested else link.target
        elif (target := find(origin, link)) is None:
            shown = unquote(link.target)[:80]
            cause = f"{shown!r} leads nowhere, so only its label is kept"
            self.warn(origin.problem(link.line, cause, "Correct the link."))
        if link.as_html:
            return f'<a href="{html.escape(target)}">' if target else "<a>", ""
        if target is None:
            return "", ""
        target = quote(target, safe="%/:?#&=+,;@!$'*~")
        return "![" if link.is_image and not is_remote else "[", f"]({target})"

    def _anchor(self, origin: Text, link: Link) -> str | None:
        name, _, fragment = unquote(link.target).partition("#")
        if not name:
            known = self._aliases | self.anchors | self._in_file.get(origin.path, {})
            anchor = known.get(fragment) or known.get(fragment.lower())
            return anchor and f"#{anchor}"
        folders = (origin.path.parent, self.folder)
        paths = (manuals.resolve(folder, name) for folder in folders)
        for path in (path for path in paths if path and path in self.files):
            start = self.files[path]
            if anchor := self._in_file.get(path, {}).get(fragment):
                return f"#{anchor}"
            # An anchor that the author has set with HTML maps to itself.
            if self.is_strict and fragment and self.anchors.get(fragment) != fragment:
                cause = (
                    f"{name} has no heading {fragment!r}, so the link leads to its top"
                )
                self.warn(origin.problem(link.line, cause, "Correct the link."))
                return f"#{start}"
            candidates = (f"{start}--{fragment}", fragment) if fragment else ()
            inner = (self.anchors[each] for each in candidates if each in self.anchors)
            return f"#{next(inner, start)}"
        return None

    def _image(self, origin: Text, link: Link) -> str | None:
        for folder in (origin.path.parent, self.folder):
            path = manuals.resolve(folder, unquote(link.target))
            if path and path.suffix.lower() in IMAGES and self.source.has(path):
                content, name = b"", path.name
                try:
                    content = manuals.read_file(self.source, path)
                except ToolError as error:
                    self.unreadable += error.problems
                is_taken = self.images.get(name, content) != content
                if is_taken or name.endswith(".schema.svg"):
                    name = f"{path.stem}-{short_digest(str(path))}{path.suffix}"
                self.images[name] = content
                self.image_paths.append(path)
                return quote(name)
        return None
