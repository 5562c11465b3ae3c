"""`new-version`, and the steps that follow it."""

import codecs
import json
import shlex

import pytest

from tests.support.data import STRING, official, read, record, snapshot_of, write_files
from tests.support.repositories import git

URL = "https://example.invalid/apps"
JOB = "app/1.0/job.schema.json"


def block(name, version="1.0"):
    return f"building_blocks/{version}/{name}.schema.json"


def to(name, version="1.0"):
    return {"$ref": f"{URL}/{block(name, version)}"}


def with_ids(files):
    return {path: {"$id": f"{URL}/{path}"} | value for path, value in files.items()}


FILES = with_ids(
    {
        JOB: record(place=to("place"), note=to("note")),
        "other/1.0/job.schema.json": record(place=to("place"), street=to("street")),
        block("place"): record(
            point=to("point"), street={"$ref": "street.schema.json"}
        ),
        block("point"): STRING,
        block("street"): STRING,
        block("note"): STRING,
    }
)


@pytest.fixture
def added(cli, tmp_path):
    """Runs the command, and returns the new files. No old file may change."""

    def run(files, arguments="app 1.1"):
        before = snapshot_of(write_files(tmp_path, files))
        result = cli("new-version", *arguments.split())
        assert result.status == 0, result.err
        after = snapshot_of(tmp_path)
        assert before.items() <= after.items()
        return {path: after[path] for path in after.keys() - before.keys()}

    return run


def test_a_block_is_copied_with_those_on_the_way_to_it(added):
    new = added(FILES, "app 1.1 --block point")
    street = {"$ref": "../1.0/street.schema.json"}
    assert {path: json.loads(raw) for path, raw in new.items()} == with_ids(
        {
            "app/1.1/job.schema.json": record(
                place=to("place", "1.1"), note=to("note")
            ),
            block("place", "1.1"): record(point=to("point", "1.1"), street=street),
            block("point", "1.1"): STRING,
        }
    )


TEXTS = {
    "json": r"""{ "\u0024id" :	"https:\/\/x.invalid\/1.0\/app\/NEW\/job.schema.json",
"description": "Größe: https://x.invalid/1.0/app/1.0/job.schema.json",
"examples": [{"$ref": "../1.0/part.json"}], "const": {"$id": "app/1.0/x"},
"properties": {"$ref": {"$ref": "..\u002fNEW/part.json#"}, "b": {"$ref": "part.json"}},
"$ref": "../NEW/part.json", "$dynamicRef": "../NEW/part.json"}""",
    "jsonc": """{"$schema": "http://json-schema.org/draft-04/schema#",
"id": /* "urn:app:1.0:job" */ "urn:app:NEW:job", // ä
"items": [{"$ref": "../NEW/part.json"},]}""",
    "yaml": """# ../1.0/part.json für 1.0
$id: >-
  https://x.invalid/app/NEW/job.schema.yaml
properties:
  a: &a {$ref: '../NEW/part.json'}
  b: *a
  c:
    $ref:  # ../1.0/part.json
      "../\\
      NEW/part.json"
""",
}


@pytest.mark.parametrize("ending", TEXTS)
@pytest.mark.parametrize(
    ("mark", "encoding", "newline"),
    [
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\r\n"),
        (b"", "cp1252", "\r"),
    ],
)
def test_all_other_bytes_stay(added, ending, mark, encoding, newline):
    def files(version):
        text = TEXTS[ending].replace("NEW", version).replace("\n", newline)
        return {
            f"app/{version}/job.schema.{ending}": mark + text.encode(encoding),
            f"app/{version}/part.json": b'{"type": "object"}',
        }

    assert added(files("1.0"), "app 10.12") == files("10.12")


def test_the_manual_comes_along(added):
    manual = """---
version: NEW.0
pdf_options:
  scale: 1.0
  headerTemplate: <svg version="1.0"/> Version NEW, for transport version 2.0
---
# App NEW
Unlike version 1.0: ![A](a.png)
<!-- include own.md -->
<!-- include job.schema.md -->
"""

    def files(version):
        own = f"staging/apps/app/{version}"
        return {
            f"{own}/manual_documentation.md": manual.replace("NEW", version).encode(),
            f"{own}/job.schema.json": b'{"type": "object"}',
            f"{own}/a.png": b"\x89PNG\0 1.0",
            f"docs/apps/app/{version}/own.md": b"Version 1.0",
        }

    old = files("1.0") | {"docs/apps/app/1.0/job.schema.md": "Generated"}
    assert added(old, "app 1.1 --source staging/apps") == files("1.1")


