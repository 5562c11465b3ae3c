"""No `true` is ever contradicted by jsonschema-rs, and every witness holds there."""

import copy
from collections import Counter
from random import Random

import pytest

from tests.support.data import FIRST_SEED
from tests.support.diffing import compare
from tests.support.oracle import oracle
from tests.support.random_schemas import RandomSchemas
from ucri2gen.schema.dialects.keywords import IN_PLACE, subschemas


def places(schema, in_place=True):
    """Each subschema, and whether a reference there could loop."""
    if isinstance(schema, dict):
        yield schema, in_place
    for (keyword, *_), inner in subschemas(schema):
        yield from places(
            inner, keyword == "$defs" or (in_place and keyword in IN_PLACE)
        )


def edited(schema, maker):
    schema, random = copy.deepcopy(schema), maker.random
    target, in_place = random.choice(list(places(schema)))
    keywords = [keyword for keyword in target if keyword != "$defs"]
    if keywords and maker.maybe(0.4):
        del target[random.choice(keywords)]
    else:
        donor = maker.schema(1, inside=not in_place)
        for keyword in maker.some(list(donor), 3) if isinstance(donor, dict) else ():
            target[keyword] = donor[keyword]
    return schema


@pytest.mark.slow
def test_random_edits(tmp_path):
    verdicts = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + 400):
        maker = RandomSchemas(Random(seed))
        old = maker.document()
        new = edited(old, maker)
        found = compare(tmp_path, old, new)
        verdicts.update([found.backward, found.forward])
        judges = oracle(old), oracle(new)
        for message in (maker.message() for _ in range(300)):
            before, after = (judge.is_valid(message) for judge in judges)
            assert not (found.backward and before and not after), (seed, message)
            assert not (found.forward and after and not before), (seed, message)
    assert verdicts[True] > 300 and verdicts[False] > 100
    assert verdicts[None] < 30
