"""The manual's examples run, and print what it says."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml

from tests.support.building import python
from tests.support.data import ROOT, STARTER, official, schemas_below, write_files
from tests.support.readme import stated_in_readme
from tests.support.repositories import git

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
BLOCK = re.compile(r"(?ms)^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?")
GIVEN_FILE = re.compile(r"(?ms)With this as `(\S+)`:\n\n```(?:json|yaml)\n(.*?)^```")


def blocks(page, language):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(code, output) for kind, code, output in found if kind == language]


def commands(page):
    return [block for block in blocks(page, "sh") if block[0].startswith("ucri2gen ")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if p != TUTORIAL and (commands(p) or blocks(p, "python"))],
    ids=lambda page: page.name,
)
def test_commands_in_their_order_and_then_the_python(cli, tmp_path, monkeypatch, page):
    def build_once(build, *_):  # `docs --serve` would run until it is interrupted.
        build()
        sys.exit(0)

    monkeypatch.setattr("ucri2gen.cli.preview.preview", build_once)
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


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a Unix shell")
def test_the_tutorial_works_in_one_shell_from_top_to_bottom(tmp_path):
    script, shown = tutorial_as_script()
    clone = tmp_path / "clone"
    shutil.copytree(STARTER, clone / "schemas")
    # In place of an installation, the activation defines the two programs.
    executable = shlex.quote(sys.executable)
    activation = f"""
        python() {{ {executable} "$@"; }}
        ucri2gen() {{ python -m ucri2gen "$@"; }}
    """
    write_files(clone, {".venv/bin/activate": activation})
    run = subprocess.run(
        ["sh", "-c", script],
        cwd=clone,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )
    assert run.returncode == 0, run.stdout
    for printed, output in zip(run.stdout.split("\f")[:-1], shown, strict=True):
        pattern = ".*".join(map(re.escape, output.split("...\n")))
        assert re.fullmatch(pattern, printed, re.DOTALL), printed


def tutorial_as_script():
    """A script that does what the reader does, and the output shown for each block.

    The script stops at a wrong exit status, and prints a form feed after each block.
    """
    text = TUTORIAL.read_text("utf-8")
    script, shown = [], []
    for block in BLOCK.finditer(text):
        language, code, output = block.groups("")
        if language == "sh":
            for line in code.splitlines():
                status = int("# exits with 1" in line)
                script += [line, f"[ $? = {status} ] || exit 1"]
            script.append(r"printf '\f'")
            shown.append(output)
        else:
            (name,) = re.findall(r"ave this as `(\S+)`:\s+\Z", text[: block.start()])
            script.append(f"printf %s {shlex.quote(code)} > {name}")
    return "\n".join(script), shown


def test_the_readme_shows_real_generated_code():
    ((code, _),) = blocks(PAGES[0], "py")
    (module,) = re.findall(r"\[a module\]\((\S+)\)", PAGES[0].read_text("utf-8"))
    assert code in (ROOT / module).read_text("utf-8")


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


def test_the_readmes_words_on_speed_fit_the_performance_page():
    page = (ROOT / "docs/performance.md").read_text("utf-8")
    readme = " ".join(PAGES[0].read_text("utf-8").split())

    def speedup(row):
        (cells,) = re.findall(rf"(?m)^\| {re.escape(row)} \|(.*)", page)
        return 1 / float(cells.split("|")[1])

    reading, writing = "Pydantic model_validate_json", "Pydantic model_dump_json"
    claims = {
        "reading an incident is about twice as fast": (f"from_json / {reading}", 2),
        "Writing is about as fast": (f"to_json / {writing}", 1),
        "reading is about as fast": (f"from_json, without msgspec / {reading}", 1),
        "takes about a third longer": ("generate, with docs, no cache", 3 / 4),
    }
    for words, (row, factor) in claims.items():
        assert words in readme
        assert speedup(row) == pytest.approx(factor, rel=0.25), words
    assert speedup(f"to_json, without msgspec / {writing}") < 1
    assert "more than twice as fast as fastjsonschema" in readme
    assert speedup("is_valid / fastjsonschema") > 2


def test_the_guide_lists_every_nox_session():
    defined = re.findall(
        r"@nox.session.*\ndef (\w+)", (ROOT / "noxfile.py").read_text()
    )
    listed = re.findall(r"(?m)^\| `(\w+)` \|", PAGES[1].read_text("utf-8"))
    assert sorted(listed) == sorted(defined)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for link in re.findall(r"\]\((?!https:)([^)]+)", prose):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def anchors(page):
    """The anchor that GitHub gives each heading."""
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")))
    return [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    manual = PAGES[0].read_text("utf-8").partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in manual] == []


def test_the_guide_lists_this_release():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    release = project["version"].removesuffix(".0")
    assert f"\n| {release} |" in PAGES[1].read_text("utf-8")
