"""`.ci/run`, with stand-ins for the programs that it starts."""

import shutil
import subprocess
import sys

import pytest

from tests.support.data import ROOT, write_files
from tests.support.public_data import FOLDERS

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs bash")

DATA = sorted({name.split("/")[0] for name in FOLDERS})
PACKAGES = {"chromium": "chromium", "node": "nodejs", "npm": "npm"}
ECHO = 'echo "${0##*/} $*"'


def run_ci(tmp_path, *, without=None, nox_status=0):
    """Runs as root on a machine that lacks one program or one folder of data."""
    nox = f'echo "nox $UCRI2GEN_REQUIRE_DATA $UCRI2GEN_TEST_DATA"; exit {nox_status}'
    scripts = {
        "bin/id": "echo 0",
        "bin/apt-get": f"{ECHO} >&2",
        "bin/python3": ECHO,
        "main/.venv/bin/pip": ECHO,
        "main/.venv/bin/nox": nox,
    } | {f"bin/{program}": ECHO for program in PACKAGES if program != without}
    for name, script in scripts.items():
        write_files(tmp_path, {name: f"#!/bin/sh\n{script}\n"})
        (tmp_path / name).chmod(0o755)
    (tmp_path / "bin/dirname").symlink_to(shutil.which("dirname"))
    for folder in set(DATA) - {without}:
        (tmp_path / "shared" / folder).mkdir(parents=True)
    shutil.copytree(ROOT / ".ci", tmp_path / "main/.ci")
    return subprocess.run(
        [shutil.which("bash"), tmp_path / "main/.ci/run"],
        env={"PATH": str(tmp_path / "bin")},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize("status", [0, 1])
def test_it_requires_the_data_and_ends_with_the_status_of_nox(tmp_path, status):
    run = run_ci(tmp_path, nox_status=status)
    assert (run.returncode, run.stderr) == (status, "")
    assert run.stdout.endswith(f"nox 1 {tmp_path / 'shared'}\n")


@pytest.mark.parametrize("folder", DATA)
def test_missing_data_stops_it_before_anything_is_installed(tmp_path, folder):
    run = run_ci(tmp_path, without=folder)
    assert (run.returncode, run.stdout) == (1, "")
    assert f"{folder} is missing" in run.stderr


@pytest.mark.parametrize(("program", "package"), PACKAGES.items())
def test_a_missing_program_is_installed(tmp_path, program, package):
    run = run_ci(tmp_path, without=program)
    assert run.returncode == 0
    assert run.stderr.endswith(f"apt-get install -y -qq {package}\n")
