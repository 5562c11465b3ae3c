"""`validate`."""

import gzip
import json
import os
import subprocess
import sys

import pytest

from tests.support.building import python
from tests.support.data import STARTER, STRING, read, record, write_files

SCHEMA = "--schema=patient_transfer/1.0/incident"


def example(version="1.0"):
    schema = read(STARTER / f"patient_transfer/{version}/incident.schema.json")
    return schema["examples"][0]


def payload(data, **changes):
    address = {"appId": "patient_transfer", "appVersion": "1.0", "schemaId": "incident"}
    return address | {
        "contentType": "application/json",
        "data": json.dumps(data),
        **changes,
    }


def line_of(text, word):
    return text[: text.index(word)].count("\n") + 1


def test_each_issue_has_file_line_code_path_and_title(cli, tmp_path):
    message = example() | {"informers": [{"name": 5}]}
    del message["patient"]["phone"]
    text = json.dumps(message, indent=2)
    write_files(tmp_path, {"a.json": text})
    run = cli("validate", "a.json", SCHEMA)
    patient, name = line_of(text, '"patient"'), line_of(text, '"name": 5')
    assert run.status == 1
    assert run.out.splitlines() == [
        (
            f"a.json:{patient}: error 464: patient.phone (Phone): "
            "the required field 'phone' is missing"
        ),
        (
            f"a.json:{name}: error 464: informers[0].name (Family name): "
            "must be a string, not an integer"
        ),
        "1 message: 0 valid, 1 invalid; 2 issues, 0 warnings.",
    ]


def test_payloads_and_envelopes_name_their_own_schema(cli, tmp_path):
    good = payload(example())
    files = {
        "in/a.json": good,
        "in/b/c.json": {"source": "1.2", "payload": good},
        "in/x.txt": "",
    }
    write_files(tmp_path, files)
    run = cli("validate", "in")
    assert (run.status, run.out) == (
        0,
        (
            "in/x.txt: note: not read: "
            "its name does not end in .json, .jsonl or .ndjson\n"
            "2 messages: 2 valid, 0 invalid; 0 issues, 0 warnings; 1 file not read.\n"
        ),
    )


@pytest.mark.parametrize("name", ["log.jsonl", "log.txt"])
def test_a_bad_line_is_reported_and_the_rest_still_checked(cli, tmp_path, name):
    good = payload(example())
    lines = [
        b'{"cut": ',
        json.dumps(good).encode(),
        b"",
        *(
            json.dumps(good | c).encode()
            for c in ({"appId": "x"}, {"schemaId": "x"}, {"data": "{"})
        ),
        json.dumps(good | {"contentType": "application/jose"}).encode(),
        b'"\xc3\xbc\xff"',
        b"[" * 100_000,
        b"{}",
        json.dumps(good).encode(),
    ]
    write_files(tmp_path, {name: b"\r\n".join(lines)})
    run = cli("validate", name, "--format=json")
    report = json.loads(run.out)
    assert [(f["line"], f["code"]) for f in report["findings"]] == [
        *(
            (1, 465),
            (4, 461),
            (5, 463),
            (6, 465),
            (7, 465),
            (8, 465),
            (9, 465),
            (10, 460),
        )
    ]
    assert (run.status, report["format"], report["summary"]["valid"]) == (1, 1, 2)


def test_a_lenient_date_gets_its_strict_form(cli, tmp_path):
    message = example() | {"sentByDispatcherAt": "2026-03-09T07:42:00"}
    message["patient"]["dateOfBirth"] = "19470821"
    write_files(tmp_path, {"a.json": message})
    for formats, status, label in (
        ("lenient", 0, "warning"),
        ("strict", 1, "error 464"),
    ):
        run = cli("validate", "a.json", SCHEMA, "--formats", formats)
        first, second, _ = run.out.splitlines()
        assert (run.status, label in first) == (status, True)
        assert first.endswith("write 2026-03-09T07:42:00Z") and second.endswith(
            "write 1947-08-21"
        )


def test_a_duplicate_key_gets_a_warning(cli, tmp_path):
    data = json.dumps(example()).replace('"phone"', '"phone": 1, "phone"')
    write_files(tmp_path, {"a.json": payload(None) | {"data": data}})
    run = cli("validate", "a.json")
    assert run.status == 0
    assert run.out.startswith("a.json:6: warning: patient.phone: the key occurs twice")


