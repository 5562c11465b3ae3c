"""From sources to the contents of every generated file."""

import keyword
import re
import sys
from collections.abc import Sequence
from pathlib import PurePosixPath

from .bindings.package import package_pages, project_page
from .errors import Problem, ToolError, Warn
from .model.catalog import Message
from .model.structure import Fingerprints
from .options import Options, Target, place_of
from .render.templates import Renderer
from .typegraph.renaming import renamed
from .typegraph.versions import build_versions

DOCS = "docs"


def generate_files(
    messages: Sequence[Message], options: Options, warn: Warn
) -> dict[PurePosixPath, bytes]:
    """Paths are relative to the output folder."""
    _check_package_name(options.package)
    renderer = Renderer(warn, options.templates)
    fingerprints = Fingerprints()
    versions = renamed(
        build_versions(messages, fingerprints, warn), options.names, warn
    )
    pages = package_pages(options, versions, fingerprints)
    files = {page.path: renderer.file(page) for page in pages}
    if options.installable:
        project = project_page(options, files)
        files[project.path] = renderer.file(project)
    if options.docs:
        from .docs.library import Library  # Slow to import.

        library = Library(versions, options, renderer, warn)
        files |= {DOCS / path: content for path, content in library.files().items()}
    return files


def _check_package_name(name: str) -> None:
    if not re.fullmatch("_?[A-Za-z][A-Za-z0-9_]*", name) or keyword.iskeyword(name):
        cause = "is not a name that Python can import"
    elif name in sys.stdlib_module_names or name.lower() in (DOCS, "ucri2gen", *Target):
        cause = "is taken by a library, by ucri2gen or by the docs folder"
    else:
        return
    remedy = "Choose a name such as ucri2_bindings."
    raise ToolError(Problem(place_of(name, "--package"), cause, remedy))
