"""Sets each handbook as PDF/A-3 through typst."""

import re
from collections.abc import Collection
from pathlib import Path
from tempfile import TemporaryDirectory

from ..docs.library import Files, Library, Volume
from ..errors import Problem, ToolError
from ..options import DocsFormat
from .page_setup import page_setup
from .typst_markup import string, to_typst

_NO_GLYPH = re.compile(r"the text `?\"(.+?)\"`? could not be displayed")


def pdf_files(library: Library) -> Files:
    if any(not volume.app for volume in library.volumes):
        cause = "schemas outside the app layout have no handbook, and so no PDF"
        library.warn(Problem("--format pdf", cause))
    volumes = (volume for volume in library.volumes if volume.app)
    return {v.folder / f"{v.stem}.pdf": _pdf(library, v) for v in volumes}


def _pdf(library: Library, volume: Volume) -> bytes:
    import typst

    shown = volume.manual.shown if volume.manual else f"{volume.stem}.pdf"
    markdown, handbook = library.handbook(volume, DocsFormat.PDF)
    schemas = volume.schemas
    title, body = to_typst(markdown)
    source = library.renderer.text(
        "docs/handbook.typ.jinja",
        {
            "say": lambda key, **parts: string(library.voice.say(key, **parts)),
            "language": string(library.voice.language),
            "title": string(title),
            "edition": string(f"{volume.app} {volume.version}"),
            "setup": page_setup(handbook.front_matter, shown),
            "attachments": [string(name) for name in schemas],
            "body": body,
        },
    )
    with TemporaryDirectory(prefix="ucri2gen-") as name:
        folder = Path(name)
        files = {**handbook.images, **library.diagrams(volume), **schemas}
        drawings = {
            n: c.decode("utf-8", "replace")
            for n, c in files.items()
            if n.endswith(".svg")
        }
        while True:
            texts = {
                n: text.encode() for n, text in {**drawings, "main.typ": source}.items()
            }
            for file, content in (files | texts).items():
                (folder / file).write_bytes(content)
            try:
                return typst.compile(
                    folder / "main.typ",
                    root=folder,
                    ignore_system_fonts=True,
                    pdf_standards="a-3b",
                )
            except typst.TypstError as error:
                lacking = {
                    c
                    for text in _NO_GLYPH.findall(error.diagnostic)
                    for c in text
                    if not c.isascii()
                }
                if not any(
                    c in text for c in lacking for text in (source, *drawings.values())
                ):
                    raise ToolError(
                        Problem(
                            shown,
                            f"typst cannot set the handbook: {error}",
                            _suspects(error, handbook.images),
                        )
                    ) from None
            # PDF/A allows no character without a glyph.
            codes = {ord(char): f"[U+{ord(char):04X}]" for char in sorted(lacking)}
            cause = f"no font has these: {' '.join(codes.values())}"
            library.warn(Problem(f"{volume.stem}.pdf", cause))
            source = source.translate(codes)
            drawings = {name: text.translate(codes) for name, text in drawings.items()}


def _suspects(error: Exception, images: Collection[str]) -> str:
    return f"Check {', '.join(images)}." if images and "image" in str(error) else ""
