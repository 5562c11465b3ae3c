"""`unevaluated*` keywords whose reach depends on the value."""

from collections.abc import Iterable

from ..model.schema import Claim, Unevaluated
from .goals import Search


def is_implied(rule: Unevaluated, known: Iterable[Unevaluated], search: Search) -> bool:
    """Whether a known rule demands the same of at least the same members or items."""

    def condition(claim: Claim) -> tuple[set[str], set[str]]:
        return set(map(search.key, claim.when)), set(map(search.key, claim.unless))

    def within(narrow: Claim, wide: Claim) -> bool:
        return condition(narrow) == condition(wide) and (
            wide.everything
            or (
                not narrow.everything
                and narrow.prefix <= wide.prefix
                and all(map(wide.covers, narrow.names))
                and set(narrow.patterns) <= set(wide.patterns)
                and set(map(search.key, narrow.matching))
                <= set(map(search.key, wide.matching))
            )
        )

    return any(
        search.key(other.schema) == search.key(rule.schema)
        and all(any(within(c, wide) for wide in rule.claims) for c in other.claims)
        for other in known
    )
