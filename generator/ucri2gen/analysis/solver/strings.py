"""Strings: patterns, formats and listed values are all regular languages."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...runtime.formats.automaton import Automaton
from ...runtime.formats.dates import HOUR, MONTH_AND_DAY
from ...schema.model.constraints import (
    Format,
    Matches,
    OnString,
    Size,
    UnknownConstraint,
    of_type,
)
from ...schema.model.schema import Schema
from ...schema.patterns import read_pattern
from ...schema.patterns.languages import MAX_LENGTH, TooHard, find_string
from .goals import IMPOSSIBLE, Case, Cause, Found, Outcome, Search, Undecided

_BY_FOUR = "(?:0[48]|[2468][048]|[13579][26])"
_YEAR = r"(?:[1-9]\d{3}|0[1-9]\d\d|00[1-9]\d|000[1-9])"
_DATE = rf"(?:{_YEAR}-{MONTH_AND_DAY}|(?:\d\d{_BY_FOUR}|{_BY_FOUR}00)-02-29)"
_ANY_DATE = rf"(?:{_DATE}|0000-{MONTH_AND_DAY}|0000-02-29)"
_TIME = rf"{HOUR}:[0-5]\d(?:\.\d+)?(?:[Zz]|[+-]{HOUR})"
_ANY_TIME = _TIME.replace(r":[0-5]\d(?:\.", r":(?:[0-5]\d|60)(?:\.")
_UUID = "-".join(f"[0-9a-fA-F]{{{count}}}" for count in (8, 4, 4, 4, 12))
_BYTE = r"(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)"
_IPV4 = rf"{_BYTE}(?:\.{_BYTE}){{3}}"
_HOST = r"[a-z0-9]{1,60}(?:\.[a-z]{1,60}){0,3}"

# For each format, two patterns: one matches only valid strings, the other all of them.
_FORMATS = {
    "date": (_DATE, _ANY_DATE),
    "time": (_TIME, _ANY_TIME),
    "date-time": (f"{_DATE}[Tt]{_TIME}", f"{_ANY_DATE}[Tt]{_ANY_TIME}"),
    "uuid": (_UUID, _UUID),
    "ipv4": (_IPV4, _IPV4),
    "ipv6": ("(?:[0-9a-f]{1,4})?::[0-9a-f]{0,4}", "[0-9a-fA-F]*:[0-9a-fA-F:.]+"),
    "hostname": (_HOST, "[A-Za-z0-9][A-Za-z0-9.-]*"),
    "email": (f"[a-z0-9]{{1,10}}@{_HOST}", "[ -~]+@[!-~]+"),
    "uri": ("[a-z]+:(?://[a-z0-9.]+/)?[a-z0-9]*", "[A-Za-z][A-Za-z0-9+.-]*:[!-~]*"),
}


@dataclass(frozen=True)
class Unlisted:
    """The string is none of these values."""

    values: frozenset[str]


def ways_to_break(
    unwanted: Schema, case: Case, search: Search
) -> Iterator[tuple[object, ...]]:
    for constraint in unwanted.strings:
        match constraint:
            case Size():
                yield tuple(constraint.span.outside())
            case Matches() | Format():
                if constraint not in case.schema.strings:
                    yield (constraint,)
            case _:
                raise UnknownConstraint(constraint)


def build(case: Case, search: Search) -> Outcome:
    own, length = case.schema, case.size
    formats = case.demanded(Format)
    broken: list[OnString] = [*case.demanded(Matches), *formats]
    excluded = {value for each in case.demanded(Unlisted) for value in each.values}
    if length.is_empty or any(constraint in own.strings for constraint in broken):
        return IMPOSSIBLE
    if not all(format_.is_checked for format_ in formats):
        return case.goal.undecided(Cause.FORMAT, "format")
    # The narrow language of each format can only give a valid string, and the wide one
    # can prove that there is none. Lookarounds are left out of both.
    outcome: Outcome | None = None
    for wide in (False, True) if own.formats or formats else (True,):
        hit = list(_automata(own.strings, wide))
        miss = [each for each in _automata(broken, not wide) if not each.looks]
        try:
            text = find_string(hit, miss, excluded, length.least, length.most)
        except TooHard:
            continue
        if text is None and wide:
            return IMPOSSIBLE
        if text is not None and search.meets(case.goal, text):
            outcome = Found(text)
            break
    if own.unchecked_formats and outcome:
        # A generated string cannot be checked against this format, so use an example.
        known = search.among(case.goal, search.examples.of(case.schema))
        outcome = known if isinstance(known, Found) else None
    return outcome or _undecided(case, [*own.strings, *broken])


def _undecided(case: Case, constraints: list[OnString]) -> Undecided:
    automata = [each.pattern.automaton for each in of_type(Matches, constraints)]
    if case.size.least > MAX_LENGTH:
        return case.goal.undecided(Cause.SIZE, "maxLength", "minLength")
    if of_type(Format, constraints) and all(a and not a.looks for a in automata):
        return case.goal.undecided(Cause.FORMAT, "format")
    return case.goal.undecided(Cause.PATTERN, "pattern")


def _automata(constraints: Iterable[OnString], wide: bool) -> Iterator[Automaton]:
    for constraint in constraints:
        match constraint:
            case Matches(pattern):
                yield from filter(None, [pattern.automaton])
            case Format(name):
                if constraint.is_checked:
                    narrow, around = _FORMATS[name]
                    pattern = read_pattern(f"^{around if wide else narrow}$")
                    yield from filter(None, [pattern.automaton])
            case Size():  # `find_string` takes the length by itself.
                pass
            case _:
                raise UnknownConstraint(constraint)
