"""Random edits and random plans, judged by jsonschema-rs."""

import json
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from random import Random

import pytest

from tests.support.building import load
from tests.support.converting import plan_of, write_versions
from tests.support.data import FIRST_SEED, INTEGER, STRING, record
from tests.support.oracle import oracle
from tests.support.random_schemas import RandomSchemas
from ucri2gen.analysis.conversion.compiler import Compiler
from ucri2gen.analysis.conversion.drafts.draft import propose
from ucri2gen.analysis.conversion.drafts.plan_writer import plan_text
from ucri2gen.analysis.conversion.gone_fields import gone_fields
from ucri2gen.analysis.conversion.list_origins import empty_lists
from ucri2gen.analysis.conversion.operations import operations_of
from ucri2gen.analysis.conversion.places import Places
from ucri2gen.analysis.conversion.plan import Plan
from ucri2gen.analysis.conversion.plan_reader import parse_plan
from ucri2gen.analysis.conversion.preconditions import Preconditions
from ucri2gen.analysis.conversion.proof import after_plan
from ucri2gen.analysis.conversion.routes import compile_routes
from ucri2gen.analysis.diff.comparison import compare_sets
from ucri2gen.analysis.solver.solver import Solver
from ucri2gen.common.errors import ToolError, silence
from ucri2gen.python.in_memory import compile_model, model_of
from ucri2gen.runtime.conversion.converter import Converter, Hop
from ucri2gen.runtime.conversion.numbers import write_exactly
from ucri2gen.runtime.errors import ValidationError

pytestmark = pytest.mark.slow

SCALARS = [STRING, INTEGER | {"minimum": 0, "maximum": 99}, {"enum": ["x", "y"]}]
SCALARS += [STRING | {"pattern": "^[1-9][0-9]?$"}]
EDITS = [
    "rename",
    "nest",
    "wrap",
    "drop",
    "add",
    "recode",
    "cast",
    "cast",
    "forget",
    "close",
]
NUMERIC = ["number", "integer"]


