"""An undecided verdict says where and why."""

import json

import jsonschema_rs
import pytest

from tests.support.data import STRING, outside, read, record
from tests.support.diffing import compare
from ucri2gen.analysis.diff.reports.phrases import why_undecided
from ucri2gen.analysis.solver import solver
from ucri2gen.analysis.solver.goals import Cause
from ucri2gen.common.locales import Locale, catalogue
from ucri2gen.common.options import Language


@pytest.mark.parametrize(
    ("old", "new", "cause", "keyword"),
    [
        ({"pattern": "^b"}, {"pattern": "^(?!a)"}, "pattern", "pattern"),
        ({"pattern": "^P1D$"}, {"format": "duration"}, "format", "format"),
        ({}, {"maxLength": 10**7}, "size", "maxLength"),
    ],
)
def test_the_cause_and_its_keyword(tmp_path, old, new, cause, keyword):
    found = compare(tmp_path, record(a=STRING | old), record(a=STRING | new))
    assert found.backward is None
    reasons = [c.undecided["backward"] for c in found.changes if c.backward is None]
    assert {(why.cause, why.position.pointer) for why in reasons} == {
        (cause, f"/properties/a/{keyword}")
    }
    (sentence,) = why_undecided(found.changes, Locale())[:1]
    assert sentence.startswith("Undecided at `") and "job.schema.json:" in sentence


def test_a_search_that_runs_out_of_steps(tmp_path, monkeypatch):
    monkeypatch.setattr(solver, "BUDGET", 2)
    found = compare(tmp_path, record(a=STRING), record(a=STRING | {"maxLength": 3}))
    assert {why.cause for c in found.changes for why in c.undecided.values()} == {
        "steps"
    }


@pytest.mark.parametrize("language", Language)
def test_each_cause_has_its_words(language):
    assert {f"undecided.{cause}" for cause in Cause} <= catalogue(language).keys()


@pytest.mark.slow
def test_cyclonedx_has_no_undecided_verdict(cli):
    folder = outside("real-schemas", "cyclonedx")
    files = [folder / f"bom-{version}.schema.json" for version in ("1.5", "1.6")]
    (message,) = json.loads(cli("diff", *files, "--format=json").out)["messages"]
    parts = map(read, sorted(folder.glob("*.json")))
    registry = jsonschema_rs.Registry([(part["$id"], part) for part in parts])
    judges = [
        jsonschema_rs.Draft7Validator(read(f), registry=registry, validate_formats=True)
        for f in files
    ]
    assert (message["backward"], message["forward"]) == (False, False)
    for change in message["changes"]:
        assert None not in (change["backward"], change["forward"])
        for direction, witness in change["witnesses"].items():
            accepted = [judge.is_valid(witness) for judge in judges]
            assert accepted == [direction == "backward", direction == "forward"]
