"""Reports keep to the limits of GitHub, and the manual's recipe works within them."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tests.support.data import ROOT, STRING, record, write_files
from tests.support.pages import Rendered
from tests.support.repositories import commit

JOB = "apps/app/1.0/job.schema.json"


def wide(count, limit, *required):
    """Each field has a limit of its own, so that each change is an entry."""
    fields = {
        f"größe{number}{'x' * 200}": STRING | {"maxLength": limit + number}
        for number in range(count)
    }
    return record(*required, z=STRING, **fields)


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "de"])
def test_a_shortened_report_fits_and_keeps_what_fails(cli, tmp_path, language):
    write_files(tmp_path, {"a.json": wide(20, 4), "b.json": wide(20, 5, "z")})
    command = ("diff", "a.json", "b.json", "--format=markdown", "--lang", language)
    whole = cli(*command).out
    size = len(whole.encode())
    assert cli(*command, f"--max-size={size}").out == whole
    shown = []
    for most in (size - 1, 16_000, 6000, 2000):
        run = cli(*command, f"--max-size={most}")
        assert run.status == 1 and len(run.out.encode()) <= most
        assert "### ❌ `z`" in run.out and re.search("shortened|gekürzt", run.out)
        assert run.out.count("<details>") == run.out.count("</details>")
        shown.append((run.out.count("### "), "<details>" in run.out))
    assert shown[:2] == [(21, True), (21, False)] and shown[1] > shown[2] > shown[3]


def test_one_huge_change_is_still_named(cli, tmp_path):
    name = "<b>" * 2000
    write_files(tmp_path, {"a.json": record(**{name: STRING}), "b.json": record()})
    out = cli("diff", "a.json", "b.json", "--format=markdown", "--max-size=2000").out
    assert len(out) <= 2000 and "property-removed" in out
    assert "b" not in Rendered(out).tags


def test_only_markdown_is_shortened(cli):
    run = cli("diff", "0.1", "1.0", "--max-size=5000")
    assert (run.status, "--format markdown" in run.err) == (2, True)


def test_each_annotation_names_its_line_and_a_total_follows(cli, tmp_path):
    write_files(tmp_path, {"a.json": wide(12, 5), "b.json": wide(12, 4)})
    *lines, total = cli("diff", "a.json", "b.json", "--format=github").out.splitlines()
    placed = r"::error file=b\.json,line=(\d+),title=length-changed::b\.json:\1: .*"
    assert len(lines) == 12 and all(re.fullmatch(placed, line) for line in lines)
    assert total.startswith("12 errors, 0 warnings, 0 notices. GitHub shows only")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs bash")
@pytest.mark.parametrize(
    ("new", "words", "changes"),
    [(wide(90, 4), "is shortened", 90), ("{", "could not be compared", 0)],
    ids=["wide", "broken"],
)
def test_the_recipe_always_has_a_comment(tmp_path, new, words, changes):
    for schema in (wide(90, 5), new):
        commit(tmp_path, {JOB: schema})
    manual = (ROOT / "docs/automation.md").read_text("utf-8")
    script = re.search(r"Write the report\n +run: \|\n((?: {10}.*\n)+)", manual)[1]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(
        ["bash", "-ec", textwrap.dedent(script)],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "GITHUB_STEP_SUMMARY": "summary.md"},
        check=True,
    )
    comment = (tmp_path / "comment.md").read_text("utf-8")
    assert len(comment) <= 65_536 and words in comment and "/actions/runs/" in comment
    assert (tmp_path / "summary.md").read_text("utf-8").count("<details>") == changes
