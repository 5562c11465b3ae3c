"""We read every date, time and UUID that Ajv accepts, and it accepts all we write."""

import json
import re
import shutil
import subprocess
from datetime import datetime
from random import Random

import pytest

from tests.support.data import FIRST_SEED, ROOT, record, write_files
from ucri2gen import compile_schema
from ucri2gen.common.options import TargetName

AJV = ROOT / "tests/support/ajv"
ROUNDED = "9" * 15  # RFC 3339 allows this fraction. Ajv rounds it up by a second.
FORMATS = ["date", "date-time", "time", "uuid"]
SCHEMAS = {name: {"type": "string", "format": name} for name in FORMATS}
UUID = "0b9f3c1e-7a44-4c0d-8e15-6f2d9a7b5c30"


@pytest.fixture(scope="module")
def ajv(tmp_path_factory):
    """Gives Ajv's verdicts on some values; `None` where it refuses the schema."""
    node, npm = shutil.which("node"), shutil.which("npm")
    if not (node and npm):
        pytest.skip("Node.js and npm are not on the PATH")
    folder = shutil.copytree(AJV, tmp_path_factory.mktemp("node") / "ajv")
    options = ["--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"]
    subprocess.run([npm, "install", *options], cwd=folder, check=True)

    def verdicts(schema, values):
        given = json.dumps([[schema, values]]).encode()
        printed = subprocess.check_output([node, "judge.js"], cwd=folder, input=given)
        return json.loads(printed)[0]

    return verdicts


def spelling(random, name):
    """A text that is, or is close to, a value of a format."""
    pick = random.choice
    year = pick(["0001", "1900", "2000", "2024", "2026", "9999"])
    day = (
        f"{year}-{pick([1, 2, 2, 4, 12, 13]):02}-{pick([0, 1, 14, 28, 29, 30, 31]):02}"
    )
    hours, minutes = pick([0, 1, 1, 5, 23, 24]), pick([0, 0, 1, 30, 40, 59, 60])
    sign = pick("+-")
    zones = [f"{sign}{hours:02}{rest}" for rest in (f":{minutes:02}", f"{minutes:02}")]
    zone = pick(["Z", "z", "", f"{sign}{hours:02}", *zones, *zones])
    hour, minute = pick([0, 8, 23, 24]), pick([0, 30, 59, 60])
    if random.random() < 0.3:  # The last minute in UTC, where Ajv checks no range.
        east = 1 if sign == "+" else -1
        hour = (pick([23, -1]) + east * hours) % 100
        minute = (pick([59, -1]) + east * minutes) % 100
    fraction = pick(["", "", ".5", ".123456789", "." + "9" * 20])
    clock = f"{hour:02}:{minute:02}:{pick([0, 7, 59, 60, 61]):02}{fraction}{zone}"
    separator = pick("TTTt  \t\n\v\xa0\u2003\u2028\u3000\ufeff\x1c\x85\u200b_")
    prefix = pick(
        ["", "urn:uuid:", "URN:UUID:", "Urn:uUid:", "urn:uu\u0131d:", "uuid:"]
    )
    text = {
        "date": day,
        "time": clock,
        "date-time": day + separator + clock,
        "uuid": prefix + pick([UUID, UUID.upper()]),
    }[name]
    if random.random() < 0.2:
        at = random.randrange(len(text) + 1)
        text = text[:at] + pick(["", *"0:-Z \n\u0661"]) + text[at + pick([0, 1]) :]
    return text


def round_trip(built, target, name, message):
    """What the bindings send on after receiving a message; `None` if they refuse it."""
    package = built.package
    payload = {"appId": "app", "appVersion": "1.0", "schemaId": name}
    payload |= {"contentType": "application/json", "data": json.dumps(message)}
    try:
        received = package.from_payload(payload)
    except package.ValidationError:
        return None
    if target == TargetName.TYPEDDICT:
        sent = package.to_payload(received, package.lookup("app", "1.0", name))
        assert received == message
    else:
        sent = received.to_payload()
    return json.loads(sent["data"])


@pytest.fixture(scope="module")
def spellings(ajv):
    """For each format, random texts and those of them that Ajv accepts."""
    random, found = Random(FIRST_SEED), {}
    for name, schema in SCHEMAS.items():
        texts = list(dict.fromkeys(spelling(random, name) for _ in range(3000)))
        delivered = {t for t, ok in zip(texts, ajv(schema, texts), strict=True) if ok}
        assert len(delivered) > 20 and len(texts) - len(delivered) > 20
        found[name] = texts, delivered
    return found


