"""Small changes with known answers. The answers are model-labelled."""

import pytest

from tests.support.data import INTEGER, STRING, record
from tests.support.diffing import compare
from ucri2gen.analysis.diff.changes import RuleId

NUMBER = {"type": "number"}
NULL = {"type": "null"}
ANY_OF = {"anyOf": [{"required": ["a"]}, {"required": ["b"]}]}
ONE_OF = {"oneOf": ANY_OF["anyOf"]}
AB = record(a=STRING, b=STRING)
OPEN = record(closed=False, a=STRING)
PAYMENT = {
    "type": "object",
    "oneOf": [record(n, closed=False, **{n: STRING}) for n in "ab"],
}
WIDER, NARROWER, BOTH = (True, False), (False, True), (False, False)


def array(items=STRING, **more):
    return {"type": "array", "items": items, **more}


def text(**more):
    return STRING | more


def tagged(*kinds, **more):
    return {"oneOf": [record("kind", kind={"const": kind}, **more) for kind in kinds]}


def when_air(**then):
    return record(a=STRING, b=STRING) | {
        "if": {"properties": {"a": {"const": "air"}}},
        "then": then,
    }


CHANGES = [
    (INTEGER, NUMBER, "type-changed it", WIDER),
    ({"type": ["string", "null"]}, STRING, "type-changed it", NARROWER),
    (STRING, INTEGER, "type-changed it", BOTH),
    ({"enum": ["a"]}, {"enum": ["a", "b"]}, "enum-changed it", WIDER),
    ({"enum": [1]}, {"enum": [True]}, "enum-changed it", BOTH),
    (STRING, text(enum=["text"]), "enum-changed it", NARROWER),
    (
        NUMBER | {"minimum": 0},
        NUMBER | {"exclusiveMinimum": 0},
        "range-changed it",
        NARROWER,
    ),
    (NUMBER | {"maximum": 0.1}, NUMBER | {"maximum": 0.11}, "range-changed it", WIDER),
    (
        NUMBER | {"multipleOf": 0.3},
        NUMBER | {"multipleOf": 0.1},
        "multiple-changed it",
        WIDER,
    ),
    (text(maxLength=2000), text(maxLength=1999), "length-changed it", NARROWER),
    (
        text(pattern="^[0-9]+$"),
        text(pattern="^[0-9]{5}$"),
        "pattern-changed it",
        NARROWER,
    ),
    (text(pattern="^a"), text(pattern="a"), "pattern-changed it", WIDER),
    (text(pattern=r"^\d+$"), text(pattern=r"^\p{Nd}+$"), "pattern-changed it", WIDER),
    (
        text(pattern=r"^([0-9]+\.?)+$"),
        text(pattern=r"^\d+(\.\d+)*$"),
        "pattern-changed it",
        NARROWER,
    ),
    (STRING, text(format="date-time"), "format-changed it", NARROWER),
    (text(format="date"), text(format="date-time"), "format-changed it", BOTH),
    (
        text(format="date"),
        text(pattern=r"^\d{4}-\d\d-\d\d$"),
        "format-changed it",
        WIDER,
    ),
    (text(format="email"), STRING, "format-changed it", WIDER),
    (array(), array(minItems=1), "item-count-changed it", NARROWER),
    (array(), array(uniqueItems=True), "unique-items-changed it", NARROWER),
    (
        array(AB, uniqueItems=True, minItems=2),
        array(AB, minItems=2),
        "unique-items-changed it",
        WIDER,
    ),
    (array(), array(contains={"const": "a"}), "contains-changed it", NARROWER),
    (
        array(AB),
        array(record("a", a=STRING, b=STRING)),
        "required-added it[].a",
        NARROWER,
    ),
    (
        array(prefixItems=[INTEGER]),
        array(prefixItems=[NUMBER]),
        "type-changed it[0]",
        WIDER,
    ),
    (record("a", a=STRING), record(a=STRING), "required-removed it.a", WIDER),
    (record(a=STRING), AB, "property-added it.b", WIDER),
    (OPEN, record(closed=False, a=STRING, b=STRING), "property-added it.b", NARROWER),
    (
        record(a=STRING),
        record("b", a=STRING, b=STRING),
        "required-property-added it.b",
        BOTH,
    ),
    (AB, record(a=STRING), "property-removed it.b", NARROWER),
    (record(info=STRING), record(information=STRING), "property-renamed it.info", BOTH),
    (
        record(a=INTEGER, b=record()),
        record(b=record(a=INTEGER)),
        "property-moved it.a",
        BOTH,
    ),
    (OPEN, record(a=STRING), "object-closed it", NARROWER),
    (record(a=STRING), OPEN, "object-opened it", WIDER),
    (
        OPEN,
        OPEN | {"additionalProperties": INTEGER},
        "other-properties-changed it",
        NARROWER,
    ),
    (
        OPEN | {"additionalProperties": INTEGER},
        OPEN | {"additionalProperties": NUMBER},
        "type-changed it.*",
        WIDER,
    ),
    (
        OPEN,
        OPEN | {"propertyNames": {"maxLength": 3}},
        "property-names-changed it",
        NARROWER,
    ),
    (AB, AB | {"minProperties": 1}, "property-count-changed it", NARROWER),
    (AB | ANY_OF, AB | ONE_OF, "presence-rule-changed it", NARROWER),
    (AB | {"not": {"required": ["a", "b"]}}, AB, "presence-rule-changed it", WIDER),
    (
        AB,
        AB | {"dependentRequired": {"a": ["b"]}},
        "presence-rule-changed it",
        NARROWER,
    ),
    (AB, when_air(required=["b"]), "rule-changed it", NARROWER),
    (when_air(), when_air(required=["b"]), "required-added it.b", NARROWER),
    (tagged(*"abcdefgh"), tagged(*"abcdefghi"), "variant-added it", WIDER),
    (tagged("a", "b", "c"), tagged("a", "b"), "variant-removed it", NARROWER),
    (
        tagged("a", "b", n=INTEGER),
        tagged("a", "b", n=NUMBER),
        "type-changed it.n",
        WIDER,
    ),
    (
        {"anyOf": [record(a=STRING), NULL]},
        {"anyOf": [NULL, AB]},
        "property-added it.b",
        WIDER,
    ),
    (tagged("a")["oneOf"][0], tagged("a", "b"), "variant-added it", WIDER),
    (tagged("a", "b"), tagged("a")["oneOf"][0], "variant-removed it", NARROWER),
    ({"enum": ["a"]}, {"anyOf": [{"enum": ["a"]}, NULL]}, "enum-changed it", WIDER),
    (
        {"anyOf": [{"enum": ["a", "b"]}, NULL]},
        {"enum": ["a", None]},
        "enum-changed it",
        NARROWER,
    ),
    (PAYMENT, PAYMENT | {"unevaluatedProperties": False}, "object-closed it", NARROWER),
    (
        text(format="email"),
        text(format="email", maxLength=200),
        "length-changed it",
        NARROWER,
    ),
    (
        {"type": "array", "contains": STRING, "unevaluatedItems": False},
        {"type": "array", "contains": STRING},
        "schema-changed it[]",
        WIDER,
    ),
]

