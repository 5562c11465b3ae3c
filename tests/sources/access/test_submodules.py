"""A submodule is either read or reported as missing."""

import shutil

import pytest

from tests.support.building import load
from tests.support.data import STRING, record, write_files
from tests.support.repositories import commit, git
from ucri2gen.common.errors import ToolError

pytestmark = pytest.mark.slow

OWN = {"apps/own/1.0/job.schema.json": record()}
BOTH = ["other/1.0/job", "own/1.0/job"]


def names(source, warn=lambda _: None):
    return [str(message.address) for message in load(source, warn)]


def add_submodule(outer, inner, path):
    git(outer, "submodule", "add", "--name", f"name of {path}", inner.as_uri(), path)
    commit(outer, {})


@pytest.fixture
def outer(tmp_path):
    """A repository whose app `other` is a submodule."""
    commit(tmp_path / "inner", {"1.0/job.schema.json": record(a=STRING)})
    commit(tmp_path / "outer", OWN)
    add_submodule(tmp_path / "outer", tmp_path / "inner", "apps/other")
    return tmp_path / "outer"


def test_diff_sees_a_breaking_change_in_a_submodule(cli, outer):
    commit(outer / "apps/other", {"1.0/job.schema.json": record("a", a=STRING)})
    run = cli("diff", "git+outer@HEAD", "outer")
    assert (run.status, "is new" in run.out) == (1, False)


def test_a_part_of_a_submodule_can_be_named(outer):
    assert names(f"git+{outer}/apps") == BOTH
    assert names(f"git+{outer}#subdirectory=apps/other/1.0") == ["other/1.0/job"]


def test_a_submodule_is_read_after_it_was_removed(outer):
    git(outer, "rm", "apps/other")
    commit(outer, {})
    assert (names(f"git+{outer}@HEAD^"), names(f"git+{outer}")) == (BOTH, BOTH[1:])


def test_a_linked_working_tree_uses_the_submodules_of_the_main_one(outer, tmp_path):
    git(outer, "worktree", "add", "../linked")
    assert names(f"git+{tmp_path}/linked") == BOTH


def test_a_submodule_of_a_submodule(outer, tmp_path):
    commit(tmp_path / "top", {})
    add_submodule(tmp_path / "top", outer, "staging")
    for source in (tmp_path / "top", f"git+{tmp_path}/top"):
        warnings = []
        assert names(source, warnings.append) == BOTH[1:]
        assert [w.place.endswith("staging/apps/other") for w in warnings] == [True]
    git(tmp_path / "top", "submodule", "update", "--init", "--recursive")
    assert names(tmp_path / "top") == names(f"git+{tmp_path}/top") == BOTH


@pytest.mark.parametrize("command", ["list", "fetch", "generate"])
def test_an_unavailable_submodule_is_reported(cli, outer, tmp_path, command):
    git(tmp_path, "clone", "outer", "clone")
    git(outer, "archive", "--prefix=outer-1/", "--output=../a.zip", "HEAD")
    remote = f"git+{outer.as_uri()}"
    warning = "apps/other: skipped: it is a git submodule"
    for source in (remote, "git+clone", "clone", "clone/apps", "a.zip"):
        run = cli(command, source)
        assert (run.status, warning in run.err) == (0, True)
    run = cli(command, "clone/apps/other")
    assert (run.status, "other: is a git submodule" in run.err) == (2, True)


def folder_and_zip(tmp_path, files, path):
    """Both have an empty submodule at `path`."""
    files = files | {".gitmodules": f'[submodule "x"]\r\n\tPath = "{path}" ; why\r\n'}
    (write_files(tmp_path / "in", files) / path).mkdir(parents=True)
    return tmp_path / "in", shutil.make_archive(tmp_path / "a", "zip", tmp_path, "in")


@pytest.mark.parametrize(
    ("own", "path"),
    [
        ("apps/own/1.0", "apps/own/2.0"),
        ("staging/apps/own/1.0", "apps"),
        ("1.0", "2.0"),
        ("no/messages/here", "other"),
    ],
)
def test_a_submodule_that_evidently_holds_messages_blocks(tmp_path, own, path):
    for source in folder_and_zip(tmp_path, {f"{own}/a.json": record()}, path):
        with pytest.raises(ToolError, match=f"{path}: is a git submodule"):
            load(source)


