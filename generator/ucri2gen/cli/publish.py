"""The `docs` and `bundle` commands."""

import json
import os
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from typing import Annotated

import typer

from ..common.errors import SchemaError, ToolError, refuse, silence
from ..common.options import DocsFormat
from ..common.terminal import counted, visible_json
from ..output.transaction import recover
from ..sources.discovery.layout import Source, staging_of
from ..sources.discovery.transport import BUNDLE_ENDING, ApiFiles, read_api
from ..sources.parsers.encodings import decode_text, read_bytes
from ..sources.parsers.formats import parse_text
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

_OUT = Path("published")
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
        list[Path] | None,
        typer.Option(
            "--document",
            metavar="FILE",
            help="Also publish this Markdown document. Can be repeated.",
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
) -> None:
    """Publish handbooks and message pages as Markdown, PDF or a site.

    Example: ucri2gen docs path/to/ucri2 --format pdf --format html --lang de
    """
    from ..docs.library import Library
    from ..output.folder import write_parts
    from ..output.templates import Renderer
    from ..python.bindings.transport import transport_version
    from ..python.types.overrides import renamed
    from ..python.types.versions import build_versions
    from ..schema.catalog import load_messages
    from ..schema.model.fingerprints import Fingerprints

    wanted = formats or [DocsFormat.MD]
    for format_ in _EXTRAS.keys() & wanted:
        modules, extra = _EXTRAS[format_]
        if module := next((m for m in modules if find_spec(m) is None), None):
            cause = f"needs {module}, which comes with ucri2gen[{extra}]"
            remedy = f'In a clone of ucri2gen, run: pip install ".[{extra}]"'
            refuse(f"--format {format_}", cause, remedy)
    recover(out, console.warn)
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
    documents = documents or list(configuration.documents)
    for document in documents:
        guard.reads(document, "a document")
    only = only or list(configuration.only)
    found = find_sources(sources, only=only)
    messages = load_messages(found, console.warn, only)
    versions = build_versions(messages, Fingerprints(), console.warn, options.edition)
    versions = renamed(versions, options.names, console.warn)
    renderer = Renderer(console.warn, options.templates)
    api_version = None
    if options.transport:
        api = find_transport(found)
        api_version = transport_version(api, versions, Fingerprints(), console.warn)
    library = Library(versions, options, renderer, console.warn, api_version)
    parts = {}
    library.add_documents(documents)
    if DocsFormat.MD in wanted:
        parts["md"] = library.files()
    if DocsFormat.PDF in wanted:
        from ..docs.pdf.builder import pdf_files

        parts["pdf"] = pdf_files(library)
    if DocsFormat.HTML in wanted:
        from ..docs.site.builder import site_files

        parts["html"] = site_files(library, parts.get("pdf", {}))
    write_parts(out, parts, console.warn, guard.replaces)
    for name, files in parts.items():
        where = out / "site" if name == "html" else out
        console.result(f"Published {counted(len(files), 'file')} as {name} in {where}.")


def bundle(
    source: Annotated[
        str,
        typer.Argument(
            help="A repository, its staging/apps/ folder, or an OpenAPI document."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write only the bundled OpenAPI document, to this file.",
        ),
    ] = None,
) -> None:
    """Turn sources with building blocks, or an API, into self-contained files.

    Example: ucri2gen bundle staging/apps --out apps
    """
    from ..output import manifest
    from ..output.folder import write_parts
    from ..output.single_file import write_file

    if output and not out:
        guard.writes(output, "--output")
        if not (api := _given_api(*find_sources([source]))):
            refuse("--output", "needs an OpenAPI document as the source", "Use --out.")
        write_file(output, _bundled_api(api))
        console.result(f"Bundled the document in {output}.")
        return
    if output or not out:
        refuse("bundle", "needs either --out DIR or --output FILE")
    recover(out, console.warn)
    (found,) = find_sources([source])
    if api := _given_api(found):
        _write_api_folder(found, api, out)
        return
    staged = staging_of(found, console.warn) or found
    guard.reads_schemas(staged)
    if staged.top.parts:  # A bundle in apps/ or schemas/ can hide its own source.
        bundled = manifest.load(out, manifest.name_for("bundle"))
        guard.refuse_own_output(staged, (out / path for path in bundled), "--out")
    files = _bundled_messages(staged)
    sources = {os.path.realpath(d.shown) for d in staged.documents.values()}
    for path, content in files.items():
        if os.path.realpath(out / path) not in sources:
            files[path] = _unless_same(out / path, content)
    # No guard here: a repository's apps/ is read too, and staging/apps/ replaces it.
    write_parts(out, {"bundle": files}, console.warn)
    console.result(f"Bundled {counted(len(files), 'message')} in {out}.")


def _bundled_messages(source: Source) -> dict[PurePosixPath, bytes]:
    from ..schema import bundles
    from ..schema.catalog import load_messages

    files = {}
    for message in load_messages([source], console.warn):
        folder, name = message.address.folder, message.address.short_name
        text = visible_json(bundles.bundle(message.root), indent=2)
        files[folder / f"{name}.schema.json"] = f"{text}\n".encode()
    return files


def _unless_same(file: Path, content: bytes) -> bytes:
    """Keep the bytes of a bundle that another tool has only formatted differently."""
    from ..schema.bundles import is_same_bundle

    with suppress(ToolError):
        raw = read_bytes(file, str(file))
        if raw != content:
            written = parse_text(decode_text(raw, str(file), silence), file.name)
            return raw if is_same_bundle(written, json.loads(content)) else content
    return content


def _given_api(source: Source) -> ApiFiles | None:
    """Read the source as an API, if the user named one OpenAPI document."""
    from ..schema.dialects.drafts import is_openapi

    (address, document), *others = source.messages.items()
    if others or not source.files.named_by_user or not is_openapi(document.value):
        return None
    guard.reads_api(api := read_api(source.files, source.path_of(address)))
    return api


def _bundled_api(api: ApiFiles) -> bytes:
    from ..schema.api.bundler import bundle_api

    try:
        return bundle_api(api.documents[0], api.documents)
    except SchemaError as error:
        raise SchemaError(*api.unreadable, *error.problems) from None


def _write_api_folder(source: Source, api: ApiFiles, out: Path) -> None:
    """Write the document and its schemas. What hinders only the first is a warning."""
    from ..output.comparison import compare
    from ..output.folder import foreign_paths, write_parts
    from ..output.manifest import name_for
    from ..schema.openapi import entries
    from ..schema.resolver.linker import Linker

    document = api.documents[0]
    has_schemas = entries(document, Linker(api.documents, silence), silence)
    parts = {"bundle": _bundled_messages(source)} if has_schemas else {}
    # Each document has its own manifest, so that several can share a folder.
    name, part = PurePosixPath(document.name + BUNDLE_ENDING), f"bundle-{document.name}"
    try:
        files = {name: _bundled_api(api)}
        if foreign_paths(compare(out, files, name_for(part))):
            cause = "is in the way, and was not written by this command"
            refuse(out / name, cause, "To replace it, name it with --output.")
        parts[part] = files
    except ToolError as error:
        if not parts:
            raise
        for problem in error.problems:
            console.warn(problem)
    write_parts(out, parts, console.warn, guard.replaces)
    if has_schemas:
        console.result(f"Bundled {counted(len(parts['bundle']), 'message')} in {out}.")
    if part in parts:
        console.result(f"Bundled the document in {out / name}.")
    else:
        console.note(f"{out / name} was not written.")
