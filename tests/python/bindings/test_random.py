"""Random schemas with hostile names and texts, judged by jsonschema-rs."""

from random import Random

import pytest

from tests.support.data import FIRST_SEED
from tests.support.openapi import component, document
from tests.support.oracle import disagreements, oracle
from tests.support.random_hierarchies import RandomHierarchy
from tests.support.random_schemas import HOSTILE_NAMES, HOSTILE_TEXTS, RandomSchemas
from ucri2gen.common.options import TargetName

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("edition", [1, 2, 3])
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


@pytest.mark.parametrize("target", list(TargetName))
def test_random_hierarchies_have_the_verdicts_and_issues_of_edition_2(generate, target):
    first = FIRST_SEED + 100 * list(TargetName).index(target)
    makers = [RandomHierarchy(Random(s), f"Case{s}") for s in range(first, first + 12)]
    api = document(**{k: v for maker in makers for k, v in maker.schemas.items()})
    built = generate({"api.json": api}, edition=3, target=target, docs=False)
    earlier = generate({"api.json": api}, edition=2, docs=False).module("api")
    children = 0
    for maker in makers:
        values = [maker.value() for _ in range(40)]
        held = [{name: value} for name in maker.names for value in values]
        for name in maker.schemas:
            cls, before = getattr(built.module("api"), name), getattr(earlier, name)
            messages = held if name == maker.holder else values
            for message in messages:
                assert issues(cls, message) == issues(before, message), (name, message)
            if target != TargetName.TYPEDDICT:
                judge = oracle(api | component(name))
                wrong = disagreements(built.package, cls, judge, messages)
                assert not list(wrong)[:1], name
                valid = filter(judge.is_valid, messages)
                children += sum(type(cls.from_dict(each)) is not cls for each in valid)
    assert children > 10 or target == TargetName.TYPEDDICT
    built.assert_clean()


def issues(cls, message):
    return {(issue.pointer, issue.keyword) for issue in cls.iter_errors(message)}
