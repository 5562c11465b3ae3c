"""Finds the variants of a `oneOf` that only a `discriminator` tells apart.

A discriminator does not validate, so a value that fits two such variants is refused.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice

from ..common.errors import Problem, SchemaError
from ..common.graphs import reachable
from ..runtime.values import identity
from ..schema.catalog import Message
from ..schema.dialects.keywords import DISCRIMINATOR
from ..schema.model.choices import discriminator_of
from ..schema.model.nodes import Node
from ..schema.model.schema import Schema

_MAX_PAIRS = 50
"""For one `oneOf`. Variants that overlap mostly all do, so the first pair shows it."""


def overlapping_variants(messages: Iterable[Message]) -> Iterator[Problem]:
    roots = {message.root: message.schema for message in messages if message.is_openapi}
    for node in reachable(roots, Node.links):
        # An inherited discriminator tells a child from its siblings, not its variants.
        if "oneOf" in node.keywords and DISCRIMINATOR in node.keywords:
            with suppress(SchemaError):  # A pair may be too complex to merge.
                yield from _first_overlap(next(iter(roots.values())).merge([node]))


def _first_overlap(schema: Schema) -> Iterator[Problem]:
    if (tag := discriminator_of(schema).get("propertyName")) is None:
        return
    (node,) = schema.heads
    branches = [schema.merge([branch]) for branch in node.listed("oneOf")]
    tags = {b: set(map(identity, b.member(tag).values or ())) for b in branches}
    pairs = (
        (one, other)
        for one, other in combinations(branches, 2)
        if not (tags[one] and tags[other]) or tags[one] & tags[other]
    )
    if not (suspects := list(islice(pairs, _MAX_PAIRS))):
        return
    from ..analysis.solver.goals import Found  # Slow to import.
    from ..analysis.solver.solver import Solver

    solver, has_tag = Solver(), {"type": "object", "required": [tag]}
    rest = replace(node, value={k: v for k, v in node.keywords.items() if k != "oneOf"})
    for pair in suspects:
        wanted = {"allOf": [solver.merged(rest), *pair, has_tag]}
        if isinstance(solver.find(wanted), Found):
            one, other = ((b.definition or b).heads[0].label for b in pair)
            cause = (
                f"the variants {one} and {other} overlap, and oneOf refuses a value "
                "that fits both, whatever the discriminator says"
            )
            remedy = f"Give {tag!r} an enum of its own in each variant, or write anyOf."
            yield node.position_of("oneOf").problem(cause, remedy)
            return
