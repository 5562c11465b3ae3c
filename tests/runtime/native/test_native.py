"""A native library changes no result. The reference is the standard library alone."""

import json
import struct
from collections import OrderedDict, UserDict
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from enum import IntEnum, StrEnum
from random import Random
from types import MappingProxyType
from uuid import UUID

import pytest

from tests.support.building import build, python
from tests.support.data import FIRST_SEED, ROOT, STARTER, read, write_files
from ucri2gen.common.options import TargetName

KEY = "0b9f3c1e-7a44-4c0d-8e15-6f2d9a7b5c30"
JOB = {
    "type": "object",
    "properties": {
        "fullName": {"type": "string"},
        "count": {"type": "integer"},
        "size": {"type": "number"},
        "done": {"type": "boolean"},
        "state": {"enum": ["new", "old"]},
        "level": {"enum": [1, 2]},
        "odd": {"enum": ['a"b', "\n"]},
        "huge": {"enum": [1, 2**64]},
        "key": {"type": "string", "format": "uuid"},
        "at": {"type": "string", "format": "date-time"},
        "tags": {"type": "array", "items": {"type": "string"}},
        "sizes": {"type": "array", "items": {"type": "number"}},
        "parts": {"type": "array", "items": {"$ref": "#/$defs/part"}},
        "part": {"$ref": "#/$defs/part"},
        "note": {"type": ["string", "null"]},
        "anything": {},
    },
    "additionalProperties": False,
    "$defs": {
        "part": {"type": "object", "properties": {"partName": {"type": "string"}}}
    },
}
NUMBERS = [
    *("0", "-0", "-0.0", "7.0", "7e0", "0.1", "1e-5", "1e16", "1e22", "5e-324", "01"),
    *("1e-999", "1e999", "-1e999", "NaN", "Infinity", "-Infinity", "true", '"1"'),
    *(
        str(base + step)
        for base in (10**18, 2**63, -(2**63), 2**64)
        for step in (-1, 1)
    ),
    *("9" * 30, "9" * 4300, "9" * 4301, "0." + "3" * 900),
    # The exponents of these are too long for a native parser.
    *(f"0.{'0' * 10_000}1e100001", f"0.{'0' * 100_000}1e100001"),
    f"1{'0' * 10_000}e-100000",
]
TEXTS = [
    *(f'{{"{key}": {n}}}' for key in ("count", "size", "anything") for n in NUMBERS),
    *(f'{{"level": {level}}}' for level in ("1", "1.0", "true", '"1"', "3")),
    *(f'{{"fullName": {first}, "fullName": "b"}}' for first in ('"a"', "1", "NaN")),
    *('{"size": -Infinity, "size": 1}', '{"fullName": "a", "fullName": null}'),
    *('{"part": {"x": 1}, "part": {}}', '{"anything": {"a": 1, "b": 2, "a": 3}}'),
    *('{"full_name": "a"}', '{"part": {"part_name": "a"}}', '{"full\\u004eame": "a"}'),
    *('{"extra": {}}', '{"part": {"extra": {}}}', '{"note": null}', '{"part": null}'),
    *('{"fullName": "\\ud800"}', '{"fullName": "\ud800"}', '{"odd": "\\n"}'),
    *('{"fullName": "\\ud83d\\ude91"}', '{"fullName": "\\ude91\\ud83d"}'),
    *('{"fullName": "a\tb"}', '{"fullName": "\\x"}', '{"fullName": "NaN"}'),
    *(b'{"fullName": "\xff"}', b'{"fullName": "\xed\xa0\x80"}', bytearray(b"{}")),
    *(
        '{"fullName": "ä"}'.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-32-be")
    ),
    *("\ufeff{}", " {}\r\n", "{}\f", "{} x", "{}{}", '{"done": true,}', "", "[]"),
    *(f'{{"anything": {"[" * n}{"]" * n}}}' for n in (127, 128, 129, 300, 100_000)),
    f'{{"huge": {2**64}}}',
    *(
        json.dumps({"key": key})
        for key in (
            *(KEY, KEY.upper(), KEY.replace("-", ""), f"urn:uuid:{KEY}"),
            *(KEY.replace("-", "") + '"   ', KEY.replace("-", "0"), KEY[:-1] + "g"),
            *("\\u0030" + KEY[6:], KEY[:-1] + "\u0661", KEY[:-1] + "\ud800"),
        )
    ),
]


