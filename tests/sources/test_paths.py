"""Windows drives, and file names that look like them."""

import ntpath
import sys
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from tests.support.building import load
from tests.support.data import record, write_files
from ucri2gen.docs.handbooks.app_handbook import survey
from ucri2gen.sources import arguments


@pytest.mark.parametrize(
    ("word", "new", "expected"),
    [
        ("a.zip", "C:/out", "../work/a.zip"),
        ("../a.zip", "D:/out", "C:/a.zip"),
        ("git+up@v1", "//server/share/out", "git+C:/work/up@v1"),
    ],
)
def test_a_path_on_another_drive_becomes_absolute(monkeypatch, word, new, expected):
    monkeypatch.setattr(arguments, "os", SimpleNamespace(path=ntpath))
    monkeypatch.setattr(arguments, "Path", PureWindowsPath)
    folders = PureWindowsPath("C:/work"), PureWindowsPath(new)
    assert arguments.rebased(word, *folders) == expected


def test_a_folder_is_read_where_relpath_raises(tmp_path, monkeypatch):
    write_files(tmp_path, {"a.json": record()})
    with monkeypatch.context() as patch:
        patch.setattr("os.path.relpath", lambda *_: ntpath.relpath("C:/a", "D:/"))
        found = [*load(tmp_path), *load(tmp_path / "a.json")]
    assert [message.address.name for message in found] == ["a", "a"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such names")
@pytest.mark.parametrize("name", ["a:b", "ab:c", "a\\b"])
def test_a_colon_in_a_name_leads_nowhere_else(tmp_path, name):
    manual = f"# Title\n![x](./a:b.png)\n\n<!-- include {name}.schema.md -->\n"
    files = {f"{name}.schema.json": record(), "a:b.png": b"\x89PNG"}
    write_files(tmp_path / "app/1.0", files | {"manual_documentation.md": manual})
    warnings = []
    handbook = survey(load(tmp_path), warnings.append)
    assert (handbook.omitted, [*handbook.images], warnings) == ([], ["a:b.png"], [])
