"""The issues of a value whose tag names a variant."""

import pytest

from tests.schema.test_openapi import api, fields, ref
from tests.support.data import INTEGER, STRING
from ucri2gen import compile_schema
from ucri2gen.common.options import TargetName

HOSE = fields("sort", "bore", sort={"enum": ["hose"]}, bore=INTEGER)
PIPE = fields("sort", "bore", sort={"enum": ["pipe"]}, bore=INTEGER)
LADDER = fields("rungs", sort={"enum": ["ladder"]}, rungs=INTEGER)


def issues(branches, data, keyword="oneOf"):
    found = compile_schema({keyword: branches}).iter_errors(data)
    return [(issue.pointer, issue.keyword) for issue in found]


@pytest.mark.parametrize("keyword", ["oneOf", "anyOf"])
@pytest.mark.parametrize(
    "third",
    [LADDER, LADDER | {"type": ["object", "null"]}, fields("rungs", rungs=INTEGER)],
)
def test_the_named_variant_explains_whatever_the_others_are(third, keyword):
    branches = [HOSE, PIPE, third]
    assert issues(branches, {"sort": "pipe", "bore": ""}, keyword) == [
        ("/bore", "type")
    ]
    assert issues(branches, {"sort": "hose"}, keyword) == [("", "required")]
    assert issues(branches, {"rungs": ""}, keyword) == [("/rungs", "type")]
    assert issues(branches, {"sort": "axe"}, keyword) == [("", keyword)]


def test_a_value_that_fits_the_named_variant_and_another_has_an_issue():
    data = {"sort": "hose", "bore": 1}
    assert issues([HOSE, PIPE, fields(bore=INTEGER)], data) == [("", "oneOf")]


@pytest.mark.slow
@pytest.mark.parametrize("target", TargetName)
def test_every_target_follows_an_enum_or_a_mapping(generate, target):
    discriminator = {"propertyName": "sort", "mapping": {"a": "Axe"}}
    document = api(
        Gear={"oneOf": [HOSE, PIPE, LADDER]},
        Tool={"anyOf": [ref("Axe"), ref("Saw")], "discriminator": discriminator},
        Axe=fields("sort", "size", sort=STRING, size=INTEGER),
        Saw=fields("sort", "size", sort=STRING, size=INTEGER | {"minimum": 1}),
        Truck=fields(gear=ref("Gear"), tool=ref("Tool")),
    )
    built = generate({"fleet.json": document}, target=target)
    built.assert_clean()
    data = {"gear": {"sort": "hose", "bore": ""}, "tool": {"sort": "a", "size": ""}}
    found = built.module("fleet").Truck.iter_errors(data)
    assert [issue.pointer for issue in found] == ["/gear/bore", "/tool/size"]


def test_unions_that_differ_only_in_their_tags_have_their_own_issues(generate):
    def tools(**mapping):
        union = {"oneOf": [ref("Axe"), ref("Saw")]}
        told = {"propertyName": "sort", "mapping": mapping}
        items = union | {"discriminator": told} if mapping else union
        return {"type": "array", "items": items}

    document = api(
        Axe=fields(edge=INTEGER),
        Saw=fields(teeth=INTEGER),
        Truck=fields(a=tools(), b=tools(x="Axe"), c=tools(x="Saw")),
    )
    truck = generate({"fleet.json": document}, docs=False).module("fleet").Truck
    data = {key: [{"sort": "x", "edge": "", "teeth": ""}] for key in "abc"}
    found = [issue.pointer for issue in truck.iter_errors(data)]
    assert found == ["/a/0", "/b/0/edge", "/c/0/teeth"]


def test_a_childs_variants_are_explained_by_their_own_tag(generate):
    document = api(
        Item=fields("kind", kind=STRING) | {"discriminator": {"propertyName": "kind"}},
        Gear={"allOf": [ref("Item")], "oneOf": [HOSE, ref("Ladder")]},
        Ladder=LADDER,
    )
    gear = generate({"fleet.json": document}, docs=False).module("fleet").Gear
    found = gear.iter_errors({"kind": "Gear", "sort": "hose", "rungs": 1})
    assert [(issue.pointer, issue.keyword) for issue in found] == [("", "required")]
