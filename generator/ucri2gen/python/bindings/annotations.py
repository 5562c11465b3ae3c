"""Writes types as annotations."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from typing import ClassVar

from ...runtime.values import to_literal
from ...schema.model.constraints import size_of
from ...schema.model.schema import Kind
from ..source.code import Code, fill, listed, name
from ..source.imports import Import, import_as, relative
from ..source.literals import literal
from ..types.graph import (
    Constants,
    Formatted,
    ListOf,
    MapOf,
    Named,
    Plain,
    TupleOf,
    Type,
    Union,
)
from .layout import RUNTIME

NONE = Code("None")
_MODULE_OF = {
    **dict.fromkeys(["date", "datetime", "time"], "datetime"),
    **dict.fromkeys(["Any", "Literal", "Never", "TypeAlias"], "typing"),
    **dict.fromkeys(["ForwardRef", "TYPE_CHECKING"], "typing"),
    **dict.fromkeys(["Annotated", "NotRequired", "TypedDict"], "typing"),
    **dict.fromkeys(["dataclass", "field"], "dataclasses"),
    **dict.fromkeys(["IntEnum", "StrEnum"], "enum"),
    "UUID": "uuid",
}
_SCALARS = {"string": "str", "integer": "int", "number": "float", "boolean": "bool"}
_LAST_IN_A_UNION = {"None": 1, "Unset": 2, "UnsetType": 3}
_LONGEST_VALUE = 400
LONGEST_CHAIN = 500
"""Python compiles a chain of `|` recursively, and fails at a few thousand options."""


class _Constant(Code):
    """An option of a union that joins the other constants in one `Literal`."""


class Annotator:
    """Writes the annotations of one module, and notes the imports that they need."""

    library: ClassVar[Mapping[str, str]] = {}
    """The modules of the names that come from the target's library."""

    def __init__(
        self,
        name_of: Callable[[Named], str],
        classes: Iterable[str] = (),
        path: tuple[str, ...] = (),
    ) -> None:
        self.name_of = name_of
        self.path = path
        self.imports: set[Import] = set()
        self.constants: dict[str, Code] = {}
        """The long values that its annotations share, by name."""
        self.undefined: set[str] = set()
        """The module's classes that are defined after the current one."""
        self._shadowed = set(classes)

    @contextmanager
    def shadowing(self, fields: Iterable[str]) -> Iterator[None]:
        """Qualify the names that a class's fields hide, such as `date` or `list`."""
        outer, self._shadowed = self._shadowed, self._shadowed.union(fields)
        yield
        self._shadowed = outer

    def standard(self, text: str) -> Code:
        """A name from the standard library, or from the target's."""
        module = self.library.get(text) or _MODULE_OF.get(text, "builtins")
        if text in self._shadowed:
            self.imports.add(Import(module, alias=f"_{module}"))
            return name(f"_{module}").dot(text)
        if module != "builtins":
            self.imports.add(Import(module, text))
        return name(text)

    def runtime(self, module: str, text: str, prefix: str = "") -> Code:
        """A name from a module of the runtime, imported with a prefix."""
        source = relative(self.path, (RUNTIME, module))
        self.imports.add(import_as(source, text, prefix + text))
        return name(prefix + text)

    def as_constant(self, value: Code, prefix: str) -> Code:
        """Give a long value a name, so that it is not printed again for each field."""
        if len(value.text) <= _LONGEST_VALUE:
            return value
        own = f"_{prefix}_{sha256(value.text.encode()).hexdigest()[:8]}"
        self.constants[own] = value
        return name(own)

    def annotate(self, type_: Type, *also: Code) -> Code:
        return self.union([*self.options(type_), *also])

    def union(self, options: Iterable[Code]) -> Code:
        unique = list(dict.fromkeys(options))
        others = [each for each in unique if not isinstance(each, _Constant)]
        others.sort(key=lambda option: _LAST_IN_A_UNION.get(option.text, 0))
        if constants := [each for each in unique if isinstance(each, _Constant)]:
            values = self.standard("Literal").at(*constants)
            others.insert(0, self.as_constant(values, "Values"))
        return _chained(others) if others else self.standard("Never")

    def options(self, type_: Type) -> list[Code]:
        """The alternatives in a type's annotation; just one unless it is a union."""
        standard = self.standard
        match type_:
            case Plain(schema):
                return self._plain(schema.kinds)
            case Constants(schema):
                values = [to_literal(value) for value in schema.values or ()]
                return [NONE if v is None else _Constant(literal(v)) for v in values]
            case Formatted():
                return [standard(type_.class_name)]
            case ListOf(_, item):
                return [standard("list").at(self.annotate(item))]
            case MapOf(_, value):
                return [standard("dict").at(standard("str"), self.annotate(value))]
            case TupleOf():
                return self._tuples(type_)
            case Union(_, variants):
                return [option for v in variants for option in self.options(v)]
        return [name(self.name_of(type_))]

    def _plain(self, kinds: Kind) -> list[Code]:
        standard = self.standard

        def option(kind: str) -> Code:
            if kind == "object":
                return standard("dict").at(standard("str"), standard("Any"))
            if kind == "array":
                return standard("list").at(standard("Any"))
            return NONE if kind == "null" else standard(_SCALARS[kind])

        return [standard("Any")] if kinds == Kind.ANY else [*map(option, kinds.names)]

    def _tuples(self, type_: TupleOf) -> list[Code]:
        """One option for each length at which the array may end."""
        length, tuple_ = size_of(type_.schema.arrays), self.standard("tuple")
        slots = [self.annotate(item) for item in type_.prefix[: length.most]]
        shapes = [slots[:count] for count in range(len(slots)) if count in length]
        if type_.rest:
            shapes.append(
                [*slots, fill("*{}[{}, ...]", tuple_, self.annotate(type_.rest))]
            )
        elif len(slots) in length or not shapes:
            shapes.append(slots)
        return [tuple_.at(*shape) if shape else tuple_.at(()) for shape in shapes]


def _chained(options: list[Code]) -> Code:
    if len(options) <= LONGEST_CHAIN:
        return listed(options, " | ")
    starts = range(0, len(options), LONGEST_CHAIN)
    return _chained(
        [fill("({})", _chained(options[n:][:LONGEST_CHAIN])) for n in starts]
    )
