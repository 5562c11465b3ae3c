"""What the compilers of a module's reading and writing functions have in common."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...schema.model.fingerprints import Fingerprints
from ...schema.model.schema import Schema
from ..checks.compiler import Compiler
from ..checks.scope import Place
from ..checks.traits import Traits
from ..source.code import Code, call, fill, mapping, name
from ..source.conditions import Condition, truth
from ..source.namespace import Namespace
from ..source.statements import Exit, If, Statement
from ..types.graph import Enumeration, Named, Record
from .layout import Layout, Module

if TYPE_CHECKING:
    from .target import Target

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
        target: Target,
    ) -> None:
        super().__init__(namespace, fingerprints, traits)
        self._canonical, self._target = layout.canonical, target
        self._type_stems = {n: namespace.stem(n, s) for n, s in module.stems.items()}
        # In here, a class called `Issue` or `Mode` must not hide the runtime's own.
        self._classes = {
            named: f"_{text}_class" if text in namespace else text
            for named, text in module.names.items()
        }
        self._types: dict[str, Named] = {}
        """The type whose functions check a schema, by the schema's key."""
        self._enums = {
            frozenset(named.members.values()): named
            for named in reversed(module.names)
            if isinstance(named, Enumeration)
        }

    def class_of(self, named: Named) -> Code:
        return name(self._classes[self._canonical(named)])

    def stem_of(self, named: Named) -> str:
        return self._type_stems[self._canonical(named)]

    def exact_stem_of(self, record: Record) -> str:
        """The stem of the decoder that builds this very class, and never a subclass."""
        stem = self.stem_of(record)
        return self.namespace.stem((stem,), f"plain_{stem}") if record.tags else stem

    def function_of(self, role: str, named: Named) -> Code:
        return name(f"{role}_{self.stem_of(named)}")

    def adopt_type(self, named: Named) -> None:
        """Use a type's functions wherever its schema occurs."""
        self._types.setdefault(self.key(named.schema), named)
        self.adopt(named.schema, self.stem_of(named))

    def checks_of(self, named: Named) -> list[str]:
        """The roles of the functions that validate a type's plain data."""
        needs_accept = self._target.needs_accept(named, self.traits)
        return ["accept", "explain"] if needs_accept else ["explain"]

    def accepts(self, schema: Schema, place: Place) -> Condition:
        named = self._types.get(self.key(schema))
        if named is None or "accept" in self.checks_of(named):
            return super().accepts(schema, place)
        functions = (self.function_of(role, named) for role in ("decode", "explain"))
        return truth(call("decodes", *functions, place.value, place.mode))

    def value_set(self, values: Sequence[str | float], hint: str) -> Code:
        """An enum's class lists its values already, so they are not printed again."""
        enum = self._enums.get(frozenset(values))
        return self.members_of(enum) if enum else super().value_set(values, hint)

    def members_of(self, enum: Enumeration) -> Code:
        source = self._target.members(self.class_of(enum))
        return self.namespace.constant(source, f"{self.stem_of(enum)}_members")

    def fields_of(self, record: Record) -> Code:
        """Maps a class's wire names to its attributes. Several get a constant."""
        fields = mapping({field.key: field.attribute for field in record.fields})
        hint = f"{self.stem_of(record)}_fields"
        return self.namespace.constant(fields, hint) if record.fields[1:] else fields

    def keys_of(self, record: Record) -> Code:
        """The set of a class's wire names, which need not be listed a second time."""
        stem = self.stem_of(record)
        if not record.fields[1:]:
            return self.key_set([field.key for field in record.fields], stem)
        keys = call("set", self.fields_of(record))
        return self.namespace.constant(keys, f"{stem}_names")

    def own_class(self, record: Record) -> tuple[Code, Code | None]:
        """The expression for a class in its functions, and the default of `cls`.

        A later version passes its own class to the functions of an equal message.
        """
        cls = self.class_of(record)
        return (name("cls"), cls) if record.address else (cls, None)
