"""Reads paper, margins, header and footer from a manual's `pdf_options`."""

import re
from dataclasses import dataclass
from html.parser import HTMLParser
from typing import Any, NoReturn

import yaml

from ...common.errors import Problem, Spot, ToolError
from .typst_markup import string

_PAPERS = {
    **{f"a{number}": f"a{number}" for number in range(7)},
    **{name: f"us-{name}" for name in ("letter", "legal", "tabloid", "ledger")},
}
_POINTS = {"": 0.75, "px": 0.75, "pt": 1, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72}
_LENGTH = re.compile(r"([0-9]{1,4}(?:\.[0-9]+)?)(px|pt|mm|cm|in|)")
_SIDES = ("top", "right", "bottom", "left")
_FIELDS = {
    "pageNumber": "#page-number;",
    "totalPages": "#page-count;",
    "title": "#name;",
}


@dataclass(frozen=True)
class PageSetup:
    """Page settings as Typst source. An empty header or footer keeps the default."""

    paper: str
    flipped: bool
    margins: str
    header: str
    footer: str


def page_setup(front_matter: str, shown: str) -> PageSetup:
    def refuse(cause: str, remedy: str = "") -> NoReturn:
        raise ToolError(Problem(shown, cause, remedy, Spot(shown))) from None

    try:
        whole = yaml.safe_load(front_matter) or {}
    except (yaml.YAMLError, ValueError) as error:
        refuse(f"the front matter is not valid YAML: {' '.join(str(error).split())}")
    options = whole.get("pdf_options") or {} if isinstance(whole, dict) else None
    if not isinstance(options, dict):
        refuse("pdf_options in the front matter must be a mapping")
    paper = str(options.get("format", "a4")).lower()
    if paper not in _PAPERS:
        refuse(f"there is no paper {paper!r}", f"Choose from {', '.join(_PAPERS)}.")
    margins = _margins(options.get("margin", "25mm 20mm"))
    if margins is None:
        refuse("the margin cannot be read", "Write one to four lengths of up to 80mm.")
    header, footer = (
        _TemplateText(str(options.get(f"{part}Template") or "")).typst
        for part in ("header", "footer")
    )
    is_landscape = options.get("landscape") is True
    return PageSetup(string(_PAPERS[paper]), is_landscape, margins, header, footer)


def _margins(written: Any) -> str | None:
    """Convert margins from CSS shorthand or a mapping by side. `None` if invalid."""
    if isinstance(written, dict):
        lengths = [str(written.get(side, "20mm")) for side in _SIDES]
    else:
        lengths = str(written).split()
    found = map(_LENGTH.fullmatch, lengths)
    points = [float(each[1]) * _POINTS[each[2]] for each in found if each]
    if not 1 <= len(points) == len(lengths) <= 4 or max(points) > 80 * _POINTS["mm"]:
        return None
    points = [*points, points[1]] if len(points) == 3 else (points * 4)[:4]
    sides = zip(_SIDES, points, strict=True)
    return ", ".join(f"{side}: {size:.1f}pt" for side, size in sides)


class _TemplateText(HTMLParser):
    """Converts an HTML header or footer to Typst text, with its page numbers."""

    def __init__(self, template: str) -> None:
        super().__init__()
        self._pieces: list[str] = []
        self._hidden = False
        self.feed(template)
        self.close()
        self.typst = "".join(self._pieces).strip()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._hidden = tag in ("style", "script")
        classes = (dict(attrs).get("class") or "").split()
        self._pieces += (_FIELDS[name] for name in classes if name in _FIELDS)

    def handle_endtag(self, tag: str) -> None:
        self._hidden = False

    def handle_data(self, data: str) -> None:
        for piece in () if self._hidden else re.split(r"(\s+)", data):
            if piece:
                self._pieces.append(f"#{string(piece)};" if piece.strip() else " ")
