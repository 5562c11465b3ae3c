"""`convert` in the generated package."""

import itertools

import pytest

from tests.support.building import Built, load, python
from tests.support.converting import converted, plan_of, write_versions
from tests.support.data import STRING, record, write_files
from ucri2gen.analysis.conversion.plan_reader import parse_plan
from ucri2gen.analysis.conversion.routes import compile_routes
from ucri2gen.common.options import TargetName

pytestmark = pytest.mark.slow

OLD = record(a=STRING, gone=STRING, x=STRING, tags={"type": "array", "items": STRING})
NEW = record(b=STRING, tag=STRING)
PLAN = plan_of('rename = "a"; to = "b"', 'move = "tags[]"; to = "tag"', 'drop = "x"')
USE = """
from collections.abc import Mapping
from functools import partial
from typing import Any, Protocol, TypeVar, assert_type

import msgspec
import pydantic

from {0} import convert, lookup
from {0}.app import v1_0, v2_0

T = TypeVar("T")
P = TypeVar("P", bound=pydantic.BaseModel)
S = TypeVar("S", bound=msgspec.Struct)
M = TypeVar("M", bound=Mapping[str, object])
O = TypeVar("O", bound="Own")

class Own(Protocol):
    b: str

def own(message: Own, to: type[O]) -> O:
    result = convert(message, to=to)
    print(result.b)
    return result
def generic(message: object, to: type[T]) -> T: return convert(message, to=to)
def model(message: P, to: type[P]) -> P: return convert(message, to=to)
def struct(message: S, to: type[S]) -> S: return convert(message, to=to)
def mapping(message: M, to: type[M]) -> M: return convert(message, to=to)
def vague(message: v1_0.Job | None, to: type[object], anything: type[Any]) -> None:
    assert_type(convert(message, to=v2_0.Job), v2_0.Job)
    print(convert(message, to=to), convert(message, to=anything))
    print(convert(message, to=lookup("app", "2.0", "job")))

assert_type(convert(v1_0.Job(), to=v2_0.Job, fix=lambda data: data), v2_0.Job)
assert_type(partial(convert, to=v2_0.Job)(v1_0.Job()), v2_0.Job)
assert_type(convert(object(), to=v2_0.Codes, on_drop=list[str]().append), v2_0.Codes)
convert(3, to=int)  # type: ignore[arg-type]
convert(3, to=float)  # type: ignore[arg-type]
convert(v1_0.Job(), to=v2_0.Job, on_drop=abs)  # type: ignore[arg-type]
"""
_numbers = itertools.count()


@pytest.fixture
def bindings(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW, plan=PLAN)

    def built(target, *more):
        name = f"converting_{next(_numbers)}"
        options = (f"--target={target}", f"--package={name}", "--no-docs", *more)
        assert cli("generate", "--plan=plan.toml", *options).status == 0
        return Built(tmp_path / "generated", name, [])

    return built


@pytest.mark.parametrize("target", TargetName)
def test_every_target_converts(tmp_path, bindings, target):
    codes = {"type": "array", "items": STRING}
    write_files(tmp_path, {"schemas/app/2.0/codes.schema.json": codes})
    built = bindings(target)
    package = built.package
    old, new = (built.module("app", version).Job for version in ("v1_0", "v2_0"))

    def convert(data, **more):
        message = old(**data)
        result = package.convert(message, to=new, **more)
        assert message == old(**data)
        return result

    def fix(data):
        data["tag"] = "+".join(data.pop("tags"))

    assert convert({"a": "x", "tags": ["t"]}) == new(b="x", tag="t")
    assert convert({"tags": ["t", "u"]}, fix=fix) == new(tag="t+u")
    assert convert({"gone": "x"}, fix=lambda data: {"b": data["gone"]}) == new(b="x")
    assert package.convert(new(b="x"), to=new) == new(b="x")
    dropped = []
    assert convert({"x": "SECRET"}, on_drop=dropped.append) == new()
    for data, pointer in (
        ({"gone": "SECRET"}, "/gone"),
        ({"tags": ["t", "u"]}, "/tags"),
    ):
        with pytest.raises(package.ValidationError) as caught:
            convert(data | {"x": ""}, fix=lambda data: data, on_drop=dropped.append)
        assert [issue.pointer for issue in caught.value.issues] == [pointer]
        assert "SECRET" not in str(caught.value)
    assert dropped == ["/x"]
    built.assert_clean()
    program = USE.format(built.name)
    run = python("-m", "mypy", "--strict", "-c", program, cwd=built.out)
    assert run.returncode == 0, run.stdout


def test_a_typed_dict_that_fits_two_versions_needs_its_source(cli, tmp_path, bindings):
    plan = plan_of('map = "a"; values = {x = "y"}')
    write_versions(tmp_path, record(a=STRING), record(a=STRING), plan=plan)
    built = bindings("typeddict")
    old, new = (built.module("app", version).Job for version in ("v1_0", "v2_0"))
    assert built.package.convert({"a": "z"}, to=new) == {"a": "z"}
    assert built.package.convert({"a": "x"}, to=new, source=old) == {"a": "y"}
    with pytest.raises(built.package.ValidationError, match="several versions"):
        built.package.convert({"a": "x"}, to=new)


