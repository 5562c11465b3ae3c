"""Reads the HTML of a label as paragraphs of styled words."""

import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from . import css, fonts
from .css import Style

_TAGS: dict[str, Style] = {
    **{tag: {} for tag in ("span", "font", "br", "a")},
    **{tag: {"display": "block"} for tag in ("div", "body")},
    **{tag: {"font-weight": "bold"} for tag in ("b", "strong")},
    **{tag: {"font-style": "italic"} for tag in ("i", "em")},
    **{tag: {"text-decoration": "line-through"} for tag in ("s", "strike")},
    "u": {"text-decoration": "underline"},
    "p": {"display": "block", "margin": "1em 0"},
    "code": {"font-family": "monospace"},
}
_BLOCKS = re.compile("li|tr|hr|h[1-6]|pre|blockquote")
_INHERITED = {
    "color": "black",
    "font-family": "serif",
    "font-size": "16",
    "font-style": "normal",
    "font-weight": "normal",
    "line-height": "normal",
    "text-align": "left",
    "text-decoration": "none",
    "white-space": "normal",
    "word-wrap": "normal",
}
# These change the picture unless they have a neutral value, and we do not draw them.
_NOT_DRAWN = re.compile(
    r"(?:text-)?transform|writing-mode|direction|text-(?:shadow|indent)|opacity|font"
    r"|(?:letter|word)-spacing|border(?:-\w+)?|background-image|vertical-align|float"
    r"|(?:margin|padding)-(?:left|right)|padding(?:-top|-bottom)?|position|visibility"
)
_NEUTRAL = re.compile(
    r"none|normal|initial|inherit|0(?:px)?|1|ltr|horizontal-tb|baseline|static|visible"
)
_NO_FILL = ("", "none", "transparent", "initial", "inherit")
_WORD = re.compile(r"\n|[ \t\r]+|[^ \t\r\n]+?(?:-(?=[^\W\d])|(?=[ \t\r\n])|$)")


@dataclass(frozen=True)
class Word:
    text: str
    style: Style

    @property
    def size(self) -> float:
        return float(self.style["font-size"])

    @property
    def is_bold(self) -> bool:
        return bool(re.fullmatch("bold(er)?|[6-9]00", self.style["font-weight"]))

    @property
    def font(self) -> str:
        return fonts.substitute(self.style["font-family"])

    @property
    def width(self) -> float:
        return self.size * fonts.width(self.text, self.font, self.is_bold)


@dataclass
class Paragraph:
    style: Style
    margin: float = 0
    words: list[Word] = field(default_factory=list)


class LabelText:
    def __init__(self, root: Element, inherited: Style) -> None:
        self.paragraphs: list[Paragraph] = []
        self.unsupported: set[str] = set()
        self.margin = 0.0
        """The margin below the last paragraph."""
        self._is_open = False
        outer = {key: inherited.get(key, value) for key, value in _INHERITED.items()}
        outer["font-size"] = str(css.pixels(outer["font-size"]) or 16)
        self._add_content(root, outer, outer)

    def _add_content(self, element: Element, style: Style, block: Style) -> None:
        self._add_text(element.text or "", style, block)
        for child in element:
            self._add_element(child, style, block)
            self._add_text(child.tail or "", style, block)

    def _add_element(self, element: Element, outer: Style, block: Style) -> None:
        tag = element.tag.rpartition("}")[2]
        own = self._declared(element, tag)
        if own.get("display") == "none":
            return
        style = outer | {key: own[key] for key in own.keys() & _INHERITED.keys()}
        em = float(outer["font-size"])
        size = css.pixels(style["font-size"], em, em)
        if size is None:
            self.unsupported.add(f"font-size: {style['font-size']} in a label")
        style["font-size"] = str(em if size is None else size)
        is_block = own.get("display", "inline") != "inline"
        fill = own.get("background-color", own.get("background", ""))
        if fill not in _NO_FILL:
            style["block-fill" if is_block else "word-fill"] = fill
        if tag == "br":
            self._paragraph(block)
            self._is_open = False
        elif is_block:
            sides = own.get("margin", "0").split() or ["0"]
            self._end(own.get("margin-top", sides[0]), style)
            self._add_content(element, style, style)
            self._end(own.get("margin-bottom", sides[2 if sides[2:] else 0]), style)
        else:
            self._add_content(element, style, block)

    def _declared(self, element: Element, tag: str) -> Style:
        if tag not in _TAGS or element.get("size"):
            self.unsupported.add(f"<{tag}> in a label")
        own = dict(_TAGS.get(tag, _TAGS["div" if _BLOCKS.fullmatch(tag) else "span"]))
        names = {"color": "color", "face": "font-family", "align": "text-align"}
        own |= {names[key]: value for key, value in element.items() if key in names}
        own |= css.declarations(element.get("style", ""))
        for name, value in own.items():
            if _NOT_DRAWN.fullmatch(name) and not _NEUTRAL.fullmatch(value):
                self.unsupported.add(f"{name} in a label")
        return {k: v for k, v in own.items() if v not in ("inherit", "initial")}

    def _end(self, margin: str, style: Style) -> None:
        self._is_open = False
        own = css.pixels(margin, float(style["font-size"])) or 0
        self.margin = max(self.margin, own)

    def _paragraph(self, block: Style) -> Paragraph:
        if not self._is_open:
            self.paragraphs.append(Paragraph(block, self.margin))
            self._is_open, self.margin = True, 0
        return self.paragraphs[-1]

    def _add_text(self, text: str, style: Style, block: Style) -> None:
        is_kept = style["white-space"].startswith("pre")
        for word in _WORD.findall(text):
            if word == "\n" and is_kept:
                self._paragraph(block)
                self._is_open = False
            elif is_kept or word.strip(" \t\r\n"):
                self._paragraph(block).words.append(Word(word, style))
            elif self._is_open and self.paragraphs[-1].words[-1].text != " ":
                self.paragraphs[-1].words.append(Word(" ", style))
