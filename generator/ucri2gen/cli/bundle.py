"""The `bundle` command."""

import json
import os
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Annotated

import typer

from ..common.errors import SchemaError, ToolError, refuse, silence
from ..common.terminal import counted, visible_json
from ..output.transaction import recover
from ..sources.discovery.layout import Source, staging_of
from ..sources.discovery.transport import BUNDLE_ENDING, ApiFiles, read_api
from ..sources.parsers.encodings import decode_text, read_bytes
from ..sources.parsers.formats import parse_text
from . import console, guard
from .inputs import find_sources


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
            remedy = "Name its file, or write FOLDER#file=PATH. For schemas, use --out."
            refuse("--output", "needs an OpenAPI document as the source", remedy)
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
    """Read the source as an API, if it is one OpenAPI document and its parts."""
    from ..schema.dialects.drafts import is_openapi

    (address, document), *others = source.messages.items()
    path = source.path_of(address)
    is_chosen = source.files.named_by_user or (path.parent.parts and not address.app)
    if others or not is_chosen or not is_openapi(document.value):
        return None
    guard.reads_api(api := read_api(source.files, path))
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
