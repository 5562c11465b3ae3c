"""Every file of the generated package, as a template and the values for it."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from ..assets import PACKAGE
from ..checks.hazards import Hazards
from ..model.structure import Fingerprints
from ..page import Page
from ..pysource.literals import docstring, literal
from ..typegraph.versions import Version
from .classes import classes_module
from .codecs import codecs_module
from .layout import RUNTIME, SHARED, Layout


def package_pages(
    package: str, versions: Sequence[Version], fingerprints: Fingerprints
) -> Iterator[Page]:
    def page(name: tuple[str, ...], template: str, **values: object) -> Page:
        path = PurePosixPath(package, *name[:-1], f"{name[-1]}.py")
        return Page(path, f"python/{template}.py.jinja", {"package": package, **values})

    layout = Layout(versions)
    hazards = Hazards()
    for module in layout.modules:
        yield page(module.path, "classes", module=classes_module(module, layout))
        if module.has_checks:
            checks = codecs_module(module, layout, fingerprints, hazards)
            yield page(module.checks_path, "checks", module=checks)

    apps: dict[str, dict[str, dict[str, tuple[str, str]]]] = {}
    folders = {
        m.path[0]: "Types that several versions share."
        for m in layout.modules
        if m.path[0] == SHARED
    }
    for version in versions:
        for message, record in version.messages.items():
            app, number, name = message.address
            if app:
                home = ("." + ".".join(version.module), version.names[record])
                apps.setdefault(app, {}).setdefault(number, {})[name] = home
                folders[version.module[0]] = (
                    f"The app {app}: one module for each version."
                )
    for folder, about in folders.items():
        yield page((folder, "__init__"), "folder", docstring=docstring([about]))
    yield page(("__init__",), "package", apps=literal(apps))
    yield Page(PurePosixPath(package, "py.typed"), "python/py.typed.jinja", {})
    for file in sorted((PACKAGE / "runtime").glob("*.py")):
        yield page((RUNTIME, file.stem), "runtime", source=file.read_text("utf-8"))
