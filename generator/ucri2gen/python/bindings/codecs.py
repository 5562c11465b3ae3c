"""The private module that holds the compiled functions of a module's classes."""

from ...common.options import Target
from ...schema.fingerprints import Fingerprints
from ..checks.compiler import Compiler
from ..checks.module import ChecksModule, checks_module
from ..checks.scope import new_namespace
from ..checks.traits import Traits
from ..source.imports import Import, relative
from ..source.literals import literal
from ..types.graph import Alias, Named, Record
from .decoders import Decoders
from .layout import RUNTIME, Layout, Module
from .twins import WireStructs
from .writers import Writers

_CODECS = {
    Target.DATACLASSES: "Codec",
    Target.PYDANTIC: "PydanticCodec",
    Target.MSGSPEC: "MsgspecCodec",
}
_FOR_TARGETS = {
    "drafts": ["Draft", "construct"],
    "for_pydantic_codec": ["PydanticCodec"],
    "for_msgspec": ["ABSENT", "MsgspecCodec", "list_of", "wire_struct"],
    "for_typeddict": ["bind"],
}


def codecs_module(
    module: Module,
    layout: Layout,
    target: Target,
    fingerprints: Fingerprints,
    traits: Traits,
) -> ChecksModule:
    return _Linker(module, layout, target, fingerprints, traits).link()


class _Linker:
    def __init__(
        self,
        module: Module,
        layout: Layout,
        target: Target,
        fingerprints: Fingerprints,
        traits: Traits,
    ) -> None:
        self.module, self.layout, self.target = module, layout, target
        runtime = relative(module.checks_path, (RUNTIME,))
        self.namespace = namespace = new_namespace(runtime)
        namespace.assign("_new", "object.__new__")
        for part, names in _FOR_TARGETS.items():
            for name in names:
                namespace.add_import(Import(f"{runtime}.{part}", name))
        self.stems = {
            named: namespace.stem(named, stem) for named, stem in module.stems.items()
        }
        # In here, a class called `Issue` or `Mode` must give way to the runtime's own.
        self.classes = {
            named: f"_{name}_class" if name in namespace else name
            for named, name in module.names.items()
        }
        self.compiler = Compiler(namespace, fingerprints, traits)
        context = (self.compiler, self.class_of, self.stem_of)
        self.decoders = Decoders(*context, drafts=target != Target.DATACLASSES)
        self.writers = Writers(*context, target)
        self.wire_structs = WireStructs(*context)

    def class_of(self, named: Named) -> str:
        return self.classes[self.layout.chosen(named)]

    def stem_of(self, named: Named) -> str:
        return self.stems[self.layout.chosen(named)]

    def link(self) -> ChecksModule:
        for named in self.stems:
            self.declare(named)
        exports, statements = [], []
        for named in self.module.own:
            if isinstance(named, Record | Alias):
                exports += self.functions(named)
            if isinstance(named, Record):
                statements += self.bind(named)
        return checks_module(self.namespace, exports, statements)

    def roles(self, named: Record | Alias) -> list[str]:
        if self.target == Target.TYPEDDICT:
            return ["accept", "explain"]
        roles = ["accept", "explain", "decode"]
        return [*roles, "write"] if isinstance(named, Record) else roles

    def functions(self, named: Record | Alias) -> list[str]:
        return [f"{role}_{self.stems[named]}" for role in self.roles(named)]

    def declare(self, named: Named) -> None:
        """Make a type's class and functions known, here or from its own module."""
        home, stem = self.layout.homes[named], self.stems[named]
        self.add_import(home.path, home.names[named], self.classes[named])
        if not isinstance(named, Record | Alias):
            return
        if home is not self.module:
            for role in (*self.roles(named), "wire", "finish"):
                there = f"{role}_{home.stems[named]}"
                self.add_import(home.checks_path, there, f"{role}_{stem}")
            self.compiler.adopt(named.schema, stem)
            return
        self.compiler.define(named.schema, stem)
        self.decoders.define(named)
        if isinstance(named, Record):
            self.writers.define(named)

    def add_import(self, home: tuple[str, ...], name: str, local: str) -> None:
        source = relative(self.module.checks_path, home)
        self.namespace.add_import(Import(source, name, local * (local != name)))

    def bind(self, record: Record) -> list[str]:
        name, functions = self.classes[record], self.functions(record)
        options = ["precheck=True"] * self.compiler.traits.needs_precheck(record.schema)
        address = literal(tuple(record.address or ()))
        if self.target == Target.TYPEDDICT:
            arguments = [name, f"Validator({', '.join(functions + options)})"]
            arguments += [address] if record.address else []
            return [f"bind({', '.join(arguments)})"]
        fields = None if record.wrapped else {f.key: f.attribute for f in record.fields}
        if nullable := [field.key for field in record.fields if field.nullable]:
            options.append(f"nullable={literal(nullable)}")
        arguments = [name, literal(fields), *functions, *options]
        statements = [f"{name}._codec = {_CODECS[self.target]}({', '.join(arguments)})"]
        if record.address:
            statements.append(f"{name}._address = {address}")
        if self.target == Target.MSGSPEC and self.wire_structs.has_wire_struct(record):
            statements += self.wire_structs.define(record)
        return statements
