"""No command destroys what it reads, or reads what it writes."""

import json
import os
import stat
import subprocess
import sys

import pytest

from tests.support.converting import plan_of, write_versions
from tests.support.data import STRING, record, snapshot_of, write_files

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs sh and /proc")

CONVERT = "convert --to 2.0 --plan plan.toml"
OLD, NEW = (f"schemas/app/{version}/job.schema.json" for version in ("1.0", "2.0"))


def payload(**message):
    address = {"appId": "app", "appVersion": "1.0", "schemaId": "job"}
    rest = {"contentType": "application/json", "data": json.dumps(message)}
    return json.dumps(address | rest) + "\n"


GOOD, BAD = payload(a="x"), payload(a=1)


@pytest.fixture
def project(tmp_path):
    plan = plan_of('rename = "a"; to = "b"')
    write_versions(tmp_path, record(a=STRING), record(b=STRING), plan=plan)
    files = {
        "logs/in.jsonl": GOOD + BAD,
        "pyproject.toml": "[tool.ucri2gen]\n",
        "flat/m.schema.json": {"$ref": "parts.json#/text"},
        "flat/parts.json": {"text": STRING},
        "broken/m.schema.json": "{",
        "broken/n.schema.json": STRING,
        "earlier.jsonl": "earlier\n",
    }
    write_files(tmp_path, files)
    (tmp_path / "link.jsonl").symlink_to("logs/in.jsonl")
    (tmp_path / "hard.jsonl").hardlink_to(tmp_path / "logs/in.jsonl")
    return tmp_path


def shell(folder, command, before=""):
    line = f'{before} exec "$0" -m ucri2gen {command}'
    words = ["sh", "-c", line, sys.executable]
    return subprocess.run(
        words, cwd=folder, capture_output=True, text=True, check=False
    )


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        f"{CONVERT} - --rejects logs/in.jsonl < logs/in.jsonl",
        f"{CONVERT} logs/in.jsonl --rejects earlier.jsonl >> earlier.jsonl",
        f"{CONVERT} logs/in.jsonl --rejects earlier.jsonl > earlier.jsonl",
        f"{CONVERT} logs > logs/out.jsonl",
        f"{CONVERT} logs/in.jsonl >> hard.jsonl",
        "validate < logs/in.jsonl >> logs/in.jsonl",
        f"sample app/1.0/job >> {OLD}",
        f"new-version app 2.1 >> {NEW}",
        f"fetch schemas --into copy >> {OLD}",
    ],
)
def test_a_redirection(project, command):
    before = snapshot_of(project)
    run = shell(project, command)
    assert (run.returncode, "bug" in run.stderr) == (2, False)
    assert " and also " in run.stderr or " is both " in run.stderr
    # The shell itself empties the target of `>`.
    _, is_emptied, target = command.rpartition(" > ")
    assert snapshot_of(project) == before | ({target: b""} if is_emptied else {})


@pytest.mark.parametrize(
    "command",
    [
        f"{CONVERT} logs/in.jsonl --rejects link.jsonl",
        f"{CONVERT} logs --rejects hard.jsonl",
        f"{CONVERT} logs --rejects {NEW}",
        f"{CONVERT} logs --rejects plan.toml",
        f"{CONVERT} logs --rejects pyproject.toml",
        f"diff {OLD} {NEW} --output {OLD}",
        f"diff 1.0 2.0 --output ./logs/../{NEW}",
        "diff 1.0 2.0 --plan plan.toml --output plan.toml",
        "diff 1.0 2.0 --output pyproject.toml",
        "diff flat flat --output flat/parts.json",
        "diff broken broken --output broken/m.schema.json",
    ],
)
def test_an_option_that_names_an_input(project, cli, command):
    before = snapshot_of(project)
    run = cli(*command.split())
    assert (run.status, run.out, " and also --" in run.err) == (2, "", True)
    assert snapshot_of(project) == before


def test_a_generated_file_that_has_become_the_configuration(project, cli):
    (project / "pyproject.toml").unlink()
    assert cli("generate", "--out=.", "--installable").status == 0
    with (project / "pyproject.toml").open("a") as file:
        file.write('[tool.ucri2gen]\nlang = "de"\n')
    before = snapshot_of(project)
    run = cli("generate", "--out=.", "--installable")
    assert (run.status, "is the configuration" in run.err) == (2, True)
    assert snapshot_of(project) == before


def test_an_earlier_report_in_the_source_is_not_an_input(project, cli):
    words = ("diff", "flat", "flat", "--format=json", "--output=flat/report.json")
    assert [cli(*words).status for _ in range(2)] == [0, 0]


@pytest.mark.slow
def test_outputs_that_do_no_harm(project):
    run = shell(
        project, f"{CONVERT} logs --rejects /dev/null > logs/a.jsonl 2>/dev/null"
    )
    assert run.returncode == 1
    assert (project / "logs/a.jsonl").read_text().count('"appVersion":"2.0"') == 1
    shell(project, "diff 1.0 2.0 --output /dev/stdout >> earlier.jsonl")
    assert (project / "earlier.jsonl").read_text().startswith("earlier\nChanges")


