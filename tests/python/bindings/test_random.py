"""Random schemas with hostile names and texts, judged by jsonschema-rs."""

from random import Random

from tests.support.data import FIRST_SEED
from tests.support.oracle import disagreements, oracle
from tests.support.random_schemas import HOSTILE_NAMES, HOSTILE_TEXTS, RandomSchemas


def test_random_schemas_are_exact_and_give_clean_code(generate):
    makers = {}
    for seed in range(FIRST_SEED, FIRST_SEED + 150):
        random = Random(seed)
        names = random.sample(HOSTILE_NAMES, 3) if seed % 2 else ["a", "b", "c"]
        makers[seed] = RandomSchemas(random, names, HOSTILE_TEXTS)
    schemas = {seed: maker.document() for seed, maker in makers.items()}
    built = generate({f"case{seed}.json": schema for seed, schema in schemas.items()})
    valid = 0
    for seed, schema in schemas.items():
        cls = getattr(built.module(f"case{seed}"), f"Case{seed}")
        judge = oracle(schema)
        messages = [makers[seed].message() for _ in range(150)]
        valid += sum(map(judge.is_valid, messages))
        assert list(disagreements(built.package, cls, judge, messages))[:1] == [], seed
    assert valid > 3_000
    built.assert_clean()
