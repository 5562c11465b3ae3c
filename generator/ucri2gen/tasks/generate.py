"""Builds the contents of every generated file."""

import keyword
import re
import sys
from collections.abc import Sequence
from pathlib import PurePosixPath

from ..common.errors import Problem, ToolError, Warn
from ..common.options import Options, TargetName, place_of
from ..output.templates import Renderer
from ..python.bindings.package import package_files, project_file
from ..python.bindings.plan import Routes
from ..python.bindings.runtime_files import runtime_files
from ..python.bindings.transport import transport_files, transport_version
from ..python.targets import target_named
from ..python.types.overrides import renamed
from ..python.types.versions import build_versions
from ..runtime.transport.libraries import REQUIREMENTS
from ..schema.catalog import Message
from ..schema.model.fingerprints import Fingerprints
from ..sources.discovery.transport import ClientApi
from .overlaps import overlapping_variants

DOCS = "docs"


def generate_files(
    messages: Sequence[Message],
    options: Options,
    warn: Warn,
    routes: Routes | None = None,
    api: ClientApi | None = None,
) -> dict[PurePosixPath, bytes]:
    """Paths are relative to the output folder. With `api`, the transport is added."""
    _check_package_name(options.package)
    for warning in dict.fromkeys(overlapping_variants(messages)):
        warn(warning)
    renderer = Renderer(warn, options.templates)
    fingerprints = Fingerprints()
    versions = build_versions(messages, fingerprints, warn, options.edition)
    if better := [v.address.unit for v in versions if v.builder.edition_2_differs]:
        more = f" and {len(better) - 1} more" if better[1:] else ""
        cause = "--edition 2 or 3 would give better types, under other names"
        warn(Problem(better[0] + more, cause))
    versions = renamed(versions, options.names, warn)
    target = target_named(options.target)
    package = package_files(options.package, target, versions, fingerprints, routes)
    files = {file.path: renderer.file(file) for file in package}
    transport = transport_version(api, versions, fingerprints, warn) if api else None
    if transport:
        more_files = transport_files(
            options.package, target, transport, fingerprints, bool(routes)
        )
        files |= {file.path: renderer.file(file) for file in more_files}
    files |= runtime_files(options.package, files, renderer.file)
    if options.installable:
        needs = [*target.requirements, *(REQUIREMENTS if transport else ())]
        project = project_file(options.package, needs, files)
        files[project.path] = renderer.file(project)
    if options.docs:
        from ..docs.library import Library  # Slow to import.
        from ..docs.pages.apis import Api

        apis = [Api(api, transport)] if api and transport else []
        # Who generates one version should not wait for a diff with the others.
        library = Library(
            versions, options, renderer, warn, apis, history_from_start=False
        )
        files |= {DOCS / path: content for path, content in library.files().items()}
    return files


def _check_package_name(name: str) -> None:
    if not re.fullmatch("_?[A-Za-z][A-Za-z0-9_]*", name) or keyword.iskeyword(name):
        cause = "is not a name that Python can import"
    elif name in sys.stdlib_module_names or name.lower() in (
        DOCS,
        "ucri2gen",
        *TargetName,
    ):
        cause = "is taken by a library, by ucri2gen or by the docs folder"
    else:
        return
    remedy = "Choose a name such as ucri2_bindings."
    raise ToolError(Problem(place_of(name, "--package"), cause, remedy))
