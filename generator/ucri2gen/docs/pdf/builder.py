"""Typesets each handbook and document as PDF/A-3 with typst."""

from dataclasses import dataclass, field
from itertools import chain
from pathlib import PurePosixPath

from ...common.errors import Problem
from ...common.options import DocsFormat
from ..drawings.svg import printable
from ..handbooks.assembler import Handbook
from ..handbooks.documents import Publication
from ..library import Files, Library, Volume
from ..markdown.syntax import plain_text
from .page_setup import page_setup
from .typesetter import typeset
from .typst_markup import string, to_typst


def pdf_files(library: Library) -> Files:
    if any(not v.app and not v.operations for v in library.volumes):
        cause = "schemas outside the app layout have no handbook, and so no PDF"
        library.warn(Problem("--format pdf", cause))
    volumes = (volume for volume in library.volumes if volume.app or volume.api)
    jobs = chain(
        (_of_volume(library, volume) for volume in volumes),
        (_of_document(library, document) for document in library.documents),
    )
    return {job.path: _pdf(library, job) for job in jobs}


@dataclass(frozen=True)
class _Job:
    path: PurePosixPath
    shown: str
    markdown: str
    handbook: Handbook
    edition: str = ""
    """The app and its version. A document has none."""
    caption: str = ""
    """The author's title for the table of contents."""
    schemas: dict[str, bytes] = field(default_factory=dict)
    diagrams: dict[str, bytes] = field(default_factory=dict)
    depth: int = 3
    """How many levels of headings the table of contents lists."""


def _of_volume(library: Library, volume: Volume) -> _Job:
    path = volume.folder / f"{volume.stem}.pdf"
    edition, attachments = f"{volume.app} {volume.version}", volume.schemas
    if api := volume.api:
        edition = f"{volume.stem} {api.files.source.top.name}"
        attachments |= api.download
    return _Job(
        path,
        volume.manual.shown if volume.manual else path.name,
        *library.handbook(volume, DocsFormat.PDF),
        edition=edition,
        schemas=attachments,
        diagrams=library.diagrams(volume),
        depth=2 if api else 3,
    )


def _of_document(library: Library, document: Publication) -> _Job:
    return _Job(
        PurePosixPath(f"{document.stem}.pdf"),
        document.shown,
        library.document(document, DocsFormat.PDF),
        document.handbook,
        caption=plain_text(document.cover.caption),
    )


def _pdf(library: Library, job: _Job) -> bytes:
    shown, handbook, schemas = job.shown, job.handbook, job.schemas
    title, body = to_typst(job.markdown)
    source = library.renderer.text(
        "docs/handbook.typ.jinja",
        {
            "say": lambda key, **parts: string(library.locale.say(key, **parts)),
            "language": string(library.locale.language),
            "title": string(title),
            "edition": string(job.edition),
            "is_document": not job.edition,
            "caption": string(job.caption or library.locale.say("docs.contents")),
            "depth": job.depth,
            "setup": page_setup(handbook.front_matter, shown, library.warn),
            "attachments": [string(name) for name in schemas],
            "body": body,
        },
    )
    pictures = printable(handbook.images, shown, library.warn)
    files = {**pictures, **job.diagrams, **schemas}
    return typeset(source, files, handbook, shown, library.warn)
