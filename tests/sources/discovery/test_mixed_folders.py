"""Which files are read when YAML, JSONC and other endings lie beside JSON."""

import pytest

from tests.support.archives import zipped
from tests.support.data import STRING, record, write_files
from tests.support.repositories import commit
from ucri2gen.common.errors import ToolError
from ucri2gen.schema.catalog import load_messages
from ucri2gen.sources.arguments import open_sources
from ucri2gen.sources.discovery.layout import only_staging_differs, staging_of
from ucri2gen.sources.parsers.yaml.text import YamlText

JOB = record(a=STRING)
YAML = "type: object\nproperties:\n  a: {type: string}\n"
JSONC = '// Why.\n{"type": "object",}'
API = {"openapi": "3.1.0", "paths": {}}
SETTINGS = {
    "docker-compose.yml": "services:\n  web:\n    volumes:\n    - type: bind\n",
    "mkdocs.yml": "site_name: x\nemoji: !!python/name:a.b\n",
    "bitbucket-pipelines.yml": "definitions:\n  caches: {a: b}\npipelines: {}\n",
    "secrets.yaml": "kind: Secret\ntype: Opaque\n---\nkind: Secret\n",
    "labels.yaml": "type: [bug, feature]\n",
    "template.yaml": "{{- if .Values.on }}\nname: [\n",
    "biome.jsonc": '{"$schema": "https://example.org/biome.json", "linter": {}}',
    "empty.yml": "",
    "latin.yml": b"name: \xfc\n",
}


def read(*words):
    warnings = []
    (source,) = open_sources([*map(str, words)], warnings.append)
    return source, [str(warning) for warning in warnings]


def names(items):
    return sorted(map(str, items))


@pytest.fixture(params=["folder", "zip", "git"])
def packed(request, tmp_path):
    def pack(files):
        if request.param == "folder":
            return write_files(tmp_path, files)
        if request.param == "git":
            commit(tmp_path, files)
            return f"git+{tmp_path}"
        archive = zipped({f"top/{name}": content for name, content in files.items()})
        return write_files(tmp_path, {"a.zip": archive}) / "a.zip"

    return pack


def test_each_format_is_a_message_and_can_be_referred_to(packed):
    files = {
        "app/1.0/a.schema.json": JOB,
        "app/1.0/b.schema.yaml": "$ref: ../../parts/x.yml#/x-a",
        "app/1.0/c.jsonc": JSONC,
        "app/1.0/d.schema": JSONC,
        "app/1.0/e.yml": "---\n  # Why.\n  required: [a]\n",
        "parts/x.yml": "x-a: {$ref: 'y%20z.jsonc#/x-b'}",
        "parts/y z.jsonc": '{"x-b": {"type": "string"},}',
        "parts/unused.yml": "X: {type: string}",
    }
    source, warnings = read(packed(files))
    assert names(source.documents) == sorted(files.keys() - {"parts/unused.yml"})
    assert names(source.optional) == [f"app/1.0/{name}" for name in "bcde"]
    messages = load_messages([source], warnings.append)
    assert ([m.address.name for m in messages], warnings) == ([*"abcde"], [])


def test_settings_of_other_tools_are_ignored(packed):
    source, warnings = read(packed({"a.yaml": YAML, **SETTINGS}))
    assert (names(source.documents), source.optional, warnings) == (
        ["a.yaml"],
        set(),
        [],
    )


def test_unrelated_yaml_is_not_parsed(tmp_path, monkeypatch):
    monkeypatch.delattr(YamlText, "_root")
    files = {
        "a.json": JOB,
        "lock.yaml": "packages:\n  a:\n    type: object\n",
        "api/one.yaml": "openapi: 3.1.0\n",
        "api/two.yaml": "swagger: '2.0'\n",
    }
    source, (warning,) = read(write_files(tmp_path, files))
    assert names(source.documents) == ["a.json"]
    assert "one.yaml: skipped: an OpenAPI" in warning and "1 more" in warning


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("b.schema.yaml", "a: [", "not valid YAML"),
        ("b.yaml", YAML + "type: object", "duplicate key type"),
        ("b.jsonc", '{"type": "object" 1}', "not valid JSON"),
        ("b.schema", "", "is empty"),
        ("b.yaml", "swagger: 2.0\ndefinitions: {}", "the version is a number"),
        ("a.yaml", YAML, "is the same message as"),
    ],
)
def test_a_broken_file_is_only_a_warning_beside_json(tmp_path, name, content, words):
    folder = write_files(tmp_path / "json", {"a.schema.json": JOB, name: content})
    source, (warning,) = read(folder)
    assert (names(source.documents), source.optional) == (["a.schema.json"], set())
    assert name in warning and "skipped" in warning and words in warning
    with pytest.raises(ToolError, match=words):
        read(write_files(tmp_path / "yaml", {"a.jsonc": JSONC, name: content}))


