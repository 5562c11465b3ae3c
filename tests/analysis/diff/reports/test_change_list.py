"""What the list of changes says, as a reader gets it."""

import pytest

from tests.support.data import INTEGER, STRING, record, write_files
from tests.support.diffing import compare
from tests.support.pages import Rendered
from ucri2gen.analysis.diff.reports.phrases import headline, path_in_words
from ucri2gen.common.locales import Locale

NULL = {"type": "null"}
AB = record(a=STRING, b=STRING)
PEOPLE = {
    "patient": record(name=STRING, age=INTEGER),
    "location": record(name=STRING, floor=STRING),
}


def reported(folder, old, new):
    locale = Locale(code=str)
    return [
        f"{path_in_words(change, locale)}: {headline(change, locale)}"
        for change in compare(folder, old, new).changes
    ]


def using(definition, wrap=lambda schema: schema, **beside):
    place = wrap({"$ref": f"#/$defs/{definition}", **beside})
    return record(place=place) | {"$defs": PEOPLE}


@pytest.fixture
def diff(cli, tmp_path):
    """Runs the command on two sets of schemas, and gives its text unwrapped."""

    def run(old, new, *options):
        for side, schemas in (("old", old), ("new", new)):
            files = {f"{name}.schema.json": each for name, each in schemas.items()}
            write_files(tmp_path / side, files)
        result = cli("diff", "old", "new", *options)
        return result.status, " ".join(result.out.split())

    return run


def test_a_new_type_is_reported_with_its_limits(tmp_path):
    rows = {"type": "array", "minItems": 1, "items": record("a", a=STRING, b=STRING)}
    (line,) = reported(tmp_path, INTEGER | {"maximum": 9}, rows)
    assert "was integer (maximum: 9); now array (minimum items: 1, items: " in line
    assert line.endswith("items: object (required: a, optional: b))")


def test_a_rewritten_rule_is_not_reported_beside_a_real_change(tmp_path):
    old = record(a=STRING | {"pattern": "^[0-9]+$", "maxLength": 5})
    new = record(a=STRING | {"pattern": r"^\d+$", "maxLength": 6})
    assert reported(tmp_path, old, new) == [
        "a: a: was maximum length: 5; now maximum length: 6"
    ]


def test_a_change_in_one_variant_names_it(tmp_path):
    def union(keyword, **more):
        variants = [
            record("k", k={"const": "a"}),
            record("k", k={"const": "b"}, **more),
        ]
        return {keyword: variants}

    expected = ['n (variant k = "b"): n is new and optional']
    assert reported(tmp_path, union("oneOf"), union("oneOf", n=STRING)) == expected
    assert reported(tmp_path, union("anyOf"), union("oneOf", n=STRING)) == expected


def test_variants_that_may_no_longer_overlap(tmp_path):
    variants = [record(a=STRING), record(b=STRING)]
    (line,) = reported(tmp_path, {"anyOf": variants}, {"oneOf": variants})
    assert line.endswith("were joined by anyOf, and are now joined by oneOf")


@pytest.mark.parametrize("wrap", [lambda s: s, lambda s: {"anyOf": [s, NULL]}])
def test_a_swapped_reference_is_one_change(tmp_path, wrap):
    old, new = using("patient", wrap), using("location", wrap)
    (line,) = reported(tmp_path, old, new)
    assert line.endswith(
        "Patient, now Location; age is gone; floor is new and optional"
    )
    (change,) = compare(tmp_path, old, new).changes
    assert (change.rule, change.definition) == ("definition-replaced", "Job")


@pytest.mark.parametrize(
    ("rule", "path", "status"),
    [
        ("definition-replaced", "place", 0),
        ("property-removed", "place.age", 0),
        ("property-added", "place.floor", 1),
    ],
)
def test_a_swap_is_accepted_whole_or_by_its_parts(diff, tmp_path, rule, path, status):
    entry = (
        f'[[tool.ucri2gen.accept]]\nrule = "{rule}"\npath = "{path}"\nreason = "Ok!"'
    )
    write_files(tmp_path, {"pyproject.toml": entry})
    found, text = diff({"job": using("patient")}, {"job": using("location")})
    assert (found, "Ok!" in text) == (status, True)


def test_a_rule_beside_a_reference_is_no_change_in_the_definition(tmp_path):
    old, new = using("patient"), using("patient", required=["age"])
    (change,) = compare(tmp_path, old, new).changes
    assert (change.path, change.definition) == ("place.age", "Job")


def test_why_an_optional_field_breaks_an_open_object(tmp_path):
    few, more = record(closed=False), record(closed=False, a=STRING)
    assert "old senders may already use this name" in reported(tmp_path, few, more)[0]
    assert "new senders may use this name" in reported(tmp_path, more, few)[0]
    assert reported(tmp_path, record(), record(a=STRING)) == [
        "a: a is new and optional"
    ]


def test_a_change_under_a_condition_names_it(tmp_path):
    job = {"if": {"required": ["a"]}, "then": AB}
    assert reported(tmp_path, job, job | {"then": AB | {"required": ["b"]}}) == [
        "b (only if: with a): b is now required"
    ]


def test_a_swap_says_why_it_is_undecided(tmp_path):
    codes = {
        "a": STRING | {"pattern": r"^(a+)b\1$"},
        "b": STRING | {"pattern": r"^(aa*)b\1$"},
    }
    old, new = (using(name) | {"$defs": codes} for name in codes)
    (change,) = compare(tmp_path, old, new).changes
    assert (change.rule, len(change.undecided)) == ("definition-replaced", 2)


