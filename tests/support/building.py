"""Generates a package, imports it, and runs the linters on it."""

import importlib
import itertools
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from difflib import unified_diff
from functools import cache, cached_property
from pathlib import Path

import black
import pytest

from ucri2gen.common.options import Options
from ucri2gen.output.folder import write
from ucri2gen.schema.catalog import load_messages
from ucri2gen.sources.arguments import open_sources
from ucri2gen.sources.discovery.transport import find_api
from ucri2gen.tasks.generate import generate_files

_numbers = itertools.count()


@dataclass
class Built:
    out: Path
    name: str
    warnings: list

    @property
    def package(self):
        return self.module()

    def module(self, *path):
        sys.path.insert(0, str(self.out))
        try:
            return importlib.import_module(".".join([self.name, *path]))
        finally:
            sys.path.remove(str(self.out))

    @cached_property
    def without_msgspec(self):
        """A copy of the package that has not found msgspec."""
        out = self.out.with_name(f"{self.out.name}-without-msgspec")
        twin = Built(out, f"bindings_{next(_numbers)}", self.warnings)
        shutil.copytree(self.out / self.name, out / twin.name)
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(sys.modules, "msgspec", None)
            assert twin.module("_runtime", "native", "libraries").msgspec is None
        return twin

    def page(self, path):
        return (self.out / "docs" / path).read_text("utf-8")

    def assert_clean(self):
        """Fail if mypy --strict, ruff or black object, with their own defaults."""
        ruff = ["ruff", "check", "--isolated", "--no-cache", "--target-version=py311"]
        commands = [["mypy", "--strict"], [*ruff, "--output-format=concise"]]
        runs = [python("-m", *command, self.name, cwd=self.out) for command in commands]
        found = [run.stdout + run.stderr for run in runs if run.returncode]
        for path in sorted((self.out / self.name).rglob("*.py*")):
            if path.suffix != ".pyc":
                changes = _black_changes(path.read_text("utf-8"), path.suffix == ".pyi")
                found += [f"black would change {path}\n{changes}"] if changes else []
        if found:
            pytest.fail("".join(found), pytrace=False)


@cache  # Most files of a package are copies of the runtime.
def _black_changes(text, is_stub):
    mode = black.Mode({black.TargetVersion.PY311}, is_pyi=is_stub)
    formatted = black.format_str(text, mode=mode)
    return "".join(unified_diff(text.splitlines(True), formatted.splitlines(True)))


def build(source, out, **options):
    warnings = []
    name = f"bindings_{next(_numbers)}"
    messages = load(source, warnings.append)
    api = None
    if options.get("transport"):
        api = find_api([messages[0].source], warnings.append)
    files = generate_files(messages, Options(name, **options), warnings.append, api=api)
    write(out, files, warnings.append)
    return Built(out, name, warnings)


def load(source, warn=lambda _: None):
    return load_messages(open_sources([str(source)], warn), warn)


def python(*arguments, cwd=None, stdin=None, **environment):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | environment,
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
