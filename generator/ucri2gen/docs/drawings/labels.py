"""Lays out the HTML label in a `<foreignObject>` as SVG text.

draw.io puts each label into a flex box, which gives its place and its alignment.
"""

from itertools import groupby
from math import floor
from xml.etree.ElementTree import Element, SubElement

from . import css, fonts
from .css import Style
from .label_text import LabelText, Paragraph, Word

SVG = "{http://www.w3.org/2000/svg}"
_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_ALIGNMENTS = {"center": 0.5, "flex-end": 1.0, "end": 1.0, "right": 1.0}
_ANCHORS = {0.0: "start", 0.5: "middle", 1.0: "end"}
_Line = list[Word]


def label(foreign: Element, inherited: Style) -> tuple[Element, set[str]]:
    """Return the label as an SVG group, and the features that are not drawn."""
    box = css.declarations(foreign[0].get("style", "")) if len(foreign) == 1 else {}
    is_flex = box.get("display") == "flex"
    if is_flex:
        placing = ("margin-left", "padding-top")
        rest = {name: value for name, value in box.items() if name not in placing}
        foreign[0].set("style", css.printed(rest))
    else:
        box = {"width": foreign.get("width", "")}
    text = LabelText(foreign, inherited)
    room = css.pixels(box.get("width", "")) or float("inf")
    # The text's box shrinks to fit, but never below its longest word.
    longest = max(
        (_width(line) for p in text.paragraphs for line in _lines(p, 0)), default=0
    )
    widest = max((_width(p.words) for p in text.paragraphs), default=0)
    room = widest if room == float("inf") else room
    width = max(longest, min(widest, room)) if is_flex else room
    if any(p.style["word-wrap"] != "normal" for p in text.paragraphs) and width > room:
        text.unsupported.add("word-wrap in a label")
    group, height = _drawn(text.paragraphs, width)
    left = _length(foreign.get("x")) + _length(box.get("margin-left"))
    top = _length(foreign.get("y")) + _length(box.get("padding-top"))
    left += (room - width) * _offset_fraction(box.get("justify-content"))
    spare = _length(box.get("height")) - height - text.margin
    top += spare * _offset_fraction(box.get("align-items"))
    moved = f"{foreign.get('transform', '')} translate({left:.2f} {top:.2f})"
    group.set("transform", moved.strip())
    return group, text.unsupported


def _length(value: str | None) -> float:
    return css.pixels(value or "") or 0


def _offset_fraction(alignment: str | None) -> float:
    """Return the fraction of the free space that comes before the content."""
    return _ALIGNMENTS.get((alignment or "").rpartition(" ")[2], 0.0)


def _trimmed(line: _Line) -> _Line:
    return line[:-1] if line and line[-1].text == " " else line


def _width(line: _Line) -> float:
    return sum(word.width for word in _trimmed(line))


def _lines(paragraph: Paragraph, room: float) -> list[_Line]:
    unbreakable: list[_Line] = [[]]
    for word in paragraph.words:
        unbreakable[-1].append(word)
        if word.text[-1] in " -" and word.style["white-space"] not in ("nowrap", "pre"):
            unbreakable.append([])
    lines = unbreakable[:1]
    for words in filter(None, unbreakable[1:]):
        if words[0].text == " " or _width(lines[-1] + words) <= room + 0.01:
            lines[-1] += words
        else:
            lines.append(words)
    return list(map(_trimmed, lines))


def _extent(word: Word) -> tuple[float, float]:
    """Return the space above and below the baseline, rounded as browsers do."""
    written, size = word.style["line-height"], word.size
    unit = "em" if written[-1:].isdigit() else ""
    height = css.pixels(written + unit, size, size) or 1.15 * size
    ascent, descent = round(fonts.ASCENT * size), round(fonts.DESCENT * size)
    above = ascent + floor((height - ascent - descent) / 2)
    return above, height - above


def _drawn(paragraphs: list[Paragraph], width: float) -> tuple[Element, float]:
    group = Element(f"{SVG}g", stroke="none")
    texts, top = [], 0.0
    for paragraph in paragraphs:
        top += paragraph.margin
        share = _offset_fraction(paragraph.style["text-align"])
        for line in _lines(paragraph, width):
            extents = [_extent(word) for word in (Word("", paragraph.style), *line)]
            above, below = map(max, zip(*extents, strict=True))
            _fill(
                group, paragraph.style.get("block-fill"), 0, top, width, above + below
            )
            left, baseline = (width - _width(line)) * share, top + above
            place = {"x": f"{width * share:.2f}", "y": f"{baseline:.2f}"}
            place |= {"text-anchor": _ANCHORS[share], _XML_SPACE: "preserve"}
            texts.append(Element(f"{SVG}text", place))
            for style, same in groupby(line, lambda word: word.style):
                run = Word("".join(word.text for word in same), style)
                start, height = baseline - fonts.ASCENT * run.size, 1.117 * run.size
                _fill(group, style.get("word-fill"), left, start, run.width, height)
                SubElement(texts[-1], f"{SVG}tspan", _attributes(run)).text = run.text
                left += run.width
            top += above + below
    group.extend(texts)
    return group, top


def _attributes(word: Word) -> Style:
    kept = ("font-size", "font-style", "text-decoration")
    return {name: word.style[name] for name in kept} | {
        "fill": word.style["color"],
        "font-family": word.font,
        "font-weight": "bold" if word.is_bold else "normal",
    }


def _fill(group: Element, colour: str | None, *box: float) -> None:
    if colour:
        sides = zip(("x", "y", "width", "height"), box, strict=True)
        SubElement(group, f"{SVG}rect", {k: f"{v:.2f}" for k, v in sides}, fill=colour)
