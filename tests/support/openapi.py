"""Small OpenAPI documents, in a repository with one app."""

import json

API = "api/crm/1.0.0"
SOURCE, BUNDLE = f"{API}/ucrm-client.yaml", f"{API}/ucrm-client-bundled.json"
APP = {"apps/app/1.0/job.schema.json": {"type": "object"}}
TEXT, NUMBER = {"type": "string"}, {"type": "integer"}


def ref(target):
    return {"$ref": target}


def component(name):
    return ref(f"#/components/schemas/{name}")


def document(version="3.1.0", paths=None, **schemas):
    head = {"openapi": version, "info": {"title": "T", "version": "1"}}
    return head | {"paths": paths or {}, "components": {"schemas": schemas}}


def fields(**properties):
    return {"type": "object", "properties": properties}


def api_findings(cli):
    found = json.loads(cli("lint", ".", "--format=json").out)["findings"]
    return [finding for finding in found if "api" in finding["rule"]]