@pytest.mark.parametrize(("version", "code"), [("1.0", 464), ("0.9", 462)])
def test_a_message_that_fits_another_version(cli, tmp_path, version, code):
    write_files(tmp_path, {"a.json": payload(example("0.1"), appVersion=version)})
    out = cli("validate", "a.json").out
    assert f"error {code}" in out
    assert "note: the message is valid as patient_transfer/0.1/incident" in out


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("indent", [None, 2])
def test_each_encoding_gives_the_same_result(cli, tmp_path, encoding, indent):
    text = json.dumps(example() | {"größe": 1}, ensure_ascii=False, indent=indent)
    text = text if indent else f"{text}\n{text}\n"
    write_files(tmp_path, {"a.json": text})
    clean = cli("validate", "a.json", SCHEMA)
    write_files(tmp_path, {"a.json": text.replace("\n", "\r\n").encode(encoding)})
    run = cli("validate", "a.json", SCHEMA)
    assert run.out == clean.out and "unknown field 'größe'" in run.out
    assert ("Windows-1252" in run.err) == (encoding == "cp1252")


@pytest.mark.slow
def test_standard_input(tmp_path):
    lines = f"{json.dumps(example())}\n" * 3
    run = python("-m", "ucri2gen", "validate", "-", SCHEMA, cwd=tmp_path, stdin=lines)
    assert (run.returncode, run.stdout[:19]) == (0, "3 messages: 3 valid")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a.json"], "no message names its schema"),
        (
            ["a.json", "--schema=patient_transfer/1.0/incidnt"],
            "Did you mean 'patient_transfer/1.0/incident'",
        ),
        (["nope.json", "a.json", SCHEMA], "nope.json: cannot be read"),
        (["empty", SCHEMA], "holds no .json"),
        (["empty.jsonl", SCHEMA], "there is no message"),
    ],
)
def test_what_cannot_be_checked_gives_status_2(cli, tmp_path, arguments, words):
    write_files(tmp_path, {"a.json": example(), "empty/x.txt": "", "empty.jsonl": "\n"})
    run = cli("validate", *arguments)
    assert (run.status, words in run.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "summary"),
    [
        ("{\n" + "banner\n" * 6 + "@\n@\n", "9 messages: 2 valid"),
        ('{"source": [\n{}\n], "payload": @}', "1 message: 1 valid"),
        ('{"payload":\n\xa0\n @}', "1 message: 0 valid"),
    ],
)
def test_one_text_or_lines(cli, tmp_path, text, summary):
    write_files(tmp_path, {"a.txt": text.replace("@", json.dumps(payload(example())))})
    assert summary in cli("validate", "a.txt").out


def test_a_message_that_looks_like_a_payload(cli, tmp_path):
    fields = {"appId": {"type": "string"}, "data": {"type": "string"}}
    write_files(
        tmp_path,
        {"job.json": {"properties": fields}, "a.json": {"appId": "", "data": ""}},
    )
    assert cli("validate", "a.json", "--source=job.json", "--schema=job").status == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{\n "a": 1,\n}', "2: error 465: is not JSON: JSON allows no trailing comma"),
        (
            '{\n "a": 1,',
            "2: error 465: is not JSON: the text ends too early at column 9",
        ),
        ('{\n\n "a": NaN}', "3: error 465: is not JSON: NaN and Infinity are not"),
        (
            json.dumps(payload(None) | {"data": "{\n// x\n}"}, indent=1),
            "6: error 465: data: is not JSON: JSON has no comments at line 2, column 1",
        ),
    ],
)
def test_text_that_is_not_json_gets_line_and_cause(cli, tmp_path, text, expected):
    write_files(tmp_path, {"a.json": text})
    assert cli("validate", "a.json", SCHEMA).out.startswith(f"a.json:{expected}")


def test_a_path_distinguishes_a_key_of_digits_from_an_index(cli, tmp_path):
    inner = {"properties": {"a": {"title": "A"}, "a' b": {}}, "required": ["a", "a' b"]}
    schema = {"type": "object", "additionalProperties": {"items": inner}}
    write_files(tmp_path, {"job.schema.json": schema, "a.json": {"7": [{}]}})
    run = cli("validate", "a.json", "--source=job.schema.json", "--format=json")
    found = [(f["path"], f["title"]) for f in json.loads(run.out)["findings"]]
    assert found == [("7[0].a", "A"), ("7[0].a' b", None)]


def envelope(**changes):
    return {"source": "1.2", "payload": payload(example() | changes)}


def report_of(cli, *arguments):
    run = cli("validate", *arguments, "--format=json")
    return run.status, json.loads(run.out)


