"""The committed bindings on each Python that is present, with nothing installed."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.data import ROOT, STARTER

PROGRAM = """
import json, pathlib, sys, ucri2
files = list(pathlib.Path(sys.argv[1]).glob("*/*/*.schema.json"))
for file in files:
    cls = ucri2.lookup(*file.parts[-3:-1], file.name.removesuffix(".schema.json"))
    for example in json.loads(file.read_bytes())["examples"]:
        payload = cls.from_dict(example).to_payload()
        assert ucri2.from_payload(payload).to_dict() == example
    assert {issue.keyword for issue in cls.iter_errors({})} == {"required"}
print(len(files))
"""


def interpreter(version):
    """pyenv puts a stand-in on the PATH, also for a version that is not selected."""
    home = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    of_pyenv = home.glob(f"versions/{version}.*/bin/python")
    return next(of_pyenv, None) or shutil.which(f"python{version}")


@pytest.mark.slow
@pytest.mark.parametrize("version", ["3.11", "3.12", "3.13"])
def test_examples_round_trip(version):
    python = interpreter(version) or pytest.skip(f"Python {version} is not installed")
    command = [python, "-B", "-S", "-W", "error", "-c", PROGRAM, STARTER]
    run = subprocess.run(
        command, cwd=ROOT / "generated", capture_output=True, text=True, check=False
    )
    assert (run.stdout, run.stderr) == ("14\n", "")