SAME = [
    (AB, {"oneOf": [AB, False]}),
    (
        tagged("a", "b", v=STRING),
        record(v=STRING)
        | {"oneOf": [record("kind", closed=False, kind={"const": k}) for k in "ab"]},
    ),
    (AB, record(b=STRING, a=STRING)),
    (
        AB,
        {
            "allOf": [OPEN, {"properties": {"b": STRING}}],
            "unevaluatedProperties": False,
        },
    ),
    (AB, record(closed=False, a=STRING, b=STRING) | {"additionalProperties": False}),
    (text(pattern="^[0-9]+$"), text(pattern=r"^\d\d*$")),
    (text(pattern="^[0-9]*$", minLength=3, maxLength=3), text(pattern="^[0-9]{3}$")),
    (text(enum=["a", "b"]), text(pattern="^[ba]$")),
    (text(enum=["a"]), text(enum=["a"], maxLength=5)),
    (text(format="uuid"), text(format="uuid", maxLength=36)),
    ({"enum": ["a"]}, {"const": "a"}),
    ({"enum": [1, 2, 3]}, INTEGER | {"minimum": 0.5, "exclusiveMaximum": 4}),
    ({"enum": ["a", "b"]}, {"oneOf": [{"const": "b"}, {"const": "a"}]}),
    ({"enum": [True, False]}, {"type": "boolean"}),
    (INTEGER, NUMBER | {"multipleOf": 1}),
    (
        {"type": ["string", "null"], "maxLength": 3},
        {"anyOf": [text(maxLength=3), NULL]},
    ),
    (AB | {"type": ["object", "null"]}, {"anyOf": [AB, NULL]}),
    (AB | ANY_OF, AB | {"minProperties": 1}),
    (
        AB | {"dependentRequired": {"a": ["b"]}},
        AB | {"if": {"required": ["a"]}, "then": {"required": ["b"]}},
    ),
    (AB | ONE_OF, AB | ANY_OF | {"not": {"required": ["a", "b"]}}),
    (array(maxItems=1), array(maxItems=1, uniqueItems=True)),
    (tagged("a", "b"), {"anyOf": tagged("b", "a")["oneOf"]}),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "reported", "verdicts"), CHANGES, ids=[c[2] for c in CHANGES]
)
def test_a_change_is_found_at_its_field(tmp_path, old, new, reported, verdicts):
    found = compare(tmp_path, record(it=old), record(it=new))
    assert (found.backward, found.forward) == verdicts
    assert {f"{change.rule} {change.path}" for change in found.changes} == {reported}
    assert all((c.backward, c.forward) == verdicts for c in found.changes)


