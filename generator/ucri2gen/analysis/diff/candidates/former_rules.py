"""How release 0.1 pairs fields and variants, so that its `accept` entries still match.

Where today's pairs differ, a change also carries what 0.1 reports in its place. Users
have written entries against these rules, so the rules never change.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from difflib import SequenceMatcher

from ....python.types.names import snake
from ....runtime.values import identity
from ....schema.model.choices import tag_of
from ....schema.model.constraints import Choice
from ....schema.model.fingerprints import dereferenced
from ....schema.model.schema import Kind, Schema
from ..changes import Change, is_below
from ..renames.evidence import Weight
from ..renames.matches import Match
from .branches import Key, has_disjoint_types, pairs_by_traits
from .fields import Unmatched, added_or_removed
from .locations import Candidate

Pair = tuple[Unmatched, Unmatched]


class FormerFields:
    """Finds what release 0.1 reports for the added and removed fields of a message."""

    def __init__(self, key: Key, relocated: Callable[[Match], Candidate]) -> None:
        self._key = key
        self._relocated = relocated
        self._pairs: dict[Unmatched, Pair] = {}
        self._unpaired: list[Unmatched] = []

    def pair_renames(
        self, removed: Sequence[Unmatched], added: Sequence[Unmatched]
    ) -> None:
        for pair in _renames(removed, added, self._key):
            self._pairs |= dict.fromkeys(pair, pair)
        self._unpaired += (f for f in (*removed, *added) if f not in self._pairs)

    def pair_moves(self) -> None:
        """Call this once all objects of the message have been seen."""
        for pair in _moves(self._unpaired, self._key):
            self._pairs |= dict.fromkeys(pair, pair)

    def candidates(
        self, fields: Sequence[Unmatched], now: Change
    ) -> tuple[Candidate, ...]:
        """What 0.1 reports for these fields, or nothing if that equals `now`."""
        outermost = [field.within or field for field in fields]
        pairs = [self._pairs.get(field) for field in outermost]
        paths = {(old.path, new.path) for old, new in filter(None, pairs)}
        if (now.path, now.new_path) in paths or pairs == [None]:
            return ()
        return tuple(
            self._relocated(Match(*pair, Weight())) if pair else added_or_removed(field)
            for field, pair in zip(outermost, pairs, strict=True)
        )


def former_branch_pairs(
    old: Choice, new: Choice, key: Key
) -> set[tuple[Schema, Schema]]:
    """Pair branches by structure, or else by tag, name or type."""
    tag = tag_of(old.branches) or tag_of(new.branches)
    traits: list[Callable[[Schema], Hashable]] = [
        key,
        lambda branch: tuple(map(identity, (tag and branch.member(tag).values) or ())),
        lambda branch: dereferenced(branch).name,
        lambda branch: not (tag and Kind.OBJECT in branch.kinds) and branch.kinds,
    ]
    return set(pairs_by_traits(old, new, traits))


def was_list_of_types(choice: Choice) -> bool:
    """Whether 0.1 takes a choice for a list of types, and misses the unions in it."""
    return has_disjoint_types(choice) and all(b.values is None for b in choice.branches)


def _renames(
    removed: Sequence[Unmatched], added: Sequence[Unmatched], key: Key
) -> list[Pair]:
    """Pair the fields of one object by their texts, their names or their schemas."""
    ranked = []
    for i, old in enumerate(removed):
        for j, new in enumerate(added):
            was, now = old.schema.notes, new.schema.notes
            texts = ((was.title, now.title), (was.description, now.description))
            same_text = any(before and before == after for before, after in texts)
            same_schema = key(old.schema) == key(new.schema)
            is_only_pair = (
                len(removed) == len(added) == 1 and old.required == new.required
            )
            if old.schema.kinds & new.schema.kinds and (
                same_text
                or _has_similar_name(old, new)
                or (same_schema and is_only_pair and not (was.title and now.title))
            ):
                ratio = SequenceMatcher(
                    None, old.name.lower(), new.name.lower()
                ).ratio()
                ranked.append((not same_text, not same_schema, -ratio, i, j))
    pairs: dict[int, int] = {}
    for *_, i, j in sorted(ranked):
        if i not in pairs and j not in pairs.values():
            pairs[i] = j
    return [(removed[i], added[j]) for i, j in pairs.items()]


def _moves(unmatched: Sequence[Unmatched], key: Key) -> Iterator[Pair]:
    """Pair the only removed and the only added field of one name and schema."""
    groups: dict[tuple[str, str], tuple[list[Unmatched], list[Unmatched]]] = {}
    for field in (f for top in unmatched for f in top.with_contents(as_in_0_1=True)):
        sides = groups.setdefault((field.name, key(field.schema)), ([], []))
        sides[field.is_new].append(field)
    for removed, added in groups.values():
        if len(removed) == len(added) == 1 and _is_move(removed[0], added[0]):
            yield removed[0], added[0]


def _has_similar_name(*fields: Unmatched) -> bool:
    short, long = sorted((snake(f.name).replace("_", "") for f in fields), key=len)
    return short in long and len(short) >= max(3, len(long) / 2)


def _is_move(old: Unmatched, new: Unmatched) -> bool:
    outer, inner = sorted((old.owner.path, new.owner.path), key=len)
    is_near = not outer or is_below(inner, outer)
    titles = old.schema.notes.title, new.schema.notes.title
    is_alike = titles[0] == titles[1] if all(titles) else is_near
    return is_alike and not (old.within and new.within) and old.path != new.path
