"""Compares `unevaluated*` keywords whose reach depends on the value."""

from collections.abc import Iterable

from ...schema.model.constraints import Constraint, Evaluated, Unevaluated, of_type
from ...schema.model.schema import Schema
from .goals import Search


def is_implied(rest: Unevaluated, known: Iterable[Constraint], search: Search) -> bool:
    """Whether a known constraint demands the same of at least the same members."""

    def keys(schemas: Iterable[Schema]) -> set[str]:
        return set(map(search.key, schemas))

    def within(narrow: Evaluated, wide: Evaluated) -> bool:
        if (keys(narrow.when), keys(narrow.unless)) != (
            keys(wide.when),
            keys(wide.unless),
        ):
            return False
        return wide.everything or (
            not narrow.everything
            and narrow.prefix <= wide.prefix
            and all(map(wide.covers, narrow.names))
            and set(narrow.patterns) <= set(wide.patterns)
            and keys(narrow.matching) <= keys(wide.matching)
        )

    return any(
        search.key(other.schema) == search.key(rest.schema)
        and all(
            any(within(e, wide) for wide in rest.evaluated) for e in other.evaluated
        )
        for other in of_type(Unevaluated, known)
    )
