"""Two OpenAPI documents, compared by operation and in the direction of each message."""

import pytest

from tests.support.apis import body, compared, document, ref
from tests.support.data import INTEGER, STRING, record, write_files

FEW, MANY = {"enum": ["on"]}, {"enum": ["on", "off"]}
EMPTY = {"description": "Done"}


def takes(schema, *media_type, **more):
    return {"requestBody": body(schema, *media_type, **more)}


def gives(schema, *media_type):
    return {"responses": {"200": body(schema, *media_type)}}


def answers(*codes):
    return {"responses": dict.fromkeys(codes, EMPTY)}


def asks(schema=STRING, name="limit", where="query", **more):
    return {"parameters": [{"name": name, "in": where, "schema": schema, **more}]}


def with_header(**more):
    return {"responses": {"200": {"headers": {"ETag": {"schema": STRING, **more}}}}}


def calls_back(operation):
    return {"callbacks": {"done": {"{$request.body#/url}": {"post": operation}}}}


def is_open(*required, **properties):
    return record(*required, closed=False, **properties)


READ_ONLY, WRITE_ONLY = STRING | {"readOnly": True}, STRING | {"writeOnly": True}
LIST = {"type": "array", "items": STRING}
XML = "application/xml"
BOTH = {"content": body(FEW)["content"] | body(FEW, XML)["content"]}
UTF8 = body(MANY, "application/json; charset=utf-8")["content"]

# Both operations; the rule and path; whether old clients and servers work.
CASES = [
    (takes(MANY), takes(FEW), "enum-changed ", False, True),
    (gives(MANY), gives(FEW), "enum-changed ", True, False),
    (calls_back(takes(MANY)), calls_back(takes(FEW)), "enum-changed ", True, False),
    (calls_back(gives(MANY)), calls_back(gives(FEW)), "enum-changed ", False, True),
    (takes(is_open()), takes(is_open(a=STRING)), "property-added a", True, True),
    (gives(record()), gives(record(a=STRING)), "property-added a", False, True),
    (
        takes(is_open() | {"additionalProperties": INTEGER}),
        takes(is_open(a=STRING) | {"additionalProperties": INTEGER}),
        "property-added a",
        False,
        False,
    ),
    (
        gives(is_open("a", a=READ_ONLY)),
        gives(is_open(a=READ_ONLY)),
        "required-removed a",
        False,
        True,
    ),
    (
        takes(is_open(a=WRITE_ONLY)),
        takes(is_open("a", a=WRITE_ONLY)),
        "required-added a",
        False,
        True,
    ),
    (takes(FEW), takes(FEW, required=True), "required-added requestBody", False, True),
    ({}, asks(), "property-added query.limit", True, False),
    ({}, asks(required=True), "required-property-added query.limit", False, False),
    (asks(where="cookie"), {}, "property-removed cookie.limit", False, True),
    (asks(MANY), asks(FEW), "enum-changed query.limit", False, True),
    (asks(INTEGER), asks(STRING), "type-changed query.limit", True, False),
    (
        asks(LIST),
        asks(LIST, explode=False),
        "protocol-changed query.limit style",
        None,
        None,
    ),
    (
        with_header(required=True),
        with_header(),
        "required-removed header.etag",
        False,
        True,
    ),
    (answers("200", "204"), answers("200"), "response-removed 204", False, False),
    (answers("200"), answers("200", "204"), "response-added 204", False, True),
    (answers("200"), answers("200", "404"), "response-added 404", True, True),
    (
        {"requestBody": BOTH},
        takes(FEW),
        f"media-type-removed requestBody {XML}",
        False,
        True,
    ),
    (
        gives(FEW),
        {"responses": {"200": BOTH}},
        f"media-type-added 200 {XML}",
        True,
        True,
    ),
    (gives(FEW, XML), gives(MANY, XML), f"protocol-changed 200 {XML}", None, None),
    ({}, {"security": [{"key": []}]}, "protocol-changed security", None, True),
    (
        {"servers": [{"url": "/v1"}]},
        {"servers": [{"url": "/v1"}, {"url": "/v2"}]},
        "protocol-changed servers",
        True,
        None,
    ),
    (
        takes({"dependentRequired": {"title": ["a"]}}, XML),
        takes({"dependentRequired": {"title": ["b"]}}, XML),
        f"protocol-changed requestBody {XML}",
        None,
        None,
    ),
    (
        {"servers": [{"url": "/{tags}", "variables": {"tags": {"default": "a"}}}]},
        {"servers": [{"url": "/{tags}", "variables": {"tags": {"default": "b"}}}]},
        "protocol-changed servers",
        None,
        None,
    ),
    (
        asks(READ_ONLY),
        asks(READ_ONLY, required=True),
        "required-added query.limit",
        False,
        True,
    ),
    (
        {"requestBody": {"content": body(MANY)["content"] | UTF8}},
        {"requestBody": {"content": body(FEW)["content"] | UTF8}},
        "enum-changed ",
        False,
        True,
    ),
    (answers("302", "400"), answers("400"), "response-removed 302", False, False),
    (
        with_header(),
        {"responses": {"200": {}}},
        "property-removed header.etag",
        True,
        True,
    ),
    (asks(), asks(deprecated=True), "text-changed query.limit", True, True),
]


