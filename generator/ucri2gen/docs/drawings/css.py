"""Evaluates the CSS that typst does not know, as a browser does in light mode."""

import re
from collections.abc import Iterator
from typing import Any

import tinycss2

Style = dict[str, str]

_KNOWN = re.compile(
    "rgba?|hsla?|url|matrix|translate|scale|rotate|skew[xy]|drop-shadow|blur"
    "|brightness|contrast|grayscale|hue-rotate|invert|opacity|saturate|sepia"
)
_PIXELS = {"": 1, "px": 1, "pt": 4 / 3, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}
_LIGHT_MEDIA = re.compile(r"all|screen|\(prefers-color-scheme:light\)")
_LONGEST_VALUE = 1_000_000


def pixels(value: str, em: float = 16, whole: float = 0) -> float | None:
    """Convert a length. A percentage is a share of `whole`."""
    found = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+))([a-z%]*)", value.strip())
    units = _PIXELS | {"em": em, "rem": 16, "%": whole / 100}
    return float(found[1]) * units[found[2]] if found and found[2] in units else None


def declarations(source: str | list[Any]) -> Style:
    found = tinycss2.parse_blocks_contents(source, skip_comments=True)
    return {
        each.name if each.name.startswith("--") else each.lower_name: _text(each.value)
        for each in found
        if each.type == "declaration"
    }


def printed(style: Style) -> str:
    return ";".join(f"{name}:{value}" for name, value in style.items())


def variables_of(style: Style) -> Style:
    return {name: value for name, value in style.items() if name.startswith("--")}


def rules(sheet: str | list[Any], unsupported: set[str]) -> Iterator[tuple[str, Style]]:
    """List the selectors and declarations that apply in light mode."""
    for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True):
        if rule.type == "qualified-rule":
            yield _text(rule.prelude), declarations(rule.content)
        elif rule.type == "at-rule":
            name, query = rule.lower_at_keyword, _text(rule.prelude).replace(" ", "")
            if name == "supports" or (
                name == "media" and _LIGHT_MEDIA.fullmatch(query)
            ):
                if not query.startswith("not"):
                    yield from rules(rule.content or [], unsupported)
            elif name != "media" or "prefers-color-scheme:dark" not in query:
                unsupported.add(f"the CSS rule @{name}")


def in_light_mode(style: Style, variables: Style, unsupported: set[str]) -> Style:
    """Replace `light-dark()` and `var()`. Without a value, a property is inherited."""
    evaluated = {}
    for name in (name for name in style if not name.startswith("--")):
        try:
            evaluated[name] = _evaluated(style[name], variables, unsupported)
        except LookupError:
            evaluated[name] = "inherit"
    return evaluated


def _evaluated(value: str, variables: Style, unsupported: set[str]) -> str:
    text = ""
    for token in tinycss2.parse_component_value_list(value):
        if token.type != "function":
            text += token.serialize()
            continue
        name, inner = token.lower_name, token.arguments
        comma = inner.index(",") if "," in inner else len(inner)
        first, rest = _text(inner[:comma]), _text(inner[comma + 1 :])
        if name == "light-dark":
            text += _evaluated(first, variables, unsupported)
        elif name == "var":
            # A variable is hidden from its own value, so that a cycle ends.
            others = {key: own for key, own in variables.items() if key != first}
            chosen = variables.get(first, rest) if rest else variables[first]
            text += _evaluated(chosen, others, unsupported)
        else:
            if not _KNOWN.fullmatch(name):
                unsupported.add(f"the CSS function {name}()")
            text += f"{token.name}({_evaluated(_text(inner), variables, unsupported)})"
        if len(text) > _LONGEST_VALUE:
            unsupported.add("a CSS value that is too long")
            raise LookupError(name)
    return text


def _text(tokens: list[Any]) -> str:
    return str(tinycss2.serialize(tokens)).strip()
