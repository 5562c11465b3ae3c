"""Handbooks from manuals."""

import re

import pytest

from tests.support.data import STRING, official, record, schemas_below
from tests.support.pages import Rendered
from ucri2gen.common.errors import ToolError

MANUAL = "staging/apps/app/1.0/manual_documentation.md"
REPOSITORY = {
    "apps/app/1.0/ask.schema.json": record(a=STRING) | {"title": "Frage"},
    "apps/app/1.0/reply.schema.json": record(a=STRING) | {"title": "Antwort"},
    "docs/apps/notes.md": (
        "# Hinweise\n![b](img/a.png)\n```\n# " "no heading\n<!-- include x -->\n```"
    ),
    "docs/apps/img/a.png": b"chapter's",
    "staging/apps/app/1.0/a.png": b"manual's",
    "secret.md": "SECRET",
}
BOTH = "\n<!-- include ask.schema.md -->\n<!-- include reply.schema.md -->\n"


@pytest.fixture
def handbook(generate):
    def built(manual, **options):
        result = generate(REPOSITORY | ({MANUAL: manual} if manual else {}), **options)
        return result, result.page("app/1.0/app_1.0.md")

    return built


def headings(text, depth=6):
    prose = re.sub("(?s)```.*?```", "", text)
    return re.findall(rf"(?m)^(#{{1,{depth}}}) (?:<a .*?</a>)?(.*)", prose)


def test_includes_move_down_a_level_and_are_in_the_contents(handbook):
    manual = (
        "---\npdf_options:\n  format: a5\n---\n"
        "# Titel\n<!-- toc -->\n- stale\n<!-- tocstop -->\n"
        "# Überblick\n![a](a.png) [oben](#überblick)\n"
        f"<!-- include ../../notes.md -->{BOTH}"
    )
    built, text = handbook(manual)
    assert headings(text, 2) == [
        *(("#", "Titel"), ("#", "Überblick")),
        *(("##", "Hinweise"), ("##", "Frage"), ("##", "Antwort")),
    ]
    assert "pdf_options" not in text and "stale" not in text
    assert "# no heading\n<!-- include x -->" in text
    page = Rendered(text)
    assert page.links[:4] == [
        "#chapter-ueberblick",
        "#chapter-hinweise",
        "#message-ask",
        "#message-reply",
    ]
    images = [
        (built.out / "docs/app/1.0" / link).read_bytes()
        for link in page.links
        if "png" in link
    ]
    assert (images, built.warnings) == ([b"manual's", b"chapter's"], [])


def test_an_omitted_message_is_appended_with_a_warning(handbook):
    built, text = handbook("# Titel\n<!-- include reply.schema.md -->")
    assert [title for _, title in headings(text, 2)] == ["Titel", "Antwort", "Frage"]
    assert "does not include ask.schema.md" in built.warnings[0].cause


@pytest.mark.parametrize(
    ("language", "legend"), [("en", "Data types"), ("de", "Datentypen")]
)
def test_without_a_manual_there_is_a_legend(handbook, language, legend):
    built, text = handbook(None, language=language)
    assert {legend, "Frage", "Antwort"} < {title for _, title in headings(text, 2)}
    assert built.warnings == []


@pytest.mark.parametrize(
    "name", ["../../../../secret.md", "/etc/hostname", r"..\..\..\..\..\x", "C:x"]
)
def test_an_include_cannot_leave_the_chapters(handbook, name):
    with pytest.raises(
        ToolError, match=r"manual_documentation.md:2: the include .* leads out"
    ):
        handbook(f"# Titel\n<!-- include {name} -->")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("<!-- include ../../gone.md -->", "is not in the source"),
        ("![x](../../../../../outside.png)", "leads nowhere"),
        ("[x](#nowhere)", "leads nowhere"),
        ("<!-- include ask.schema.md -->", "is included already"),
    ],
)
def test_what_leads_nowhere_gets_a_warning_and_no_dead_link(handbook, line, words):
    built, text = handbook(f"# Titel{BOTH}\n{line}\n")
    (warning,) = built.warnings
    assert words in warning.cause and warning.place.endswith(".md:5")
    page = Rendered(text)
    assert {link.removeprefix("#") for link in page.links} <= set(page.ids)


def test_each_official_message_is_in_its_handbook_and_links_only_to_itself(snapshot):
    for app, version, name in schemas_below(official("v2.0.0/apps")):
        text = snapshot("v2.0.0").page(f"{app}/{version}/{app}_{version}.md")
        anchor = f"message-{name.replace('_', '-')}"
        rest = text.partition(f'<a id="{anchor}">')[2]
        section = rest.partition('\n## <a id="message-')[0]
        links = [link for link in Rendered(section).links if link.startswith("#")]
        assert links and all(link.startswith(f"#{anchor}--") for link in links)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        (
            "![x][s] [y]\n\n[s]: a.png\n[y]: <#titel> 'title'",
            ["a.png", "#chapter-titel"],
        ),
        ("> - a [b [c]\n>   d]( #frage )", ["#message-ask"]),
        ("[w](https://h.invalid/a_(b))", ["https://h.invalid/a_%28b%29"]),
        ("[![b](https://h.invalid/b.png)](https://h.invalid/)", ["https://h.invalid/"]),
        (
            "| a |\n|---|\n| `x\\|y` [z](reply.schema.md#type-reply) |",
            ["#message-reply--type-reply"],
        ),
        ('<p align="center">\n<img src="a.png" alt="A">\n</p>', ["a.png"]),
        ('<a href="ask.schema.json">x</a>', ["#message-ask"]),
        ("# Titel\n[x](#titel-1)", ["#chapter-titel-1"]),
        ("<!-- ![x](gone.png) --> `[x](gone)`", []),
    ],
)
def test_every_kind_of_link(handbook, text, links):
    built, written = handbook(f"# Titel\n<!-- toc -->\nSTART\n\n{text}\n\nEND\n{BOTH}")
    page = Rendered(written.partition("START")[2].partition("END")[0])
    assert (page.links, built.warnings) == (links, [])
    assert ("img" in page.tags) == ("a.png" in links)


@pytest.mark.parametrize(
    "around", ["<details><summary>x</summary>\n{}\n</details>", "Text {} more"]
)
def test_an_include_counts_wherever_it_stands(handbook, around):
    _, text = handbook(
        "---\n\n# Titel\n\n---\n"
        + around.format("<!-- include ../../notes.md -->")
        + BOTH
    )
    assert headings(text, 2)[:2] == [("#", "Titel"), ("##", "Hinweise")]
