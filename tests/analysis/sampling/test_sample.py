"""`sample`, judged by jsonschema-rs."""

import json
import re

import pytest

from tests.support.data import STARTER, official, schemas_below, write_files
from tests.support.oracle import distinct, edits, full_message, oracle

INCIDENT = "patient_transport/1.0/incident"


def sample(cli, name, *options):
    run = cli("sample", name, *options)
    assert run.status == 0, run.err
    return [json.loads(line) for line in run.out.splitlines()], run.err


def broken_rules(judge, message):
    """Each as the path in the message, without indices, and the keyword."""
    return {
        (
            tuple(step for step in error.instance_path if isinstance(step, str)),
            error.schema_path[-1],
            getattr(error.kind, "property", None),
        )
        for error in judge.iter_errors(message)
    }


@pytest.fixture(params=["starter", "official"])
def apps(request):
    return STARTER if request.param == "starter" else official("v2.0.0/apps")


def distinct_messages(apps):
    """Many messages have the same rules, also in the standard and the starter set."""
    known = () if apps == STARTER else schemas_below(STARTER).values()
    return distinct(schemas_below(apps), known)


@pytest.mark.slow
def test_every_message_gives_valid_and_different_samples(cli, apps):
    for address, schema in schemas_below(apps).items():
        messages, said = sample(cli, "/".join(address), "--source", apps, "--count", 25)
        assert len(messages) == 25
        assert all(map(oracle(schema).is_valid, messages)), address
        if "repeat" not in said:
            assert len(set(map(json.dumps, messages))) == 25


@pytest.mark.slow
def test_invalid_samples_break_one_rule_each_and_all_rules_together(cli, apps):
    for address, schema in distinct_messages(apps).items():
        judge = oracle(schema)
        singly = (broken_rules(judge, edit) for edit in edits(full_message(schema)))
        rules = {rule for broken in singly if len(broken) == 1 for rule in broken}
        options = ("--source", apps, "--invalid", "--count", len(rules) + 20)
        messages, said = sample(cli, "/".join(address), *options)
        named = re.findall(r"(?m)^line \d+ breaks (\w+)", said)
        broken = [broken_rules(judge, message) for message in messages]
        assert [[rule[1] for rule in each] for each in broken] == [[n] for n in named]
        assert rules - set().union(*broken) == set(), address


def test_the_seed_decides(cli):
    first, again, other = (sample(cli, INCIDENT, "--seed", n)[0] for n in (1, 1, 2))
    assert first == again != other


def test_repeats_come_only_when_the_schema_has_no_more_room(cli, tmp_path):
    flags = {"a": {"type": "boolean"}, "b": {"enum": [1, 2, 3]}}
    schema = {"type": "object", "properties": flags, "additionalProperties": False}
    write_files(tmp_path / "schemas", {"app/1.0/job.schema.json": schema})
    messages, said = sample(cli, "app/1.0/job", "--count", 14)
    assert len({json.dumps(m, sort_keys=True) for m in messages[:12]}) == 12
    assert messages[12:] == messages[:2]
    assert "only 12 different messages" in said


def test_a_schema_without_a_message_is_an_error(cli, tmp_path):
    schema = {"type": "object", "required": ["a"], "maxProperties": 0}
    write_files(tmp_path / "schemas", {"app/1.0/job.schema.json": schema})
    run = cli("sample", "app/1.0/job")
    assert (run.status, run.out) == (2, "")
    assert "no such message could be found" in run.err


INTEGERS = {"type": "array", "items": {"type": "integer"}}
SEVEN = INTEGERS | {"contains": {"const": 7}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("field", "keywords"),
    [
        ({"type": "integer", "multipleOf": 5}, "multipleOf"),
        ({"type": "number", "multipleOf": 0.01}, "multipleOf"),
        (
            SEVEN | {"minContains": 2, "maxContains": 3},
            "minContains maxContains x/type",
        ),
        (SEVEN | {"uniqueItems": True, "maxItems": 2}, "uniqueItems maxItems x/type"),
        (
            {
                "type": "array",
                "items": {"enum": [1, 2, 3, 4, 5]},
                "minItems": 5,
                "uniqueItems": True,
            },
            "minItems uniqueItems",
        ),
        (
            {
                "type": "object",
                "propertyNames": {"pattern": "^[A-Z]{2}$"},
                "minProperties": 2,
                "additionalProperties": {"type": "integer"},
            },
            "propertyNames minProperties x/type",
        ),
        ({"type": "string", "pattern": r"^(?=.*\d)[a-z\d]+$"}, "pattern"),
    ],
)
def test_rules_beyond_the_standards(cli, tmp_path, field, keywords):
    schema = {"type": "object", "properties": {"x": field}, "required": ["x"]}
    write_files(tmp_path / "schemas", {"app/1.0/job.schema.json": schema})
    judge = oracle(schema)
    valid, said = sample(cli, "app/1.0/job", "--count", 15)
    assert all(map(judge.is_valid, valid))
    assert "repeat" not in said
    invalid, said = sample(cli, "app/1.0/job", "--count", 20, "--invalid")
    assert not any(map(judge.is_valid, invalid))
    named = re.findall(r"breaks (\w+) at (/x/)?", said)
    broken = {word for word, _ in named} | {
        f"x/{word}" for word, inside in named if inside
    }
    assert set(keywords.split()) - broken == set(), said
