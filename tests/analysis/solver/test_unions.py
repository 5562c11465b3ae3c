"""Large unions are decided in linear steps, and no shortcut gives a wrong proof."""

import copy
from collections import Counter
from itertools import product
from random import Random

import pytest

from tests.support.data import FIRST_SEED, STRING
from tests.support.diffing import compare
from tests.support.oracle import oracle
from ucri2gen.analysis.solver.goals import IMPOSSIBLE, Found
from ucri2gen.analysis.solver.solver import Solver
from ucri2gen.python.in_memory import model_of

CLOSED = {"additionalProperties": False}


def variant(number, limit, **more):
    members = {"kind": {"const": number}, f"v{number}": STRING | {"maxLength": limit}}
    return {"type": "object", "properties": members, "required": ["kind"]} | more


def by_field(number, limit):
    members = {f"v{number}": STRING | {"maxLength": limit}}
    return {"type": "object", "properties": members, "required": [*members]} | CLOSED


def conditions(limits):
    rules = [
        {"if": {"properties": {"kind": {"const": n}}}, "then": variant(n, limit)}
        for n, limit in limits
    ]
    return {"type": "object", "required": ["kind"], "allOf": rules}


UNIONS = {
    "closed": lambda limits: {"oneOf": [variant(*each, **CLOSED) for each in limits]},
    "open": lambda limits: {"oneOf": [variant(*each) for each in limits]},
    "anyOf": lambda limits: {"anyOf": [variant(*each) for each in limits]},
    "unevaluated": lambda limits: {
        "oneOf": [variant(*each) for each in limits],
        "unevaluatedProperties": False,
    },
    "tag required outside": lambda limits: {
        "required": ["kind"],
        "oneOf": [variant(*each, required=[]) for each in limits],
    },
    "optional tag": lambda limits: {
        "oneOf": [variant(*each, required=[], **CLOSED) for each in limits]
    },
    "by field": lambda limits: {"oneOf": [by_field(*each) for each in limits]},
    "conditions": conditions,
    "constants": lambda limits: {
        "oneOf": [{"const": f"{n}-{k}"} for n, most in limits for k in range(most)]
    },
}


