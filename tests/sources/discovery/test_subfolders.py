"""Sources whose schemas all lie in subfolders, such as `api/` and `common/`."""

import pytest

from tests.schema.test_openapi import api, body, fields, ref
from tests.support.data import INTEGER, STRING, write_files

HOSE = {"$ref": "../common/parts.yaml#/components/schemas/Hose"}
PATHS = {"/trucks": {"post": {"requestBody": body(ref("Truck")), "responses": {}}}}
ONE_FILE = "specs#file=api/depot.yaml"


def specs(bore=INTEGER):
    return {
        "api/depot.yaml": api(paths=PATHS, Truck=fields(hose=HOSE, size=bore)),
        "common/parts.yaml": api(Hose=fields(bore=bore)),
    }


@pytest.mark.slow
@pytest.mark.parametrize("source", ["specs", ONE_FILE])
def test_every_command_reads_it(cli, tmp_path, source):
    write_files(tmp_path / "specs", specs())
    listed = cli("list", source)
    assert (listed.out.split()[3:], listed.err) == (
        ["depot", "-", "Hose,", "Truck"],
        "",
    )
    assert cli("bundle", source, "--output", "one.json").status == 0
    assert "bore" in (tmp_path / "one.json").read_text()
    assert cli("fetch", source).status == cli("fetch", "--locked").status == 0
    assert cli("list", "schemas").out == listed.out
    assert cli("lint", source).status == 0
    assert cli("generate", source, "--no-docs").status == 0
    write_files(tmp_path / "specs", specs(bore=STRING))
    assert "written" in cli("generate", source, "--no-docs").out
    changes = cli("diff", "schemas", source)
    assert (changes.status, changes.err) == (1, "")
    assert "Breaks old clients" in changes.out


def test_plain_schemas_in_folders_that_refer_to_each_other(cli, tmp_path):
    files = {
        "a/job.json": fields(unit={"$ref": "../b/unit.json"}),
        "b/unit.json": fields(job={"$ref": "../a/job.json"}, x={"$ref": "../c/x.json"}),
        "c/x.json": STRING,
    }
    write_files(tmp_path / "specs", files)
    assert cli("list", "specs").out.split()[3:] == ["-", "-", "job", "-", "-", "unit"]


def test_a_message_at_the_top_stays_the_only_one(cli, tmp_path):
    write_files(tmp_path / "specs", specs() | {"job.json": STRING})
    listed = cli("list", "specs")
    assert listed.out.split()[3:] == ["-", "-", "job"]
    assert f"give {ONE_FILE} as a source" in listed.err
    assert "Truck" in cli("list", ONE_FILE).out


@pytest.mark.parametrize("source", ["specs/api", "specs/api#file=depot.yaml"])
def test_a_reference_never_leaves_the_source(cli, tmp_path, source):
    write_files(tmp_path / "specs", specs())
    assert "is not in the source" in cli("list", source).err
    assert "a path within it" in cli("list", "specs/api#file=../common/parts.yaml").err


@pytest.mark.parametrize("source", ["specs#file=api", "specs#file="])
def test_a_folder_is_not_taken_for_a_missing_file(cli, tmp_path, source):
    write_files(tmp_path / "specs", specs())
    assert "needs a file after #file=" in cli("list", source).err


def test_versions_side_by_side_are_refused(cli, tmp_path):
    write_files(tmp_path / "specs", {"v1/job.json": STRING, "v2/job.json": INTEGER})
    assert "v1/job.json and v2/job.json would be the same" in cli("list", "specs").err


def test_fetch_refuses_to_hide_a_message(cli, tmp_path):
    write_files(tmp_path, {"other/job.json": STRING})
    write_files(tmp_path / "specs", specs())
    assert "no message once fetched" in cli("fetch", "specs", "other").err
    assert not (tmp_path / "schemas").exists()
