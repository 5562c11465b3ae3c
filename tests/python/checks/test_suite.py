"""The official JSON Schema Test Suite, through `compile_schema` and the bindings."""

import json
from collections import Counter

import pytest

from tests.support.data import outside, read
from tests.support.readme import stated_in_readme
from ucri2gen import compile_schema

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

REMOTE = "http://localhost:1234"
DRAFTS = {
    "draft4": "http://json-schema.org/draft-04/schema#",
    "draft6": "http://json-schema.org/draft-06/schema#",
    "draft7": "http://json-schema.org/draft-07/schema#",
    "draft2019-09": "https://json-schema.org/draft/2019-09/schema",
    "draft2020-12": "https://json-schema.org/draft/2020-12/schema",
}


def suite(*parts, draft="draft2020-12"):
    return outside("json-schema-test-suite", "tests", draft, *parts)


def required_groups(draft):
    """The suite tells a schema's draft only by its folder, so `$schema` is added."""
    for path in sorted(suite(draft=draft).glob("*.json")):
        for group in read(path):
            if isinstance(group["schema"], dict):
                group["schema"] = {"$schema": DRAFTS[draft]} | group["schema"]
            yield group | {"file": path.stem}


@pytest.fixture(scope="module")
def remotes():
    folder = outside("json-schema-test-suite", "remotes")
    return {
        f"{REMOTE}/{path.relative_to(folder).as_posix()}": read(path)
        for path in folder.rglob("*.json")
    }


def outcomes(groups, remotes, formats):
    for group in groups:
        # Reading the remotes takes far longer than compiling a schema.
        needed = remotes if REMOTE in json.dumps(group["schema"]) else {}
        validator = compile_schema(group["schema"], resources=needed)
        for test in group["tests"]:
            verdicts = {
                test["valid"],
                validator.is_valid(test["data"], formats=formats),
                not list(validator.iter_errors(test["data"], formats=formats)),
            }
            wrong = f"{group['description']}: {test['description']}"
            yield "right" if len(verdicts) == 1 else wrong


def test_no_required_test_gets_a_wrong_verdict(remotes):
    groups = [group for draft in DRAFTS for group in required_groups(draft)]
    (total,) = stated_in_readme(r"right verdict on all (\S+) required tests")
    assert Counter(outcomes(groups, remotes, "ignore")) == {"right": total}


@pytest.mark.parametrize(
    "name",
    [
        *(f"format/{name}" for name in ("date", "date-time", "time", "uuid")),
        *(f"format/{name}" for name in ("email", "uri", "ipv4", "ipv6", "unknown")),
        *("ecmascript-regex", "non-bmp-regex", "bignum", "float-overflow", "no-schema"),
        *("anchor", "id", "unknownKeyword", "refOfUnknownKeyword"),
        "dependencies-compatibility",
    ],
)
def test_optional_tests_pass_in_strict_mode(remotes, name):
    groups = read(suite("optional", f"{name}.json"))
    assert set(outcomes(groups, remotes, "strict")) == {"right"}


def test_host_names_pass_but_for_the_tables_of_idna(remotes):
    plain, _punycode = read(suite("optional/format/hostname.json"))
    assert set(outcomes([plain], remotes, "strict")) == {"right"}


@pytest.mark.parametrize(("draft", "edition"), [("draft2020-12", 1), ("draft7", 2)])
def test_the_bindings_of_the_suites_schemas_hold_every_valid_value(
    generate, draft, edition
):
    groups = [
        group
        for group in required_groups(draft)
        if group["file"] not in ("format", "refRemote", "dynamicRef", "vocabulary")
    ]
    # Inside an object, since a message's own class cannot hold every kind of value.
    files = {
        f"case{number}/schema.json": group["schema"]
        for number, group in enumerate(groups)
    } | {
        f"case{number}.schema.json": {
            "type": "object",
            "properties": {"it": {"$ref": f"case{number}/schema.json"}},
        }
        for number in range(len(groups))
    }
    built = generate(files, docs=True, edition=edition)
    for number, group in enumerate(groups):
        cls = getattr(built.module(f"case{number}"), f"Case{number}")
        for test in group["tests"]:
            try:
                written = cls.from_dict({"it": test["data"]}).to_dict()
            except built.package.ValidationError:
                written = None
            expected = {"it": test["data"]} if test["valid"] else None
            assert written == expected, (group["description"], test["description"])
    built.assert_clean()