class Edited:
    """A schema, an edited copy of it, and steps for most of the edits."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.names = iter(self.random.sample([f"f{n}" for n in range(99)], 99))
        self.old = self.object(2)
        self.new, self.steps = deepcopy(self.old), []
        self.edit(self.new, "")

    def object(self, depth):
        random = self.random
        fields = {
            next(self.names): self.value(depth) for _ in range(random.randint(2, 3))
        }
        required = [name for name in fields if random.random() < 0.5]
        schema = record(*required, closed=random.random() < 0.85, **fields)
        if random.random() < 0.2:
            schema["anyOf"] = [{"required": [name]} for name in fields]
        return schema

    def value(self, depth):
        roll = self.random.random()
        if depth and roll < 0.2:
            return self.object(depth - 1)
        if depth and roll < 0.35:
            return {"type": "array", "items": self.object(depth - 1)}
        return dict(self.random.choice(SCALARS))

    def edit(self, schema, at):
        for name, member in schema["properties"].items():
            inner = member.get("items", member)
            if "properties" in inner:
                self.edit(inner, f"{at}{name}{'[]' * ('items' in member)}.")
        for name in list(schema["properties"]):
            if self.random.random() < 0.3:
                step = self.edit_field(schema, name, at)
                if step and self.random.random() < 0.9:
                    self.steps += self.conditional(step, schema)

    def conditional(self, step, schema):
        """Perhaps split a step by the values of a field, and perhaps forget a value."""
        tags = [k for k, v in schema["properties"].items() if v == SCALARS[2]]
        if not tags or self.random.random() < 0.4:
            return [step]
        values = self.random.choice(["xy", "xy", "x"])
        return [f'{step}; when = {{{tags[0]} = "{value}"}}' for value in values]

    def edit_field(self, schema, name, at):
        fields, other, path = schema["properties"], next(self.names), at + name
        member, was_required = fields[name], name in schema["required"]
        kind = self.random.choice(EDITS)
        if kind in ("rename", "nest", "drop", "forget"):
            del fields[name]
            for rule in (schema, *schema.get("anyOf", ())):
                kept = [other if each == name else each for each in rule["required"]]
                rule["required"] = [
                    k for k in kept if kind in ("rename", "nest") or k != other
                ]
        match kind:
            case "rename":
                fields[other] = member
                return f'rename = "{path}"; to = "{other}"'
            case "nest":
                fields[other] = {
                    "type": "array",
                    "items": record(name, **{name: member}),
                }
                return f'move = "{path}"; to = "{at}{other}[].{name}"'
            case "wrap":
                fields[name] = {"type": "array", "items": member, "minItems": 1}
                return f'move = "{path}"; to = "{path}[]"'
            case "drop":
                return f'drop = "{path}"'
            case "forget":
                schema.pop("unevaluatedProperties", None)
                return f'keep = "{path}"'
            case "close":
                schema["unevaluatedProperties"] = False
                return f'drop = "{at}extra"; only = "app/job"'
            case "cast" if member.get("type") in ("string", "integer"):
                to = "string" if "minimum" in member else self.random.choice(NUMERIC)
                limit = self.random.choice([{}, {}, {"maxLength": 2, "maximum": 99}])
                fields[name] = {"type": to} | limit
                return f'cast = "{path}"; to = "{to}"'
            case "add":
                fields[other] = member
                schema["required"].append(other)
                if was_required or self.random.random() < 0.3:
                    return f'copy = "{path}"; to = "{at}{other}"'
                return f'set = "{at}{other}"; value = "x"'
        if "enum" in member:
            member["enum"] = ["y", "z"]
            return f'map = "{path}"; values = {{x = "z"}}'
        if member["type"] == "integer":
            fields[name] = STRING | {"pattern": "^[0-9]{2}$"}
            return f'pad = "{path}"; width = {self.random.choice([2, 2, 1])}'
        return None

    def message(self, schema):
        random = self.random
        if "properties" in schema:
            fields = schema["properties"].items()
            chosen = [
                (k, v)
                for k, v in fields
                if k in schema["required"] or random.random() < 0.6
            ]
            if "unevaluatedProperties" not in schema and random.random() < 0.3:
                chosen.append(
                    (random.choice(["extra", f"f{random.randrange(99)}"]), STRING)
                )
            return {name: self.message(member) for name, member in chosen}
        if "items" in schema:
            return [self.message(schema["items"]) for _ in range(random.randint(0, 2))]
        if "enum" in schema:
            return random.choice(schema["enum"])
        if "pattern" in schema:
            return str(random.randrange(1, 100))
        texts = [f"t{random.random()}", "007", "1e3", "1.50", str(10**30 + 1)]
        return random.randrange(100) if "minimum" in schema else random.choice(texts)


def attempt(converter, message, hop):
    try:
        return [converter.convert(deepcopy(message), [hop])]
    except ValidationError:
        return []


def test_outputs_are_valid_nothing_vanishes_and_no_proof_is_contradicted(tmp_path):
    verdicts, outputs = Counter(), 0
    for seed in range(FIRST_SEED, FIRST_SEED + 60):
        edited = Edited(seed)
        folder = write_versions(tmp_path / str(seed), edited.old, edited.new)
        old, new = messages = load(folder / "schemas")
        report = compare_sets([old], [new], ("old", "new"))
        is_proposed = seed % 4 == 0
        text = plan_text(propose(report)) if is_proposed else plan_of(*edited.steps)
        plan = parse_plan(text, "plan")
        (judged,) = after_plan(report, plan, silence, is_whole=is_proposed).comparisons
        verdicts[judged.backward] += 1
        _, hops, programs, _ = compile_routes(
            plan, messages, is_lenient=not is_proposed
        )
        (hop,), validator = hops[old.address], compile_model(new.schema)
        converter = Converter(hops, programs, lambda _, v=validator: v)
        gone = gone_fields(Compiler(plan).compile(Places(old, new, ("1.0", "2.0"))))
        sender, receiver = oracle(edited.old), oracle(edited.new)
        for change in (each for each in judged.changes if each.backward is False):
            witness = change.witnesses["backward"]
            assert sender.is_valid(witness) and not attempt(
                converter, witness, hop
            ), seed
        for message in filter(
            sender.is_valid, (edited.message(edited.old) for _ in range(60))
        ):
            results = attempt(converter, message, hop)
            assert results or judged.backward is not True, (seed, message)
            for result, drops in results:
                outputs += 1
                assert receiver.is_valid(json.loads(write_exactly(result))), seed
                assert_nothing_goes_astray(edited, plan, message, result, gone, drops)
    assert verdicts[True] > 10 and verdicts[False] > 10 and outputs > 1000
    assert verdicts[None] < 5


def assert_nothing_goes_astray(edited, plan, message, result, gone, drops):
    """Names are unique, so a leaf's field shows which steps may have touched it."""
    steps = plan.steps.get(("1.0", "2.0"), ())

    def names(*actions):
        return {step.source[-1] for step in steps if step.action in actions}

    def texts(value, schema):
        found = leaves_by_path(value, schema)
        return Counter(text for keys, text, _ in found if recoded.isdisjoint(keys))

    recoded = names("map", "pad")
    sent = list(leaves_by_path(message, edited.old))
    droppable = Counter(text for keys, text, _ in sent if names("drop") & {*keys})
    if not recoded & names("rename", "move"):
        lost = texts(message, edited.old) - texts(result, edited.new)
        assert not lost - droppable and (drops or not lost), message
    foreign = {keys[-1] for keys, _, is_declared in sent if not is_declared}
    announced = foreign | names("keep") | {path[-1] for path in gone}
    announced |= {step.target[-1] for step in steps if step.target}
    for keys, _, is_declared in leaves_by_path(result, edited.new):
        assert is_declared or announced & {*keys}, message


