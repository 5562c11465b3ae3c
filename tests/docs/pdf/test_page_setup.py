"""The `pdf_options` of a front matter. An inch is 72 points, and a pixel 0.75."""

import re

import pytest

from ucri2gen.common.errors import ToolError
from ucri2gen.docs.pdf.page_setup import page_setup


@pytest.mark.parametrize(
    ("margin", "points"),
    [
        (".5in", [36] * 4),
        ("0.5 IN", [36] * 4),
        ("+1.in .5in;", [72, 36, 72, 36]),
        ("25.4 mm, 2.54cm, 0", [72, 72, 0, 72]),
        ("1pc 2em 1e1pt 101.6Q", [12, 24, 10, 72]),
        ("[1in, 8]", [72, 6, 72, 6]),
        ("{top: .5 in, right: 0, bottom: 1rem, left: 4px}", [36, 0, 12, 3]),
        ("010", [7.5] * 4),
        ("", [70.9, 56.7, 70.9, 56.7]),
    ],
)
def test_margins(margin, points):
    margins = page_setup(f"pdf_options:\n  margin: {margin}\n", "a.md").margins
    assert list(map(float, re.findall("[0-9.]+", margins))) == points


@pytest.mark.parametrize(
    ("yaml", "is_landscape"),
    [
        *((f"pdf_options: {{landscape: {w}}}", True) for w in ("true", "Yes", "ON")),
        *((f"pdf_options: {{landscape: {w}}}", False) for w in ("false", "no", "off")),
        ("pdf_options: no", False),
        ("# Only a comment", False),
        ("date: 2024-01-31\nx: .inf\npdf_options: {landscape: yes}", True),
        ("a: !!timestamp 2024-01-31\na: &a [*a]\npdf_options: {landscape: on}", True),
        ("pdf_options: {landscape: no, landscape: yes}", True),
        ("a: &a {landscape: yes}\npdf_options: {<<: *a}", True),
        ("a: &a {landscape: yes}\npdf_options: {landscape: no, <<: [*a]}", False),
    ],
)
def test_what_yaml_1_1_and_other_tools_write(yaml, is_landscape):
    warnings = []
    assert page_setup(yaml, "a.md", warnings.append).flipped == is_landscape
    assert warnings == []


@pytest.mark.parametrize("text", ["010", "1.10", "12:30", "2024-01-31", "Yes"])
def test_a_header_keeps_its_text(text):
    setup = page_setup(f"pdf_options:\n  headerTemplate: {text}", "a.md")
    assert setup.header == f'#"{text}";'


@pytest.mark.parametrize(
    ("yaml", "words"),
    [
        ("a: 1\npdf-options: {}", "Did you mean 'pdf_options'?"),
        ("pdf_options:\n  margins: 1in", "Did you mean 'margin'?"),
        ("pdf_options:\n  margin: {botom: 1in}", "Did you mean 'bottom'?"),
        ("pdf_options:\n  landscape: ja", "the pages are in portrait"),
        ("pdf_options:\n  headerTemplate: [Draft]", "Put quotes around it."),
    ],
)
def test_a_setting_without_effect_gets_a_warning(yaml, words):
    warnings = []
    page_setup(yaml, "a.md", warnings.append)
    assert [(w.place, words in str(w)) for w in warnings] == [("a.md:2", True)]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        *((f"margin: {m}", f"at '{m}'") for m in ("2,5cm", "5%", "-1mm", "81mm")),
        ("margin: 1 2 3 4 5", "one to four"),
        ("format: b9", "no paper 'b9'"),
        ("format:a4", "a space after the colon"),
        ("headerTemplate: a: b", "put quotes around"),
        ("headerTemplate: *Draft*", "has no anchor"),
    ],
)
def test_an_error_has_a_line_and_a_remedy(line, words):
    with pytest.raises(ToolError, match=re.escape(words)) as caught:
        page_setup(f"\npdf_options:\n  {line}\n", "a.md")
    (problem,) = caught.value.problems
    assert problem.place == ("a.md:2" if line == "format:a4" else "a.md:3")
    assert problem.remedy