def test_a_version_that_is_not_generated_is_not_skipped(tmp_path, bindings):
    write_versions(tmp_path, OLD, NEW, OLD)
    built = bindings("dataclasses", "--only=app@1.0", "--only=app@3.0")
    old, new = (built.module("app", version).Job for version in ("v1_0", "v3_0"))
    with pytest.raises(built.package.ValidationError, match="no counterpart"):
        built.package.convert(old(a="x"), to=new)


def test_check_and_generate_notice_a_changed_plan(cli, tmp_path):
    write_versions(tmp_path, OLD, NEW, plan=PLAN)
    write_files(tmp_path, {"pyproject.toml": '[tool.ucri2gen]\nplan = "plan.toml"'})
    assert [cli(command).status for command in ("generate", "check")] == [0, 0]
    write_files(tmp_path, {"plan.toml": plan_of('drop = "gone"')})
    assert "_plan.py" in cli("check").out
    assert [cli(command).status for command in ("generate", "check")] == [0, 0]


def test_without_a_plan_the_package_has_no_convert(generate):
    built = generate({"app/1.0/job.schema.json": OLD})
    assert not hasattr(built.package, "convert")
    assert not list(built.out.rglob("conversion*"))


def plan_text(built):
    return (built.out / built.name / "_plan.py").read_text("utf-8")


def test_the_steps_are_printed_in_the_words_of_the_plan(bindings):
    text = plan_text(bindings("dataclasses"))
    assert 'plan.rename("a", to="b")' in text
    assert 'plan.move("tags[]", to="tag")' in text


def test_a_new_version_without_steps_leaves_the_plan_module_alone(tmp_path, bindings):
    before = plan_text(bindings("dataclasses"))
    write_files(tmp_path, {"schemas/app/10.0/job.schema.json": NEW})
    built = bindings("dataclasses")
    assert plan_text(built) == before
    old, new = (built.module("app", version).Job for version in ("v1_0", "v10_0"))
    assert built.package.convert(old(a="x"), to=new) == new(b="x")


@pytest.mark.parametrize(
    "only", [(), ("app@1.0", "app@3.0", "app@10.0"), ("app@1.0", "other", "app@4.0")]
)
def test_the_package_has_the_same_hops_as_the_command(tmp_path, bindings, only):
    units = ["app/3.0", "app/4.0", "app/10.0", "other/4.0", "other/10.0"]
    files = {f"schemas/{unit}/job.schema.json": NEW for unit in units}
    notes = ["app/1.0", "app/3.0", "app/4.0"]
    files |= {f"schemas/{unit}/note.schema.json": NEW for unit in notes}
    renaming = '[["3.0 to 4.0"]]\nrename-app = "app"\nto = "other"\n'
    write_files(tmp_path, files | {"plan.toml": PLAN + renaming})
    built = bindings("dataclasses", *(f"--only={each}" for each in only))
    plan = parse_plan(PLAN + renaming, "plan")
    expected = compile_routes(plan, load(tmp_path / "schemas", print)).hops
    hops = built.module("_plan").converter().hops
    assert len(hops) >= 5
    for source, own in hops.items():
        targets = [hop.target for hop in expected.get(source, ())]
        assert [hop.target for hop in own] == [t for t in targets if t in hops]


def test_conditions_casts_and_maps_convert_as_in_the_command(cli, tmp_path, bindings):
    names = {"type": "object", "additionalProperties": record(text=STRING)}
    old = record(k=STRING, n=STRING, a=STRING, names=names)
    new = record(closed=False, k=STRING, n={"type": "integer"}, text=STRING)
    steps = 'cast = "n"; to = "integer"; when = {k = "x"}', 'keep = "a"'
    plan = plan_of(*steps, 'move = "names.*.text"; to = "text"')
    write_versions(tmp_path, old, new, plan=plan)
    data = {"k": "x", "n": "7", "a": "y", "names": {"de": {"text": "z"}}}
    expected = {"k": "x", "n": 7, "a": "y", "text": "z"}
    assert converted(cli, tmp_path, data)[1] == [expected]
    built = bindings("typeddict")
    source, target = (built.module("app", v).Job for v in ("v1_0", "v2_0"))
    assert built.package.convert(data, to=target, source=source) == expected
    with pytest.raises(built.package.ValidationError, match="/n: cannot be cast"):
        built.package.convert(data | {"n": "007"}, to=target, source=source)
    call = 'plan.when({"k": "x"}, plan.in_field("n", plan.cast(to="integer")))'
    assert call in plan_text(built)


