"""Applies an author's print markup: page breaks, styles and skipped text.

Every line keeps its number, so that warnings point to the right place.
"""

import re
from collections import defaultdict

from ...common.errors import Warn
from ...sources.discovery.manuals import Text
from . import outline
from .front_matter import check_front_matter, without_front_matter

PAGE_BREAK = '<div class="page-break"></div>'
"""Every form of page break is normalised to this one."""

_SPAN = re.compile(r"\\.|(?<!`)(`+)(?!`)(?:(?!\n\s*\n).)+?(?<!`)\1(?!`)", re.DOTALL)
_MARK = re.compile(
    r"""(?P<hidden><!--\s*skip-start\s*-->.*?<!--\s*skip-end\s*-->
        | <style(?=[\s>])(?:(?!<style[\s>]).)*?</style\s*>)
    | (?P<lone><!--\s*skip-(?:start|end)\s*--> | ^[ ]*<style(?:\s[^<>]*)?>)
    | (?P<page><div\s[^<>]*?
        (?: class\s*=\s*["']?(?:[\w -]*[ ])?page-break(?![\w-])
          | break-(?:before|after)\s*:\s*(?:always|page) )
        [^<>]*>(?:\s*</div>)?)
    | <!--.*?-->""",
    re.DOTALL | re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_INCLUDE = re.compile(r"<!--\s*include\s+(.*?)\s*-->")


def printable(text: Text, warn: Warn) -> str:
    """Drop front matter, styles and skipped text. Page breaks become directives."""
    check_front_matter(text, warn)
    body = without_front_matter(text.text)
    pieces, done = [], 0
    for found in _MARK.finditer(without_code(body)):
        if found.lastgroup is None:
            continue
        if found["lone"]:
            line = body.count("\n", 0, found.start()) + 1
            cause = f"{found[0].strip()} is unmatched, so nothing is left out"
            warn(text.problem(line, cause, "Mark both the start and the end."))
        directive = "<!-- page-break -->" if found["page"] else ""
        pieces += [body[done : found.start()], directive, "\n" * found[0].count("\n")]
        done = found.end()
    return "".join(pieces) + body[done:]


def include_lines(body: str) -> dict[str, list[int]]:
    """List the lines on which each name is included."""
    lines = defaultdict(list)
    for found in _INCLUDE.finditer(without_code(body)):
        lines[found[1]].append(body.count("\n", 0, found.start()) + 1)
    return lines


def without_code(text: str) -> str:
    """Mask code, where a mark is only an example. All offsets stay the same."""
    lines = text.split("\n")
    for number in outline.code_lines(text):
        lines[number] = " " * len(lines[number])
    return _SPAN.sub(lambda found: re.sub(".", "_", found[0]), "\n".join(lines))
