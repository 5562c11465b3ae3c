"""Short ways to write an OpenAPI document, and to compare two."""

import json

from tests.support.data import write_files


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def body(schema, media_type="application/json", **more):
    return {"content": {media_type: {"schema": schema}}, **more}


def document(operation, path="/pumps", *, under="paths", **schemas):
    return {
        "openapi": "3.1.0",
        "info": {"title": "Pumps", "version": "1"},
        under: {path: {"post": operation}},
        "components": {"schemas": schemas},
    }


def compared(cli, folder, old, new, *flags):
    """Return the exit status, and the changes in the JSON report."""
    write_files(folder, {"old.json": old, "new.json": new})
    run = cli("diff", "old.json", "new.json", "--format=json", *flags)
    assert run.status < 2, run.err
    report = json.loads(run.out)
    inner = [change for each in report["messages"] for change in each["changes"]]
    return run.status, report["changes"] + inner
