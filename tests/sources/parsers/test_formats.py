"""YAML 1.2 and JSON with comments: their values, positions, errors and limits."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ucri2gen.common.errors import SchemaError
from ucri2gen.sources.document import file_stem, stem
from ucri2gen.sources.parsers.formats import parse_text, source_text


def error_of(text, name):
    with pytest.raises(SchemaError) as caught:
        parse_text(text, name)
    return str(caught.value)


@pytest.mark.parametrize(
    "word",
    [
        *("no", "on", "Y", "off", "2026-01-31", "2026-01-31T10:00:00Z", "1_000"),
        *("1:30", "0b11", "-0x1F", "1.2.3", "=", "<<", "nan", "tRUE", "\u0661"),
        *("a\tb", "a\x85b", "a \u2028 b"),
    ],
)
def test_what_the_core_schema_does_not_know_is_a_string(word):
    assert parse_text(f"a: {word}\nb: '{word}'", "x.yaml") == {"a": word, "b": word}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[~, null, True, FALSE]", [None, None, True, False]),
        ("[012, 0o17, 0x1F, +3, 1e3, .5, 2.]", [12, 15, 31, 3, 1000.0, 0.5, 2.0]),
        ("[!!str 1, ! 2, !!float 3, !!int '4', '5']", ["1", "2", 3.0, 4, "5"]),
        ("a:\nb: |\n  1\t2\nc: >-\n  3\n", {"a": None, "b": "1\t2\n", "c": "3"}),
        ("a:\t1\t# why\nb: x\t\n", {"a": 1, "b": "x"}),
        ('"\\ud83d\\ude91\\\t"', "\U0001f691\t"),
        ("%YAML 1.1\n---\n[true, 10]\n...\n", [True, 10]),
        (
            "{200: a, 1.0: b, null: c, True: d, 0x1: e, .inf: f}",
            {"200": "a", "1.0": "b", "null": "c", "True": "d", "0x1": "e", ".inf": "f"},
        ),
        ("[&k 010, {*k : *k}]", [10, {"010": 10}]),
        ("[&a [&a 1], *a]", [[1], 1]),
        ("{'<<': {a: 1}}", {"<<": {"a": 1}}),
        ("{a: 0, <<: [{a: 1, b: 1}, {b: 2, c: 2}], c: 3}", {"a": 0, "b": 1, "c": 3}),
    ],
)
def test_yaml_values(text, expected):
    assert repr(parse_text(text, "x.yml")) == repr(expected)


def test_an_alias_is_a_copy():
    value = parse_text("a: &a {b: [1]}\nc: *a\nd: {<<: *a}", "x.yaml")
    assert value["a"] == value["c"] == value["d"] == {"b": [1]}
    assert len({id(each["b"]) for each in value.values()}) == 3


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text()
    | st.text('/*,]}"\\'),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(max_size=9), inner),
    max_leaves=8,
)


@pytest.mark.slow
@given(VALUES, st.sampled_from(["x.yaml", "x.jsonc"]), st.sampled_from([None, 2]))
def test_json_means_the_same_in_each_format(value, name, indent):
    assert repr(parse_text(json.dumps(value, indent=indent), name)) == repr(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a:\n  b: 1\n  b: 2", "3:3: duplicate key b"),
        ("200: a\n'200': b", "2:1: duplicate key 200"),
        ("<<: {}\n<<: {}", "2:1: duplicate key <<"),
        ("a: 1\n---\nb: 2", "2:1: a second YAML document"),
        ("a: !include b.yaml", "1:4: the tag !include"),
        ("a: !!python/object:os.system {}", "1:4: the tag !!python/object"),
        ("a: !!set {b}", "1:4: the tag !!set"),
        ("a: !!int x", "1:4: the value is not a valid !!int"),
        ("a:\n- -.inf", "2:3: the number is NaN, infinite"),
        ("a: .NaN", "1:4: the number is NaN"),
        ("a: 1e999", "1:4: the number is NaN"),
        ("a: " + "9" * 5000, "1:4: the number is NaN"),
        ("a: 0x" + "f" * 4000, "1:4: the number is NaN"),
        ("a: &a\n  b: *a", "2:6: the alias *a is within"),
        ("a: *b", "1:4: the alias *b has no anchor"),
        ("<<: 1", "1:5: << can only merge"),
        ("[a]: 1", "1:1: a key must be a text"),
        ("a:\n\tb: 1", "2:1: not valid YAML: a tab cannot indent"),
        ("a:\xa0b\nc: d", "1:3: not valid YAML: a no-break space"),
        ("```yaml\na: b\n```", "1:1: not valid YAML: this is a code fence"),
        ("a: b: c", "1:5: not valid YAML: mapping values"),
        ("a: 'b\nc: d", "quoted scalar from line 1"),
        ("a: 1\nb: \x01", "2:4: not valid YAML: it has the character U+0001"),
        ('a: "\\UFFFFFFFF"', "out of range"),
        ("%YAML 1.3\n---\na: 1", "out of range"),
        ("%YAML 1.1\n---\na: no", "3:4: no has another meaning in YAML 1.1"),
        ("# nothing\n", "is empty"),
        ("[" * 200, "1:129: is nested more than 128 levels deep"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_broken_yaml_gets_line_column_and_cause(text, words):
    assert words in error_of(text, "x.yaml")


@pytest.mark.parametrize("form", ["[{0}, {0}]", "{{a: {{<<: {0}}}, b: {{<<: {0}}}}}"])
def test_the_size_limit_counts_aliases_without_expanding_them(form):
    lines = [f"- &n{n + 1} " + form.format(f"*n{n}") for n in range(60)]
    text = "\n".join(["- &n0 {a: b}", *lines])
    assert "is over 32 MiB with its aliases expanded" in error_of(text, "x.yaml")


def test_the_nesting_limit_counts_aliases():
    lines = ["- &n0 []", *(f"- &n{n + 1} [*n{n}]" for n in range(127))]
    assert len(parse_text("\n".join(lines[:-1]), "x.yaml")) == 127
    assert "128:10: is nested more than 128" in error_of("\n".join(lines), "x.yaml")


def test_yaml_positions():
    text = "# why\na/b: &x\n  c: [1, 2]\nd:\n  - *x\n  - <<: *x\n    200: 3\n"
    places = {
        "": (2, 1),
        "/a~1b/c/1": (3, 10),
        "/d/0": (5, 5),
        "/d/0/c": (3, 3),
        "/d/1/c": (3, 3),
        "/d/1/200": (7, 5),
        "/d/2/absent": (4, 1),
    }
    located = source_text(text, "x.yaml", "")
    assert {pointer: located.line_and_column(pointer) for pointer in places} == places


def test_jsonc_keeps_its_text_and_positions():
    text = '// "a\n{ /* b,\n */ "c": "//d/*", "e": [1, /**/ ], // f\n}'
    located = source_text(text, "x.jsonc", "")
    assert (located.parse(), located.text) == ({"c": "//d/*", "e": [1]}, text)
    assert located.line_and_column("/e/0") == (3, 25)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[,]", "1:2: not valid JSON"),
        ("[1,,]", "not valid JSON"),
        ('{"a":,}', "not valid JSON"),
        ("[1/**/2]", "1:7: not valid JSON"),
        ("{}\n/* a", "2:1: the comment is never closed"),
        ('/*\n*/{"a": 1, "a": 2}', "2:12: duplicate key /a"),
    ],
)
def test_broken_jsonc(text, words):
    assert words in error_of(text, "x.jsonc")


@pytest.mark.parametrize(
    "text", ['{"a": None}', '{"a": 1,,}', '# b\n{"a" 1}', '// b: c\n"a": 1', "{a: 1}"]
)
def test_broken_json_does_not_pass_as_yaml(text):
    assert "not valid JSON" in error_of(text, "order.schema")


def test_only_file_names_lose_the_other_endings():
    endings = ["schema.yaml", "YML", "jsonc", "schema", "schema.json", "txt"]
    assert {file_stem(f"a.b.{ending}") for ending in endings} == {"a.b"}
    assert (file_stem("a.yaml.json"), file_stem("a.b")) == ("a.yaml", "a.b")
    assert (stem("a.schema"), stem("a.yaml")) == ("a.schema", "a.yaml")
