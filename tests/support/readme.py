"""The numbers that the README states, so that tests can hold them."""

import re

from tests.support.data import ROOT

_WORDS = ["zero", "one", "two", "three", "four", "five"]
_WORDS += ["six", "seven", "eight", "nine", "ten"]


def stated_in_readme(pattern):
    """The number in each group of a pattern that the README matches exactly once."""
    text = " ".join((ROOT / "README.md").read_text("utf-8").split())
    (match,) = re.finditer(pattern, text)
    return [
        _WORDS.index(word) if word in _WORDS else float(word.replace(",", ""))
        for word in match.groups()
    ]
