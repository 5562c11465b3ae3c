"""Joins a text and all that it includes into one, for handbooks and documents."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePosixPath
from typing import Generic, TypeVar

from ..common import markdown
from ..common.errors import ToolError, Warn
from ..common.locales import Locale
from ..python.types.names import words
from ..sources.manuals import Holder, Text
from . import outline, print_marks
from .footnotes import Footnotes
from .link_targets import LinkTargets
from .links import rewrite_links

_Source = TypeVar("_Source", bound=Holder)


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass
class Handbook:
    front_matter: str
    before: str = ""
    """The text that comes before the table of contents."""
    contents: list[Heading] = field(default_factory=list)
    after: str = ""
    images: dict[str, bytes] = field(default_factory=dict)
    """The images, by the names under which they must lie beside the handbook."""
    forgotten: list[str] = field(default_factory=list)
    """The pages that the manual does not include, which were added at the end."""
    sources: list[PurePosixPath] = field(default_factory=list)
    """The manual, and the chapters and images that it includes."""


class Assembler(ABC, Generic[_Source]):
    warns_of_fragments = False
    """Whether to warn of `file.md#anchor` if only the file exists."""

    def __init__(
        self, source: _Source, folder: PurePosixPath, locale: Locale, warn: Warn
    ) -> None:
        self.source = source
        self.folder = folder
        self.locale = locale
        self.warn = warn
        self.targets = LinkTargets(source, folder, warn, self.warns_of_fragments)
        self.footnotes = Footnotes(warn)
        self.lines: list[str] = []
        self.headings: list[Heading] = []
        self.heading_lines: dict[str, int] = {}
        """The index in `lines` of each heading of a text, by its anchor."""
        self.included: list[PurePosixPath] = []
        self.contents_at: int | None = None

    @abstractmethod
    def include(
        self,
        part: outline.Part,
        origin: Text,
        shift: int,
        including: tuple[PurePosixPath, ...],
    ) -> None:
        """Add what an include names. `shift` is that of the including text."""

    def finish(self, text: Text, cut: int) -> Handbook:
        """Resolve the links. The table of contents stands before `lines[cut]`."""
        before, after = (
            self.targets.resolve("\n".join(half)).strip()
            for half in (self.lines[:cut], self.lines[cut:])
        )
        if self.targets.unreadable:
            raise ToolError(*self.targets.unreadable)
        texts = [path for path in self.included if self.source.has(path)]
        return Handbook(
            outline.front_matter(text.text),
            before,
            after=after,
            images=self.targets.images,
            sources=texts + self.targets.image_paths,
        )

    def note_missing(self, name: str) -> None:
        note = self.locale.say("handbook.missing", name=markdown.code(name))
        self.lines.append(f"\n> {note}\n")

    def add_text(
        self, text: Text, shift: int, including: tuple[PurePosixPath, ...] = ()
    ) -> None:
        self.included.append(text.path)
        body = print_marks.printable(text, self.warn)
        written_at = print_marks.include_lines(body)
        body = self.footnotes.relabelled(text, body)
        linked = rewrite_links(body, partial(self.targets.link, text))
        for part in outline.parts(linked):
            if part.kind == "heading":
                anchor = self.add_heading(part.level + shift, part.text)
                self.heading_lines[anchor] = len(self.lines) - 1
                self.targets.add_to_file(text.path, anchor)
            elif part.kind == "toc":
                self.contents_at = len(self.lines)
            elif part.kind == "include":
                # Rewriting the links may have moved it to another line.
                line = (written_at.get(part.text) or [part.line]).pop(0)
                placed = replace(part, line=line)
                self.include(placed, text, shift, (*including, text.path))
            elif part.kind == "page-break":
                self.lines.append(f"\n{print_marks.PAGE_BREAK}\n")
            else:
                self.lines.append(part.text)
                for own in re.findall(r'<a (?:id|name)="([^"]+)"', part.text):
                    self.targets.anchors[own] = own

    def add_heading(self, level: int, text: str, stem: Sequence[str] = ()) -> str:
        label = re.sub(
            r"</?a\b[^>]*>|(?<![\\`])\[\^[^] ]+\]", "", self.targets.without_links(text)
        )
        plain = re.sub(r"<[^>]*>|&#?\w+;", "", label)
        anchor = "-".join(stem or ["chapter", *words(plain)]).lower()
        while any(heading.anchor == anchor for heading in self.headings):
            anchor += f"-{len(self.headings)}"
        self.targets.add_heading(text, plain, anchor)
        self.headings.append(Heading(level, label, anchor))
        self.lines.append(f'\n{"#" * min(level, 6)} <a id="{anchor}"></a>{text}\n')
        return anchor
