"""The schemas of other standards, as they are published, judged by jsonschema-rs."""

import json
import os
import re
from functools import cache
from itertools import product
from random import Random
from typing import get_type_hints, is_typeddict

import jsonschema_rs
import pytest
from ruamel.yaml import YAML

from tests.support.annotations import fits
from tests.support.building import build, python
from tests.support.data import FIRST_SEED, official, outside, read
from tests.support.oracle import disagreements
from ucri2gen.common.options import TargetName
from ucri2gen.python.types.names import pascal

pytestmark = pytest.mark.slow


def real(*parts):
    return outside("real-schemas", *parts)


def written(path):
    """VDA 5050 has trailing commas."""
    if path.suffix == ".yaml":
        data = YAML(typ="safe", pure=True).load(path)
        return json.loads(json.dumps(data, default=str))
    return json.loads(re.sub(r",(\s*\n\s*[]}])", r"\1", path.read_text("utf-8")))


def judge_of(path):
    def schema_in(file):
        """SAMU Hub gives all its files one `$id`, which the oracle cannot load."""
        schema = written(file)
        if schema.get("$id", "").startswith("classpath:"):
            del schema["$id"]
        return schema

    unchecked = dict.fromkeys(["iri-reference", "idn-email"], lambda _: True)
    return jsonschema_rs.validator_for(
        schema_in(path),
        retriever=lambda uri: schema_in(path.with_name(uri.rpartition("/")[2])),
        base_uri=path.as_uri(),
        validate_formats=True,
        formats=unchecked,
    )


@pytest.mark.parametrize("version", ["v2.3", "v3.0"])
def test_the_examples_of_gbfs_round_trip(tmp_path, version):
    built = build(real("gbfs", version), tmp_path, docs=False)
    examples = sorted(real("gbfs", "examples", version).glob("*.json"))
    for path in examples:
        cls = getattr(built.module(path.stem), pascal(path.stem))
        schema, example = read(real("gbfs", version, path.name)), read(path)
        judge = jsonschema_rs.Draft7Validator(schema, validate_formats=True)
        messages = [example, example | {"ttl": -1}, example | {"data": []}]
        assert [judge.is_valid(each) for each in messages] == [True, False, False]
        assert not list(disagreements(built.package, cls, judge, messages)), path.name
    assert len(examples) >= 12
    built.assert_clean()


def test_the_schema_of_openapi_judges_its_documents(tmp_path):
    folder = real("openapi-3.1")
    built = build(folder / "schema.yaml", tmp_path, edition=2)
    module = built.module("schema")
    assert {"Response", "Parameter", "Header"} <= set(module.__all__)
    judge = jsonschema_rs.validator_for(written(folder / "schema.yaml"))
    for verdict, name in ((True, "pass"), (False, "fail")):
        documents = list(map(written, sorted((folder / name).iterdir())))
        assert {judge.is_valid(each) for each in documents} == {verdict}
        assert not list(disagreements(built.package, module.Schema, judge, documents))
    built.assert_clean()


SOURCES = [
    *(f"cyclonedx/bom-{version}.schema.json" for version in ("1.5", "1.6")),
    *("gbfs/v2.3", "gbfs/v3.0", "samu-hub/2.4.0", "samu-hub/3.3.0"),
    *("omc/OMC-JSON-v2.8.schema.json", "openapi-3.1/schema.yaml"),
    *("vda5050/2.1.0", "vda5050/3.0.0"),
]
CASES = [
    ("vda5050/2.1.0", 1, TargetName.DATACLASSES),
    ("vda5050/3.0.0", 2, TargetName.MSGSPEC),
    ("samu-hub/2.4.0/EDXL-DE-full.schema.json", 3, TargetName.DATACLASSES),
    ("cyclonedx/bom-1.6.schema.json", 1, TargetName.DATACLASSES),
    ("omc/OMC-JSON-v2.8.schema.json", 2, TargetName.DATACLASSES),
    ("omc/OMC-JSON-v2.8.schema.json", 3, TargetName.TYPEDDICT),
]
if edition := os.environ.get("UCRI2GEN_TEST_EDITION"):
    CASES = list(product(SOURCES, [int(edition)], TargetName))


@pytest.mark.parametrize(("path", "edition", "target"), CASES)
def test_random_messages_of_other_standards_are_judged_and_held_exactly(
    tmp_path, path, edition, target
):
    source = real(path)
    built = build(source, tmp_path, edition=edition, target=target, docs=False)
    for file in sorted(source.iterdir()) if source.is_dir() else [source]:
        name = re.sub(r"(\.schema)?(\.json|\.yaml)?$", "", file.name)
        cls, judge = message_class(built, name), judge_of(file)
        samples = valid_messages(file, name)
        assert samples, name
        assert all(map(judge.is_valid, samples)), name
        random = Random(FIRST_SEED)
        edited = [changed(each, random) for each in samples for _ in range(10)]
        # Without `"type": "object"`, a schema allows values that no class can hold.
        messages = [each for each in (*samples, *edited) if isinstance(each, dict)]
        held = list(filter(judge.is_valid, messages))
        if target == TargetName.TYPEDDICT:
            assert [m for m in messages if cls.is_valid(m, formats="strict")] == held
            cls = cls if is_typeddict(cls) else get_type_hints(cls)["value"]
        else:
            assert not list(disagreements(built.package, cls, judge, messages)), name
            held = list(map(cls.from_dict, held))
        if edition >= 3:  # An earlier edition's aliases cannot be evaluated.
            assert all(fits(each, cls) for each in held), name
    built.assert_clean()


@cache
def valid_messages(file, name):
    if (file.parent / "pass").is_dir():
        return list(map(written, sorted((file.parent / "pass").iterdir())))
    count = 40 if name.startswith(("EDXL-DE-full", "OMC")) else 5  # Large unions.
    run = python("-m", "ucri2gen", "sample", name, "--source", file, "--count", count)
    return [json.loads(line) for line in run.stdout.splitlines()]


def changed(value, random):
    """A copy in which one value, at any depth, is removed or replaced."""
    if isinstance(value, dict) and value and random.random() < 0.9:
        key = random.choice(list(value))
        if random.random() < 0.15:
            return {k: v for k, v in value.items() if k != key}
        return value | {key: changed(value[key], random)}
    if isinstance(value, list) and value and random.random() < 0.9:
        return [changed(value[0], random), *value[1:]]
    return random.choice([None, 1, 2.5, "x", [], {}, True, [[]]])


def message_class(built, name):
    def letters(text):
        return re.sub(r"[\W_]", "", text).lower()

    files = (built.out / built.name).glob("[!_]*.py")
    (stem,) = (file.stem for file in files if letters(file.stem) == letters(name))
    module = built.module(stem)
    (cls,) = (each for each in module.__all__ if letters(each) == letters(name))
    return getattr(module, cls)


def test_the_retired_apps_of_the_standard_generate(tmp_path):
    built = build(official("v2.0.0", "old-apps"), tmp_path)
    incident = built.module("incidents_compat", "v0_1").IncidentSchema
    assert not incident.is_valid({"nonsense": 1})
    built.assert_clean()


def test_one_cause_gives_one_warning_with_a_count(cli):
    source = real("samu-hub/3.3.0/RS-EDA.schema.json")
    count = source.read_text("utf-8").count('"example":')
    warnings = cli("list", source).err.split("warning: ")
    (warning,) = (each for each in warnings if "'example'" in each)
    assert f"(in {count} places)" in warning
