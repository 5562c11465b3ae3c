"""Layouts, encodings and broken files."""

import json

import pytest

from tests.support.building import load
from tests.support.data import STRING, record, write_files
from ucri2gen.common.errors import ToolError
from ucri2gen.schema.catalog import load_messages
from ucri2gen.sources.arguments import open_sources

JOB = record(a=STRING) | {"title": "Übergabe"}
REPOSITORY = {
    "apps/app/1.0/job.schema.json": JOB,
    "apps/app/1.0/readme.md": "text",
    "apps/app/1.0/._job.schema.json": b"\x00\x05",
    "apps/__MACOSX/app/1.0/job.schema.json": b"\x00\x05",
    "staging/apps/app/1.0/draft.schema.json": JOB,
    "staging/apps/building_blocks/1.0/part.schema.json": JOB,
    "flat/duty-roster.json": JOB,
    "package.json": {"name": "tools"},
}


def addresses(messages):
    return [str(message.address) for message in messages]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("", "app/1.0/job"),
        ("apps", "app/1.0/job"),
        ("apps/app", "app/1.0/job"),
        ("apps/app/1.0", "app/1.0/job"),
        ("apps/app/1.0/job.schema.json", "app/1.0/job"),
        ("staging", "app/1.0/draft"),
        ("staging/apps", "app/1.0/draft"),
        ("flat", "duty-roster"),
        ("flat/duty-roster.json", "duty-roster"),
    ],
)
def test_each_layout(tmp_path, source, expected):
    warnings = []
    messages = load(write_files(tmp_path, REPOSITORY) / source, warnings.append)
    assert (addresses(messages), warnings) == ([expected], [])


def test_a_schema_that_is_skipped_is_named(tmp_path):
    files = {
        "app/1.0/a.schema.json": JOB,
        "app/1.0.1/b.schema.json": JOB,
        "data.json": [1],
    }
    warnings = []
    assert addresses(load(write_files(tmp_path, files), warnings.append)) == [
        "app/1.0/a"
    ]
    assert [w.place.rpartition("/")[2] for w in warnings] == [
        "data.json",
        "b.schema.json",
    ]


def test_of_two_sources_with_one_version_the_first_wins(tmp_path):
    files = ["a/app/1.0/x", "b/app/1.0/y", "b/app/2.0/z"]
    write_files(tmp_path, {f"{name}.schema.json": JOB for name in files})
    warnings = []
    sources = open_sources([str(tmp_path / "a"), str(tmp_path / "b")], warnings.append)
    assert addresses(load_messages(sources, warnings.append)) == [
        "app/1.0/x",
        "app/2.0/z",
    ]
    assert "app 1.0 is skipped" in warnings[0].cause


def test_single_files_of_one_folder_can_refer_to_each_other(tmp_path):
    write_files(tmp_path, {"a.json": {"$ref": "b.json"}, "b.json": JOB, "c.json": JOB})
    sources = open_sources([str(tmp_path / "a.json"), str(tmp_path / "b.json")], print)
    assert addresses(load_messages(sources, print)) == ["a", "b"]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_each_encoding_gives_the_same_schema(tmp_path, encoding):
    text = json.dumps(JOB, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    warnings = []
    (message,) = load(
        write_files(tmp_path, {"a.json": text.encode(encoding)}), warnings.append
    )
    assert message.document.value == JOB
    assert len(warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            '{\n  // why\n  "type": "object"\n}',
            "2:3: not valid JSON: JSON has no comments",
        ),
        (
            '{\n  "type": "object",\n}',
            "2:19: not valid JSON: JSON allows no trailing comma",
        ),
        ('{"a": {"b": 1,\n "b": 2}}', "2:2: duplicate key /a/b"),
        ('{"enum": [1, NaN]}', "1:14: /enum/1 is NaN"),
        ('{"maximum": 1e999}', "1:2: /maximum is NaN, infinite or too large"),
        ("{'type': 'object'}", "1:2: not valid JSON: wrong kind of quotation mark"),
        ("<!DOCTYPE html>", "this is HTML"),
        ("", "is empty"),
        ('{"type": "object",', "1:19: not valid JSON: the text ends too early"),
        ("[" * 5000, "1:129: is nested more than 128 levels deep"),
        ('{"title": "Ü'.encode() + b'\xff"}', "1: byte 13 is not valid UTF-8"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_broken_json_gets_line_column_and_cause(tmp_path, content, words):
    with pytest.raises(ToolError) as caught:
        load(write_files(tmp_path, {"a.schema.json": content}))
    assert words in str(caught.value)


def test_a_link_cannot_lead_out_of_the_source(tmp_path):
    write_files(tmp_path, {"secret.json": JOB, "in/a.json": JOB})
    (tmp_path / "in/b.json").symlink_to(tmp_path / "secret.json")
    with pytest.raises(ToolError, match="is a link that leaves the source"):
        load(tmp_path / "in")
