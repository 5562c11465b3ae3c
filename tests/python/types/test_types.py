"""Which Python type a schema becomes."""

from dataclasses import fields
from datetime import date

import pytest

from tests.support.data import INTEGER, STRING, record

DATE = {"type": "string", "format": "date"}
NULL = {"type": "null"}


def annotation(cls, name):
    return {field.name: field.type for field in fields(cls)}[name]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("schema", "expected"),
    [
        (True, "Any"),
        ({"type": "number"}, "float"),
        ({"type": ["string", "integer", "null"]}, "str | int | None"),
        ({"type": "string", "format": "time"}, "time"),
        (DATE | {"pattern": "^2"}, "str"),
        ({"anyOf": [DATE, NULL]}, "date | None"),
        ({"enum": ["a", None]}, "JobIt | None"),
        ({"enum": ["a", 1, True]}, "Literal['a', 1, True]"),
        ({"oneOf": [{"const": "a"}, {"const": 1}]}, "Literal['a', 1]"),
        ({"type": "array", "items": record(a=STRING)}, "list[JobItItem]"),
        ({"const": 10**20}, "int"),
        ({"type": "object"}, "dict[str, Any]"),
        ({"type": "object", "additionalProperties": DATE}, "dict[str, date]"),
        (
            {
                "type": "object",
                "patternProperties": {"^a": DATE},
                "additionalProperties": False,
            },
            "dict[str, date]",
        ),
        (
            {
                "type": "array",
                "prefixItems": [STRING, DATE],
                "items": False,
                "minItems": 1,
            },
            "tuple[str] | tuple[str, date]",
        ),
        (
            {"type": "array", "prefixItems": [STRING], "items": DATE, "minItems": 1},
            "tuple[str, *tuple[date, ...]]",
        ),
        (
            record(a=STRING, b=STRING)
            | {"anyOf": [{"required": ["a"]}, {"required": ["b"]}]},
            "JobIt",
        ),
        (
            {"oneOf": [record("a", a=STRING), record("b", b=STRING)]},
            "JobItOption1 | JobItOption2",
        ),
    ],
)
def test_annotation(module_of, schema, expected):
    assert annotation(module_of(record("it", it=schema)).Job, "it") == expected


def test_null_and_absence_stay_apart(generate):
    nullable = {"type": ["string", "null"]}
    built = generate({"job.json": record("a", a=nullable, b=nullable, c=STRING)})
    job, unset = built.module("job").Job, built.package.UNSET
    assert job.from_dict({"a": None}) == job(a=None, b=unset, c=None)
    assert job(a=None).to_dict() == {"a": None}
    assert job(a=None, b=None).to_dict() == {"a": None, "b": None}
    assert not unset


def test_a_default_is_documented_but_never_filled_in(generate):
    built = generate({"job.json": record(seats=INTEGER | {"default": 4})})
    assert built.module("job").Job.from_dict({}).to_json() == "{}"
    assert "Default: `4`" in (built.out / built.name / "job.py").read_text()


def test_a_tag_picks_the_class_and_the_faults(module_of):
    def variant(kind, **more):
        return record("kind", *more, kind={"const": kind}, **more)

    event = {"oneOf": [variant("left"), variant("arrived", on=DATE)]}
    module = module_of(record("event", event=event))
    job = module.Job.from_dict({"event": {"kind": "arrived", "on": "2026-01-02"}})
    assert job.event == module.JobEventArrived(on=date(2026, 1, 2))
    (issue,) = module.Job.iter_errors({"event": {"kind": "arrived", "on": "soon"}})
    assert (issue.pointer, issue.keyword) == ("/event/on", "format")


def test_variants_get_the_fields_that_they_have_in_common(module_of):
    branches = [{"properties": {"kind": {"const": k}, k: DATE}} for k in ("a", "b")]
    event = record("kind", closed=False, kind=STRING, unit=STRING) | {"oneOf": branches}
    module = module_of(record(event=event))
    assert [f.name for f in fields(module.JobEventA)] == ["kind", "unit", "a", "extra"]


@pytest.mark.slow
def test_a_union_can_hold_itself(generate):
    tree = {"anyOf": [DATE, {"type": "array", "items": {"$ref": "#/$defs/tree"}}]}
    schema = record(tree={"$ref": "#/$defs/tree"}) | {"$defs": {"tree": tree}}
    built = generate({"job.json": schema, "other.json": schema})
    job = built.module("job").Job.from_dict({"tree": [["2026-01-02"], []]})
    assert job.tree == [[date(2026, 1, 2)], []]
    built.assert_clean()


