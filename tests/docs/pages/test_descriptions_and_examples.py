"""Markdown in descriptions, examples, and long names on a message's page."""

import json
import random
from pathlib import Path

import pytest

from tests.support.data import STRING, record
from tests.support.pages import MARKUP, Rendered
from ucri2gen.docs.markdown.descriptions import as_blocks, as_line
from ucri2gen.docs.pdf.typst_markup import to_typst
from ucri2gen.docs.site.markup import for_zensical

MODES = """How it *runs*, by [the **norm**](https://example.org/a_(b)?c=1&d=|):

- `idle`: no water
- `full`: all water
  1. first

```sh
pump | tee log
```"""
ADDRESS = "https://example.org/a_(b)?c=1&d=%7C"


def test_a_description_keeps_its_lists_links_and_code():
    page = Rendered(as_blocks(MODES))
    assert page.tags == {"p", "i", "a", "b", "ul", "ol", "li", "code", "pre"}
    assert page.links == [ADDRESS] and "pump | tee log" in page.text


def test_in_a_cell_a_description_is_one_line_in_every_format():
    table = f"# T\n\n| a | b |\n|---|---|\n| {as_line(MODES)} | end |"
    row = Rendered(table).rows[1]
    assert row["href"] == [ADDRESS] and row["cells"][1].strip() == "end"
    assert row["cells"][0].splitlines() == [
        *("How it runs, by the norm:", "• idle: no water", "• full: all water"),
        *("\u20031. first", "pump | tee log"),
    ]
    assert f'#link("{ADDRESS}")' in to_typst(table)[1]
    assert "<code>idle</code>" in for_zensical(table)


@pytest.mark.parametrize("rewrite", [as_blocks, as_line])
@pytest.mark.parametrize(
    "text",
    [
        *("<b>a</b> <script>x</script>", "<!-- include x.md -->", "![a](b.png)"),
        *("[a](javascript:alert(1))", "[a](../b.md)", "[a](#b)", "<file:///a>"),
        *("![a](mailto:b)", "a[^1] $b$", "> " * 60 + "deep"),
    ],
)
def test_html_images_and_unsafe_links_stay_text(rewrite, text):
    page = Rendered(rewrite(text))
    assert page.text.strip() == text and page.tags <= {"p", "span"}


def test_no_mix_of_markup_leaves_its_place():
    pieces = [*MARKUP, "\n", "\n\n", "\n- ", "\n    ", "!", "[a](https://b.org)", "\\"]
    generator = random.Random(0)
    for _ in range(300):
        text = "".join(generator.choices(pieces, k=6))
        table = Rendered(f"| a | b |\n|---|---|\n| {as_line(text)} | end |")
        assert [row["cells"][1].strip() for row in table.rows] == ["b", "end"], text
        page = Rendered(f"{as_blocks(text)}\n\n## End")
        assert "h2" in page.tags and not page.tags & {"h1", "img", "script"}, text
        assert all(link.startswith("https://b.org") for link in page.links), text


@pytest.mark.slow
def test_the_key_markdown_reaches_generate_and_its_cache(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    schema = record(mode=STRING | {"description": "Is `idle`."})
    Path("pump.json").write_text(json.dumps(schema | {"description": "- a\n- b"}))
    for key, cell in (("false", "Is `idle`."), ("true", "Is idle.")):
        Path("pyproject.toml").write_text(f"[tool.ucri2gen]\nmarkdown = {key}")
        cli("generate", "pump.json")
        page = Rendered(Path("generated/docs/pump.schema.md").read_text("utf-8"))
        assert page.cells_of("mode")[4] == cell
        assert ("- a" in page.text.partition("Contents")[0]) == (key == "false")


def test_descriptions_in_openapi_are_always_markdown(generate):
    schemas = {"Pump": record(mode=STRING | {"description": "Is `idle`."})}
    api = {"openapi": "3.1.0", "components": {"schemas": schemas}}
    page = Rendered(generate({"api.json": api}).page("api/Pump.schema.md"))
    assert page.cells_of("mode")[4] == "Is idle."


def test_all_examples_are_shown_and_the_invalid_ones_are_marked(generate):
    inner = record(text=STRING) | {"examples": [{"text": "TYPE"}, {"text": 1}]}
    schema = record(
        code={"enum": [200, 502], "examples": [200, 404]},
        tags={"type": "array", "items": STRING, "examples": [["LIST"]]},
        inner=inner,
    ) | {"examples": [{"code": 200}, {"code": 999}]}
    page = Rendered(generate({"ping.json": schema}).page("ping.schema.md"))
    text = page.text.rpartition("\nSchema\n")[0]
    before, *marks = text.split("Invalid example \u2013 ")
    reasons = [mark.partition(" (")[0] for mark in marks]
    assert reasons == ["violates enum", "/text violates type", "/code violates enum"]
    assert before.endswith("Example: 200\n") and "): 404" in marks[0]
    assert "999" in marks[2]
    assert text.count('"TYPE"') == 1 and 'Example: ["LIST"]' in text


def test_a_date_that_validate_accepts_is_not_marked(generate):
    time = STRING | {"format": "date-time", "examples": ["2024-01-01 10:00:00+0100"]}
    page = generate({"ping.json": record(time=time)}).page("ping.schema.md")
    assert "Example: `" in page and "Invalid" not in page


def test_a_shortened_name_lacks_the_sign_for_opened_elsewhere(generate):
    name = "start" + "x" * 60 + "end"
    built = generate({"ping.json": record(**{name: record(a=STRING)})})
    drawing = built.page("ping.schema.svg")
    assert f">start{'x' * 19}~{'x' * 21}end<" in drawing
    assert "..." not in drawing and "…" not in drawing
    assert "A tilde stands for" in built.page("ping.schema.md")