@pytest.mark.parametrize(
    ("own", "path", "is_named"),
    [
        ("apps/own/1.0", "theme", False),
        ("apps/own/1.0", "schemas", False),
        ("apps/own/1.0", "apps/.hidden", False),
        ("apps/own/1.0", "docs", True),
        ("apps/own/1.0", "apps/own/1.0/images", True),
        ("own/1.0", "vendor/library", True),
        ("1.0", "tools", True),
        ("apps/own/1.0", "apps/gr#ö ße", True),
        ("schemas/own/1.0", "staging", True),
        ("schemas/own/1.0", "apps", True),
        ("own/1.0", "tools", True),
    ],
)
def test_any_other_submodule_does_not_block(tmp_path, own, path, is_named):
    for source in folder_and_zip(tmp_path, {f"{own}/a.json": record()}, path):
        warnings = []
        assert len(load(source, warnings.append)) == 1
        named = [warning.place.endswith(path) for warning in warnings]
        assert named == ([True] if is_named else [])


def test_bundle_does_not_fall_back_when_staging_is_missing(cli, tmp_path):
    folder, _ = folder_and_zip(tmp_path, OWN, "staging")
    run = cli("bundle", folder, "--out=out")
    assert (run.status, "staging: is a git submodule" in run.err) == (2, True)


def test_a_stale_entry_in_gitmodules_does_not_block(tmp_path):
    folder, _ = folder_and_zip(tmp_path, OWN, "apps/gone")
    (folder / "apps/gone").rmdir()
    archive = shutil.make_archive(tmp_path / "b", "zip", folder)
    assert names(folder) == names(archive) == ["own/1.0/job"]


def test_a_large_submodule_elsewhere_does_not_block(outer, tmp_path, monkeypatch):
    commit(tmp_path / "large", {"a.png": b"x" * 5000})
    add_submodule(outer, tmp_path / "large", "a-theme")
    monkeypatch.setattr("ucri2gen.sources.access.git.reader.MAX_TOTAL_SIZE", 4000)
    assert names(f"git+{outer}") == BOTH


def test_a_reference_into_a_missing_submodule_fails_and_names_it(cli, tmp_path):
    files = {"own/1.0/a.json": record(b={"$ref": "../../parts/b.json"})}
    for source in folder_and_zip(tmp_path, files, "parts"):
        run = cli("list", source)
        assert (run.status, "not in the source" in run.err) == (2, True)
        assert "parts: skipped: it is a git submodule" in run.err


def test_a_broken_file_in_an_unrelated_submodule_does_not_block(tmp_path):
    commit(tmp_path / "tools", {"fixtures/bad.schema.json": "{"})
    commit(tmp_path / "up", {"own/1.0/job.schema.json": record()})
    add_submodule(tmp_path / "up", tmp_path / "tools", "tools")
    warnings = []
    assert names(f"git+{tmp_path}/up", warnings.append) == BOTH[1:]
    assert ["bad.schema.json" in warning.place for warning in warnings] == [True]


def test_a_link_into_a_submodule(outer):
    (outer / "apps/alias").symlink_to("other")
    commit(outer, {})
    assert names(f"git+{outer}") == ["alias/1.0/job", *BOTH]
    warnings = []
    assert names(f"git+{outer.as_uri()}", warnings.append) == BOTH[1:]
    assert "link into other, which is a git submodule" in warnings[1].cause


@pytest.mark.parametrize(
    ("file", "address"),
    [("flat/job.json", "job"), ("x/apps/own/1.0/job.json", "own/1.0/job")],
)
def test_a_submodule_beside_the_one_folder_of_a_zip(tmp_path, file, address):
    folder, _ = folder_and_zip(tmp_path, {file: record()}, "tools")
    assert names(shutil.make_archive(tmp_path / "b", "zip", folder)) == [address]


def test_a_flat_folder_is_read_with_a_warning(cli, tmp_path):
    listed = '[submodule "tools"]\npath = tools'
    write_files(tmp_path, {"job.schema.json": record(), ".gitmodules": listed})
    (tmp_path / "tools").mkdir()
    run = cli("list", ".")
    assert run.status == 0 and "tools: skipped: it is a git submodule" in run.err


@pytest.mark.parametrize(
    ("command", "only", "status"),
    [
        ("generate", "other", 0),
        ("generate", "own@1.0", 0),
        ("generate", "own", 2),
        ("generate", "own@2.0", 2),
        ("docs --out=out", "own@1.0", 0),
        ("diff in", "other", 0),
        ("diff in", "own@1.0", 2),
    ],
)
def test_a_missing_version_blocks_only_if_chosen(cli, tmp_path, command, only, status):
    files = OWN | {"apps/other/1.0/job.schema.json": record()}
    for source in folder_and_zip(tmp_path, files, "apps/own/2.0"):
        run = cli(*command.split(), source, "--only", only)
        assert (run.status, "is a git submodule" in run.err) == (status, True)
