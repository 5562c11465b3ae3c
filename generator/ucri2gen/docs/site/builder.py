"""Builds a static site through zensical."""

import json
import re
import subprocess
import sys
from html import escape
from io import BytesIO
from pathlib import Path, PurePosixPath
from zipfile import ZipFile, ZipInfo

from ...common.assets import files_in
from ...common.errors import refuse
from ...common.options import DocsFormat
from ..library import Files, Library, history_path
from ..temporary import temporary_folder
from .chapters import chapter_pages
from .markup import for_zensical
from .theme import IMAGE_STYLE, adapted, theme_files

FOLDER = PurePosixPath("site")
_TIMEOUT_SECONDS = 600
_LONG_LABEL = 20

_Entry = dict[str, "str | list[_Entry]"]
_SEARCH_INDEX = PurePosixPath("search.json")


def site_files(library: Library, pdfs: Files) -> Files:
    """Build the site. All its links are relative, so it works under any path."""
    sources = library.files(DocsFormat.HTML, with_pdf=bool(pdfs)) | pdfs
    for path in [path for path in sources if path.suffix == ".md"]:
        page = _front_matter(path) + for_zensical(sources[path].decode())
        sources[path] = page.encode()
    schemas: Files = {}
    for volume in library.volumes:
        own = volume.schemas
        sources |= {volume.folder / name: raw for name, raw in own.items()}
        offered = (volume.api and volume.api.download) or own  # It has all its types.
        schemas |= {volume.folder / name: raw for name, raw in offered.items()}
    sources[PurePosixPath("schemas.zip")] = _zipped(schemas)
    navigation = _navigation(library)
    navigation[1:1] = _add_documents(library, sources, with_pdf=bool(pdfs))
    style = library.renderer.text("docs/site.css.jinja", {})
    sources[PurePosixPath("style.css")] = style.encode()
    sources[PurePosixPath("images.css")] = IMAGE_STYLE
    values = {
        "name": json.dumps(library.locale.say("handbook.site")),
        "language": json.dumps(library.locale.language),
        "say": lambda key: _quoted(library.locale.say(key)),
        "navigation": _toml(navigation),
    }
    settings = library.renderer.text("docs/zensical.toml.jinja", values)
    project = {"docs" / path: content for path, content in sources.items()}
    project[PurePosixPath("zensical.toml")] = settings.encode()
    with temporary_folder(project) as folder:
        _build(folder)
        built = (path.relative_to(folder) for path in files_in(folder / FOLDER))
        files = {PurePosixPath(p.as_posix()): (folder / p).read_bytes() for p in built}
    _verify(files, sources)
    # These two would need to know the site's address.
    for name in ("404.html", "sitemap.xml"):
        files.pop(FOLDER / name, None)
    files = {p: adapted(p, raw, library.locale.language) for p, raw in files.items()}
    return files | {FOLDER / ".nojekyll": b""}


def _zipped(files: Files) -> bytes:
    """Store the files uncompressed, since versions of zlib give different bytes."""
    with ZipFile(buffer := BytesIO(), "w") as archive:
        for name in sorted(map(str, files)):
            entry = ZipInfo(name)  # Its date is 1980-01-01.
            entry.create_system, entry.external_attr = 3, 0o100644 << 16  # Unix
            archive.writestr(entry, files[PurePosixPath(name)])
    return buffer.getvalue()


def _add_documents(library: Library, sources: Files, *, with_pdf: bool) -> list[_Entry]:
    """Add the pages and images of each document, and return their navigation."""
    navigation: list[_Entry] = []
    for document in library.documents:
        text = library.document(document, DocsFormat.HTML, with_pdf=with_pdf)
        pages = chapter_pages(document, text)
        sources |= document.images
        for page in pages:
            sources[page.path] = (_titled(page.title) + page.text).encode()
        entries: list[_Entry] = [{page.title: str(page.path)} for page in pages]
        entries[0] = {library.locale.say("docs.contents"): str(pages[0].path)}
        navigation.append({pages[0].title: entries})
    return navigation


def _verify(files: Files, sources: Files) -> None:
    """Check that the site is complete: zensical exits with 0 even if a write fails."""
    site = {path.relative_to(FOLDER): content for path, content in files.items()}
    pages = [path.with_suffix(".html") for path in sources if path.suffix == ".md"]
    copies = theme_files() | {p: raw for p, raw in sources.items() if p.suffix != ".md"}
    broken = [p for p in pages if not site.get(p, b"").rstrip().endswith(b"</html>")]
    broken += (path for path, raw in copies.items() if site.get(path) != raw)
    try:
        json.loads(site[_SEARCH_INDEX])
    except (KeyError, ValueError):
        broken.append(_SEARCH_INDEX)
    if broken:
        cause = f"zensical left {broken[0]} missing or incomplete"
        if broken[1:]:
            cause += f", and {len(broken) - 1} more files"
        remedy = "Check the free space for temporary files. Nothing was changed."
        refuse("--format html", cause, remedy)


def _front_matter(page: PurePosixPath) -> str:
    """Give a page a title that names its app, version and message."""
    if page.name in ("index.md", "history.md"):
        return ""
    name, is_message, _ = page.name.rpartition(".schema.md")
    title = " ".join([*page.parent.parts, name] if is_message else page.parent.parts)
    return _titled(escape(title))


def _titled(title: str) -> str:
    return f"---\ntitle: {_quoted(title)}\n---\n"


def _quoted(text: str) -> str:
    """Quote for YAML and TOML, which both refuse the surrogate pairs of JSON."""
    escaped = re.sub(r'[^ -~]|["\\]', lambda found: f"\\U{ord(found[0]):08x}", text)
    return f'"{escaped}"'


def _navigation(library: Library) -> list[_Entry]:
    say = library.locale.say
    apps: dict[str, list[_Entry]] = {}
    for volume in library.volumes:
        paths = {m.address.short_name: volume.page_path(m) for m in volume.pages}
        pages: list[_Entry] = [{_label(k): str(path)} for k, path in paths.items()]
        if volume.app:
            handbook = str(volume.handbook_path)
            pages = [{volume.version: [{say("handbook.handbook"): handbook}, *pages]}]
        if volume.operations:
            pages.insert(0, {say("transport.operations"): str(volume.operations_path)})
        app = _label(volume.app) or library.section(volume)
        apps.setdefault(app, []).extend(pages)
    for app in library.histories:
        apps[_label(app)].append({say("history.title"): str(history_path(app))})
    navigation: list[_Entry] = [{say("docs.index"): "index.md"}]
    return navigation + [{app: pages} for app, pages in apps.items()]


def _label(name: str) -> str:
    """Let a long name wrap between its words."""
    return escape(name).replace("_", "_<wbr>") if name[_LONG_LABEL:] else escape(name)


def _toml(value: "str | _Entry | list[_Entry]") -> str:
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return "{" + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + "}"


def _build(folder: Path) -> None:
    command = [sys.executable, "-m", "zensical", "build"]
    try:
        subprocess.run(
            command,
            cwd=folder,
            capture_output=True,
            timeout=_TIMEOUT_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError as error:
        raw = getattr(error, "stderr", None) or b""
        stderr = raw.decode("utf-8", "replace").strip()
        cause = f"zensical failed: {stderr.splitlines()[-1] if stderr else error}"
        refuse("--format html", cause)
