"""The standard's specification and overview, against GitHub's reading of them."""

import re
from html import unescape

import cmarkgfm
import pytest
from cmarkgfm.cmark import Options
from pypdf import PdfReader

from tests.support.building import python
from tests.support.data import official
from tests.support.pages import Rendered, assert_links_resolve

pytestmark = pytest.mark.slow

SOURCES = {"index_pdf": "spec/index_pdf.md", "overview": "apps_overview/overview.md"}
each_document = pytest.mark.parametrize("stem", SOURCES)


def source_of(stem):
    return official("v2.0.0/staging") / SOURCES[stem]


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    out = tmp_path_factory.mktemp("documents")
    run = python(
        *("-m", "ucri2gen", "docs", official("v2.0.0"), "--only=notification_text"),
        *(f"--document={source_of(stem)}" for stem in SOURCES),
        *("--format=md", "--format=pdf", "--format=html", "--lang=de", "--out", out),
    )
    assert run.returncode == 0, run.stderr
    return out, run.stderr


def expected_html(stem):
    def expanded(file):
        text = file.read_text("utf-8") if file.exists() else ""
        text = re.sub(r"(?s)\A---.*?\n---\n|<style>.*?</style>", "", text)
        text = re.sub("(?s)<!-- skip-start -->.*?<!-- skip-end -->", "", text)
        include = r"<!-- include (\S+) -->"
        return re.sub(include, lambda m: f"\n{expanded(file.parent / m[1])}\n", text)

    text = expanded(source_of(stem))
    html = cmarkgfm.github_flavored_markdown_to_html(text, Options.CMARK_OPT_UNSAFE)
    return html.replace("<Root-OID>", "&lt;Root-OID&gt;")  # It is meant as text.


def squeezed(html):
    return "".join(unescape(re.sub("<[^>]*>", "", html)).split())


def assert_has_all_blocks(stem, text):
    """Every heading, paragraph, item and cell must be there, in the source's order."""
    html = re.split(r"</?(?:h\d|p|li|t[dh]|div|pre|br)\b[^>]*>", expected_html(stem))
    blocks = list(filter(None, map(squeezed, html)))
    assert len(blocks) > 100
    position = 0
    for block in blocks:
        assert block in text[position:]
        position = text.index(block, position) + len(block)
    assert not re.search("counter-reset|Hauptseite|<div|page-break|<br/?>|<!--", text)


def numbered_headings(stem):
    """Count as the style sheet of the sources does."""
    counters = []
    for level, title in re.findall(r"<h(\d)>(.*?)</h\d>", expected_html(stem)):
        counters = [*counters, 0, 0, 0][: int(level)]
        counters[-1] += 1
        yield ".".join(map(str, counters)) + squeezed(title)


def bookmarks(outline):
    for entry in outline:
        yield from bookmarks(entry) if isinstance(entry, list) else [entry]


@each_document
def test_the_pdf_has_all_text_under_the_official_numbers(published, stem):
    pdf = PdfReader(published[0] / f"{stem}.pdf")
    cover, *pages = ("".join(page.extract_text().split()) for page in pdf.pages)
    assert cover.endswith("(UCRI2)Version2.0.0")
    margins = r"^(SpezifikationUCRI2Version2.0.0|UCRI2-AppsimÜberblick)|Seite\d+von\d+$"
    bodies = [re.subn(margins, "", page) for page in pages]
    assert {count for _, count in bodies} == {2}
    assert_has_all_blocks(stem, cover + "".join(body for body, _ in bodies))
    titles = ["".join(entry.title.split()) for entry in bookmarks(pdf.outline)]
    assert titles == list(numbered_headings(stem))


@each_document
def test_every_link_and_image_is_in_the_pdf(published, stem):
    pdf, html = PdfReader(published[0] / f"{stem}.pdf"), expected_html(stem)
    links = [a.get_object() for page in pdf.pages[2:] for a in page.get("/Annots", [])]
    wanted = [unescape(link) for link in re.findall('href="([^"]+)"', html)]
    remote = {link for link in wanted if link.startswith("http")}
    assert {link["/A"]["/URI"] for link in links if "/A" in link} == remote
    inner = [link for link in links if "/Dest" in link]
    assert len(inner) >= len([link for link in wanted if link not in remote])

    def alternatives(node):
        node = node.get_object()
        if isinstance(node, list):
            return [text for child in node for text in alternatives(child)]
        if not isinstance(node, dict):
            return []
        if node.get("/S") == "/Figure":
            return [node["/Alt"]]
        return alternatives(node["/K"]) if "/K" in node else []

    figures = alternatives(pdf.root_object["/StructTreeRoot"])
    assert figures and figures == re.findall('alt="([^"]+)"', html)


@each_document
def test_the_site_has_all_text_with_a_page_for_each_chapter(published, stem):
    def article(name):
        page = (published[0] / "site" / stem / name).read_text("utf-8")
        return re.search("(?s)<article.*</article>", page)[0].replace("&para;", "")

    start = article("index.html")
    names = dict.fromkeys(re.findall(r'href="(?:\./)?(chapter-[^"#]+)', start))
    chapters = list(map(article, names))
    whole, html = "".join(chapters), expected_html(stem)
    assert_has_all_blocks(stem, squeezed(start + whole))
    assert [page.count("<h1") for page in chapters] == [1] * html.count("<h1")
    titles = re.findall(r"(?s)<h\d.*?</h\d>", whole)
    assert list(map(squeezed, titles)) == list(numbered_headings(stem))
    assert whole.count("<img") == html.count("<img")
    assert whole.count("<a href=") == html.count("<a href=")
    assert f'href="../{stem}.pdf"' in start


def test_every_link_and_image_of_the_site_resolves(published):
    assert_links_resolve(published[0] / "site", remote=("https://", "http://"))


@each_document
def test_every_link_and_image_of_the_markdown_resolves(published, stem):
    page = Rendered((published[0] / f"{stem}.md").read_text("utf-8"))
    own = [link for link in page.links if not link.startswith("http")]
    dead = [
        link
        for link in own
        if link[1:] not in page.ids and not (published[0] / link).is_file()
    ]
    assert own and not dead


def test_only_the_three_includes_of_the_overview_get_a_warning(published):
    lines = source_of("overview").read_text("utf-8").split("\n")
    numbers = [str(n) for n, line in enumerate(lines, 1) if "<!-- include" in line]
    assert re.findall(r"overview.md:(\d+): the include", published[1]) == numbers
    assert published[1].count("warning:") == len(numbers) == 3
