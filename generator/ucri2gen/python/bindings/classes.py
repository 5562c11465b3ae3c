"""The module that users read: classes and enums, with no checks in it."""

from dataclasses import dataclass

from ...common.options import Target
from ...schema.model import Kind
from ..source.imports import Import, import_lines, name_order, relative
from ..source.literals import docstring, literal
from ..types.graph import Alias, Constants, Enumeration, Named
from . import docstrings
from .annotations import Annotator
from .datamodel import FieldAnnotations
from .layout import RUNTIME, Layout, Module
from .records import Class, Member, Records


@dataclass(frozen=True)
class ClassesModule:
    docstring: str
    imports: str
    exports: str
    classes: list[Class]
    aliases: list[Member]
    checks: str
    """The module beside this one that holds its checks, if it has any."""


def classes_module(
    module: Module, layout: Layout, target: Target, foreign: FieldAnnotations | None
) -> ClassesModule:
    return _Writer(module, layout, target, foreign).write()


class _Writer:
    def __init__(
        self,
        module: Module,
        layout: Layout,
        target: Target,
        foreign: FieldAnnotations | None,
    ) -> None:
        self.module = module
        self.layout = layout
        self.target = target
        self.annotator = Annotator(
            lambda named: module.names[layout.chosen(named)],
            target,
            module.names.values(),
        )
        self.records = Records(target, self.annotator, foreign, self.runtime)

    def write(self) -> ClassesModule:
        module, annotator = self.module, self.annotator
        classes, aliases = [], []
        later = {module.names[named] for named in module.own}
        for named in module.own:
            name = module.names[named]
            if isinstance(named, Alias):
                aliases.append(self.alias(name, literal(annotator.spell(named.target))))
                continue
            if isinstance(named, Enumeration):
                classes.append(self.enum(named, name))
            else:
                classes.append(self.records.declare(named, name, later))
            later.remove(name)
        exports = module.version.exports if module.version else {}
        for name, named in exports.items():
            if name != annotator.name_of(named):
                aliases.append(Member(name, value=annotator.name_of(named)))
        for named in module.names.keys() - module.own:
            self.import_type(named)
        if module.has_checks and self.target != Target.TYPEDDICT:
            annotator.imports.add(Import("__future__", "annotations"))
        return ClassesModule(
            docstring=self.docstring(),
            imports=import_lines(annotator.imports),
            exports=literal(sorted(exports, key=name_order)) if exports else "",
            classes=classes,
            aliases=aliases,
            checks=module.checks_path[-1] if module.has_checks else "",
        )

    def docstring(self) -> str:
        version = self.module.version
        if version is None:
            return docstring(["Shared by several versions. Import it from those."])
        app, number, name = version.address
        if not app:
            return docstring([f"The schema {name}."])
        names = ", ".join(version.names[record] for record in version.messages.values())
        return docstring([f"Version {number} of the app {app}.", f"Messages: {names}."])

    def import_type(self, named: Named) -> None:
        home = self.layout.homes[named]
        source = relative(self.module.path, home.path)
        there, here = home.names[named], self.module.names[named]
        self.annotator.imports.add(Import(source, there, here * (here != there)))

    def runtime(self, module: str, name: str, alias: str) -> str:
        source = relative(self.module.path, (RUNTIME, module))
        self.annotator.imports.add(Import(source, name, alias))
        return alias or name

    def alias(self, name: str, value: str) -> Member:
        return Member(name, self.annotator.standard("TypeAlias"), value)

    def enum(self, enum: Enumeration, name: str) -> Class:
        about = docstrings.for_class(enum)
        if self.target == Target.TYPEDDICT:
            values = self.annotator.spell(Constants(enum.schema))
            return Class(name, "", False, about, [], values)
        base = "StrEnum" if enum.schema.kinds == Kind.STRING else "IntEnum"
        members = [Member(key, value=literal(v)) for key, v in enum.members.items()]
        return Class(name, self.annotator.standard(base), False, about, members)
