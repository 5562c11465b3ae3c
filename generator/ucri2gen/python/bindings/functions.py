"""The private module that holds the compiled functions of a module's classes."""

from ...schema.fingerprints import Fingerprints
from ..checks.scope import new_namespace
from ..checks.traits import Traits
from ..source.code import Code
from ..source.imports import import_as, relative
from ..source.namespace import ModuleSource
from ..source.statements import Statement
from ..types.graph import Enumeration, Record
from .context import Context
from .layout import RUNTIME, Layout, Module
from .target import Target


def functions_module(
    module: Module,
    layout: Layout,
    target: Target,
    fingerprints: Fingerprints,
    traits: Traits,
) -> ModuleSource:
    namespace = new_namespace(relative(module.checks_path, (RUNTIME,)), target.runtime)
    namespace.assign("_new", Code("object.__new__"))
    context = Context(module, layout, namespace, fingerprints, traits)

    def add_import(home: tuple[str, ...], name: str, local: Code) -> None:
        source = relative(module.checks_path, home)
        namespace.add_import(import_as(source, name, local.text))

    for named in module.names:
        home = layout.homes[named]
        add_import(home.path, home.names[named], context.class_of(named))
        if isinstance(named, Enumeration):
            continue
        if home is module:
            context.define(named.schema, context.stem_of(named))
            continue
        context.adopt(named.schema, context.stem_of(named))
        for role in ("accept", "explain", *target.roles):
            there = f"{role}_{home.stems[named]}"
            add_import(home.checks_path, there, context.function_of(role, named))
    exports: list[str] = []
    statements: list[Statement] = []
    for named in module.own:
        if isinstance(named, Enumeration):
            continue
        roles = ["accept", "explain", *target.define(named, context)]
        exports += (context.function_of(role, named).text for role in roles)
        if isinstance(named, Record):
            statements += target.bind(named, context)
    return namespace.module(exports, statements)
