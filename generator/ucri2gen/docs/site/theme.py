"""Adapts zensical's theme: the language of its search, and images on a dark page."""

import json
import re
from pathlib import Path, PurePosixPath

from ...common.assets import files_in
from ...common.locales import catalogue
from ...common.options import Language
from ..library import Files

# Drawings are made for white paper. This is not in `site.css.jinja`, which a user's
# template may replace.
IMAGE_STYLE = b""".md-typeset img { color-scheme: light; background: #fff; }
[data-md-color-scheme="slate"] .md-typeset img {
  box-sizing: border-box; padding: 0.4rem; border-radius: 0.3rem;
}
"""
_BOTH_SCHEMES = re.compile(rb"""(?<=[\s;{"'])color-scheme:\s*light\s+dark""")


def theme_files() -> Files:
    from zensical.config import get_builtin_theme_dir

    theme = Path(get_builtin_theme_dir())
    return {
        PurePosixPath(file.relative_to(theme).as_posix()): file.read_bytes()
        for file in files_in(theme / "assets")
    }


def adapted(path: PurePosixPath, content: bytes, language: Language) -> bytes:
    """Return a file of the built site as it is published."""
    if path.suffix.lower() == ".svg":  # Not each browser hands our style to an image.
        return _BOTH_SCHEMES.sub(b"color-scheme: light", content)
    if path.name == "search.json":  # It has a copy of the sidebar's labels.
        return content.replace(b"_<wbr>", b"_")
    if path.match("assets/javascripts/bundle.*.js"):
        # The search dialog has no setting for its words, so its strings are replaced.
        for key, phrase in catalogue(language).items():
            if key.startswith("search."):
                old, new = json.dumps(catalogue(Language.EN)[key]), json.dumps(phrase)
                content = content.replace(old.encode(), new.encode())
    return content
