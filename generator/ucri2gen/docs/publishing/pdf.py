"""Typesets each handbook as PDF/A-3 with typst."""

import re
from pathlib import PurePosixPath

import typst

from ...common.errors import Problem, refuse
from ...common.options import DocsFormat
from ..library import Files, Library, Volume
from .drawings import fonts
from .drawings.svg import printable
from .page_setup import page_setup
from .scratch import scratch_folder
from .typst_markup import string, to_typst

_MAIN = "main.typ"
_NO_GLYPH = re.compile(r"the text `?\"(.+?)\"`? could not be displayed")


def pdf_files(library: Library) -> Files:
    if any(not v.app and not v.operations for v in library.volumes):
        cause = "schemas outside the app layout have no handbook, and so no PDF"
        library.warn(Problem("--format pdf", cause))
    volumes = (volume for volume in library.volumes if volume.app)
    return {v.folder / f"{v.stem}.pdf": _pdf(library, v) for v in volumes}


def _pdf(library: Library, volume: Volume) -> bytes:
    shown = volume.manual.shown if volume.manual else f"{volume.stem}.pdf"
    markdown, handbook = library.handbook(volume, DocsFormat.PDF)
    schemas = volume.schemas
    title, body = to_typst(markdown)
    source = library.renderer.text(
        "docs/handbook.typ.jinja",
        {
            "say": lambda key, **parts: string(library.locale.say(key, **parts)),
            "language": string(library.locale.language),
            "title": string(title),
            "edition": string(f"{volume.app} {volume.version}"),
            "setup": page_setup(handbook.front_matter, shown),
            "attachments": [string(name) for name in schemas],
            "body": body,
        },
    )
    pictures = printable(handbook.images, shown, library.warn)
    files = {**pictures, **library.diagrams(volume), **schemas}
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
        library.warn(Problem(f"{volume.stem}.pdf", cause))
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
