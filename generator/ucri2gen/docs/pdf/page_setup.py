"""Reads paper, margins, header and footer from a manual's `pdf_options`."""

import re
from dataclasses import dataclass
from html.parser import HTMLParser
from pathlib import PurePosixPath
from typing import NoReturn

from ...common.errors import Problem, ToolError, Warn, silence, suggestion
from ...sources.discovery.manuals import Text
from ...sources.parsers.yaml.events import YamlError
from .settings import Setting, read_settings
from .typst_markup import string

_PAPERS = {
    **{f"a{number}": f"a{number}" for number in range(7)},
    **{name: f"us-{name}" for name in ("letter", "legal", "tabloid", "ledger")},
}
_MM = 72 / 25.4
_POINTS: dict[str, float] = {"": 0.75, "px": 0.75, "pt": 1, "pc": 12, "em": 12}
_POINTS |= {"rem": 12, "in": 72, "q": _MM / 4, "mm": _MM, "cm": 10 * _MM}
_LENGTH = re.compile(r"\+?((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)([a-z]*)")
_OPTIONS = ("format", "landscape", "margin", "headerTemplate", "footerTemplate")
_ALWAYS_ON = ("printBackground", "displayHeaderFooter")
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


def page_setup(front_matter: str, shown: str, warn: Warn = silence) -> PageSetup:
    return _Reader(Text(PurePosixPath(), shown, front_matter), warn).setup()


class _Reader:
    def __init__(self, yaml: Text, warn: Warn) -> None:
        self.yaml = yaml
        self.warn = warn

    def problem(self, offset: int, cause: str, remedy: str) -> Problem:
        return self.yaml.problem(
            self.yaml.text.count("\n", 0, offset) + 1, cause, remedy
        )

    def refuse(self, offset: int, cause: str, remedy: str) -> NoReturn:
        raise ToolError(self.problem(offset, cause, remedy)) from None

    def setup(self) -> PageSetup:
        options = self.options()
        paper = self.text(options, "format").strip().lower() or "a4"
        if paper not in _PAPERS:
            cause, remedy = f"there is no paper {paper!r}", ", ".join(_PAPERS)
            self.refuse(options["format"].offset, cause, f"Choose from {remedy}.")
        landscape = options.get("landscape", Setting(0, ""))
        word = landscape.value.lower() if isinstance(landscape.value, str) else None
        is_landscape = word in ("true", "yes", "on")
        if not is_landscape and word not in ("", "false"):
            cause = "landscape cannot be read, so the pages are in portrait"
            self.warn(self.problem(landscape.offset, cause, "Write true or false."))
        margins = self.margins(options.get("margin", Setting(0, "")))
        header, footer = (
            _TemplateText(self.text(options, f"{part}Template")).typst
            for part in ("header", "footer")
        )
        return PageSetup(string(_PAPERS[paper]), is_landscape, margins, header, footer)

    def options(self) -> dict[str, Setting]:
        try:
            whole = self.mapping(read_settings(self.yaml.text), "the front matter")
        except YamlError as error:
            self.refuse(
                error.offset, f"the front matter is {error.cause}", error.remedy
            )
        for key in whole:
            if key != "pdf_options" and suggestion(key.lower(), ["pdf_options"], 0.9):
                self.warn_of_unknown({key: whole[key]}, ("pdf_options",))
        options = self.mapping(whole.get("pdf_options", Setting(0, "")), "pdf_options")
        others = {key: options[key] for key in options if key not in _ALWAYS_ON}
        self.warn_of_unknown(others, _OPTIONS)
        return options

    def mapping(self, setting: Setting, name: str) -> dict[str, Setting]:
        if isinstance(setting.value, dict):
            return setting.value
        if setting.value:
            remedy = "Write each setting as `key: value`, with a space after the colon."
            self.refuse(setting.offset, f"{name} must be a mapping", remedy)
        return {}

    def text(self, options: dict[str, Setting], key: str) -> str:
        setting = options.get(key, Setting(0, ""))
        if isinstance(setting.value, str):
            return setting.value
        cause = f"{key} is a list or a mapping, and has no effect on the PDF"
        self.warn(self.problem(setting.offset, cause, "Put quotes around it."))
        return ""

    def warn_of_unknown(
        self, found: dict[str, Setting], known: tuple[str, ...]
    ) -> None:
        for key in (key for key in found if key not in known):
            cause = f"{key!r} has no effect on the PDF"
            remedy = (
                suggestion(key, known) or f"The supported keys are {', '.join(known)}."
            )
            self.warn(self.problem(found[key].offset, cause, remedy))

    def margins(self, margin: Setting) -> str:
        """Convert margins from CSS shorthand, a list, or a mapping by side."""
        if isinstance(margin.value, dict):
            self.warn_of_unknown(margin.value, _SIDES)
            parts = [margin.value.get(side, Setting(0, "20mm")) for side in _SIDES]
        elif isinstance(margin.value, list):
            parts = margin.value
        else:
            written = re.sub(r"(?<=[0-9])\s+(?=[a-z])", "", margin.value.lower())
            lengths = re.sub(r"(?<![0-9]),|,\s|;$", " ", written or "25mm 20mm").split()
            parts = [Setting(margin.offset, length) for length in lengths]
        if not 1 <= len(parts) <= 4:
            remedy = "Write one to four lengths."
            self.refuse(margin.offset, "the margin cannot be read", remedy)
        points = list(map(self.points, parts))
        points = [*points, points[1]] if len(points) == 3 else (points * 4)[:4]
        sides = zip(_SIDES, points, strict=True)
        return ", ".join(f"{side}: {size:.1f}pt" for side, size in sides)

    def points(self, length: Setting) -> float:
        text = length.value if isinstance(length.value, str) else ""
        found = _LENGTH.fullmatch("".join(text.lower().split()))
        if found and found[2] in _POINTS:
            points = float(found[1]) * _POINTS[found[2]]
            if points <= 80 * _MM:
                return points
        units = ", ".join(filter(None, _POINTS))
        remedy = f"Write a length of up to 80mm, such as 2.5cm. The units are {units}."
        self.refuse(length.offset, f"the margin cannot be read at {text!r}", remedy)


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