@pytest.mark.slow
@pytest.mark.parametrize("target", TargetName)
def test_both_directions(ajv, spellings, generate, target):
    # With a length, the value is held as a string.
    files = {
        f"app/1.0/{name}.schema.json": record(typed=own, text=own | {"maxLength": 99})
        for name, own in SCHEMAS.items()
    }
    built = generate(files, target=target, docs=False)
    for name, schema in SCHEMAS.items():
        strict = compile_schema(schema)
        texts, delivered = spellings[name]
        written = []
        for text in texts:
            sent = round_trip(built, target, name, {"typed": text, "text": text})
            is_promised = text in delivered and not text.startswith("0000-")
            is_standards_own = re.fullmatch(r"\d{8}|.{10}[Tt][\d:.]+", text)
            is_strict = strict.is_valid(text, formats="strict")
            if is_promised or not (is_standards_own or is_strict or ROUNDED in text):
                assert (sent is not None) == is_promised, text
            written += (sent or {}).values()
        assert all(strict.is_valid(text, formats="strict") for text in written)
        refused = [
            t for t, ok in zip(written, ajv(schema, written), strict=True) if not ok
        ]
        assert [text for text in refused if ROUNDED not in text] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lenient", "strict"),
    [
        ("2026-03-14T08:30:00+0100", "2026-03-14T08:30:00+01:00"),
        ("2026-03-14T08:30:00-03", "2026-03-14T08:30:00-03:00"),
        ("2026-03-14\u00a008:30:00.25z", "2026-03-14T08:30:00.250000Z"),
        ("9999-12-31T24:59:07+01:00", "9999-12-31T23:59:07Z"),
        ("2026-03-14T00:60:00+01:01", "2026-03-14T01:00:00+01:01"),
    ],
)
def test_a_lenient_date_time_keeps_its_instant(module_of, lenient, strict):
    job = module_of(record(at={"type": "string", "format": "date-time"})).Job
    assert job.from_dict({"at": lenient}).at == datetime.fromisoformat(strict)
    assert job.from_dict({"at": lenient}).to_dict() == {"at": strict}
    assert not job.is_valid({"at": lenient}, formats="strict")


def test_a_value_within_branches_is_respelt_and_other_text_is_not(module_of):
    either = [{"properties": {"at": {"format": name}}} for name in ("date", "time")]
    job = module_of(
        record(note={"type": "string"}, closed=False) | {"anyOf": either}
    ).Job
    message = {"at": "08:30:00+0100", "note": "19801230"}
    assert job.from_dict(message).to_dict() == message | {"at": "08:30:00+01:00"}


def test_a_strict_reading_goes_before_a_lenient_one(module_of):
    either = [{"type": "string", "format": name} for name in ("uuid", "uri")]
    job = module_of(record(id={"oneOf": either})).Job
    assert job.from_dict({"id": f"urn:uuid:{UUID}"}).id == f"urn:uuid:{UUID}"


ROWS = re.findall(
    r"(?m)^\| `(.+?)` \| `(.+?)` \| (\w+) \| (\w+) \| (.*) \|$",
    (ROOT / "docs/broker.md").read_text("utf-8"),
)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_manuals_table_of_differences(ajv, cli, tmp_path):
    words = {True: "accepts", False: "refuses", None: "fails"}
    assert len(ROWS) > 15
    for schema, value, broker, bindings, remark in ROWS:
        schema, value = json.loads(schema), json.loads(value)
        ours = compile_schema(schema).is_valid(value)
        assert (words[ajv(schema, [value])[0]], words[ours]) == (
            broker,
            bindings,
        ), schema
        if not remark.startswith("The same"):
            is_linted = remark.startswith("`lint` warns")
        write_files(tmp_path, {"job.schema.json": schema})
        assert ("[broker-differs]" in cli("lint", ".").out) == is_linted, schema


def test_validate_says_whether_the_broker_takes_a_spelling(cli, tmp_path):
    schema = {"type": "array", "items": {"format": "date-time"}}
    moments = ["2026-03-14T08:30:00+0100", "2026-03-14T08:30:00", "19801230"]
    write_files(tmp_path, {"job.json": schema, "message.json": moments})
    wrong, taken, refused, _ = cli(
        "validate", "message.json", "--source=job.json"
    ).out.splitlines()
    assert "error" in wrong and "write" not in wrong
    assert "broker accepts" in taken and taken.endswith("2026-03-14T08:30:00+01:00")
    assert "broker would reject" in refused and refused.endswith("08:30:00Z")
