"""For random edits of an API, each witness holds and no break passes the gate."""

from copy import deepcopy
from random import Random

import pytest

from tests.support.apis import body, compared, document, ref
from tests.support.data import FIRST_SEED, record
from tests.support.oracle import oracle

LEAVES = [
    *({"type": "string", "maxLength": most} for most in (1, 2)),
    *({"type": "integer", "minimum": least} for least in (0, 1)),
    *({"enum": values} for values in (["a"], ["a", "ab"])),
    {"type": ["string", "null"]},
]
VALUES = ["", "a", "ab", "abc", 0, 1, None]
HIDDEN = {"request": "readOnly", "response": "writeOnly"}


def random_object(random, **more):
    fields = {name: dict(random.choice(LEAVES)) for name in "ab"} | more
    required = [name for name in fields if random.random() < 0.4]
    return record(*required, closed=random.random() < 0.5, **fields)


def random_api(random):
    """The schemas of a request, a response, the parameters and a shared component."""
    parts = {"Shared": random_object(random), "query": random_object(random)}
    for name in HIDDEN:
        shared = {"shared": ref("Shared")} if random.random() < 0.7 else {}
        parts[name] = random_object(random, **shared)
    # A parameter is sent as text, so the edits keep its type.
    parts["query"]["properties"] = {name: dict(LEAVES[1]) for name in "ab"}
    parts["query"]["unevaluatedProperties"] = False
    return parts


def edit(random, parts):
    part = random.choice(list(parts))
    schema, name = parts[part], random.choice("ab")
    fields = schema["properties"]
    match random.randrange(4 if part == "query" else 6):
        case 0 if name in fields:
            fields[name] = dict(random.choice(LEAVES[: 2 if part == "query" else None]))
        case 1 if name in fields:
            schema["required"] = sorted({*schema["required"]} ^ {name})
        case 2:
            fields.pop(name, None)
            schema["required"] = [each for each in schema["required"] if each != name]
        case 3:  # No old sender uses this name.
            fields["fresh"] = dict(LEAVES[0])
            schema["required"] = sorted(
                {*schema["required"], *random.choice([[], ["fresh"]])}
            )
        case 4 if schema.pop("unevaluatedProperties", True):
            schema["unevaluatedProperties"] = False
        case 5 if name in fields:
            fields[name][random.choice(list(HIDDEN.values()))] = True


def written(parts):
    query = parts["query"]
    parameters = [
        {"name": n, "in": "query", "schema": s, "required": n in query["required"]}
        for n, s in query["properties"].items()
    ]
    operation = {
        "parameters": parameters,
        "requestBody": body(parts["request"]),
        "responses": {"200": body(parts["response"])},
    }
    return document(operation, Shared=parts["Shared"])


def as_sent(parts, part):
    """A part's schema with the component inlined, and without what it never holds."""

    def visible(schema):
        fields = {
            name: visible(parts["Shared"]) if name == "shared" else field
            for name, field in schema["properties"].items()
            if not field.get(HIDDEN.get(part))
        }
        required = [name for name in schema["required"] if name in fields]
        return schema | {"properties": fields, "required": required}

    return visible(parts[part])


def sample(random, schema):
    """A message that is often valid."""
    message = {}
    for name, field in {"other": {}, **schema["properties"]}.items():
        if name in schema["required"] or random.random() < 0.4:
            values = list(filter(oracle(field).is_valid, VALUES))
            message[name] = random.choice(values) if values else sample(random, field)
    return message


@pytest.mark.slow
def test_random_edits(cli, tmp_path):
    random, statuses, witnesses = Random(FIRST_SEED), [], 0
    for _ in range(60):
        old = random_api(random)
        new = deepcopy(old)
        for _ in range(random.randint(1, 2)):
            edit(random, new)
        status, changes = compared(cli, tmp_path, written(old), written(new))
        statuses.append(status)
        schemas = {p: (as_sent(old, p), as_sent(new, p)) for p in ("query", *HIDDEN)}
        for change in changes:
            if not (use := change["impact"] and change["impact"]["use"]):
                continue
            part = (
                "response"
                if use["status"]
                else "request" if use["media_type"] else "query"
            )
            harmful = "forward" if use["status"] else "backward"
            assert not change["fails"] or harmful in change["witnesses"], change
            for direction, value in change["witnesses"].items():
                value = {key.removeprefix("query."): v for key, v in value.items()}
                valid = [oracle(schema).is_valid(value) for schema in schemas[part]]
                assert valid == [direction == "backward", direction == "forward"]
                witnesses += 1
        for part, pair in schemas.items() if status == 0 else ():
            sent, received = reversed(pair) if part == "response" else pair
            messages = (sample(random, sent) for _ in range(40))
            valid = filter(oracle(sent).is_valid, messages)
            assert all(map(oracle(received).is_valid, valid)), (old, new)
    assert witnesses > 20 and min(map(statuses.count, (0, 1))) >= 10
