"""Random schemas with hostile names and texts, judged by jsonschema-rs."""

from random import Random

import pytest

from tests.support.data import FIRST_SEED
from tests.support.oracle import disagreements, oracle
from tests.support.random_schemas import HOSTILE_NAMES, HOSTILE_TEXTS, RandomSchemas

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("edition", [1, 2])
def test_random_schemas_are_exact_and_give_clean_code(generate, edition):
    makers, first = {}, FIRST_SEED + 100 * edition
    for seed in range(first, first + 75):
        random = Random(seed)
        names = random.sample(HOSTILE_NAMES, 3) if seed % 2 else ["a", "b", "c"]
        makers[seed] = RandomSchemas(random, names, HOSTILE_TEXTS)
    schemas = {seed: maker.document() for seed, maker in makers.items()}
    files = {f"case{seed}.json": schema for seed, schema in schemas.items()}
    built = generate(files, edition=edition)
    valid = 0
    for seed, schema in schemas.items():
        judge = oracle(schema)
        messages = [makers[seed].message() for _ in range(150)]
        valid += sum(map(judge.is_valid, messages))
        for each in (built, built.without_msgspec):
            cls = getattr(each.module(f"case{seed}"), f"Case{seed}")
            assert not list(disagreements(each.package, cls, judge, messages))[:1], seed
    assert valid > 1_500
    built.assert_clean()
