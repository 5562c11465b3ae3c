"""Schemas that other generators get wrong. The labels are model-labelled."""

import json

import pytest

from tests.support.data import outside, read


def test_every_awkward_schema_round_trips_and_passes_the_linters(generate):
    cases = {p.stem: read(p) for p in outside("awkward-schemas").glob("*.json")}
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