def test_a_message_that_is_no_object_is_held_in_value(module_of):
    job = module_of({"type": "array", "items": DATE}).Job
    assert job.from_json('["2026-01-02"]') == job(value=[date(2026, 1, 2)])
    assert job(value=[date(2026, 1, 2)]).to_json() == '["2026-01-02"]'


def test_a_message_without_a_type_gets_a_class_and_a_warning(generate):
    built = generate({"job.json": {"properties": {"a": STRING}}})
    job = built.module("job").Job
    assert job.from_dict({"a": "x"}).a == "x"
    assert built.warnings[0].remedy == 'Add "type": "object".'
    assert job.is_valid(5)
    with pytest.raises(built.package.ValidationError, match="must be an object"):
        job.from_dict(5)


@pytest.mark.slow
def test_a_field_may_have_the_name_of_a_type(generate):
    schema = record(
        closed=False, date=DATE, until=DATE, list={"type": "array"}, field=STRING
    )
    built = generate({"job.json": schema})
    assert built.module("job").Job.from_dict({"date": "2026-01-02"}).date == date(
        2026, 1, 2
    )
    built.assert_clean()


def test_a_file_of_definitions_exports_them(generate):
    built = generate({"common.json": {"$defs": {"unit": record(name=STRING)}}})
    assert built.module("common").Unit(name="x").to_dict() == {"name": "x"}


def test_titled_constants_are_an_enum(generate):
    level = {"oneOf": [{"const": "r", "title": "Red *alert*"}, {"const": "g"}]}
    built = generate({"job.json": record(level=level)})
    module = built.module("job")
    assert module.Job.from_dict({"level": "r"}).level is module.JobLevel.R
    assert [i.message for i in module.Job.iter_errors({"level": "x"})] == [
        'must be one of "r", "g"'
    ]
    assert r'`"r"` (Red \*alert\*)' in built.page("job.schema.md")


def test_a_closed_object_types_the_fields_of_its_branches(module_of):
    branch = {"if": {"required": ["a"]}, "then": {"properties": {"on": DATE}}}
    job = module_of(record(a=STRING) | branch).Job
    assert job.from_dict({"a": "", "on": "2026-01-02"}) == job(
        a="", on=date(2026, 1, 2)
    )


@pytest.mark.parametrize(
    "level",
    [
        lambda inner: {"type": "array", "prefixItems": [inner] * 3},
        lambda inner: {
            "anyOf": [
                {"type": "array", "items": inner},
                {"type": "object", "additionalProperties": inner},
            ]
        },
        lambda inner: STRING | inner | {"anyOf": [{"pattern": "a"}, {"pattern": "b"}]},
    ],
)
def test_the_code_grows_with_the_schema_and_not_with_its_paths(generate, level):
    levels = {f"d{n}": level({"$ref": f"#/$defs/d{n + 1}"}) for n in range(18)}
    schema = record(it={"$ref": "#/$defs/d0"}) | {"$defs": levels | {"d18": STRING}}
    built = generate({"job.json": schema})
    assert built.module("job").Job.is_valid({})
    assert (
        sum(f.stat().st_size for f in (built.out / built.name).glob("*.py")) < 200_000
    )


@pytest.mark.slow
def test_parts_that_no_value_can_reach_give_clean_code(generate):
    pair = {"type": "array", "prefixItems": [INTEGER, {"const": 0}], "maxItems": 1}
    never = record(a=INTEGER) | {"oneOf": [{"enum": [1, 2]}]}
    schema = record(pair=pair, items={"type": "array", "items": never})
    built = generate({"job.json": schema}, docs=False)
    job = built.module("job").Job
    assert job.from_dict({"pair": [1], "items": []}).pair == (1,)
    assert not job.is_valid({"items": [{"a": 1}]})
    assert not job.is_valid({"items": [1]})
    built.assert_clean()


@pytest.mark.slow
@pytest.mark.parametrize("target", ["dataclasses", "msgspec"])
def test_a_rule_on_the_presence_of_a_nullable_field_gives_clean_code(generate, target):
    schema = record(note={"type": ["string", "null"]}) | {"minProperties": 1}
    built = generate({"job.json": schema}, target=target, docs=False)
    job = built.module("job").Job
    assert job(note=None).to_json() == '{"note":null}'
    with pytest.raises(built.package.ValidationError):
        job().to_json()
    built.assert_clean()
