"""The Markdown page of each message."""

import html
import json
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest

from tests.support.building import python
from tests.support.data import STARTER, STRING, official, record, schemas_below
from tests.support.pages import MARKUP, Rendered
from tests.support.random_schemas import HOSTILE_TEXTS
from ucri2gen.common.locales import catalogue
from ucri2gen.common.options import Language

LABELS = {
    "minimum": "minimum",
    "maximum": "maximum",
    "minLength": "minimum length",
    "maxLength": "maximum length",
    "minItems": "minimum items",
    "format": "format",
    "pattern": "pattern",
}


def squeezed(text):
    return " ".join(text.split())


def resolved(schema, root):
    if "$ref" not in schema:
        return schema
    return root["$defs"][schema["$ref"].rpartition("/")[2]] | schema


def assert_has_every_fact(page, schema, root, path=""):
    for name, written in schema["properties"].items():
        member, here = resolved(written, root), f"{path}{name}"
        _, kind, required, constraints, texts = page.cells_of(here)
        assert kind.startswith(member["type"])
        assert required == ("yes" if name in schema.get("required", []) else "no")
        for keyword in LABELS.keys() & member.keys():
            assert f"{LABELS[keyword]}: {member[keyword]}" in constraints.split("\n")
        for value in member.get("enum", []):
            assert json.dumps(value) in constraints
        inner = resolved(member.get("items", member), root)
        for holder in (member, inner):
            for keyword in {"title", "description"} & holder.keys():
                assert squeezed(holder[keyword]) in squeezed(texts)
        if inner["type"] == "object":
            assert_has_every_fact(
                page, inner, root, here + "[]" * ("items" in member) + "."
            )


def assert_pages_are_complete(built, apps):
    for address, schema in schemas_below(apps).items():
        page = Rendered(built.page("/".join(address) + ".schema.md"))
        assert_has_every_fact(page, schema, schema)
        for keyword in ("title", "description", "$id", "$schema"):
            assert squeezed(schema[keyword]) in page.text.partition("Contents")[0]
        for value in (*schema["examples"], schema):
            assert json.dumps(value, indent=2, ensure_ascii=False) in page.text


def assert_links_resolve(built):
    for file in (built.out / "docs").rglob("*.md"):
        page = Rendered(file.read_text("utf-8"))
        assert page.links and len(set(page.ids)) == len(page.ids)
        for link in page.links:
            if link.startswith("#"):
                assert link[1:] in page.ids and re.fullmatch("#[a-z0-9-]+", link)
            else:
                assert (file.parent / unquote(link)).is_file(), (file, link)


@pytest.mark.slow
def test_every_fact_of_the_starter_set_is_in_its_row(starter):
    assert_pages_are_complete(starter, STARTER)
    assert_links_resolve(starter)


def test_every_fact_of_the_standard_is_in_its_row(snapshot):
    assert_pages_are_complete(snapshot("v2.0.0"), official("v2.0.0/apps"))
    assert_links_resolve(snapshot("v2.0.0"))


@pytest.mark.parametrize("name", ["incident", "acknowledgement"])
def test_a_page_holds_all_that_the_official_page_does(snapshot, name):
    theirs = official("official-docs", f"{name}.schema.md").read_text("utf-8")
    ours = Rendered(snapshot("v2.0.0").page(f"patient_transport/1.0/{name}.schema.md"))
    before_schema = squeezed(ours.text.rpartition("\nSchema\n")[0]).replace("[]", "")
    cells = re.findall(r"<th>(?!Typ|Obligat)[^<]+</th>\s*<td[^>]*>([^<]+)</td>", theirs)
    paths = re.findall(r"^##+ ([a-z][\w.]+)$", theirs, re.MULTILINE)
    assert len(cells) > 10 and len(paths) >= 5
    for fact in [*cells, *paths]:
        assert squeezed(html.unescape(fact)) in before_schema


def test_a_page_holds_what_the_official_pages_lose(starter):
    transport = Rendered(starter.page("patient_transport/1.0/incident.schema.md"))
    transfer = Rendered(starter.page("patient_transfer/1.0/incident.schema.md"))
    status = starter.page(
        "transport_layer_messages/1.0/message_delivery_status.schema.md"
    )
    assert transport.cells_of("patient.age")[3] == "minimum: 0"
    assert "Needs coordinate or address (at least one)" in transport.text
    assert "Minimum fields: 1" in transport.text
    assert transport.cells_of("patient.phone")[2] == "no"
    assert transfer.cells_of("patient.phone")[2] == "yes"
    assert re.findall(r"\*\*(Closed|Open):", status) == ["Closed", "Open"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "text", MARKUP + [t for t in HOSTILE_TEXTS if t.isprintable() and t.strip()]
)
def test_text_stays_text(generate, text):
    texts = {"title": text, "description": text + "."}
    schema = record(**{text: {"enum": [text], **texts}, "b": STRING}) | texts
    built = generate({"größe (1).json": schema})
    page = Rendered(built.page("größe (1).schema.md"))
    name, _, _, constraints, said = page.rows[1]["cells"]
    assert name.strip() == text.strip()
    assert constraints.strip() == f"only value: {json.dumps(text, ensure_ascii=False)}"
    assert squeezed(said) == squeezed(f"{text} {text}.")
    assert squeezed(page.text).startswith(squeezed(f"{text} {text}."))
    layout = {
        "h1",
        "h2",
        "h3",
        "p",
        "ul",
        "li",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert page.tags <= layout | {
        "a",
        "b",
        "br",
        "code",
        "pre",
        "strong",
        "span",
        "em",
        "img",
    }
    assert_links_resolve(built)


def test_recursion_ends(generate):
    page = Rendered(
        generate({"job.json": record(next={"$ref": "#"})}).page("job.schema.md")
    )
    assert page.cells_of("next")[1] == "object Job"
    assert "next.next" not in page.text


def test_both_languages_have_every_phrase_with_the_same_placeholders():
    def gaps(language):
        return {k: set(re.findall(r"{\w+}", v)) for k, v in catalogue(language).items()}

    assert gaps(Language.DE) == gaps(Language.EN)


def test_each_type_says_where_it_is_used_and_is_in_the_diagram(starter):
    page = Rendered(starter.page("patient_transport/1.0/incident.schema.md"))
    assert "Used in Person.address, Location.address and Patient.address." in page.text
    drawing = ElementTree.fromstring(
        starter.page("patient_transport/1.0/incident.schema.svg")
    )
    words = {element.text for element in drawing.iter()}
    assert {"Incident", "informers[]", "Coordinate", "InitialAssessment"} < words


def test_changes_since_the_version_before(starter):
    old, new = (
        Rendered(starter.page(f"patient_transfer/{version}/incident.schema.md")).text
        for version in ("0.1", "1.0")
    )
    assert "Changes since" not in old and "Changes since 0.1" in new
    assert "is gone (breaks both ways): protocolRemarks[].sharedIncidentId" in new


def assert_examples_run(built):
    pages = list((built.out / "docs").rglob("*.schema.md"))
    found = (re.search("(?s)```python\n(.*?)```", p.read_text("utf-8")) for p in pages)
    script = "".join(f"{each[1]}print(len(payload))\n" for each in found)
    run = python("-c", script, cwd=built.out)
    assert (run.stderr, run.stdout) == ("", "5\n" * len(pages))


def test_the_python_example_of_each_starter_message_runs(starter):
    assert_examples_run(starter)


@pytest.mark.slow
def test_the_python_example_of_each_official_message_runs(snapshot):
    assert_examples_run(snapshot("v2.0.0"))
