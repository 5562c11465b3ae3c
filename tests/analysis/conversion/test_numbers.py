"""Numbers keep their digits in a conversion, and are judged by their true value."""

import json
import operator
import pickle
from fractions import Fraction
from itertools import product

import pytest

from tests.support.building import python
from tests.support.converting import plan_of, proof, write_versions
from tests.support.data import INTEGER, record, write_files
from tests.support.oracle import oracle
from ucri2gen.runtime.conversion import numbers
from ucri2gen.runtime.values import as_fraction, identity, is_integer

TEXTS = [
    *("0", "-0", "0.0", "-0.0", "0e5", "1e-400", "-1e-400", "2e-400", "0.00001"),
    *("1e-05", "0.1", "0.10", "0.10000000000000000001", "0.100000000000000000010"),
    *("1.1", "1.10", "1E5", "1e+5", "100000", "100000.0", "1e23", str(10**23)),
    *("99999999999999991611392", "9007199254740993", "9007199254740993.0"),
    *("9007199254740992.0", "12345678901234567890.5", "9" * 300),
]
ALL = f"[{','.join(TEXTS)}]"


def run_on(cli, folder, *lines, to="2.0"):
    write_files(folder, {"in.jsonl": "".join(f"{line}\n" for line in lines)})
    plan = ["--plan=plan.toml"] if (folder / "plan.toml").exists() else []
    options = ("--schema=app/1.0/job", "--rejects=rejects", f"--to={to}", *plan)
    return cli("convert", "in.jsonl", *options)


def envelope(data, version, around):
    head = f'"appId":"app","appVersion":"{version}","schemaId":"job"'
    body = f'"contentType":"application/json","data":{json.dumps(data)}'
    return f'{{"n":{around},"payload":{{{head},{body},"n":{around}}}}}'


def test_numbers_behave_as_their_fractions():
    for one, other in product(TEXTS, repeat=2):
        a, b = map(numbers.read_number, (one, other))
        x, y = Fraction(one), Fraction(other)
        for name in ("lt", "le", "gt", "ge"):
            compare = getattr(operator, name)
            assert compare(a, b) == compare(x, y), (one, name, other)
        equal = (
            json.loads(one) == json.loads(other) if "1e23" in (one, other) else x == y
        )
        assert (identity(a) == identity(b)) == (a in {b}) == equal, (one, other)
        assert (a == b, a != b) == (equal, not equal), (one, other)
        assert (as_fraction(a), int(a), is_integer(a)) == (x, int(x), x % 1 == 0)


@pytest.mark.parametrize("msgspec", [numbers.msgspec, None])
def test_text_is_written_as_it_was_read(monkeypatch, msgspec):
    monkeypatch.setattr(numbers, "msgspec", msgspec)
    for string in ('"ü\\n\\u0001\x7f\\"\\\\/"', '"\\ud800"'):
        text = f'{{{string}:{ALL},"a":[{string},null,true,{{}}]}}'
        data = pickle.loads(pickle.dumps(numbers.read_exactly(text)))
        assert numbers.write_exactly(data) == text


def test_digits_stay_in_a_message_its_payload_and_its_envelope(cli, tmp_path):
    plan = plan_of('move = "a"; to = "b.c"')
    write_versions(
        tmp_path, record(a={}, n={}), record(b=record(c={}), n={}), plan=plan
    )
    lines, expected = [], []
    for text in [ALL, *TEXTS]:
        old, new = f'{{"n":{text},"a":{text}}}', f'{{"n":{text},"b":{{"c":{text}}}}}'
        current = envelope(new, "2.0", text)
        lines += [old, envelope(old, "1.0", text), envelope("{}", "1.0", text), current]
        expected += [new, current, envelope("{}", "2.0", text), current]
    assert run_on(cli, tmp_path, *lines).out.splitlines() == expected


CASES = {
    "integer": (INTEGER, ["9007199254740993.0", "1E5", "-0"], ["1e-400"]),
    "long": (INTEGER, ["1234567890123456789.0"], ["12345678901234567890.5"]),
    "above": ({"exclusiveMinimum": 0}, ["1e-400"], ["-0", "-1e-400"]),
    "most": ({"maximum": 0.1}, ["0.10", "1e-1"], ["0.10000000000000000001"]),
    "huge": ({"maximum": 2**63 - 1}, [f"{2**63 - 1}.0"], [f"{2**63}.0"]),
    "const": ({"const": 1.1}, ["1.10"], ["1.10000000000000000001"]),
    "enum": ({"enum": [0, 1e23, 1e24]}, ["-0", "1e23", "1.0e24"], ["1e-400"]),
    "inner": ({"const": {"x": [1e23]}}, ['{"x":[1E+23]}'], ['{"x":[1.1e23]}']),
    "mixed": ({"enum": ["", 0.5, 1e23]}, ["0.50", "1e23"], ["0.50000000000000000001"]),
    "step": ({"multipleOf": 0.1}, ["36.90"], ["36.900000000000000001", "1e-400"]),
    "unique": ({"uniqueItems": True}, ["[0,1e-400]"], ["[1.1,1.10]", "[0,-0]"]),
}


