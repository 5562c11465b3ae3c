"""The download of the public test data, from repositories that the tests make."""

import re

import pytest

from tests.support import data
from tests.support.data import ROOT, snapshot_of
from tests.support.public_data import FOLDERS, Copy, Pin, download
from tests.support.repositories import commit, git

FILES = {
    "LICENSE.txt": b"Free",
    "src/a.json": b"{}\r\n",
    "src/deep/\xdcber b.json": b"[]",
    "src/draft.json": b"1",
    "src/notes.md": b"Notes",
}


@pytest.fixture
def pin(tmp_path):
    """A commit that is no longer the newest."""
    upstream = tmp_path / "upstream"
    pinned = commit(upstream, FILES)
    commit(upstream, {"src/a.json": b"2", "src/later.json": b"3"})
    return Pin(upstream.as_uri(), pinned)


def test_the_chosen_files_of_the_pinned_commit_arrive_byte_for_byte(
    tmp_path, pin, monkeypatch
):
    (tmp_path / "gitconfig").write_text("[core]\nautocrlf = true\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    copies = [
        Copy(pin, "src/", "1.0/", ["*.json"], exclude="*/draft.json"),
        Copy(pin, "LICENSE.txt", "LICENSE"),
    ]
    assert download({"group/set": copies}, tmp_path / "data") == 0
    assert snapshot_of(tmp_path / "data") == {
        "group/set/1.0/a.json": b"{}\r\n",
        "group/set/1.0/deep/\xdcber b.json": b"[]",
        "group/set/LICENSE": b"Free",
    }


def test_one_folder_can_hold_a_release_and_a_pull_request(tmp_path, pin):
    upstream = tmp_path / "upstream"
    proposed = Pin(pin.url, commit(upstream, {"src/a.json": b"4"}))
    git(upstream, "update-ref", "refs/pull/1/head", proposed.commit)
    git(upstream, "update-ref", "refs/heads/main", "HEAD^")
    copies = [Copy(pin, "src/a.json", "old"), Copy(proposed, "src/a.json", "new")]
    assert download({"set": copies}, tmp_path / "data") == 0
    assert snapshot_of(tmp_path / "data/set") == {"new": b"4", "old": b"{}\r\n"}


def test_a_folder_that_is_there_is_left_alone(tmp_path, capsys):
    data.write_files(tmp_path, {"data/set/mine": b"Mine"})
    gone = Pin((tmp_path / "gone").as_uri(), "1" * 40)
    assert download({"set": [Copy(gone, patterns=["*"])]}, tmp_path / "data") == 0
    assert snapshot_of(tmp_path / "data") == {"set/mine": b"Mine"}
    assert "already there" in capsys.readouterr().out


@pytest.mark.parametrize("missing", ["repository", "commit", "file"])
def test_a_failure_leaves_no_partial_folder_and_stops_no_other(
    tmp_path, pin, capsys, missing
):
    good = Copy(pin, patterns=["LICENSE.txt"])
    bad, named = {
        "repository": (Copy(Pin(f"{pin.url}-gone", "1" * 40)), "upstream-gone"),
        "commit": (Copy(Pin(pin.url, "1" * 40)), "1" * 40),
        "file": (Copy(pin, "src/", patterns=["*.json", "*.yaml"]), "src/*.yaml"),
    }[missing]
    assert download({"broken": [good, bad], "whole": [good]}, tmp_path / "data") == 1
    assert named in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["whole"]


@pytest.mark.parametrize("name", FOLDERS)
def test_each_folder_is_pinned_by_whole_hashes_and_named_in_the_guide(name):
    assert all(re.fullmatch("[0-9a-f]{40}", c.pin.commit) for c in FOLDERS[name])
    assert f"`{name}`" in (ROOT / "CONTRIBUTING.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("required", "outcome"), [("", pytest.skip.Exception), ("1", pytest.fail.Exception)]
)
def test_missing_data_skips_a_test_unless_it_is_required(
    tmp_path, monkeypatch, required, outcome
):
    monkeypatch.setattr(data, "DATA", tmp_path)
    monkeypatch.setenv("UCRI2GEN_REQUIRE_DATA", required)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as caught:
        data.official("v2.0.0")
    assert caught.type is outcome
