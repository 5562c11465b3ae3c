"""The module that users read: classes and enums, with no checks in it."""

from dataclasses import dataclass

from ..source.imports import Import, export_list, import_as, import_lines, relative
from ..source.literals import docstring
from ..types.graph import Alias, Enumeration, Named
from .layout import Layout, Module
from .target import Class, Member, Target


@dataclass(frozen=True)
class ClassesModule:
    docstring: str
    imports: str
    """The import lines, and the constants that follow them."""
    exports: str
    classes: list[Class]
    aliases: list[Member]
    checks: str
    """The module beside this one that holds its checks, if it has any."""


def classes_module(module: Module, layout: Layout, target: Target) -> ClassesModule:
    names = module.names
    # A version exports all its types. A shared subclass needs few of those in its base.
    used = set(names) if module.version else set[Named]()

    def name_of(named: Named) -> str:
        used.add(layout.canonical(named))
        return names[layout.canonical(named)]

    annotator = target.annotator(name_of, names.values(), module.path)
    annotator.undefined = {names[named] for named in module.own}
    classes, aliases = [], []
    for named in module.own:
        if isinstance(named, Alias):
            aliases.append(target.alias(named, annotator))
            continue
        if isinstance(named, Enumeration):
            classes.append(target.enum(named, annotator))
        else:
            classes.append(target.record(named, annotator))
        annotator.undefined.remove(names[named])
    exports = module.version.exports if module.version else {}
    for name, named in exports.items():
        if name != annotator.name_of(named):
            aliases.append(Member(name, value=annotator.name_of(named)))
    for named in used.difference(module.own):
        home = layout.homes[named]
        source = relative(module.path, home.path)
        annotator.imports.add(import_as(source, home.names[named], names[named]))
    if module.has_checks and target.has_methods:
        annotator.imports.add(Import("__future__", "annotations"))
    constants = [f"{name} = {value}" for name, value in annotator.constants.items()]
    return ClassesModule(
        docstring=docstring(_module_docstring(module)),
        imports="\n".join(
            [import_lines(annotator.imports), *(["", *constants] if constants else [])]
        ),
        exports=export_list(exports) if exports else "",
        classes=classes,
        aliases=aliases,
        checks=module.checks_path[-1] if module.has_checks else "",
    )


def _module_docstring(module: Module) -> list[str]:
    version = module.version
    if version is None:
        return ["Import this from the module of a version that has it."]
    app, number, _ = version.address
    if not app:
        what = "OpenAPI document" if version.address.folder.parts else "schema"
        return [f"The {what} {version.address.unit}."]
    names = ", ".join(version.names[record] for record in version.messages.values())
    return [f"Version {number} of the app {app}.", f"Messages: {names}."]
