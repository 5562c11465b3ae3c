"""A constraint that a consumer does not know is never ignored.

The toy keyword `evenProperties` asks for an even number of members, and `evenItems`,
`evenLength` and `evenValue` are the same for the other kinds.
"""

import json
from dataclasses import dataclass

import pytest

from tests.support.building import load
from tests.support.data import INTEGER, STRING, record, write_files
from ucri2gen import SchemaError
from ucri2gen.analysis.diff.comparison import compare_sets
from ucri2gen.common.options import TargetName
from ucri2gen.python.checks import guards
from ucri2gen.python.source.code import call, fill
from ucri2gen.python.source.conditions import compare
from ucri2gen.schema.dialects import keywords
from ucri2gen.schema.model import scalars
from ucri2gen.schema.model.constraints import BaseConstraint
from ucri2gen.schema.model.merger import Merger

UNIT = record(a=INTEGER, b=INTEGER)
# By keyword: a schema to put it in, a valid value, and an invalid one.
CASES = {
    "evenProperties": (UNIT, {"a": 1, "b": 2}, {"a": 1}),
    "evenItems": ({"type": "array", "items": STRING}, ["a", "b"], ["a"]),
    "evenLength": (STRING, "ab", "a"),
    "evenValue": (INTEGER, 2, 1),
}


@dataclass(frozen=True)
class Even(BaseConstraint):
    keyword: str

    def as_json(self):
        return {self.keyword: True}


@pytest.fixture(autouse=True)
def _known_to_the_model(monkeypatch):
    for keyword, listed, owner, name in [
        ("evenProperties", "ON_OBJECTS", Merger, "_on_objects"),
        ("evenItems", "ON_ARRAYS", Merger, "_on_arrays"),
        ("evenLength", "ON_STRINGS", scalars, "strings"),
        ("evenValue", "ON_NUMBERS", scalars, "numbers"),
    ]:
        real = getattr(owner, name)

        def read(*arguments, real=real, keyword=keyword):
            yield from real(*arguments)
            if scalars.written(arguments[-1], keyword):
                yield Even(keyword)

        monkeypatch.setattr(owner, name, read)
        for each in (listed, "CONSTRAINTS", "KNOWN"):
            monkeypatch.setattr(keywords, each, getattr(keywords, each) | {keyword})


@pytest.fixture
def _known_to_the_checks(monkeypatch):
    def checks(constraint, schema, place, scope):
        if not isinstance(constraint, Even):
            return real(constraint, schema, place, scope)
        is_number = constraint.keyword == "evenValue"
        amount = place.value if is_number else call("len", place.value)
        return [
            (compare(fill("{} % 2", amount), "==", 0), constraint.keyword, "is odd")
        ]

    real = guards._checks
    monkeypatch.setattr(guards, "_checks", checks)


def job(keyword, wanted=True):
    return record(it=CASES[keyword][0] | ({keyword: True} if wanted else {}))


def verdicts(folder, old, new):
    write_files(folder, {"old/job.json": old, "new/job.json": new})
    report = compare_sets(load(folder / "old"), load(folder / "new"), ("old", "new"))
    (found,) = report.comparisons
    return found


@pytest.mark.parametrize("target", TargetName)
def test_without_a_check_nothing_is_generated(generate, target):
    with pytest.raises(SchemaError, match="evenProperties cannot be enforced"):
        generate({"job.json": job("evenProperties")}, target=target)


@pytest.mark.parametrize("target", TargetName)
@pytest.mark.usefixtures("_known_to_the_checks")
def test_with_a_check_no_target_reads_or_writes_a_wrong_message(generate, target):
    files = {f"app/1.0/{keyword}.schema.json": job(keyword) for keyword in CASES}
    package = generate(files, target=target).package
    for keyword, (_, valid, invalid) in CASES.items():
        cls = package.lookup("app", "1.0", keyword)
        if target == TargetName.TYPEDDICT:
            payload = package.to_payload({"it": valid}, cls)
            with pytest.raises(package.ValidationError, match="is odd"):
                package.to_payload({"it": invalid}, cls)
        else:
            message = cls.from_json(json.dumps({"it": valid}))
            payload = message.to_payload()
            if keyword == "evenProperties":
                message.it = type(message.it).from_dict(valid)
                message.it.b = package.UNSET if target == TargetName.MSGSPEC else None
            else:
                message.it = invalid
            with pytest.raises(package.ValidationError, match="is odd"):
                message.to_json()
        assert not cls.is_valid({"it": invalid})
        with pytest.raises(package.ValidationError, match="is odd"):
            package.from_payload(payload | {"data": json.dumps({"it": invalid})})


@pytest.mark.parametrize("keyword", CASES)
@pytest.mark.parametrize("is_checked", [False, True])
def test_no_diff_calls_it_compatible(request, tmp_path, keyword, is_checked):
    if is_checked:
        request.getfixturevalue("_known_to_the_checks")
    found = verdicts(tmp_path, job(keyword, wanted=False), job(keyword))
    assert found.backward is None
    assert [change.path for change in found.changes if not change.backward] == ["it"]
