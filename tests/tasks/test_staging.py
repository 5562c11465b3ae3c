"""`docs` warns when `apps/` is behind `staging/apps/`."""

import pytest

from tests.support.data import STRING, record, write_files

JOB, BLOCK = "app/1.0/job.schema.json", "building_blocks/1.0/name.schema.json"
REPOSITORY = {
    f"apps/{JOB}": record(a={"$ref": "#/$defs/name"}) | {"$defs": {"name": STRING}},
    f"staging/apps/{JOB}": record(a={"$ref": f"../../{BLOCK}"}),
    f"staging/apps/{BLOCK}": STRING,
}
BEHIND = "apps: is behind staging/apps/ in 1 message: "


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({f"staging/apps/{BLOCK}": STRING | {"maxLength": 3}}, "app/1.0/job"),
        ({f"staging/apps/{BLOCK}": STRING | {"description": "New"}}, "app/1.0/job"),
        ({f"staging/apps/{BLOCK}": STRING | {"examples": ["x"]}}, "app/1.0/job"),
        ({"staging/apps/app/1.1/job.schema.json": record()}, "app/1.1/job"),
        ({"apps/app/1.0/gone.schema.json": record()}, "app/1.0/gone"),
    ],
)
def test_a_difference_is_named(cli, tmp_path, changed, expected):
    write_files(tmp_path, REPOSITORY | changed)
    run = cli("docs", ".")
    assert run.status == 0 and f"{BEHIND}{expected}\n" in run.err


def test_another_form_or_another_app_is_no_difference(cli, tmp_path):
    write_files(tmp_path, REPOSITORY | {"staging/apps/new/1.0/x.schema.json": record()})
    run = cli("docs", ".", "--only=app")
    assert (run.status, run.err) == (0, "")


@pytest.mark.parametrize("broken", ["{", {"$ref": "nowhere.json"}])
def test_broken_sources_do_not_fail_the_run(cli, tmp_path, broken):
    write_files(tmp_path, REPOSITORY | {f"staging/apps/{BLOCK}": broken})
    run = cli("docs", ".")
    assert run.status == 0 and "may be behind" in run.err and BLOCK in run.err
