"""However a run ends, it shows no traceback and never exits with 1 for a failure."""

import os
import subprocess
import sys

import pytest

from tests.support.building import python

INTERRUPTED_IMPORT = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job lacks it.
sys.meta_path.insert(0, Finder())
from ucri2gen.cli import main
main()
"""


@pytest.mark.parametrize("module", ["typer", "ucri2gen.common.errors"])
def test_ctrl_c_while_the_tool_is_loading(module):
    run = python("-c", INTERRUPTED_IMPORT, module)
    assert run.returncode == 130
    assert run.stderr == "error: interrupted; no file is left half-written\n"


def run_into(stdout, folder, command):
    words = [sys.executable, "-m", "ucri2gen", *command.split()]
    return subprocess.run(
        words, cwd=folder, stdout=stdout, stderr=subprocess.PIPE, text=True, check=False
    )


@pytest.mark.slow
@pytest.mark.parametrize("command", ["list", "--help", "lint --format=json"])
def test_a_closed_pipe(tmp_path, command):
    reader, writer = os.pipe()
    os.close(reader)
    run = run_into(writer, tmp_path, command)
    os.close(writer)
    assert run.returncode == 141 and "rror" not in run.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_behind_standard_output(tmp_path):
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        run = run_into(full, tmp_path, "list")
    assert run.returncode == 2 and run.stderr.endswith("No space left on device\n")


@pytest.mark.parametrize(
    ("error", "said"),
    [(MemoryError(), "not enough memory"), (KeyError("secret"), "a bug: KeyError at")],
)
def test_an_unforeseen_failure(cli, monkeypatch, error, said):
    def fail(*_):
        raise error

    monkeypatch.setattr("ucri2gen.cli.listing.find_sources", fail)
    run = cli("list")
    assert run.status == 2 and said in run.err and "secret" not in run.err