@pytest.mark.parametrize(
    "keep",
    [
        lambda items: json.dumps(items, indent=2),
        lambda items: json.dumps({"messages": items, "maxMessages": 9}, indent=2),
        lambda items: "\n".join(json.dumps(item, indent=2) for item in items),
        lambda items: "\n".join(json.dumps({"messages": [item]}) for item in items),
    ],
)
@pytest.mark.parametrize("options", [[], [SCHEMA]])
def test_each_message_of_a_batch_is_checked(cli, tmp_path, keep, options):
    text = keep([envelope(), envelope(odd=1), envelope()])
    write_files(tmp_path, {"a.json": text})
    run = cli("validate", "a.json", *options)
    finding, summary = run.out.splitlines()
    assert finding.startswith(f"a.json:{line_of(text, 'odd')}: error 464: odd")
    assert (run.status, summary[:30]) == (1, "3 messages: 2 valid, 1 invalid")


def test_a_message_that_shares_its_line_is_found_by_its_column(cli, tmp_path):
    first = json.dumps(example() | {"größe": 1}, ensure_ascii=False)
    write_files(tmp_path, {"a.json": f'[{first}, {{"a": 1,}}]'})
    unknown, comma, _ = cli("validate", "a.json", SCHEMA).out.splitlines()
    assert unknown.endswith("(in the message at column 2)")
    assert f"trailing comma at column {len(first) + 11} " in comma
    findings = report_of(cli, "a.json", SCHEMA)[1]["findings"]
    assert [finding["message_column"] for finding in findings] == [2, len(first) + 4]


ARRAY = {"type": "array"}


@pytest.mark.parametrize(
    ("schema", "data", "status"),
    [
        (ARRAY | {"maxItems": 2}, [{}, {}], 0),
        (ARRAY | {"maxItems": 1}, [{}, {}], 1),
        (ARRAY, [], 0),
        (ARRAY, [envelope(odd=1)], 0),
        (ARRAY, [{"long": "x" * 1000}] * 1000, 0),
        ({"anyOf": [ARRAY, {"type": "null"}]}, [{}, {}], 0),
        ({"properties": {"messages": ARRAY}}, {"messages": [envelope(odd=1)]}, 0),
        ({"properties": {"messages": {"minItems": 1}}}, {"messages": []}, 1),
        ({"anyOf": [{"required": ["messages"]}]}, {"messages": []}, 0),
        ({"additionalProperties": ARRAY}, {"messages": []}, 0),
        ({"required": ["id"]}, {"messages": [], "id": 1}, 0),
        ({"required": ["id"]}, {"messages": ["a", "b"]}, 1),
    ],
)
@pytest.mark.parametrize("options", [[], ["--schema=job"]])
def test_a_message_that_looks_like_a_batch(
    cli, tmp_path, schema, data, status, options
):
    write_files(tmp_path, {"job.schema.json": schema, "a.json": data})
    run = cli("validate", "a.json", "--source=job.schema.json", *options)
    assert (run.status, run.out.splitlines()[-1][:10]) == (status, "1 message:")


def test_an_array_that_passes_an_untyped_schema_gets_a_warning(cli, tmp_path):
    write_files(tmp_path, {"job.schema.json": {"required": ["a"]}, "a.json": [{}, {}]})
    run = cli("validate", "a.json", "--source=job.schema.json")
    assert run.status == 0
    assert run.out.startswith("a.json:1: warning: the array counts as one message")


@pytest.mark.parametrize("text", ["[]", '{"messages": [], "maxMessages": 1}'])
def test_an_empty_batch_is_neither_invalid_nor_a_success(cli, tmp_path, text):
    write_files(tmp_path, {"a.json": text, "b.json": envelope()})
    alone, both = cli("validate", "a.json"), cli("validate", "a.json", "b.json")
    assert (alone.status, "there is no message" in alone.err) == (2, True)
    assert (both.status, both.out[:18]) == (0, "1 message: 1 valid")


