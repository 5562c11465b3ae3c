"""Opens the sources that the user names. A `spec` is a path, a URL or `git+URL`."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from unicodedata import normalize
from urllib.parse import unquote, urlsplit

from ..common.errors import ToolError, Warn, refuse, silence, suggestion
from .access.compression import packed_format
from .access.credentials import without_credentials
from .access.files import FILE, MAX_TOTAL_SIZE, Files, Folder, Snapshot
from .access.git.reader import read_git
from .access.git.url import parse_git
from .access.placeholders import refuse_placeholder
from .discovery.layout import SCHEMA_FOLDERS, Source, read_source
from .parsers.encodings import decode_text, read_bytes
from .parsers.formats import SCHEMA_SUFFIXES, is_yaml, parse_text

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
_ARCHIVES = (".zip", ".tar", ".tgz", ".gz", ".bz2", ".xz", ".zst", ".7z", ".rar")
"""Only zips can be read. The others are opened to report their format."""


def open_sources(
    specs: Sequence[str],
    warn: Warn,
    broken: Warn | None = None,
    only: Sequence[str] = (),
    tops: Sequence[PurePosixPath] = SCHEMA_FOLDERS,
) -> list[Source]:
    """Read the sources. Files of one folder form one, so that references work."""
    return [
        read_source(files, warn, broken, tops, only) for _, files in open_files(specs)
    ]


def open_files(specs: Sequence[str]) -> list[tuple[list[str], Files]]:
    """Open the files of each source, and pair them with the arguments that name it."""
    groups: dict[Path | str, list[str]] = {}
    for spec in dict.fromkeys(specs):
        path = _local(spec)
        is_file = not is_remote(spec) and path.is_file()
        is_schema = is_file and path.suffix.lower() not in _ARCHIVES
        groups.setdefault(path.parent if is_schema else spec, []).append(spec)
    return [
        (own, Folder(key, [*map(_local, own)]) if isinstance(key, Path) else _open(key))
        for key, own in groups.items()
    ]


def is_remote(spec: str) -> bool:
    return spec.startswith("git+") or bool(_URL.match(spec))


def rebased(spec: str, old: Path, new: Path) -> str:
    """Rewrite a source that is relative to `old`, so that it is relative to `new`."""
    if spec.startswith("git+"):
        source = parse_git(spec)
        if ":" in source.url and not Path(source.url).drive:
            return spec
        return replace(source, url=rebased(source.url, old, new)).spec
    if _URL.match(spec) or Path(spec).is_absolute():
        return spec
    if FILE in spec:
        folder, _, name = spec.rpartition(FILE)
        return rebased(folder, old, new) + FILE + name
    try:
        return Path(os.path.relpath(old / spec, new)).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return Path(os.path.abspath(old / spec)).as_posix()  # noqa: PTH100


def _local(spec: str) -> Path:
    """Find a path, even if macOS has stored its umlauts in decomposed form."""
    candidates = [Path(normalize(form, spec)) for form in ("NFC", "NFD")]
    with suppress(UnicodeError):  # The locale may not know that file names are UTF-8.
        candidates.append(Path(os.fsdecode(spec.encode())))
    return next(
        (p for p in (Path(spec), *candidates) if os.path.lexists(p)), Path(spec)
    )


def _open(spec: str) -> Files:
    if spec.startswith("git+"):
        return read_git(spec)
    if _URL.match(spec):
        return _downloaded(spec)
    path = _local(spec)
    if spec and path.is_dir():
        return Folder(path)
    if path.is_file():
        from .access.archive import read_zip

        return read_zip(read_bytes(path, spec, MAX_TOTAL_SIZE), spec)
    folder, has_file, name = spec.rpartition(FILE)
    if has_file:
        root = _local(folder)
        path = root / name
        if ".." in Path(name).parts or Path(name).is_absolute() or not root.is_dir():
            refuse(spec, f"needs a local folder before {FILE}, and a path within it")
        if path.is_file():
            return Folder(root, [path])
        if path.is_dir():
            refuse(spec, f"needs a file after {FILE}", f"To read all, give {folder}.")
    beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
    remedy = suggestion(path.name, beside) or "Check the path."
    refuse(spec or '""', "no such file or folder", remedy)


def _downloaded(url: str) -> Files:
    from .access.archive import read_zip
    from .access.download import download

    raw, label = download(url), without_credentials(url)
    if packed_format(raw) == "zip":
        return read_zip(raw, label)
    path = PurePosixPath(unquote(urlsplit(url).path))
    if raw.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        remedy = "Give the address of the raw file or of a zip, or write git+URL@REF."
        refuse(label, "is an HTML page, not JSON or a zip", remedy)
    refuse_placeholder(raw, label)
    if path.suffix.lower() == ".zip":
        return read_zip(raw, label)
    name = _file_name(path.name or "schema", raw)
    return Snapshot(label, {name: raw}, path.parent.parts, single=True)


def _file_name(name: str, raw: bytes) -> str:
    """Give a download a suffix with which it is still recognised after `fetch`."""
    if name.lower().endswith(".json"):
        return name
    text = "{"  # What cannot be decoded is refused later, under any name.
    with suppress(ToolError):
        text = decode_text(raw, name, silence)
        parse_text(text, ".json")
        return f"{name}.json"  # Locks pin this name for JSON, whatever its ending.
    if name.lower().endswith(SCHEMA_SUFFIXES):
        return name
    return f"{name}.yaml" if is_yaml(text, name) else f"{name}.jsonc"