@pytest.mark.parametrize("is_source", [True, False])
def test_a_number_is_judged_by_its_true_value(cli, tmp_path, is_source):
    schemas = [record(**{key: case[0] for key, case in CASES.items()}), {}]
    write_versions(tmp_path, *(schemas if is_source else schemas[::-1]))
    good, bad = (
        [f'{{"{key}":{text}}}' for key, case in CASES.items() for text in case[n]]
        for n in (1, 2)
    )
    run = run_on(cli, tmp_path, *good, *bad)
    assert run.out.splitlines() == good
    assert (tmp_path / "rejects").read_text().splitlines() == bad
    assert "long: must be an integer, not a number with a fraction" in run.err
    assert "too large" not in run.err


def test_validate_and_convert_compare_a_large_constant_as_the_oracle(cli, tmp_path):
    rules = [{"const": 1e23}, {"const": 10**23}, {"enum": [1, 1e23]}]
    rules += [{"enum": ["", 1e23]}, {"not": {"const": 1e23}}]
    schema = record(**dict(zip("abcde", rules, strict=True)))
    write_versions(tmp_path, schema, schema)
    numbers = 1e23, 10**23, int(1e23)
    messages = [{key: number} for key in "abcde" for number in numbers]
    runs = [run_on(cli, tmp_path, *map(json.dumps, messages))]
    runs.append(cli("validate", "in.jsonl", "--schema=app/1.0/job"))
    for run, (line, message) in product(runs, enumerate(messages, 1)):
        is_refused = f"in.jsonl:{line}:" in run.out + run.err
        assert is_refused != oracle(schema).is_valid(message), message


def test_a_number_that_is_out_of_range_is_refused(cli, tmp_path):
    write_versions(tmp_path, {}, {})
    texts = ["1e400", "1e-5000", f"1e-{'9' * 30}", f"0.{'3' * 5000}", "9" * 5000]
    lines = [envelope("{}", "1.0", text) for text in texts]
    lines += [envelope(f"[{text}]", "1.0", 0) for text in texts]
    run = run_on(cli, tmp_path, *lines)
    assert (run.out, "too large, too small or too long" in run.err) == ("", True)
    assert (tmp_path / "rejects").read_text().splitlines() == lines


def test_the_steps_and_their_constants_are_exact(cli, tmp_path):
    plan = plan_of(
        'set = "s"; value = [+1_0.10, 1e-400, 0.1234567890123456789012]',
        'map = "m"; values = [[0.1, "tenth"], [1e-400, "tiny"]]',
        'drop = "d"; if-equal = "m"',
        'pad = "p"; width = 16',
    )
    fields = {key: {} for key in "smdp"}
    write_versions(tmp_path, record(**fields), record(**fields), plan=plan)
    near = "0.10000000000000000001"
    pairs = {
        "{}": '{"s":[10.10,1e-400,0.1234567890123456789012]}',
        '{"s":0,"m":0.10}': '{"s":0,"m":"tenth"}',
        f'{{"s":0,"m":{near}}}': f'{{"s":0,"m":{near}}}',
        '{"s":0,"m":0,"d":2e-400}': '{"s":0,"m":0,"d":2e-400}',
        '{"s":0,"p":9007199254740993.0}': '{"s":0,"p":"9007199254740993"}',
    }
    assert run_on(cli, tmp_path, *pairs).out.splitlines() == [*pairs.values()]
    write_files(tmp_path, {"plan.toml": plan_of('set = "s"; value = 1e-5000')})
    assert "plan.toml: has a number that is" in run_on(cli, tmp_path, "{}").err


def test_a_deep_envelope_with_a_lone_surrogate_is_written(cli, tmp_path):
    write_versions(tmp_path, {}, {})
    line = envelope("{}", "2.0", "[" * 700 + '"\\ud800",1.10' + "]" * 700)
    assert run_on(cli, tmp_path, line).out == f"{line}\n"


@pytest.mark.slow
def test_an_envelope_may_be_980_levels_deep(tmp_path):
    write_versions(tmp_path, {}, {})
    depths = range(980, 1060)
    lines = [envelope("{}", "2.0", "[" * n + "1e5" + "]" * n) for n in depths]
    write_files(tmp_path, {"in.jsonl": "\n".join(lines)})
    run = python("-m", "ucri2gen", "convert", "in.jsonl", "--to=2.0", cwd=tmp_path)
    assert run.stdout.startswith(f"{lines[0]}\n")
    assert "has a number" not in run.stderr
    # From Python 3.12 on, the JSON parser is not bound by the recursion limit.
    assert "nested more than" in run.stderr or run.stdout.splitlines() == lines


@pytest.mark.parametrize("old", ["0.10", "0.10000000000000000001"])
def test_a_proof_does_not_round_the_numbers_of_a_plan(cli, tmp_path, old):
    plan = plan_of(f'map = "n"; values = [[{old}, 1]]')
    write_versions(tmp_path, record(n={"enum": [0.1]}), record(n=INTEGER), plan=plan)
    assert (proof(cli)["backward"] is True) == (old == "0.10")


def test_a_number_beyond_a_double_is_called_too_large(cli, tmp_path):
    write_versions(tmp_path, *[{"properties": {"n": {"type": "number"}}}] * 2)
    run = run_on(cli, tmp_path, '{"n":1e400}', '{"n":-1e400}')
    assert run.err.count("not a number too large for a double") == 2