def test_a_folder_is_read_or_named_to_the_last_file(cli, tmp_path):
    line = json.dumps(envelope()).encode()
    plain = ["a.JSON", "a.jsonl.1", "a.jsonl.2026-03-14", "a.ndjson-20260314"]
    packed = ["a.json.gz", "a.jsonl.3.gz", "b/a.jsonl.2026-03-14_08.gz"]
    others = [".a.json", "a.json.bak", "a.log", "a.schema.json", "a.zip"]
    files = dict.fromkeys([*plain, *others, ".git/a.json", "env/pyvenv.cfg"], line)
    files |= dict.fromkeys(packed, gzip.compress(line)) | {"a.jsonl.2": b""}
    write_files(tmp_path / "in", files)
    status, report = report_of(cli, "in")
    assert (status, report["summary"]["valid"], report["summary"]["unread"]) == (
        0,
        7,
        7,
    )
    named = [item["file"].removeprefix("in/") for item in report["unread"]]
    assert named == sorted([*others, ".git", "env"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and named pipes")
def test_links_and_pipes_in_a_folder(cli, tmp_path):
    write_files(tmp_path, {"in/a.json": envelope(), "out/b.json": envelope()})
    for name, target in {"loop": ".", "out": "../out", "gone.json": "x"}.items():
        (tmp_path / "in" / name).symlink_to(target)
    os.mkfifo(tmp_path / "in/pipe.json")
    status, report = report_of(cli, "in")
    assert (status, report["summary"]["valid"]) == (2, 1)
    assert [(item["file"], item["severity"]) for item in report["unread"]] == [
        ("in/gone.json", "error"),
        ("in/loop", "note"),
        ("in/out", "note"),
        ("in/pipe.json", "note"),
    ]


def test_a_cut_off_gzip_file_is_checked_as_far_as_it_goes(cli, tmp_path):
    whole = gzip.compress(f"{json.dumps(envelope())}\n".encode())
    write_files(tmp_path, {"in/a.jsonl.gz": whole + whole[:40], "in/b.jsonl": whole})
    run = cli("validate", "in")
    assert (run.status, run.out) == (
        2,
        (
            "2 messages: 2 valid, 0 invalid; 0 issues, 0 warnings; "
            "1 file not read in full.\n"
        ),
    )
    assert "a.jsonl.gz: its gzip data ends too early" in run.err


def test_gzip_on_standard_input(tmp_path):
    run = subprocess.run(
        [sys.executable, "-m", "ucri2gen", "validate"],
        input=gzip.compress(json.dumps([envelope()] * 3).encode()),
        capture_output=True,
        cwd=tmp_path,
        check=False,
    )
    assert (run.returncode, run.stdout[:19]) == (0, b"3 messages: 3 valid")


@pytest.mark.parametrize("marks", [1, 2])
def test_a_byte_order_mark_in_data_is_an_error(cli, tmp_path, marks):
    data = "\ufeff" * marks + json.dumps(example())
    write_files(tmp_path, {"a.json": payload(None) | {"data": data}})
    status, report = report_of(cli, "a.json")
    [finding] = report["findings"]
    assert (status, finding["code"], finding["line"]) == (1, 465, 6)
    assert finding["message"].endswith("the reference broker refuses")


STATUS = "--schema=transport_layer_messages/1.0/participant_availability_update"
ONLINE = '{"id": "2.999.7", "status": "online"}'


def test_an_empty_batch_gets_a_warning(cli, tmp_path):
    write_files(tmp_path, {"a.jsonl": f'{ONLINE}\n[]\n{{"messages": []}}\n'})
    run = cli("validate", "a.jsonl", STATUS)
    assert run.status == 0 and "a.jsonl: has 2 empty arrays" in run.err


def test_an_array_within_an_array_is_not_a_bare_message(cli, tmp_path):
    write_files(tmp_path, {"a.json": f"[[{ONLINE}]]"})
    assert "must be an object, not an array" in cli("validate", "a.json", STATUS).out


def test_what_log_rotation_leaves_behind(cli, tmp_path):
    hole = bytes(200_000) + ONLINE.encode()
    write_files(tmp_path / "logs", {"a.jsonl": hole, "b.json.1": b""})
    run = cli("validate", "logs", STATUS)
    assert run.status == 0 and "1 message: 1 valid" in run.out


PHOTO = {"data": "aGk=", "contentType": "image/png"}
PHOTO_FIELDS = {"data": STRING, "contentType": STRING}


@pytest.mark.parametrize("flags", [[], ["--schema=app/1.0/photo"]])
@pytest.mark.parametrize(
    ("schema", "message"),
    [
        (record(**PHOTO_FIELDS), PHOTO),
        (record(appId=STRING, **PHOTO_FIELDS), PHOTO | {"appId": "camera"}),
        ({"type": "object", "additionalProperties": STRING}, PHOTO),
        ({"oneOf": [record(appId=STRING, data=STRING)]}, {"appId": "a", "data": "b"}),
        (record(payload=record(**PHOTO_FIELDS)), {"payload": PHOTO}),
    ],
)
def test_a_message_with_the_fields_of_a_payload(cli, tmp_path, schema, message, flags):
    address = {"appId": "app", "appVersion": "1.0", "schemaId": "photo"}
    wrapped = address | {"contentType": "application/json", "data": json.dumps(message)}
    files = {
        "schemas/app/1.0/photo.schema.json": schema,
        "bare.json": message,
        "payload.json": wrapped,
        "bad.json": wrapped | {"data": "1"},
    }
    write_files(tmp_path, files)
    assert cli("validate", "bare.json", "payload.json", *flags).status == 0
    assert "error 464" in cli("validate", "bad.json", *flags).out
