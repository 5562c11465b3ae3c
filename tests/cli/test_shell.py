"""What a shell's user expects of any tool."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version

import pytest
import typer

from tests.support.building import python
from ucri2gen.cli.app import app

COMMANDS = typer.main.get_command(app).commands


def test_the_module_runs_and_names_its_version():
    assert (
        python("-m", "ucri2gen", "--version").stdout
        == f"ucri2gen {version('ucri2gen')}\n"
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_that_parses(cli, name):
    (example,) = re.findall(r"Examples?: ([^;\n]*)", COMMANDS[name].help)
    words = shlex.split(example)
    assert words[:2] == ["ucri2gen", name]
    with COMMANDS[name].make_context(name, words[2:]) as context:
        assert context.args == []
    assert f": ucri2gen {name}" in cli(name, "--help").out


def test_the_shell_gets_completions(cli, monkeypatch):
    monkeypatch.setenv("_UCRI2GEN_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "ucri2gen generate --target py")
    monkeypatch.setenv("COMP_CWORD", "3")
    assert cli().out == "pydantic\n"


def on_a_terminal(folder, *arguments, no_color=""):
    leader, follower = pytest.importorskip("pty").openpty()
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    command = [sys.executable, "-m", "ucri2gen", *arguments]
    shown = b""
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=follower, stderr=follower
    ):
        os.close(follower)
        with suppress(OSError):  # How Linux says that the other end has closed.
            while chunk := os.read(leader, 4096):
                shown += chunk
    os.close(leader)
    return shown.decode()


@pytest.mark.slow
@pytest.mark.parametrize("command", ["diff 0.1 1.0", "list nowhere"])
def test_no_color(tmp_path, command):
    colour = re.compile(r"\x1b\[(?:\d+;)*[39][0-8]")
    assert colour.search(on_a_terminal(tmp_path, *command.split()))
    assert not colour.search(on_a_terminal(tmp_path, *command.split(), no_color="1"))


def test_a_large_file_gets_a_progress_bar(tmp_path):
    line = '{"name": "%s"}\n' % ("x" * 10_000)
    (tmp_path / "log.jsonl").write_text(line * 200)
    (tmp_path / "job.json").write_text('{"type": "object"}')
    shown = on_a_terminal(tmp_path, "validate", "log.jsonl", "--source=job.json")
    assert "2.0/2.0 MB" in shown
    assert "200 valid" in shown
