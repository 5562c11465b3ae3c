"""Turns an SVG file into one that needs no browser, and reports what is lost."""

from base64 import b64decode, b64encode
from collections.abc import Collection, Mapping
from xml.etree.ElementTree import Element, ParseError, fromstring, tostring

from ...common.errors import Problem, Warn
from . import css, fonts
from .css import Style
from .labels import SVG, label

_XHTML = "http://www.w3.org/1999/xhtml"
_HREFS = ("href", "{http://www.w3.org/1999/xlink}href")
_PAINTS = ("fill", "stroke", "color", "stop-color", "flood-color", "font-family")
_ANIMATED = ("script", "animate", "animateMotion", "animateTransform", "set")
_EMBEDDED = "data:image/svg+xml;base64,"


def printable(images: Mapping[str, bytes], shown: str, warn: Warn) -> dict[str, bytes]:
    """Prepare the images of the document `shown` for typst."""
    prepared = dict(images)
    for name in (name for name in images if name.lower().endswith(".svg")):
        drawing = _Drawing(images)
        prepared[name] = drawing.rewritten(images[name])
        if drawing.unsupported:
            listed = ", ".join(sorted(drawing.unsupported))
            cause = f"{name} may look different in the PDF, which cannot draw {listed}"
            warn(Problem(shown, cause, "Simplify the drawing, or export it as PNG."))
    return prepared


class _Drawing:
    def __init__(self, neighbours: Collection[str]) -> None:
        self.neighbours = neighbours
        self.unsupported: set[str] = set()
        self.has_rules = False

    def rewritten(self, content: bytes) -> bytes:
        try:
            root = fromstring(content)
            if root.tag != f"{SVG}svg":
                return content
            self.evaluate(root, self.evaluate_sheets(root))
            self.replace_children(root, {})
            _paint_background(root)
            return tostring(root, encoding="unicode").encode()
        except (ParseError, ValueError, LookupError, RecursionError):
            self.unsupported.add("XML that is malformed or too deeply nested")
            return content

    def evaluate_sheets(self, root: Element) -> Style:
        """Rewrite each `<style>`. Its variables are treated as global."""
        sheets = {
            sheet: list(css.rules(sheet.text or "", self.unsupported))
            for sheet in root.iter(f"{SVG}style")
        }
        variables: Style = {}
        for _, style in (rule for rules in sheets.values() for rule in rules):
            for name, value in css.variables_of(style).items():
                if variables.get(name, value) != value:
                    self.unsupported.add(f"the different values of {name}")
                variables[name] = value
        known = variables | css.variables_of(css.declarations(root.get("style", "")))
        for sheet, rules in sheets.items():
            styles = [(where, self.plain(style, known)) for where, style in rules]
            sheet.text = "".join(f"{w}{{{css.printed(s)}}}" for w, s in styles if s)
            self.has_rules |= bool(sheet.text)
        return variables

    def plain(self, style: Style, variables: Style) -> Style:
        style = css.in_light_mode(style, variables, self.unsupported)
        style.pop("color-scheme", None)
        if style.get("font-family", "inherit") != "inherit":
            style["font-family"] = fonts.substitute(style["font-family"])
        return style

    def evaluate(self, element: Element, variables: Style) -> None:
        style = css.declarations(element.get("style", ""))
        variables = variables | css.variables_of(style)
        if style:
            element.set("style", css.printed(self.plain(style, variables)))
        paints = {name: value for name, value in element.items() if name in _PAINTS}
        element.attrib |= self.plain(paints, variables)
        # Browsers ignore this test. typst would show draw.io's "Text is not SVG".
        element.attrib.pop("requiredFeatures", None)
        for child in element:
            self.evaluate(child, variables)

    def replace_children(self, parent: Element, inherited: Style) -> None:
        inherited = (
            inherited | parent.attrib | css.declarations(parent.get("style", ""))
        )
        for index, child in reversed(list(enumerate(parent))):
            tag = child.tag.removeprefix(SVG)
            if tag == "foreignObject":
                self.replace_label(parent, index, inherited)
            elif tag == "image" and not self.keeps_image(child):
                del parent[index]
            elif tag in _ANIMATED:
                self.unsupported.add(f"<{tag}>")
            else:
                self.replace_children(child, inherited)

    def replace_label(self, parent: Element, index: int, inherited: Style) -> None:
        if parent[index].get("requiredExtensions", _XHTML) != _XHTML:
            del parent[index]
            return
        group, unsupported = label(parent[index], inherited)
        if self.has_rules:
            unsupported.add("a style sheet's rules for labels")
        fallback = [other.tag for other in parent[index + 1 : index + 2]]
        if unsupported and parent.tag == f"{SVG}switch" and fallback == [f"{SVG}image"]:
            del parent[index]  # draw.io has added a picture of the whole label.
        else:
            parent[index] = group
            self.unsupported |= unsupported

    def keeps_image(self, image: Element) -> bool:
        for key in (key for key in _HREFS if key in image.attrib):
            target = image.attrib[key]
            if target.startswith(_EMBEDDED):
                inner = self.rewritten(b64decode(target.removeprefix(_EMBEDDED) + "=="))
                image.set(key, _EMBEDDED + b64encode(inner).decode())
            elif not target.startswith("data:") and target not in self.neighbours:
                self.unsupported.add(f"the linked image {target[:80]!r}")
                return False
        return True


def _paint_background(root: Element) -> None:
    style = css.declarations(root.get("style", ""))
    colour = style.pop("background-color", style.pop("background", "transparent"))
    root.set("style", css.printed(style))
    if colour not in ("transparent", "none", "inherit"):
        x, y, *_ = [*root.get("viewBox", "").replace(",", " ").split(), "0", "0"]
        size = {"x": x, "y": y, "width": "100%", "height": "100%"}
        root.insert(0, Element(f"{SVG}rect", size, fill=colour, stroke="none"))
