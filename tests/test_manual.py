"""The manual's examples run, and print what it says."""

import os
import re
import shlex
import shutil
import tomllib

import pytest
import yaml

from tests.support.building import python
from tests.support.data import ROOT, STARTER, official, schemas_below
from tests.support.readme import stated_in_readme
from tests.support.repositories import git

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?")
GIVEN_FILE = re.compile(r"(?ms)With this as `(\S+)`:\n\n```(?:json|yaml)\n(.*?)^```")


def blocks(page, language):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(code, output) for kind, code, output in found if kind == language]


def commands(page):
    return [block for block in blocks(page, "sh") if block[0].startswith("ucri2gen ")]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if commands(page) or blocks(page, "python")],
    ids=lambda page: page.name,
)
def test_commands_in_their_order_and_then_the_python(cli, tmp_path, page):
    shutil.copytree(STARTER, tmp_path / "staging/apps")
    for name, content in GIVEN_FILE.findall(page.read_text("utf-8")):
        (tmp_path / name).write_text(content, "utf-8")
    for code, output in commands(page):
        for line in code.splitlines():
            run = cli(*shlex.split(line, comments=True)[1:])
            assert run.status == ("# exits with 1" in line), (line, run.err)
        assert output in run.out
    folders = os.pathsep.join(map(str, [ROOT / "generated", *tmp_path.glob("with-*")]))
    for code, output in blocks(page, "python"):
        run = python("-c", code, cwd=tmp_path, PYTHONPATH=folders)
        assert (run.returncode, run.stderr, run.stdout) == (0, "", output)


def test_the_readme_shows_real_generated_code():
    ((code, _),) = blocks(PAGES[0], "py")
    assert code in (ROOT / "generated/ucri2/patient_transport/v0_1.py").read_text(
        "utf-8"
    )


def test_the_commands_of_the_workflows_run(cli, tmp_path):
    workflows = [
        yaml.safe_load(c) for c, _ in blocks(ROOT / "docs/automation.md", "yaml")
    ]
    steps = [
        s for w in workflows for j in w.get("jobs", {}).values() for s in j["steps"]
    ]
    lines = [
        step["run"] for step in steps if step.get("run", "").startswith("ucri2gen ")
    ]
    shutil.copytree(STARTER, tmp_path / "schemas")
    git(tmp_path, "init")
    git(tmp_path, "add", ".")
    for _ in range(2):
        git(tmp_path, "commit", "--allow-empty", "-m", "Work")
    assert [cli(*shlex.split(line)[1:]).status for line in lines] == [0] * 4
    (upload,) = (step["with"] for step in steps if "upload" in step.get("uses", ""))
    assert (tmp_path / upload["path"] / "index.html").is_file()


def test_ci_runs_the_readmes_test_command():
    (command,) = (code for code, _ in blocks(PAGES[0], "sh") if "nox" in code)
    assert command in (ROOT / ".ci/run").read_text()
    workflow = yaml.safe_load((ROOT / ".github/workflows/tests.yml").read_text())
    job = workflow["jobs"]["tests"]
    assert job["steps"][-1]["run"] == command
    assert job["strategy"]["matrix"]["python"] == ["3.11", "3.12", "3.13"]


def test_the_readme_names_the_oldest_python():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    oldest = project["requires-python"].removeprefix(">=")
    assert f"Python {oldest} or later" in PAGES[0].read_text("utf-8")


def test_the_readme_counts_the_apps_of_the_starter_set():
    apps = {app for app, _, _ in schemas_below(STARTER)}
    assert stated_in_readme(r"starter set\S* of (\S+) apps") == [len(apps)]


def test_the_readme_counts_the_apps_and_messages_of_the_standard():
    messages = schemas_below(official("v2.0.0/apps"))
    assert stated_in_readme(r"all (\S+) apps") == [len({app for app, _, _ in messages})]
    assert stated_in_readme(r"all (\S+) messages") == [len(messages)]


def test_the_readmes_times_are_those_of_the_performance_page():
    page = (ROOT / "docs/performance.md").read_text("utf-8")

    def measured(row, column):
        (cells,) = re.findall(rf"(?m)^\| {re.escape(row)} \|(.*)", page)
        return float(cells.split("|")[column])

    reading, writing = "Pydantic model_validate_json", "Pydantic model_dump_json"
    assert stated_in_readme(
        r"`from_json` takes (\S+) of Pydantic's time and `to_json` (\S+), with every "
        r"check on. Without msgspec they take (\S+) and (\S+)\. "
        r"- `is_valid` takes (\S+)"
    ) == [
        measured(f"from_json / {reading}", 1),
        measured(f"to_json / {writing}", 1),
        measured(f"from_json, without msgspec / {reading}", 1),
        measured(f"to_json, without msgspec / {writing}", 1),
        measured("is_valid / fastjsonschema", 1),
    ]
    factor = measured("is_valid", 0) / measured("jsonschema-rs", 0)
    assert stated_in_readme(r"is (\S+) times as fast") == [round(factor)]
    share = measured("generate, with docs, no cache", 1)
    assert stated_in_readme(r"takes (\S+) of the time that datamodel") == [share]


def test_the_guide_lists_every_nox_session():
    defined = re.findall(
        r"@nox.session.*\ndef (\w+)", (ROOT / "noxfile.py").read_text()
    )
    listed = re.findall(r"(?m)^\| `(\w+)` \|", PAGES[1].read_text("utf-8"))
    assert sorted(listed) == sorted(defined)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    links = re.findall(r"\]\((?!https:|#)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
