"""Boolean expressions that stay readable when they are negated and joined."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from .code import Code, fill, listed


class Condition(Code):
    def __invert__(self) -> Condition:
        raise NotImplementedError

    def __and__(self, other: Condition) -> Condition:
        return all_of([self, other])

    def __or__(self, other: Condition) -> Condition:
        return any_of([self, other])


@dataclass(unsafe_hash=True, kw_only=True)
class _Test(Condition):
    negation: str

    def __invert__(self) -> Condition:
        return _Test(self.negation, self.names, negation=self.text)


@dataclass(unsafe_hash=True, kw_only=True)
class _IsInstance(Condition):
    value: Code
    classes: tuple[str, ...]
    holds: bool

    def __invert__(self) -> Condition:
        return is_instance(self.value, self.classes, not self.holds)


@dataclass(unsafe_hash=True, kw_only=True)
class _Junction(Condition):
    is_and: bool
    terms: tuple[Condition, ...]

    def __invert__(self) -> Condition:
        return _junction(not self.is_and, tuple(~term for term in self.terms))


def _junction(is_and: bool, terms: tuple[Condition, ...]) -> Condition:
    shown = terms if is_and else _one_isinstance_each(terms)
    parts = (fill("({})", t) if isinstance(t, _Junction) else t for t in shown)
    code = listed(parts, " and " if is_and else " or ")
    return _Junction(code.text or str(is_and), code.names, is_and=is_and, terms=terms)


def _one_isinstance_each(alternatives: Iterable[Condition]) -> list[Condition]:
    """Join the `isinstance` tests of one value, as a person would."""
    merged: dict[Code, Condition] = {}
    for term in alternatives:
        if not (isinstance(term, _IsInstance) and term.holds):
            merged[term] = term
        elif isinstance(earlier := merged.setdefault(term.value, term), _IsInstance):
            merged[term.value] = is_instance(term.value, earlier.classes + term.classes)
    return list(merged.values())


TRUE, FALSE = _junction(True, ()), _junction(False, ())

_OPPOSITES = {"<": ">=", ">": "<=", "==": "!=", "in": "not in", "is": "is not"}
_OPPOSITES |= {opposite: operator for operator, opposite in _OPPOSITES.items()}


def truth(code: Code) -> Condition:
    return _Test(code.text, code.names, negation=f"not {code}")


def compare(left: object, operator: str, right: object) -> Condition:
    a, b = (
        side if isinstance(side, Code) else fill("{}", side) for side in (left, right)
    )
    negation = f"{a.text} {_OPPOSITES[operator]} {b.text}"
    return _Test(f"{a.text} {operator} {b.text}", a.names + b.names, negation=negation)


def is_instance(value: Code, classes: Iterable[str], holds: bool = True) -> Condition:
    """`classes` are builtins, and so need no import."""
    unique = tuple(dict.fromkeys(classes))
    named = f"({', '.join(unique)})" if unique[1:] else unique[0]
    text = f"{'' if holds else 'not '}isinstance({value.text}, {named})"
    return _IsInstance(text, value.names, value=value, classes=unique, holds=holds)


def all_of(conditions: Iterable[Condition]) -> Condition:
    return _join(True, conditions)


def any_of(conditions: Iterable[Condition]) -> Condition:
    return _join(False, conditions)


def exactly_one(conditions: Iterable[Condition]) -> Condition:
    return compare(fill("[{}].count(True)", listed(conditions)), "==", 1)


def _join(is_and: bool, conditions: Iterable[Condition]) -> Condition:
    terms: list[Condition] = []
    for condition in conditions:
        if isinstance(condition, _Junction) and condition.is_and == is_and:
            terms += condition.terms
        elif isinstance(condition, _Junction) and not condition.terms:
            return condition
        else:
            terms.append(condition)
    unique = tuple(dict.fromkeys(terms))
    return unique[0] if len(unique) == 1 else _junction(is_and, unique)
