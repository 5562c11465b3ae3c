"""The runtime names and the compiler interface that the checks of a module use."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...schema.model.schema import Schema
from ...schema.patterns import Pattern
from ..source.code import AT, MODE, Code, call, collection, name
from ..source.conditions import Condition, compare, truth
from ..source.imports import Import
from ..source.namespace import Namespace
from ..source.statements import Statement

_RUNTIME = {
    "formats.automaton": ["Automaton"],
    "formats.dates": [
        *("is_date", "is_date_time", "is_time"),
        *("to_date", "to_date_time", "to_time"),
    ],
    "errors": ["Invalid", "Issue"],
    "explanations": [
        *("boolean_issues", "integer_issues", "number_issues", "string_issues"),
        *("field_issues", "format_issues", "object_issues", "wrong_format"),
    ],
    "issues": [
        *("below", "missing_fields", "not_json"),
        *("unknown_field", "wrong_key", "wrong_type"),
    ],
    "formats.identifiers": [
        *("is_email", "is_hostname", "is_ipv4", "is_ipv6"),
        *("is_uri", "is_uuid", "to_uuid"),
    ],
    "formats.scalars": [
        *("plain_date", "plain_date_time", "plain_time", "plain_uuid"),
        *("native_scalar", "plain_scalar", "plain_text"),
    ],
    "inheritance": ["parent_codec"],
    "mode": ["STRICT", "Issues", "Mode", "is_data", "is_explained", "memoised"],
    "unset": ["UNSET"],
    "validator": ["Validator", "decodes"],
    "values": [
        *("copy_json", "identity", "is_integer", "is_multiple"),
        *("is_number", "is_unique", "to_literal", "undeclared"),
    ],
}


def new_namespace(runtime: str, more: Mapping[str, Iterable[str]]) -> Namespace:
    """`runtime` is the module's path to the runtime; `more` adds to `_RUNTIME`."""
    standard = [
        Import("re"),
        Import("functools", "partial"),
        Import("typing", "Any"),
        Import("typing", "get_args"),
    ]
    modules = [*_RUNTIME.items(), *more.items()]
    own = [Import(f"{runtime}.{m}", n) for m, names in modules for n in names]
    return Namespace([*standard, *own])


@dataclass(frozen=True)
class Place:
    """The code for a value and its pointer, and a hint for naming its functions."""

    value: Code
    hint: str
    at: Code = AT
    mode: Code = MODE

    @property
    def stem(self) -> str:
        """The end of the hint, which grows with each level of nesting."""
        return self.hint[-60:].strip("_")


@dataclass(frozen=True)
class Guard:
    """One check: its failure condition, and the statements that yield its issues."""

    fails: Condition
    report: list[Statement]
    final: bool = False
    """Later guards rely on this one having passed."""


class Scope(ABC):
    """What the code for one keyword can ask of the compiler."""

    namespace: Namespace

    @abstractmethod
    def accepts(self, schema: Schema, place: Place) -> Condition:
        """True where the value is valid."""

    @abstractmethod
    def explains(self, schema: Schema, place: Place) -> list[Statement]:
        """Statements that yield the value's issues."""

    @abstractmethod
    def explainer(self, schema: Schema, hint: str) -> Code:
        """The function that yields a value's issues."""

    @abstractmethod
    def has_lenient_formats(self, schema: Schema) -> bool:
        """Whether lenient formats can change a verdict."""

    def modes_to_try(self, schemas: Iterable[Schema], place: Place) -> list[Place]:
        """The modes in which to try branches: the strict one first, if it matters."""
        strictly = replace(place, mode=MODE.dot("strict"))
        mode_matters = any(map(self.has_lenient_formats, schemas))
        return [strictly, place] if mode_matters else [place]

    def matches(self, pattern: Pattern, text: Code, hint: str) -> Condition:
        if pattern.regex in (r"^[0-9]+\Z", r"^[0-9]*\Z"):  # Twice as quick as `re`.
            digits = truth(text.dot("isdigit")()) & truth(text.dot("isascii")())
            return digits | ~truth(text) if pattern.matches("") else digits
        if pattern.regex is not None:
            regex = name("re").dot("compile")(Code(f'r"{pattern.regex}"'))
            method = regex.dot("match" if pattern.anchored else "search")
            matcher = self.namespace.constant(method, f"{hint}_pattern")
            return compare(matcher(text), "is not", None)
        automaton = pattern.automaton
        assert automaton is not None
        tables = [automaton.entry, automaton.states, *filter(None, [automaton.looks])]
        method = call("Automaton", *tables).dot("search")
        return truth(self.namespace.constant(method, f"{hint}_pattern")(text))

    def value_set(self, values: Sequence[str | float], hint: str) -> Code:
        """A container of some strings or of some numbers."""
        return self.namespace.constant(collection("{}", values), f"{hint}_values")

    def key_set(self, keys: list[str], hint: str) -> Code:
        source = collection("{}", keys) if keys else Code("set[str]()")
        return self.namespace.constant(source, f"{hint}_keys")
