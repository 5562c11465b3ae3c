"""The module that users read: dataclasses and enums, with no checks in it."""

from dataclasses import dataclass

from ..model.schema import Kind
from ..pysource.imports import Import, import_lines, name_order, relative
from ..pysource.literals import docstring, literal
from ..runtime.values import to_literal
from ..typegraph.types import (
    Alias,
    Constants,
    Enumeration,
    Field,
    MapOf,
    Named,
    Record,
)
from . import docstrings
from .annotations import Annotator
from .layout import RUNTIME, Layout, Module


@dataclass(frozen=True)
class Member:
    name: str
    annotation: str = ""
    value: str = ""
    docstring: str = ""


@dataclass(frozen=True)
class Class:
    name: str
    base: str
    is_dataclass: bool
    docstring: str
    members: list[Member]


@dataclass(frozen=True)
class ClassesModule:
    docstring: str
    imports: str
    exports: str
    classes: list[Class]
    aliases: list[Member]
    checks: str
    """The module beside this one that holds its checks, if it has any."""


def classes_module(module: Module, layout: Layout) -> ClassesModule:
    return _Writer(module, layout).write()


class _Writer:
    def __init__(self, module: Module, layout: Layout) -> None:
        self.module = module
        self.layout = layout
        self.annotator = Annotator(lambda named: module.names[layout.chosen(named)])

    def write(self) -> ClassesModule:
        module, annotator = self.module, self.annotator
        classes, aliases = [], []
        for named in module.own:
            name = module.names[named]
            if isinstance(named, Alias):
                target = literal(annotator.spell(named.target))
                aliases.append(Member(name, annotator.standard("TypeAlias"), target))
            elif isinstance(named, Enumeration):
                classes.append(self.enum(named, name))
            else:
                classes.append(self.dataclass(named, name))
                annotator.shadowed = ()
        exports = module.version.exports if module.version else {}
        for name, named in exports.items():
            if name != annotator.name_of(named):
                aliases.append(Member(name, value=annotator.name_of(named)))
        for named in module.names.keys() - module.own:
            self.import_type(named)
        if module.has_checks:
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
            return docstring(
                ["Shared by several versions. Import it from one of them."]
            )
        app, number, name = next(iter(version.messages)).address
        if not app:
            return docstring([f"The schema {name}."])
        names = ", ".join(version.names[record] for record in version.messages.values())
        return docstring([f"Version {number} of the app {app}.", f"Messages: {names}."])

    def import_type(self, named: Named) -> None:
        home = self.layout.homes[named]
        source = relative(self.module.path, home.path)
        there, here = home.names[named], self.module.names[named]
        self.annotator.imports.add(Import(source, there, here * (here != there)))

    def runtime(self, module: str, name: str, alias: str = "") -> str:
        source = relative(self.module.path, (RUNTIME, module))
        self.annotator.imports.add(Import(source, name, alias))
        return alias or name

    def enum(self, enum: Enumeration, name: str) -> Class:
        base = "StrEnum" if enum.schema.kinds == Kind.STRING else "IntEnum"
        members = [Member(key, value=literal(v)) for key, v in enum.members.items()]
        base = self.annotator.standard(base)
        return Class(name, base, False, docstrings.for_class(enum), members)

    def dataclass(self, record: Record, name: str) -> Class:
        annotator = self.annotator
        annotator.standard("dataclass")
        annotator.shadowed = {field.attribute for field in record.fields}
        fields = record.fields
        if record.base:
            base = annotator.name_of(record.base)
            loose = {field.key for field in record.base.fields if not field.required}
            fields = [f for f in fields if f.required and f.key in loose]
        else:
            base = "Message" if record.address else "Model"
            base = self.runtime("base", base, f"_{base}")
        members = [self.field(field) for field in fields]
        if record.wrapped:
            members.append(Member("value", annotator.spell(record.wrapped)))
        if record.extra and not record.base:
            annotation = annotator.spell(MapOf(record.schema, record.extra))
            factory = f"default_factory={annotator.standard('dict')}"
            value = f"{annotator.standard('field')}({factory})"
            about = docstring(
                ["Members that the schema does not declare, by wire name."]
            )
            members.append(Member("extra", annotation, value, about))
        return Class(name, base, True, docstrings.for_class(record), members)

    def field(self, field: Field) -> Member:
        also, default = [], ""
        values = field.schema.values or ()
        if not field.required and field.nullable:
            also, default = [self.runtime("unset", "Unset")], self.runtime(
                "unset", "UNSET"
            )
        elif not field.required:
            also, default = ["None"], "None"
        elif isinstance(field.type, Constants) and len(values) == 1:
            default = literal(to_literal(values[0]))
        annotation = self.annotator.spell(field.type, *also)
        return Member(field.attribute, annotation, default, docstrings.for_field(field))
