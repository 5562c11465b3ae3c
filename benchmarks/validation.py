"""`validate` on a log of envelopes, against the least that a program could do."""

import json
import sys
from pathlib import Path
from uuid import UUID

from .setup import COSTS, TOOL, compare, example, print_table

ROUNDS = 9
ENVELOPES = 50_000
_ADDRESS = {"appId": "patient_transport", "appVersion": "1.0", "schemaId": "incident"}
_BARE_LOOP = """
import json, sys, jsonschema_rs
with open(sys.argv[1], "rb") as schema, open(sys.argv[2], "rb") as log:
    judge = jsonschema_rs.Draft202012Validator(json.load(schema), validate_formats=True)
    for line in log:
        assert judge.is_valid(json.loads(json.loads(line)["payload"]["data"]))
"""


def run(apps: Path, folder: Path) -> None:
    schema = apps / "patient_transport" / "1.0" / "incident.schema.json"
    log, incident = folder / "log.jsonl", example(schema)
    with log.open("w", encoding="utf-8") as file:
        for number in range(ENVELOPES):
            key = str(UUID(int=number))
            data = json.dumps(incident | {"sharedIncidentId": key})
            envelope = {
                "messageId": key,
                "source": "2.999.1",
                "destinations": ["2.999.2"],
                "payload": _ADDRESS | {"contentType": "application/json", "data": data},
            }
            print(json.dumps(envelope), file=file)
    commands = {
        "json.loads and jsonschema-rs": [
            sys.executable,
            "-c",
            _BARE_LOOP,
            str(schema),
            str(log),
        ],
        "validate": [*TOOL, "validate", str(log), f"--source={apps}"],
    }
    print_table(COSTS, compare(commands, ROUNDS, folder / "work"))
