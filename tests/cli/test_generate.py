"""`generate`, `check` and `list`, as a user runs them."""

import json
import re
import shutil

import pytest

from tests.support.building import python
from tests.support.data import ROOT, STARTER, STRING, record, snapshot_of, write_files
from ucri2gen.output.templates import STABLE_TEMPLATES

JOB = record(a=STRING)
MANIFEST = "generated/.ucri2gen-manifest.json"


@pytest.fixture
def project(tmp_path, cli):
    files = {
        "schemas/one/1.0/job.schema.json": JOB,
        "schemas/two/1.0/job.schema.json": JOB,
    }
    write_files(tmp_path, files)
    assert cli("generate").status == 0
    return tmp_path


def test_the_default_source_is_named(cli, tmp_path):
    run = cli("list")
    assert "built-in starter set" in run.err
    assert (
        "patient_transfer          0.1      acknowledgement, completion, incident"
        in run.out
    )
    write_files(tmp_path, {"schemas/local.json": JOB})
    run = cli("list")
    assert (run.err, run.out.split()[-1]) == ("Using ./schemas.\n", "local")
    write_files(
        tmp_path, {"x/set.json": JOB, "pyproject.toml": "[tool.ucri2gen]\nsource = 'x'"}
    )
    run = cli("list")
    assert ("pyproject.toml" in run.err, run.out.split()[-1]) == (True, "set")


@pytest.mark.slow
def test_output_is_the_same_for_any_hash_seed_and_folder(tmp_path):
    outputs = []
    for seed in ("1", "2"):
        source = shutil.copytree(STARTER, tmp_path / f"in {seed}")
        run = python(
            "-m",
            "ucri2gen",
            "generate",
            source,
            "--out",
            tmp_path / seed,
            PYTHONHASHSEED=seed,
        )
        assert run.returncode == 0, run.stderr
        outputs.append(snapshot_of(tmp_path / seed))
    assert outputs[0] == outputs[1]


def test_check_names_each_difference_and_writes_nothing(project, cli):
    assert cli("check").status == 0
    write_files(project, {"schemas/one/1.0/job.schema.json": record(b=STRING)})
    shutil.rmtree(project / "schemas/two")
    (project / "generated/ucri2/py.typed").unlink()
    (project / "generated/docs/index.md").write_text("mine")
    before, run = snapshot_of(project), cli("check")
    assert run.status == 1
    assert {
        "generated/ucri2/one/v1_0.py: out of date",
        "generated/ucri2/two/v1_0.py: no longer generated",
        "generated/ucri2/py.typed: missing",
        "generated/docs/index.md: edited by hand",
    } < set(run.out.splitlines())
    assert snapshot_of(project) == before
    assert "had been edited" in cli("generate").err
    assert cli("check").status == 0


def test_line_ends_alone_are_no_difference(project, cli):
    for name, content in snapshot_of(project).items():
        (project / name).write_bytes(content.replace(b"\n", b"\r\n"))
    assert cli("check").status == 0


def test_stale_files_go_and_the_users_own_stay(project, cli):
    mine = {
        "generated/docs/two/notes.md": b"mine",
        "generated/docs/one/1.0/job.schema.md": b"edited",
    }
    write_files(
        project, {**mine, "generated/ucri2/two/__pycache__/v1_0.cpython-311.pyc": b""}
    )
    run = cli("generate", "--only", "one@1.0", "--no-docs")
    assert "kept for its edits" in run.err
    assert not (project / "generated/ucri2/two").exists()
    assert {n: c for n, c in snapshot_of(project).items() if "/docs/" in n} == mine


