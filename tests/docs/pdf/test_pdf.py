"""PDF handbooks, read back with pypdf."""

import json
import re

import pytest
from pypdf import PdfReader

from tests.support.data import (
    STARTER,
    STRING,
    official,
    read,
    record,
    schemas_below,
    snapshot_of,
    write_files,
)
from tests.support.pages import MARKUP

pytestmark = pytest.mark.slow

MANUAL = "in/app/1.0/manual_documentation.md"
JOB = {"in/app/1.0/job.schema.json": record(a=STRING)}


def squeezed(text):
    return "".join(text.split())


def text_of(pdf):
    return squeezed("".join(page.extract_text() for page in pdf.pages))


def texts_in(value):
    if isinstance(value, dict):
        for key, inner in value.items():
            if key in ("title", "description", "pattern") and isinstance(inner, str):
                yield inner
            elif key != "examples":
                yield from (*(inner if key == "properties" else ()), *texts_in(inner))


def test_the_standard(cli, tmp_path):
    assert cli("docs", official("v2.0.0"), "--format=pdf", "--lang=de").status == 0
    pdfs = {
        p.parts[-3]: PdfReader(p) for p in tmp_path.glob("published/*/1.0/*_1.0.pdf")
    }
    assert len(pdfs) == 10 and sum(len(pdf.pages) for pdf in pdfs.values()) <= 140
    texts = {app: text_of(pdf) for app, pdf in pdfs.items()}
    for (app, _, name), schema in schemas_below(official("v2.0.0/apps")).items():
        assert json.loads(pdfs[app].attachments[f"{name}.schema.json"][0]) == schema
        assert [t for t in texts_in(schema) if squeezed(t) not in texts[app]] == []
    pdf = pdfs["resource_request"]
    second = squeezed(pdf.pages[1].extract_text())
    assert "SpezifikationUCRI2-App" in second and f"Seite2von{len(pdf.pages)}" in second
    assert sum(len(page.images) for page in pdf.pages) == 2


def test_contents_bookmarks_links_and_repeated_headers(cli, tmp_path):
    for out in ("a", "b"):
        assert (
            cli(
                "docs", "--only=patient_transport@1.0", "--format=pdf", "--out", out
            ).status
            == 0
        )
    assert snapshot_of(tmp_path / "a") == snapshot_of(tmp_path / "b")
    pdf = PdfReader(tmp_path / "a/patient_transport/1.0/patient_transport_1.0.pdf")
    assert b"<pdfaid:part>3<" in pdf.xmp_metadata.stream.get_data()
    chapters = [entry for entry in pdf.outline if not isinstance(entry, list)]
    assert [entry.title.split()[-1] for entry in chapters] == [
        "Purpose",
        "Sequence",
        "Messages",
        "History",
    ]
    number = pdf.get_destination_page_number(chapters[-1]) + 1
    assert re.search(rf"History[. ]*{number}\n", pdf.pages[0].extract_text())
    links = [a.get_object() for page in pdf.pages for a in page.get("/Annots", [])]
    assert len(links) > 100 and all("/Dest" in link or "/A" in link for link in links)
    text = text_of(pdf)
    assert text.count("PathTypeRequiredTitle") > 2  # Two messages have this table.
    fonts = {
        f.get_object()["/BaseFont"]
        for p in pdf.pages
        for f in p["/Resources"]["/Font"].values()
    }
    assert all(re.search("Libertinus|DejaVu|NewCM", font) for font in fonts)
    schema = read(STARTER / "patient_transport/1.0/incident.schema.json")
    assert [t for t in texts_in(schema) if squeezed(t) not in text] == []


def test_text_stays_text(cli, tmp_path):
    fields = {
        f"f{n}": STRING | {"title": t, "description": f"{t} \\ end"}
        for n, t in enumerate(MARKUP)
    }
    write_files(
        tmp_path,
        {"in/app/1.0/job.schema.json": record(**fields) | {"title": " ".join(MARKUP)}},
    )
    assert cli("docs", "in", "--format=pdf").status == 0
    text = text_of(PdfReader(tmp_path / "published/app/1.0/app_1.0.pdf"))
    assert [t for t in MARKUP if squeezed(f"{t}{t} \\ end") not in text] == []
    assert squeezed("".join(MARKUP)) in text


