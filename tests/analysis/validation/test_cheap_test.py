"""The cheap test on the lines of a log hides no finding of the full check."""

import gzip
import io
import json

import pytest

from tests.support.building import load
from tests.support.data import STARTER
from ucri2gen.analysis.validation.checker import Checker
from ucri2gen.analysis.validation.splitter import entries
from ucri2gen.common.errors import silence

NAME = "transport_layer_messages/1.0/participant_availability_update"
GOOD = '{"id": "2.999", "status": "online"}'
MESSAGES = [
    *(GOOD, f"\ufeff{GOOD}", f"[{GOOD}]", json.dumps(GOOD), GOOD[:-1], "{}"),
    GOOD.replace("{", '{"id": "1", '),
    GOOD.replace("{", '{"id": "a:b", '),
    GOOD.replace("{", '{"\\u0069d": "1", '),
    GOOD.replace("{", '{"id": NaN, '),
    GOOD.replace("online", "away"),
]


def payload(message, name=NAME):
    address = dict(
        zip(["appId", "appVersion", "schemaId"], name.split("/"), strict=True)
    )
    return json.dumps(address | {"contentType": "application/json", "data": message})


PAYLOADS = [
    *map(payload, MESSAGES),
    payload(GOOD, NAME.replace("1.0", "0.1")),
    payload(GOOD, NAME.replace("1.0", "9.9")),
    payload(GOOD).replace("{", '{"data": "", ', 1),
    # An escaped colon would make up for the colon of the lost key.
    *(
        payload(GOOD).replace("{", f'{{"a": 1, "a": "{colon}", ', 1)
        for colon in ("\\u003a", "\\u003A")
    ),
]
LINES = [
    *(message for message in MESSAGES if message[0] + message[-1] == "{}"),
    *PAYLOADS,
    *(f'{{"source": "1", "payload": {each}}}' for each in PAYLOADS),
    f'{{"source": "1", "source": "2", "payload": {payload(GOOD)}}}',
]


@pytest.mark.parametrize("name", [None, NAME, "patient_transfer/1.0/incident"])
def test_each_line_gets_the_findings_of_the_full_check(name):
    checker = Checker(load(STARTER), name, "lenient")
    log = "".join(f"{payload(GOOD)}\n{line}\n" for line in LINES)
    stream = io.BufferedReader(io.BytesIO(log.encode()))
    found = list(entries(stream, "log.jsonl", silence, checker.is_batch))[1::2]
    assert [entry.text for entry in found] == LINES
    assert sum(entry.data is not None for entry in found) > 30
    for entry in found:
        expected = list(checker.check(entry._replace(data=None)))
        assert list(checker.check(entry)) == expected, entry.text
    assert sum(not list(checker.check(entry)) for entry in found) <= 3


@pytest.mark.parametrize("colon", [":", "\\u003a", "\\u003A"])
def test_a_colon_in_a_message_hides_no_duplicate_key(cli, tmp_path, colon):
    message = f'{{"a": 1, "a": "{colon}"}}'
    (tmp_path / "any.schema.json").write_text('{"type": "object"}')
    (tmp_path / "log.jsonl").write_text(f"{message}\n" * 3)
    run = cli("validate", "log.jsonl", "--source=any.schema.json")
    assert run.out.count("the key occurs twice") == 3


def test_whole_texts_are_reported_before_their_line_ends(cli, tmp_path):
    (tmp_path / "cut.jsonl.gz").write_bytes(gzip.compress(b"{}\n{}{}{}")[:-6])
    run = cli("validate", "cut.jsonl.gz", f"--schema={NAME}")
    assert run.status == 2
    assert "3 messages" in run.out  # Nothing shows that the last one is whole.