def test_openapi_is_optional_unless_it_is_named_as_a_schema(tmp_path):
    files = {"a.json": API, "a.schema.json": JOB, "b.json": API, "c.schema.json": API}
    source, (warning,) = read(
        write_files(tmp_path, files | {"d.yml": "swagger: '2.0'"})
    )
    assert (names(source.messages), names(source.optional)) == ([*"abcd"], ["b", "d"])
    assert "a.json: skipped: it is the same message" in warning


def test_equal_copies_in_two_formats_are_one_message(tmp_path):
    files = {"a.json": API, "a.yaml": "openapi: 3.1.0\npaths: {}"}
    source, (warning,) = read(write_files(tmp_path, files))
    assert (names(source.messages), source.optional) == (["a"], set())
    assert "a.yaml: skipped" in warning


def test_yaml_cannot_take_the_id_of_a_json_schema(tmp_path):
    files = {
        "a.json": {"$ref": "urn:b"},
        "b.json": JOB | {"$id": "urn:b"},
        "src/b.yaml": "$id: urn:b",
    }
    source, (warning,) = read(write_files(tmp_path, files))
    assert load_messages([source], print)[0].root.target.value == files["b.json"]
    assert "b.yaml: skipped: its $id" in warning


def test_other_formats_choose_the_top_folder_only_without_json(tmp_path):
    write_files(tmp_path, {"apps/x/1.0/a.yaml": YAML, "tsconfig.json": JSONC})
    assert names(read(tmp_path)[0].messages) == ["x/1.0/a"]
    source, (warning,) = read(write_files(tmp_path, {"schemas/y/1.0/b.json": JOB}))
    assert names(source.messages) == ["y/1.0/b"]
    assert "apps: skipped" in warning


def test_staging_may_be_yaml(tmp_path):
    files = {"apps/x/1.0/a.json": JOB, "staging/apps/x/1.0/ci.yml": "on: push"}
    old, _ = read(write_files(tmp_path / "old", files))
    files["staging/apps/x/1.0/a.yaml"] = YAML
    new, _ = read(write_files(tmp_path / "new", files))
    assert staging_of(old, print) is None
    assert names(staging_of(new, print).messages) == ["x/1.0/a"]
    assert only_staging_differs(old, new)


@pytest.mark.parametrize("packed", ["zip", "git"], indirect=True)
def test_yaml_cannot_make_a_source_too_large(packed, monkeypatch):
    for module in ("archive", "git.reader"):
        monkeypatch.setattr(f"ucri2gen.sources.access.{module}.MAX_TOTAL_SIZE", 1000)
    source, (warning,) = read(packed({"a.json": JOB, "b.yaml": YAML + "#" * 1000}))
    assert names(source.messages) == ["a"]
    assert "b.yaml: skipped: it is not read" in warning


@pytest.mark.parametrize("name", ["order", "order.schema", "order.txt"])
@pytest.mark.parametrize("content", [JSONC, YAML])
def test_a_named_file_is_read_whatever_its_ending(tmp_path, name, content):
    source, warnings = read(write_files(tmp_path, {name: content}) / name)
    ((address, document),) = source.messages.items()
    assert (address.name, document.value["type"], warnings) == ("order", "object", [])


def test_a_named_file_brings_what_it_refers_to_in_its_folder(tmp_path):
    targets = ["sub/b.def", "../out.json", "link.json", "absent.json", "sub", "\0"]
    files = {
        "in/a.json": {"allOf": [{"$ref": target} for target in targets]},
        "in/sub/b.def": "anyOf: [$ref: ../c.json, $ref: ../a.json]",
        "in/c.json": JOB,
        "in/unused.json": JOB,
        "out.json": JOB,
    }
    (write_files(tmp_path, files) / "in/link.json").symlink_to(tmp_path / "out.json")
    source, (warning,) = read(tmp_path / "in/a.json")
    assert names(source.documents) == ["a.json", "c.json", "sub/b.def"]
    assert names(source.messages) == ["a"]
    assert "link.json: skipped: it is a link that leaves the source" in warning


def test_the_cache_sees_a_referenced_file(cli, tmp_path):
    write_files(tmp_path, {"a.yaml": "$ref: sub/b.yaml", "sub/b.yaml": YAML})
    assert cli("generate", "a.yaml").status == 0
    write_files(tmp_path, {"sub/b.yaml": YAML + "  later: {type: string}"})
    assert cli("generate", "a.yaml").status == 0
    assert "later" in (tmp_path / "generated/ucri2/a.py").read_text()


def test_validate_calls_a_yaml_schema_a_schema(cli, tmp_path):
    write_files(tmp_path, {"in/a.schema.yaml": YAML, "in/one.json": {"a": "b"}})
    run = cli("validate", "in", "--source", "in/a.schema.yaml")
    assert run.status == 0 and "it is a schema" in run.out + run.err
