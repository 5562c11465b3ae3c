"""Finds the front matter of a Markdown file.

`---` is also a rule and `#` a heading, so the lines between decide what a block is.
"""

import re

from ...common.errors import Problem, Warn
from ...sources.discovery.manuals import Text

_BLOCK = re.compile(
    r"(?P<before>(?>\s|<!--.*?-->|<style\b.*?</style>)*+)"
    r"(?P<block>---(?:[ \t]+\#[^\n]*|[ \t]*ya?ml)?[ \t\xa0]*\n(?P<yaml>(?:[^\n]*\n)*?)"
    r"(?:(?:\.\.\.\n)?---|\.\.\.)[ \t\xa0]*$)",
    re.DOTALL | re.MULTILINE,
)
_FIRST_KEY = re.compile(r"\s*(?:[\w-]+:|\Z)")
_PDF_OPTIONS = re.compile(r"""^[ #{"']*pdf_options["' ]*:""", re.MULTILINE)
_KEY = re.compile(r"^[^#\n]+:(?:\s|$)", re.MULTILINE)
_PROSE = re.compile(r"^(?![\s#{}\]-]|.*:(?:\s|$)).+", re.MULTILINE)
_OPENING = re.compile(r"\s*(---|\+\+\+)")


def front_matter(text: str) -> str:
    """Return the YAML, padded with blank lines so that its line numbers stay."""
    found = _find(text)
    if not found:
        return ""
    return "\n" * text.count("\n", 0, found.start("yaml")) + found["yaml"]


def without_front_matter(text: str) -> str:
    """Blank out the front matter, so that later lines keep their numbers."""
    found = _find(text)
    if not found:
        return text
    return found["before"] + "\n" * found["block"].count("\n") + text[found.end() :]


def check_front_matter(text: Text, warn: Warn) -> None:
    """Warn where text may be taken for front matter, or front matter for text."""
    found = _find(text.text)
    if found and (prose := _PROSE.search(text.text, *found.span("yaml"))):
        offset = prose.start()
        cause = "this line is within the front matter, and so is left out"
        remedy = "If it is text, end the front matter above it with a line of ---."
    elif not found and (opening := _OPENING.match(text.text)):
        offset = opening.start(1)
        cause = f"{opening[1]} begins no front matter here, so what follows is text"
        remedy = "Write front matter as `key: value`, between two lines of ---."
    else:
        return
    line = text.text.count("\n", 0, offset) + 1
    # This has no `Spot`, so lint does not report the manual as broken.
    warn(Problem(f"{text.shown}:{line}", cause, remedy))


def _find(text: str) -> re.Match[str] | None:
    if not (found := _BLOCK.match(text)):
        return None
    yaml = found["yaml"]
    begins_with_key = not found["before"].strip() and _FIRST_KEY.match(yaml)
    # In Markdown, a rule has a blank line above it, or it would underline a heading.
    is_mapping = _KEY.search(yaml) and not (
        _PROSE.search(yaml) or yaml.endswith("\n\n")
    )
    return found if begins_with_key or is_mapping or _PDF_OPTIONS.search(yaml) else None