@pytest.mark.parametrize(("old", "new", "what", "clients", "servers"), CASES)
def test_whom_a_change_breaks(cli, tmp_path, old, new, what, clients, servers):
    status, (change,) = compared(cli, tmp_path, document(old), document(new))
    assert f"{change['rule']} {change['path']}" == what
    impact = change["impact"]
    assert (impact["clients"], impact["servers"]) == (clients, servers)
    assert status == (0 if clients else 1)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            document(asks(name="id", where="path") | takes(FEW), "/pumps/{id}"),
            document(
                asks(name="no", where="path") | takes(FEW) | {"operationId": "start"},
                "/pumps/{no}",
            ),
        ),
        (
            document(asks(name="X-Key", where="header")),
            document(asks(name="x-key", where="header")),
        ),
        (document(takes(ref("A")), A=FEW), document(takes(ref("B")), B=FEW)),
        (document(takes(record())), document(takes(record("a", a=READ_ONLY)))),
        (document(gives(record())), document(gives(record("a", a=WRITE_ONLY)))),
    ],
)
def test_what_is_never_sent_is_no_change_on_the_wire(cli, tmp_path, old, new):
    assert compared(cli, tmp_path, old, new, "--fail-on=wire")[0] == 0


def test_an_operation_comes_and_goes(cli, tmp_path):
    status, changes = compared(cli, tmp_path, document({}), document({}, "/hoses"))
    assert status == 1
    assert [(c["rule"], c["path"], c["fails"]) for c in changes] == [
        ("operation-removed", "POST /pumps", True),
        ("operation-added", "POST /hoses", False),
    ]


@pytest.mark.parametrize(
    ("operation", "under", "narrowing", "widening"),
    [
        (takes(ref("State")), "paths", 1, 0),
        (gives(ref("State")), "paths", 0, 1),
        (takes(ref("State")) | gives(ref("State")), "paths", 1, 1),
        (takes(ref("State")), "webhooks", 0, 1),
        ({}, "paths", 1, 0),
    ],
)
def test_a_component_counts_as_it_is_used(
    cli, tmp_path, operation, under, narrowing, widening
):
    few, many = (document(operation, under=under, State=s) for s in (FEW, MANY))
    assert compared(cli, tmp_path, many, few)[0] == narrowing
    assert compared(cli, tmp_path, few, many)[0] == widening


def test_a_renamed_tag_has_a_witness(cli, tmp_path):
    def tagged(tag):
        mapping = {tag: ref("Hose")["$ref"]}
        union = {"oneOf": [ref("Hose")]}
        union["discriminator"] = {"propertyName": "sort", "mapping": mapping}
        return document(takes(union), Hose=record("sort", sort=STRING))

    status, (change,) = compared(cli, tmp_path, tagged("hose"), tagged("pipe"))
    assert (status, change["rule"]) == (1, "discriminator-changed")
    assert change["witnesses"]["backward"] == {"sort": "hose"}
    text = cli("diff", "old.json", "new.json").out
    assert "Valid, but its tag is now unknown" in text and "refused" not in text


