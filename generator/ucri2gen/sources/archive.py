"""Reads a zip archive into memory."""

import posixpath
import stat
import zlib
from collections.abc import Collection, Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import PurePosixPath, PureWindowsPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ..common.errors import refuse
from .compression import packed_format
from .decoding import MAX_FILE_SIZE
from .files import (
    IS_LINK,
    MAX_TOTAL_SIZE,
    NO_ROOM,
    TOO_LARGE,
    USEFUL,
    Snapshot,
    is_ignored,
)
from .formats import OTHER_SUFFIXES
from .gaps import GITMODULES, Gap, folder_links, half_changed, submodules
from .placeholders import refuse_placeholder

MAX_ENTRIES = 100_000
MAX_FOLDER_DEPTH = 32

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_BOUNDED_METHODS = (ZIP_STORED, ZIP_DEFLATED)  # zipfile bounds only their output.


def read_zip(raw: bytes, label: str) -> Snapshot:
    """Read an archive. A single top folder, as GitHub makes, becomes the root."""
    if packed_format(raw) != "zip":
        refuse_placeholder(raw, label)
    try:
        with ZipFile(BytesIO(raw)) as archive:
            entries = _entries(archive, label)
            contents = _contents(archive, entries, label)
            gaps = list(_gaps(archive, entries))
    except (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        refuse(label, f"is not a whole zip archive: {error}", "Download it again.")
    tops = {path.parts[0] if path.parts[1:] else "" for path in entries}
    outside = (gap.path for gap in gaps if str(gap.path) not in tops)
    tops |= {path.parts[0] if path.parts[1:] else "" for path in outside}
    top = tops.pop() if len(tops) == 1 else ""
    inside = {str(path.relative_to(top)): raw for path, raw in contents.items()}
    gaps = [seen for gap in gaps for seen in gap.seen_from(PurePosixPath(top))]
    return Snapshot(label, inside, [top], gaps)


def _contents(
    archive: ZipFile, entries: dict[PurePosixPath, ZipInfo], label: str
) -> dict[PurePosixPath, bytes | str]:
    """YAML and the like may be unrelated, so they only get the room that is left."""
    useful = (path for path in entries if path.suffix.lower() in USEFUL)
    sizes = {path: min(entries[path].file_size, MAX_FILE_SIZE) for path in useful}
    left_out = set()
    if sum(sizes.values()) > MAX_TOTAL_SIZE:
        left_out = {path for path in sizes if path.suffix.lower() in OTHER_SUFFIXES}
    if sum(sizes[path] for path in sizes.keys() - left_out) > MAX_TOTAL_SIZE:
        refuse(label, f"unpacks to over {MAX_TOTAL_SIZE // 2**20} MiB")
    return {
        p: NO_ROOM if p in left_out else _content(archive, entries[p]) for p in sizes
    }


def _gaps(archive: ZipFile, entries: dict[PurePosixPath, ZipInfo]) -> Iterator[Gap]:
    modules = set(_empty_submodules(archive, entries))
    for path in sorted(modules):
        cause = "is a git submodule, whose files the archive lacks"
        yield Gap(path, cause, "Give a clone made with `--recurse-submodules`.")
    links = {p: _target(archive, e) for p, e in entries.items() if _is_link(e)}
    yield from folder_links(links, entries, modules)
    yield from half_changed(PurePosixPath(_name(entry)) for entry in archive.infolist())


def _empty_submodules(
    archive: ZipFile, files: Collection[PurePosixPath]
) -> Iterator[PurePosixPath]:
    """`git archive`, which GitHub uses, leaves an empty folder for each submodule."""
    listed = {PurePosixPath(_name(entry)): entry for entry in archive.infolist()}
    lists_folders = any(entry.is_dir() for entry in listed.values())
    filled = {folder for path in files for folder in path.parents}
    room = MAX_FILE_SIZE
    for path, entry in listed.items():
        if path.name == GITMODULES and not any(map(is_ignored, path.parent.parts)):
            with archive.open(entry) as file:
                raw = file.read(room)
            room -= len(raw)
            for folder in (path.parent / inner for inner in submodules(raw)):
                if folder not in filled and (folder in listed or not lists_folders):
                    yield folder


def _entries(archive: ZipFile, label: str) -> dict[PurePosixPath, ZipInfo]:
    if len(archive.infolist()) > MAX_ENTRIES:
        refuse(label, f"has over {MAX_ENTRIES:,} entries")
    entries: dict[PurePosixPath, ZipInfo] = {}
    for entry in archive.infolist():
        name = _name(entry)
        path = PurePosixPath(name)
        if PureWindowsPath(name).anchor or ".." in path.parts:
            refuse(label, f"the entry {name} leaves the archive")
        if len(path.parts) > MAX_FOLDER_DEPTH:
            refuse(label, f"nests its folders more than {MAX_FOLDER_DEPTH} deep")
        if entry.flag_bits & _ENCRYPTED or entry.compress_type not in _BOUNDED_METHODS:
            cause = f"{name} is encrypted, or not packed by deflate"
            refuse(label, cause, "Pack it plainly.")
        if _is_link(entry) and _leads_out(archive, entry, path):
            refuse(label, f"the link {name} leaves the archive")
        if name.endswith("/") or not path.parts or any(map(is_ignored, path.parts)):
            continue
        if entries.setdefault(path, entry) is not entry:
            refuse(label, f"holds {name} twice")
    return entries


def _name(entry: ZipInfo) -> str:
    """Decode a name. macOS omits the UTF-8 flag, and Windows may use backslashes."""
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/")


def _is_link(entry: ZipInfo) -> bool:
    return stat.S_ISLNK(entry.external_attr >> 16)


def _target(archive: ZipFile, link: ZipInfo) -> bytes:
    with archive.open(link) as file:
        return file.read(4096).replace(b"\\", b"/")


def _leads_out(archive: ZipFile, link: ZipInfo, path: PurePosixPath) -> bool:
    target = _target(archive, link).decode("utf-8", "replace")
    climbs = posixpath.normpath(path.parent / target).startswith("..")
    return climbs or bool(PureWindowsPath(target).anchor)


def _content(archive: ZipFile, entry: ZipInfo) -> bytes | str:
    if _is_link(entry) or entry.file_size > MAX_FILE_SIZE:
        return IS_LINK if _is_link(entry) else TOO_LARGE
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)  # The size bounds what is inflated.
