"""The private module that holds the compiled functions of a module's classes."""

from ..checks.compiler import Compiler
from ..checks.hazards import Hazards
from ..checks.module import ChecksModule, checks_module
from ..checks.scope import new_namespace
from ..model.structure import Fingerprints
from ..pysource.imports import Import, relative
from ..pysource.literals import literal
from ..typegraph.types import Alias, Named, Record
from .decoders import Decoders
from .layout import RUNTIME, Layout, Module
from .writers import Writers


def codecs_module(
    module: Module, layout: Layout, fingerprints: Fingerprints, hazards: Hazards
) -> ChecksModule:
    here = module.checks_path
    namespace = new_namespace(relative(here, (RUNTIME,)))
    namespace.assign("_new", "object.__new__")
    compiler = Compiler(namespace, fingerprints, hazards)
    stems = {named: namespace.stem(named, stem) for named, stem in module.stems.items()}
    # In here, a class called `Issue` or `Mode` must give way to the runtime's own.
    classes = {
        named: f"_{name}_class" if name in namespace else name
        for named, name in module.names.items()
    }

    def class_of(named: Named) -> str:
        return classes[layout.chosen(named)]

    def stem_of(named: Named) -> str:
        return stems[layout.chosen(named)]

    decoders = Decoders(compiler, class_of, stem_of)
    writers = Writers(compiler, class_of, stem_of)
    for named, stem in stems.items():
        home = layout.homes[named]
        namespace.add_import(
            _import(here, home.path, home.names[named], classes[named])
        )
        if not isinstance(named, Record | Alias):
            continue
        if home is not module:
            for role in _roles(named):
                there = f"{role}_{home.stems[named]}"
                namespace.add_import(
                    _import(here, home.checks_path, there, f"{role}_{stem}")
                )
            compiler.adopt(named.schema, stem)
        else:
            compiler.define(named.schema, stem)
            decoders.define(named)
            if isinstance(named, Record):
                writers.define(named)

    exports, statements = [], []
    for named in module.own:
        functions = ", ".join(f"{role}_{stems[named]}" for role in _roles(named))
        if isinstance(named, Record | Alias):
            exports.append(functions)
        if isinstance(named, Record):
            statements += _bind(named, classes[named], functions, hazards)
    return checks_module(namespace, exports, statements)


def _roles(named: Named) -> list[str]:
    return ["accept", "explain", "decode", *["write"] * isinstance(named, Record)]


def _import(
    here: tuple[str, ...], home: tuple[str, ...], name: str, local: str
) -> Import:
    return Import(relative(here, home), name, local * (local != name))


def _bind(record: Record, name: str, functions: str, hazards: Hazards) -> list[str]:
    fields = None if record.wrapped else {f.key: f.attribute for f in record.fields}
    arguments = [name, functions, literal(fields)]
    if nullable := [field.key for field in record.fields if field.nullable]:
        arguments.append(f"nullable={literal(nullable)}")
    if hazards.is_intricate(record.schema):
        arguments.append("intricate=True")
    statements = [f"{name}._codec = Codec({', '.join(arguments)})"]
    if record.address:
        statements.append(f"{name}._address = {literal(tuple(record.address))}")
    return statements
