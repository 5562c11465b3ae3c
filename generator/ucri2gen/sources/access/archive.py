"""Reads a zip archive into memory."""

import posixpath
import re
import stat
import zlib
from collections.abc import Collection
from contextlib import suppress
from io import BytesIO
from pathlib import PurePosixPath, PureWindowsPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ...common.errors import refuse
from ..address import VERSION
from ..parsers.encodings import MAX_FILE_SIZE
from ..parsers.formats import OTHER_SUFFIXES
from .compression import packed_format
from .files import (
    MAX_ENTRIES,
    MAX_FOLDER_DEPTH,
    MAX_TOTAL_SIZE,
    OVER_BUDGET,
    READ_SUFFIXES,
    TOO_LARGE,
    Snapshot,
    is_ignored,
)
from .links import Links
from .missing_folders import GITMODULES, MissingFolder, half_changed, submodules
from .placeholders import refuse_placeholder

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_BOUNDED_METHODS = (ZIP_STORED, ZIP_DEFLATED)  # zipfile can limit only these.
_IN_A_VERSION = re.compile(rf"((staging/)?apps/|schemas/)?[^/]+/{VERSION.pattern}/")

_Entries = dict[PurePosixPath, ZipInfo]


def read_zip(raw: bytes, label: str) -> Snapshot:
    """Read an archive. A single top folder, as GitHub makes, becomes the root."""
    if packed_format(raw) != "zip":
        refuse_placeholder(raw, label)
    try:
        with ZipFile(BytesIO(raw)) as archive:
            return _snapshot(archive, label)
    except (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        refuse(label, f"is not a complete zip archive: {error}", "Download it again.")


def _snapshot(archive: ZipFile, label: str) -> Snapshot:
    entries = _entries(archive, label)
    # A link may also lead to a hidden file.
    every = {
        PurePosixPath(name): entry
        for entry in archive.infolist()
        if not (name := _name(entry)).endswith("/")
    }
    targets = {p: _target(archive, e) for p, e in every.items() if _is_link(e)}
    missing = [*_empty_submodules(archive, entries), *half_changed(every)]
    top = _top(entries, missing)
    links = Links(top, every.keys() - targets, targets, missing)
    files = {p: entry for p, entry in entries.items() if p not in targets}
    linked = {path: every[original] for path, original in links.originals.items()}
    contents = _contents(archive, files, linked, label) | links.unreadable
    return Snapshot(
        label,
        {str(path.relative_to(top)): raw for path, raw in contents.items()},
        [top.name],
        (
            seen
            for absent in (*missing, *links.missing)
            for seen in absent.seen_from(top)
        ),
        indirect=(path.relative_to(top) for path in contents.keys() - files),
    )


def _top(
    files: Collection[PurePosixPath], missing: list[MissingFolder]
) -> PurePosixPath:
    tops = {path.parts[0] if path.parts[1:] else "" for path in files}
    top = PurePosixPath(tops.pop() if len(tops) == 1 else "")
    # The only folder may be `apps` or an app. Then keep it, to report a submodule
    # beside it.
    has_neighbour = not all(absent.overlaps(top) for absent in missing)
    if has_neighbour and any(_IN_A_VERSION.match(str(path)) for path in files):
        return PurePosixPath()
    return top


def _contents(
    archive: ZipFile, files: _Entries, linked: _Entries, label: str
) -> dict[PurePosixPath, bytes | str]:
    """Read the files, up to a total size.

    YAML files and the targets of links may be unrelated to the schemas, so they get
    only the room that the other files leave.
    """
    useful = {
        p: entry for p, entry in files.items() if p.suffix.lower() in READ_SUFFIXES
    }
    later = {p: useful.pop(p) for p in [*useful] if p.suffix.lower() in OTHER_SUFFIXES}
    contents: dict[PurePosixPath, bytes | str] = {}
    budget = MAX_TOTAL_SIZE
    for group in (useful, later, linked):
        size = sum(min(entry.file_size, MAX_FILE_SIZE) for entry in group.values())
        if size <= budget:
            budget -= size
            contents |= {p: _content(archive, entry) for p, entry in group.items()}
        elif group is useful:
            refuse(label, f"unpacks to over {MAX_TOTAL_SIZE // 2**20} MiB")
        else:
            contents |= dict.fromkeys(group, OVER_BUDGET)
    return contents


def _empty_submodules(archive: ZipFile, files: _Entries) -> list[MissingFolder]:
    """Find submodules, which `git archive` and so GitHub save as empty folders."""
    listed = {PurePosixPath(_name(entry)): entry for entry in archive.infolist()}
    lists_folders = any(entry.is_dir() for entry in listed.values())
    filled = {folder for path in files for folder in path.parents}
    budget, empty = MAX_FILE_SIZE, set()
    for path, entry in listed.items():
        if path.name == GITMODULES and not any(map(is_ignored, path.parent.parts)):
            with archive.open(entry) as file:
                raw = file.read(budget)
            budget -= len(raw)
            for folder in (path.parent / inner for inner in submodules(raw)):
                if folder not in filled and (folder in listed or not lists_folders):
                    empty.add(folder)
    cause = "is a git submodule, whose files the archive lacks"
    remedy = "Give a clone made with `--recurse-submodules`."
    return [MissingFolder(folder, cause, remedy) for folder in sorted(empty)]


def _entries(archive: ZipFile, label: str) -> _Entries:
    if len(archive.infolist()) > MAX_ENTRIES:
        refuse(label, f"has over {MAX_ENTRIES:,} entries")
    entries: _Entries = {}
    for entry in archive.infolist():
        name = _name(entry)
        path = PurePosixPath(name)
        if PureWindowsPath(name).anchor or ".." in path.parts:
            refuse(label, f"the entry {name} leaves the archive")
        if len(path.parts) > MAX_FOLDER_DEPTH:
            refuse(label, f"nests its folders more than {MAX_FOLDER_DEPTH} deep")
        if entry.flag_bits & _ENCRYPTED or entry.compress_type not in _BOUNDED_METHODS:
            cause = f"{name} is encrypted, or not compressed with deflate"
            refuse(label, cause, "Pack it again with deflate and no password.")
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
    if entry.file_size > MAX_FILE_SIZE:
        return TOO_LARGE
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)  # The size bounds what is inflated.
