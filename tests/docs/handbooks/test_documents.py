"""Documents that belong to no app."""

import json
import re

import pytest
from pypdf import PdfReader

from tests.support.data import STRING, record, write_files
from tests.support.pages import MARKUP, Rendered, assert_links_resolve
from ucri2gen.common import markdown

JOB = {"schemas/app/1.0/job.schema.json": record(a=STRING)}
PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="90"/>'
BREAK = '<div class="page-break"></div>'


@pytest.fixture
def publish(cli, tmp_path):
    """Publishes `spec/main.md`, and returns the run and the Markdown."""

    def run(text, others=None, *flags):
        write_files(tmp_path, JOB | {"spec/main.md": text} | (others or {}))
        result = cli("docs", "--document=spec/main.md", "--format=md", *flags)
        assert result.status == 0, result.err
        return result, (tmp_path / "published/main.md").read_text("utf-8")

    return run


def headings(text):
    return re.findall(r"(?m)^#+ .*", re.sub("<a .*?</a>", "", text))


def pdf_pages(file):
    return [" ".join(page.extract_text().split()) for page in PdfReader(file).pages]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# T\n## A\n## B", ["# T", "## Contents", "## 1 A", "## 2 B"]),
        ("# A\n# B", ["# main", "## Contents", "# 1 A", "# 2 B"]),
        ("# T\n<!-- toc -->\n# A", ["# T", "## Contents", "# 1 A"]),
        ("# T\n## Index\n<!-- toc -->\n# A", ["# T", "## Index", "# 1 A"]),
        (f"**T**\n{BREAK}\n**Index**\n<!-- toc -->\n# A", ["# T", "## Index", "# 1 A"]),
        ("**T**\n\n**1.0**\n<!-- toc -->\n# A", ["# T", "## Contents", "# 1 A"]),
        ("<h1>T<br>More</h1>\n\n# A", ["# T", "## Contents", "# 1 A"]),
        ("Some words.\n\n# A\n### B", ["# main", "## Contents", "# 1 A", "### 1.1 B"]),
        ("# T\nWords.", ["# T"]),
        ("Words.", ["# main"]),
    ],
)
def test_title_caption_and_numbers(publish, text, expected):
    _, written = publish(text)
    assert headings(written) == expected
    prose = re.sub("<[^>]*>|[#*]", " ", text).split()
    assert [word for word in prose if word not in Rendered(written).text] == []


def test_includes_keep_their_levels_and_are_relative_to_their_file(publish, tmp_path):
    others = {
        "spec/parts/a.md": "# A\n<!-- include b.md -->",
        "spec/parts/b.md": "## B\n![p](../../art/p.svg) `![p](p.svg)`",
        "art/p.svg": PICTURE,
    }
    run, text = publish("# T\n<!-- toc -->\n<!-- include parts/a.md -->\n# C", others)
    assert headings(text)[2:] == ["# 1 A", "## 1.1 B", "# 2 C"]
    assert "![p](main/p.svg) `![p](p.svg)`" in text and "warning" not in run.err
    assert (tmp_path / "published/main/p.svg").read_text() == PICTURE
    assert "[T](main.md)" in (tmp_path / "published/index.md").read_text()


def test_a_link_finds_the_heading_of_its_own_file(publish):
    others = {"spec/a.md": "# A\n## Token", "spec/b.md": "# B\n## Token\n[x](#token)"}
    links = "[x](a.md#token) [x](./b.md#token) [x](b.md)"
    includes = "<!-- include a.md -->\n<!-- include b.md -->"
    run, text = publish(f"# Start\n{links}\n{includes}", others)
    page = Rendered(text)
    _, _, first, b, second = (f"#{anchor}" for anchor in page.ids)
    assert page.links[-4:] == [first, second, b, second] and "warning" not in run.err


def test_skips_and_styles_are_left_out_except_in_code(publish):
    skip, style = "<!-- skip-start -->GONE<!-- skip-end -->", "<style>GONE</style>"
    run, text = publish(
        "<STYLE media=print>\n\nh1 { GONE }\n\n</STYLE>\n# T\n"
        "<!-- skip-start -->\n# GONE\n[x](gone.md)\n<!-- include gone.md -->\n"
        f"<!-- skip-end -->\nOne {skip}two {style}three.\n\n"
        f"`{skip}`\n\n```\n{style}\n{BREAK}\n```"
    )
    assert "One two three." in text and "warning" not in run.err
    assert f"`{skip}`" in text and f"```\n{style}\n{BREAK}\n```" in text
    assert text.count("GONE") == 2


