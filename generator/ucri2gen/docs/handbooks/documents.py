"""Assembles a document that belongs to no app, such as a specification."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from unicodedata import normalize
from urllib.parse import quote

from ...common import markdown
from ...common.errors import Warn, refuse
from ...common.locales import Locale
from ...common.options import DocsFormat
from ...common.portability import is_reserved_on_windows
from ...sources.discovery import manuals
from ...sources.discovery.manuals import Text
from ...sources.discovery.standalone import DocumentFile, DocumentFolder
from ..markdown.bare_urls import with_links
from ..markdown.print_marks import PAGE_BREAK, without_code
from ..markdown.syntax import HeadingLevels, plain_text
from .assembler import Assembler, Handbook, Heading, Include
from .cover import Cover, is_empty, read_cover

NUMBERED_DEPTH = 4
CONTENTS_DEPTH = 3

_OWN_ANCHOR = re.compile(r'^(#+ <a id="([^"]+)"></a>)', re.MULTILINE)
_NAME = re.compile(r"\w[\w .+-]{0,99}(?<!\.md)(?<!\.pdf)(?<!\.html)")
_TARGET = re.compile(r"\]\([^()\s]+\)")


@dataclass(frozen=True)
class Section:
    heading: Heading
    numbers: tuple[int, ...]

    @property
    def number(self) -> str:
        """The number and a space, or nothing if the section is too deep for one."""
        is_numbered = len(self.numbers) <= NUMBERED_DEPTH
        return ".".join(map(str, self.numbers)) + " " if is_numbered else ""


@dataclass(frozen=True)
class Publication:
    """A document, with its includes in place."""

    stem: str
    shown: str
    cover: Cover
    sections: list[Section]
    handbook: Handbook

    @property
    def title(self) -> str:
        """The title as plain text."""
        return plain_text(self.cover.title[0])

    @property
    def images(self) -> dict[PurePosixPath, bytes]:
        """The images, in a folder that is named after the document."""
        images = self.handbook.images
        return {PurePosixPath(self.stem, name): images[name] for name in images}

    def values(self, medium: DocsFormat) -> dict[str, object]:
        """Return the values for the template of the whole document."""
        rest, body = self.cover.rest, self.handbook.after
        if medium != DocsFormat.PDF:  # In a PDF, typst numbers the headings.
            rest, body = self._numbered(rest), self._numbered(body)
        if medium == DocsFormat.MD:
            rest, body = self._with_image_folder(rest), self._with_image_folder(body)
        else:
            rest, body = with_links(rest), with_links(body)
        return {
            "cover": replace(self.cover, rest=rest),
            "contents": [s for s in self.sections if len(s.numbers) <= CONTENTS_DEPTH],
            "body": body,
            "page_break": PAGE_BREAK,
            "medium": medium,
        }

    def _numbered(self, text: str) -> str:
        numbers = {section.heading.anchor: section.number for section in self.sections}
        return _OWN_ANCHOR.sub(lambda found: found[1] + numbers.get(found[2], ""), text)

    def _with_image_folder(self, text: str) -> str:
        """Point to the images in the folder `<stem>/` beside the Markdown file."""
        names = {f"]({quote(name)})" for name in self.handbook.images}
        for found in reversed(list(_TARGET.finditer(without_code(text)))):
            if found[0] in names:
                start = found.start() + len("](")
                text = f"{text[:start]}{quote(self.stem)}/{text[start:]}"
        return text


def load_documents(
    files: Sequence[DocumentFile], locale: Locale, warn: Warn
) -> list[Publication]:
    check_names(files)
    by_name = {file.name: file for file in files}
    return [load_document(file, locale, warn) for file in by_name.values()]


def check_names(files: Sequence[DocumentFile]) -> None:
    """The names must differ even where the file system ignores case."""
    taken: dict[str, Path] = {}
    for file, name in files:
        is_valid = _NAME.fullmatch(normalize("NFC", name))
        is_reserved = is_reserved_on_windows(PurePosixPath(name))
        if name != file.stem and (is_reserved or not is_valid):
            remedy = "Choose a plain file name without an ending, as in spec-2.0."
            refuse(file, f"cannot be published as {name!r}", remedy)
        first = taken.setdefault(normalize("NFC", name).casefold(), file)
        is_index = name.casefold() == "index"
        if is_index or os.path.realpath(first) != os.path.realpath(file):
            other = "the index of all pages" if is_index else first
            cause = f"would be published as {name}.md, and so is {other}"
            refuse(file, cause, "Give it another name, as in NAME=FILE.")


def load_document(file: DocumentFile, locale: Locale, warn: Warn) -> Publication:
    around = DocumentFolder(file.path)
    text = manuals.read_text(around, around.path, warn)
    assembler = _DocumentAssembler(around, around.path.parent, locale, warn)
    return assembler.run(text, normalize("NFC", file.name))


class _DocumentAssembler(Assembler[DocumentFolder]):
    warns_of_fragments = True

    def run(self, text: Text, name: str) -> Publication:
        self.add_text(text, 0)
        cut = self._end_of_cover()
        end = cut
        while end < len(self.lines) and is_empty(
            self.lines[end].replace(PAGE_BREAK, "")
        ):
            end += 1
        del self.lines[cut:end]
        handbook = self.finish(text, cut)
        cover = read_cover(handbook.before, has_contents=self.contents_at is not None)
        if not (cover.title or cover.rest or handbook.after):
            refuse(text.shown, "has no text to publish")
        if not cover.title:
            cover = replace(cover, title=[markdown.heading(name)])
        sections = _sections(self.headings, f"{cover.rest}\n{handbook.after}")
        return Publication(name, text.shown, cover, sections, handbook)

    def _end_of_cover(self) -> int:
        """Without a marker, the contents go before the first chapter."""
        if self.contents_at is not None:
            return self.contents_at
        starts = [self.heading_lines[heading.anchor] for heading in self.headings]
        starts.append(len(self.lines))
        if not self.headings:
            return 0
        first, *others = self.headings
        is_title = all(heading.level > first.level for heading in others)
        is_title &= is_empty("".join(self.lines[: starts[0]]))
        if is_title and not others:
            return starts[0] + 1
        return starts[1] if is_title else starts[0]

    def chapter_path(self, name: str, origin: Text) -> PurePosixPath | None:
        path = manuals.resolve(origin.path.parent, name)
        is_chapter = path and path.suffix.lower() == ".md" and self.source.has(path)
        return path if is_chapter else None

    def include(self, directive: Include) -> None:
        name, origin, shift = directive.name, directive.origin, directive.shift
        if path := self.chapter_path(name, origin):
            self.add_chapter(path, directive, shift)
        else:
            cause = f"the include {name!r} leads nowhere, so a note stands in its place"
            top = self.source.files.show(PurePosixPath())
            top = "the current folder" if top == "." else top
            remedy = f"Name a Markdown file within {top}, relative to this file."
            self.warn(directive.problem(cause, remedy))
            self.note_missing(PurePosixPath(name).name)


def _sections(headings: Sequence[Heading], text: str) -> list[Section]:
    """Number the headings that the text still has, as the PDF does."""
    kept = {anchor for _, anchor in _OWN_ANCHOR.findall(text)}
    nesting, sections = HeadingLevels(), []
    numbers: tuple[int, ...] = ()
    for heading in (heading for heading in headings if heading.anchor in kept):
        depth = nesting.level(f"h{heading.level}")
        *outer, own = (*numbers, 0)[:depth]
        numbers = (*outer, own + 1)
        sections.append(Section(heading, numbers))
    return sections
