"""Strings: patterns, formats and listed values are all regular languages."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...schema.model import Schema
from ...schema.patterns import Pattern, read_pattern
from ...schema.patterns.languages import TooHard, find_string
from .goals import IMPOSSIBLE, UNDECIDED, Case, Found, Outcome, Search

_DAY = (
    r"-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)"
    r"|(?:0[13578]|1[02])-31)"
)
_BY_FOUR = "(?:0[48]|[2468][048]|[13579][26])"
_YEAR = r"(?:[1-9]\d{3}|0[1-9]\d\d|00[1-9]\d|000[1-9])"
_DATE = rf"(?:{_YEAR}{_DAY}|(?:\d\d{_BY_FOUR}|{_BY_FOUR}00)-02-29)"
_ANY_DATE = rf"(?:{_DATE}|0000{_DAY}|0000-02-29)"
_HOUR = r"(?:[01]\d|2[0-3]):[0-5]\d"
_TIME = rf"{_HOUR}:[0-5]\d(?:\.\d+)?(?:[Zz]|[+-]{_HOUR})"
_ANY_TIME = _TIME.replace(r":[0-5]\d(?:\.", r":(?:[0-5]\d|60)(?:\.")
_UUID = "-".join(f"[0-9a-fA-F]{{{count}}}" for count in (8, 4, 4, 4, 12))
_BYTE = r"(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)"
_IPV4 = rf"{_BYTE}(?:\.{_BYTE}){{3}}"
_HOST = r"[a-z0-9]{1,60}(?:\.[a-z]{1,60}){0,3}"

# For each format: a language that lies within it, and one that it lies within.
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
class _Misses:
    pattern: Pattern


@dataclass(frozen=True)
class _Malformed:
    format: str


@dataclass(frozen=True)
class Unlisted:
    values: frozenset[str]


def breaks(
    unwanted: Schema, case: Case, search: Search
) -> Iterator[tuple[object, ...]]:
    own, strings = case.schema.strings, unwanted.strings
    yield from ((span,) for span in strings.length.outside())
    yield from ((_Misses(p),) for p in strings.patterns if p not in own.patterns)
    yield from ((_Malformed(f),) for f in strings.formats if f not in own.formats)
    yield from ((_Malformed(f),) for f in strings.unchecked if f not in own.unchecked)


def build(case: Case, search: Search) -> Outcome:
    own = case.schema.strings
    length = case.span(own.length)
    missed = [d.pattern for d in case.demands if isinstance(d, _Misses)]
    malformed = [d.format for d in case.demands if isinstance(d, _Malformed)]
    excluded = {v for d in case.demands if isinstance(d, Unlisted) for v in d.values}
    if length.is_empty or {*missed} & {*own.patterns} or {*malformed} & {*own.formats}:
        return IMPOSSIBLE
    if not _FORMATS.keys() >= {*malformed}:
        return IMPOSSIBLE if {*malformed} & {*own.unchecked} else UNDECIDED
    # First ask for too much, which gives a sure hit; then for too little, which gives a
    # sure miss. Lookarounds are left out of both.
    outcome: Outcome = UNDECIDED
    for lax in (False, True) if own.formats or malformed else (True,):
        matching = [*own.patterns, *(_format(name, lax) for name in own.formats)]
        avoiding = [*missed, *(_format(name, not lax) for name in malformed)]
        hit = [p.automaton for p in matching if p.automaton]
        miss = [p.automaton for p in avoiding if p.automaton and not p.automaton.looks]
        try:
            text = find_string(hit, miss, excluded, length.least, length.most)
        except TooHard:
            continue
        if text is None:
            outcome = IMPOSSIBLE if lax else UNDECIDED
        elif (outcome := search.confirmed(case.goal, text)) is not UNDECIDED:
            break
    if own.unchecked and isinstance(outcome, Found):  # Only a known value will do.
        known = search.among(case.goal, search.examples.of(case.schema))
        return known if isinstance(known, Found) else UNDECIDED
    return outcome


def _format(name: str, wider: bool) -> Pattern:
    return read_pattern(f"^{_FORMATS[name][wider]}$")
