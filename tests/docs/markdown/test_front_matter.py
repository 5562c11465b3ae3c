"""Front matter as people type it."""

from pathlib import PurePosixPath

import pytest

from ucri2gen.docs.markdown.front_matter import front_matter
from ucri2gen.docs.markdown.print_marks import printable
from ucri2gen.sources.discovery.manuals import Text


def published(text):
    warnings = []
    body = printable(Text(PurePosixPath(), "a.md", text), warnings.append)
    return body, [f"{warning.place}: {warning.cause}" for warning in warnings]


@pytest.mark.parametrize(
    "head",
    [
        "---\nkey: 1\n---",
        "---\n# Page set-up\nkey: 1\n---",
        "---\n\n# Page set-up\n\npdf_options:\n  key: 1\n\n---",
        "---\n# pdf_options:\n#   key: 1\n---",
        '---\n"key": 1\n---',
        "---\nlast changed : 2024-01-01\nkey: 1\n---",
        "---\n{\n  key: 1\n}\n---",
        "---\nkey: 1\n...",
        "---\nkey: 1\n...\n---",
        "--- # Settings\nkey: 1\n---  ",
        "---yaml\nkey: 1\n---",
        "\n<!-- Licence -->\n---\nkey: 1\n---",
        "<style>a {}</style>\n---\nkey: 1\n---",
    ],
)
def test_it_is_left_out_and_lines_keep_their_numbers(head):
    text = f"{head}\n# T\n\n---\n\nEnd"
    body, warnings = published(text)
    assert body.replace("<!-- Licence -->", "").split() == ["#", "T", "---", "End"]
    assert (body.count("\n"), warnings) == (text.count("\n"), [])
    lines = zip(text.split("\n"), front_matter(text).split("\n"), strict=False)
    assert [written == read for written, read in lines if "key" in written] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "---\n# Title\n---\nWords",
        "---\n# Title\n\nVersion: 1.0\n\n---\nWords",
        "---\n# Title\nSome words.\nNote: more\n---",
        "---\npdf_options:\n  format: a5\n# Never closed",
        '+++\ntitle = "T"\n+++',
    ],
)
def test_any_other_block_stays_text_with_a_warning(text):
    body, (warning,) = published(text)
    assert (body, front_matter(text)) == (text, "")
    assert warning.startswith(f"a.md:1: {text[:3]} begins no front matter")


def test_text_that_an_unclosed_front_matter_swallows_gets_a_warning():
    _, warnings = published("---\ntitle: T\n\n# One\n\nWords.\n\n---\n# Two")
    assert warnings == [
        "a.md:6: this line is within the front matter, and so is left out"
    ]
