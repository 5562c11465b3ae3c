"""Finds a string that matches some patterns and not others, or shows there is none."""

from collections.abc import Collection, Sequence
from itertools import count
from string import ascii_lowercase, ascii_uppercase, digits, punctuation

from ...common.unicode import is_printable
from ...runtime.formats.automaton import AT_END, AT_START, Automaton, in_ranges
from . import charset
from .nfa import is_anchored

MAX_LENGTH = 1_000_000
_MAX_WORK = 400_000
_LOOKS = ~(AT_START | AT_END)

_PREFERRED = ascii_lowercase + digits[1:] + "0" + ascii_uppercase + punctuation + " äß"

# A state holds each automaton's active states (`None` once it has matched), the text so
# far while it is a prefix of an excluded string, and whether this is the start.
_State = tuple[tuple[frozenset[int] | None, ...], str | None, bool]
_Layer = dict[_State, tuple[_State, str]]


class TooHard(Exception):
    """The search exceeded its limit of work or length."""


def find_string(
    matching: Sequence[Automaton],
    avoiding: Sequence[Automaton],
    excluded: Collection[str],
    least: int,
    most: int | None,
) -> str | None:
    """Find the shortest string. Lookarounds are assumed to hold, so check it.

    Layer n holds the states that n characters can reach. The layers repeat sooner or
    later, so bounds on the length cost nothing, however large they are.
    """
    product = _Product(matching, avoiding, excluded)
    layers: list[_Layer] = [{product.start: (product.start, "")}]
    seen = {frozenset(layers[0]): 0}
    for length in count():
        if most is not None and length > most:
            return None
        if length >= least and (end := product.accepting(layers[length])):
            return _trace_back(layers, end, length, length)
        layers.append(product.advance(layers[length]))
        cycle = seen.setdefault(frozenset(layers[-1]), length + 1)
        if cycle <= length:
            break
    first = max(least, len(layers) - 1)
    for length in range(first, first + len(layers) - 1 - cycle):
        if most is not None and length > most:
            break
        if end := product.accepting(_layer(layers, length, cycle)):
            return _trace_back(layers, end, length, cycle)
    return None


def _layer(layers: list[_Layer], length: int, cycle: int) -> _Layer:
    if length < len(layers):
        return layers[length]
    return layers[cycle + 1 + (length - cycle - 1) % (len(layers) - 1 - cycle)]


def _trace_back(layers: list[_Layer], state: _State, length: int, cycle: int) -> str:
    if length > MAX_LENGTH:
        raise TooHard
    chars = []
    for position in range(length, 0, -1):
        state, char = _layer(layers, position, cycle)[state]
        chars.append(char)
    return "".join(reversed(chars))


class _Product:
    """The product automaton, which runs all automata side by side."""

    def __init__(
        self,
        matching: Sequence[Automaton],
        avoiding: Sequence[Automaton],
        excluded: Collection[str],
    ) -> None:
        self.automata = [*matching, *avoiding]
        self.wanted = [True] * len(matching) + [False] * len(avoiding)
        self.anchored = [is_anchored(automaton) for automaton in self.automata]
        self.excluded = set(excluded)
        self.prefixes = {text[:n] for text in excluded for n in range(len(text) + 1)}
        self.alphabet = _alphabet(self.automata, {c for text in excluded for c in text})
        self.start: _State = (tuple(frozenset() for _ in self.automata), "", True)
        self.moves: dict[_State, dict[_State, str]] = {}
        self.work = 0

    def advance(self, layer: _Layer) -> _Layer:
        following: _Layer = {}
        for state in layer:
            if state not in self.moves:
                self.work += len(self.alphabet) * len(self.automata)
                self.moves[state] = {}
                for char in self.alphabet:
                    if after := self._step(state, char):
                        self.moves[state].setdefault(after, char)
            self.work += len(self.moves[state])
            if self.work > _MAX_WORK:
                raise TooHard
            for after, char in self.moves[state].items():
                following.setdefault(after, (state, char))
        return following

    def accepting(self, layer: _Layer) -> _State | None:
        for state in layer:
            actives, text, at_start = state
            context = _LOOKS | AT_END | (AT_START if at_start else 0)
            matched = [
                active is None
                or automaton.step({automaton.entry, *active}, context, "")[0]
                for automaton, active in zip(self.automata, actives, strict=True)
            ]
            if matched == self.wanted and text not in self.excluded:
                return state
        return None

    def _step(self, state: _State, char: str) -> _State | None:
        """Read one character. Returns `None` if no string can succeed any more."""
        actives, text, at_start = state
        following, context = [], _LOOKS | (AT_START if at_start else 0)
        for index, active in enumerate(actives):
            automaton = self.automata[index]
            if active is not None:
                hit, active = automaton.step({automaton.entry, *active}, context, char)
                active = None if hit else active
            stuck = active is not None and not active and self.anchored[index]
            if stuck if self.wanted[index] else active is None:
                return None
            following.append(active)
        longer = None if text is None else text + char
        return tuple(following), longer if longer in self.prefixes else None, False


def _alphabet(automata: Sequence[Automaton], singled_out: set[str]) -> list[str]:
    """Pick one character of each class that the automata distinguish, ASCII first."""
    tests = sorted({t for a in automata for t, _ in a.states if isinstance(t, str)})
    edges = {0, 0xE000}
    for test in (*tests, *singled_out):
        edges.update(ord(char) + step for char in test for step in (0, 1))
    others = [chr(edge) for edge in sorted(edges) if edge <= charset.LAST]
    others.sort(key=lambda char: (not is_printable(char), "\ud800" <= char <= "\udfff"))
    classes: dict[object, str] = {}
    for char in (*_PREFERRED, *others):
        signature = tuple(in_ranges(char, test) for test in tests)
        classes.setdefault(char if char in singled_out else signature, char)
    return list(classes.values())
