"""The site, served under a sub-path on loopback and opened in Chromium."""

import shutil
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler

import pytest
from playwright.sync_api import sync_playwright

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
from ucri2gen.docs.site import builder as publishing_site

pytestmark = pytest.mark.slow

HOSTILE = " ".join(MARKUP)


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
    )
    files = {
        "odd/1.0/größe.schema.json": record(a=STRING | texts) | texts,
        "odd/1.0/manual_documentation.md": manual,
    }
    source = write_files(tmp_path_factory.mktemp("source"), files)
    return publish(tmp_path_factory.mktemp("pages"), STARTER, source)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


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


def test_every_link_and_image_of_the_standard_resolves(tmp_path):
    assert_links_resolve(publish(tmp_path, official("v2.0.0"), "--lang=de"))


def test_search_finds_a_field_and_leads_to_it(visit):
    page = visit("index.html")
    page.click(".md-search__button")
    page.keyboard.type("arrivalTimeFixed")
    page.locator("a", has_text="arrivalTimeFixed").first.click()
    page.wait_for_url("**/site/patient_transport/*/incident.schema.html*")
    assert page.get_by_role("link", name="Download the schema").is_visible()


def test_a_phone_needs_no_sideways_scrolling(visit):
    page = visit("patient_transport/1.0/incident.schema.html", width=375)
    widest = (
        "Math.max(...[...document.querySelectorAll('td')].map(e "
        "=> e.getBoundingClientRect().right))"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate(widest) <= 375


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
