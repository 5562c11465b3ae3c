"""Spells types as annotations."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from ...common.options import Target
from ...runtime.values import to_literal
from ...schema.model import Kind
from ..source.imports import Import
from ..source.literals import listing
from ..types.graph import (
    Alias,
    Constants,
    Formatted,
    ListOf,
    MapOf,
    Named,
    Plain,
    Record,
    TupleOf,
    Type,
    Union,
)

_HOMES = {
    **dict.fromkeys(["date", "datetime", "time"], "datetime"),
    **dict.fromkeys(["Any", "Literal", "Never", "TypeAlias"], "typing"),
    **dict.fromkeys(["Annotated", "NotRequired", "TypedDict"], "typing"),
    **dict.fromkeys(["dataclass", "field"], "dataclasses"),
    **dict.fromkeys(["IntEnum", "StrEnum"], "enum"),
    "UUID": "uuid",
}


_LIBRARIES = {
    Target.PYDANTIC: dict.fromkeys(["AwareDatetime", "Field"], "pydantic"),
    Target.MSGSPEC: dict.fromkeys(["Meta", "UNSET", "UnsetType", "field"], "msgspec"),
}
_ABSENT_LAST = ("None", "Unset", "UnsetType")


class Annotator:
    """Notes the imports that the annotations of one module need."""

    def __init__(
        self,
        name_of: Callable[[Named], str],
        target: Target = Target.DATACLASSES,
        classes: Iterable[str] = (),
    ) -> None:
        self.name_of = name_of
        self.target = target
        self.imports: set[Import] = set()
        self._shadowed = set(classes)

    @contextmanager
    def shadowing(self, fields: Iterable[str]) -> Iterator[None]:
        """Within a class, which may well have a field called `date` or `list`."""
        outer, self._shadowed = self._shadowed, self._shadowed.union(fields)
        yield
        self._shadowed = outer

    def standard(self, name: str) -> str:
        """A name from the standard library, or from the target's."""
        module = (_HOMES | _LIBRARIES.get(self.target, {})).get(name, "builtins")
        if name in self._shadowed:
            self.imports.add(Import(module, alias=f"_{module}"))
            return f"_{module}.{name}"
        if module != "builtins":
            self.imports.add(Import(module, name))
        return name

    def spell(self, type_: Type, *also: str) -> str:
        return self.join([*self.options(type_), *also])

    def join(self, options: Iterable[str]) -> str:
        options = list(dict.fromkeys(options))
        constants = [o[8:-1] for o in options if o.startswith("Literal[")]
        options = [o for o in options if not o.startswith("Literal[")]
        if constants:
            options.insert(0, f"Literal[{', '.join(constants)}]")
        # In a union, Pydantic would warn about an `int`, and quote it.
        is_union = len({*options} - {"None"}) > 1
        if self.target == Target.PYDANTIC and is_union and "float" in options:
            options = list(dict.fromkeys([*options, self.standard("int")]))
        options.sort(key=lambda o: _ABSENT_LAST.index(o) if o in _ABSENT_LAST else -1)
        never = "None" if self.target == Target.PYDANTIC else None
        return " | ".join(options) or never or self.standard("Never")

    def options(self, type_: Type) -> list[str]:
        name = self.standard
        is_json = self.target == Target.TYPEDDICT
        match type_:
            # Pydantic can neither follow an alias into itself, nor unpack a tuple.
            case Alias() if self.target == Target.PYDANTIC:
                return [name("Any")]
            case TupleOf(_, _, rest) if rest and self.target == Target.PYDANTIC:
                return [f"{name('tuple')}[{name('Any')}, ...]"]
            case Formatted() | TupleOf() if is_json:
                return self._plain(type_.schema.kinds)
            case Record(wrapped=inner) if inner and is_json:
                return [name("Any")]
            case Plain(schema):
                return self._plain(schema.kinds)
            case Constants(schema):
                values = [to_literal(v) for v in schema.values or () if v is not None]
                options = [f"{name('Literal')}[{listing([v])}]" for v in values]
                return options + ["None"] * (Kind.NULL in schema.kinds)
            case Formatted():
                return [name(type_.class_name)]
            case ListOf(_, item):
                return [f"{name('list')}[{self.spell(item)}]"]
            case MapOf(_, value):
                return [f"{name('dict')}[{name('str')}, {self.spell(value)}]"]
            case TupleOf():
                return self._tuples(type_)
            case Union(_, variants):
                return [option for v in variants for option in self.options(v)]
        return [self.name_of(type_)]

    def _plain(self, kinds: Kind) -> list[str]:
        name = self.standard
        if kinds == Kind.ANY:
            return [name("Any")]
        spellings: dict[str, Callable[[], str]] = {
            "object": lambda: f"{name('dict')}[{name('str')}, {name('Any')}]",
            "array": lambda: f"{name('list')}[{name('Any')}]",
            "string": lambda: name("str"),
            "integer": lambda: name("int"),
            "number": lambda: name("float"),
            "boolean": lambda: name("bool"),
            "null": lambda: "None",
        }
        return [spellings[kind]() for kind in kinds.names]

    def _tuples(self, type_: TupleOf) -> list[str]:
        """One option for each length at which the array may end."""
        length, name = type_.schema.arrays.length, self.standard("tuple")
        slots = [self.spell(item) for item in type_.prefix]
        shapes = [slots[:count] for count in range(len(slots)) if count in length]
        if type_.rest:
            shapes.append([*slots, f"*{name}[{self.spell(type_.rest)}, ...]"])
        elif len(slots) in length or not shapes:
            shapes.append(slots)
        return [f"{name}[{', '.join(shape) or '()'}]" for shape in shapes]
