"""Reads what each error code means from the specification's chapter on errors."""

import re
from typing import NamedTuple

from markdown_it.tree import SyntaxTreeNode

from ..markdown.descriptions import as_line
from ..markdown.syntax import parser

_STATUS = re.compile(r"HTTP\D*([1-5][0-9]{2})\b")
_ITEM = re.compile(r"(?s)\s*\S+\s+[`*]*([0-9]{1,9})\s*\((\w+)\)[`*]*:[`*]*\s*(.+)")


class Meaning(NamedTuple):
    status: str = ""
    """The HTTP status that comes with the code."""
    text: str = ""
    """One line of Markdown."""


def meanings(chapter: str) -> dict[tuple[int, str], Meaning]:
    """Read list items such as "`460 (NAME)`: text", by their code and name.

    The heading above an item names its HTTP status.
    """
    found, status = {}, ""
    lines = re.split(r"\r\n?|\n", chapter)
    for node in SyntaxTreeNode(parser().parse(chapter)).walk():
        if node.type == "heading":
            named = _STATUS.search(node.children[0].content)
            status = named[1] if named else ""
        elif node.type == "list_item" and node.map:
            text = "\n".join(lines[slice(*node.map)])
            if item := _ITEM.fullmatch(text):
                found[int(item[1]), item[2]] = Meaning(status, as_line(item[3]))
    return found
