"""Each step converts as the manual says, and `diff --plan` proves as much."""

import pytest

from tests.support.converting import converted, plan_of, proof, write_versions
from tests.support.data import INTEGER, STRING, record
from tests.support.oracle import oracle

DIGITS = STRING | {"pattern": "^[0-9]{3}$"}
SMALL = INTEGER | {"minimum": 0, "maximum": 999}
HUGE = "12345678901234567890123"
SINGLE = {"type": "object", "additionalProperties": STRING, "maxProperties": 1}
TENS = {"type": ["integer", "string"], "multipleOf": 10, "pattern": "0$"}
NODE = {"$ref": "#/$defs/node"}


def listed(item, **more):
    return {"type": "array", "items": item, **more}


ONE = listed(record(t=STRING, u=STRING), maxItems=1)


def inner(definition, **fields):
    return record(p={"$ref": "#/$defs/P"}, **fields) | {"$defs": {"P": definition}}


def tree(key):
    node = record(key, **{key: STRING}, kids=listed(NODE))
    return record(top=NODE) | {"$defs": {"node": node}}


def tagged(key):
    car = record("kind", key, kind={"const": "car"}, **{key: STRING})
    boat = record("kind", kind={"const": "boat"}, a=STRING)
    return record(unit={"oneOf": [{"$ref": "#/$defs/car"}, boat]}) | {
        "$defs": {"car": car}
    }


def case(old, new, steps, before, after, backward=True):
    return pytest.param(old, new, steps, before, after, backward, id=steps[0])


