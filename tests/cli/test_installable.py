import tomllib
from pathlib import Path

import pytest

from tests.support.building import python

pytestmark = pytest.mark.slow


def project():
    return tomllib.loads(Path("generated/pyproject.toml").read_text())["project"]


def test_the_wheel_works_with_the_standard_library_alone(cli):
    assert cli("generate", "--installable", "--package", "dispatch").status == 0
    run = python("-m", "hatchling", "build", "-t", "wheel", cwd="generated")
    assert run.returncode == 0, run.stderr
    (wheel,) = Path("generated/dist").glob("dispatch-*.whl")
    code = (
        "import dispatch; print(dispatch.lookup('patient_transport', "
        "'1.0', 'incident').is_valid({}))"
    )
    run = python("-S", "-c", code, PYTHONPATH=str(wheel))
    assert (run.stdout, run.stderr) == ("False\n", "")
    assert cli("check", "--installable", "--package", "dispatch").status == 0


def test_the_version_and_the_dependencies_follow_the_code(cli):
    cli("generate", "--installable")
    plain = project()
    cli("generate", "--installable", "--no-docs")
    assert project() == plain
    cli("generate", "--installable", "--target", "msgspec")
    assert project()["version"] != plain["version"]
    assert (plain["dependencies"], project()["dependencies"]) == ([], ["msgspec>=0.20"])


def test_a_users_own_project_file_is_never_replaced(cli):
    Path("pyproject.toml").write_text("[project]\n")
    run = cli("generate", "--installable", "--out", ".")
    assert (run.status, Path("pyproject.toml").read_text()) == (2, "[project]\n")
    assert "pyproject.toml" in run.err
