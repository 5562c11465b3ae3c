"""No input gives the bindings any exception but `ValidationError`."""

import json
from itertools import product
from uuid import UUID

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.oracle import oracle
from ucri2gen import compile_schema
from ucri2gen.runtime.formats.identifiers import to_uuid
from ucri2gen.runtime.limits import MAX_DEPTH, MAX_ISSUES, MAX_SIZE
from ucri2gen.runtime.mode import STRICT


@pytest.fixture(scope="module")
def cause(starter):
    """An open object."""
    return starter.module("transport_layer_messages", "v1_0").MessageDeliveryStatusCause


def nested(levels, inner=1):
    for _ in range(levels):
        inner = [inner]
    return inner


def with_more(text):
    return f'{{"code": 1, "reason": "", "more": {text}}}'


@pytest.mark.parametrize(
    ("text", "keyword"),
    [
        (with_more("[" * 200 + "]" * 200), "limit"),
        (with_more("[" * 100_000), "limit"),
        (with_more("9" * 5000), "limit"),
        (with_more("1e999"), "type"),
        (with_more(f'"{"x" * MAX_SIZE}"'), "limit"),
        (b'{"reason": "\xed\xa0\x80"}', "json"),
        (b"\xff\xfe{", "json"),
        ('{"reason": "\x00"}', "json"),
    ],
    ids=range(8),
)
def test_hostile_text(starter, cause, text, keyword):
    with pytest.raises(starter.package.ValidationError) as caught:
        cause.from_json(text)
    assert [issue.keyword for issue in caught.value.issues] == [keyword]


def test_the_limit_on_nesting_is_where_the_manual_says():
    for schema in (True, {"items": {"$ref": "#"}}):
        validator = compile_schema(schema)
        assert validator.is_valid(nested(MAX_DEPTH))
        for levels in (MAX_DEPTH + 1, 100_000):
            assert [i.keyword for i in validator.iter_errors(nested(levels))] == [
                "limit"
            ]


def test_the_number_of_faults_is_limited(starter):
    address = starter.module("patient_transport", "v1_0").Address
    with pytest.raises(
        starter.package.ValidationError, match="over 100 issues"
    ) as caught:
        address.from_dict(dict.fromkeys(map(str, range(50_000))))
    assert len(caught.value.issues) == MAX_ISSUES + 1


def test_the_oid_pattern_gives_up_on_what_would_take_re_for_ever(starter):
    update = starter.package.lookup(
        "transport_layer_messages", "1.0", "participant_availability_update"
    )
    assert not update.is_valid({"id": "1" * 50_000 + "x", "status": "online"})
    assert update.is_valid({"id": "1" * 50_000, "status": "online"})


ANYTHING = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.binary()
    | st.decimals()
    | st.text(st.characters())
    | st.builds(lambda: 10**5000),
    lambda inner: st.lists(inner)
    | st.tuples(inner)
    | st.dictionaries(
        st.sampled_from(["code", "reason", "x", "\ud800", 1, None]), inner
    ),
)


@pytest.mark.slow
@given(
    st.dictionaries(st.sampled_from(["code", "reason", "message", "x", 1]), ANYTHING)
)
def test_any_python_value(starter, cause, members):
    data = {"code": 1, "reason": ""} | members
    valid = cause.is_valid(data)
    assert valid == (not list(cause.iter_errors(data)))
    try:
        assert json.loads(cause.from_dict(data).to_json()) == data and valid
    except starter.package.ValidationError as error:
        assert not valid and str(error).encode()


@pytest.mark.parametrize(
    ("format_", "text"),
    [
        ("date-time", "2024-02-29T23:59:59Z"),
        ("uuid", "0b9f3c1e-7a44-4c0d-8e15-6f2d9a7b5c30"),
    ],
)
def test_the_quick_ways_through_formats_on_every_pair_of_wrong_characters(
    format_, text
):
    ours, judge = compile_schema({"format": format_}), oracle({"format": format_})
    for first in range(len(text) - 1):
        for pair in product("0469:-+.,TWZz \n\0_\u0661", repeat=2):
            edited = text[:first] + "".join(pair) + text[first + 2 :]
            verdict = ours.is_valid(edited, formats="strict")
            assert verdict == judge.is_valid(edited), edited


def test_a_uuid_is_a_real_one():
    text = "0B9F3C1E-7a44-4c0d-8e15-6f2d9a7b5c30"
    assert to_uuid(text, STRICT).__getstate__() == UUID(text).__getstate__()