@pytest.mark.parametrize("inputs", ["lgos", "logs lgos", "empty.jsonl", "damaged.gz"])
def test_a_run_that_cannot_read_keeps_the_earlier_rejects(project, cli, inputs):
    write_files(project, {"empty.jsonl": "", "damaged.gz": b"\x1f\x8b\x08"})
    run = cli(*CONVERT.split(), *inputs.split(), "--rejects=earlier.jsonl")
    assert (run.status, run.out) == (2, "")
    assert (project / "earlier.jsonl").read_text() == "earlier\n"


@pytest.mark.parametrize(
    ("before", "after"), [(None, 0o600), (0o600, 0o600), (0o660, 0o660)]
)
def test_the_mode_of_the_rejects(project, cli, before, after):
    rejects = project / "rejects.jsonl"
    if before:
        rejects.touch()
        rejects.chmod(before)
    assert cli(*CONVERT.split(), "logs", "--rejects", rejects).status == 1
    assert (rejects.read_text(), mode_of(rejects)) == (BAD, after)


def test_a_regenerated_file_keeps_its_mode(project, cli):
    cli("generate")
    module = project / "generated/ucri2/app/v1_0.py"
    module.chmod(0o640)
    write_files(project, {OLD: record(other=STRING)})
    cli("generate")
    assert ("other" in module.read_text(), mode_of(module)) == (True, 0o640)


@pytest.mark.slow
def test_a_killed_run_leaves_no_file(project):
    before = snapshot_of(project)
    words = [
        sys.executable,
        "-m",
        "ucri2gen",
        *CONVERT.split(),
        "--rejects=earlier.jsonl",
    ]
    pipes = dict.fromkeys(["stdin", "stderr"], subprocess.PIPE)
    with subprocess.Popen(words, cwd=project, text=True, **pipes) as process:
        process.stdin.write(BAD * 3)
        process.stdin.flush()
        assert any("<stdin>:2" in line for line in process.stderr)
        process.kill()
    assert snapshot_of(project) == before


def test_a_leftover_of_a_killed_run_is_removed(project, cli):
    leftover = project / f".earlier.jsonl.{os.getpid() + 1}.ucri2gen"
    leftover.write_text(BAD)
    cli(*CONVERT.split(), "logs", "--rejects=earlier.jsonl")
    assert not leftover.exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("output", "name"),
    [("--rejects earlier.jsonl", "earlier.jsonl"), ("> out.txt", "standard output")],
)
def test_a_full_disk_names_the_file(project, output, name):
    write_files(project, {"logs/in.jsonl": (GOOD + BAD) * 200})
    run = shell(project, f"{CONVERT} logs {output}", before="ulimit -f 1;")
    assert run.returncode == 2
    assert run.stderr.endswith(f"error: {name}: cannot be written: File too large\n")
    assert (project / "earlier.jsonl").read_text() == "earlier\n"


@pytest.mark.parametrize("source", [".", "schemas", "schemas/one"])
def test_fetch_does_not_take_its_own_copy_for_the_source(tmp_path, cli, source):
    write_files(tmp_path, {f"{app}/1.0/a.json": record() for app in ("one", "two")})
    assert cli("fetch", ".").status == 0
    before = snapshot_of(tmp_path)
    run = cli("fetch", source)
    assert (run.status, "an earlier run wrote it to --into" in run.err) == (2, True)
    assert cli("fetch", "--locked").status == 0
    assert snapshot_of(tmp_path) == before


def test_a_copy_within_the_source_that_hides_nothing(tmp_path, cli):
    for schema in (record(), record(added=STRING)):
        write_files(tmp_path, {"apps/one/1.0/a.json": schema})
        assert cli("fetch", ".").status == 0
    assert "added" in (tmp_path / "schemas/one/1.0/a.json").read_text()


def test_a_bundle_does_not_hide_its_source(project, cli):
    assert cli("bundle", ".", "--out=apps").status == 0
    write_files(project, {OLD: record(added=STRING)})
    run = cli("bundle", ".", "--out=apps")
    assert (run.status, "an earlier run wrote it to --out" in run.err) == (2, True)
    assert cli("bundle", "schemas", "--out=apps").status == 0
    assert "added" in (project / "apps/app/1.0/job.schema.json").read_text()


@pytest.mark.slow
def test_output_that_returns_to_the_folder_through_a_pipe(project):
    # More than a pipe holds, so tee has written before its file's turn comes.
    write_files(project, {"logs/in.jsonl": GOOD * 3000, "logs/out.jsonl": ""})
    command = f"{CONVERT} logs | tee logs/out.jsonl > /dev/null"
    run = shell(project, command, before="ulimit -f 4000;")
    assert "logs/out.jsonl: note: not read: it was empty" in run.stderr
    assert (project / "logs/out.jsonl").read_text().count("\n") == 3000
