"""`nox` runs every check. Install the project with its `test` extra first."""

import sys
import tempfile
from pathlib import Path

import nox

nox.options.default_venv_backend = "none"
nox.options.download_python = "never"
nox.options.error_on_missing_interpreters = False

CHECKOUT = Path(__file__).resolve().parent
PINS = str(CHECKOUT / "constraints.txt")
REPORT = Path("generated/diff-0.1-1.0.md")


def run(session: nox.Session, *arguments: str) -> None:
    session.run(sys.executable, "-m", *arguments, external=True)


@nox.session
def lint(session: nox.Session) -> None:
    """Run ruff and black on all code, and hold the layering."""
    run(session, "ruff", "check", ".")
    run(session, "black", "--check", "--quiet", "--diff", ".")
    session.run(
        Path(sys.executable).with_name("lint-imports"), "--no-cache", external=True
    )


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
    """Build the wheel, and run every command from it outside the checkout."""
    with tempfile.TemporaryDirectory() as folder, session.chdir(folder):
        session.run("python", "-m", "pip", "wheel", "-q", "--no-deps", str(CHECKOUT))
        (built,) = Path(folder).glob("*.whl")
        session.install("-c", PINS, f"{built}[pdf,site]")
        run_every_command(session)


@nox.session(venv_backend="venv", default=False)
def git(session: nox.Session) -> None:
    """Install the last commit from its git URL, and try the pre-commit hooks."""
    with tempfile.TemporaryDirectory() as folder, session.chdir(folder):
        session.install("-c", PINS, f"git+{CHECKOUT.as_uri()}", "ucri2gen[pdf,site]")
        run_every_command(session)
        session.run("git", "init", "-q", external=True)
        session.run("git", "add", "schemas", external=True)
        session.env["PIP_CONSTRAINT"] = PINS
        run(session, "pre_commit", "try-repo", str(CHECKOUT), "--all-files")


def run_every_command(session: nox.Session) -> None:
    def tool(*arguments: str) -> str:
        return str(session.run("ucri2gen", *arguments, silent=True, stderr=None))

    incident = "patient_transport/1.0/incident"
    tool("list")
    tool("check", "--out", str(CHECKOUT / "generated"))
    Path("messages.jsonl").write_text(tool("sample", incident, "--count=3"), "utf-8")
    tool("validate", "messages.jsonl", "--schema", incident)
    tool("convert", "messages.jsonl", "--schema", incident, "--to=0.1", "--dry-run")
    tool("diff", "0.1", "1.0", "--fail-on=never")
    tool("docs", "--format=md", "--format=html", "--format=pdf", "--out=published")
    tool("fetch", str(CHECKOUT / "schemas"), "--transport")
    tool("lint")
    tool("bundle", "schemas", "--out=bundled")
    tool("new-version", "patient_transport", "1.1", "--source=bundled")
    tool("generate", "--target=pydantic", "--out=models")
    tool("generate", "--transport", "--out=with-transport")
    tool("generate")
    example = "import ucri2; ucri2.lookup('patient_transport', '1.0', 'incident')"
    session.run("python", "-S", "-c", example, env={"PYTHONPATH": "generated"})


@nox.session
def tests(session: nox.Session) -> None:
    """Run pytest. Arguments after `--` go to it."""
    run(session, "pytest", "-q", "-n", "auto", *session.posargs)


@nox.session(default=False)
def quick(session: nox.Session) -> None:
    """Run the tests that are not marked `slow`."""
    run(session, "pytest", "-q", "-n", "auto", "-m", "not slow", *session.posargs)


@nox.session(default=False)
def coverage(session: nox.Session) -> None:
    """Run pytest with branch coverage, and write the report to htmlcov/."""
    reports = ["--cov-report=term", "--cov-report=html"]
    run(session, "pytest", "-q", "-n", "auto", "--cov", *reports, *session.posargs)


@nox.session(default=False)
def data(session: nox.Session) -> None:
    """Download the public test data at its pinned commits."""
    run(session, "tests.support.public_data", *session.posargs)


@nox.session(venv_backend="venv", python=["3.12", "3.13"], default=False)
def pythons(session: nox.Session) -> None:
    """Run pytest with each newer Python that is on the PATH."""
    session.install("-q", "-c", PINS, "-e", ".[test]")
    session.run("python", "-m", "pytest", "-q", "-n", "auto", *session.posargs)


@nox.session(venv_backend="venv", default=False)
def benchmark(session: nox.Session) -> None:
    """Measure us and the peers. `-- messages` or `-- generation` runs one part."""
    session.install("-q", "-c", PINS, ".[benchmark]")
    session.run("python", "-m", "benchmarks", *session.posargs)
