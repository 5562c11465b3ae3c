"""Patterns mean what an ECMA-262 engine, regress, says they mean."""

from itertools import product
from random import Random

import pytest
import regress

from tests.support.patterns import random_pattern
from ucri2gen.schema.patterns import PatternError, read_pattern
from ucri2gen.schema.patterns.ambiguity import backtracks_exponentially

TEXTS = ["".join(chars) for n in range(5) for chars in product("ab\n", repeat=n)]
TEXTS += [
    "é",
    "\u0661",
    "\u2028",
    "\r",
    "\ufeff",
    "\x1c",
    "a b",
    "\U0001f691",
    "1-",
    "\b",
]


def assert_like_ecma(source):
    pattern, engine = read_pattern(source), regress.Regex(source, "u")
    for text in TEXTS:
        expected = engine.find(text) is not None
        assert pattern.matches(text) is expected, (source, text)
        if pattern.automaton:
            assert pattern.automaton.search(text) is expected, (source, text)


@pytest.mark.slow
def test_random_patterns():
    random = Random(0)
    for _ in range(600):
        assert_like_ecma(random_pattern(random, 3, assertions=True))


@pytest.mark.parametrize(
    "source",
    [
        *(
            "",
            "^.$",
            "^[^]$",
            "[]",
            r"^\s$",
            r"^[\S]$",
            r"^\w$",
            r"^\d$",
            r"[\b]",
            "^[a-]",
        ),
        *(
            r"^\p{L}$",
            r"^\P{Script=Latin}$",
            r"\u{1F691}",
            r"\uD83D\uDE91",
            r"\cJ",
            r"\x61",
        ),
        *(
            r"^(a|b)\1$",
            r"^(?:(a)|b)\1b$",
            r"^(?<x>a*)b\k<x>$",
            r"(?<=^a+)b",
            r"[\d\-]$",
        ),
    ],
)
def test_corners(source):
    assert_like_ecma(source)


@pytest.mark.parametrize(
    "source",
    [
        *(r"^([0-9]+\.?)+$", "^(a|a)*$", "^(a*)*$", "^(a+)+$", "[0-9]+x", r"\s+$"),
        *("^a*a*a*b", "^(a?){25}a{25}$", "^(?=(a+)+$)", "^(.*,){12}x", "^(?:(?:|)a)*$"),
    ],
)
def test_a_pattern_that_could_backtrack_is_never_given_to_re(source):
    pattern = read_pattern(source)
    assert (pattern.regex, pattern.risk) == (None, "")


@pytest.mark.parametrize(
    "source", ["^[A-Z]{2}$", r"^[0-9]+(\.[0-9]+)*$", "[$€][0-9]", "^.{0,100000}$"]
)
def test_a_harmless_pattern_is_left_to_re(source):
    pattern = read_pattern(source)
    assert pattern.regex and not pattern.risk


@pytest.mark.parametrize(
    "source",
    [
        "a{2,1}",
        "[b-a]",
        "*",
        "a)",
        "[a",
        "\\",
        r"\A",
        r"\Z",
        "(?P<x>a)",
        "a++",
        "a{,2}",
        r"\p{Nope}",
        r"\1(a)",
        r"(a)*\1",
    ],
)
def test_other_dialects_and_what_cannot_be_exact_are_refused(source):
    with pytest.raises(PatternError):
        read_pattern(source)


@pytest.mark.parametrize(
    ("source", "slow"),
    [
        *(
            (s, True)
            for s in (
                r"^([0-9]+\.?)+$",
                "^(a|a)*$",
                "^(a*)*$",
                r"^(\w+\s?)*$",
                "^(a|aa)+$",
            )
        ),
        *(
            (s, False)
            for s in (r"^\d+(\.\d+)*$", "^(a|ab)*$", "[0-9]+", "^(?!0).*$", "^a{2,90}$")
        ),
    ],
)
def test_exponential_backtracking_is_recognised(source, slow):
    assert backtracks_exponentially(source) is slow