def test_every_kind_of_step_converts_as_in_the_command(cli, tmp_path, bindings):
    def schema(leaf, **fields):
        use = {"$ref": "#/$defs/leaf"}
        variants = [
            record(kind={"const": tag}, **{tag: use}) | {"required": ["kind"]}
            for tag in "pq"
        ]
        return record(
            row={"type": "array", "prefixItems": [STRING, use], "items": use},
            table={"type": "object", "additionalProperties": use},
            either={"oneOf": variants},
            child={"$ref": "#"},
            id=STRING,
            **fields,
        ) | {"$defs": {"leaf": leaf}}

    odd, number = '$.[]*\\"\n', {"type": "integer"}
    leaf = record(id=STRING, n=number, s=STRING, **{odd: STRING})
    old = schema(leaf, box=record(x=STRING), **{"$": record(y=STRING)})
    leaf = record(n=STRING, s=number, b=STRING, top=STRING)
    new = schema(leaf, x=STRING, y=STRING, flag={"type": "boolean"})
    in_leaf = [
        r'rename = "$\\.\\[\\]\\*\\\\\"\n"; to = "b"'.replace('"$', r'"\\$'),
        'drop = "id"; if-equal = "$.id"',
        'copy = "$.id"; to = "top"',
        'pad = "n"; width = 3',
        'unpad = "s"; width = 2',
    ]
    plan = plan_of(
        *(f'{step}; in = "Leaf"' for step in in_leaf),
        'move = "box.x"; to = "x"',
        r'move = "\\$.y"; to = "y"',
        'map = "x"; values = {u = "v"}',
        'set = "flag"; value = false',
    )
    write_versions(tmp_path, old, new, plan=plan)

    def message(leaf, **fields):
        either = {"kind": "q", "q": leaf}
        inner = {"row": ["r", leaf, leaf], "table": {"k": leaf}, "either": either}
        return {"id": "i", "child": inner | fields}

    leaf = {"id": "i", "n": 7, "s": "08", odd: "o"}
    data = message(leaf, box={"x": "u"}, **{"$": {"y": "w"}})
    leaf = {"n": "007", "s": 8, "b": "o", "top": "i"}
    expected = message(leaf, x="v", y="w", flag=False) | {"flag": False}
    run, printed = converted(cli, tmp_path, data)
    assert printed == [expected], run.err
    built = bindings("dataclasses")
    source, target = (built.module("app", v).Job for v in ("v1_0", "v2_0"))
    assert (
        built.package.convert(source.from_dict(data), to=target).to_dict() == expected
    )
    built.assert_clean()


@pytest.mark.parametrize("fields", ["l", "lr"])
def test_deep_and_shared_steps_get_a_name(tmp_path, bindings, fields):
    def schema(name):
        levels = {
            f"d{n}": record(**{key: {"$ref": f"#/$defs/d{n + 1}"} for key in fields})
            for n in range(30)
        }
        levels["d30"] = record(**{name: STRING})
        return record(l={"$ref": "#/$defs/d0"}) | {"$defs": levels}

    plan = plan_of('rename = "a"; to = "b"; in = "D30"')
    write_versions(tmp_path, schema("a"), schema("b"), plan=plan)
    built = bindings("typeddict")
    assert plan_text(built).count("plan.rename(") <= len(fields)
    assert "plan.Shared(" in plan_text(built)
    data, expected = {"a": "x"}, {"b": "x"}
    for _ in range(31):
        data, expected = {"l": data}, {"l": expected}
    assert built.package.convert(data, to=built.module("app", "v2_0").Job) == expected


@pytest.mark.parametrize("target", ["dataclasses", "typeddict"])
def test_an_object_gets_built_in_numbers_or_is_refused(tmp_path, bindings, target):
    pairs = "[[1e23, 1.10], [1, 9007199254740993.0], [2, 0.10000000000000000001]]"
    schema = record(n={"type": "number"})
    write_versions(
        tmp_path, schema, schema, plan=plan_of(f'map = "n"; values = {pairs}')
    )
    built = bindings(target)
    old, new = (built.module("app", version).Job for version in ("v1_0", "v2_0"))
    source = {"source": old} if target == "typeddict" else {}

    def convert(number):
        result = built.package.convert(old(n=number), to=new, **source)
        return result["n"] if source else result.n

    results = [(n, type(n)) for n in map(convert, (1e23, 1, 1e24))]
    assert results == [(1.1, float), (9007199254740993, int), (1e24, float)]
    with pytest.raises(built.package.ValidationError, match="/n: has more digits"):
        convert(2)
    built.assert_clean()


def test_a_dropped_value_is_named_by_its_last_place(tmp_path, bindings):
    def schema(name, *fields):
        item = record(**dict.fromkeys(fields, STRING))
        return record(**{name: {"type": "array", "items": item}})

    plan = plan_of('rename = "a"; to = "b"', 'drop = "b[].x/y"')
    plan += plan_of('drop = "b[].z"', title="2.0 to 3.0").partition("\n")[2]
    versions = schema("a", "x/y", "z"), schema("b", "z"), schema("b")
    write_versions(tmp_path, *versions, plan=plan)
    built, dropped = bindings("typeddict"), []
    message = {"a": [{"z": ""}, {"x/y": ""}, {"x/y": ""}]}
    new = built.module("app", "v3_0").Job
    assert built.package.convert(message, to=new, on_drop=dropped.append)
    assert dropped == ["/a/1/x~1y", "/a/2/x~1y", "/b/0/z"]
