"""Chooses the modules of the runtime that a generated package needs."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePosixPath

from ...common.assets import PACKAGE
from ...output.templates import TemplateFile
from .layout import RUNTIME

_RELATIVE_IMPORT = re.compile(rb"(?m)^ *from (\.+)([\w.]*) import (\([^)]*|.*)")


def runtime_files(
    package: str,
    files: Mapping[PurePosixPath, bytes],
    render: Callable[[TemplateFile], bytes],
) -> dict[PurePosixPath, bytes]:
    """Copy each module that the files import, directly or through another one."""
    root, copies = PurePosixPath(package, RUNTIME), dict[PurePosixPath, bytes]()
    pending = [(path, text) for path, text in files.items() if path.suffix == ".py"]
    for importer, text in pending:  # The list grows during the loop.
        for path in _imported(importer, text):
            if path.is_relative_to(root) and path not in copies:
                original = Path(PACKAGE, "runtime", path.relative_to(root))
                if original.is_file():
                    values = {"package": package, "source": original.read_text("utf-8")}
                    file = TemplateFile(path, "python/runtime.py.jinja", values)
                    copies[path] = render(file)
                    pending.append((path, copies[path]))
    return copies


def _imported(importer: PurePosixPath, text: bytes) -> Iterator[PurePosixPath]:
    """The files that the relative imports may mean, with their packages."""
    for dots, module, names in _RELATIVE_IMPORT.findall(text):
        start = PurePosixPath(*importer.parts[: -len(dots)])
        target = start.joinpath(*module.decode().split("."))
        yield from (folder / "__init__.py" for folder in (target, *target.parents))
        yield PurePosixPath(f"{target}.py")
        if RUNTIME in target.parts:
            yield from (target / f"{n}.py" for n in re.findall(r"\w+", names.decode()))
