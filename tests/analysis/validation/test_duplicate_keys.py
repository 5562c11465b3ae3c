"""A key is a duplicate only if its own object has it twice."""

import pytest

from ucri2gen.common.errors import SchemaError
from ucri2gen.sources.parsers.json_text import JsonText


@pytest.mark.parametrize(
    ("text", "pointers"),
    [
        ('\ufeff{"a": 1}', []),
        ('{"a": 1} {"a": 1}', []),
        ('{"a": "b" "c": "b", "d": "b"}', []),
        ('{"a/b": 1, "a": {"b": 1}, "": {"": 1}, "c": 1, "c": 2}', ["/c"]),
        ('{"a": {"x": 1}, "a": {"x": 1}}', ["/a"]),
        ('{"a": {"0": 1}, "a": [1]}', ["/a"]),
        ('{"a": 1, "a": {"x": 1, "x": 2}}', ["/a", "/a/x"]),
        ('[{"a": 1}, {"a": 1, "\\u0061": 2}]', ["/1/a"]),
    ],
)
def test_duplicates(text, pointers):
    assert [found[0] for found in JsonText(text, "").duplicate_keys()] == pointers


def test_a_syntax_error_after_a_bad_number_is_no_duplicate():
    with pytest.raises(SchemaError) as raised:
        JsonText('{"a": NaN} {"a": 1}', "a.json").parse()
    assert [p.cause for p in raised.value.problems] == ["not valid JSON: extra data"]