PROBLEMS = [
    ("<!-- include gone.md -->", "'gone.md' leads nowhere"),
    ("<!-- include ../../outside.md -->", "leads nowhere"),
    ("<!-- include main.md -->", "is included already"),
    ("![x](gone.png)", "leads nowhere"),
    ("[x](main.md#gone)", "has no heading 'gone'"),
    ("<!-- skip-start -->", "is unmatched"),
    ("<!-- skip-end -->", "is unmatched"),
    ("<style>", "is unmatched"),
]


@pytest.mark.parametrize(("line", "words"), PROBLEMS)
def test_docs_warns_and_lint_fails_at_the_right_line(
    publish, cli, tmp_path, line, words
):
    (tmp_path.parent / "outside.md").write_text("SECRET")
    settings = {"pyproject.toml": '[tool.ucri2gen]\ndocuments = ["spec/main.md"]'}
    source = f"# T\n<div>\n<!-- toc -->\n</div>\n\n{line}\n\n# Kept"
    run, text = publish(source, settings)
    assert re.search(f"warning: spec/main.md:6: .*{words}", run.err)
    assert "# 1 Kept" in headings(text) and "SECRET" not in text
    report = cli("lint", "--format=json")
    findings = json.loads(report.out)["findings"]
    (found,) = (each for each in findings if each["rule"] == "broken-manual")
    assert (found["file"], found["line"], report.status) == ("spec/main.md", 6, 1)


def test_the_key_is_relative_to_its_file_and_the_flag_wins(cli, tmp_path, monkeypatch):
    settings = '[tool.ucri2gen]\ndocuments = ["a.md", "sub/b.md", "./a.md"]'
    texts = dict.fromkeys(("a.md", "sub/b.md", "sub/c.md"), "# T")
    write_files(tmp_path, JOB | texts | {"pyproject.toml": settings})
    monkeypatch.chdir(tmp_path / "sub")
    for flags, names in (([], "a b index"), (["--document=c.md"], "c index")):
        assert cli("docs", *flags).status == 0
        written = (tmp_path / "sub/published").glob("*.md")
        assert sorted(path.stem for path in written) == names.split()


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["gone.md"], "no such file"),
        (["b"], "is a folder"),
        (["a.txt"], "is not a Markdown file"),
        (["empty.md"], "has no text"),
        (["a.md", "b/A.md"], "and so is a.md"),
        (["index.md"], "and so is the index"),
    ],
)
def test_a_document_that_cannot_be_published(cli, tmp_path, names, words):
    texts = dict.fromkeys(["a.md", "b/A.md", "a.txt", "index.md"], "# T")
    settings = f"[tool.ucri2gen]\ndocuments = {json.dumps(names)}"
    write_files(tmp_path, JOB | texts | {"empty.md": "", "pyproject.toml": settings})
    run, report = cli("docs"), cli("lint")
    assert (run.status, words in run.err) == (2, True)
    assert (report.status, words in report.out) == (1, True)
    assert not (tmp_path / "published").exists()


def test_cover_page_breaks_and_line_breaks_in_cells(publish, tmp_path):
    publish(
        "<div><b>Title<br/>Edition</b></div>\n\nBy us.\n\n# A\n1. One\n"
        f'{BREAK}\n{BREAK}\n# B\nTwo <div style="page-break-after: always"></div> Three'
        "\n\n| h |\n|---|\n| up <br> down |",
        None,
        "--format=pdf",
        "--format=html",
    )
    pdf = tmp_path / "published/main.pdf"
    cover, contents, *pages = pdf_pages(pdf)
    assert cover == "Title Edition By us." and "Contents" in contents
    words = [re.findall("One|Two|Three", page) for page in pages]
    assert words == [["One"], ["Two"], ["Three"]]
    assert re.search(r"up *\n *down", PdfReader(pdf).pages[-1].extract_text())
    page = (tmp_path / "published/site/main/chapter-b.html").read_text("utf-8")
    assert re.search("up +<br> down", page)


