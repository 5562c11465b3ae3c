"""Finds the version that a manual states in its front matter or its title."""

import re

from . import outline
from .front_matter import front_matter, without_front_matter


def stated_versions(manual: str, app: str) -> list[re.Match[str]]:
    """Find each number after "Version", "v" or the app's name.

    The group `number` is all of it, and `version` lacks the patch number.
    """
    name = "[ _-]".join(map(re.escape, app.split("_")))
    pattern = re.compile(
        rf"(?i)(?:(?:version|(?<!\w){name})(?:[\s:)*\"']|&nbsp;|</?\w+>)+|\bv)"
        r"(?P<number>(?P<version>[0-9]+\.[0-9]+)(?P<patch>\.[0-9]+)?)(?!\.?[0-9])"
    )
    starts = [0, *(end.end() for end in re.finditer("\n|$", manual))]
    yaml = front_matter(manual)
    lines = [(yaml.count("\n") - yaml.lstrip("\n").count("\n"), yaml.count("\n"))]
    parts = outline.parts(without_front_matter(manual))
    lines += [(p.line - 1, p.line) for p in parts if p.kind == "heading"][:1]
    spans = ((starts[first], starts[last]) for first, last in lines)
    return [found for span in spans for found in pattern.finditer(manual, *span)]
