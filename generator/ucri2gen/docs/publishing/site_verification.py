"""Checks that a built site is whole. zensical exits with 0 when a write has failed."""

import json
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from ...common.assets import files_in

_Files = Mapping[PurePosixPath, bytes]
_SEARCH_INDEX = PurePosixPath("search.json")


def incomplete_files(site: _Files, sources: _Files) -> list[PurePosixPath]:
    """Those of the pages, the copied files and the search index that are not whole."""
    pages = [path.with_suffix(".html") for path in sources if path.suffix == ".md"]
    copies = {p: raw for p, raw in sources.items() if p.suffix != ".md"} | _theme()
    found = [p for p in pages if not site.get(p, b"").rstrip().endswith(b"</html>")]
    found += (path for path, raw in copies.items() if site.get(path) != raw)
    try:
        json.loads(site[_SEARCH_INDEX])
    except (KeyError, ValueError):
        found.append(_SEARCH_INDEX)
    return found


def _theme() -> dict[PurePosixPath, bytes]:
    from zensical.config import get_builtin_theme_dir

    theme = Path(get_builtin_theme_dir())
    return {
        PurePosixPath(file.relative_to(theme).as_posix()): file.read_bytes()
        for file in files_in(theme / "assets")
    }