CASES = [
    case(
        record("a", a=STRING),
        record("b", b=STRING),
        ['rename = "a"; to = "b"'],
        {"a": "x"},
        {"b": "x"},
    ),
    case(
        record(l=listed(record(**{"a.b": STRING}))),
        record(l=listed(record(c=STRING))),
        ["""rename = 'l[].a\\.b'; to = "c\""""],
        {"l": [{"a.b": "x"}, {}, {"a.b": "y"}]},
        {"l": [{"c": "x"}, {}, {"c": "y"}]},
    ),
    case(
        {"type": "object", "additionalProperties": record(a=STRING)},
        {"type": "object", "additionalProperties": record(b=STRING)},
        ['rename = "*.a"; to = "b"'],
        {"k": {"a": "x"}},
        {"k": {"b": "x"}},
    ),
    case(
        record(a=STRING, b=INTEGER),
        record(a=INTEGER, b=STRING),
        ['rename = "a"; to = "t"', 'rename = "b"; to = "a"', 'rename = "t"; to = "b"'],
        {"a": "x", "b": 1},
        {"b": "x", "a": 1},
    ),
    case(
        record("a", a=STRING, b=STRING),
        record("l", l=listed(record("a", a=STRING, b=STRING), minItems=1)),
        ['move = "a"; to = "l[].a"', 'move = "b"; to = "l[].b"'],
        {"a": "x", "b": "y"},
        {"l": [{"a": "x", "b": "y"}]},
    ),
    case(
        record(c=record(a=STRING, b=STRING)),
        record(a=STRING, b=STRING),
        ['move = "c.a"; to = "a"', 'move = "c.b"; to = "b"'],
        {"c": {"a": "x"}},
        {"a": "x"},
    ),
    case(
        record(a=STRING),
        record(a=listed(STRING)),
        ['move = "a"; to = "a[]"'],
        {"a": "x"},
        {"a": ["x"]},
    ),
    case(
        record(a=listed(STRING)),
        record(a=STRING),
        ['move = "a[]"; to = "a"'],
        {"a": ["x"]},
        {"a": "x"},
        backward=False,
    ),
    case(
        record("a", a=STRING),
        record("a", "b", a=STRING, b=STRING),
        ['copy = "a"; to = "b"'],
        {"a": "x"},
        {"a": "x", "b": "x"},
    ),
    case(
        record("a", a=STRING, l=listed(record(n=INTEGER))),
        record("z", z=STRING, l=listed(record("b", n=INTEGER, b=STRING))),
        ['rename = "a"; to = "z"', 'copy = "$.a"; to = "l[].b"'],
        {"a": "x", "l": [{}, {"n": 1}]},
        {"z": "x", "l": [{"b": "x"}, {"n": 1, "b": "x"}]},
    ),
    case(
        record(l=listed(record(a=INTEGER))),
        record(l=listed(record("a", a=INTEGER))),
        ['set = "l[].a"; value = 5'],
        {"l": [{}, {"a": 1}]},
        {"l": [{"a": 5}, {"a": 1}]},
    ),
    case(
        record(l=listed({"enum": ["a", "b", 1]})),
        record(l=listed({"enum": ["b", "c", "one"]})),
        ['map = "l[]"; values = [["a", "b"], ["b", "c"], [1, "one"]]'],
        {"l": ["a", "b", 1.0]},
        {"l": ["b", "c", "one"]},
    ),
    case(record(a=STRING), record(), ['drop = "a"'], {"a": "x"}, {}),
    case(
        record(a=STRING, b=STRING),
        record(b=STRING),
        ['drop = "a"; if-equal = "b"'],
        {"a": "x", "b": "x"},
        {"b": "x"},
        backward=False,
    ),
    case(
        record(a=SMALL),
        record(a=DIGITS),
        ['pad = "a"; width = 3'],
        {"a": 7},
        {"a": "007"},
    ),
    case(
        record(b=INTEGER),
        record(b=DIGITS),
        ['pad = "b"; width = 3'],
        {"b": 70},
        {"b": "070"},
        backward=False,
    ),
    case(
        record(a=DIGITS),
        record(a=SMALL),
        ['unpad = "a"; width = 3'],
        {"a": "007"},
        {"a": 7},
    ),
    case(
        tree("a"),
        tree("b"),
        ['rename = "a"; to = "b"; in = "Node"'],
        {"top": {"a": "x", "kids": [{"a": "y", "kids": [{"a": "z"}]}]}},
        {"top": {"b": "x", "kids": [{"b": "y", "kids": [{"b": "z"}]}]}},
    ),
    case(
        record(c=STRING, next={"$ref": "#"}),
        record(d=STRING, next={"$ref": "#"}),
        ['rename = "c"; to = "d"'],
        {"next": {"c": "x"}},
        {"next": {"d": "x"}},
    ),
    case(
        tagged("a"),
        tagged("b"),
        ['rename = "a"; to = "b"; in = "Car"'],
        {"unit": {"kind": "car", "a": "x"}},
        {"unit": {"kind": "car", "b": "x"}},
    ),
    case(
        tagged("a"),
        tagged("c"),
        ['rename = "a"; to = "c"; in = "Car"'],
        {"unit": {"kind": "boat", "a": "x"}},
        {"unit": {"kind": "boat", "a": "x"}},
    ),
    case(
        record(closed=False, a=STRING),
        record(closed=False, e=STRING),
        ['rename = "a"; to = "e"'],
        {"a": "x", "other": 1},
        {"e": "x", "other": 1},
        backward=False,
    ),
    case(
        record(a=SMALL),
        record(a=STRING | {"maxLength": 3}),
        ['cast = "a"; to = "string"'],
        {"a": 70},
        {"a": "70"},
    ),
    case(
        record(c={"enum": [1, 1.5]}),
        record(c={"enum": ["1", "1.5"]}),
        ['cast = "c"; to = "string"'],
        {"c": 1.5},
        {"c": "1.5"},
        backward=None,  # A sender may write 1.50.
    ),
    case(
        record(a=listed(STRING | {"pattern": "^[1-9][0-9]{0,2}$"})),
        record(a=listed(SMALL)),
        ['cast = "a[]"; to = "integer"'],
        {"a": ["7", "70"]},
        {"a": [7, 70]},
    ),
    case(
        record(a=DIGITS),
        record(a={"type": ["number", "string"]}),
        ['cast = "a"; to = "number"'],
        {"a": "700"},
        {"a": 700},
        backward=False,
    ),
    case(
        record(l=listed(record(k={"enum": [1, True]}, a=STRING))),
        record(l=listed(record(k={"enum": [1, True]}, a=STRING, b=STRING))),
        ['rename = "l[].a"; to = "b"; when = {k = 1}'],
        {"l": [{"k": 1.0, "a": "x"}, {"k": True, "a": "y"}, {"a": "z"}]},
        {"l": [{"k": 1, "b": "x"}, {"k": True, "a": "y"}, {"a": "z"}]},
    ),
    case(
        record(v=record("k", k={"enum": ["x", "y"]}, a=STRING)),
        record(v=record("k", k={"enum": ["x", "y"]}), a=STRING),
        ['move = "v.a"; to = "a"; when = {k = "x"}'],
        {"v": {"k": "x", "a": "t"}},
        {"v": {"k": "x"}, "a": "t"},
        backward=False,
    ),
    case(
        record(closed=False, a=STRING),
        record(closed=False, a=STRING, z=INTEGER),
        ['drop = "z"'],
        {"a": "x", "z": "y"},
        {"a": "x"},
    ),
    case(
        record() | {"patternProperties": {"^x-": STRING}},
        record(a=STRING) | {"patternProperties": {"^x-": STRING}},
        ['move = "x-a"; to = "a"'],
        {"x-a": "x", "x-b": "y"},
        {"a": "x", "x-b": "y"},
    ),
    case(
        record(d=record() | {"patternProperties": {"^..$": record(text=STRING)}}),
        record(d=record(text=STRING)),
        ['move = "d.*.text"; to = "d.text"'],
        {"d": {"en": {"text": "x"}}},
        {"d": {"text": "x"}},
        backward=None,
    ),
    case(
        record(t=STRING, u=STRING, l=listed(record(by=STRING))),
        record(l=listed(record(by=STRING, t=STRING, u=STRING))),
        ['move = "t"; to = "l[].t"', 'move = "u"; to = "l[].u"'],
        {"t": "x", "u": "y", "l": [{"by": "Anna"}]},
        {"l": [{"by": "Anna"}, {"t": "x", "u": "y"}]},
        backward=None,
    ),
    case(
        record(t=STRING),
        record(l=listed(record("k", k=INTEGER, t=STRING))),
        ['set = "l"; value = [{k = 1}]', 'move = "t"; to = "l[].t"'],
        {"t": "x"},
        {"l": [{"k": 1, "t": "x"}]},
    ),
    case(
        record(t=STRING, u=STRING),
        record(l=ONE, m=ONE),
        [
            'move = "t"; to = "l[].t"',
            'rename = "l"; to = "m"',
            'move = "u"; to = "m[].u"',
        ],
        {"t": "x", "u": "y"},
        {"m": [{"t": "x", "u": "y"}]},
    ),
    case(
        record(t=STRING, u=STRING),
        record(l=ONE, m=ONE),
        [
            'move = "t"; to = "l[].t"',
            'copy = "l"; to = "m"',
            'move = "u"; to = "m[].u"',
        ],
        {"t": "x", "u": "y"},
        {"l": [{"t": "x"}], "m": [{"t": "x", "u": "y"}]},
    ),
    case(
        record(l={"const": "a"}, u=STRING),
        record(l=ONE),
        ['map = "l"; values = [["a", [{t = "x"}]]]', 'move = "u"; to = "l[].u"'],
        {"l": "a", "u": "y"},
        {"l": [{"t": "x", "u": "y"}]},
    ),
    case(
        inner(record(t=STRING), u=STRING),
        inner(record(l=ONE)),
        ['move = "t"; to = "l[].t"; in = "P"', 'move = "u"; to = "p.l[].u"'],
        {"p": {"t": "x"}, "u": "y"},
        {"p": {"l": [{"t": "x", "u": "y"}]}},
    ),
    case(  # The sender's item reaches the list through a rename.
        inner(record(k=listed(record(t=STRING), maxItems=1)), u=STRING),
        inner(record(l=ONE)),
        [
            'rename = "k"; to = "l"; in = "P"',
            'set = "l"; value = [{}]; in = "P"',
            'move = "u"; to = "p.l[].u"',
        ],
        {"p": {}, "u": "y"},
        {"p": {"l": [{"u": "y"}]}},
        backward=False,
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("old", "new", "steps", "before", "after", "backward"), CASES)
def test_a_step_converts_and_is_judged(
    cli, tmp_path, old, new, steps, before, after, backward
):
    write_versions(tmp_path, old, new, plan=plan_of(*steps))
    run, messages = converted(cli, tmp_path, before)
    assert (run.status, messages) == (0, [after]), run.err
    assert list(messages[0]) == list(after)
    judged = proof(cli)
    assert judged["backward"] is backward
    witnesses = [
        c["witnesses"]["backward"] for c in judged["changes"] if c["backward"] is False
    ]
    assert bool(witnesses) == (backward is False)
    if witnesses:
        assert all(map(oracle(old).is_valid, witnesses))
        assert converted(cli, tmp_path, *witnesses)[1] == []


@pytest.mark.parametrize(
    ("to", "results"),
    [
        ("string", {"7": '"7"', "1.0": '"1"', "0.10": '"0.10"', "1e3": '"1000"'}),
        ("number", {'"1.50"': "1.50", '"1e3"': "1e3", f'"{HUGE}.5"': f"{HUGE}.5"}),
        ("integer", {f'"{HUGE}"': HUGE, f"{HUGE}.0": HUGE, '"-7"': "-7"}),
        ("number", dict.fromkeys(['"007"', '" 1"', '"1_0"', '"NaN"', '"1e999"', '""'])),
        (
            "integer",
            dict.fromkeys(['"1e3"', '"1.0"', '"+1"', '"-0"', '"\u0663"', "1.5"]),
        ),
        ("string", {"true": "true", "null": "null", "[1]": "[1]"}),
    ],
)
def test_a_cast_keeps_every_digit_or_refuses(cli, tmp_path, to, results):
    plan = plan_of(f'cast = "a"; to = "{to}"')
    write_versions(tmp_path, record(a={}), record(a={}), plan=plan)
    lines = "".join(f'{{"a":{text}}}\n' for text in results)
    (tmp_path / "in.jsonl").write_text(lines, "utf-8")
    run = cli(
        "convert", "in.jsonl", "--to=2.0", "--plan=plan.toml", "--schema=app/1.0/job"
    )
    assert run.out.split() == [f'{{"a":{text}}}' for text in results.values() if text]
    assert run.err.count("error: a: cannot be cast") == [*results.values()].count(None)


def test_a_failed_proof_gives_the_refusal_and_its_constraint(cli, tmp_path):
    new = record(s=record(maker=STRING | {"maxLength": 3}))
    plan = plan_of('move = "vendor"; to = "s.maker"')
    write_versions(tmp_path, record(vendor=STRING), new, plan=plan)
    (change,) = (each for each in proof(cli)["changes"] if not each["backward"])
    refusal = change["refusals"]["backward"]
    reason = f"{refusal['path']}: {refusal['message']}"
    assert reason in converted(cli, tmp_path, change["witnesses"]["backward"])[0].err
    assert change["description"].replace("`", "") == reason and "at most 3" in reason
    assert refusal["position"]["pointer"] == "/properties/s/properties/maker/maxLength"


def test_a_refusal_says_that_a_value_differs(cli, tmp_path):
    plan = plan_of('drop = "ref"; if-equal = "id"')
    write_versions(
        tmp_path, record(id=STRING, ref=STRING), record(id=STRING), plan=plan
    )
    run, _ = converted(cli, tmp_path, {"id": "1", "ref": "2"})
    assert "unknown field 'ref'; it differs from 'id'" in run.err


def test_a_move_out_of_a_map_refuses_several_members(cli, tmp_path):
    old = record(name={"type": "object", "additionalProperties": STRING})
    plan = plan_of('move = "name.*"; to = "text"')
    write_versions(tmp_path, old, record(text=STRING), plan=plan)
    messages = {"name": {"de": "x"}}, {"name": {"de": "x", "en": "y"}}
    run, out = converted(cli, tmp_path, *messages)
    assert out == [{"text": "x"}] and "name.en: is not the only member" in run.err


def test_a_step_that_breaks_an_unchanged_message_is_found(cli, tmp_path):
    schema = record("a", a=STRING)
    write_versions(tmp_path, schema, schema, plan=plan_of('drop = "a"'))
    (change,) = proof(cli)["changes"]
    assert (change["path"], change["backward"], change["forward"]) == ("a", False, True)


def test_what_cannot_be_proven_is_undecided(cli, tmp_path):
    old, new = (record(l=listed(record(**{k: STRING}), uniqueItems=True)) for k in "ab")
    write_versions(tmp_path, old, new, plan=plan_of('rename = "l[].a"; to = "b"'))
    judged = proof(cli)
    assert judged["backward"] is None
    causes = [
        c["undecided"]["backward"]["cause"] for c in judged["changes"] if c["undecided"]
    ]
    assert causes == ["plan"]


def test_an_accepted_refusal_hides_no_other(cli, tmp_path):
    old = record(a=STRING, gone=STRING, n=INTEGER)
    write_versions(
        tmp_path, old, record(b=STRING, n=SMALL), plan=plan_of('rename = "a"; to = "b"')
    )
    entry = '[[tool.ucri2gen.accept]]\nrule = "{}"\npath = "{}"\nreason = "Known."\n'
    accepted, statuses = "", []
    for pair in (("property-removed", "gone"), ("range-changed", "n")):
        accepted += entry.format(*pair)
        (tmp_path / "pyproject.toml").write_text(accepted)
        statuses.append(cli("diff", "1.0", "2.0", "--plan=plan.toml").status)
    assert statuses == [1, 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "words"),
    [
        ('rename = "typo"; to = "b"', "fits nothing"),
        ('rename = "a"; to = "typo"', "fits nothing"),
        ('rename = "a"; to = "b"; in = "Typo"', "fits nothing in Typo"),
        ('rename = "a"; to = "b"; only = "typo"', "fits nothing"),
        ('rename-app = "app"; to = "typo"', "fits nothing"),
        ('set = "typo"; value = 1', "fits nothing"),
        ('drop = "a"; if-equal = "$.typo"', "fits nothing"),
        ('drop = "a"; if-equals = "b"', "Did you mean 'if-equal'?"),
        ('drop = "a"; move = "b"', "exactly one of"),
        ('rename = "a"', "needs the key to"),
        ('rename = "a"; to = "b.c"', "For a path, write move"),
        ('move = "a.b"; to = "a[].b"', "cannot be moved"),
        ('drop = "a..b"', "is not a path"),
        ('set = "b"; value = 2026-01-01', "in quotes"),
        ('map = "a"; values = [["x", 1], ["x", 2]]', "each old value once"),
        ('pad = "a"; width = 0', "from 1 to"),
        ('cast = "a"; to = "boolean"', "one of string, number, integer"),
        ('keep = "a"; when = {}', "when must give fields and values"),
        ('keep = "a"; when = {a = 1}', "fits nothing"),
        ('move = "l[].a"; to = "b"; when = {k = 1}', "cannot choose the item"),
    ],
)
@pytest.mark.parametrize("command", ["convert", "diff", "generate"])
def test_an_invalid_step_is_an_error_with_its_line(cli, tmp_path, command, step, words):
    plan = plan_of('drop = "c"', step)
    write_versions(tmp_path, record(a=STRING, c=STRING), record(b=STRING), plan=plan)
    more = {"convert": [".", "--to=2.0"], "diff": ["1.0", "2.0"], "generate": []}
    run = cli(command, *more[command], "--plan=plan.toml")
    assert (run.status, run.out) == (2, "")
    assert "error: plan.toml:4: " in run.err and words in run.err


