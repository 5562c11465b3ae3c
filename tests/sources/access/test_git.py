"""Git sources, on local repositories."""

import os

import pytest

from tests.support.building import load
from tests.support.data import read, record
from tests.support.repositories import commit, git
from ucri2gen.common.errors import ToolError
from ucri2gen.sources.access.git.url import GitSource, parse_git


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("git+.@main", (".", "main", "")),
        ("git+.", (".", "HEAD", "")),
        (
            "git+https://h.invalid/a.git@feature/x#subdirectory=a/b",
            ("https://h.invalid/a.git", "feature/x", "a/b"),
        ),
        ("git+ssh://git@h.invalid/a.git", ("ssh://git@h.invalid/a.git", "HEAD", "")),
        ("git+git@h.invalid:a.git@v1", ("git@h.invalid:a.git", "v1", "")),
        ("git+.@main#", (".", "main", "")),
        ("git+.@a%40b", (".", "a%40b", "")),
        ("git+job@2/a@v1#subdirectory=b&ref=c", ("job@2/a", "v1", "b&ref=c")),
        ("git+C#/a@feature/#77-x#subdirectory=b", ("C#/a", "feature/#77-x", "b")),
        ("git+.#ref=apps@1.0.0", (".", "apps@1.0.0", "")),
        ("git+a@2#ref=a%26b&subdirectory=c", ("a@2", "a&b", "c")),
    ],
)
def test_parts(word, parts):
    assert parse_git(word) == GitSource(*parts)


@pytest.mark.parametrize(
    "word",
    [
        *("git+--upload-pack=x@main", "git+.@--output=x", "git+ext::sh -c x@main"),
        *("git+ssh://-oProxyCommand=x/a@main", "git+./@a:b", "git+.@", "git+@main"),
        *("git+.@main#subdirectory=../x", "git+.@main#egg=x"),
        *("git+.@^main", "git+.#ref=-x", "git+.#ref=a%0Ab", "git+.#ref=a&egg=x"),
        "git+https://user:SECRET@h.invalid/a@-x",
    ],
)
def test_what_git_could_misread_is_refused(word):
    with pytest.raises(ToolError) as caught:
        parse_git(word)
    assert "SECRET" not in str(caught.value)


@pytest.mark.parametrize(
    "spell", [str, lambda path: path.as_uri()], ids=["path", "url"]
)
def test_tags_branches_commits_and_subdirectories(tmp_path, spell):
    first = commit(
        tmp_path,
        {"apps/app/1.0/größe.schema.json": record(), "x/flat.json": record()},
        "v1",
    )
    commit(tmp_path, {"apps/app/1.0/new.schema.json": record()})

    def names(rest):
        return [m.address.name for m in load(f"git+{spell(tmp_path)}@{rest}")]

    assert names("v1") == names(first) == names(first[:8]) == ["größe"]
    assert names("main") == ["größe", "new"]
    assert names("v1#subdirectory=x") == ["flat"]
    with pytest.raises(ToolError, match="there is no tag, branch or commit v2"):
        names("v2")
    assert git(tmp_path, "status", "--porcelain") == ""


def test_a_link_out_of_a_repository_is_not_followed(tmp_path):
    (tmp_path / "a.schema.json").symlink_to("../secret")
    commit(tmp_path, {})
    with pytest.raises(ToolError, match="is a symbolic link"):
        load(f"git+{tmp_path}@main")


def test_a_folder_that_is_no_repository(tmp_path):
    with pytest.raises(ToolError, match="git says: not a git repository"):
        load(f"git+{tmp_path}@main")


@pytest.mark.slow
@pytest.mark.parametrize(
    "ref", ["feature/#77-x", "apps@1.0.0", "a#subdirectory=b", "a#", "a%40b", "ü@%&#"]
)
@pytest.mark.parametrize("scheme", ["", "file://"])
def test_any_ref_survives_the_lock(cli, tmp_path, ref, scheme):
    upstream = tmp_path / "upstream"
    pinned = commit(upstream, {"a b/app/1.0/old.schema.json": record()}, ref)
    commit(upstream, {"a b/app/1.0/new.schema.json": record()})
    word = f"git+{scheme}{upstream}#subdirectory=a%20b"
    assert cli("fetch", word, "--ref", ref).status == 0
    (pin,) = read(tmp_path / "schemas/ucri2gen.lock")["sources"]
    assert (parse_git(pin["source"]).ref, pin["commit"]) == (ref, pinned)
    for arguments in (["--locked"], [word, "--ref", ref, "--locked"], []):
        assert "1 message; nothing changed" in cli("fetch", *arguments).out


def test_a_folder_with_an_at_sign_can_be_given_with_a_ref(cli, tmp_path):
    commit(tmp_path / "job", {"wrong.schema.json": record()}, "v1")
    commit(tmp_path / "job@2", {"right.schema.json": record()}, "v1")
    assert cli("fetch", "job@2", "--ref=v1").status == 0
    assert (tmp_path / "schemas/right.schema.json").is_file()


def test_gits_advice_on_ownership_is_passed_on(cli, tmp_path, monkeypatch):
    commit(tmp_path, {"a.schema.json": record()})
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    run = cli("list", "git+.@main")
    assert f"git config --global --add safe.directory {tmp_path}" in run.err
    assert (run.status, "network" in run.err) == (2, False)


def test_a_missing_object_is_named(tmp_path):
    commit(tmp_path, {"a.schema.json": record()})
    blob = git(tmp_path, "rev-parse", "HEAD:a.schema.json")
    (tmp_path / ".git/objects" / blob[:2] / blob[2:]).unlink()
    with pytest.raises(ToolError, match=r"a\.schema\.json: is missing from the"):
        load(f"git+{tmp_path}@main")
