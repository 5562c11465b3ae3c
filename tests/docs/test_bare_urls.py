"""Addresses in running text, against GitHub's reading of them."""

import pytest
from markdown_it import MarkdownIt

from tests.support.pages import Rendered
from ucri2gen.docs.bare_urls import with_links


@pytest.mark.parametrize(
    "text",
    [
        "See (https://h.invalid/a?__b=c&d=9).",
        "https://h.invalid/a_(b), and **https://h.invalid/c**!",
        "[see https://h.invalid/a](https://h.invalid/b) <https://h.invalid/c>",
        "`x https://h.invalid/a`\n\n```\nhttps://h.invalid/b\n```",
    ],
)
def test_the_same_links_and_text_as_on_github(text):
    html = MarkdownIt("commonmark").render(with_links(text))
    ours = Rendered("")
    ours.feed(html)
    github = Rendered(text)
    assert (ours.links, ours.text) == (github.links, github.text)