def test_a_step_must_be_able_to_identify_its_variant(cli, tmp_path):
    def union(key):
        choice = {"anyOf": [{"$ref": "#/$defs/car"}, record(a=STRING)]}
        return record(unit=choice) | {"$defs": {"car": record(**{key: STRING})}}

    plan = plan_of('rename = "a"; to = "b"; in = "Car"')
    write_versions(tmp_path, union("a"), union("b"), plan=plan)
    run, _ = converted(cli, tmp_path, {})
    assert (
        run.status == 2
        and "plan.toml:2: the step cannot distinguish the variant" in run.err
    )


VALUE = {"$ref": "#/$defs/v"}
COUNTING = plan_of('map = "x"; values = [[1, 2], [2, 3]]; in = "V"')


def holding(schema):
    return schema | {"$defs": {"v": record(x=INTEGER)}}


def when(tag, **fields):
    return {"if": {"properties": {"t": {"const": tag}}}, "then": {"properties": fields}}


def test_a_step_runs_once_where_a_branch_repeats_its_schema(cli, tmp_path):
    schema = holding(record(u=listed(VALUE, anyOf=[listed(VALUE, maxItems=3)])))
    write_versions(tmp_path, schema, schema, plan=COUNTING)
    assert converted(cli, tmp_path, {"u": [{"x": 1}]})[1] == [{"u": [{"x": 2}]}]


