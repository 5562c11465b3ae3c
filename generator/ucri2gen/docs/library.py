"""All documents of a set of schemas, as Markdown with its images."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import quote

from ..common import markdown
from ..common.errors import Problem, Warn, refuse
from ..common.locales import Locale
from ..common.options import DocsFormat, Options
from ..common.terminal import visible_json
from ..output.templates import Renderer
from ..python.types.versions import Version
from ..schema.bundles import self_contained
from ..schema.catalog import Message
from ..sources.discovery.manuals import Text, find_manual
from ..sources.discovery.standalone import DocumentFile
from .handbooks.app_handbook import assemble
from .handbooks.assembler import Handbook
from .history.steps import steps_by_app
from .pages.apis import Api
from .pages.examples import ExamplePrinter
from .pages.message_page import MessagePage, MessagePages
from .pages.operations import OperationsCollector, OperationsPage
from .pages.release import bills_of, release

if TYPE_CHECKING:
    from .handbooks.documents import Publication
    from .history.page import AppHistory

Files = dict[PurePosixPath, bytes]


@dataclass(frozen=True)
class IndexEntry:
    app: str
    version: str
    name: str
    link: str
    title: str
    python: str
    handbook: str
    operations: str
    history: str


@dataclass(frozen=True)
class Volume:
    """The documents of one version. Outside the app layout, it has no handbook."""

    app: str
    version: str
    pages: dict[Message, MessagePage]
    manual: Text | None
    operations: OperationsPage | None = None
    api: Api | None = None
    """Only the transport's APIs have these two."""

    @property
    def operations_path(self) -> PurePosixPath:
        return self.folder / "operations.md"

    @property
    def handbook_path(self) -> PurePosixPath:
        return self.folder / f"{self.stem}.md"

    def page_path(self, message: Message) -> PurePosixPath:
        return self.folder / f"{message.address.short_name}.schema.md"

    @property
    def folder(self) -> PurePosixPath:
        return next(iter(self.pages)).address.folder

    @property
    def schemas(self) -> dict[str, bytes]:
        """Each message's schema as a self-contained file, by file name."""
        values = {m.address.short_name: self_contained(m.root) for m in self.pages}
        texts = {name: visible_json(value, 2) for name, value in values.items()}
        return {f"{n}.schema.json": f"{text}\n".encode() for n, text in texts.items()}

    @property
    def stem(self) -> str:
        return (
            self.api.files.document.name if self.api else f"{self.app}_{self.version}"
        )


def history_path(app: str) -> PurePosixPath:
    return PurePosixPath(app, "history.md")


