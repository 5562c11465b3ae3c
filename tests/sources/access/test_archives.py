"""Zip sources."""

import zipfile

import pytest

from tests.support.archives import link, zipped
from tests.support.building import load
from tests.support.data import record, write_files
from ucri2gen.common.errors import ToolError

JOB = "app/1.0/job.schema.json"
GOOD = {f"apps/{JOB}": record()}


def names(tmp_path, raw):
    return [
        str(m.address)
        for m in load(write_files(tmp_path, {"a b.zip": raw}) / "a b.zip")
    ]


@pytest.mark.parametrize(
    "files",
    [
        GOOD,
        {JOB: record()},
        {f"ucri2-2.0.0/apps/{JOB}": record(), "ucri2-2.0.0/README.md": ""},
        {
            **GOOD,
            "__MACOSX/apps/._x.json": b"\0",
            ".DS_Store": "",
            link("apps/app/latest"): "1.0",
        },
        {"apps\\app\\1.0\\job.schema.json": record()},
    ],
    ids=["release", "bare", "github", "macos", "windows"],
)
def test_each_kind_of_archive(tmp_path, files):
    assert names(tmp_path, zipped(files)) == ["app/1.0/job"]


def test_a_decomposed_name_that_is_not_marked_as_utf_8(tmp_path):
    raw = zipped({"grXXXYYe.json": record()}).replace(b"XXXYY", "o\u0308ß".encode())
    assert names(tmp_path, raw) == ["größe"]


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (zipped(GOOD | {"../x.json": ""}), "leaves the archive"),
        (zipped(GOOD | {"/x.json": ""}), "leaves the archive"),
        (zipped(GOOD | {"C:x.json": ""}), "leaves the archive"),
        (zipped(GOOD | {link("apps/x"): "../../etc"}), "the link apps/x leaves"),
        (
            zipped(GOOD | {link("apps/app/1.0/b.schema.json"): "gone.json"}),
            "symbolic link that leads to no file",
        ),
        (zipped(GOOD | {"a/" * 40 + "x": ""}), "more than 32 deep"),
        (zipped(GOOD | {f"apps//{JOB}": "{}"}), "twice"),
        (zipped(GOOD, zipfile.ZIP_BZIP2), "not compressed with deflate"),
        (zipped(GOOD)[:-30], "not a complete zip"),
        (zipped(GOOD, zipfile.ZIP_STORED).replace(b"object", b"string"), "Bad CRC"),
    ],
    ids=range(10),
)
def test_what_is_refused(tmp_path, raw, words):
    with pytest.raises(ToolError, match=words):
        names(tmp_path, raw)


def test_an_archive_that_unpacks_to_too_much(tmp_path, monkeypatch):
    with pytest.raises(ToolError, match="is over 32 MiB"):
        names(tmp_path, zipped({JOB: b" " * (33 * 2**20)}))
    monkeypatch.setattr("ucri2gen.sources.access.archive.MAX_TOTAL_SIZE", 2**20)
    with pytest.raises(ToolError, match="unpacks to over 1 MiB"):
        names(tmp_path, zipped({f"{n}.json": b" " * 2**19 for n in range(3)}))
