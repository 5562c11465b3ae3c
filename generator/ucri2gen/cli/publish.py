"""The `docs` command."""

from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..common.errors import refuse
from ..common.options import DocsFormat, Options
from ..common.terminal import counted
from ..output.transaction import recover
from ..sources.discovery.layout import SCHEMA_FOLDERS, STAGING_FIRST, Source
from ..sources.discovery.standalone import document_file
from . import console, guard
from .configuration import load_configuration
from .inputs import (
    Edition,
    Lang,
    Only,
    Package,
    Sources,
    Templates,
    Transport,
    find_sources,
    find_transport,
    with_flags,
)

if TYPE_CHECKING:
    from ..docs.library import Files, Library

_OUT = Path("published")
_FORMATS = (DocsFormat.MD,)
_PORT = 8000
_EXTRAS = {
    DocsFormat.PDF: (("typst", "tinycss2", "fontTools", "fontpkg_arimo"), "pdf"),
    DocsFormat.HTML: (("zensical",), "site"),
}


def docs(
    sources: Sources = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The output folder.")] = _OUT,
    formats: Annotated[
        list[DocsFormat] | None,
        typer.Option("--format", help="Can be repeated. Default: md."),
    ] = None,
    documents: Annotated[
        list[str] | None,
        typer.Option(
            "--document",
            metavar="[NAME=]FILE",
            help="Also publish this Markdown document, as NAME if given. "
            "Can be repeated.",
        ),
    ] = None,
    only: Only = None,
    package: Package = None,
    edition: Edition = None,
    language: Lang = None,
    templates: Templates = None,
    transport: Transport = None,
    python: Annotated[
        bool | None,
        typer.Option(
            "--python/--no-python",
            help="Show the Python names and examples. Default: show them.",
            show_default=False,
        ),
    ] = None,
    serve: Annotated[
        bool,
        typer.Option(
            "--serve",
            help="Preview the site on 127.0.0.1, from staging/ if there is one, "
            "and rebuild it at each change. Writes no files.",
        ),
    ] = False,
    port: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=65535,
            metavar="N",
            help=f"The port of --serve, or 0 for any free one. Default: {_PORT}.",
        ),
    ] = None,
) -> None:
    """Publish handbooks and message pages as Markdown, PDF or a site.

    Example: ucri2gen docs path/to/ucri2 --format pdf --format html --lang de
    """
    from ..output.folder import write_parts

    wanted = {*(formats or ()), DocsFormat.HTML} if serve else {*(formats or _FORMATS)}
    if serve and (out != _OUT or DocsFormat.MD in wanted):
        refuse("--serve", "writes no files, so it takes neither --out nor --format md")
    if port is not None and not serve:
        refuse("--port", "needs --serve")
    for format_ in _EXTRAS.keys() & wanted:
        modules, extra = _EXTRAS[format_]
        if module := next((m for m in modules if find_spec(m) is None), None):
            cause = f"needs {module}, which comes with ucri2gen[{extra}]"
            remedy = f'In a clone of ucri2gen, run: pip install ".[{extra}]"'
            is_preview = serve and format_ == DocsFormat.HTML
            refuse("--serve" if is_preview else f"--format {format_}", cause, remedy)

    def build() -> "dict[str, Files]":
        configuration = load_configuration()
        options = with_flags(
            configuration.options,
            package=package,
            edition=edition,
            language=language,
            templates=templates,
            transport=transport,
            python=python,
        )
        named = list(map(document_file, documents or ())) or configuration.documents
        for document in named:
            guard.reads(document.path, "a document")
        chosen = only or configuration.only
        tops = STAGING_FIRST if serve else SCHEMA_FOLDERS
        library = _library(find_sources(sources, None, chosen, tops), chosen, options)
        library.add_documents(named)
        return _parts(library, wanted)

    if serve:
        from .preview import input_paths, preview

        inputs = partial(input_paths, sources or (), documents or (), templates)
        preview(lambda: build()["html"], inputs, _PORT if port is None else port)
    recover(out, console.warn)
    parts = build()
    write_parts(out, parts, console.warn, guard.replaces)
    for name, files in parts.items():
        where = out / "site" if name == "html" else out
        console.result(f"Published {counted(len(files), 'file')} as {name} in {where}.")


def _library(found: list[Source], only: Sequence[str], options: Options) -> "Library":
    from ..docs.library import Library
    from ..docs.pages.apis import both_apis
    from ..output.templates import Renderer
    from ..python.bindings.transport import transport_version
    from ..python.types.overrides import renamed
    from ..python.types.versions import build_versions
    from ..schema.catalog import load_messages
    from ..schema.model.fingerprints import Fingerprints
    from ..tasks.staging import warn_if_behind

    messages = load_messages(found, console.warn, only)
    for source in found:
        warn_if_behind(source, messages, only, console.warn)
    versions = build_versions(messages, Fingerprints(), console.warn, options.edition)
    versions = renamed(versions, options.names, console.warn)
    renderer = Renderer(console.warn, options.templates)
    apis = []
    if options.transport:
        api = find_transport(found)
        types = transport_version(api, versions, Fingerprints(), console.warn)
        apis = both_apis(api, types, console.warn)
        for schema in apis[-1].files.source.documents.values():
            guard.reads(Path(schema.shown), "a schema")
    return Library(versions, options, renderer, console.warn, apis)


def _parts(library: "Library", wanted: set[DocsFormat]) -> "dict[str, Files]":
    parts = {}
    if DocsFormat.MD in wanted:
        parts["md"] = library.files()
    if DocsFormat.PDF in wanted:
        from ..docs.pdf.builder import pdf_files

        parts["pdf"] = pdf_files(library)
    if DocsFormat.HTML in wanted:
        from ..docs.site.builder import site_files

        parts["html"] = site_files(library, parts.get("pdf", {}))
    return parts