def test_a_manual_obeys_the_same_marks(cli, tmp_path):
    manual = (
        "<style>GONE</style>\n<!-- skip-start -->\n# GONE\n<!-- skip-end -->\n"
        f"# T\nOne\n{BREAK}\nTwo"
    )
    write_files(tmp_path, JOB | {"schemas/app/1.0/manual_documentation.md": manual})
    assert cli("docs", "--format=pdf").status == 0
    pages = pdf_pages(tmp_path / "published/app/1.0/app_1.0.pdf")
    words = [re.findall("One|Two|GONE", page) for page in pages]
    assert [found for found in words if found] == [["One"], ["Two"]]


def test_odd_names_and_markup_stay_text(cli, tmp_path):
    title, stem = " ".join(MARKUP), "Größe #1 (a&b) 50%"
    heading = markdown.heading(title)
    text = f"# {heading}\n## {heading} {'long ' * 60}\n![p](p.svg)\n## ???\n## Ω"
    write_files(tmp_path, JOB | {f"{stem}.md": text, "p.svg": PICTURE})
    formats = ["--format=md", "--format=pdf", "--format=html"]
    run = cli("docs", "--document", f"{stem}.md", *formats)
    assert run.status == 0, run.err
    out = tmp_path / "published"
    assert PdfReader(out / f"{stem}.pdf").metadata.title == title
    assert title in Rendered((out / f"{stem}.md").read_text("utf-8")).text
    pages = [path.read_text("utf-8") for path in (out / "site" / stem).glob("*.html")]
    assert len(pages) == 4 and not any("<script>alert" in page for page in pages)
    assert_links_resolve(out / "site", least=4)


def test_a_line_of_the_pdf_never_ends_within_a_name(publish, tmp_path):
    words = ["A_VERY_LONG_NAME_OF_SOME_ERRORS_CODE", "/send"]
    text = "\n\n".join(f"{'ab ' * n}{word}" for n in range(28, 44) for word in words)
    publish(f"# T\n\n{text}", None, "--format=pdf")
    pages = PdfReader(tmp_path / "published/main.pdf").pages
    lines = [line.strip() for page in pages for line in page.extract_text().split("\n")]
    ends = {re.split("[ _]", line)[-1] for line in lines if line.startswith("ab")}
    assert ends == {"", "ab", "CODE", "/send"}


def test_a_footnote_is_on_the_page_that_refers_to_it(publish, tmp_path):
    text = "**T**\n\nBy[^c]\n\n[^c]: Uno\n\n# A[^a]\n# B\nb[^b]\n\n[^a]: Due\n[^b]: Tre"
    publish(text, None, "--format=html", "--format=pdf")
    site = tmp_path / "published/site"
    names = ["index", "chapter-a", "chapter-b"]
    pages = [(site / f"main/{name}.html").read_text("utf-8") for name in names]
    assert [re.findall("Uno|Due|Tre", p) for p in pages] == [["Uno"], ["Due"], ["Tre"]]
    assert_links_resolve(site, least=3)
    printed = " ".join(pdf_pages(tmp_path / "published/main.pdf"))
    assert re.findall("Uno|Due|Tre", printed) == ["Uno", "Due", "Tre"]


@pytest.mark.slow
def test_a_document_can_be_named(cli, tmp_path):
    files = {
        "spec/index.md": "# T\n\n![p](p.svg)",
        "spec/p.svg": PICTURE,
        "a=b.md": "# A",
        "pyproject.toml": "[tool.ucri2gen]\n"
        'documents = ["x-2.0=spec/index.md", "a=b.md"]',
    }
    out = write_files(tmp_path, JOB | files) / "published"
    assert cli("docs", "--format=md", "--format=pdf", "--format=html").status == 0
    names = ["x-2.0.md", "x-2.0.pdf", "x-2.0/p.svg", "site/x-2.0/index.html", "a=b.pdf"]
    assert all((out / name).is_file() for name in names)
    assert_links_resolve(out / "site", least=3)
    assert "broken-manual" not in cli("lint").out


@pytest.mark.parametrize("name", ["", "../x", ".x", "x.pdf", "nul", "Index", "main"])
def test_an_unusable_name_of_a_document_is_refused(cli, tmp_path, name):
    write_files(tmp_path, JOB | {"main.md": "# A", "b.md": "# B"})
    run = cli("docs", "--document=main.md", f"--document={name}=b.md")
    assert run.status == 2 and "b.md: " in run.err and "be published as" in run.err
    assert not (tmp_path / "published").exists()
