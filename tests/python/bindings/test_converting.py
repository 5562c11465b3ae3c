"""`convert` in the generated package."""

import itertools

import pytest

from tests.support.building import Built, python
from tests.support.converting import plan_of, write_versions
from tests.support.data import STRING, record, write_files
from ucri2gen.common.options import TargetName

OLD = record(a=STRING, gone=STRING, tags={"type": "array", "items": STRING})
NEW = record(b=STRING, tag=STRING)
PLAN = plan_of('rename = "a"; to = "b"', 'move = "tags[]"; to = "tag"')
USE = """
from typing import assert_type

from {0} import convert
from {0}.app import v1_0, v2_0

assert_type(convert(v1_0.Job(), to=v2_0.Job, fix=lambda data: data), v2_0.Job)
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
def test_every_target_converts(bindings, target):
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
    for data, pointer in (
        ({"gone": "SECRET"}, "/gone"),
        ({"tags": ["t", "u"]}, "/tags"),
    ):
        with pytest.raises(package.ValidationError) as caught:
            convert(data, fix=lambda data: data)
        assert [issue.pointer for issue in caught.value.issues] == [pointer]
        assert "SECRET" not in str(caught.value)
    built.assert_clean()
    write_files(built.out, {"use.py": USE.format(built.name)})
    run = python("-m", "mypy", "--strict", "use.py", cwd=built.out)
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