@pytest.mark.parametrize(
    ("required", "tags", "expected"),
    [(["t"], "ab", [{"t": "a", "v": {"x": 2}}]), (["t"], "aa", []), ([], "ab", [])],
)
def test_a_step_under_conditions_runs_once_or_is_an_error(
    cli, tmp_path, required, tags, expected
):
    rules = {"allOf": [when(tag, v=VALUE) for tag in tags]}
    schema = holding(record(*required, closed=False, t=STRING) | rules)
    write_versions(tmp_path, schema, schema, plan=COUNTING)
    run, out = converted(cli, tmp_path, {"t": "a", "v": {"x": 1}})
    assert (run.status, out) == (0 if expected else 2, expected)


def test_a_later_step_does_not_hide_a_move_that_failed(cli, tmp_path):
    plan = plan_of('move = "l[].t"; to = "t"', 'drop = "l"')
    write_versions(
        tmp_path, record(l=listed(record(t=STRING))), record(t=STRING), plan=plan
    )
    run, out = converted(
        cli, tmp_path, {"l": [{"t": "1"}, {"t": "2"}]}, {"l": [{"t": "1"}]}
    )
    assert out == [{"t": "1"}] and "'l' has several items" in run.err


def test_every_container_that_moves_empty_is_removed(cli, tmp_path):
    old = record(c=record(a=record(x=STRING), b=record(y=STRING), z=STRING))
    plan = plan_of(
        'move = "c.a.x"; to = "x"', 'move = "c.b.y"; to = "y"', 'drop = "c.z"'
    )
    write_versions(tmp_path, old, record(x=STRING, y=STRING), plan=plan)
    message = {"c": {"a": {"x": "1"}, "b": {"y": "2"}, "z": "3"}}
    assert converted(cli, tmp_path, message)[1] == [{"x": "1", "y": "2"}]
    assert proof(cli)["backward"] is True


