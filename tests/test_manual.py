"""The manual's examples run, and print what it says."""

import re
import shlex

import pytest

from tests.support.building import python
from tests.support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?")


def blocks(page, language):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(code, output) for kind, code, output in found if kind == language]


def commands(page):
    return [block for block in blocks(page, "sh") if block[0].startswith("ucri2gen ")]


@pytest.mark.parametrize(
    ("code", "output"),
    [
        pytest.param(*block, id=page.name)
        for page in PAGES
        for block in blocks(page, "python")
    ],
)
def test_python_example(tmp_path, code, output):
    run = python("-c", code, cwd=tmp_path, PYTHONPATH=str(ROOT / "generated"))
    assert (run.returncode, run.stderr, run.stdout) == (0, "", output)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands(p)], ids=lambda p: p.name
)
def test_commands_in_the_order_of_their_page(cli, page):
    for code, output in commands(page):
        for line in code.splitlines():
            run = cli(*shlex.split(line, comments=True)[1:])
            assert run.status == ("# exits with 1" in line), (line, run.err)
        assert output in run.out


def test_ci_runs_the_readmes_test_command():
    (command,) = (code for code, _ in blocks(PAGES[0], "sh") if "nox" in code)
    assert command in (ROOT / ".ci/run").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    links = re.findall(r"\]\((?!https:|#)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
