"""Every file of the generated package, as a template and the values for it."""

from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256
from pathlib import PurePosixPath

from ...common.assets import PACKAGE
from ...common.options import Options, Target
from ...output.templates import TemplateFile
from ...schema.fingerprints import Fingerprints
from ..checks.traits import Traits
from ..source.imports import Import, import_lines, name_order
from ..source.literals import docstring, literal
from ..types.graph import Record
from ..types.versions import Version
from .classes import classes_module
from .codecs import codecs_module
from .datamodel import FieldAnnotations
from .layout import RUNTIME, Layout
from .records import BASES

_REQUIREMENTS = {Target.PYDANTIC: ["pydantic>=2.12"], Target.MSGSPEC: ["msgspec>=0.20"]}
_WITH_CLASSES = [Target.DATACLASSES, Target.PYDANTIC, Target.MSGSPEC]
# The modules of the runtime that not every target needs.
_ONLY_FOR: dict[str, list[Target]] = {
    **dict.fromkeys(["base", "codec", "spelling", "unset"], _WITH_CLASSES),
    "drafts": [Target.PYDANTIC, Target.MSGSPEC],
    **{f"for_pydantic_{p}": [Target.PYDANTIC] for p in ("codec", "dumps", "errors")},
    **{BASES[target]: [target] for target in Target if target != Target.DATACLASSES},
}


def package_files(
    options: Options, versions: Sequence[Version], fingerprints: Fingerprints
) -> Iterator[TemplateFile]:
    package, target = options.package, options.target

    def page(name: tuple[str, ...], template: str, **values: object) -> TemplateFile:
        path = PurePosixPath(package, *name[:-1], f"{name[-1]}.py")
        return TemplateFile(
            path, f"python/{template}.py.jinja", {"package": package, **values}
        )

    layout, traits = Layout(versions), Traits()
    foreign = None
    if target != Target.DATACLASSES:
        types = (named for module in layout.modules for named in module.own)
        foreign = FieldAnnotations([t for t in types if isinstance(t, Record)], target)
    for module in layout.modules:
        classes = classes_module(module, layout, target, foreign)
        yield page(module.path, "classes", module=classes)
        if module.has_checks:
            checks = codecs_module(module, layout, target, fingerprints, traits)
            yield page(module.checks_path, "checks", module=checks)
    for folder, about in _folders(layout).items():
        yield page((folder, "__init__"), "folder", docstring=docstring([about]))
    apps = literal(_apps(versions))
    if target == Target.TYPEDDICT:
        yield page(("__init__",), "package_of_dicts", apps=apps)
    else:
        yield page(("__init__",), "package", apps=apps, **_public(target))
    yield TemplateFile(PurePosixPath(package, "py.typed"), "python/py.typed.jinja", {})
    for file in sorted((PACKAGE / "runtime").glob("*.py")):
        if target in _ONLY_FOR.get(file.stem, [target]):
            yield page((RUNTIME, file.stem), "runtime", source=file.read_text("utf-8"))


def project_file(
    options: Options, files: Mapping[PurePosixPath, bytes]
) -> TemplateFile:
    """The `pyproject.toml` from which these files can be built as a wheel."""
    digest = sha256(b"".join(sha256(files[path]).digest() for path in sorted(files)))
    values = {
        "package": options.package,
        "digest": f"d{digest.hexdigest()[:10]}",
        "dependencies": literal(_REQUIREMENTS.get(options.target, [])),
    }
    return TemplateFile(
        PurePosixPath("pyproject.toml"), "python/pyproject.toml.jinja", values
    )


def _folders(layout: Layout) -> dict[str, str]:
    """Each with its docstring."""
    folders = {}
    for module in (module for module in layout.modules if module.path[1:]):
        about = "Types that several versions share."
        if module.version:
            about = (
                f"The app {module.version.address.app}: one module for each version."
            )
        folders[module.path[0]] = about
    return folders


def _apps(versions: Sequence[Version]) -> dict[str, dict[str, dict[str, object]]]:
    """By app, version and name, the module and the class of each message."""
    apps: dict[str, dict[str, dict[str, object]]] = {}
    for version in (version for version in versions if version.address.app):
        module = "." + ".".join(version.module)
        apps.setdefault(version.address.app, {})[version.address.version] = {
            message.address.name: (module, version.names[record])
            for message, record in version.messages.items()
        }
    return apps


def _public(target: Target) -> dict[str, str]:
    names = {"Issue": "errors", "ValidationError": "errors"}
    names |= dict.fromkeys(["Message", "Model"], BASES[target])
    if target != Target.PYDANTIC:
        home = BASES[target] if target == Target.MSGSPEC else "unset"
        names |= dict.fromkeys(["UNSET", "Unset"], home)
    imports = [
        Import(f".{RUNTIME}", "payload", "_payload"),
        Import(f".{RUNTIME}.mode", "DecodingFormats", "_Formats"),
        *(Import(f".{RUNTIME}.{home}", name) for name, home in names.items()),
    ]
    exports = sorted([*names, "from_payload", "lookup"], key=name_order)
    return {"imports": import_lines(imports), "exports": literal(exports)}
