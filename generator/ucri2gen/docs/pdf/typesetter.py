"""Runs typst, and traces its errors back to the author's files."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath

import typst

from ...common.errors import Problem, ToolError, Warn
from ..drawings import fonts
from ..handbooks.assembler import Handbook
from ..temporary import temporary_folder
from .typst_markup import string

_MAIN = "main.typ"
_SET_DATE = "#set document(date: datetime(year: 1970, month: 1, day: 1))\n"
_NO_GLYPH = re.compile(
    r'^error: .*?the text `?"(.+?)"`? could not be displayed', re.MULTILINE
)
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")
_AS_EMOJI = "\ufe0f"
_POSITION = re.compile(rf"{_MAIN}:([0-9]+):([0-9]+)")
# Where one of our fonts has a glyph for these, it is not the one that the author saw.
_PRIVATE_USE = re.compile("[\ue000-\uf8ff]")


def typeset(
    source: str, files: Mapping[str, bytes], handbook: Handbook, shown: str, warn: Warn
) -> bytes:
    """PDF/A allows no character without a glyph, so those are shown by their codes."""
    names = (name for name in files if name.lower().endswith(".svg"))
    drawings = {name: files[name].decode("utf-8", "replace") for name in names}
    whole = _unescaped(source) + "".join(drawings.values())
    lacking = set(_PRIVATE_USE.findall(whole))
    while True:
        codes = {ord(char): f"[U+{ord(char):04X}]" for char in sorted(lacking)}
        # A rule changes only the text that is shown, and no file name or address.
        rules = (
            f'#show regex("\\\\x{{{n:x}}}"): "{code}"\n' for n, code in codes.items()
        )
        main = "".join(rules) + source
        changed = {n: text.translate(codes).encode() for n, text in drawings.items()}
        try:
            pdf = _compile(main, {**files, **(changed if codes else {})})
            break
        except typst.TypstError as error:
            if not (more := _without_glyph(error) - lacking):
                problems = _broken_images(files, handbook, shown)
                problems = problems or [_problem(error, main, handbook, shown)]
                raise ToolError(*problems) from None
            lacking |= more
    _warn_of_missing_glyphs(sorted(lacking), handbook, shown, warn)
    return pdf


def _compile(source: str, files: Mapping[str, bytes]) -> bytes:
    paths = {PurePosixPath(name): content for name, content in files.items()}
    with temporary_folder(paths | {PurePosixPath(_MAIN): source.encode()}) as folder:
        return typst.compile(
            folder / _MAIN,
            root=folder,
            font_paths=[fonts.FOLDER],
            ignore_system_fonts=True,
            pdf_standards="a-3b",
        )


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)


def _blamed_characters(error: typst.TypstError) -> set[str]:
    chars = _unescaped("".join(_NO_GLYPH.findall(error.diagnostic)))
    return {char for char in chars if not " " <= char <= "~"}


def _without_glyph(error: typst.TypstError) -> set[str]:
    """typst also blames the letter below a missing accent, so try each one alone."""
    if not (named := _blamed_characters(error)):
        return named
    try:
        _compile(_SET_DATE + "\n\n".join(f"#{string(char)}" for char in named), {})
    except typst.TypstError as alone:
        if lacking := _blamed_characters(alone):
            return lacking
    # Each has a glyph, but no one font has both the letter and its accent.
    marks = {char for char in named if unicodedata.category(char).startswith("M")}
    return marks - {_AS_EMOJI} or marks or named


def _warn_of_missing_glyphs(
    lacking: Iterable[str], handbook: Handbook, shown: str, warn: Warn
) -> None:
    codes: dict[str, list[str]] = {}
    for char in lacking:
        codes.setdefault(_place(char, handbook), []).append(f"[U+{ord(char):04X}]")
    for place, own in codes.items():
        cause = f"no font has these, so the PDF shows their codes: {' '.join(own)}"
        remedy = "Replace them." if place else "Search the PDF for [U+ to find them."
        warn(Problem(place or shown, cause, remedy))


def _broken_images(
    files: Mapping[str, bytes], handbook: Handbook, shown: str
) -> list[Problem]:
    problems = []
    for name in handbook.images:
        try:
            _compile(f"{_SET_DATE}#image({string(name)}, width: 1cm)", files)
        except typst.TypstError as error:
            if not _blamed_characters(error):
                cause = f"the PDF cannot show the image {name}: {error.message}"
                remedy = "Export it again, in the format that its name ends in."
                problems.append(Problem(_place(name, handbook) or shown, cause, remedy))
    return problems


def _problem(
    error: typst.TypstError, source: str, handbook: Handbook, shown: str
) -> Problem:
    """Locate an error by searching the author's files for the string after it."""
    place = ""
    if position := _POSITION.search(error.diagnostic):
        line = "".join(source.split("\n")[int(position[1]) - 1 : int(position[1])])
        if text := re.search('"([^"]*)"', line[int(position[2]) :]):
            place = _place(_unescaped(text[1]), handbook)
    cause = f"typst cannot typeset the handbook: {error.message}"
    remedy = "Simplify the text there, or correct your copy of docs/handbook.typ.jinja."
    return Problem(place or shown, cause, remedy)


def _place(wanted: str, handbook: Handbook) -> str:
    """Return `file:line` of the first match in the author's files, if any."""
    for text in handbook.texts:
        if wanted and (offset := text.text.find(wanted)) >= 0:
            line = text.text.count("\n", 0, offset) + 1
            return f"{text.shown}:{line}"
    return ""
