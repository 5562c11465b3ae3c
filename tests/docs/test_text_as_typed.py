"""Text as people type and paste it, in all three formats."""

import re
from io import BytesIO

import pytest
from PIL import Image
from pypdf import PdfReader

from tests.support.data import STRING, record, write_files
from tests.support.pages import Rendered

pytestmark = pytest.mark.slow

NOTES = """---
# Page set-up
pdf_options:
  margin: .5in
---
# Notes

## One

See https://example.org/spec[^1] here.

\uf0b7 first point

[^1]: Binding since March.
"""


@pytest.fixture
def publish(cli, tmp_path):
    def run(text, *formats, others=None, status=0):
        files = {"in/app/1.0/job.schema.json": record(a=STRING), "notes.md": text}
        write_files(tmp_path, files | (others or {}))
        flags = (f"--format={name}" for name in formats)
        result = cli("docs", "in", "--document=notes.md", *flags)
        assert result.status == status, result.err
        return result.err

    return run


def pdf_text(file):
    return "".join("".join(p.extract_text() for p in PdfReader(file).pages).split())


def picture(kind):
    Image.new("RGB", (9, 9)).save(file := BytesIO(), kind)
    return file.getvalue()


def test_a_document_as_typed(publish, tmp_path):
    assert "warning" not in publish(NOTES, "md", "pdf", "html")
    out = tmp_path / "published"
    text = (out / "notes.md").read_text("utf-8")
    assert "</a>Notes\n" in text and "set-up" not in text and "\n- first point" in text
    assert "spec1here.•firstpoint1BindingsinceMarch." in pdf_text(out / "notes.pdf")
    pages = PdfReader(out / "notes.pdf").pages
    lefts = [link.get_object()["/Rect"][0] for link in pages[1]["/Annots"]]
    assert min(lefts) == pytest.approx(36)
    page = (out / "site/notes/chapter-one.html").read_text("utf-8")
    assert "Binding since March." in page and "<li>first point</li>" in page


def test_control_characters_are_shown_in_every_format(publish, tmp_path):
    text = "# T\n\n## A\x7f\n\na\0b [c](#t) `\x1b`\n\n```\n\x96\n```"
    said = publish(text, "md", "pdf", "html")
    assert re.findall(r"notes.md:(\d+): the control character U\+(\w+)", said) == [
        *(("3", "007F"), ("5", "0000"), ("5", "001B"), ("8", "0096"))
    ]
    out = tmp_path / "published"
    page = next(out.glob("site/notes/chapter-*.html")).read_text("utf-8")
    markdown = Rendered((out / "notes.md").read_text("utf-8")).text
    for shown in (markdown, page, pdf_text(out / "notes.pdf")):
        assert [e for e in (r"a\x00b", r"\x1b", r"\x96") if e not in shown] == []


def test_characters_without_a_glyph_are_shown_by_their_codes(publish, tmp_path):
    text = (
        '---\npdf_options: {headerTemplate: "H\\a"}\n---\n# T\n## Go \U0001f691\n'
        "café é\u20e3 \ue000 &#xf0fc; \uffff\n\n```\n\u0378\n```\n\n"
        '![p](\U0001f691.png) ![d](d.SVG) <a href="https://h.invalid/\U0001f691">x</a>'
    )
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="9">'
        '<text y="9">s&#x96;</text></svg>'
    )
    others = {"\U0001f691.png": picture("PNG"), "d.SVG": drawing}
    said = publish(text, "pdf", "html", others=others)
    assert re.search(
        r"notes.md:6: no font .*: \[U\+20E3] \[U\+E000] \[U\+FFFF]\n", said
    )
    shown = pdf_text(tmp_path / "published/notes.pdf")
    expected = [
        *("H[U+0007]", "Go[U+1F691]", "s[U+0096]"),
        "caféé[U+20E3][U+E000][U+F0FC][U+FFFF][U+0378]",
    ]
    assert [part for part in expected if part not in shown] == []
    page = (tmp_path / "published/site/notes/chapter-go.html").read_text("utf-8")
    assert "<title>1 Go \U0001f691" in page


def test_the_texts_of_a_schema(publish, tmp_path):
    field = {"title": "t\x07", "description": "\uf0b7\tone\n\uf0b7\ttwo \uf0fc"}
    schema = record(a=STRING | field) | {"examples": [{"a": "e\x1b\uffff"}]}
    publish("# T", "md", "pdf", others={"in/app/1.0/job.schema.json": schema})
    folder = tmp_path / "published/app/1.0"
    markdown = Rendered((folder / "job.schema.md").read_text("utf-8")).text
    expected = (r"t\x07", r"•one•two\uf0fc", r"e\u001b\uffff")
    for shown in ("".join(markdown.split()), pdf_text(folder / "app_1.0.pdf")):
        assert [part for part in expected if part not in shown] == []


def test_a_deep_list_keeps_its_text(publish, tmp_path):
    items = "".join(f"{'  ' * n}- L{n}\n" for n in range(12))
    publish(f"# T\n\n{items}\nAfter", "pdf")
    assert "L11After" in pdf_text(tmp_path / "published/notes.pdf")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("![a](good.png) ![b](photo.png)", "cannot show the image photo.png"),
        (f"See https://h.invalid/{'a' * 9000}", "URL is too long"),
        (f"{'>' * 18} Deep", "depth exceeded"),
    ],
    ids=["image", "address", "quotation"],
)
def test_what_typst_refuses_has_a_line_and_a_remedy(publish, line, words):
    others = {"good.png": picture("PNG"), "photo.png": picture("JPEG")}
    said = publish(f"# T\n\n{line}", "pdf", others=others, status=2)
    assert re.fullmatch(rf"error: notes.md:3: .*{words}.*\n  \w.*\n", said)
