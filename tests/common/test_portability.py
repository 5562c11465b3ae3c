"""The same schemas give the same files on every Python and every system."""

import ntpath
import sys
import unicodedata
from pathlib import PurePosixPath

import pytest

from tests.support.data import STRING, record, write_files
from ucri2gen.common.portability import is_reserved_on_windows
from ucri2gen.common.unicode import is_printable

WIRELESS, KAWI_A = "\U0001f6dc", "\U00011f04"  # Both are new in Unicode 15.


@pytest.mark.skipif(unicodedata.unidata_version != "14.0.0", reason="needs Python 3.11")
def test_our_table_is_that_of_unicode_14():
    characters = map(chr, range(sys.maxunicode + 1))
    assert [c for c in characters if is_printable(c) != c.isprintable()] == []


def test_newer_characters_are_escaped_on_every_python(generate):
    fields = {WIRELESS: STRING | {"description": WIRELESS}, f"a{KAWI_A}b": STRING}
    rules = {"dependentRequired": {WIRELESS: [f"a{KAWI_A}b"]}, "title": KAWI_A}
    built = generate({"job.json": record(**fields) | rules})
    assert list(built.module("job").Job.__dataclass_fields__) == ["u1f6dc", "a_b"]
    for file in (f for f in built.out.rglob("*") if f.suffix in (".py", ".md")):
        assert {WIRELESS, KAWI_A}.isdisjoint(file.read_text("utf-8")), file


@pytest.mark.slow
@pytest.mark.parametrize("name", ["aux", "prn", "con", "nul", "com1", "lpt9"])
def test_a_shared_definition_gets_a_file_that_windows_allows(generate, name):
    job = record(it={"$ref": f"#/$defs/{name}"}) | {"$defs": {name: record(a=STRING)}}
    built = generate({f"app/{v}/job.schema.json": job for v in ("1.0", "1.1")})
    assert not list(built.out.rglob(f"{name}.*")) and built.warnings == []
    assert getattr(built.module("app", "v1_1"), name.title())(a="x").to_dict() == {
        "a": "x"
    }


def test_a_name_that_the_user_chose_stays_with_a_warning(generate):
    built = generate({"aux/1.0/job.schema.json": record()})
    assert built.module("aux", "v1_0").Job().to_json() == "{}"
    assert ["Windows forbids" in warning.cause for warning in built.warnings] == [True]


def test_the_names_that_windows_forbids():
    names = [
        "a/NUL.schema.md",
        "com1/x",
        "a:b.md",
        "a?.md",
        "a./b",
        "auxiliary",
        "com10",
    ]
    found = [is_reserved_on_windows(PurePosixPath(name)) for name in names]
    assert found == [True] * 5 + [False] * 2


def test_an_annotation_for_a_file_on_another_drive(cli, tmp_path, monkeypatch):
    write_files(tmp_path, {"job.json": record()})
    monkeypatch.setenv("GITHUB_WORKSPACE", "D:/work")
    real = ntpath.relpath

    def relpath(path, start="."):
        return real(f"C:/{path}", start) if start == "D:/work" else str(path)

    monkeypatch.setattr("os.path.relpath", relpath)
    assert "file=job.json,line=1" in cli("lint", ".", "--format=github").out
