"""The schemas of other standards, as they are published, judged by jsonschema-rs."""

import json
import re

import jsonschema_rs
import pytest
from ruamel.yaml import YAML

from tests.support.building import build
from tests.support.data import official, outside, read
from tests.support.oracle import disagreements
from ucri2gen.python.types.names import pascal

pytestmark = pytest.mark.slow


def real(*parts):
    return outside("real-schemas", *parts)


def written(path):
    """VDA 5050 has trailing commas."""
    return json.loads(re.sub(r",(\s*\n\s*[]}])", r"\1", path.read_text("utf-8")))


def judge_of(path, schema):
    def beside(uri):
        return written(path.with_name(uri.rpartition("/")[2]))

    unchecked = dict.fromkeys(["iri-reference", "idn-email"], lambda _: True)
    return jsonschema_rs.validator_for(
        schema,
        retriever=beside,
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
    folder, yaml = real("openapi-3.1"), YAML(typ="safe", pure=True)
    built = build(folder / "schema.yaml", tmp_path, edition=2)
    module = built.module("schema")
    assert {"Response", "Parameter", "Header"} <= set(module.__all__)
    judge = jsonschema_rs.validator_for(yaml.load(folder / "schema.yaml"))
    for verdict, name in ((True, "pass"), (False, "fail")):
        paths = sorted((folder / name).iterdir())
        documents = [json.loads(json.dumps(yaml.load(p), default=str)) for p in paths]
        assert {judge.is_valid(each) for each in documents} == {verdict}
        assert not list(disagreements(built.package, module.Schema, judge, documents))
    built.assert_clean()


@pytest.mark.parametrize(
    ("path", "edition"),
    [
        ("vda5050/2.1.0", 1),
        ("vda5050/3.0.0", 2),
        ("samu-hub/3.3.0/RS-EDA.schema.json", 1),
        ("cyclonedx/bom-1.6.schema.json", 1),
        ("omc/OMC-JSON-v2.8.schema.json", 2),
    ],
)
def test_random_messages_of_other_standards_are_valid_and_round_trip(
    cli, tmp_path, path, edition
):
    source = real(path)
    built = build(source, tmp_path / "out", edition=edition, docs=False)
    for file in sorted(source.glob("*.schema")) if source.is_dir() else [source]:
        name = file.name.removesuffix(".json").removesuffix(".schema")
        cls, judge = message_class(built, name), judge_of(file, written(file))
        run = cli("sample", name, f"--source={source}", "--count=5")
        messages = [json.loads(line) for line in run.out.splitlines()]
        assert [judge.is_valid(each) for each in messages] == [True] * 5, run.err
        objects = [each for each in messages if isinstance(each, dict)]
        messages += ({**each, key: [[]]} for each in objects for key in each)
        assert not list(disagreements(built.package, cls, judge, messages)), name
    built.assert_clean()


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
