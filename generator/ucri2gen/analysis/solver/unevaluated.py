"""`unevaluated*` keywords whose reach depends on the value."""

from collections.abc import Iterable
from typing import Any

from ...schema.fragments import Fragment, of_others
from ...schema.model import Evaluated, Others, Unevaluated
from .goals import Search


def is_implied(rule: Unevaluated, known: Iterable[Unevaluated], search: Search) -> bool:
    """Whether a known rule demands the same of at least the same members or items."""

    def condition(claim: Evaluated) -> tuple[set[str], set[str]]:
        return set(map(search.key, claim.when)), set(map(search.key, claim.unless))

    def within(narrow: Evaluated, wide: Evaluated) -> bool:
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


def spelt_out(rule: Unevaluated) -> dict[str, Any] | None:
    """`unevaluatedProperties` in other keywords; `None` if branches add patterns."""
    sure, *unsure = rule.claims
    if any(claim.patterns and not claim.everything for claim in unsure):
        return None

    def applies(claim: Evaluated) -> Fragment:
        return {"allOf": [*claim.when, *({"not": schema} for schema in claim.unless)]}

    def allowed(name: str) -> Fragment:
        claimed = (applies(claim) for claim in unsure if name in claim.names)
        return {"anyOf": [{"properties": {name: rule.schema}}, *claimed]}

    names = sorted({n for claim in unsure for n in claim.names if not sure.covers(n)})
    rest = Others(rule.schema, None, sure.patterns)
    others = of_others(rest, [*sure.names, *names], rule.schema)
    named = {"allOf": [others, *map(allowed, names)]}
    total = [applies(claim) for claim in unsure if claim.everything]
    return {"anyOf": [named, *total]} if total else named