class Text(str):
    pass


State, Level = StrEnum("State", ["new"]), IntEnum("Level", ["ONE"])
DATA = [
    *({"tags": tags} for tags in (("a",), {"a"}, "a", [Text("a")], [b"a"])),
    *({"part": kind({"x": 1})} for kind in (MappingProxyType, UserDict, OrderedDict)),
    *({"parts": [kind({})]} for kind in (MappingProxyType, OrderedDict)),
    *(kind({"count": 1}) for kind in (MappingProxyType, OrderedDict)),
    *(
        {key: value}
        for key in ("count", "size", "level")
        for value in (float("nan"), float("inf"), Decimal(1), Level.ONE, True, 10**4300)
    ),
    *({"size": 10**18 + 1}, {"sizes": [1, float("nan")]}, {"done": 1}, {1: 1}),
    *({"state": State.new}, {"state": b"new"}, {"fullName": Text("a")}),
    *({"fullName": "\ud800"}, {"\ud800": 1}, {Text("count"): 1}),
    *({"key": UUID(KEY)}, {"at": datetime(2026, 1, 1, tzinfo=UTC)}),
]
CLASS_TARGETS = [TargetName.DATACLASSES, TargetName.PYDANTIC, TargetName.MSGSPEC]


def jobs(folder, target):
    source = write_files(folder / "in", {"job.schema.json": JOB})
    return build(source, folder / "out", target=target, docs=False)


@pytest.fixture(scope="module", params=[*CLASS_TARGETS, "pydantic without msgspec"])
def native(request, tmp_path_factory):
    target, _, without = request.param.partition(" ")
    built = jobs(tmp_path_factory.mktemp("native"), TargetName(target))
    return built.without_msgspec if without else built


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return jobs(tmp_path_factory.mktemp("plain"), CLASS_TARGETS[0]).without_msgspec


def outcome(built, method, value):
    try:
        job = getattr(built.module("job").Job, method)(value)
    except built.package.ValidationError as error:
        return str(error)
    return job.to_json(), ascii(job.to_dict())


@pytest.mark.parametrize(
    ("method", "cases"), [("from_json", TEXTS), ("from_dict", DATA)]
)
def test_odd_input_is_read_alike(native, plain, method, cases):
    for number, case in enumerate(cases):
        assert outcome(native, method, case) == outcome(plain, method, case), number


def test_a_memoryview_is_no_json_text(native):
    with pytest.raises(TypeError, match="str or bytes"):
        native.module("job").Job.from_json(memoryview(b"{}"))


def test_every_character_is_written_alike(native):
    text = "".join(chr(code) for code in range(0x11000) if not 0xD800 <= code < 0xE000)
    data = {"fullName": text, "tags": [text]}
    expected = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    assert native.module("job").Job.from_json(json.dumps(data)).to_json() == expected


def test_random_numbers_are_read_and_written_alike(native):
    random, job = Random(FIRST_SEED), native.module("job").Job
    doubles = struct.unpack("500d", random.randbytes(4_000))
    spellings = [repr(double) for double in doubles if abs(double) < float("inf")]
    for _ in range(3_000):
        digits = random.getrandbits(random.randint(1, 90))
        spellings += (f"{digits}e{random.randint(-35, 5)}", f"-{digits}")
    for spelling in spellings:
        written = job.from_json(f'{{"size": {spelling}}}').to_json()
        assert written == f'{{"size":{json.loads(spelling)!r}}}'