@pytest.mark.parametrize(("old", "new"), SAME + [pair[::-1] for pair in SAME])
def test_the_same_messages_raise_no_alarm(tmp_path, old, new):
    found = compare(tmp_path, record(it=old), record(it=new))
    assert (found.backward, found.forward, found.changes) == (True, True, ())


def test_the_cases_cover_every_rule_within_a_message():
    outside = ("app", "version", "message", "text", "definition")
    outside += ("operation", "response", "media", "protocol", "discriminator")
    assert {c[2].split()[0] for c in CHANGES} == {
        r for r in RuleId if not r.startswith(outside)
    }


def test_renaming_or_inlining_a_definition_is_no_change(tmp_path):
    def using(key):
        return record(it={"$ref": f"#/$defs/{key}"}) | {"$defs": {key: AB}}

    assert compare(tmp_path, using("a"), using("b")).changes == ()
    assert compare(tmp_path, using("a"), record(it=AB)).changes == ()


def test_recursion_ends(tmp_path):
    def tree(leaf):
        return record(size=leaf, parts=array({"$ref": "#"}))

    unrolled = record(size=INTEGER, parts=array(tree(INTEGER)))
    assert compare(tmp_path, tree(INTEGER), unrolled).changes == ()
    found = compare(tmp_path, tree(INTEGER), tree(NUMBER))
    assert ([c.path for c in found.changes], found.backward, found.forward) == (
        ["size"],
        *WIDER,
    )


def test_without_a_proof_the_verdict_is_undecided(tmp_path):
    old, new = text(pattern=r"^(a+)b\1$"), text(pattern=r"^(aa*)b\1$")
    found = compare(tmp_path, record(it=old), record(it=new))
    assert (found.backward, found.forward, str(found.bump)) == (None, None, "major")


