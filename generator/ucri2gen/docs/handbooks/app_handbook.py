"""Joins a version's manual, its chapters and its message pages into its handbook."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from ...common import markdown
from ...common.errors import Problem, ToolError, Warn, silence
from ...common.locales import Locale
from ...python.types.names import words
from ...schema.catalog import Message
from ...sources.discovery import manuals
from ...sources.discovery.layout import CHAPTERS, PUBLISHED, STAGING, Source
from ...sources.discovery.manuals import Text
from ...sources.parsers.formats import SCHEMA_SUFFIXES
from ..markdown import outline, print_marks
from ..markdown.front_matter import without_front_matter
from .assembler import Assembler, Handbook, Include

CONTENTS_DEPTH = 2

# These two patterns read our own pages. They match code spans first, to skip them.
_ANCHOR = re.compile(r'(?P<ticks>`+).+?(?P=ticks)|\\.|<a id="(?P<id>[a-z0-9-]+)"></a>')
_LINK = re.compile(r"(?P<ticks>`+).+?(?P=ticks)|\\.|\]\(#(?P<id>[a-z0-9-]+)\)")


def assemble(
    manual: Text, pages: Mapping[Message, str], locale: Locale, warn: Warn
) -> Handbook:
    """Build a handbook. `pages` holds the Markdown of each message of the version."""
    return _ManualAssembler(pages, locale, warn).run(manual)


def survey(messages: Sequence[Message], warn: Warn) -> Handbook | None:
    """Assemble a handbook from blank pages, to find used and missing files."""
    source, address = messages[0].source, messages[0].address
    manual = manuals.find_manual(source, address, warn) if address.app else None
    titles = {m: m.schema.notes.title or m.address.name for m in messages}
    pages = {m: f"# {markdown.heading(title)}" for m, title in titles.items()}
    return assemble(manual, pages, Locale(), warn) if manual else None


class _ManualAssembler(Assembler[Source]):
    def __init__(
        self, pages: Mapping[Message, str], locale: Locale, warn: Warn
    ) -> None:
        self.pages = {f"{m.address.short_name}.schema.md": p for m, p in pages.items()}
        message = next(iter(pages))
        self.address = message.address
        # The includes of a manual are relative to this folder.
        folder = CHAPTERS / self.address.app / self.address.version
        super().__init__(message.source, folder, locale, warn)

    def run(self, manual: Text) -> Handbook:
        body = print_marks.printable(manual, silence)
        kinds = (part.kind for part in outline.parts(body))
        if next((k for k in kinds if k in ("heading", "include")), "") != "heading":
            app, number = markdown.heading(self.address.app), self.address.version
            name = self.locale.say("handbook.title", app=app, version=number)
            self.add_heading(1, name)
        self.add_text(manual, 0)
        omitted = [n for n in self.pages if self.folder / n not in self.included]
        for name in omitted:
            self.add_page(name, 1)
        # Without a marker, the contents follow the title.
        title = next(n for n, text in enumerate(self.lines) if text.startswith("\n#"))
        cut = title + 1 if self.contents_at is None else self.contents_at
        listed = [h for h in self.headings[1:] if h.level <= CONTENTS_DEPTH]
        return replace(self.finish(manual, cut), contents=listed, omitted=omitted)

    def is_page(self, path: PurePosixPath) -> bool:
        return path.parent == self.folder and path.name in self.pages

    def chapter_path(self, name: str, origin: Text) -> PurePosixPath | None:
        path = manuals.resolve(self.folder, name)
        if path is None or self.is_page(path) or not path.is_relative_to(CHAPTERS):
            return None
        return (
            path if path in self.source.other_files and path.suffix == ".md" else None
        )

    def include(self, directive: Include) -> None:
        name, origin, shift = directive.name, directive.origin, directive.shift
        path = manuals.resolve(self.folder, name)
        if name in self.pages:  # A message's name is never a path.
            path = self.folder / name
        if path is None or not path.is_relative_to(CHAPTERS):
            cause = f"the include {name!r} leads out of {CHAPTERS}/"
            remedy = "Name a page or a chapter."
            raise ToolError(directive.problem(cause, remedy))
        if self.is_page(path) and path in self.included:
            self.warn(directive.problem(f"{name} is included already"))
        elif self.is_page(path):
            self.add_page(path.name, shift + 1)
        elif self.chapter_path(name, origin):
            self.add_chapter(path, directive, shift + 1)
        else:
            self.warn(self.missing(path, directive))
            self.note_missing(path.name)

    def missing(self, path: PurePosixPath, directive: Include) -> Problem:
        """Describe a missing include. Only a manual's own error gets a `Spot`."""
        cause = f"{path} is not in the source, so a note stands in its place"
        if path.parent == self.folder:
            address = self.address._replace(name=path.name.removesuffix(".schema.md"))
            if address not in self.source.messages:
                return directive.problem(cause, "Correct the name.")
        elif self.source.top in (PUBLISHED, STAGING):
            return directive.problem(cause, "Correct the name.")
        remedy = f"Give the repository's root, which has {CHAPTERS}/."
        return Problem(self.source.files.label, cause, remedy)

    def add_page(self, name: str, shift: int) -> None:
        """Add a page, and prefix its anchors, since all pages have the same ones."""
        self.included.append(self.folder / name)
        page = without_front_matter(self.pages[name])
        parts = [part for part in outline.parts(page) if not part.is_blank]
        title = outline.Part("heading", markdown.heading(name), 1, 1)
        if parts and parts[0].kind == "heading":  # A user's template may have none.
            title = parts.pop(0)
        stem = ["message", *words(name.removesuffix(".schema.md"))]
        prefix = self.add_heading(title.level + shift, title.text, stem)
        self.targets.files[self.folder / name] = prefix
        for suffix in SCHEMA_SUFFIXES:
            self.targets.files[(self.folder / name).with_suffix(suffix)] = prefix

        def prefixed(found: re.Match[str]) -> str:
            if not found["id"]:
                return found[0]
            anchor = f"{prefix}--{found['id']}"
            self.targets.anchors[anchor] = anchor
            start, end = (index - found.start() for index in found.span("id"))
            return found[0][:start] + anchor + found[0][end:]

        for part in parts:
            text = part.text
            if part.kind != "code":
                text = _ANCHOR.sub(prefixed, _LINK.sub(prefixed, text))
            if part.kind == "heading":
                text = f"{'#' * min(part.level + shift, 6)} {text}"
            self.lines.append("\n" + text.strip("\n"))
