"""The site, served under a sub-path on loopback and opened in Chromium."""

import json
import re
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler
from io import BytesIO
from pathlib import PurePosixPath
from zipfile import ZipFile

import pytest
from PIL import Image

from tests.support.building import python
from tests.support.data import (
    STARTER,
    STRING,
    official,
    record,
    snapshot_of,
    write_files,
)
from tests.support.pages import MARKUP, assert_links_resolve
from tests.support.serving import serving
from ucri2gen.common.locales import catalogue
from ucri2gen.docs.site import builder as publishing_site
from ucri2gen.docs.site.theme import theme_files

pytestmark = pytest.mark.slow

HOSTILE = " ".join(MARKUP)
LONG_NAME = "incident_transfer_with_patient_and_further_details"
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="90"'
SQUARE = '<rect x="30" y="30" width="30" height="30"'
DRAWINGS = {
    "drawio": f'{SVG} style="color-scheme: light dark">'
    f'{SQUARE} style="fill: light-dark(#000, #fff)"/></svg>',
    "query": f"{SVG}><style>@media (prefers-color-scheme: dark) "
    f"{{ rect {{ fill: #fff }} }}</style>{SQUARE}/></svg>",
    "plain": f"{SVG}>{SQUARE}/></svg>",
}


def publish(folder, *sources):
    formats = ["--format=html", "--format=pdf"]
    run = python("-m", "ucri2gen", "docs", *sources, *formats, "--out", folder)
    assert run.returncode == 0, run.stderr
    return folder / "site"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    texts = {"title": HOSTILE, "description": HOSTILE}
    manual = (
        "# T\n\n<script>alert(1)</script>\n\n"
        '![far](https://example.invalid/a.png) <img src="//example.invalid/b">'
        "\n\n![drawio](drawio.svg) ![query](query.svg) ![plain](plain.svg)"
    )
    files = {
        "odd/1.0/größe.schema.json": record(a=STRING | texts) | texts,
        "odd/1.0/manual_documentation.md": manual,
        f"odd/1.0/{LONG_NAME}.schema.json": record(a=STRING),
        **{f"odd/1.0/{name}.svg": text for name, text in DRAWINGS.items()},
    }
    source = write_files(tmp_path_factory.mktemp("source"), files)
    return publish(tmp_path_factory.mktemp("pages"), STARTER, source)


@pytest.fixture
def visit(browser, site):
    """Opens a page. Any failed request, request elsewhere or dialog fails the test."""
    trouble = []
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with serving(handler) as url, browser.new_page() as page:
        page.route(
            lambda u: not u.startswith(url),
            lambda r: (trouble.append(r.request.url), r.abort()),
        )
        page.on("response", lambda r: r.status >= 400 and trouble.append(r.url))
        page.on(
            "dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss())
        )

        def opened(path, width=1400):
            page.set_viewport_size({"width": width, "height": 900})
            page.goto(f"{url}/site/{path}")
            return page

        yield opened
    assert trouble == []


def test_every_link_and_image_resolves(site):
    assert_links_resolve(site)
    assert 'href="patient_transfer_1.0.pdf"' in (
        site / "patient_transfer/1.0/patient_transfer_1.0.html"
    ).read_text("utf-8")


def test_the_search_of_a_german_site_is_german(browser, cli, tmp_path):
    write_files(tmp_path, {"schemas/job.json": record(kennung=STRING)})
    assert cli("docs", "--format=html", "--lang=de").status == 0
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "published/site")
    with serving(handler) as url, browser.new_page() as page:
        page.goto(url)
        page.click(".md-search__button")
        page.get_by_placeholder("Suche").fill("kennung")
        page.get_by_text(re.compile(r"^\d Treffer$")).wait_for()
        page.get_by_placeholder("Suche").fill("xyzzy")
        page.get_by_text("Keine Treffer").wait_for()
    (script,) = tmp_path.glob("published/site/assets/javascripts/bundle.*.js")
    english = [text for key, text in catalogue("en").items() if "search." in key]
    original = theme_files()[PurePosixPath("assets/javascripts", script.name)]
    assert all(json.dumps(text).encode() in original for text in english)


def test_every_link_and_image_of_the_standard_resolves(tmp_path):
    assert_links_resolve(publish(tmp_path, official("v2.0.0"), "--lang=de"))


