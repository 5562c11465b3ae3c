"""What the compilers of a module's reading and writing functions have in common."""

from ...schema.fingerprints import Fingerprints
from ..checks.compiler import Compiler
from ..checks.traits import Traits
from ..source.code import Code, fill, name
from ..source.conditions import Condition
from ..source.namespace import Namespace
from ..source.statements import Exit, If, Statement
from ..types.graph import Named
from .layout import Layout, Module

GIVE_UP = Exit(fill("raise {}", name("Invalid")))


def demand(holds: Condition) -> Statement:
    """Leave the fast path unless the condition holds."""
    return If(~holds, [GIVE_UP])


class Context(Compiler):
    """A module of checks, which also knows the classes and functions of its types."""

    def __init__(
        self,
        module: Module,
        layout: Layout,
        namespace: Namespace,
        fingerprints: Fingerprints,
        traits: Traits,
    ) -> None:
        super().__init__(namespace, fingerprints, traits)
        self._chosen = layout.chosen
        self._type_stems = {n: namespace.stem(n, s) for n, s in module.stems.items()}
        # In here, a class called `Issue` or `Mode` must give way to the runtime's own.
        self._classes = {
            named: f"_{text}_class" if text in namespace else text
            for named, text in module.names.items()
        }

    def class_of(self, named: Named) -> Code:
        return name(self._classes[self._chosen(named)])

    def stem_of(self, named: Named) -> str:
        return self._type_stems[self._chosen(named)]

    def function_of(self, role: str, named: Named) -> Code:
        return name(f"{role}_{self.stem_of(named)}")