def test_blocks_that_the_version_has_already_are_used(added, cli, tmp_path):
    added(FILES, "app 1.1 --block point --block street")
    write_files(tmp_path, with_ids({block("point", "1.1"): STRING | {"maxLength": 3}}))
    run = cli("new-version", "other", "1.1", "--block=point")
    assert (run.status, "would differ from 1.0 at place.point" in run.err) == (2, True)
    (raw,) = added({}, "other 1.1 --block point --allow-changes").values()
    # The place of 1.1 uses the street of 1.1, so the message must do so too.
    assert json.loads(raw)["properties"] == {
        name: to(name, "1.1") for name in ("place", "street")
    }


ANCHORED = "description: &id urn:app:1.0\n$id: *id\n"


@pytest.mark.parametrize(
    ("arguments", "more", "error"),
    [
        ("ap 1.1", {}, "Did you mean 'app'?"),
        ("app 1.1 --block piont", {}, "Did you mean 'point'?"),
        ("app 1.0", {}, "has this version already"),
        ("app 0.9", {}, "After 1.0 comes 1.1 or 2.0."),
        ("app 1.1.0", {}, "MAJOR.MINOR"),
        ("app 1.01", {}, "MAJOR.MINOR"),
        ("app 1.1 --source git+.@main", {}, "needs one local folder"),
        ("app 1.1", {"app/1.0/z.txt": "a", "app/1.1/z.txt": "b"}, "exists already"),
        ("app 1.1 --block point", {"building_blocks/1.1": ""}, "building_blocks/1.1"),
        ("app 1.1", {JOB: {"$id": "urn:job"}}, "the copy would share it"),
        ("app 1.1", {JOB: {"$ref": "none.json"}}, "not in the source"),
        ("app 1.1", {"app/1.0/a.schema.yaml": ANCHORED}, "without changing more"),
        (
            "app 1.1 --block point",
            with_ids({block("place", "1.1"): record(point=to("point"))}),
            "would still use building_blocks/1.0/point",
        ),
        (
            "app 1.1 --block note",
            with_ids({JOB: to("note", "1.1"), block("note", "1.1"): STRING}),
            "is in use already",
        ),
    ],
)
def test_a_refusal_changes_nothing(cli, tmp_path, arguments, more, error):
    before = snapshot_of(write_files(tmp_path, FILES | more))
    run = cli("new-version", *arguments.split())
    assert (run.status, run.out, error in run.err) == (2, "", True), run.err
    assert snapshot_of(tmp_path) == before


def test_bundle_keeps_the_same_file_of_another_tool_until_it_changes(cli, tmp_path):
    theirs = json.dumps({"$defs": {}} | record(a=STRING), sort_keys=True).encode()
    write_files(tmp_path, {f"apps/{JOB}": theirs, f"staging/apps/{JOB}": record()})
    assert "is in the way" in cli("bundle", ".", "--out=apps").err
    for source, is_kept in ((record(a=STRING), True), (record(b=STRING), False)):
        write_files(tmp_path, {f"staging/apps/{JOB}": source})
        assert cli("bundle", ".", "--out=apps").status == 0
        assert ((tmp_path / "apps" / JOB).read_bytes() == theirs) == is_kept
    assert read(tmp_path / "apps" / JOB) == record(b=STRING)


@pytest.mark.slow
def test_the_named_steps_work_on_the_standard(cli, tmp_path):
    app, bill = "incident_transfer", "staging/spec/ucri2-bom.json"

    def bill_of(version):
        entry = {"appId": app, "appVersion": version, "sourceRef": "a"}
        return {
            "bomVersion": version,
            "calendarLabel": "A",
            "transportLayerVersion": "2.0.0",
            "apps": [entry | {"mandatory": False}],
        }

    for folder in ("apps", "staging/apps", "docs"):
        for path, raw in snapshot_of(official("v2.0.0", folder)).items():
            write_files(tmp_path / folder, {path: raw})
    write_files(tmp_path, {bill: bill_of("1.0.0"), "api/crm/2.0.0/a.txt": ""})
    for command in ("init", "add .", "commit -m Release"):
        git(tmp_path, *command.split())
    before, findings = snapshot_of(tmp_path / "apps"), cli("lint", ".").out
    run = cli("new-version", app, "1.1", "--block=coordinate")
    write_files(tmp_path, {bill: bill_of("1.1.0")})
    steps = [line.partition(" ucri2gen ")[2] for line in run.out.splitlines()]
    bundle, lint, *gates = (shlex.split(s) for s in steps if s and s[:4] != "docs")
    assert (cli(*bundle).status, cli(*lint).out) == (0, findings)
    assert before.items() < snapshot_of(tmp_path / "apps").items()
    assert [cli(*gate).status for gate in gates] == [0, 0]
    file = f"staging/apps/{block('coordinate', '1.1')}"
    write_files(tmp_path, {file: read(tmp_path / file) | {"maxProperties": 1}})
    assert [cli(*step).status for step in (bundle, *gates)] == [0, 1, 1]
