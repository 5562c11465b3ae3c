"""Chooses and measures the fonts of drawings. Arimo has the widths of Helvetica."""

import re
from functools import cache
from typing import Any

import fontpkg_arimo
from fontTools.ttLib import TTFont

FOLDER = fontpkg_arimo.ROOT / "files"
SANS, SERIF, MONO = "Arimo", "Libertinus Serif", "DejaVu Sans Mono"
ASCENT, DESCENT = 0.905, 0.212

_KINDS = {
    MONO: "mono|courier|consol|menlo",
    SANS: "sans|helvetica|arial|arimo|verdana|tahoma",
    SERIF: "serif|times|georgia|garamond|cambria|palatino",
}
_MONO_WIDTH = 0.602
_SERIF_TO_SANS = 0.9  # An estimate, since typst does not expose its own fonts.


def substitute(families: str) -> str:
    """Return our font of the same kind as the first known one of a CSS list."""
    for family in families.lower().split(","):
        if "new computer modern" in family:  # typst has it.
            return family.strip(" '\"").title()
        for font, names in _KINDS.items():
            if re.search(names, family):
                return font
    return SANS


def width(text: str, font: str, is_bold: bool) -> float:
    """Measure a text, in units of the font's size."""
    if font == MONO:
        return _MONO_WIDTH * len(text)
    names, glyphs, em = _metrics(is_bold)
    total = sum(glyphs[names.get(ord(char), ".notdef")].width for char in text)
    return float(total / em * (1 if font == SANS else _SERIF_TO_SANS))


@cache
def _metrics(is_bold: bool) -> tuple[dict[int, str], Any, int]:
    font = TTFont(FOLDER / "Arimo[wght].ttf")
    glyphs = font.getGlyphSet(location={"wght": 700 if is_bold else 400})
    return font.getBestCmap(), glyphs, font["head"].unitsPerEm
