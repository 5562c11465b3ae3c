"""Compares names and texts by their words."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from difflib import SequenceMatcher
from functools import lru_cache

from ....python.types.names import words
from ....schema.model.schema import Schema

Words = tuple[str, ...]
Glossary = Mapping[str, Words]
"""Terms that the new version has replaced, such as "vehicle" by "mobile robot"."""

_OPPOSITES = [
    pair.split("/")
    for pair in (
        *("start/end", "begin/end", "start/stop", "first/last", "from/to", "min/max"),
        *("minimum/maximum", "old/new", "previous/next", "before/after", "in/out"),
        *("input/output", "lower/upper", "left/right", "source/destination", "x/y"),
        *("source/target", "sender/receiver", "request/response", "width/height"),
        *("latitude/longitude", "enabled/disabled", "include/exclude", "von/bis"),
    )
]


@lru_cache(maxsize=4096)
def words_of(text: str) -> Words:
    return tuple(word.lower() for token in text.split() for word in words(token))


def spelling(value: object) -> str:
    """A key that `on_scene`, `onScene` and `ON SCENE` share, but not `A` and `A-`."""
    if not isinstance(value, str):
        return json.dumps(value, sort_keys=True)
    return re.sub(r"(?<=\w)(?:(?<!\d)[-_ ]|[-_ ](?!\d))(?=\w)", "", value).casefold()


def translated(text: Words, glossary: Glossary) -> Words:
    return tuple(new for word in text for new in glossary.get(word, (word,)))


def is_form_of(one: str, other: str) -> bool:
    """Whether two words differ only by abbreviation or by their ending."""
    if one[:1] != other[:1]:
        return False
    short, long = sorted((one, other), key=len)
    if long in (short, f"{short}s") or (short, long) == ("id", "identifier"):
        return True
    if len(short) < 3 or not (short + long).isalpha():
        return False
    stem = next((n for n, letter in enumerate(short) if letter != long[n]), len(short))
    if stem == len(short) or stem >= max(8, len(short) - 2):
        return True
    if long == f"{short[:-1]}ies":
        return True
    if short[-1] == long[-1] == "s" and is_form_of(short[:-1], long[:-1]):
        return True
    # An abbreviation can keep only consonants, as in `msg`.
    letters = iter(long)
    is_skeleton = not re.search("[aeiouy]", short)
    return is_skeleton and all(letter in letters for letter in short)


def lacking(own: Words, other: Collection[str]) -> Words:
    """List the words of `own` that do not occur in `other` in any form."""
    return tuple(a for a in own if not any(is_form_of(a, b) for b in other))


def are_opposed(one: Words, other: Words) -> bool:
    """Whether two names differ in a number, a negation or a pair of opposites."""
    ours, theirs = lacking(one, other), lacking(other, one)
    numbers = [re.findall(r"[0-9]+", " ".join(name)) for name in (one, other)]
    if all(numbers) and numbers[0] != numbers[1]:
        return True
    if {"no", "not", "non"} & {*ours, *theirs}:
        return True
    return any(not lacking((o,), theirs) for word in ours for o in _opposites(word))


@lru_cache(maxsize=4096)
def _opposites(word: str) -> Words:
    pairs = (each for pair in _OPPOSITES for each in (pair, pair[::-1]))
    return tuple(other for own, other in pairs if is_form_of(own, word))


def overlap(one: Collection[object], other: Collection[object]) -> float:
    """The share of their items that two collections have in common, from 0 to 1."""
    ours, theirs = set(one), set(other)
    return 2 * len(ours & theirs) / (len(ours) + len(theirs) or 1)


def glossary_of(pairs: Iterable[tuple[Schema, Schema]]) -> Glossary:
    """Find the word replacements that recur in the descriptions of paired schemas."""
    texts = dict.fromkeys((a.notes.description, b.notes.description) for a, b in pairs)
    counts: Counter[tuple[str, Words]] = Counter()
    for before, after in (map(words_of, pair) for pair in texts if pair[0] != pair[1]):
        edits = SequenceMatcher(None, before, after).get_opcodes()
        replaced = {
            (before[i], after[j:stop])
            for edit, i, end, j, stop in edits
            if edit == "replace" and end - i == 1 and stop - j <= 3
        }
        counts.update(sorted(replaced))
    return dict(pair for pair, count in reversed(counts.most_common()) if count > 1)