def widened(shape, count):
    """A union, and the same in reverse order with one limit raised."""
    old = [(number, 4) for number in range(count)]
    new = [(number, 5 if number == count // 2 else 4) for number in range(count)]
    return UNIONS[shape](old), UNIONS[shape](new[::-1])


class CountingSolver(Solver):
    steps = 0

    def spend(self):
        self.steps += 1
        super().spend()


def find(wanted, unwanted, solver):
    models = [model_of(schema, {}, lambda _: None) for schema in (wanted, unwanted)]
    return solver.find(models[0], models[1:])


@pytest.mark.slow
@pytest.mark.parametrize("shape", UNIONS)
def test_steps_grow_linearly(shape):
    steps = []
    for count in (20, 80):
        solver = CountingSolver()
        assert find(*widened(shape, count), solver) is IMPOSSIBLE
        steps.append(solver.steps)
    assert steps[1] <= 4.5 * steps[0]


@pytest.mark.slow
@pytest.mark.parametrize("shape", UNIONS)
def test_a_widened_variant_breaks_only_old_receivers(tmp_path, shape):
    found = compare(tmp_path, *widened(shape, 40))
    assert (found.backward, found.forward) == (True, False)


def test_a_recursive_union_is_decided(tmp_path):
    old, new = widened("closed", 30)
    for branch in (*old["oneOf"], *new["oneOf"]):
        branch["properties"]["next"] = {"$ref": "#"}
    found = compare(tmp_path, old, new)
    assert (found.backward, found.forward) == (True, False)


TAGS = ["a", "b", 1, 1.0, True, None]
ABSENT = object()


class RandomUnions:
    """Unions over so few names and values that their branches often overlap."""

    def __init__(self, seed):
        self.random = Random(seed)

    def some(self, items, chance=0.5):
        return [item for item in items if self.random.random() < chance]

    def tag(self):
        pick = self.random.choice
        listed = {"enum": self.random.sample(["a", "b", 1, None], 2)}
        return pick([{"const": pick(TAGS)}] * 4 + [listed, listed, STRING, {}, False])

    def member(self):
        inner = {"properties": {"kind": self.tag()}, "required": self.some(["kind"])}
        nested = [inner, inner | {"type": "object"}, {"$ref": "#"}]
        return self.random.choice([self.tag(), self.tag(), *nested])

    def record(self):
        members = {"kind": self.tag(), "x": self.member(), "y": self.tag()}
        declared = self.some(["kind"], 0.9) + self.some("xy")
        schema = {
            "properties": {name: members[name] for name in declared},
            "required": self.some(["kind"], 0.6) + self.some("xy", 0.2),
        }
        more = self.some([("type", "object")], 0.8) + self.some(CLOSED.items(), 0.4)
        return schema | dict(more)

    def branch(self, depth):
        roll = self.random.random()
        if roll < 0.2:
            return self.random.choice([self.tag(), self.tag(), {"const": {}}])
        if roll < 0.3:
            slots = {"prefixItems": [self.tag()], "minItems": self.random.randrange(2)}
            return {"type": "array"} | slots
        return self.union(depth - 1) if depth and roll < 0.4 else self.record()

    def union(self, depth=1):
        random = self.random
        schema = self.record() if random.random() < 0.3 else {}
        branches = [self.branch(depth) for _ in range(random.randint(2, 5))]
        keyword = random.choice(["oneOf", "oneOf", "anyOf", "allOf"])
        if keyword == "allOf":
            outcomes = (random.choice(["then", "then", "else"]) for _ in branches)
            branches = [{"if": b, next(outcomes): self.record()} for b in branches]
        closure = self.some([("unevaluatedProperties", False)], 0.25)
        return schema | {keyword: branches} | dict(closure)

    def edited(self, schema):
        schema = copy.deepcopy(schema)
        keyword = next(key for key in schema if key.endswith("Of"))
        branches, other = schema[keyword], self.branch(0)
        self.random.shuffle(branches)
        if self.random.random() < 0.4:
            branches[: self.random.randrange(2)] = [other]
        elif self.random.random() < 0.2:
            schema["anyOf"] = schema.pop(keyword)
        else:
            target = self.random.choice([schema, *filter(None, branches)])
            target.update(self.some(self.record().items(), 0.4))
        return schema


def all_values():
    tags = [ABSENT, "a", "b", "c", 1, True, None]
    inner = [{}, *({"kind": tag} for tag in tags[1:]), {"kind": "a", "y": "b"}]
    for values in product(tags, tags + inner, tags, [ABSENT, 0]):
        members = zip(["kind", "x", "y", "z"], values, strict=True)
        yield {name: value for name, value in members if value is not ABSENT}
    yield from ([], *tags[1:], *([tag] for tag in tags[1:]))


@pytest.mark.slow
def test_random_unions_against_brute_force():
    values, answers = list(all_values()), Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + 80):
        maker = RandomUnions(seed)
        old = maker.union()
        new = maker.edited(old)
        for wanted, unwanted in ((old, new), (new, old)):
            yes, no = oracle(wanted).is_valid, oracle(unwanted).is_valid
            outcome = find(wanted, unwanted, Solver())
            answers[outcome if outcome is IMPOSSIBLE else type(outcome)] += 1
            if isinstance(outcome, Found):
                assert yes(outcome.value) and not no(outcome.value), seed
            elif outcome is IMPOSSIBLE:
                assert not [v for v in values if yes(v) and not no(v)], seed
    assert min(answers[IMPOSSIBLE], answers[Found]) > 30
    assert answers[IMPOSSIBLE] + answers[Found] > 150
