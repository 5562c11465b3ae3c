"""Drawings in the PDF, compared with what Chromium shows."""

import io
import shutil
from xml.etree.ElementTree import fromstring

import pytest
import typst
from PIL import Image, ImageChops, ImageFilter
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from tests.support.data import STRING, official, record, write_files
from ucri2gen.docs.drawings import fonts
from ucri2gen.docs.drawings.svg import printable

pytestmark = pytest.mark.slow

SHAPE = '<rect x="20" y="20" width="160" height="60" {}/>'


def svg(body, style=""):
    size = f'width="200" height="120" style="{style}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>'


def label(html, across="center", down="center", fallback="<text>cut...</text>"):
    box = (
        f"display: flex; align-items: unsafe {down}; justify-content: unsafe {across};"
        "width: 110px; height: 1px; padding-top: 60px; margin-left: 40px"
    )
    return (
        '<switch><foreignObject width="100%" height="100%">'
        f'<div xmlns="http://www.w3.org/1999/xhtml" style="{box}">'
        '<div style="font-size: 0; text-align: center"><div style="display: '
        'inline-block; font-size: 12px; font-family: Helvetica; line-height: 1.2">'
        f"{html}</div></div></div></foreignObject>{fallback}</switch>"
    )


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched.new_page(color_scheme="light", device_scale_factor=2)


def pictures(browser, folder, original, prepared):
    """Draws the original with Chromium and the prepared file with typst."""
    (folder / "original.svg").write_bytes(original)
    (folder / "prepared.svg").write_bytes(prepared)
    (folder / "page.html").write_text('<body style="margin:0"><img src="original.svg">')
    browser.goto((folder / "page.html").as_uri())
    theirs = browser.locator("img").screenshot()
    width = browser.evaluate("document.images[0].width")
    (folder / "main.typ").write_text(
        "#set page(width: auto, height: auto, margin: 0pt)\n"
        f'#image("prepared.svg", width: {width}pt)'
    )
    ours = typst.compile(
        folder / "main.typ",
        format="png",
        ppi=144,
        font_paths=[fonts.FOLDER],
        ignore_system_fonts=True,
    )
    return [Image.open(io.BytesIO(png)).convert("RGB") for png in (theirs, ours)]


def stray_pixels(one, other):
    """Counts the pixels whose colour the other picture lacks within 1.5 CSS pixels."""
    count = 0
    for a, b in ((one, other), (other, one)):
        # Blurring evens out the different ways to smooth edges.
        a, b = (each.filter(ImageFilter.BoxBlur(1)) for each in (a, b))
        darkest = b
        for _ in range(3):
            darkest = darkest.filter(ImageFilter.MinFilter(3))
        count += sum(ImageChops.subtract(darkest, a).histogram()[256 + 70 : 512])
    return count


def prepared(content):
    problems = []
    return printable({"d.svg": content}, "m.md", problems.append)["d.svg"], problems


@pytest.mark.parametrize(
    "drawing",
    [
        svg(SHAPE.format('style="fill: light-dark(rgb(0, 200, 0), var(--x, #111))"')),
        svg(SHAPE.format('fill="none" stroke="light-dark(#000, #fff)"')),
        svg(SHAPE.format('style="fill: var(--a)"'), "--a: var(--b, lime)"),
        svg(
            "<style>@supports (color: light-dark(red, red)) { svg { --a: lime } }"
            "rect { fill: var(--a) } @media (prefers-color-scheme: dark) {"
            "rect { fill: black } }</style>" + SHAPE.format("")
        ),
        svg(label("A label that is long enough to need three lines")),
        svg(label("<b>Bold</b> and <i>slanted</i><br/><br/>Leitstellen-Verbundsystem")),
        svg(label("one<div>two</div><div><br/></div>x", "flex-start", "flex-start")),
        svg(label('<font style="font-size: 20px">Big</font> &lt;b&gt;', "flex-end")),
        svg(label('<p style="color: white; background-color: navy">Light</p>')),
    ],
    ids=range(9),
)
def test_a_drawing_looks_as_in_a_browser(browser, tmp_path, drawing):
    original = drawing.encode()
    content, problems = prepared(original)
    assert problems == []
    assert stray_pixels(*pictures(browser, tmp_path, original, content)) < 20


def test_the_comparison_sees_a_label_that_is_cut(browser, tmp_path):
    original = svg(label("A whole label")).encode()
    cut, _ = prepared(svg(label("A whole")).encode())
    assert stray_pixels(*pictures(browser, tmp_path, original, cut)) > 100


@pytest.mark.parametrize("number", range(12))
def test_the_diagrams_of_the_specification(browser, tmp_path, number):
    file = sorted(official("v2.0.0/staging/spec").glob("*.svg"))[number]
    # What stands in for Verdana differs from machine to machine.
    original = file.read_bytes().replace(b"Verdana", b"Helvetica")
    content, problems = prepared(original)
    assert problems == []
    drawn = "".join("".join(fromstring(content).itertext()).split())
    for foreign in fromstring(original).findall(".//{*}foreignObject"):
        assert "".join("".join(foreign.itertext()).split()) in drawn
    assert stray_pixels(*pictures(browser, tmp_path, original, content)) < 20


@pytest.mark.parametrize(
    ("body", "flaw"),
    [
        (label("<table><tr><td>a</td></tr></table>"), "<table> in a label"),
        (label('<div style="writing-mode: vertical-rl">a</div>'), "writing-mode"),
        (SHAPE.format('fill="color-mix(in srgb, red, blue)"'), "color-mix()"),
        ('<image href="elsewhere.png"/>', "elsewhere.png"),
        ("<script>draw()</script>", "<script>"),
    ],
)
def test_what_cannot_be_drawn_gets_a_warning(body, flaw):
    _, (problem,) = prepared(svg(body).encode())
    assert "d.svg" in problem.cause and flaw in problem.cause


def test_the_pdf_has_whole_labels_and_the_markdown_the_original(cli, tmp_path):
    drawing = svg(label("Whole label") + "<script/>")
    files = {
        "in/app/1.0/job.schema.json": record(a=STRING),
        "in/app/1.0/manual_documentation.md": "# T\n\n![d](d.svg)\n",
        "in/app/1.0/d.svg": drawing,
    }
    write_files(tmp_path, files)
    run = cli("docs", "in", "--format=pdf", "--format=md")
    assert run.status == 0 and "d.svg may look different" in run.err
    folder = tmp_path / "published/app/1.0"
    text = "".join(p.extract_text() for p in PdfReader(folder / "app_1.0.pdf").pages)
    assert "Whole label" in text and "cut..." not in text
    assert (folder / "d.svg").read_text() == drawing
