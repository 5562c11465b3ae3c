import itertools
import sys
from dataclasses import dataclass
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

from tests.support.building import build
from tests.support.data import STARTER, official, write_files
from ucri2gen.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _isolated(tmp_path_factory, monkeypatch):
    """No test shares the user's cache, and none can reach a remote repository."""
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "file")
    monkeypatch.setenv("UCRI2GEN_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture(autouse=True)
def _shared_mypy_cache(tmp_path_factory, monkeypatch):
    """mypy analyses the standard library and Pydantic once, and not for each package.

    It knows a file by its relative path, size and time, so give each a unique name.
    """
    monkeypatch.setenv("MYPY_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "mypy"))


@pytest.fixture(scope="session")
def starter(tmp_path_factory):
    return build(STARTER, tmp_path_factory.mktemp("starter"))


@pytest.fixture(scope="session")
def snapshot(tmp_path_factory):
    """Builds a folder of the official data, once."""

    @cache
    def built(*parts, **options):
        return build(official(*parts), tmp_path_factory.mktemp("official"), **options)

    return built


@pytest.fixture
def generate(tmp_path):
    """Builds schemas that are given by their file names."""
    numbers = itertools.count()

    def built(files, **options):
        folder = tmp_path / str(next(numbers))
        return build(write_files(folder / "in", files), folder / "out", **options)

    return built


@pytest.fixture
def module_of(generate):
    """The module of one schema, whose class is `Job`."""
    return lambda schema: generate({"job.schema.json": schema}).module("job")


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ucri2gen", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