class Library:
    """Renders the documents. Templates get the output format as `medium`."""

    def __init__(
        self,
        versions: Sequence[Version],
        options: Options,
        renderer: Renderer,
        warn: Warn,
        apis: Sequence[Api] = (),
        *,
        history_from_start: bool = True,
    ) -> None:
        self.locale = Locale(options.language, markdown.code, markdown.heading)
        self.renderer = renderer
        self.warn = warn
        messages = [message for version in versions for message in version.messages]
        self.bills = list(bills_of((message.source for message in messages), warn))
        self.histories: dict[str, AppHistory] = {}
        for app, steps in steps_by_app(messages, warn, history_from_start).items():
            from .history import page as history  # Slow to import.

            published = {m.address for m in messages if m.address.app == app}
            self.histories[app] = history.AppHistory(app, steps, published, self.locale)
        pages = MessagePages(self.histories, options, self.locale)
        self.documents: list[Publication] = []
        self.volumes = []
        for version in (version for version in versions if version.messages):
            first = next(iter(version.messages))
            app, number, _ = first.address
            manual = find_manual(first.source, first.address, warn) if app else None
            self.volumes.append(Volume(app, number, pages.of_version(version), manual))
        for api in apis:
            if not api.is_client:  # No code is generated for it.
                pages = MessagePages({}, replace(options, python=False), self.locale)
            package = options.package if pages.options.python else ""
            examples = ExamplePrinter(pages.solver, self.locale)
            page = OperationsCollector(api, package, examples, warn).page()
            types = pages.of_version(api.version)
            self.volumes.append(Volume("", "", types, None, page, api))

    def section(self, volume: Volume) -> str:
        """The heading for a volume outside any app."""
        if not volume.api:
            return self.locale.say("docs.other_schemas")
        return self.locale.say(
            f"transport.{'title' if volume.api.is_client else 'peer'}"
        )

    def files(
        self, medium: DocsFormat = DocsFormat.MD, *, with_pdf: bool = False
    ) -> Files:
        texts = {PurePosixPath("index.md"): self._index(medium)}
        texts |= {history_path(a): self._history(a, medium) for a in self.histories}
        images: Files = {}
        for volume in self.volumes:
            pages = self._pages(volume, medium)
            texts |= {volume.page_path(m): page for m, page in pages.items()}
            own = self.diagrams(volume)
            if volume.api:
                text = self._operations(volume, medium, with_pdf=with_pdf)
                texts[volume.operations_path] = text
                own |= volume.api.download
            if volume.app:
                text, handbook = self.handbook(volume, medium, pages, with_pdf=with_pdf)
                texts[volume.handbook_path] = text
                own |= handbook.images
            images |= {volume.folder / name: content for name, content in own.items()}
        raw = {path: t.encode("utf-8", "backslashreplace") for path, t in texts.items()}
        files = raw | images
        for document in self.documents if medium == DocsFormat.MD else ():
            file = PurePosixPath(f"{document.stem}.md")
            if file in files:
                remedy = "Give it another name, as in NAME=FILE."
                refuse(document.shown, f"would replace the page {file}", remedy)
            files[file] = self.document(document, medium).encode()
            files |= document.images
        return files

    def add_documents(self, files: Sequence[DocumentFile]) -> None:
        from .handbooks.documents import load_documents

        self.documents += load_documents(files, self.locale, self.warn)

    def document(
        self, document: Publication, medium: DocsFormat, *, with_pdf: bool = False
    ) -> str:
        pdf = quote(f"../{document.stem}.pdf") if with_pdf else ""
        return self._render("document.md", pdf=pdf, **document.values(medium))

    def diagrams(self, volume: Volume) -> dict[str, bytes]:
        drawn = {m.address.short_name: page.diagram for m, page in volume.pages.items()}
        return {
            f"{name}.schema.svg": self._render("diagram.svg", diagram=diagram).encode()
            for name, diagram in drawn.items()
            if diagram
        }

    def handbook(
        self,
        volume: Volume,
        medium: DocsFormat,
        pages: dict[Message, str] | None = None,
        *,
        with_pdf: bool = False,
    ) -> tuple[str, Handbook]:
        if medium == DocsFormat.HTML:  # A search would otherwise find each field twice.
            pages = self._pages(volume, medium, "teaser.md")
        pages = pages or self._pages(volume, medium)
        manual = volume.manual or self._default_manual(volume)
        handbook = assemble(manual, pages, self.locale, self.warn)
        for name in handbook.omitted if volume.app else ():
            cause = f"does not include {name}, so it is added at the end"
            self.warn(Problem(manual.shown, cause, f"Add <!-- include {name} -->."))
        pdf = quote(f"{volume.stem}.pdf") if with_pdf else ""
        text = self._render("handbook.md", handbook=handbook, medium=medium, pdf=pdf)
        if medium == DocsFormat.PDF and volume.app in self.histories:
            text += f"\n{self._history(volume.app, medium, volume.version)}"
        return text, handbook

    def _history(self, app: str, medium: DocsFormat, until: str = "") -> str:
        """A handbook has the history up to its own version, if there is any."""
        sections = self.histories[app].sections
        if until:
            sections = list(dropwhile(lambda each: each.version != until, sections))
        values = {"app": markdown.heading(app), "sections": sections, "medium": medium}
        return self._render("history.md", **values) if sections else ""

    def _pages(
        self, volume: Volume, medium: DocsFormat, template: str = "message.md"
    ) -> dict[Message, str]:
        return {
            message: self._render(template, page=page, medium=medium)
            for message, page in volume.pages.items()
        }

    def _operations(
        self, volume: Volume, medium: DocsFormat, *, with_pdf: bool = False
    ) -> str:
        return self._render(
            "operations.md",
            page=volume.operations,
            medium=medium,
            pdf=quote(f"{volume.stem}.pdf") if with_pdf else "",
            download=next(iter(volume.api.download), "") if volume.api else "",
        )

    def _default_manual(self, volume: Volume) -> Text:
        if volume.api:
            text = self._operations(volume, DocsFormat.PDF)
            return Text(PurePosixPath(), "docs/operations.md.jinja", text)
        pages = {volume.page_path(m).name: p for m, p in volume.pages.items()}
        app = markdown.heading(volume.app)
        text = self._render("manual.md", app=app, version=volume.version, pages=pages)
        return Text(PurePosixPath(), "docs/manual.md.jinja", text)

    def _index(self, medium: DocsFormat) -> str:
        histories = {app: quote(str(history_path(app))) for app in self.histories}
        handbooks = {
            (v.app, v.version): quote(str(v.handbook_path)) for v in self.volumes
        }
        entries = [
            IndexEntry(
                app=markdown.heading(volume.app) or self.section(volume),
                version=volume.version,
                name=markdown.heading(message.address.name),
                link=quote(str(volume.page_path(message))),
                title=page.title,
                python=page.python,
                handbook=volume.app and quote(str(volume.handbook_path)),
                operations=str(volume.operations_path) if volume.operations else "",
                history=histories.get(volume.app, ""),
            )
            for volume in self.volumes
            for message, page in volume.pages.items()
        ]
        ending = "/index.md" if medium == DocsFormat.HTML else ".md"
        documents = {
            quote(each.stem + ending): markdown.heading(each.title)
            for each in self.documents
        }
        return self._render(
            "index.md",
            entries=entries,
            releases=[release(bill, handbooks) for bill in self.bills],
            documents=documents,
            medium=medium,
        )

    def _render(self, template: str, **values: object) -> str:
        values["say"] = self.locale.say
        return self.renderer.text(f"docs/{template}.jinja", values)
