"""Each edit that alters the wire is named at its path, and nothing else is."""

import copy
from itertools import count
from random import Random

import pytest

from tests.support.data import FIRST_SEED, record
from tests.support.diffing import compare, flattened
from ucri2gen.analysis.diff.reports.phrases import headline
from ucri2gen.common.locales import Locale


class Job:
    """A random schema, which knows the path of each of its values."""

    def __init__(self, random):
        self.random, self.numbers, self.places = random, count(100), []
        self.definitions = {}
        self.schema = self.object("", 3) | {"$defs": self.definitions}
        self.places[-1] = ("", self.schema)

    def name(self):
        return f"f{next(self.numbers)}"

    def object(self, path, depth, **fields):
        for name in (self.name() for _ in range(self.random.randint(3, 4))):
            fields[name] = self.value(f"{path}.{name}".lstrip("."), depth - 1)
        return self.placed(path, record(next(iter(fields)), **fields))

    def placed(self, path, schema):
        self.places.append((path, schema))
        return schema

    def value(self, path, depth):
        nests = ["object", "list", "map", "tuple", "tagged", "plain", "null", "ref"]
        kind = self.random.choice(["string", "integer", "enum", *nests * (depth > 0)])
        match kind:
            case "string":
                return self.placed(path, {"type": "string", "maxLength": 20})
            case "integer":
                return self.placed(path, {"type": "integer", "maximum": 20})
            case "enum":
                return self.placed(path, {"enum": ["a", "b"]})
            case "list":
                items = self.value(f"{path}[]", depth - 1)
                return self.placed(path, {"type": "array", "items": items})
            case "map":
                values = self.value(f"{path}.*", depth - 1)
                return {"type": "object", "additionalProperties": values}
            case "tuple":
                slot = self.value(f"{path}[0]", depth - 1)
                return {"type": "array", "prefixItems": [slot], "items": False}
            case "tagged":
                return {"oneOf": [self.object(path, 1, k={"const": k}) for k in "xyz"]}
            case "plain":
                return {"anyOf": [self.object(path, 1) for _ in "xy"]}
            case "null":
                return {"anyOf": [self.object(path, depth), {"type": "null"}]}
            case "ref":
                name = self.name()
                self.definitions[name] = self.object(path, depth)
                return {"$ref": f"#/$defs/{name}"}
        return self.object(path, depth)


def edits(schema, fresh):
    """Edits, each as keywords to set and the rule, field and words to report."""

    def instead(**keywords):
        return dict.fromkeys(schema) | keywords

    if "enum" in schema:
        yield {"enum": ["a", "c"]}, [("enum-changed", "", '"c"')]
        reported = [
            ("enum-changed", "", "dropped"),
            ("length-changed", "", "length: 7"),
        ]
        yield instead(type="string", maxLength=7), reported
    elif schema["type"] == "string":
        yield {"maxLength": 7}, [("length-changed", "", "length: 7")]
        yield {"maxLength": 77}, [("length-changed", "", "length: 77")]
        yield {"pattern": "^q"}, [("pattern-changed", "", "^q")]
        yield {"format": "date"}, [("format-changed", "", "date")]
        reported = [
            ("length-changed", "", "length: 20"),
            ("pattern-changed", "", "{0,30}"),
        ]
        yield instead(type="string", pattern=r"^[\s\S]{0,30}$"), reported
        yield instead(type="integer", minimum=7), [("type-changed", "", "minimum: 7")]
    elif schema["type"] == "integer":
        yield {"minimum": 7}, [("range-changed", "", "minimum: 7")]
        yield {"multipleOf": 7}, [("multiple-changed", "", "7")]
        yield instead(type="string", pattern="^q"), [("type-changed", "", "^q")]
        wider = {"type": ["integer", "string"], "minLength": 7}
        yield wider, [("type-changed", "", "length: 7")]
    elif schema["type"] == "array":
        yield {"maxItems": 2}, [("item-count-changed", "", "items: 2")]
        yield {"uniqueItems": True}, [("unique-items-changed", "", "twice")]
    else:
        fields = schema["properties"]
        first, *_, other, last = fields
        more = {"properties": fields | {fresh: {"type": "boolean"}}}
        yield more, [("property-added", fresh, "optional")]
        reported = [("required-property-added", fresh, "required")]
        yield more | {"required": [first, fresh]}, reported
        fewer = {"properties": {name: fields[name] for name in fields if name != last}}
        yield fewer, [("property-removed", last, "gone")]
        yield {"required": [first, last]}, [("required-added", last, "required")]
        yield {"unevaluatedProperties": None}, [("object-opened", "", "allowed")]
        needs = {"dependentRequired": {other: [last]}}
        yield needs, [("presence-rule-changed", "", last)]
        either = {"required": [], "anyOf": [{"required": [n]} for n in (first, last)]}
        reported = [
            ("required-removed", first, ""),
            ("presence-rule-changed", "", last),
        ]
        yield either, reported


def apply_edits(job, random):
    """Edits values that are not nested, and returns what must be reported."""
    expected, edited = [], []
    for path, schema in random.sample(job.places, 3):
        if any(path.startswith(other) or other.startswith(path) for other in edited):
            continue
        edited.append(path)
        keywords, reported = random.choice(list(edits(schema, job.name())))
        schema.update(keywords)
        for keyword in [keyword for keyword, value in schema.items() if value is None]:
            del schema[keyword]
        for rule, field, words in reported:
            expected.append((rule, ".".join(filter(None, (path, field))), words))
    return expected


@pytest.mark.slow
def test_each_edit_is_named_at_its_path(tmp_path):
    rules = set()
    for seed in range(FIRST_SEED, FIRST_SEED + 60):
        job = Job(random := Random(seed))
        old = copy.deepcopy(job.schema)
        expected = apply_edits(job, random)
        reported = {
            (change.rule, path): headline(change, Locale())
            for path, change in flattened(compare(tmp_path, old, job.schema).changes)
        }
        assert reported.keys() == {(rule, path) for rule, path, _ in expected}, seed
        assert all(
            words in reported[rule, path] for rule, path, words in expected
        ), seed
        rules |= {rule for rule, _ in reported}
    assert len(rules) >= 12