def test_a_witness_is_not_listed_under_another_variant(cli, tmp_path):
    car, boat = (record("k", k={"const": tag}) for tag in ("car", "boat"))
    priced = record("k", "cost", k={"const": "car"}, cost=INTEGER)
    old, new = (record(v={"oneOf": [each, boat]}) for each in (car, priced))
    write_versions(tmp_path, old, new, plan=plan_of('set = "v.cost"; value = 0'))
    (change,) = (each for each in proof(cli)["changes"] if not each["backward"])
    assert change["witnesses"] == {"backward": {"v": {"k": "boat"}}}
    assert "unknown field 'cost'" in change["description"]


@pytest.mark.parametrize(
    ("old", "new", "step", "reason"),
    [
        (
            record(t=STRING, l=ONE),
            record(l=listed(record(t=STRING, u=STRING))),
            'move = "t"; to = "l[].t"',
            "a move into a list that the sender may have filled",
        ),
        (
            record(l=listed(record(a=STRING), uniqueItems=True)),
            record(l=listed(record(b=STRING), uniqueItems=True)),
            'rename = "l[].a"; to = "b"',
            "steps are not proven to convert this value",
        ),
        (
            record(m=SINGLE),
            record(m=SINGLE, t=STRING),
            'move = "m.*"; to = "t"',
            "a move out of a map",
        ),
        (
            record(n=TENS),
            record(n=TENS),
            'cast = "n"; to = "string"',
            "every result of a cast fits",
        ),
    ],
)
def test_an_undecided_proof_says_why(cli, tmp_path, old, new, step, reason):
    write_versions(tmp_path, old, new, plan=plan_of(step))
    (change,) = (each for each in proof(cli)["changes"] if not each["backward"])
    assert change["backward"] is None and reason in change["description"]


def test_a_condition_that_cannot_hold_is_named_in_the_error(cli, tmp_path):
    plan = plan_of('drop = "a"; when = {k = 1}')
    write_versions(tmp_path, record(k=STRING, a=STRING), record(k=STRING), plan=plan)
    run, _ = converted(cli, tmp_path, {})
    assert run.status == 2 and "Each field in when must be declared" in run.err
