"""Splits a document into the pages of its section of the site."""

import re
from dataclasses import dataclass
from html import escape
from pathlib import PurePosixPath
from urllib.parse import unquote

from ...python.types.names import short_digest
from ..handbooks.documents import Publication
from ..markdown.syntax import plain_text
from .markup import for_zensical

_LONGEST_NAME = 80
# These read the output of `for_zensical`, where each `<` of the text is escaped.
_HEADING = re.compile(r"^#(#+ .* \{#([^{}]+)\})$", re.MULTILINE)
_ID = re.compile(r'<\w+ [^<>]*?(?<![\w-])id="([^"]+)"|\{#([^{}]+)\}$', re.MULTILINE)
_FOOTNOTES = '<hr class="footnotes-sep" />'
_FOOTNOTE = re.compile(r'<li id="fn([0-9]+)" class="footnote-item">')
_LINK = re.compile(r'(<a [^<>]*?(?<![\w-])href=")#([^"]+)"')


@dataclass(frozen=True)
class SitePage:
    path: PurePosixPath
    title: str
    """The title, escaped as HTML."""
    text: str


def chapter_pages(document: Publication, markdown: str) -> list[SitePage]:
    """Return the cover with the contents, and then a page for each chapter."""
    whole, _, footnotes = for_zensical(markdown).partition(_FOOTNOTES)
    sections = {section.heading.anchor: section for section in document.sections}
    starts, titles = {"index": 0}, [document.cover.title[0]]
    for found in _HEADING.finditer(whole):
        section = sections.get(found[2])
        is_chapter = section is not None and len(section.numbers) == 1
        if section and is_chapter and f'id="{found[2]}"' not in document.cover.rest:
            starts[_page_name(found[2])] = found.start()
            titles.append(section.number + section.heading.text)
    ends = [*list(starts.values())[1:], len(whole)]
    texts = {n: whole[starts[n] : end] for n, end in zip(starts, ends, strict=True)}
    texts = _with_footnotes(texts, footnotes)
    pages_by_id = {
        "".join(id_): n for n, text in texts.items() for id_ in _ID.findall(text)
    }

    def page(name: str, title: str) -> SitePage:
        def relinked(found: re.Match[str]) -> str:
            home = pages_by_id.get(unquote(found[2]), name)
            return found[0] if home == name else f'{found[1]}{home}.md#{found[2]}"'

        text = _LINK.sub(relinked, texts[name])
        if name != "index":  # The chapter's heading becomes the page's title.
            text = _HEADING.sub(lambda h: h[1] if h[2] in sections else h[0], text)
        path = PurePosixPath(document.stem, f"{name}.md")
        return SitePage(path, escape(plain_text(title)), text)

    return list(map(page, texts, titles))


def _with_footnotes(texts: dict[str, str], footnotes: str) -> dict[str, str]:
    """Put each footnote on the first page that refers to it."""
    _, *parts = _FOOTNOTE.split(footnotes.rpartition("</ol>")[0])
    notes = dict.fromkeys(texts, "")
    for number, rest in zip(parts[::2], parts[1::2], strict=True):
        mark = f'<a href="#fn{number}"'
        home = next((n for n in texts if mark in texts[n] + notes[n]), "index")
        notes[home] += f'<li id="fn{number}" value="{number}">{rest}'
    return {
        name: f"{text}\n\n<hr>\n<ol>\n{notes[name]}</ol>\n" if notes[name] else text
        for name, text in texts.items()
    }


def _page_name(anchor: str) -> str:
    if anchor.isascii() and len(anchor) <= _LONGEST_NAME:
        return anchor
    start = anchor.encode("ascii", "ignore").decode()[:_LONGEST_NAME]
    return f"{start}-{short_digest(anchor)}"