@pytest.mark.slow
def test_a_users_file_in_the_way_stops_the_run(tmp_path, cli):
    write_files(tmp_path, {"generated/docs/index.md": "mine"})
    run = cli("generate")
    assert (run.status, "index.md: is in the way" in run.err) == (2, True)
    assert snapshot_of(tmp_path) == {"generated/docs/index.md": b"mine"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("manifest", "words"),
    [
        ("<<<<<<< HEAD", "is damaged"),
        ({"format": 1, "files": {"../schemas/x": "0" * 64}}, "is damaged"),
        ({"format": 2}, "Upgrade ucri2gen"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_stops_the_run(project, cli, manifest, words):
    assert json.loads((project / MANIFEST).read_text())["format"] == 1
    write_files(project, {MANIFEST: manifest})
    run = cli("generate")
    assert (run.status, words in run.err) == (2, True)


@pytest.mark.slow
def test_nothing_is_written_through_a_link(tmp_path, cli):
    write_files(tmp_path / "elsewhere", {})
    write_files(tmp_path / "generated", {}).joinpath("docs").symlink_to(
        tmp_path / "elsewhere"
    )
    assert cli("generate").status == 2
    assert snapshot_of(tmp_path) == {}


def test_package_and_language(project, cli):
    assert cli("generate", "--package", "leitstelle", "--lang", "de").status == 0
    assert not (project / "generated/ucri2").exists()
    page = (project / "generated/docs/one/1.0/job.schema.md").read_text("utf-8")
    assert "`leitstelle.one.v1_0.Job`" in page and "| Feld | Typ | Pflicht |" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "arguments", "words"),
    [
        (
            {"in/a.json": {"type": "objekt", "$id": "a"}},
            ["in"],
            "in/a.json:2:3 (at /type): not a valid",
        ),
        (
            {"in/a.json": {"$ref": "#/$defs/x"}},
            ["in"],
            "in/a.json:2:3 (at /$ref): the $ref",
        ),
        ({"in/readme.md": ""}, ["in"], "in: holds no message schema"),
        ({}, ["shemas"], "Did you mean 'schemas'?"),
        ({}, ["--only", "one@2.0"], "Did you mean 'one@1.0'?"),
        ({}, ["--package", "../x"], "not a name that Python can import"),
        ({}, ["--package", "json"], "is taken"),
        ({"file": ""}, ["--out", "file"], "file: cannot be written"),
        (
            {"t/python/header.jinja": "\n\n{{ nope }}"},
            ["--templates", "t"],
            "header.jinja:3: the",
        ),
        ({}, ["--templates", "nowhere"], "nowhere: no such folder"),
        (
            {"t/docs/index.md.jinja": "\n{{ nope }}"},
            ["--templates", "t"],
            "index.md.jinja:2: the template failed",
        ),
        (
            {"t/docs/index.md.jinja": "{% if %}"},
            ["--templates", "t"],
            "index.md.jinja:1: the template failed",
        ),
        (
            {"t/python/header.jinja": "not python !\n"},
            ["--templates", "t"],
            "invalid Python",
        ),
        ({"in/a.json": {"$ref": "\x1b[2J"}, "in/\x1b.json": ""}, ["in"], "\\x1b.json"),
    ],
)
def test_bad_input_gives_status_2_and_changes_nothing(
    project, cli, files, arguments, words
):
    before = snapshot_of(write_files(project, files))
    run = cli("generate", *arguments)
    assert (run.status, run.out) == (2, "")
    assert words in run.err and "\x1b" not in run.err
    assert snapshot_of(project) == before


@pytest.mark.slow
def test_a_template_can_be_replaced_or_extended(project, cli):
    extended = "{% include 'builtin/python/folder.py.jinja' %}OWNER='us'"
    templates = {
        "t/python/folder.py.jinja": extended,
        "t/docs/index.md.jinja": "{{ entries | length }} messages",
        "t/docs/mesage.md.jinja": "",
    }
    write_files(project, templates)
    assert (
        "Did you mean 'docs/message.md.jinja'?"
        in cli("generate", "--templates", "t").err
    )
    assert (
        (project / "generated/ucri2/one/__init__.py")
        .read_text()
        .endswith('OWNER = "us"\n')
    )
    assert (project / "generated/docs/index.md").read_text() == "2 messages"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "text", "is_outdated"),
    [
        ("checks.py", "{{ {'write': ''}[module.functions[0].role] }}", True),
        ("checks.py", "def {{ module.imports }}", True),
        ("checks.py", "{% if %}", False),
        ("folder.py", "{{ misspelt }}", False),
    ],
)
def test_a_failing_copy_with_unlisted_values_is_called_outdated(
    project, cli, name, text, is_outdated
):
    write_files(project, {f"t/python/{name}.jinja": text})
    run = cli("generate", "--templates=t")
    assert run.status == 2
    assert ("probably a copy from an older release" in run.err) == is_outdated


def test_the_stable_templates_are_those_that_the_manual_lists():
    manual = (ROOT / "docs/templates.md").read_text()
    assert tuple(re.findall(r"(?m)^\| `(.*?\.jinja)`", manual)) == STABLE_TEMPLATES


def test_help_needs_none_of_the_heavy_libraries():
    run = python("-X", "importtime", "-m", "ucri2gen", "--help")
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported and "generate" in run.stdout
    assert imported.isdisjoint(
        {"black", "jinja2", "jsonschema", "datamodel_code_generator"}
    )


@pytest.mark.slow
def test_replacing_a_package_is_reported(cli):
    cli("generate", "--no-docs", "--package", "first")
    run = cli("generate", "--no-docs", "--package", "second")
    assert "first: was removed, since an output folder holds one package" in run.err
