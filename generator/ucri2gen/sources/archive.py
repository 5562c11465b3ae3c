"""Reads a zip archive into memory."""

import posixpath
import stat
import zlib
from contextlib import suppress
from io import BytesIO
from pathlib import PurePosixPath, PureWindowsPath
from typing import NoReturn
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ..errors import Problem, ToolError
from .decoding import MAX_FILE_SIZE
from .files import IS_LINK, MAX_TOTAL_SIZE, TOO_LARGE, USEFUL, Snapshot, is_stray

MAX_ENTRIES = 100_000
MAX_FOLDERS = 32
"""Levels of them."""

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_BOUNDED_METHODS = (ZIP_STORED, ZIP_DEFLATED)  # zipfile bounds the output of no other.


def is_zip(raw: bytes) -> bool:
    return raw.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read_zip(raw: bytes, label: str) -> Snapshot:
    """A single top folder, as in GitHub's archives, is taken for the root."""
    try:
        with ZipFile(BytesIO(raw)) as archive:
            entries = _entries(archive, label)
            wanted = {p: e for p, e in entries.items() if p.suffix.lower() in USEFUL}
            sizes = (min(entry.file_size, MAX_FILE_SIZE) for entry in wanted.values())
            if sum(sizes) > MAX_TOTAL_SIZE:
                _refuse(label, f"unpacks to over {MAX_TOTAL_SIZE // 2**20} MiB")
            contents = {p: _content(archive, entry) for p, entry in wanted.items()}
    except (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        _refuse(label, f"is not a whole zip archive: {error}", "Download it again.")
    tops = {path.parts[0] if path.parts[1:] else "" for path in entries}
    top = tops.pop() if len(tops) == 1 else ""
    inside = {str(path.relative_to(top)): raw for path, raw in contents.items()}
    return Snapshot(label, inside, [top])


def _entries(archive: ZipFile, label: str) -> dict[PurePosixPath, ZipInfo]:
    if len(archive.infolist()) > MAX_ENTRIES:
        _refuse(label, f"has over {MAX_ENTRIES:,} entries")
    entries: dict[PurePosixPath, ZipInfo] = {}
    for entry in archive.infolist():
        name = _name(entry)
        path = PurePosixPath(name)
        if PureWindowsPath(name).anchor or ".." in path.parts:
            _refuse(label, f"the entry {name} leaves the archive")
        if len(path.parts) > MAX_FOLDERS:
            _refuse(label, f"nests its folders more than {MAX_FOLDERS} deep")
        if entry.flag_bits & _ENCRYPTED or entry.compress_type not in _BOUNDED_METHODS:
            cause = f"{name} is encrypted, or not packed by deflate"
            _refuse(label, cause, "Pack it plainly.")
        if _is_link(entry) and _leads_out(archive, entry, path):
            _refuse(label, f"the link {name} leaves the archive")
        if name.endswith("/") or not path.parts or any(map(is_stray, path.parts)):
            continue
        if entries.setdefault(path, entry) is not entry:
            _refuse(label, f"holds {name} twice")
    return entries


def _name(entry: ZipInfo) -> str:
    """macOS writes UTF-8 unannounced, and Windows tools may write backslashes."""
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/")


def _is_link(entry: ZipInfo) -> bool:
    return stat.S_ISLNK(entry.external_attr >> 16)


def _leads_out(archive: ZipFile, link: ZipInfo, path: PurePosixPath) -> bool:
    with archive.open(link) as file:
        target = file.read(4096).decode("utf-8", "replace").replace("\\", "/")
    climbs = posixpath.normpath(path.parent / target).startswith("..")
    return climbs or bool(PureWindowsPath(target).anchor)


def _content(archive: ZipFile, entry: ZipInfo) -> bytes | str:
    if _is_link(entry) or entry.file_size > MAX_FILE_SIZE:
        return IS_LINK if _is_link(entry) else TOO_LARGE
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)  # Without a size, it would be unbounded.


def _refuse(label: str, cause: str, remedy: str = "") -> NoReturn:
    raise ToolError(Problem(label, cause, remedy)) from None