def test_search_finds_a_field_and_leads_to_it(visit):
    page = visit("index.html")
    page.click(".md-search__button")
    page.keyboard.type("arrivalTimeFixed")
    page.locator("a", has_text="arrivalTimeFixed").first.click()
    page.wait_for_url("**/site/patient_transport/*/incident.schema.html*")
    assert page.get_by_role("link", name="Download the schema").is_visible()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_drawings_are_black_on_white_in_both_themes(visit, scheme):
    visit("index.html").emulate_media(color_scheme=scheme)
    page = visit("odd/1.0/odd_1.0.html")
    paper = Image.open(BytesIO(page.screenshot())).convert("L").getpixel((2, 500))
    assert paper < 30 if scheme == "dark" else paper == 255
    for name in DRAWINGS:
        shot = Image.open(BytesIO(page.get_by_alt_text(name).screenshot())).convert("L")
        assert (shot.getpixel((20, 20)), shot.getpixel((50, 50))) == (255, 0), name


def test_the_sidebar_shows_a_long_name_whole(visit):
    page = visit(f"odd/1.0/{LONG_NAME}.schema.html")
    name = page.locator(".md-sidebar--primary a .md-ellipsis", has_text=LONG_NAME)
    assert name.evaluate("e => e.clientWidth > 0 && e.scrollWidth <= e.clientWidth")


def test_the_zip_has_each_schema_and_no_date(site):
    with ZipFile(site / "schemas.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
        assert {each.date_time for each in archive.infolist()} == {
            (1980, 1, 1, 0, 0, 0)
        }
    offered = {p.relative_to(site).as_posix(): p for p in site.rglob("*.schema.json")}
    assert list(files.items()) == [
        (n, offered[n].read_bytes()) for n in sorted(offered)
    ]
    assert json.loads(files[f"odd/1.0/{LONG_NAME}.schema.json"]) == record(a=STRING)
    assert 'href="schemas.zip"' in (site / "index.html").read_text("utf-8")


def test_a_phone_needs_no_sideways_scrolling(visit):
    page = visit("patient_transport/1.0/incident.schema.html", width=375)
    widest = (
        "Math.max(...[...document.querySelectorAll('td')].map(e "
        "=> e.getBoundingClientRect().right))"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate(widest) <= 375
    title = page.locator("h1")
    title.evaluate("e => e.textContent = 'Patiententransportanfrage'")
    lines = "e => e.offsetHeight / parseFloat(getComputedStyle(e).lineHeight)"
    assert round(title.evaluate(lines)) == 1


def test_text_stays_text(visit):
    page = visit("odd/1.0/größe.schema.html")
    assert page.locator("h1").text_content().removesuffix("¶") == HOSTILE
    assert page.locator("article > p").first.text_content() == HOSTILE
    assert page.locator("td b").first.text_content() == HOSTILE
    assert (
        "<script>alert(1)</script>"
        in visit("odd/1.0/odd_1.0.html").locator("article").text_content()
    )
    page = visit("index.html")
    page.click(".md-search__button")
    page.keyboard.type("Groesse")
    page.locator("a", has_text="Closed: no other").first.wait_for()


def test_a_laptop_shows_the_whole_width_of_each_table(visit):
    page = visit("patient_transport/1.0/incident.schema.html", width=1280)
    hidden = "[...document.querySelectorAll('.md-typeset__scrollwrap')]"
    hidden += ".map(table => table.scrollWidth - table.clientWidth)"
    assert set(page.evaluate(hidden)) == {0}


@pytest.mark.skipif(
    sys.platform == "win32", reason="needs a limit on the size of files"
)
def test_a_full_disk_keeps_the_old_site(cli, tmp_path):
    write_files(tmp_path, {"schemas/app/1.0/job.schema.json": record(a=STRING)})
    assert cli("docs", "--format=html").status == 0
    before = snapshot_of(tmp_path / "published")
    limited = (
        "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (102400, 102400)); "
        "from ucri2gen.cli import main; main()"
    )
    run = python("-c", limited, "docs", "--format=html", cwd=tmp_path)
    assert run.returncode == 2 and "missing or incomplete" in run.stderr
    assert snapshot_of(tmp_path / "published") == before


@pytest.mark.parametrize("name", ["index.html", "search.json", "style.css"])
def test_a_file_that_the_builder_cut_short_is_noticed(cli, tmp_path, monkeypatch, name):
    def build(folder):
        real(folder)
        file = folder / "site" / name
        file.write_bytes(file.read_bytes()[:-20])

    real = publishing_site._build
    monkeypatch.setattr(publishing_site, "_build", build)
    write_files(tmp_path, {"schemas/job.json": record(a=STRING)})
    run = cli("docs", "--format=html")
    assert run.status == 2 and f"left {name} missing or incomplete" in run.err