def test_random_moments_and_uuids_are_written_alike(native, plain):
    random, first = Random(FIRST_SEED), datetime(1, 1, 2, tzinfo=UTC)
    for _ in range(500):
        seconds = random.randrange(10 ** random.randint(1, 11))
        fraction = random.choice([0, 1, 500_000])
        zone = random.choice([UTC, timezone(timedelta(minutes=-90))])
        at = (first + timedelta(0, seconds, fraction)).astimezone(zone)
        key = UUID(int=random.getrandbits(random.choice([8, 128])))
        data = {"key": str(key), "at": at.isoformat().replace("+00:00", "Z")}
        for built in (native, plain):
            job = built.module("job").Job.from_json(json.dumps(data))
            assert (job.key, job.at, job.to_dict()) == (key, at, data)


def test_a_subclass_of_a_scalar_is_written_as_plain_data(native):
    job = native.module("job").Job.from_dict({})
    job.full_name, job.count, job.note = Text("a"), Level.ONE, State.new
    assert ascii(job.to_dict()) == "{'fullName': 'a', 'count': 1, 'note': 'new'}"
    assert type(job.to_dict()["fullName"]) is str


def test_a_constructor_keeps_a_subclass_of_str(native):
    assert type(native.module("job").Job(full_name=Text("a")).full_name) is Text


def test_an_instance_shares_no_list_with_its_data(native):
    data = {"tags": ["a"], "sizes": [1], "parts": []}
    job = native.module("job").Job.from_dict(data)
    for key, items in data.items():
        assert items is not getattr(job, key) is not job.to_dict()[key]


@pytest.mark.slow
@pytest.mark.parametrize("target", CLASS_TARGETS)
def test_a_usual_message_needs_no_general_decoder_or_encoder(tmp_path, target):
    built = build(STARTER, tmp_path, target=target, docs=False)
    example = read(STARTER / "patient_transport/1.0/incident.schema.json")["examples"][
        0
    ]
    cls = built.module("patient_transport", "v1_0").Incident
    cls._codec._explain = cls._codec._accept = None
    if target != TargetName.DATACLASSES:
        cls._codec._decode = None
    expected = cls.from_dict(example)
    cls._codec._decode = None
    incident = cls.from_json(json.dumps(example))
    assert incident == expected
    assert type(incident) is cls
    assert json.loads(incident.to_json()) == incident.to_dict() == example


@pytest.mark.slow
@pytest.mark.parametrize("target", CLASS_TARGETS)
def test_a_class_that_is_used_twice_at_each_level_is_prepared_once(generate, target):
    def level(number):
        inner = (
            {"$ref": f"#/$defs/level{number + 1}"}
            if number < 30
            else {"type": "boolean"}
        )
        return {"type": "object", "properties": {"left": inner, "right": inner}}

    schema = level(0) | {"$defs": {f"level{n}": level(n) for n in range(1, 31)}}
    job = generate({"job.json": schema}, target=target, docs=False).module("job").Job
    job._codec._decode = None
    assert job.from_json('{"left": {"right": {}}}').to_dict() == {"left": {"right": {}}}


@pytest.mark.parametrize("target", CLASS_TARGETS)
def test_a_shared_class_may_hold_one_that_more_versions_share(generate, target):
    part = {
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": ["a", "b"]}},
    }

    def message(key):
        outer = {
            "type": "object",
            "properties": {key: {"type": "string"}, "part": part},
        }
        return {"type": "object", "properties": {"outer": outer}}

    files = {f"app/1.{n}/m.schema.json": message(key) for n, key in enumerate("xxy")}
    built = generate(files, target=target, docs=False)
    text = '{"outer":{"part":{"kind":"a"}}}'
    for version in ("v1_0", "v1_1", "v1_2"):
        cls = built.module("app", version).M
        cls._codec._decode = None
        assert cls.from_json(text).to_json() == text


def test_an_old_msgspec_is_left_alone(tmp_path):
    (tmp_path / "msgspec.py").write_text('__version__ = "0.18.6"')
    program = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r})\n"
        "from ucri2.patient_transport.v1_0 import Address\n"
        """print(Address.from_json('{"street": "a"}').to_json())"""
    )
    run = python("-B", "-c", program, cwd=ROOT / "generated")
    assert (run.stdout, run.stderr) == ('{"street":"a"}\n', "")
