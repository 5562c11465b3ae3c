"""The pages, PDF files and downloads of the transport's two APIs."""

import json
import shutil

import pytest
from pypdf import PdfReader
from ruamel.yaml import YAML

from tests.support.data import STARTER, STRING, official, record, write_files
from tests.support.pages import Rendered, assert_links_resolve

pytestmark = pytest.mark.slow

CLIENT, PEER = (f"in/api/crm/2.0.0/ucrm-{name}.yaml" for name in ("client", "p2p"))
CHAPTER = "in/staging/spec/error_handling.md"
ONLY = ("--transport", "--only=transport_layer_messages@1.0")
BODY = {
    "schema": {"$ref": "#/components/schemas/Note"},
    "example": {"text": "GOOD"},
    "examples": {"bad": {"value": {"text": 1}}},
}
LIMIT = {"name": "limit", "in": "query", "description": "At *most*.", "example": 0}
OPERATION = {
    "parameters": [LIMIT | {"schema": {"type": "integer", "minimum": 1}}],
    "requestBody": {"content": {"application/json": BODY}},
    "responses": {"204": {"description": "Taken"}},
}
BETWEEN_BROKERS = {
    "openapi": "3.1.0",
    "servers": [
        {"url": "https://a.org/{v}/p2p", "variables": {"v": {"default": "v7"}}}
    ],
    "paths": {"/notes": {"post": OPERATION}},
    "components": {"schemas": {"Note": record(text=STRING)}},
}


@pytest.fixture
def publish(cli, tmp_path):
    shutil.copytree(STARTER, tmp_path / "in")

    def run(files):
        write_files(tmp_path, files)
        result = cli("docs", "in", *ONLY)
        assert result.status == 0, result.err
        return result.err

    return run


def page_in(folder, name):
    return Rendered((folder / "published/transport" / name).read_text("utf-8"))


def rows_of(page):
    rows = ([cell.strip() for cell in row["cells"]] for row in page.rows)
    return {first: rest for first, *rest in rows}


def test_parameters_examples_and_the_download(publish, tmp_path):
    assert "warning" not in publish({PEER: json.dumps(BETWEEN_BROKERS)})
    page = page_in(tmp_path, "p2p/operations.md")
    assert "Base path: /v7/p2p" in page.text
    *facts, texts = rows_of(page)["limit"]
    assert facts == ["query", "integer", "no"]
    assert (
        texts.startswith("At most.\nminimum: 1\nInvalid example")
        and texts[-3:] == ": 0"
    )
    good, bad = page.text.split("Example of a request:")[1:]
    assert "GOOD" in good and "Invalid" not in good and "/text violates type" in bad
    assert page.links == ["ucrm-p2p-bundled.json", "Note.schema.md"]
    download = tmp_path / "published/transport/p2p" / page.links[0]
    assert json.loads(download.read_bytes()) == BETWEEN_BROKERS
    assert "Python" not in page.text + page_in(tmp_path, "p2p/Note.schema.md").text


def test_headers_and_other_bodies_are_named(publish, tmp_path):
    headers = {"Retry-After": {"$ref": "#/x-wait"}, "Lost": {"$ref": "#/gone"}}
    busy = {"description": "Busy", "headers": headers}
    busy["content"] = {"application/json": BODY, "text/plain": {}}
    paths = {"/notes": {"get": {"responses": {"503": busy}}}}
    api = BETWEEN_BROKERS | {"paths": paths, "x-wait": {"description": "Seconds"}}
    publish({PEER: json.dumps(api)})
    assert rows_of(page_in(tmp_path, "p2p/operations.md"))["503"] == [
        "Busy\nHeader Retry-After: Seconds\nHeader Lost",
        "Note, text/plain",
    ]


def test_the_meanings_of_the_error_codes(publish, tmp_path):
    chapter = (
        "## With HTTP status 400\n\n- `470 (REQUEST_UNKNOWN_DESTINATION_ID)`: Who?\n"
        "  - <b>a</b> | b\n\n## Others\n\n* `491\xa0(REQUEST_INTERNAL_ERROR)`: Oh.\n"
        "* `475 (ANOTHER_NAME)`: No.\n"
    )
    warnings = publish({CHAPTER: chapter})
    assert "does not explain 460 (" in warnings and "475 (REQUEST_UN" in warnings
    rows = rows_of(page_in(tmp_path, "operations.md"))
    assert rows["470"] == [
        "400",
        "REQUEST_UNKNOWN_DESTINATION_ID\nWho?\n• <b>a</b> | b",
    ]
    assert rows["491"] == ["", "REQUEST_INTERNAL_ERROR\nOh."]
    assert rows["475"] == ["", "REQUEST_UNAUTHORIZED"]


def test_what_is_broken_is_left_out_with_a_warning(publish, tmp_path):
    client = YAML(typ="safe").load(tmp_path / CLIENT)
    broken = [{"$ref": "#/gone"}, LIMIT | {"schema": {"$ref": "#/lost"}}]
    client["paths"]["/info"]["get"]["parameters"] = broken
    warnings = publish({CLIENT: json.dumps(client), PEER: "openapi: ["}).splitlines()
    for cause, effect in [
        ("#/gone", "so the docs lack this parameter"),
        ("#/lost", "so the docs lack this schema"),
        ("#/gone", "so the docs lack ucrm-client-bundled.json"),
        ("ucrm-p2p.yaml:1", "so the docs lack the API between brokers"),
    ]:
        assert any(cause in line and effect in line for line in warnings), effect
    page = page_in(tmp_path, "operations.md")
    assert rows_of(page)["limit"][:3] == ["query", "", "no"]
    assert "Download" not in page.text
    assert not (tmp_path / "published/transport/p2p").exists()


def test_the_standard_as_a_site_and_as_pdf_files(cli, tmp_path):
    run = cli("docs", str(official("v2.0.0")), *ONLY, "--format=pdf", "--format=html")
    assert run.status == 0 and run.err.count("warning") == 1  # It is about a manual.
    site = tmp_path / "published/site"
    assert_links_resolve(site, remote=("http", "mailto:"))
    for name, folder in (("client", "transport"), ("p2p", "transport/p2p")):
        pdf = PdfReader(site / folder / f"ucrm-{name}.pdf")
        bundle = f"ucrm-{name}-bundled.json"
        assert pdf.attachments[bundle] == [(site / folder / bundle).read_bytes()]
        printed = "".join(page.extract_text() for page in pdf.pages)
        for text in (printed, (site / folder / "operations.html").read_text("utf-8")):
            assert f"/ucrm/{name}/v0" in text and "ein interner Fehler" in text
        assert max(map(len, printed.split())) < 120  # A signature has over 400.
        assert ("SenderRequestP2P" in printed) == (name == "p2p")
