"""The operations of an OpenAPI document."""

import json

import pytest

from ucri2gen.common.errors import SchemaError, silence
from ucri2gen.schema.api.operations import operations as operations_in
from ucri2gen.schema.api.parts import root_of
from ucri2gen.schema.resolver.linker import Linker
from ucri2gen.sources.document import Document
from ucri2gen.sources.parsers.json_text import JsonText


def operations(**sections):
    text = JsonText(json.dumps({"openapi": "3.1.0", **sections}), "api.json")
    document = Document("file:///source/api.json", "api", text, text.parse())
    root = root_of(document, Linker([document], silence))
    return list(operations_in(root))


def test_own_parameters_override_those_of_the_path_item():
    shared = [{"$ref": "#/components/parameters/Id"}, {"name": "n", "in": "query"}]
    own = [
        {"name": "n", "in": "query", "required": True},
        {"name": "n", "in": "header"},
    ]
    (operation,) = operations(
        paths={"/a/{id}": {"parameters": shared, "get": {"parameters": own}}},
        components={"parameters": {"Id": {"name": "id", "in": "path"}}},
    )
    assert [(*p[:3], p.part.position.pointer) for p in operation.parameters] == [
        ("id", "path", False, "/components/parameters/Id"),
        ("n", "query", True, "/paths/~1a~1{id}/get/parameters/0"),
        ("n", "header", False, "/paths/~1a~1{id}/get/parameters/1"),
    ]


def test_responses_are_resolved_and_keep_every_media_type():
    responses = {"200": {"$ref": "#/components/responses/Ok"}, "x-note": {}}
    content = {"application/json": {"schema": {"type": "string"}}, "text/plain": {}}
    (operation,) = operations(
        paths={"/a": {"get": {"responses": responses}}},
        components={"responses": {"Ok": {"content": content}}},
    )
    assert operation.request_body is None and list(operation.responses) == ["200"]
    schemas = operation.responses["200"].media_types
    assert {name: schema.value for name, schema in schemas.items()} == {
        "application/json": {"type": "string"},
        "text/plain": None,
    }


def test_webhooks_and_callbacks_are_marked_and_a_loop_ends():
    callback = {"{$url}": {"put": {}}, "{$back}": {"$ref": "#/paths/~1a"}}
    found = operations(
        paths={"/a": {"post": {"callbacks": {"done": callback}}}},
        webhooks={"news": {"post": {}}},
    )
    assert [(each.kind, each.method, each.path, each.parent) for each in found] == [
        ("path", "post", "/a", None),
        ("callback", "put", "{$url}", found[0]),
        ("webhook", "post", "news", None),
    ]


def test_a_broken_parameter_fails_only_when_it_is_read():
    (operation,) = operations(paths={"/a": {"get": {"parameters": [{"$ref": "#/b"}]}}})
    with pytest.raises(SchemaError, match="points to nothing"):
        list(operation.parameters)
