"""`validate`."""

import json
import tracemalloc

import pytest

from tests.support.building import python
from tests.support.data import STARTER, read, write_files
from ucri2gen.validation.reading import entries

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


def test_each_fault_has_file_line_code_path_and_title(cli, tmp_path):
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
        "1 message: 0 valid, 1 invalid; 2 faults, 0 warnings.",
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
        "2 messages: 2 valid, 0 invalid; 0 faults, 0 warnings.\n",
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


def test_a_lenient_date_gets_its_right_spelling(cli, tmp_path):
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


def test_standard_input(tmp_path):
    lines = f"{json.dumps(example())}\n" * 3
    run = python("-m", "ucri2gen", "validate", "-", SCHEMA, cwd=tmp_path, stdin=lines)
    assert (run.returncode, run.stdout[:19]) == (0, "3 messages: 3 valid")


def test_lines_stream_in_constant_memory(tmp_path):
    file = (
        write_files(tmp_path, {"a.jsonl": f"{json.dumps(example())}\n" * 10_000})
        / "a.jsonl"
    )
    tracemalloc.start()
    with file.open("rb") as stream:
        count = sum(1 for _ in entries(stream, file.name, print))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 10_000 and peak < file.stat().st_size / 20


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
    ("text", "told"),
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
def test_text_that_is_not_json_gets_line_and_cause(cli, tmp_path, text, told):
    write_files(tmp_path, {"a.json": text})
    assert cli("validate", "a.json", SCHEMA).out.startswith(f"a.json:{told}")


def test_a_path_tells_a_key_of_digits_from_an_index(cli, tmp_path):
    inner = {"properties": {"a": {"title": "A"}, "a' b": {}}, "required": ["a", "a' b"]}
    schema = {"type": "object", "additionalProperties": {"items": inner}}
    write_files(tmp_path, {"job.schema.json": schema, "a.json": {"7": [{}]}})
    run = cli("validate", "a.json", "--source=job.schema.json", "--format=json")
    found = [(f["path"], f["title"]) for f in json.loads(run.out)["findings"]]
    assert found == [("7[0].a", "A"), ("7[0].a' b", None)]
