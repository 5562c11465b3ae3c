"""Git sources, on local repositories."""

import pytest

from tests.support.building import load
from tests.support.data import record
from tests.support.repositories import commit, git
from ucri2gen.errors import ToolError
from ucri2gen.sources.git import GitSource, parse_git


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


def test_a_link_in_a_repository_is_not_followed(tmp_path):
    (tmp_path / "a.schema.json").symlink_to("../secret")
    commit(tmp_path, {})
    with pytest.raises(ToolError, match="is a symbolic link"):
        load(f"git+{tmp_path}@main")


def test_a_folder_that_is_no_repository(tmp_path):
    with pytest.raises(ToolError, match="git says: not a git repository"):
        load(f"git+{tmp_path}@main")
