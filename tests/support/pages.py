"""Reads Markdown as GitHub renders it, and checks the links of a site."""

import re
from html import unescape
from html.parser import HTMLParser
from urllib.parse import unquote

import cmarkgfm
from cmarkgfm.cmark import Options

MARKUP = [
    *("a|b", r"a\|b", "<script>alert(1)</script>", "`x` ``", "# h #", "$a$ $b$"),
    *("@you", "{{ x }} {% y %}", "*a* _b_ **c** ~~d~~", "[a](b) ![c](d)"),
    *("&amp; &#35;", "- x", "1. x", "> x", "---", "===", "<!-- x", "a_b_c"),
    *(":smile:", "</b>|", "```", '#panic("x") // y', "<!-- include /x -->", "x {: #y}"),
]


class Rendered(HTMLParser):
    def __init__(self, markdown):
        super().__init__()
        self.text = ""
        self.tags = set()
        self.ids = []
        self.links = []
        self.rows = []
        """Each with its cells' text, and the ids and links in it."""
        self._row = None
        html = cmarkgfm.github_flavored_markdown_to_html(
            markdown, Options.CMARK_OPT_UNSAFE
        )
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.tags.add(tag)
        self.links += [attrs["src"]] if tag == "img" else []
        if tag == "tr":
            self._row = {"cells": [], "id": [], "href": []}
            self.rows.append(self._row)
        elif tag in ("td", "th"):
            self._row["cells"].append("")
        elif tag == "br":
            self.handle_data("\n")
        for name, found in (("id", self.ids), ("href", self.links)):
            if name in attrs:
                found.append(attrs[name])
                if self._row:
                    self._row[name].append(attrs[name])

    def handle_endtag(self, tag):
        if tag == "tr":
            self._row = None

    def handle_data(self, data):
        self.text += data
        if self._row and self._row["cells"]:
            self._row["cells"][-1] += data

    def cells_of(self, path):
        """Follow a dotted path's link to the row that defines it."""
        (entry,) = (
            r for r in self.rows if r["cells"][0].strip() == path and not r["id"]
        )
        (row,) = (r for r in self.rows if entry["href"][0][1:] in r["id"])
        assert row["cells"][1:3] == entry["cells"][1:3]
        return [cell.strip() for cell in row["cells"]]


def assert_links_resolve(
    site, least=10, remote=("https://example.invalid", "//example.invalid")
):
    pages = {path: path.read_text("utf-8") for path in site.rglob("*.html")}
    assert len(pages) > least
    for path, text in pages.items():
        for link in re.findall(
            r'<(?:a|img|link|script)\b[^>]*\b(?:href|src)="([^"]+)"', text
        ):
            file, _, anchor = map(unquote, unescape(link).partition("#"))
            if not link.startswith(remote):
                target = (path.parent / file).resolve() if file else path
                assert target.exists() and target.is_relative_to(site), (path, link)
                assert not anchor or f'id="{anchor}"' in pages[target], (path, link)
