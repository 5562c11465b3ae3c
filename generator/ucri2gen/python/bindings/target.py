"""The interface of a target. Each module in `python/targets/` implements it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from ..checks.traits import Traits
from ..source.code import Code, name
from ..source.literals import literal
from ..source.statements import Statement
from ..types.graph import Alias, Enumeration, Named, Record, named_in
from .annotations import LONGEST_CHAIN, Annotator
from .context import Context


@dataclass(frozen=True)
class Member:
    name: str
    annotation: str = ""
    value: str = ""
    docstring: str = ""


@dataclass(frozen=True)
class Class:
    """What `classes.py.jinja` prints for one type."""

    kind: Literal["dataclass", "class", "enum", "assignment"]
    name: str
    base: str
    """The base class, followed by the keyword arguments of the class statement."""
    docstring: str
    members: list[Member]
    call: str = ""
    """The right side of an assignment, for a type that no class statement can make."""

    @property
    def is_dataclass(self) -> bool:
        return self.kind == "dataclass"


class Target(ABC):
    runtime: ClassVar[Mapping[str, Sequence[str]]]
    """The further names that its compiled functions use, by their runtime module."""
    requirements: ClassVar[Sequence[str]] = ()
    """The libraries that the generated package needs."""
    annotator: ClassVar[type[Annotator]] = Annotator
    has_methods: ClassVar[bool] = True
    """Whether a message is an object with methods such as `to_json`, or plain data."""
    roles: ClassVar[Sequence[str]] = ()
    """Besides `accept` and `explain`, what other modules can import for a type."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.records = records

    def needs_accept(self, named: Named, traits: Traits) -> bool:
        """Whether a type has an `accept` function. If not, `decode` is used."""
        return True

    @abstractmethod
    def members(self, enum: Code) -> Code:
        """A container of an enum's values. For classes, it maps them to the members."""

    @abstractmethod
    def package(self, more: Mapping[str, str]) -> tuple[str, dict[str, str]]:
        """The template of the package's `__init__.py`, and values for it.

        `more` has further names to export, each with its module in the package.
        """

    @abstractmethod
    def enum(self, enum: Enumeration, annotator: Annotator) -> Class: ...

    @abstractmethod
    def record(self, record: Record, annotator: Annotator) -> Class: ...

    def alias(self, alias: Alias, annotator: Annotator) -> Member:
        """`Alias | None` can be evaluated only if the alias is no string.

        One with aliases in it is evaluated only on demand: it may hold itself, and
        Python takes exponential time over unions that are nested in each other.
        """
        own, value = annotator.name_of(alias), annotator.annotate(alias.target)
        kind = annotator.standard("TypeAlias").text
        if alias.is_string:
            return Member(own, kind, literal(value.text))
        inner = (annotator.name_of(n) for n in named_in(alias) if isinstance(n, Alias))
        if set(value.names).isdisjoint(inner) and len(value.names) <= LONGEST_CHAIN:
            return Member(own, kind, value.text)
        condition = f"if not {annotator.standard('TYPE_CHECKING')}:"
        rebinding = f"    {own} = {self.deferred(alias, annotator)}"
        return Member(own, kind, "\n".join([literal(value.text), condition, rebinding]))

    def deferred(self, alias: Alias, annotator: Annotator) -> Code:
        """What takes the place of a quoted alias at run time."""
        own = name(annotator.name_of(alias))
        return annotator.standard("ForwardRef")(own, module=name("__name__"))

    @abstractmethod
    def define(self, named: Record | Alias, context: Context) -> list[str]:
        """Define a type's own functions, and return their roles."""

    @abstractmethod
    def bind(self, record: Record, context: Context) -> list[Statement]:
        """The statements that give a class its compiled functions."""
