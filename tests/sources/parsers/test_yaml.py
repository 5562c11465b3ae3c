"""Corners of YAML's syntax in which ruamel.yaml alone misreads or refuses a file.

The expected values follow from the grammar of YAML 1.2.
"""

import pytest

from ucri2gen.common.errors import SchemaError
from ucri2gen.sources.parsers.formats import parse_text


def error_of(text):
    with pytest.raises(SchemaError) as caught:
        parse_text(text, "x.yaml")
    return str(caught.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[eq, ?any]", ["eq", "?any"]),
        ("{?a: ?b, c: d?}", {"?a": "?b", "c": "d?"}),
        ("[?, ??, ?]", ["?", "??", "?"]),
        ("%YAML 1.1\n---\n[?a, b?c]", ["?a", "b?c"]),
        ("[? a : 1, ?\tb]", [{"a": 1}, {"b": None}]),
    ],
)
def test_a_question_mark_begins_a_key_only_before_a_space(text, expected):
    assert parse_text(text, "x.yaml") == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{a:, b :, c::}", {"a": None, "b": None, "c:": None}),
        ("{:a, :b: :c}", {":a": None, ":b": ":c"}),
        ('["a":1, :b, c:d, e:: 2]', [{"a": 1}, ":b", "c:d", {"e:": 2}]),
        ('{"a":1, b:[2]}', {"a": 1, "b": [2]}),
        ("{a: urn:, b: &x see:, c: :}", {"a": "urn:", "b": "see:", "c": ":"}),
    ],
)
def test_colons_within_brackets(text, expected):
    assert parse_text(text, "x.yaml") == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a:\n  enum: [http:, ftp]", "2:14: YAML takes this colon for the end"),
        ("[a, :]", "1:5: YAML takes this colon"),
    ],
)
def test_a_list_item_that_ends_in_a_colon_is_refused(text, words):
    assert words in error_of(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"type"\n  :"string", b}', {"type": "string", "b": None}),
        ("{type # why\n  : string}", {"type": "string"}),
        ("{first\n  name: 1}", {"first name": 1}),
    ],
)
def test_a_key_within_braces_may_span_lines(text, expected):
    assert parse_text(text, "x.yaml") == expected


def test_a_missing_comma_does_not_join_a_value_and_a_key():
    assert "2:3: not valid YAML: expected ','" in error_of("{a: 1\n b: 2}")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a:\n  b: |\n  \n    Text.\n", {"a": {"b": "\nText.\n"}}),
        ("a: >-\n \n\n   \n   b\n   c\nd: 1", {"a": "\n\n\nb c", "d": 1}),
        ("a: |\n \n  # Title\n", {"a": "\n# Title\n"}),
        ("a: |\n \n    \n# why\nb: 1", {"a": "", "b": 1}),
        ("a: |+\n  b\n  ", {"a": "b\n\n"}),
        ("a: |\n  b\n    ", {"a": "b\n  \n"}),
        ("a: |\n  b\n  \t", {"a": "b\n\t\n"}),
        ("a: |\n  b\n  ", {"a": "b\n"}),
        ("a: |\n    \n  ", {"a": ""}),
        ("a: |\n  b", {"a": "b"}),
    ],
)
def test_blank_lines_in_a_block_scalar(text, expected):
    assert parse_text(text, "x.yaml") == expected


@pytest.mark.parametrize("line", ["Text.", "# Title"])
def test_a_leading_blank_line_may_not_be_indented_more_than_the_text(line):
    words = "3:3: not valid YAML: a blank line above has more spaces"
    assert words in error_of(f"a: |\n    \n  {line}\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\t\na: 1\n\t\nb: 'c'\n  \t \nd: 2\n\t", {"a": 1, "b": "c", "d": 2}),
        ("a: 1\n\t# why\nb:\n\t# why\n  - c", {"a": 1, "b": ["c"]}),
        ("a:\n  \tb\nc:\n \t[1]", {"a": "b", "c": [1]}),
        ("a: b\n \tc\n \t\n d\n\n\t\n\n \te", {"a": "b c\nd\n\n\ne"}),
        ("\t{\n\t\ta: b\n\t\tc,\n\t\td: 1\n\t}", {"a": "b c", "d": 1}),
        ("a: b\n\t\n...\n", {"a": "b"}),
        ("a: |\n  \tb\n  \t\n  \t# c\n", {"a": "\tb\n\t\n\t# c\n"}),
    ],
)
def test_tabs_that_do_not_indent(text, expected):
    assert parse_text(text, "x.yaml") == expected


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("\ta: 1", 1),
        ("a:\n\tb", 2),
        ("a:\n  \tb: 1", 2),
        ("a:\n  \t- b", 2),
        ("a: b\n \tc: d", 2),
        ("a:\n  b: c\n \td", 3),
        ("a: |\n\t# Title\nb: 1", 2),
        ("a: |\n  b\n\t\n  # Title\n", 3),
    ],
)
def test_tabs_that_indent_are_refused(text, line):
    error = error_of(text)
    assert f"x.yaml:{line}:" in error
    assert "a tab cannot indent a line" in error


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("enum: [\na,\n\tb\n]", {"enum": ["a", "b"]}),
        ('a: "b\nc\n\td"', {"a": "b c d"}),
        ("a: 'b'# why\nc: [d,# why\n ]# why", {"a": "b", "c": ["d"]}),
        ("enum: [+, -]", {"enum": ["+", "-"]}),
        ("-\ta: 1\n-\t- b", [{"a": 1}, ["b"]]),
    ],
)
def test_invalid_yaml_with_an_evident_meaning_is_read(text, expected):
    assert parse_text(text, "x.yaml") == expected
