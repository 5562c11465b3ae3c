"""The private module that holds the compiled functions of a module's classes."""

from ...schema.model.fingerprints import Fingerprints
from ..checks.scope import new_namespace
from ..checks.traits import Traits
from ..source.code import Code, call, name
from ..source.imports import import_as, relative
from ..source.namespace import ModuleSource
from ..source.statements import Statement
from ..types.graph import Enumeration, Named, Record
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
    context = Context(module, layout, namespace, fingerprints, traits, target)

    def add_import(home: tuple[str, ...], there: str, local: Code) -> None:
        source = relative(module.checks_path, home)
        namespace.add_import(import_as(source, there, local.text))

    def import_functions(named: Named, original: Named) -> None:
        """Another version's functions for a message get the class as an argument."""
        home = layout.homes[original]
        for role in ("accept", "explain", *target.roles):
            local = context.function_of(role, named)
            if named is not original and role in target.roles:
                reused = name(f"earlier_{local}")
                namespace.assign(
                    local.text, call("partial", reused, cls=context.class_of(named))
                )
                local = reused
            add_import(home.checks_path, f"{role}_{home.stems[original]}", local)

    for named in module.names:
        home = layout.homes[named]
        add_import(home.path, home.names[named], context.class_of(named))
        if isinstance(named, Enumeration):
            continue
        context.adopt_type(named)
        if home is not module or named in layout.originals:
            import_functions(named, layout.originals.get(named, named))
    exports: list[str] = []
    statements: list[Statement] = []
    for named in module.own:
        if not isinstance(named, Enumeration) and named not in layout.originals:
            context.define(named.schema, context.stem_of(named))
            roles = [*context.checks_of(named), *target.define(named, context)]
            exports += (context.function_of(role, named).text for role in roles)
    for named in module.own:
        if isinstance(named, Record):
            statements += target.bind(named, context)
    return namespace.module(exports, statements)
