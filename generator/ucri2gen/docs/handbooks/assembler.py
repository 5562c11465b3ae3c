"""Joins a text and all that it includes into one, for handbooks and documents."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import PurePosixPath
from typing import Generic, TypeVar

from ...common import markdown
from ...common.errors import Problem, ToolError, Warn, silence
from ...common.locales import Locale
from ...python.types.names import words
from ...sources.discovery.manuals import ManualSource, Text, read_text
from ...sources.parsers.encodings import MAX_FILE_SIZE
from ..markdown import outline, print_marks
from ..markdown.bare_urls import with_links
from ..markdown.footnotes import Footnotes
from ..markdown.front_matter import front_matter
from ..markdown.links import rewrite_links
from ..markdown.pasted_text import readable
from .link_targets import LinkTargets

MAX_INCLUDES = 10_000
MAX_INCLUDE_DEPTH = 300

_Source = TypeVar("_Source", bound=ManualSource)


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
    """The images, by the file names that they get beside the handbook."""
    omitted: list[str] = field(default_factory=list)
    """The pages that the manual does not include, which were added at the end."""
    sources: list[PurePosixPath] = field(default_factory=list)
    """The manual, and the chapters and images that it includes."""
    texts: list[Text] = field(default_factory=list)
    """The manual and its chapters, as they were written."""


@dataclass(frozen=True)
class Include:
    """An `<!-- include name -->` directive."""

    name: str
    origin: Text
    line: int
    shift: int
    """By how many levels the headings of `origin` are moved down."""
    ancestors: tuple[PurePosixPath, ...]
    """The files whose includes led here, ending with `origin`."""

    def problem(self, cause: str, remedy: str = "") -> Problem:
        return self.origin.problem(self.line, cause, remedy)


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
        """The index in `lines` of each heading, by its anchor."""
        self.included: list[PurePosixPath] = []
        self.texts: dict[PurePosixPath, Text] = {}
        """The manual or document, and then its chapters."""
        self.contents_at: int | None = None
        self._is_size_checked = False

    @abstractmethod
    def chapter_path(self, name: str, origin: Text) -> PurePosixPath | None:
        """Find the Markdown file that an include names, if the source has it."""

    @abstractmethod
    def include(self, directive: Include) -> None:
        """Add what an include names."""

    def finish(self, text: Text, cut: int) -> Handbook:
        """Resolve the links. The table of contents goes before `lines[cut]`."""
        before, after = (
            with_links(self.targets.resolve("\n".join(half)), only_before_markup=True)
            for half in (self.lines[:cut], self.lines[cut:])
        )
        if self.targets.unreadable:
            raise ToolError(*self.targets.unreadable)
        texts = [path for path in self.included if self.source.has(path)]
        return Handbook(
            front_matter(text.text),
            before.strip(),
            after=after.strip(),
            images=self.targets.images,
            sources=texts + self.targets.image_paths,
            texts=[each for each in self.texts.values() if self.source.has(each.path)],
        )

    def note_missing(self, name: str) -> None:
        note = self.locale.say("handbook.missing", name=markdown.code(name))
        self.lines.append(f"\n> {note}\n")

    def add_chapter(self, path: PurePosixPath, directive: Include, shift: int) -> None:
        if path in directive.ancestors:
            self.warn(directive.problem(f"{directive.name} is included already"))
            return
        if len(directive.ancestors) > MAX_INCLUDE_DEPTH:
            cause = f"includes are nested more than {MAX_INCLUDE_DEPTH} levels deep"
            remedy = "Include the chapters from the main file."
            raise ToolError(directive.problem(cause, remedy))
        # Only a repeated include can make the result larger than its sources.
        if path in self.texts and not self._is_size_checked:
            if limit := self._exceeded_limit():
                cause = (
                    f"with repeated includes such as this, the result is over {limit}"
                )
                remedy = "Include each chapter once, and link to it elsewhere."
                raise ToolError(directive.problem(cause, remedy))
            self._is_size_checked = True
        text = self.texts.get(path) or read_text(self.source, path, self.warn)
        self.add_text(text, shift, directive.ancestors)

    def _exceeded_limit(self) -> str:
        """Count the includes and their text, which is far quicker than adding them."""

        @cache
        def scan(path: PurePosixPath) -> tuple[int, list[PurePosixPath | None]]:
            with suppress(ToolError):  # It is reported when the file is added.
                text = self.texts.get(path) or read_text(self.source, path, silence)
                body = readable(print_marks.printable(text, silence), text, silence)
                parts = outline.parts(rewrite_links(body, lambda _: ("", "")))
                names = (part.text for part in parts if part.kind == "include")
                return len(text.text), [self.chapter_path(n, text) for n in names]
            return 0, []

        count = size = 0
        chains: list[tuple[PurePosixPath, ...]] = [(next(iter(self.texts)),)]
        while chains:
            chain = chains.pop()
            length, paths = scan(chain[-1])
            count, size = count + len(paths), size + length
            if count > MAX_INCLUDES:
                return f"{MAX_INCLUDES:,} includes"
            if size > MAX_FILE_SIZE:
                return f"{MAX_FILE_SIZE // 2**20} MiB"
            chains += ((*chain, path) for path in paths if path and path not in chain)
        return ""

    def add_text(
        self, text: Text, shift: int, ancestors: tuple[PurePosixPath, ...] = ()
    ) -> None:
        self.included.append(text.path)
        self.texts[text.path] = text
        body = readable(print_marks.printable(text, self.warn), text, self.warn)
        written_at = print_marks.include_lines(body)
        body = self.footnotes.relabelled(text, body)
        linked = rewrite_links(body, partial(self.targets.link, text))
        for part in outline.parts(linked):
            if part.kind == "heading":
                anchor = self.add_heading(part.level + shift, part.text)
                self.targets.add_to_file(text.path, anchor)
            elif part.kind == "toc":
                self.contents_at = len(self.lines)
            elif part.kind == "include":
                # Rewriting the links may have moved it to another line.
                line = (written_at.get(part.text) or [part.line]).pop(0)
                chain = (*ancestors, text.path)
                self.include(Include(part.text, text, line, shift, chain))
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
        while anchor in self.heading_lines:
            anchor += f"-{len(self.headings)}"
        self.targets.add_heading(text, plain, anchor)
        self.headings.append(Heading(level, label, anchor))
        self.heading_lines[anchor] = len(self.lines)
        self.lines.append(f'\n{"#" * min(level, 6)} <a id="{anchor}"></a>{text}\n')
        return anchor
