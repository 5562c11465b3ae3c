"""ECMA-262 patterns: what they mean, and how to match them safely from Python."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from ...runtime.formats.automaton import Automaton
from . import nfa, python_re
from .parser import parse
from .tree import PatternError

__all__ = ["Pattern", "PatternError", "read_pattern"]


@dataclass(frozen=True)
class Pattern:
    """A parsed pattern. Two are equal if their source text is."""

    source: str
    automaton: Automaton | None = field(compare=False, repr=False)
    regex: str | None = field(compare=False, repr=False)
    """The pattern for Python's `re`, or `None` if the automaton must match it."""
    anchored: bool = field(compare=False, repr=False, default=False)
    risk: str = field(compare=False, repr=False, default="")
    """Why matching may take more than linear time, if it may."""

    def matches(self, text: str) -> bool:
        if self.regex is not None:
            return re.search(self.regex, text) is not None
        assert self.automaton is not None
        return self.automaton.search(text)


@lru_cache(maxsize=1024)
def read_pattern(source: str) -> Pattern:
    """Raises `PatternError` for a pattern that cannot be matched exactly."""
    tree = parse(source)
    regex = python_re.to_regex(tree)
    try:
        automaton = nfa.build(tree)
    except nfa.NoAutomaton as reason:
        risk = str(reason)
    else:
        safe = nfa.is_safe_for_re(automaton)
        anchored = nfa.is_anchored(automaton)
        return Pattern(source, automaton, regex if safe else None, anchored)
    try:
        re.compile(regex)
    except (re.error, OverflowError) as error:
        raise PatternError(f"{risk}, and Python's re refuses it: {error}") from None
    try:
        outline = nfa.build(tree, max_count=3)
    except nfa.NoAutomaton:
        return Pattern(source, None, regex, risk=risk)
    safe = nfa.is_anchored(outline) and nfa.is_safe_for_re(outline)
    return Pattern(source, None, regex, safe, "" if safe else risk)
