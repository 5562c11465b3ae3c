"""The manual's examples run, and print what it says."""

import os
import re
import shlex
import shutil

import pytest
import yaml

from tests.support.building import python
from tests.support.data import ROOT, STARTER
from tests.support.repositories import git

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?")
GIVEN_FILE = re.compile(r"(?ms)With this as `(\S+)`:\n\n```json\n(.*?)^```")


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
    assert code in (ROOT / "generated/ucri2/_shared/coordinate.py").read_text("utf-8")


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
    assert [cli(*shlex.split(line)[1:]).status for line in lines] == [0] * 5
    (upload,) = (step["with"] for step in steps if "upload" in step.get("uses", ""))
    assert (tmp_path / upload["path"] / "index.html").is_file()


def test_ci_runs_the_readmes_test_command():
    (command,) = (code for code, _ in blocks(PAGES[0], "sh") if "nox" in code)
    assert command in (ROOT / ".ci/run").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    links = re.findall(r"\]\((?!https:|#)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
