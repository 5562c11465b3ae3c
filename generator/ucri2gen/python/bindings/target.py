"""The interface of a target. Each module in `python/targets/` implements it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from ..checks.traits import Traits
from ..source.code import Code
from ..source.statements import Statement
from ..types.graph import Alias, Enumeration, Named, Record
from .annotations import Annotator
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
        kind, value = annotator.standard("TypeAlias"), annotator.evaluated(alias.target)
        return Member(annotator.name_of(alias), kind.text, value.text)

    @abstractmethod
    def define(self, named: Record | Alias, context: Context) -> list[str]:
        """Define a type's own functions, and return their roles."""

    @abstractmethod
    def bind(self, record: Record, context: Context) -> list[Statement]:
        """The statements that give a class its compiled functions."""
