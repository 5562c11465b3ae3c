"""The arguments that several commands share, and the schemas that they name."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Annotated, Any

import typer

from ..common.assets import asset_folder, files_in
from ..common.errors import Problem, Warn, refuse
from ..common.options import LATEST_EDITION, Language, Options
from ..output.transaction import refuse_half_changed
from ..sources.access.credentials import without_credentials
from ..sources.access.files import FILE, READ_SUFFIXES
from ..sources.arguments import is_remote, open_sources
from ..sources.discovery.layout import SCHEMA_FOLDERS, Source
from ..sources.discovery.transport import ClientApi, find_api
from . import console, guard
from .configuration import load_configuration

Sources = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[SOURCE]...",
        help="A folder, a schema, a zip, an https URL, or git+URL@REF. "
        "Default: source in pyproject.toml, else ./schemas, else the starter set.",
        show_default=False,
    ),
]
SourceOption = Annotated[
    list[str] | None,
    typer.Option("--source", metavar="SOURCE", help="The schemas. Can be repeated."),
]
Only = Annotated[
    list[str] | None,
    typer.Option(metavar="APP[@VERSION]", help="Only this app. Can be repeated."),
]
Package = Annotated[
    str | None, typer.Option(metavar="NAME", help="The package's name. Default: ucri2.")
]
Edition = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=LATEST_EDITION,
        metavar="N",
        help="2 and 3 give better types, under other names. Default: 1.",
    ),
]
PlanOption = Annotated[
    Path | None,
    typer.Option("--plan", metavar="FILE", help="The steps that convert messages."),
]
Transport = Annotated[
    bool | None,
    typer.Option(
        "--transport/--no-transport",
        help="Include the transport: the source's client API, in api/.",
        show_default=False,
    ),
]
Templates = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Templates that override the built-in ones."),
]
Lang = Annotated[
    Language | None, typer.Option("--lang", help="The language of labels. Default: en.")
]


def with_flags(options: Options, **flags: Any) -> Options:
    """Override options with the given flags, and declare the templates as inputs."""
    options = replace(options, **{k: v for k, v in flags.items() if v is not None})
    for file in files_in(options.templates) if options.templates else ():
        if file.suffix == ".jinja":
            guard.reads(file, "a template")
    return options


def find_sources(
    arguments: Sequence[str] | None,
    broken: Warn | None = None,
    only: Sequence[str] = (),
    tops: Sequence[PurePosixPath] = SCHEMA_FOLDERS,
) -> list[Source]:
    """Open the given sources, or else the default one, which is named in a note."""
    arguments = arguments or _default_source()
    for argument in (argument for argument in arguments if not is_remote(argument)):
        refuse_half_changed(Path(argument.partition(FILE)[0]), READ_SUFFIXES)
        guard.reads(Path(argument), "a source")
    problems: list[Problem] = []
    sources = open_sources(
        arguments, console.warn, problems.append if broken else None, only, tops
    )
    for source in sources:
        guard.reads_schemas(source)
        guard.reads_bill(source)
    if broken:
        for problem in problems:
            guard.reads(Path(problem.spot.file) if problem.spot else None, "a schema")
            broken(problem)
    return sources


def find_transport(sources: Sequence[Source]) -> ClientApi:
    api = find_api(sources, console.warn)
    for document in api.source.documents.values():
        guard.reads(Path(document.shown), "a schema")
    return api


def _default_source() -> Sequence[str]:
    configuration = load_configuration()
    if configuration.source:
        named = without_credentials(", ".join(configuration.source))
        console.note(f"Using {named}, the source in {configuration.file}.")
        return configuration.source
    folder = configuration.into
    if folder.is_dir():
        console.note(f"Using {'./schemas' if folder == Path('schemas') else folder}.")
        return [str(folder)]
    if configuration.fetch or folder.name != "schemas":
        cause = f"is not there, though {configuration.file} is set to fetch into it"
        refuse(folder, cause, "Run `ucri2gen fetch` first.")
    console.note("Using the built-in starter set, which is unofficial and partial.")
    return [str(asset_folder("schemas"))]