@pytest.mark.parametrize(
    ("new", "rule", "path"),
    [
        (document(takes(FEW)), "enum-changed", ""),
        (document({}), "message-removed", "new/PostPumpsRequest"),
        (document({}, "/hoses"), "message-removed", "new/PostPumpsRequest"),
    ],
)
def test_accept_entries_for_bodies_keep_matching(cli, tmp_path, new, rule, path):
    old = document(takes(MANY))
    assert compared(cli, tmp_path, old, new)[0] == 1
    entry = f'rule = "{rule}"\npath = "{path}"\nmessage = "new/PostPumpsRequest"\n'
    configuration = f'[[tool.ucri2gen.accept]]\n{entry}reason = "Agreed"\n'
    write_files(tmp_path, {"pyproject.toml": configuration})
    assert compared(cli, tmp_path, old, new)[0] == 0


def test_what_is_not_compared_is_never_the_same_on_the_wire(cli, tmp_path):
    compared(cli, tmp_path, document(gives(FEW, XML)), document(gives(MANY, XML)))
    text = " ".join(cli("diff", "old.json", "new.json").out.split())
    assert "on the wire: " not in text
    assert "200 application/xml has changed" in text and "may break old clients" in text


@pytest.mark.parametrize(
    ("write", "status"),
    [
        (lambda text: document(takes({"title": text}, XML)), 0),
        (lambda text: document(takes(record(variables={"title": text}), XML)), 0),
        (lambda text: document(takes(record(title={"pattern": text}), XML)), 1),
        (lambda text: document(takes({"const": {"a": {"title": text}}}, XML)), 1),
        (lambda text: document({"servers": [{"variables": {"tags": text}}]}), 1),
        (
            lambda text: document(
                takes(ref("A"), XML), A=ref("B") | {"xml": {"name": text}}, B=STRING
            ),
            1,
        ),
    ],
)
def test_only_texts_are_left_out_of_what_is_not_solved(cli, tmp_path, write, status):
    assert compared(cli, tmp_path, write("a"), write("b"))[0] == status


def test_read_only_beside_a_reference_hides_nothing_in_3_0(cli, tmp_path):
    field = ref("Id") | {"readOnly": True}
    old, new = (
        document(takes(is_open(*required, id=field)), Id=STRING) | {"openapi": "3.0.3"}
        for required in ([], ["id"])
    )
    assert compared(cli, tmp_path, old, new)[0] == 1


def test_the_name_of_a_matrix_parameter_is_sent(cli, tmp_path):
    old, new = (
        document(asks(name=name, where="path", style="matrix"), f"/{{{name}}}")
        for name in ("id", "no")
    )
    assert compared(cli, tmp_path, old, new)[0] == 1


def test_a_parameter_in_xml_is_named_when_it_differs(cli, tmp_path):
    old, new = (
        document({"parameters": [body({"xml": {"name": tag}}, XML, name="q")]})
        for tag in "ab"
    )
    assert compared(cli, tmp_path, old, new)[0] == 1


@pytest.mark.parametrize(
    ("old", "new"), [({"put": {}}, {}), (asks(), asks(required=True))]
)
def test_what_a_path_item_has_beside_its_reference_counts(cli, tmp_path, old, new):
    def beside(members):
        whole = document({})
        whole["paths"]["/hoses"] = {"$ref": "#/paths/~1pumps", **members}
        return whole

    assert compared(cli, tmp_path, beside(old), beside(new))[0] == 1


def bearer(form):
    scheme = {"type": "http", "scheme": "bearer", "bearerFormat": form}
    return document({}) | {"components": {"securitySchemes": {"key": scheme}}}


@pytest.mark.parametrize(
    ("write", "path"),
    [
        (bearer, "securitySchemes.key"),
        (lambda text: document({}) | {"info": {"description": text}}, "info"),
        (lambda text: document({}) | {"tags": [{"name": text}]}, "document"),
        (
            lambda text: document({}) | {"paths": {"/": {"get": {}, "summary": text}}},
            "path",
        ),
        (lambda text: document({"x-limit": text}), ""),
        (lambda text: document({"responses": {"200": {"links": {text: {}}}}}), "200"),
    ],
)
def test_texts_outside_schemas_fail_only_the_gate_any(cli, tmp_path, write, path):
    status, (change,) = compared(cli, tmp_path, write("a"), write("b"), "--fail-on=any")
    assert (status, change["rule"], change["path"]) == (1, "text-changed", path)
    assert change["bump"] == "patch"