def test_classes_of_one_name_are_kept_apart(diff):
    old = {f"{app}/1.0/note": record(id=STRING, text=STRING) for app in "abc"}
    new = {"a/1.0/note": record(id=STRING), "b/1.0/note": record(id=STRING)}
    _, text = diff(old, new | {"c/1.0/note": record(text=STRING)})
    assert "Note in a.v1_0, b.v1_0: text is gone" in text
    assert "text is gone c.v1_0.Note: id is gone --fail-on" in text


def test_a_rename_in_one_class_says_nothing_of_another(diff):
    def job(name, text):
        kept, other = (STRING | {"description": each} for each in ("Who pays.", text))
        return record(one=record(**{name: kept}), two=record(**{name: other}))

    _, text = diff({"job": job("a", "The colour.")}, {"job": job("b", "A weight.")})
    assert "job.JobOne: a is now b job.JobTwo: a is gone; b is new" in text


@pytest.mark.parametrize(
    "using_values",
    [
        lambda values: {"enum": values},
        lambda values: {"enum": [*values, 1, True]},
        lambda values: {"type": "array", "items": {"enum": [*values, 1]}},
        lambda values: {"oneOf": [{"const": value} for value in values]},
    ],
)
def test_an_enum_lists_only_what_came_and_went(diff, using_values):
    old, new = (record(it=using_values(["kept", last])) for last in ("went", "came"))
    _, text = diff({"job": old}, {"job": new})
    assert 'now also allows "came"; no longer allows "went"' in text
    assert "kept" not in text.lower()


def test_a_new_version_number_alone_is_reported(diff):
    job, wider = record(), record(a=STRING)
    old = {"a/0.1/job": job, "b/0.1/job": job, "b/0.1/more": job, "c/1.0/job": job}
    new = {"a/1.0/job": job, "b/1.0/job": job, "b/1.0/more": wider, "c/1.0/job": job}
    status, text = diff(old, new)
    assert (status, text.count("Only the version number changed")) == (0, 1)
    assert ". a: Only the version" in text and "appVersion goes from 0.1 to 1.0" in text


def test_a_schemas_text_stays_text_in_the_details(cli, tmp_path):
    bad = "x|`b`\n\n<script>\x1b[2J"

    def job(name, inner):
        field = record(**{inner: STRING}) | {"description": "Where to go."}
        own = record(bad, **{bad: {"const": bad}, name: field})
        return {"oneOf": [own, record(bad, **{bad: {"const": 1}})]}

    write_files(tmp_path, {"a.json": job("a", bad), "b.json": job("b", f"{bad} more")})
    text, page = (
        cli("diff", "a.json", "b.json", f"--format={each}").out
        for each in ("text", "markdown")
    )
    assert "possibly renamed" in page and "variant" in page
    assert "\x1b" not in text + page and "script" not in Rendered(page).tags


def test_an_app_with_an_unread_message_may_have_changed_in_more(diff):
    old = {"a/0.1/job": record(), "a/0.1/more": record()}
    status, text = diff(old, {"a/1.0/job": record(), "a/1.0/more": "{"})
    assert (status, "1 message compared" in text) == (2, True)
    assert "Only the version" not in text


def test_variants_without_a_tag_are_paired_by_what_they_require(tmp_path):
    def union(*more):
        fields = dict.fromkeys(more, STRING)
        return {"oneOf": [record(name, **{name: STRING}, **fields) for name in "ab"]}

    changes = compare(tmp_path, union(), union(*"cdefg")).changes
    assert [change.path for change in changes] == [*"cdefg"] * 2


def test_a_new_pattern_of_names_hides_no_change_under_another(tmp_path):
    def patterns(**schemas):
        return {"patternProperties": schemas, "additionalProperties": False}

    old, new = patterns(a=record()), patterns(a=record(n=STRING), b=INTEGER)
    assert reported(tmp_path, old, new) == [
        "*.n: n is new and optional",
        "the message itself: new rule: fields that match b: integer",
    ]


@pytest.mark.parametrize(
    ("new", "words"),
    [
        ({"type": "array", "prefixItems": [INTEGER]}, "array (item 1: integer)"),
        (record(closed=False) | {"additionalProperties": NULL}, "(other fields: null)"),
        (AB | {"not": {"required": ["a"]}}, "object (optional: a, b, without a)"),
        ({"type": ["integer", "null"], "minimum": 3}, "integer (minimum: 3) or null"),
    ],
)
def test_the_limits_of_each_kind_of_new_type(tmp_path, new, words):
    assert reported(tmp_path, STRING, new)[0].endswith(words)


@pytest.mark.parametrize("keyword", ["propertyNames", "contains", "not"])
def test_an_enum_within_a_rule_lists_only_what_came_and_went(tmp_path, keyword):
    old, new = ({keyword: {"enum": ["kept", last]}} for last in ("went", "came"))
    (line,) = reported(tmp_path, old, new)
    assert line.endswith(f'values in {keyword} gained "came"; lost "went"')


def test_a_change_that_is_reached_through_a_cycle_is_named(tmp_path):
    def job(size):
        a, b = ({"$ref": f"#/$defs/{name}"} for name in "ab")
        return record(a=a, b=b) | {
            "$defs": {"a": record(b=b, n=size), "b": record(a=a)}
        }

    changes = compare(tmp_path, job(INTEGER), job(STRING)).changes
    assert [(c.rule, c.path) for c in changes] == [
        ("type-changed", "a.n"),
        ("type-changed", "b.a.n"),
    ]


def test_a_change_in_a_union_that_may_be_null_is_reported_at_its_path(tmp_path):
    def nullable(**more):
        variants = [record("t", t={"const": 1}, **more), record("t", t={"const": 2})]
        return record(u={"anyOf": [{"oneOf": variants}, NULL]})

    (line,) = reported(tmp_path, nullable(), nullable(a=STRING))
    assert line.startswith("u.a ") and "is new and optional" in line
