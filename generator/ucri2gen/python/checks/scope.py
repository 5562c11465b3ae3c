"""What the checks of one module can refer to."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...schema.model import Schema
from ...schema.patterns import Pattern
from ..source.conditions import Condition, compare, truth
from ..source.imports import Import
from ..source.literals import literal
from ..source.namespace import Namespace
from ..source.statements import Statement

_RUNTIME = {
    "automaton": ["Automaton"],
    "codec": ["Codec"],
    "dates": [
        *("is_date", "is_date_time", "is_time"),
        *("to_date", "to_date_time", "to_time"),
    ],
    "errors": ["Invalid", "Issue"],
    "issues": [
        *("below", "missing_fields", "not_json"),
        *("unknown_field", "wrong_key", "wrong_type"),
    ],
    "identifiers": [
        *("is_email", "is_hostname", "is_ipv4", "is_ipv6"),
        *("is_uri", "is_uuid", "to_uuid"),
    ],
    "spelling": [
        *("json_array", "json_date", "json_date_time", "json_scalar"),
        *("json_time", "json_uuid", "quote"),
    ],
    "mode": ["STRICT", "Mode", "is_data", "is_explained", "remembered"],
    "unset": ["UNSET"],
    "validator": ["Validator"],
    "values": [
        *("copy_json", "identity", "is_integer", "is_multiple"),
        *("is_number", "is_unique", "to_literal", "undeclared"),
    ],
}


def new_namespace(runtime: str) -> Namespace:
    """`runtime` is how the module names the runtime package."""
    standard = [Import("re"), Import("collections.abc", "Iterator")]
    own = [Import(f"{runtime}.{m}", n) for m, names in _RUNTIME.items() for n in names]
    return Namespace([*standard, Import("typing", "Any"), *own])


@dataclass(frozen=True)
class Place:
    """Source for a value and for its pointer, and a hint for naming helpers."""

    value: str
    at: str
    hint: str
    mode: str = "mode"

    @property
    def stem(self) -> str:
        """The end of the hint, which grows with each level of nesting."""
        return self.hint[-60:].strip("_")


@dataclass(frozen=True)
class Guard:
    fails: Condition
    report: list[Statement]
    final: bool = False
    """Later guards rely on this one having passed."""


class Scope(ABC):
    namespace: Namespace

    @abstractmethod
    def accepts(self, schema: Schema, place: Place) -> Condition:
        """True where the value is valid."""

    @abstractmethod
    def explains(self, schema: Schema, place: Place) -> list[Statement]:
        """Statements that yield the value's faults."""

    @abstractmethod
    def key(self, schema: Schema) -> str:
        """Equal for schemas that can share their checks."""

    @abstractmethod
    def has_lenient_formats(self, schema: Schema) -> bool:
        """Whether lenient formats can change a verdict."""

    def readings(self, schemas: Iterable[Schema], place: Place) -> list[Place]:
        """The modes in which to try branches: the strict one first, if it matters."""
        strictly = replace(place, mode="mode.strict")
        return (
            [strictly, place]
            if any(map(self.has_lenient_formats, schemas))
            else [place]
        )

    def matches(self, pattern: Pattern, text: str, hint: str) -> Condition:
        if pattern.regex in (r"^[0-9]+\Z", r"^[0-9]*\Z"):  # Twice as quick as `re`.
            digits = truth(f"{text}.isdigit()") & truth(f"{text}.isascii()")
            return digits if "+" in pattern.regex else digits | ~truth(text)
        if pattern.regex is not None:
            method = "match" if pattern.anchored else "search"
            source = f're.compile(r"{pattern.regex}").{method}'
            name = self.namespace.constant(source, f"{hint}_pattern")
            return compare(f"{name}({text})", "is not", None)
        automaton = pattern.automaton
        assert automaton is not None
        tables = [automaton.entry, automaton.states, *filter(None, [automaton.looks])]
        source = f"Automaton({', '.join(map(literal, tables))}).search"
        return truth(f"{self.namespace.constant(source, f'{hint}_pattern')}({text})")

    def key_set(self, keys: list[str], hint: str) -> str:
        source = f"frozenset({literal(keys)})" if keys else "frozenset[str]()"
        return self.namespace.constant(source, f"{hint}_keys")
