"""Derives the schema of the values that `cast` turns into valid ones.

No schema relates a number to its digits. So the values are split into classes, such as
the integers of three digits, and a class converts if all of its results are valid.
"""

from collections.abc import Iterator
from typing import Any

from ...runtime.conversion.steps import ABSENT, INTEGER_TEXT, NUMBER_TEXT, cast
from ...runtime.limits import MAX_DIGITS
from ...runtime.values import is_integer
from ...schema.model.fragments import Fragment
from ...schema.model.schema import Schema
from ..solver.goals import IMPOSSIBLE
from ..solver.solver import Solver
from .restatements import Inexact, all_of, any_of, negated

_LISTED = range(-9, 100)
_MAX_CLASSED_DIGITS = 20
_INTEGERS: Fragment = {"type": "integer"}
_NUMBERS: Fragment = {"type": "number"}
_FRACTIONS = all_of(_NUMBERS, negated(_INTEGERS))


def before_cast(after: Schema, exact: bool, to: str, solver: Solver) -> Fragment:
    """`preconditions.py` explains `exact`."""

    def all_fit(results: Fragment) -> bool:
        return solver.find(results, [after]) is IMPOSSIBLE

    read: Fragment = _NUMBERS if to == "string" else {"type": "string"}
    results = texts_matching(NUMBER_TEXT) if to == "string" else {"type": to}
    kept = all_of(negated(read), after, to != "integer" or negated(_FRACTIONS))
    if solver.find(all_of(results, after)) is IMPOSSIBLE:
        return kept
    if (exact or to == "string") and all_fit(results):
        return any_of(kept, read)
    if exact:
        raise Inexact
    good: list[Fragment] = []
    for numbers, texts in _classes(to):
        taken, made = (numbers, texts) if to == "string" else (texts, numbers)
        if all_fit(made):
            good.append(taken)
            if numbers in (_NUMBERS, _INTEGERS):
                return any_of(kept, *good)
    back = "number" if to == "string" else "string"
    singles: list[Any] = [cast(each, back) for each in after.values or ()]
    if to == "string":  # 1.5 and 1.50 are one number with two texts.
        singles = [each for each in singles if is_integer(each)]
    singles += (n if to == "string" else str(n) for n in _LISTED)
    singles = [
        each
        for each in singles
        if each is not ABSENT
        and (result := cast(each, to)) is not ABSENT
        and solver.accepts(after, result)
    ]
    return any_of(kept, *good, {"enum": singles})


def _classes(to: str) -> Iterator[tuple[Fragment, Fragment]]:
    """Yield sets of numbers with their texts. No text is too long to be cast."""
    longest = None if to == "string" else MAX_DIGITS
    integers = texts_matching(INTEGER_TEXT, longest)
    if to == "number":
        decimals = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?"
        yield _NUMBERS, any_of(integers, texts_matching(decimals, 200))
    yield _INTEGERS, integers
    yield {"type": "integer", "minimum": 1}, texts_matching("[1-9][0-9]*", longest)
    for n in range(1, _MAX_CLASSED_DIGITS):
        low, high, digits = 10**n, 10 ** (n + 1) - 1, f"[1-9][0-9]{{{n}}}"
        for sign, least, most in ("", low, high), ("-", -high, -low):
            numbers = {"type": "integer", "minimum": least, "maximum": most}
            yield numbers, texts_matching(sign + digits)


def texts_matching(pattern: str, most: int | None = None) -> Fragment:
    length = {"maxLength": most} if most else {}
    return {"type": "string", "pattern": f"^(?:{pattern})$", **length}
