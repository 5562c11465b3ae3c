"""A run that fails, is interrupted or is killed leaves the earlier output whole."""

import itertools
from pathlib import Path, PurePosixPath

import pytest

from tests.support.building import python
from tests.support.data import snapshot_of
from ucri2gen.common.errors import ToolError
from ucri2gen.output.folder import write
from ucri2gen.output.transaction import exclusive

OLD = {"a/kept": b"0", "a/changed": b"1", "gone/file": b"2"}
NEW = {"a/kept": b"0", "a/changed": b"3", "new/deep/file": b"4"}


def put(folder, files):
    write(folder, {PurePosixPath(name): data for name, data in files.items()}, print)


@pytest.mark.parametrize("method", ["write_bytes", "replace"])
@pytest.mark.parametrize("fault", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_an_error_at_any_step_changes_nothing(tmp_path, monkeypatch, method, fault):
    put(tmp_path, OLD)
    before, real = snapshot_of(tmp_path), getattr(Path, method)
    for step in itertools.count():
        calls = itertools.count()

        def failing(*arguments, step=step, calls=calls):
            if next(calls) == step:
                raise fault
            return real(*arguments)

        monkeypatch.setattr(Path, method, failing)
        try:
            put(tmp_path, NEW)
        except (ToolError, KeyboardInterrupt):
            assert snapshot_of(tmp_path) == before
            assert not (tmp_path / "new").exists()
        else:
            break
    assert step >= 3
    assert snapshot_of(tmp_path).items() > NEW.items()
    assert not (tmp_path / "gone").exists()


@pytest.mark.slow
@pytest.mark.parametrize("step", range(7))
def test_the_next_run_undoes_what_a_killed_one_began(tmp_path, step):
    put(tmp_path, OLD)
    before = snapshot_of(tmp_path)
    script = f"""
import itertools, os, pathlib
from ucri2gen.output.folder import write
calls, real = itertools.count(), pathlib.Path.replace
pathlib.Path.replace = lambda *a: os._exit(9) if next(calls) == {step} else real(*a)
write(pathlib.Path(), {{pathlib.PurePosixPath(n): d for n, d in {NEW}.items()}}, print)
"""
    assert python("-c", script, cwd=tmp_path).returncode == 9
    with exclusive(tmp_path, print):
        pass
    assert snapshot_of(tmp_path) == before
