"""A draft always loads, and no step that it offers spoils a message that converted."""

import copy
from collections import Counter
from random import Random

import pytest

from tests.support.building import load
from tests.support.converting import decided, said, write_versions
from tests.support.data import FIRST_SEED, INTEGER, STRING, record
from tests.support.oracle import oracle
from ucri2gen.analysis.conversion.compiler import Compiler
from ucri2gen.analysis.conversion.drafts.draft import propose
from ucri2gen.analysis.conversion.drafts.plan_writer import extended_text, plan_text
from ucri2gen.analysis.conversion.places import Places
from ucri2gen.analysis.conversion.plan_reader import parse_plan, with_commented_steps
from ucri2gen.analysis.diff.comparison import compare_sets
from ucri2gen.runtime.conversion.steps import Run

UP = ("1.0", "2.0")
SCALARS = [STRING, INTEGER, STRING | {"maxLength": 1}]
SCALARS += (
    {"enum": values} for values in (["on_way", "7"], ["onWay", "x"], ["y", "z"])
)


class Maker:
    def __init__(self, seed):
        self.random, self.objects, self.count = Random(seed), [], 0
        self.definitions = {}

    def field(self, depth):
        self.count += 1
        text = {"description": f"Word{self.count} thing{self.count}"}
        kind = (
            self.random.choice(["object", "list", "union", *"ssss"]) if depth else "s"
        )
        if kind == "union":
            tags = ({"k": {"const": tag}} for tag in "xyz")
            return {"oneOf": [self.object(0, tag) for tag in tags]} | text
        if kind == "list":
            return {"type": "array", "items": self.object(depth - 1)} | text
        scalar = self.random.choice(SCALARS)
        return (scalar if kind == "s" else self.object(depth - 1)) | text

    def object(self, depth, tag=None, may_name=True):
        fields = {n: self.field(depth) for n in self.random.sample("abcd", 3)}
        required = [*(tag or ()), *(n for n in fields if self.random.random() < 0.3)]
        closed = self.random.random() < 0.7
        schema = record(closed=closed, **(tag or {}), **fields) | {"required": required}
        self.objects.append(schema)
        if may_name and self.random.random() < 0.3:
            self.definitions[name := f"d{len(self.objects)}"] = schema
            return {"$ref": f"#/$defs/{name}"}
        return schema

    def edit(self):
        random, schema = self.random, self.random.choice(self.objects)
        fields, required = schema["properties"], schema["required"]
        names = [name for name in fields if name != "k"]
        if not names:
            return
        a, b = random.choice(names), random.choice("abcde")
        match random.choice(["rename", "retype"] * 2 + ["remove", "add", "require"]):
            case "rename":  # If the name is in use, it is passed on.
                new = {a: b, b: random.choice([a, "f"])}
                moved = {new.get(name, name): each for name, each in fields.items()}
                fields.clear()
                fields.update(moved)
                required[:] = {new.get(name, name): None for name in required}
            case "remove":
                del fields[a]
                required[:] = (name for name in required if name != a)
            case "add" if b not in fields:
                fields[b] = self.field(0)
                required.append(b)
            case "retype":
                text = {"description": fields[a]["description"]}
                pairs = (STRING, INTEGER), (INTEGER, STRING), SCALARS[3:5]
                recoded = [new for old, new in pairs if fields[a] == old | text]
                fields[a] = random.choice(recoded or SCALARS) | text
            case "require" if a not in required:
                required.append(a)

    def value(self, schema, definitions):
        random = self.random
        if "$ref" in schema:
            return self.value(definitions[schema["$ref"].split("/")[-1]], definitions)
        if "oneOf" in schema:
            return self.value(random.choice(schema["oneOf"]), definitions)
        if "items" in schema:
            return [self.value(schema["items"], definitions)][: random.randrange(2)]
        if "properties" in schema:
            return {
                name: self.value(each, definitions)
                for name, each in schema["properties"].items()
                if name in schema["required"] or random.random() < 0.5
            }
        plain = [7, 70] if schema.get("type") == "integer" else ["7", "x"]
        return schema.get("const") or random.choice(schema.get("enum", plain))


def converting(text, comparison, messages, is_valid):
    """The indices of the messages that a plan converts. Each step must apply."""
    compiler = Compiler(parse_plan(text, "plan.toml"))
    hop = compiler.compile(Places(comparison.old, comparison.new, UP)).hop
    compiler.refuse_unused([UP])
    found = set()
    for index, message in enumerate(messages):
        run = Run(compiler.programs)
        result = run.hop(hop.program, hop.reads, copy.deepcopy(message))
        if is_valid(result) and not run.blocked:
            found.add(index)
    return found


@pytest.mark.slow
def test_random_drafts(tmp_path):
    seen = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + 50):
        maker = Maker(seed)
        new = maker.object(2, may_name=False) | {"$defs": maker.definitions}
        old = copy.deepcopy(new)
        for _ in range(3):
            maker.edit()
        write_versions(tmp_path, old, new)
        before, after = ([m] for m in load(tmp_path / "schemas"))
        report = compare_sets(before, after, UP)
        text = plan_text(propose(report))
        messages = [maker.value(old, old["$defs"]) for _ in range(40)]
        given = report.comparisons[0], messages, oracle(new).is_valid
        base = converting(text, *given)
        for block in text.split("\n\n"):
            if '# [["1.0 to 2.0"]]' in block:
                chosen = text.replace(block, decided(block, "1.0 to 2.0"))
                converted = converting(chosen, *given)
                # This rename needs its map too, and leaves a value unread until then.
                assert converted >= base or "no value in common" in said(block), (
                    seed,
                    block,
                )
                seen[block.split('"]]\n# ')[1].split()[0]] += converted > base
        plan = with_commented_steps(parse_plan(text, "plan.toml"), text)
        more = propose(report, plan)
        assert extended_text(text, "plan.toml", more)[len(text) :] == "", (seed, text)
    assert all(seen[action] for action in ("drop", "set", "map", "cast")), seen
