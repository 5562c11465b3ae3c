"""Decides which removed field became which added one, and where that is in doubt."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..candidates.branches import Key
from ..candidates.fields import Unmatched
from ..candidates.locations import Location
from ..changes import Evidence, is_below
from .evidence import THRESHOLD, Profile, Weight, have_other_values, weigh
from .terms import Glossary, Words, words_of

_MARGIN = 0.1
"""How far a pair must outrank every other pair that shares one of its fields."""
_MAX_SAME_NAME_PAIRS = 400
"""With more pairs of fields of one name than this, no match would be clear."""
_SAME_TEXTS = {Evidence.SAME_DESCRIPTION, Evidence.SAME_TITLE}


@dataclass(frozen=True)
class Match:
    old: Unmatched
    new: Unmatched
    weight: Weight


def renames(
    removed: Sequence[Unmatched],
    added: Sequence[Unmatched],
    glossary: Glossary,
    key: Key,
    as_in_0_2: bool = False,
) -> tuple[list[Match], list[Match]]:
    """The renames among the fields of one object, and those that are only possible.

    Release 0.2 lets names alone pair two enums that have no value in common.
    """
    olds, news = ([Profile(f, glossary) for f in side] for side in (removed, added))
    is_only_pair = len(olds) == len(news) == 1
    matches = []
    for old in olds:
        for new in news:
            if (weight := weigh(old, new)) is None:
                continue
            is_by_name = _SAME_TEXTS.isdisjoint(weight.evidence) and not as_in_0_2
            if is_by_name and have_other_values(old.content, new.content):
                weight = Weight(weight.evidence, min(weight.points, 1))
            is_likely = is_only_pair and key(old.schema) == key(new.schema)
            if weight.points >= (0 if is_likely else 1):
                matches.append(Match(old.field, new.field, weight))
    return _assigned(matches)


def passed_on(
    location: Location, unmatched: Sequence[Unmatched]
) -> tuple[list[Match], list[Match]]:
    """Like `renames`, where a name that both sides have passes to another field.

    The only evidence is a text that has moved word for word. A match is sure if each
    such name in its chain is both given up and taken. Otherwise a field that is
    deprecated in favour of a new one would count as renamed.
    """
    was, now = location.old.schema.properties, location.new.schema.properties
    fields = list(unmatched)
    for name in (name for name in was if name in now):
        sides = Unmatched(location, name, False), Unmatched(location, name, True)
        fields += sides if _have_different_texts(Match(*sides, Weight())) else ()
    by_text: dict[Words, tuple[list[Profile], list[Profile]]] = {}
    for field in fields:
        notes = field.schema.notes
        if text := words_of(notes.description or notes.title):
            by_text.setdefault(text, ([], []))[field.is_new].append(Profile(field, {}))
    links = []
    for olds, news in by_text.values():
        if len(olds) == len(news) == 1 and (weight := weigh(olds[0], news[0])):
            old, new = olds[0].field, news[0].field
            is_own = old.name != new.name and (old.is_reused or new.is_reused)
            if (
                is_own
                and weight.points >= THRESHOLD
                and _SAME_TEXTS & {*weight.evidence}
            ):
                links.append(Match(old, new, weight))
    sure = links
    while (
        loose := was.keys()
        & now.keys()
        & ({m.old.name for m in sure} ^ {m.new.name for m in sure})
    ):
        sure = [m for m in sure if loose.isdisjoint((m.old.name, m.new.name))]
    return sure, [match for match in links if match not in sure]


def moves(
    unmatched: Sequence[Unmatched], glossary: Glossary, key: Key
) -> tuple[list[Match], list[Match]]:
    """Like `renames`, for fields with the same name in different objects."""
    by_name: dict[str, tuple[list[Profile], list[Profile]]] = {}
    for field in (inner for top in unmatched for inner in top.with_contents()):
        sides = by_name.setdefault(field.name, ([], []))
        sides[field.is_new].append(Profile(field, glossary))
    matches = [
        Match(old.field, new.field, weight)
        for olds, news in by_name.values()
        if len(olds) * len(news) <= _MAX_SAME_NAME_PAIRS
        for old in olds
        for new in news
        if _can_move(old.field, new.field)
        and (weight := weigh(old, new))
        and weight.points > 0
    ]
    alike = [m for m in matches if key(m.old.schema) == key(m.new.schema)]
    routes = Counter((m.old.owner.path, m.new.owner.path) for m in alike)
    for index, match in enumerate(matches):
        old, new, weight = match.old, match.new, match.weight
        is_alike = key(old.schema) == key(new.schema)
        moved_together = is_alike and routes[old.owner.path, new.owner.path] > 1
        is_similar = Evidence.SIMILAR_DESCRIPTION in weight.evidence
        if _have_different_texts(match) and not (moved_together and is_similar):
            # Unrelated fields of one name often share a title and an example.
            weight = replace(weight, points=min(weight.points, THRESHOLD - 1))
        elif moved_together and _levels(old, new):
            weight = weight.plus(Evidence.MOVED_TOGETHER)
        elif is_alike and _levels(old, new) == 1 and _is_all_that_moved(old, new):
            weight = weight.plus(Evidence.ONE_LEVEL)
        matches[index] = Match(old, new, weight)
    return _assigned(matches)


def _assigned(matches: list[Match]) -> tuple[list[Match], list[Match]]:
    """Take the best pair of all, then the best of the fields that are left, and so on.

    A pair with a close rival is not taken, and none of the fields in that contest is
    given to a worse partner. So the order of the fields decides nothing.
    """
    ranked = sorted(matches, key=lambda match: -match.weight.rank)
    by_field: dict[Unmatched, list[Match]] = {}
    for match in ranked:
        for field in (match.old, match.new):
            by_field.setdefault(field, []).append(match)
    sure: list[Match] = []
    taken: set[Unmatched] = set()

    def is_free(match: Match) -> bool:
        return taken.isdisjoint((match.old, match.new))

    for match in filter(is_free, ranked):
        if match.weight.points >= THRESHOLD and not any(
            rival.weight.rank > match.weight.rank - _MARGIN
            for rival in filter(is_free, (*by_field[match.old], *by_field[match.new]))
            if rival is not match
        ):
            sure.append(match)
            taken.update((match.old, match.new))
    best: dict[Unmatched, float] = {}
    possible = [
        match
        for match in filter(is_free, ranked)
        if match.weight.rank > best.setdefault(match.old, match.weight.rank) - _MARGIN
    ]
    return sure, possible


def _can_move(old: Unmatched, new: Unmatched) -> bool:
    """A field does not move from one variant of a union to another."""
    ours, theirs = old.owner.branches, new.owner.branches
    is_apart = any(a != b for a, b in zip(ours, theirs, strict=False))
    return not (is_apart or (old.within and new.within) or old.path == new.path)


def _levels(old: Unmatched, new: Unmatched) -> int:
    """How far one field's object lies within the other's; 0 if neither does."""
    outer, inner = sorted((old.owner.path, new.owner.path), key=len)
    if outer and not is_below(inner, outer):
        return 0
    return inner.removeprefix(outer).count(".") + (not outer)


def _is_all_that_moved(old: Unmatched, new: Unmatched) -> bool:
    """Whether the added or removed container holds only the moved field.

    One with more fields is a different entity, whose `id`, for example, is its own.
    """
    return all(len(end.holder.properties) == 1 for end in (old, new) if end.within)


def _have_different_texts(match: Match) -> bool:
    if Evidence.SAME_DESCRIPTION in match.weight.evidence:
        return False
    old, new = match.old.schema.notes, match.new.schema.notes
    texts = [(old.description, new.description), (old.title, new.title)]
    return next((before != after for before, after in texts if before and after), False)