def leaves_by_path(value, schema, keys=()):
    """Yield each leaf's keys, its text without quotes, and whether it is declared."""
    if isinstance(value, dict):
        for key, member in value.items():
            inner = schema.get("properties", {}).get(key, {})
            yield from leaves_by_path(member, inner, (*keys, key))
    elif isinstance(value, list):
        for item in value:
            yield from leaves_by_path(item, schema.get("items", {}), keys)
    else:
        yield keys, write_exactly(value).strip('"'), bool(schema)


PATHS = ["a", "b", "c", "a.b", "b.a", "a[]", "c[]", "b[].c", "a.b.c", "c[].a[]", "*.a"]
PATHS += ["b[].a", "c.*"]
STEPS = [
    *['move = "{}"; to = "{}"'] * 5,
    *('copy = "{}"; to = "{}"', 'drop = "{}"', 'drop = "{}"; if-equal = "{}"'),
    *('set = "{}"; value = "a"', 'map = "{}"; values = [["a", 1], [1, []]]'),
    *('pad = "{}"; width = 1', 'unpad = "{}"; width = 1'),
    *(f'cast = "{{}}"; to = "{to}"' for to in ("string", "number", "integer")),
    *('keep = "{}"', 'set = "{}"; value = [{{}}]'),
]
CONDITIONS = ["", "", "", "", "; when = {a = 1}", '; when = {b = "a"}']


def random_program(random, compiler, solver):
    """Steps that need not fit any schema, as the operations of one program."""
    steps = []
    while len(steps) < random.randint(1, 4):
        text = random.choice(STEPS).format(*random.sample(PATHS, 2))
        text += random.choice(CONDITIONS)
        with suppress(ToolError):
            steps += parse_plan(plan_of(text), "plan").steps["1.0", "2.0"]
    holder = solver.schema({"properties": {"b": True}})
    lists = list(empty_lists(steps, []))
    return compiler.add([*operations_of(steps, holder, compiler.add, lists)])


def test_whatever_meets_the_precondition_of_any_steps_converts():
    met = changed = 0
    for seed in range(FIRST_SEED, FIRST_SEED + 180):
        random, solver, compiler = Random(seed), Solver(), Compiler(Plan())
        maker = RandomSchemas(random, ["a", "b", "c"], [])
        schema = maker.document()
        after = solver.schema(model_of(schema, {}, silence))
        program = random_program(random, compiler, solver)
        before = Preconditions(compiler, solver.schema(True), solver).before(
            program, after, False
        )
        validator, judge = solver.validator(after), oracle(schema)
        converter = Converter({}, compiler.programs, lambda _, own=validator: own)
        precondition = solver.validator(solver.schema(before))
        for message in (maker.message() for _ in range(100)):
            if precondition.is_valid(message, formats="strict"):
                results = attempt(converter, message, Hop(("", "", ""), program))
                assert results and judge.is_valid(
                    json.loads(write_exactly(results[0][0]))
                ), (
                    seed,
                    json.dumps(message),
                )
                met += 1
                changed += results[0][0] != message
    assert met > 1000 and changed > 200
