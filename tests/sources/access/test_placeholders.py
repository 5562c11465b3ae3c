"""Git LFS pointers, servers' errors and archives in the place of a file."""

import json
import shutil

import pytest

from tests.support.archives import zipped
from tests.support.building import load
from tests.support.data import STRING, record, write_files
from tests.support.repositories import commit
from ucri2gen.common.errors import ToolError

POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'a' * 64}\nsize 9\n"
NOT_FOUND = {"message": "Not Found"}
JOB, IMAGE = "apps/app/1.0/job.schema.json", "apps/app/1.0/a.png"
MANUAL, CHAPTER = "apps/app/1.0/manual_documentation.md", "docs/apps/more.md"
GOOD = {
    JOB: record(),
    MANUAL: "# Title\n![a](a.png)\n![b](b.png)\n\n<!-- include ../../more.md -->\n",
    CHAPTER: "400 incidents a day",
    IMAGE: b"\x89PNG\r\n\x1a\n",
    "apps/app/1.0/b.png": b"\x89PNG\r\n\x1a\n",
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (POINTER, "is a Git LFS pointer"),
        (NOT_FOUND, "is a server's error message"),
        ("404: Not Found", "is a server's error message"),
        ("<!DOCTYPE html><title>Sign in</title>", "is a web page"),
    ],
    ids=["lfs", "json", "text", "html"],
)
@pytest.mark.parametrize("name", [JOB, MANUAL, CHAPTER, IMAGE])
def test_each_file_in_each_source_and_command(cli, tmp_path, name, content, words):
    files = GOOD | {name: content}
    commit(tmp_path / "in", files)
    (tmp_path / "a.zip").write_bytes(zipped(files))
    runs = [cli("fetch", source) for source in ("in", "git+in", "a.zip")]
    for run in (*runs, cli("generate", "in"), cli("docs", "in", "--format=md")):
        assert (run.status, f"{name}: {words}" in run.err) == (2, True)
    assert {path.name for path in tmp_path.iterdir()} == {"in", "a.zip"}
    run = cli("lint", "in")
    assert run.status == 1
    assert any(name in line and words in line for line in run.out.splitlines())


def test_all_images_are_named_and_an_unused_one_does_no_harm(cli, tmp_path):
    pointers = {f"apps/app/1.0/{name}.png": POINTER for name in "abc"}
    write_files(tmp_path / "in", GOOD | pointers)
    assert cli("fetch", "in").err.count("is a Git LFS pointer") == 2
    write_files(tmp_path / "in", GOOD)
    assert cli("fetch", "in").status == 0


@pytest.mark.parametrize(
    "body",
    [
        NOT_FOUND | {"documentation_url": "https://example.invalid", "status": "404"},
        {"error": "invalid_token", "error_description": "SECRET has expired"},
        {"error": {"code": 403, "message": "No"}},
        {"type": "error", "error": {"message": "No such file"}},
        {"errors": [{"message": "No"}]},
        {"detail": "Not Found"},
        {"type": "about:blank", "title": "Not Found", "status": 404},
        {"$id": "1", "innerException": None, "message": "No"},
        json.dumps(NOT_FOUND).encode("utf-16"),
        *("404 page not found\n", "400: Invalid request", "Not found.", '"Forbidden"'),
    ],
    ids=range(13),
)
def test_error_bodies(tmp_path, body):
    with pytest.raises(ToolError, match="is a server's error message") as caught:
        load(write_files(tmp_path, {JOB: body}))
    assert "SECRET" not in str(caught.value)


@pytest.mark.parametrize(
    "schema",
    [
        *({}, True, {"title": "Not Found", "message": "Anything goes"}),
        record(message=STRING, error=STRING),
        {"type": "object", "message": "Not Found", "status": 404},
        {"minLength": 1, "errorMessage": "Too short"},
        {"message": "A library", "address": STRING},
        {"error": record(), "message": {}},
        {"$id": "urn:job", "error": "x"},
    ],
    ids=range(9),
)
def test_a_schema_is_not_taken_for_an_error(tmp_path, schema):
    (message,) = load(write_files(tmp_path, {JOB: schema}))
    assert message.document.value == schema


@pytest.mark.parametrize("content", [POINTER, NOT_FOUND], ids=["lfs", "json"])
def test_a_file_that_only_serves_references(cli, tmp_path, content):
    write_files(tmp_path / "in", {"a.json": record(), "parts/b.json": content})
    assert cli("list", "in").err == ""
    write_files(tmp_path / "in", {"a.json": record(b={"$ref": "parts/b.json"})})
    run = cli("list", "in")
    assert (run.status, "b.json: skipped: it is a" in run.err) == (2, True)


def test_an_example_of_an_error_beside_a_schema_is_skipped(cli, tmp_path):
    write_files(tmp_path / "in", {"a.json": record(), "example.json": NOT_FOUND})
    run = cli("list", "in")
    assert (run.status, "example.json: skipped" in run.err) == (0, True)


@pytest.mark.parametrize(
    ("kind", "words"),
    [("gztar", "gzip"), ("tar", "tar archive"), ("bztar", "bzip2"), ("xztar", "xz")],
)
def test_other_archives_are_named(tmp_path, kind, words):
    archive = shutil.make_archive(
        tmp_path / "a", kind, write_files(tmp_path / "in", GOOD)
    )
    for source in (archive, shutil.copy(archive, tmp_path / "a.json")):
        with pytest.raises(ToolError, match=f"(?s)is an? {words}.*Unpack it"):
            load(source)


def test_a_pointer_in_the_place_of_a_zip(tmp_path):
    with pytest.raises(ToolError, match="is a Git LFS pointer"):
        load(write_files(tmp_path, {"a.zip": POINTER}) / "a.zip")


def test_lint_reports_a_manual_that_cannot_be_decoded(cli, tmp_path):
    write_files(tmp_path / "in", GOOD | {MANUAL: "# Ü".encode() + b"\xff"})
    run = cli("lint", "in")
    assert (run.status, "is not valid UTF-8" in run.out) == (1, True)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        (JOB, {"title": "Not Found", "detail": "no"}, "a server's error message"),
        (JOB, {"code": "NotFound", "description": "no"}, "a server's error message"),
        (JOB, {"encoding": "base64", "content": "e30="}, "a repository's API"),
        (IMAGE, b"", "is not an image"),
        (IMAGE, "../../img/a.png", "is not an image"),
    ],
)
def test_fetch_pins_no_other_placeholder(cli, tmp_path, name, content, words):
    run = cli("fetch", write_files(tmp_path / "upstream", GOOD | {name: content}))
    assert run.status == 2 and words in run.err
