"""Boolean expressions that can be negated and joined without losing their looks."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass


class Condition(ABC):
    @abstractmethod
    def __invert__(self) -> Condition: ...

    def __and__(self, other: Condition) -> Condition:
        return all_of([self, other])

    def __or__(self, other: Condition) -> Condition:
        return any_of([self, other])


@dataclass(frozen=True)
class Test(Condition):
    text: str
    negation: str

    def __invert__(self) -> Test:
        return Test(self.negation, self.text)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Junction(Condition):
    conjunctive: bool
    terms: tuple[Condition, ...]

    def __invert__(self) -> Junction:
        return Junction(not self.conjunctive, tuple(~term for term in self.terms))

    def __str__(self) -> str:
        terms = [f"({t})" if isinstance(t, Junction) else str(t) for t in self.terms]
        terms = terms if self.conjunctive else _one_isinstance_each(terms)
        word = " and " if self.conjunctive else " or "
        return word.join(terms) or str(self.conjunctive)


TRUE = Junction(True, ())
FALSE = Junction(False, ())

_OPPOSITES = {"<": ">=", ">": "<=", "==": "!=", "in": "not in", "is": "is not"}
_OPPOSITES |= {opposite: operator for operator, opposite in _OPPOSITES.items()}


def truth(expression: str) -> Test:
    return Test(expression, f"not {expression}")


def compare(left: str, operator: str, right: object) -> Test:
    return Test(f"{left} {operator} {right}", f"{left} {_OPPOSITES[operator]} {right}")


def all_of(conditions: Iterable[Condition]) -> Condition:
    return _join(True, conditions)


def any_of(conditions: Iterable[Condition]) -> Condition:
    return _join(False, conditions)


def exactly_one(conditions: Iterable[Condition]) -> Condition:
    return compare(f"[{', '.join(map(str, conditions))}].count(True)", "==", 1)


def _join(conjunctive: bool, conditions: Iterable[Condition]) -> Condition:
    terms: list[Condition] = []
    for condition in conditions:
        if isinstance(condition, Junction) and condition.conjunctive == conjunctive:
            terms += condition.terms
        elif condition in (TRUE, FALSE):
            return condition
        else:
            terms.append(condition)
    unique = tuple(dict.fromkeys(terms))
    return unique[0] if len(unique) == 1 else Junction(conjunctive, unique)


def _one_isinstance_each(alternatives: list[str]) -> list[str]:
    """Join the `isinstance` tests of one value, as a person would."""
    merged: dict[str, dict[str, None]] = {}
    for text in alternatives:
        found = re.fullmatch(r"(isinstance\(.*?), \(?([a-z, ]+)\)?\)", text)
        classes = dict.fromkeys(found[2].split(", ")) if found else {}
        merged.setdefault(found[1] if found else text, {}).update(classes)
    return [_isinstance(start, list(classes)) for start, classes in merged.items()]


def _isinstance(start: str, classes: list[str]) -> str:
    if len(classes) > 1:
        return f"{start}, ({', '.join(classes)}))"
    return f"{start}, {classes[0]})" if classes else start