def test_a_witness_is_small_and_takes_its_values_from_the_examples(tmp_path):
    def job(**more):
        place = record("town", town=STRING, note=STRING, code=STRING | more)
        example = {"id": 7, "place": {"town": "Kiel", "note": "x", "code": "24103"}}
        return record("id", id=INTEGER, place=place, tags=array()) | {
            "examples": [example]
        }

    (change,) = compare(tmp_path, job(), job(maxLength=4)).changes
    assert change.witnesses == {
        "backward": {"id": 7, "place": {"town": "Kiel", "code": "24103"}}
    }
    assert change.new_position.pointer == "/properties/place/properties/code/maxLength"


def test_fields_that_only_share_a_type_are_not_a_rename(tmp_path):
    old, new = record(colour=text(title="Colour")), record(plate=text(title="Plate"))
    assert [c.rule for c in compare(tmp_path, old, new).changes] == [
        "property-removed",
        "property-added",
    ]


@pytest.mark.parametrize(
    ("old", "new", "bump"),
    [
        (AB, AB, "none"),
        (AB, AB | {"title": "New"}, "patch"),
        (record(a=STRING), AB, "minor"),
        (OPEN, record(closed=False, a=STRING, b=STRING), "minor"),
        (record(a=INTEGER), record(a=NUMBER), "minor"),
        (record(a=NUMBER), record(a=INTEGER), "major"),
        (OPEN, record(closed=False), "major"),
    ],
)
def test_the_bump_follows_the_standards_rules(tmp_path, old, new, bump):
    assert str(compare(tmp_path, old, new).bump) == bump


@pytest.mark.parametrize("old", [STRING, text(enum=["a"])])
def test_a_format_that_only_others_check_is_undecided(tmp_path, old):
    found = compare(tmp_path, record(it=old), record(it=old | {"format": "duration"}))
    assert (found.backward, found.forward) == (None, True)
    assert [change.rule for change in found.changes] == ["format-changed"]


def test_rules_and_lookarounds_beside_a_change_do_not_blur_it(tmp_path):
    def job(length):
        rules = [
            when_air(required=[f"f{n}"]) | {"if": {"required": [f"g{n}"]}}
            for n in range(20)
        ]
        fields = {"code": text(pattern="^(?!0)[0-9]{5}$"), "z": text(maxLength=length)}
        conditions = [{key: rule[key] for key in ("if", "then")} for rule in rules]
        return record("code", closed=False, **fields) | {"allOf": conditions}

    found = compare(tmp_path, job(5), job(9))
    assert ([c.path for c in found.changes], found.backward, found.forward) == (
        ["z"],
        *WIDER,
    )


def test_a_listed_break_hides_no_other_under_recursion(tmp_path):
    def job(length, **more):
        loose = {"type": "array", "contains": STRING, **more}
        return record(z=text(maxLength=length), kids=array({"$ref": "#"}), w=loose)

    found = compare(tmp_path, job(9), job(5, unevaluatedItems=False))
    assert [c.path for c in found.changes] == ["z", "w[]"]


def test_a_rename_reports_what_else_changed_inside(tmp_path):
    old, new = record(place=record(a=STRING)), record(placeInfo=record("a", a=INTEGER))
    (change,) = compare(tmp_path, old, new).changes
    assert {inner.rule for inner in change.inner} == {"required-added", "type-changed"}


@pytest.mark.parametrize("kind", ["integer", "number"])
@pytest.mark.parametrize("top", [2**53 - 1, 2**63 - 1, 1e23, 1e300])
def test_very_large_bounds_are_decided(tmp_path, kind, top):
    small, large = (record(a={"type": kind, "maximum": most}) for most in (100, top))
    for old, new in ((small, large), (large, record(a={"type": kind}))):
        found = compare(tmp_path, old, new)
        assert (found.backward, found.forward) == (True, False)
        assert [change.rule for change in found.changes] == ["range-changed"]


def test_a_witness_keeps_a_format_that_only_others_check(tmp_path):
    duration = text(format="duration")
    narrowed = record(a=duration | {"pattern": "^P"})
    assert compare(tmp_path, record(a=duration), narrowed).backward is None
    old, new = record("a", a=duration), record("a", "b", a=duration, b=STRING)
    assert compare(tmp_path, old, new).backward is False
