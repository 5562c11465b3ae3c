"""`diff --plan` and `convert` warn of plans that are valid but doubtful."""

import pytest

from tests.support.converting import converted, plan_of, proof, write_versions
from tests.support.data import INTEGER, STRING, record, write_files

AB = record(a=STRING, b=STRING)
KIND = {"enum": ["x", "y"]}


def opened(*required, **fields):
    return record(*required, closed=False, **fields)


def units(**boat):
    car = opened("k", k={"const": "car"}, a=STRING)
    return record(u={"oneOf": [car, opened("k", k={"const": "boat"}, **boat)]})


def renames(*pairs):
    return [f'rename = "{old}"; to = "{new}"' for old, new in pairs]


CASES = [
    (AB, opened(a=STRING), [], "no step decides on 'b'"),
    (AB, opened(a=STRING), ['keep = "b"'], None),
    (AB, opened(a=STRING), ['drop = "b"'], None),
    (AB, opened(a=STRING), ['drop = "b"; if-equal = "a"'], "no step decides on 'b'"),
    (AB, opened(a=STRING, c=STRING), renames("bc"), None),
    (AB, opened(a=STRING) | {"patternProperties": {"^b": STRING}}, [], None),
    (record(p=AB), record(q=opened(a=STRING)), renames("pq"), "decides on 'p.b'"),
    (record(p=AB), opened(a=STRING), ['move = "p.a"; to = "a"'], "decides on 'p',"),
    (units(a=STRING), units(), [], "no step decides on 'u.a'"),
    (units(a=STRING), units(), ['drop = "u.a"; when = {k = "boat"}'], None),
    (
        record("k", k=KIND, a=STRING),
        opened(k=KIND),
        ['keep = "a"; when = {k = "x"}'],
        "no step decides on 'a'",
    ),
    (
        record("k", k=KIND, a=STRING),
        opened(k=KIND),
        ['keep = "a"; when = {k = "x"}', 'drop = "a"; when = {k = "y"}'],
        None,
    ),
    (AB, AB, renames("ab", "ba"), "plan.toml:5: the step undoes the one at line 2"),
    (AB, AB, renames("at", "ba", "tb"), None),
    (AB, record(b=STRING, c=STRING), renames("ab", "bc"), "plan.toml:5: the step also"),
    (AB, record(b=STRING, c=STRING), renames("bc", "ab"), None),
    (AB, AB, ['drop = "a"'], "plan.toml:2: the step drops 'a', which app/2.0/job"),
    (AB, record(a=INTEGER, b=STRING), ['drop = "a"'], None),
    (AB, record(a=STRING), ['drop = "a"', *renames("ba")], None),
]


@pytest.mark.parametrize(("old", "new", "steps", "words"), CASES)
def test_a_doubt_is_a_warning(cli, tmp_path, old, new, steps, words):
    write_versions(tmp_path, old, new, plan=plan_of(*steps))
    message = {"k": "x"} if old.get("required") else {}
    run, _ = converted(cli, tmp_path, message, message)
    assert run.status == 0 and run.err.count("warning") == bool(words), run.err
    if words:
        assert words in run.err
        assert words in cli("diff", "1.0", "2.0", "--plan=plan.toml").err


PATTERN = {"patternProperties": {"^a": INTEGER}}


@pytest.mark.parametrize(
    ("old", "new", "step"),
    [
        (opened(), opened(), 'drop = "a"'),
        (opened(), opened(a=INTEGER), 'drop = "a"'),
        (opened(), opened(), 'drop = "a"; only = ["app/job", "other"]'),
        (opened() | PATTERN, opened(b=INTEGER), 'rename = "a"; to = "b"'),
    ],
)
def test_a_step_leaves_the_undeclared_field_of_another_message(
    cli, tmp_path, old, new, step
):
    write_versions(tmp_path, old, new, plan=plan_of(step))
    others = {"1.0": record(a=STRING), "2.0": record(b=STRING)}
    files = {f"schemas/other/{v}/m.schema.json": each for v, each in others.items()}
    write_files(tmp_path, files)
    assert converted(cli, tmp_path, {"a": 1})[1] == [{"a": 1}]
    for more in [], ["--only=app"]:
        run = cli("diff", "1.0", "2.0", "--plan=plan.toml", *more)
        assert run.status == ("a" in new["properties"] or "b" in new["properties"])


@pytest.mark.parametrize(("tags", "is_decided"), [("a", False), ("ab", True)])
def test_when_must_cover_a_name_that_passes_on(cli, tmp_path, tags, is_decided):
    family = STRING | {"description": "The family name of the patient."}
    shown = STRING | {"description": "Text to display on the screen."}
    old = record("k", k={"enum": ["a", "b"]}, name=family, label=shown)
    new = record("k", k={"enum": ["a", "b"]}, surname=family, name=shown)
    steps = (f'rename = "name"; to = "surname"; when = {{k = "{k}"}}' for k in tags)
    write_versions(tmp_path, old, new, plan=plan_of(*steps, 'drop = "label"'))
    run, _ = converted(cli, tmp_path, {"k": "b", "name": "Meier"})
    assert ("no step decides on 'name'" not in run.err) == is_decided
    assert proof(cli)["backward"] is (is_decided or None)


@pytest.mark.parametrize(
    ("first", "is_stale"),
    [
        ('rename = "k"; to = "kind"', True),
        ('map = "k"; values = {1 = "2"}', True),
        ('cast = "k"; to = "integer"', True),
        ('map = "k"; values = {1 = "2", 2 = "1"}', False),
        ('keep = "k"', False),
    ],
)
def test_a_condition_that_an_earlier_step_defeats(cli, tmp_path, first, is_stale):
    old, new = record(k=STRING, a=STRING), record(k={}, kind={}, a=STRING, b=STRING)
    plan = plan_of(first, 'rename = "a"; to = "b"; when = {k = "1"}')
    write_versions(tmp_path, old, new, plan=plan)
    run, results = converted(cli, tmp_path, {"k": "1", "a": "x"}, {"k": "2", "a": "x"})
    assert any("b" in each for each in results) != is_stale
    assert ("plan.toml:5: the step never applies, since line 2" in run.err) == is_stale


def test_a_field_is_gone_from_a_list_that_takes_any_item(cli, tmp_path):
    old = record(l={"type": "array", "items": record(a=STRING)})
    write_versions(tmp_path, old, record(l={"type": "array"}))
    assert "decides on 'l[].a'" in converted(cli, tmp_path, {})[0].err


def test_a_field_is_gone_from_one_variant_of_a_new_union(cli, tmp_path):
    car = {"properties": {"k": {"const": "car"}, "a": STRING}, "required": ["k"]}
    bus = {"properties": {"k": {"const": "bus"}}, "required": ["k"]}
    old = record("k", k={"enum": ["car", "bus"]}, a=STRING)
    write_versions(tmp_path, old, {"type": "object", "oneOf": [car, bus]})
    assert "decides on 'a'" in converted(cli, tmp_path, {"k": "bus"})[0].err
