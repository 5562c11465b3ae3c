"""jsonschema-rs, and messages to put to it. Nothing here uses ucri2gen."""

import copy
import json
import re
from datetime import datetime

import jsonschema_rs

from .data import read

_SAMPLES = {
    "uuid": "0b9f3c1e-7a44-4c0d-8e15-6f2d9a7b5c30",
    "date": "2001-02-03",
    "date-time": "2001-02-03T04:05:06Z",
}
_NO_RULES = {"$id", "$schema", "$defs", "title", "description", "examples"}
_REPLACEMENTS = [
    *(None, True, False, 0, 1, -1, 7.0, 7.5, 200, 200.0, 500, 10**20, -0.5),
    *(90, 90.0001, -90, -90.0001, 180, 180.5, -180, -181),
    *([], {}, ["x"], [1], [None], [{}], {"x": 1}),
    *("", "x", "0", "DE", "DE\n", "de", "1.2", "1..2", "1.", "\u0661\u0662\u0663"),
    *("123", "123456", "123456789", "x" * 100, "x" * 101, "\U0001f691" * 100),
    *("2024-02-29", "2023-02-29", "19801230", "2024-1-1", "2024-W01-1"),
    *("2024-01-01T10:05:08", "2024-01-01 10:05:08Z", "2024-01-01t10:05:08z"),
    *("2024-01-01T10:05:08.123456789+01:00", "2024-01-01T10:05:08+0100"),
    *("2024-01-01T24:00:00Z", "2016-12-31T23:59:60Z", "2016-12-31T22:59:60Z"),
    *("2024-01-01T10:05Z", "2024-04-31T10:05:08Z", "2024-01-01T10:05:08,5Z"),
    *(_SAMPLES["uuid"].upper(), _SAMPLES["uuid"].replace("-", "")),
    *(f"{{{_SAMPLES['uuid']}}}", f"urn:uuid:{_SAMPLES['uuid']}"),
]


def oracle(schema, folder=None):
    """With a folder, references by `$id` are resolved from the files below it."""
    files = [read(path) for path in folder.rglob("*.schema.json")] if folder else []
    registry = jsonschema_rs.Registry([(file["$id"], file) for file in files])
    return jsonschema_rs.Draft202012Validator(
        schema, validate_formats=True, registry=registry
    )


def full_message(schema, root=None):
    """A message of a self-contained UCRI2 schema that has every field."""
    root = root or schema
    if "$ref" in schema:
        return full_message(root["$defs"][schema["$ref"].rpartition("/")[2]], root)
    if "enum" in schema:
        return schema["enum"][0]
    match schema["type"]:
        case "object":
            return {k: full_message(v, root) for k, v in schema["properties"].items()}
        case "array":
            return [full_message(schema["items"], root)]
        case "string" if "format" in schema:
            return _SAMPLES[schema["format"]]
        case "string":
            digits = "1" * schema.get("minLength", 2)
            return "DE" if "A-Z" in schema.get("pattern", "") else digits
    return {"boolean": True, "integer": 3, "number": 4.5}[schema["type"]]


def edits(value, inner=lambda _key, member: edits(member)):
    """Copies of a value that each differ from it in one place.

    `inner` gives the edits of a member or item, from its key or index and its value.
    """
    yield from copy.deepcopy(_REPLACEMENTS)
    if isinstance(value, str):
        yield from (
            value + "\n",
            value + "1",
            value[:-1],
            value.swapcase(),
            " " + value,
        )
    elif isinstance(value, list):
        yield from (value * 2, [*value, None])
        for index, item in enumerate(value):
            for edit in inner(index, item):
                yield [*value[:index], edit, *value[index + 1 :]]
    elif isinstance(value, dict):
        yield from ({**value, "unheardOf": extra} for extra in ("x", None, {"a": [1]}))
        for key, member in value.items():
            rest = {other: v for other, v in value.items() if other != key}
            yield from (rest, {key: member}, {**rest, key.upper(): member})
            yield from ({**value, key: edit} for edit in inner(key, member))


def rules_of(schema, root=None):
    """A self-contained UCRI2 schema without its references and annotations."""
    root = root or schema
    rules = {key: value for key, value in schema.items() if key not in _NO_RULES}
    if "properties" in rules:
        fields = rules["properties"].items()
        rules["required"] = rules.get("required", [])
        rules["properties"] = {name: rules_of(field, root) for name, field in fields}
    if "items" in rules:
        rules["items"] = rules_of(rules["items"], root)
    if "$ref" in rules:
        definition = root["$defs"][rules.pop("$ref").rpartition("/")[2]]
        return rules_of(definition, root) | rules
    return rules


def distinct(schemas, known=()):
    """Those schemas, by address, whose rules no earlier or known schema has."""
    seen, found = list(map(rules_of, known)), {}
    for address, schema in schemas.items():
        if (rules := rules_of(schema)) not in seen:
            seen.append(rules)
            found[address] = schema
    return found


class Editor:
    """Gives the edits of full messages, without repeating itself.

    Apps share most of their objects and fields, such as a patient. Where a field first
    occurs, it gets every edit. Where it recurs with the same name and rules, it is only
    dropped, renamed or made null. Those of the `known` schemas count as recurring.
    """

    def __init__(self, known=()):
        self.seen = []
        for schema in known:
            self.edits(schema)

    def edits(self, schema):
        return list(self._edits(full_message(schema), rules_of(schema)))

    def _edits(self, value, rules):
        if isinstance(value, list):
            return edits(value, lambda _, item: self._edits(item, rules["items"]))
        if not isinstance(value, dict):
            return edits(value)

        def inner(name, member):
            field = name, name in rules["required"], rules["properties"][name]
            if field in self.seen:
                return [None]
            self.seen.append(field)
            return self._edits(member, rules["properties"][name])

        return edits(value, inner)


def normalised(value):
    """What docs/bindings.md says a round trip may change."""
    if isinstance(value, dict):
        return {key: normalised(member) for key, member in value.items()}
    if isinstance(value, list):
        return [normalised(item) for item in value]
    if isinstance(value, str) and re.fullmatch(r"[0-9A-Fa-f-]{36}", value):
        return value.lower()
    if isinstance(value, str) and re.fullmatch(r"[-0-9]{10}[Tt][0-9].*", value):
        try:
            return datetime.fromisoformat(value.upper().replace(":60Z", ":59.999999Z"))
        except ValueError:
            return value
    return value


def disagreements(package, cls, judge, messages):
    """Yields each message on which a verdict or a round trip is wrong."""
    for message in messages:
        try:
            built = cls.from_dict(message, formats="strict")
        except package.ValidationError:
            built = None
        verdicts = {
            judge.is_valid(message),
            cls.is_valid(message, formats="strict"),
            not list(cls.iter_errors(message, formats="strict")),
            built is not None,
        }
        if len(verdicts) > 1:
            yield message
        elif built is not None:
            written = built.to_dict()
            same = written == message or normalised(written) == normalised(message)
            text = built.to_json()
            if not same or json.loads(text) != written or cls.from_json(text) != built:
                yield message
