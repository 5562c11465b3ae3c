"""Addresses in running text, against GitHub's reading of them."""

import cmarkgfm
import pytest
from cmarkgfm.cmark import Options
from markdown_it import MarkdownIt

from tests.support.data import write_files
from tests.support.pages import Rendered
from ucri2gen.docs.markdown.bare_urls import with_links
from ucri2gen.docs.site.markup import for_zensical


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


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "[^1]"),
        ("(", ").[^1][^1]"),
        ("", r"\[^2]"),
        ("", "[the label](#x)"),
        ("", "![a picture](p.png)"),
        ("", "`code`"),
        ("**", "**bold"),
        ("", "\\\nnext"),
        ("", "&nbsp;next"),
        ("", "—next"),
        ("„", "“,"),
        ("[see ", "]"),
    ],
)
@pytest.mark.parametrize("url", ["https://h.invalid/a?b[]=1", "www.h.invalid"])
def test_what_follows_an_address_is_not_part_of_it(url, before, after):
    target = url if "://" in url else f"http://{url}"
    note = "\n\n[^1]: Note"
    ours = for_zensical(with_links(f"{before}{url}{after}{note}"))
    assert ours == for_zensical(f"{before}[{url}]({target}){after}{note}")


@pytest.mark.parametrize(
    "url", ["https://h.invalid/a", "www.h.invalid", r"https://h.invalid/a\_b"]
)
def test_github_finds_a_footnote_after_an_address(cli, tmp_path, url):
    manual = f"# T\n\nSee {url}[^1].\n\n[^1]: Binding"
    files = {"job.schema.json": {"type": "object"}, "manual_documentation.md": manual}
    write_files(tmp_path / "in/app/1.0", files)
    assert cli("docs", "in").status == 0
    written = (tmp_path / "published/app/1.0/app_1.0.md").read_text("utf-8")
    options = Options.CMARK_OPT_FOOTNOTES
    assert "Binding" in cmarkgfm.github_flavored_markdown_to_html(written, options)