def test_a_character_that_no_font_has_is_shown_by_its_code(cli, tmp_path):
    schema = record(名=record(a=STRING)) | {"title": "Über \U0001f691"}
    write_files(tmp_path, {"in/app/1.0/job.schema.json": schema})
    run = cli("docs", "in", "--format=pdf")
    assert (run.status, "no font has" in run.err) == (0, True)
    assert "Über[U+1F691]" in text_of(
        PdfReader(tmp_path / "published/app/1.0/app_1.0.pdf")
    )


def test_paper_and_header_come_from_the_manual(cli, tmp_path):
    options = (
        "  format: Letter\n  margin: {top: 1in}\n  "
        'headerTemplate: <b>#x $y$</b> <i class="pageNumber"></i>'
    )
    write_files(tmp_path, JOB | {MANUAL: f"---\npdf_options:\n{options}\n---\n# T"})
    assert cli("docs", "in", "--format=pdf").status == 0
    pdf = PdfReader(tmp_path / "published/app/1.0/app_1.0.pdf")
    assert list(pdf.pages[0].mediabox) == [0, 0, 612, 792]
    assert "#x$y$1" in text_of(pdf)


@pytest.mark.parametrize(
    ("manual", "words"),
    [
        ("---\npdf_options: [\n---\n# T", "not valid YAML"),
        ("---\npdf_options: {format: b9}\n---\n# T", "there is no paper 'b9'"),
        ("---\npdf_options: {margin: wide}\n---\n# T", "the margin cannot be read"),
        ("# T\n![x](broken.png)", ".md:2: the PDF cannot show the image broken.png"),
    ],
)
def test_a_bad_manual_gives_status_2(cli, tmp_path, manual, words):
    write_files(
        tmp_path, JOB | {MANUAL: manual, "in/app/1.0/broken.png": "not a picture"}
    )
    run = cli("docs", "in", "--format=pdf", "--format=md")
    assert (run.status, words in run.err) == (2, True)
    assert not (tmp_path / "published").exists()


@pytest.mark.parametrize(("format_", "extra"), [("pdf", "pdf"), ("html", "site")])
def test_a_missing_extra_gives_the_install_command(cli, monkeypatch, format_, extra):
    monkeypatch.setattr("ucri2gen.cli.publish.find_spec", lambda _: None)
    run = cli("docs", "--format", format_)
    assert (run.status, f'pip install ".[{extra}]"' in run.err) == (2, True)


def test_formats_and_bindings_can_share_a_folder(cli, tmp_path):
    write_files(tmp_path, JOB)
    for command in (["generate"], ["docs", "--format=pdf"], ["docs"], ["check"]):
        assert cli(*command, "in", "--out=o").status == 0
    assert {"app/1.0/app_1.0.pdf", "app/1.0/app_1.0.md"} < snapshot_of(
        tmp_path / "o"
    ).keys()


def test_a_manual_with_html_footnotes_and_no_title(cli, tmp_path):
    manual = (
        '<div style="x">Go <a href="job.schema.md">there</a>[^1]</div>\n\n'
        "| a |\n|--:|\n| ![i](i.svg) 1 |\n\n[^1]: Note\n"
    )
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><text '
        'y="9" font-family="Libertinus Serif">\u2705</text></svg>'
    )
    write_files(tmp_path, JOB | {MANUAL: manual, "in/app/1.0/i.svg": drawing})
    run = cli("docs", "in", "--format=pdf")
    assert run.status == 0, run.err
    pdf = PdfReader(tmp_path / "published/app/1.0/app_1.0.pdf")
    assert pdf.metadata.title == "UCRI2 app app, version 1.0"
    # As on GitHub, a block of HTML cannot refer to a footnote.
    assert "Gothere[^1]" in text_of(pdf) and "[^1]:Note" in text_of(pdf)


@pytest.mark.parametrize("word", ["Requested" * 20, "a.path/" * 30, "x" * 200])
def test_a_word_wider_than_the_page_is_broken_within_its_cell(cli, tmp_path, word):
    schema = record(a=STRING | {"description": word})
    write_files(tmp_path, {"in/app/1.0/job.schema.json": schema})
    assert cli("docs", "in", "--format=pdf").status == 0
    pdf = PdfReader(tmp_path / "published/app/1.0/app_1.0.pdf")
    lines = [line for page in pdf.pages for line in page.extract_text().splitlines()]
    assert word in text_of(pdf)
    assert not any(word[:150] in line for line in lines)
