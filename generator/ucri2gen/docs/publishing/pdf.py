"""Typesets each handbook and document as PDF/A-3 with typst."""

import re
from dataclasses import dataclass, field
from itertools import chain
from pathlib import PurePosixPath

import typst

from ...common.errors import Problem, refuse
from ...common.options import DocsFormat
from ..documents import Publication
from ..handbook import Handbook
from ..library import Files, Library, Volume
from .drawings import fonts
from .drawings.svg import printable
from .page_setup import page_setup
from .scratch import scratch_folder
from .syntax import plain_text
from .typst_markup import string, to_typst

_MAIN = "main.typ"
_NO_GLYPH = re.compile(r"the text `?\"(.+?)\"`? could not be displayed")


def pdf_files(library: Library) -> Files:
    if any(not v.app and not v.operations for v in library.volumes):
        cause = "schemas outside the app layout have no handbook, and so no PDF"
        library.warn(Problem("--format pdf", cause))
    volumes = (volume for volume in library.volumes if volume.app)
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


def _of_volume(library: Library, volume: Volume) -> _Job:
    path = volume.folder / f"{volume.stem}.pdf"
    return _Job(
        path,
        volume.manual.shown if volume.manual else path.name,
        *library.handbook(volume, DocsFormat.PDF),
        edition=f"{volume.app} {volume.version}",
        schemas=volume.schemas,
        diagrams=library.diagrams(volume),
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
            "setup": page_setup(handbook.front_matter, shown, library.warn),
            "attachments": [string(name) for name in schemas],
            "body": body,
        },
    )
    pictures = printable(handbook.images, shown, library.warn)
    files = {**pictures, **job.diagrams, **schemas}
    drawings = (name for name in files if name.endswith(".svg"))
    texts = {name: files[name].decode("utf-8", "replace") for name in drawings}
    texts[_MAIN] = source
    while True:
        try:
            return _compile(files | {n: text.encode() for n, text in texts.items()})
        except typst.TypstError as error:
            named = set("".join(_NO_GLYPH.findall(error.diagnostic)))
            used = named.intersection("".join(texts.values()))
            lacking = {char for char in used if not char.isascii()}
            if not lacking:
                cause = f"typst cannot set the handbook: {error}"
                images = ", ".join(handbook.images) if "image" in str(error) else ""
                remedy = f"Check {images}." if images else ""
                refuse(shown, cause, remedy)
        # PDF/A allows no character without a glyph.
        codes = {ord(char): f"[U+{ord(char):04X}]" for char in sorted(lacking)}
        cause = f"no font has these: {' '.join(codes.values())}"
        library.warn(Problem(job.path.name, cause))
        texts = {name: text.translate(codes) for name, text in texts.items()}


def _compile(files: dict[str, bytes]) -> bytes:
    paths = {PurePosixPath(name): content for name, content in files.items()}
    with scratch_folder(paths) as folder:
        return typst.compile(
            folder / _MAIN,
            root=folder,
            font_paths=[fonts.FOLDER],
            ignore_system_fonts=True,
            pdf_standards="a-3b",
        )
