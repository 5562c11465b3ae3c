"""Schemas that other generators get wrong. The messages are model-labelled."""

import json

import pytest

from tests.support.data import awkward_cases
from tests.support.oracle import oracle


@pytest.mark.parametrize("name", awkward_cases())
def test_jsonschema_rs_agrees_with_the_labels(name):
    case = awkward_cases()[name]
    is_valid = oracle(case["schema"]).is_valid
    assert {is_valid(message) for message in case["valid"]} == {True}
    assert {is_valid(message) for message in case["invalid"]} == {False}


@pytest.mark.slow
def test_every_awkward_schema_round_trips_and_passes_the_linters(generate):
    cases = awkward_cases()
    built = generate({f"{name}.json": case["schema"] for name, case in cases.items()})
    assert len(cases) >= 14
    for name, case in cases.items():
        module = built.module(name.replace("-", "_"))
        cls = getattr(module, name.title().replace("-", ""))
        for message in case["valid"]:
            assert cls.is_valid(message), name
            assert cls.from_dict(message).to_dict() == message, name
            assert json.loads(cls.from_dict(message).to_json()) == message, name
        for message in case["invalid"]:
            assert not cls.is_valid(message), name
            with pytest.raises(built.package.ValidationError) as caught:
                cls.from_dict(message)
            assert caught.value.issues == tuple(cls.iter_errors(message)), name
    built.assert_clean()
