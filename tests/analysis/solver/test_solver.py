"""The solver's answers, judged by jsonschema-rs and by brute force."""

import inspect
import sys
from collections import Counter
from itertools import product
from random import Random

import pytest
import regress

from tests.support.data import FIRST_SEED, INTEGER, STRING, record
from tests.support.oracle import oracle
from tests.support.patterns import random_pattern
from tests.support.random_schemas import RandomSchemas
from ucri2gen.analysis.solver.goals import IMPOSSIBLE, Found, Undecided
from ucri2gen.analysis.solver.solver import Solver
from ucri2gen.python.in_memory import model_of


def find(wanted, *unwanted):
    models = [model_of(schema, {}, lambda _: None) for schema in (wanted, *unwanted)]
    return Solver().find(models[0], models[1:])


@pytest.mark.slow
def test_random_pairs_of_schemas():
    answers = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + 500):
        maker = RandomSchemas(Random(seed))
        wanted, unwanted = (maker.schema(2, inside=False) for _ in range(2))
        yes, no = oracle(wanted).is_valid, oracle(unwanted).is_valid
        outcome = find(wanted, unwanted)
        answers[outcome if outcome is IMPOSSIBLE else type(outcome)] += 1
        if isinstance(outcome, Found):
            assert yes(outcome.value) and not no(outcome.value), seed
        elif outcome is IMPOSSIBLE:
            values = (maker.value() for _ in range(300))
            assert not [v for v in values if yes(v) and not no(v)], seed
    assert answers[IMPOSSIBLE] > 30 and answers[Found] > 300
    assert answers[Undecided] < 10


@pytest.mark.slow
def test_random_patterns_with_lengths():
    texts = ["".join(chars) for n in range(5) for chars in product("abc\n", repeat=n)]
    random = Random(FIRST_SEED)
    for _ in range(200):
        yes, no = (random_pattern(random, 3) for _ in range(2))
        engines = [regress.Regex(source, "u") for source in (yes, no)]
        least = random.randint(0, 3)
        wanted = STRING | {"pattern": yes, "minLength": least, "maxLength": 4}
        outcome = find(wanted, {"pattern": no})

        def fits(text, engines=engines, least=least):
            matched = [engine.find(text) is not None for engine in engines]
            return least <= len(text) <= 4 and matched == [True, False]

        if isinstance(outcome, Found):
            assert fits(outcome.value), (yes, no)
        else:
            assert outcome is IMPOSSIBLE and not any(map(fits, texts)), (yes, no)


@pytest.mark.parametrize(
    ("wanted", "unwanted", "value"),
    [
        (INTEGER | {"multipleOf": 6, "minimum": 1}, {"multipleOf": 4}, 6),
        ({"type": "number", "minimum": 0, "maximum": 1}, INTEGER, 0.5),
        (STRING | {"pattern": "^(ab)*$", "minLength": 4999}, False, "ab" * 2500),
        (STRING | {"pattern": "^[ab]$"}, {"enum": ["a"]}, "b"),
        ({"type": "array", "items": {"const": 1}}, {"uniqueItems": True}, [1, 1]),
        (record(a={"const": 1}), {"const": {}}, {"a": 1}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_smallest_value(wanted, unwanted, value):
    assert find(wanted, unwanted) == Found(value)


@pytest.mark.parametrize(
    "schema",
    [
        record("next", next={"$ref": "#"}),
        record(a=STRING) | {"minProperties": 2},
        INTEGER | {"exclusiveMinimum": 1, "exclusiveMaximum": 2},
        STRING | {"format": "uuid", "maxLength": 35},
        STRING | {"pattern": "^(ab)*$", "minLength": 10**9 + 1, "maxLength": 10**9 + 1},
        {
            "type": "array",
            "items": {"type": "boolean"},
            "uniqueItems": True,
            "minItems": 3,
        },
    ],
)
def test_what_nothing_satisfies(schema):
    assert find(schema) is IMPOSSIBLE


def test_a_check_that_overflows_the_stack_proves_nothing():
    links = {f"d{n}": {"not": {"$ref": f"#/$defs/d{n + 1}"}} for n in range(100)}
    schema = {"enum": ["a"], "$ref": "#/$defs/d0", "$defs": links | {"d100": STRING}}
    solver = Solver()
    model = solver.schema(model_of(schema, {}, lambda _: None))
    assert solver.accepts(model, "a")

    def deep_down(frames):
        return deep_down(frames - 1) if frames else solver.find(model)

    room = sys.getrecursionlimit() - len(inspect.stack(0))
    assert deep_down(room - 60).cause == "depth"
