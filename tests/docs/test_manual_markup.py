"""Footnotes, HTML tables, anchors and the reader's view, in each format."""

import re

import pytest
from pypdf import PdfReader

from tests.support.data import STRING, record, write_files
from ucri2gen.docs.site.markup import for_zensical

FOLDER = "published/app/1.0"
TABLE = """<table>
  <caption>Codes</caption>
  <tr><th rowspan="2">Key</th><th colspan=2>Text</th></tr>
  <tr><th>de<th>en
  <tr><td align="right" onclick="x()">a*b* &lt;i&gt; #x</td>
      <td><ol><li>one<li><b>two</b></ol></td><td>

**bold** `</td>`

</td></tr>
  <tr><td>short</td></tr>
</table>
"""


@pytest.fixture
def publish(cli, tmp_path):
    def run(manual, *flags, chapter="", job=None):
        files = {
            "in/apps/app/1.0/job.schema.json": job or record(a=STRING),
            "in/apps/app/1.0/manual_documentation.md": (
                f"# Title\n\n{manual}\n\n<!-- include job.schema.md -->\n"
            ),
            "in/docs/apps/part.md": chapter,
        }
        write_files(tmp_path, files)
        result = cli("docs", "in", *flags)
        assert result.status == 0, result.err
        return result

    return run


def pdf_text(folder):
    pages = PdfReader(folder / FOLDER / "app_1.0.pdf").pages
    return "".join("".join(page.extract_text() for page in pages).split())


@pytest.mark.slow
def test_each_file_has_its_own_footnotes(publish, tmp_path):
    manual = (
        "# Head[^h]\n\nFirst[^1] again[^1] `[^1]` case[^Up] none[^2]\n\n"
        "[^1]: [Outer](#head)\n\n    More\n\n[^h]: Heady\n[^up]: Upper\n\n"
        "<!-- include ../../part.md -->"
    )
    chapter = "Second[^1] and[^2]\n\n[^1]: Inner\n[^2]: Two\n\n[^3]: Lonely\n"
    run = publish(manual, "--format=pdf", "--format=html", chapter=chapter)
    assert "part.md:6: nothing refers to this [^3]" in run.err
    assert "leads nowhere" not in run.err
    text = pdf_text(tmp_path)
    assert "First2again2[^1]case3none[^2]" in text and "Second4and5" in text
    assert "1Heady2OuterMore3Upper4Inner5Two" in text and text.count("Heady") == 1
    assert "[^3]:Lonely" in text
    page = (tmp_path / "published/site/app/1.0/app_1.0.html").read_text()
    assert re.search(r'Second<sup[^>]*><a href="#fn4"', page)
    assert re.search(r'id="fn4"[^>]*><p>Inner', page)
    assert '<a href="#chapter-head">Outer</a>' in page
    for target in re.findall(r'href="#(fn[^"]+)"', page):
        assert f'id="{target}"' in page


def test_an_html_table_on_the_site():
    html = for_zensical(TABLE).replace("\n", "")
    assert '<th rowspan="2">Key</th><th colspan="2">Text</th>' in html
    assert '"text-align:right" data-label="Key">a*b* &lt;i&gt; #x</td>' in html
    assert '"de">1. one <br>2. <b>two</b></td>' in html and "onclick" not in html
    assert "<strong>bold</strong> <code>&lt;/td&gt;</code>" in html
    assert html.count("<td") == 6 and "<b>Codes</b>" in html


def test_html_tables_in_the_pdf(publish, tmp_path):
    headless = "<center><table><tr><th>k<td>v</table></center>After"
    publish(f"{TABLE}\n{headless}", "--format=pdf")
    assert "deena*b*<i>#x1.one2.twobold</td>shortkvAfter" in pdf_text(tmp_path)


@pytest.mark.parametrize(
    "html",
    [
        "<table><tr><td>kept<table><tr><td>b</table></table>",
        "<table><tr><td>kept\n\n# Heading",
        "<table>kept</table>",
    ],
)
def test_any_other_table_stays_text(html):
    assert re.search("&lt;table&gt;.*kept", for_zensical(html))


@pytest.mark.parametrize(
    ("heading", "anchor"),
    [
        ("_Area_ in m²", "area-in-m"),
        ("__Bold__ ~~old~~ snake_case", "bold-old-snake_case"),
        ("The `List<T>` type", "the-listt-type"),
        ("Gr&ouml;&szlig;e &amp; Ma&#223;", "größe--maß"),
        ("½ of हिन्दी", "-of-हिन्दी"),
        ("![logo](https://example.org/a.png) [Home](https://example.org)", "-home"),
        (r"a \<b> <https://c.d>", "a-b-httpscd"),
    ],
)
def test_links_by_the_anchors_of_github(publish, tmp_path, heading, anchor):
    run = publish(f"# {heading}\n\n# {heading}\n\n[one](#{anchor}) [two](#{anchor}-1)")
    assert "leads nowhere" not in run.err
    text = (tmp_path / FOLDER / "app_1.0.md").read_text(encoding="utf-8")
    targets = re.findall(r"\[(?:one|two)\]\(#(.+?)\)", text)
    assert targets == re.findall(r'(?m)^# <a id="(.+?)"', text)[1:3]


def test_no_python(publish, tmp_path):
    def markdown():
        return "".join(p.read_text("utf-8") for p in tmp_path.glob("published/**/*.md"))

    publish("", "--no-python", "--format=md", "--format=pdf")
    without = markdown()
    assert not re.search(r"(?i)python|ucri2\.app", without + pdf_text(tmp_path))
    write_files(tmp_path, {"pyproject.toml": "[tool.ucri2gen]\npython = false\n"})
    publish("", "--python")
    assert "```python" in markdown() and "ucri2.app" in markdown()
    publish("")
    assert markdown() == without


def test_no_python_in_the_transport(cli, tmp_path):
    run = cli("docs", "--only=patient_transport@1.0", "--transport", "--no-python")
    assert run.status == 0, run.err
    page = (tmp_path / "published/transport/operations.md").read_text("utf-8")
    assert "POST" in page and "Python" not in page


def test_empty_constraint_cells_take_no_room(publish, tmp_path):
    described = STRING | {"description": "word " * 16}
    job = record(a=described, b=described, c=STRING | {"maxLength": 77})
    publish("", "--format=pdf", job=job)
    pages = PdfReader(tmp_path / FOLDER / "app_1.0.pdf").pages
    assert any(("word " * 16).strip() in page.extract_text() for page in pages)
    assert "Constraints:maximumlength:77" in pdf_text(tmp_path)
