"""`nox` runs every check. Install the project with its `test` extra first."""

import sys
import tempfile
from pathlib import Path

import nox

nox.options.default_venv_backend = "none"

REPORT = Path("generated/diff-0.1-1.0.md")


def run(session: nox.Session, *arguments: str) -> None:
    session.run(sys.executable, "-m", *arguments, external=True)


@nox.session
def lint(session: nox.Session) -> None:
    """Run ruff and black on all code."""
    run(session, "ruff", "check", ".")
    run(session, "black", "--check", "--quiet", "--diff", ".")


@nox.session
def types(session: nox.Session) -> None:
    """Run mypy --strict on the source."""
    run(session, "mypy", "--strict")


@nox.session
def generated(session: nox.Session) -> None:
    """Fail if generated/ is stale. `nox -s generated -- update` renews it."""
    command = "generate" if session.posargs == ["update"] else "check"
    run(session, "ucri2gen", command, "schemas")
    with tempfile.TemporaryDirectory() as folder:
        fresh = REPORT if command == "generate" else Path(folder, REPORT.name)
        options = ["--source=schemas", "--format=markdown", "--fail-on=never"]
        run(session, "ucri2gen", "diff", "0.1", "1.0", *options, f"--output={fresh}")
        if fresh.read_bytes() != REPORT.read_bytes():
            session.error(f"{REPORT} is out of date")


@nox.session(venv_backend="venv")
def wheel(session: nox.Session) -> None:
    """Build the wheel, and run it outside the checkout on its own starter set."""
    checkout = Path.cwd()
    with tempfile.TemporaryDirectory() as folder, session.chdir(folder):
        session.run("python", "-m", "pip", "wheel", "-q", "--no-deps", str(checkout))
        (built,) = Path(folder).glob("*.whl")
        session.install("-c", str(checkout / "constraints.txt"), str(built))
        session.run("ucri2gen", "generate")
        session.run("ucri2gen", "check", "--out", str(checkout / "generated"))
        example = "import ucri2; ucri2.lookup('patient_transport', '1.0', 'incident')"
        session.run("python", "-S", "-c", example, env={"PYTHONPATH": "generated"})


@nox.session
def tests(session: nox.Session) -> None:
    """Run pytest. Arguments after `--` go to it."""
    run(session, "pytest", "-q", "-n", "auto", *session.posargs)


@nox.session(venv_backend="venv", default=False)
def benchmark(session: nox.Session) -> None:
    """Measure us and the peers. `-- messages` or `-- generation` runs one part."""
    session.install("-q", "-c", "constraints.txt", ".[benchmark]")
    session.run("python", "-m", "benchmarks", *session.posargs)