def having(section, operation=None, **components):
    whole = document(operation or {}, State=FEW, Mode=FEW)
    return whole | {"components": whole["components"] | {section: components}}


@pytest.mark.parametrize(
    ("section", "old", "new"),
    [
        ("parameters", {"name": "n", "schema": FEW}, {"name": "n", "schema": MANY}),
        ("parameters", {"schema": ref("State")}, {"schema": ref("Mode")}),
        ("parameters", None, {"name": "n"}),
        ("securitySchemes", {"scheme": "basic"}, {"scheme": "bearer"}),
        ("securitySchemes", {"scheme": "basic"}, None),
        ("headers", {"description": "a"}, {"description": "b"}),
        ("requestBodies", body(FEW), body(FEW, required=True)),
        ("responses", None, EMPTY),
        ("pathItems", {"get": {}}, {"put": {}}),
    ],
)
def test_an_unused_component_fails_only_the_gate_any(cli, tmp_path, section, old, new):
    sides = [having(section, **({"A": each} if each else {})) for each in (old, new)]
    status, (change,) = compared(cli, tmp_path, *sides, "--fail-on=any")
    assert (status, change["rule"], change["bump"]) == (1, "text-changed", "patch")
    assert change["path"] == f"{section}.A"
    assert compared(cli, tmp_path, *sides, "--fail-on=wire")[0] == 0


USES_A = {"parameters": [{"$ref": "#/components/parameters/A"}]}
SHOWS_A = {"a": {"$ref": "#/components/examples/A"}}
QUERY = {"name": "n", "in": "query"}


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        (
            having("parameters", USES_A, A=QUERY),
            having("parameters", USES_A, A=QUERY | {"required": True}),
            "required-added",
        ),
        (
            having("securitySchemes", {"security": [{"A": []}]}, A={"scheme": "basic"}),
            having("securitySchemes", {"security": [{"A": []}]}, A={"scheme": "other"}),
            "protocol-changed",
        ),
        (
            having("responses", A=body(FEW)),
            having("responses", A=body(MANY)),
            "enum-changed",
        ),
        (
            having("examples", asks(examples=SHOWS_A), A={"value": "on"}),
            having("examples", asks(examples=SHOWS_A), A={"value": "off"}),
            "text-changed",
        ),
        (having("responses"), having("responses", A=body(FEW)), "message-added"),
    ],
)
def test_a_component_is_reported_once(cli, tmp_path, old, new, rule):
    assert [change["rule"] for change in compared(cli, tmp_path, old, new)[1]] == [rule]


def test_a_change_in_a_request_and_a_response_is_one_entry(cli, tmp_path):
    operation = takes(ref("State")) | gives(ref("State"))
    compared(cli, tmp_path, *(document(operation, State=s) for s in (MANY, FEW)))
    text = " ".join(cli("diff", "old.json", "new.json").out.split())
    assert text.count("enum-changed") == 1 and "fails on 1 change" in text
    assert "enum-changed, breaks old clients and old servers" in text


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ({"contentEncoding": "base64"}, {"contentEncoding": "base32"}, 1),
        ({"contentSchema": MANY}, {"contentSchema": FEW}, 1),
        ({}, {"contentEncoding": "base64"}, 0),
    ],
)
def test_a_strings_content_is_not_the_same_on_the_wire(cli, tmp_path, old, new, status):
    old, new = (document(takes(record(data=STRING | each))) for each in (old, new))
    assert compared(cli, tmp_path, old, new)[0] == status


def test_a_subtype_that_only_a_mapping_names_is_compared(cli, tmp_path):
    tags = {"propertyName": "sort", "mapping": {"hose": "parts/hose.json"}}
    api = document(takes(ref("Part")), Part=is_open("sort") | {"discriminator": tags})
    parent = {"$ref": "../api.json#/components/schemas/Part"}
    for side, required in (("old", []), ("new", ["length"])):
        hose = {"allOf": [parent, is_open(*required, length=INTEGER)]}
        write_files(tmp_path / side, {"api.json": api, "parts/hose.json": hose})
    run = cli("diff", "old/api.json", "new/api.json")
    assert run.status == 1 and "length is now required" in run.out
