"""The module that users read: classes and enums, with no checks in it."""

from dataclasses import dataclass

from ..source.imports import Import, import_as, import_lines, name_order, relative
from ..source.literals import docstring, literal
from ..types.graph import Alias, Enumeration
from .layout import Layout, Module
from .target import Class, Member, Target


@dataclass(frozen=True)
class ClassesModule:
    docstring: str
    imports: str
    exports: str
    classes: list[Class]
    aliases: list[Member]
    checks: str
    """The module beside this one that holds its checks, if it has any."""


def classes_module(module: Module, layout: Layout, target: Target) -> ClassesModule:
    names = module.names
    annotator = target.annotator(
        lambda named: names[layout.chosen(named)], names.values(), module.path
    )
    annotator.undefined = {names[named] for named in module.own}
    classes, aliases = [], []
    for named in module.own:
        if isinstance(named, Alias):
            quoted = literal(annotator.spell(named.target).text)
            aliases.append(
                Member(names[named], annotator.standard("TypeAlias").text, quoted)
            )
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
    for named in names.keys() - module.own:
        home = layout.homes[named]
        source = relative(module.path, home.path)
        annotator.imports.add(import_as(source, home.names[named], names[named]))
    if module.has_checks and target.has_methods:
        annotator.imports.add(Import("__future__", "annotations"))
    return ClassesModule(
        docstring=docstring(_about(module)),
        imports=import_lines(annotator.imports),
        exports=literal(sorted(exports, key=name_order)) if exports else "",
        classes=classes,
        aliases=aliases,
        checks=module.checks_path[-1] if module.has_checks else "",
    )


def _about(module: Module) -> list[str]:
    version = module.version
    if version is None:
        return ["Shared by several versions. Import it from those."]
    app, number, _ = version.address
    if not app:
        what = "OpenAPI document" if version.address.folder.parts else "schema"
        return [f"The {what} {version.address.unit}."]
    names = ", ".join(version.names[record] for record in version.messages.values())
    return [f"Version {number} of the app {app}.", f"Messages: {names}."]
