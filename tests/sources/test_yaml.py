"""Corners of YAML's syntax in which ruamel.yaml alone misreads or refuses a file.

The expected values follow from the grammar of YAML 1.2.
"""

import pytest

from ucri2gen.common.errors import SchemaError
from ucri2gen.sources.formats import parse_text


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
