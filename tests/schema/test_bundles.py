"""`bundle`."""

import json
import re
from random import Random

from tests.support.data import FIRST_SEED, official, read, schemas_below, write_files
from tests.support.oracle import oracle
from tests.support.random_schemas import RandomSchemas


def test_our_bundles_are_the_published_ones(cli, tmp_path):
    assert cli("bundle", official("v2.0.0"), "--out=apps").status == 0
    assert cli("diff", official("v2.0.0"), "apps", "--fail-on=any").status == 0
    published = schemas_below(official("v2.0.0/apps"))
    assert schemas_below(tmp_path / "apps").keys() == published.keys()
    for address, schema in schemas_below(tmp_path / "apps").items():
        definitions = schema.get("$defs", {})
        assert definitions.keys() == published[address].get("$defs", {}).keys()
        assert all("$ref" not in named for named in (schema, *definitions.values()))
        assert set(re.findall(r'"\$ref": "(.*?)/[^/"]*"', json.dumps(schema))) <= {
            "#/$defs"
        }


def test_random_inheritance_keeps_its_meaning(cli, tmp_path):
    makers = {
        seed: RandomSchemas(Random(seed))
        for seed in range(FIRST_SEED, FIRST_SEED + 200)
    }
    for seed, maker in makers.items():
        base = maker.document() | {"$id": f"https://example.invalid/{seed}"}
        maker.definitions = []
        child = maker.object(1) | {"$ref": base["$id"], "$id": f"{base['$id']}/child"}
        write_files(
            tmp_path / "in",
            {f"{seed}/base.schema.json": base, f"{seed}.schema.json": child},
        )
    assert cli("bundle", "in", "--out=out").status == 0
    flattened = 0
    for seed, maker in makers.items():
        bundled = read(tmp_path / f"out/{seed}.schema.json")
        flattened += "$ref" not in bundled
        before = oracle(
            read(tmp_path / f"in/{seed}.schema.json"), tmp_path / f"in/{seed}"
        )
        after = oracle(bundled)
        for message in (maker.message() for _ in range(200)):
            assert before.is_valid(message) == after.is_valid(message), (seed, message)
    assert 50 < flattened < 200


def test_a_bases_example_is_not_passed_off_as_the_messages(cli, tmp_path):
    base = {"type": "object", "examples": [{}]}
    write_files(
        tmp_path / "in",
        {"x/base.json": base, "job.json": {"$ref": "x/base.json", "required": ["r"]}},
    )
    assert cli("bundle", "in", "--out=out").status == 0
    assert read(tmp_path / "out/job.schema.json") == {
        "required": ["r"],
        "type": "object",
    }
