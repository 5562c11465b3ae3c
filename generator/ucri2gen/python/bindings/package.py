"""The files of the generated package other than its runtime, with their templates."""

from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256
from pathlib import PurePosixPath

from ...common.errors import refuse
from ...output.templates import TemplateFile
from ...schema.model.fingerprints import Fingerprints
from ..checks.traits import Traits
from ..source.literals import docstring, literal
from ..types.graph import Record
from ..types.versions import Version
from .classes import classes_module
from .functions import functions_module
from .layout import Layout
from .plan import Routes, plan_values
from .target import Target


def package_files(
    package: str,
    kind: type[Target],
    versions: Sequence[Version],
    fingerprints: Fingerprints,
    routes: Routes | None = None,
) -> Iterator[TemplateFile]:
    def file(name: tuple[str, ...], template: str, **values: object) -> TemplateFile:
        path = PurePosixPath(package, *name[:-1], f"{name[-1]}.py")
        values["package"] = package
        return TemplateFile(path, f"python/{template}.py.jinja", values)

    layout, traits = Layout(versions), Traits()
    types = (named for module in layout.modules for named in module.own)
    target = kind([named for named in types if isinstance(named, Record)])
    for module in layout.modules:
        yield file(
            module.path, "classes", module=classes_module(module, layout, target)
        )
        if module.has_checks:
            functions = functions_module(module, layout, target, fingerprints, traits)
            yield file(module.checks_path, "checks", module=functions)
    for folder, about in dict(_folders(layout)).items():
        yield file((folder, "__init__"), "folder", docstring=docstring([about]))
    extra_exports: dict[str, str] = {}
    if routes:
        for version in (each for each in versions if each.module[0] == "convert"):
            refuse(
                version.address.unit, "would hide the function convert", "Rename it."
            )
        addresses = {each.address for version in versions for each in version.messages}
        compiled = plan_values(routes, addresses)
        yield file(("_plan",), "plan", has_methods=target.has_methods, **compiled)
        extra_exports["convert"] = "_plan"
    template, values = target.package(extra_exports)
    yield file(("__init__",), template, apps=literal(_apps(versions)), **values)
    yield TemplateFile(PurePosixPath(package, "py.typed"), "python/py.typed.jinja", {})
    attributes = PurePosixPath(package, ".gitattributes")
    yield TemplateFile(attributes, "python/gitattributes.jinja", {})


def project_file(
    package: str, requirements: Sequence[str], files: Mapping[PurePosixPath, bytes]
) -> TemplateFile:
    """The `pyproject.toml` from which these files can be built as a wheel."""
    digest = sha256(b"".join(sha256(files[path]).digest() for path in sorted(files)))
    values = {
        "package": package,
        "digest": f"d{digest.hexdigest()[:10]}",
        "dependencies": literal(list(requirements)),
    }
    path = PurePosixPath("pyproject.toml")
    return TemplateFile(path, "python/pyproject.toml.jinja", values)


def _folders(layout: Layout) -> Iterator[tuple[str, str]]:
    """The name and the docstring of each module's folder."""
    for module in layout.modules:
        if module.version is None:
            yield module.path[0], "The types that do not belong to one version alone."
        elif app := module.version.address.app:
            yield module.path[0], f"The app {app}: one module for each version."


def _apps(versions: Sequence[Version]) -> dict[str, dict[str, dict[str, object]]]:
    """The module and the class of each message, by app, version and name."""
    apps: dict[str, dict[str, dict[str, object]]] = {}
    for version in (version for version in versions if version.address.app):
        module = "." + ".".join(version.module)
        apps.setdefault(version.address.app, {})[version.address.version] = {
            message.address.name: (module, version.names[record])
            for message, record in version.messages.items()
        }
    return apps
