"""Whole exchanges: in each target, in the example, and as the real broker had them."""

import asyncio
import json
import os

import httpx
import pytest

from tests.support.building import python
from tests.support.data import ROOT, recorded_exchanges
from tests.support.keys import key_of
from tests.support.stand_in import KIEL, LUEBECK, PASSWORD
from ucri2gen.common.options import TargetName

EXAMPLE = ROOT / "examples/handover.py"
HANDOVER = """\
Kiel asks for a transport.
Lübeck accepts the transport.
Kiel has the delivery status 200 and the answer 'accepted'.
"""


def account(oid):
    return {"user": oid, "password": PASSWORD, "oid": oid, "key": key_of(oid).private}


@pytest.mark.parametrize("target", list(map(str, TargetName)))
def test_each_target(with_transport, broker, arrives, incident_data, target):
    built, has_classes = with_transport(target), target != "typeddict"
    transport = built.module("transport")
    model = built.module("patient_transport", "v1_0").Incident
    message = model.from_dict(incident_data) if has_classes else incident_data
    arguments = [message] if has_classes else [message, model]
    arrives()["timeout"] = "soon"

    async def echo():
        async with transport.AsyncClient(broker.url, **account(LUEBECK)) as luebeck:
            deliveries = []
            async for delivery in luebeck.receive():
                deliveries.append(delivery)
                if delivery.message:
                    await delivery.reply(*arguments)
            return deliveries

    with transport.Client(broker.url, **account(KIEL)) as kiel:
        assert len(kiel.participants(supporting=model)) == 3
        sent = kiel.send(*arguments, to=LUEBECK)
        invalid, valid = asyncio.run(echo())
        (answer,) = kiel.receive()
        with pytest.raises(transport.TransportError) as caught:
            kiel.send(*arguments, to="2.999.9")
    assert caught.value.code is transport.ErrorCode.REQUEST_UNKNOWN_DESTINATION_ID
    assert valid.message == answer.message == message
    member = getattr if has_classes else dict.get
    assert [member(invalid.envelope, k) for k in ("source", "timeout")] == [KIEL, None]
    assert transport.verify(valid.envelope, key_of(KIEL).public)
    assert transport.sign(sent, key_of(KIEL).private) == sent
    assert ("Lüdenscheidt" in repr(sent) + str(sent)) is not has_classes


@pytest.mark.slow
def test_the_example_of_a_service(cli, tmp_path):
    assert cli("generate", "--transport", "--no-docs").status == 0
    options = ["-q", "-p", "no:cacheprovider", "-c", os.devnull, "--rootdir=."]
    paths = {"PYTHONPATH": "generated", "PYTHONDONTWRITEBYTECODE": "1"}
    run = python(
        "-m",
        "pytest",
        *options,
        ROOT / "examples/test_centre.py",
        cwd=tmp_path,
        **paths,
    )
    assert "1 passed" in run.stdout, run.stdout
    typed = python(
        "-m",
        "mypy",
        "--strict",
        ROOT / "examples/centre.py",
        cwd=tmp_path / "generated",
    )
    assert typed.returncode == 0, typed.stdout
    manual = (ROOT / "docs/transport.md").read_text("utf-8")
    for name, start in (("centre.py", "def centre"), ("test_centre.py", "def test_")):
        code = (ROOT / "examples" / name).read_text("utf-8")
        assert code[code.index(start) :].partition("\n\n\n")[0] in manual


@pytest.mark.slow
def test_the_example(cli, broker, tmp_path):
    settings = {"HANDOVER_URL": broker.url, "HANDOVER_CA": ""}
    for centre, oid in {"KIEL": KIEL, "LUEBECK": LUEBECK}.items():
        (tmp_path / centre).write_text(json.dumps(key_of(oid).private))
        for name, value in (account(oid) | {"key": centre}).items():
            settings[f"HANDOVER_{centre}_{name.upper()}"] = value
    assert cli("generate", "--transport", "--no-docs").status == 0
    run = python(EXAMPLE, cwd=tmp_path, PYTHONPATH="generated", **settings)
    assert (run.stderr, run.stdout) == ("", HANDOVER)
    assert not any(broker.queues.values())
    typed = python("-m", "mypy", "--strict", EXAMPLE, cwd=tmp_path / "generated")
    assert typed.returncode == 0, typed.stdout


@pytest.mark.slow
@pytest.mark.skipif("HANDOVER_URL" not in os.environ, reason="HANDOVER_URL is not set")
def test_the_example_at_the_broker_in_the_environment(cli, tmp_path, request):
    assert cli("generate", "--transport", "--no-docs").status == 0
    start = request.config.invocation_params.dir
    run = python(EXAMPLE, cwd=start, PYTHONPATH=str(tmp_path / "generated"))
    assert (run.stderr, run.stdout) == ("", HANDOVER)


def test_the_test_broker_answers_as_the_reference_broker_did(broker):
    def facts(value):
        """Leave out what a broker makes up: texts, times, ids and its own signature."""
        if isinstance(value, list):
            return [facts(item) for item in value]
        if not isinstance(value, dict):
            return value
        made_up = {"token", "reason", "message", "sentDate"}
        made_up |= {"ucrmProvider", "ucrmProductName", "ucrmVersion"}
        if value.get("source") == broker.broker.oid:
            made_up |= {"messageId", "signature"}
        return {k: ... if k in made_up else facts(v) for k, v in value.items()}

    exchanges = recorded_exchanges()
    recorded = {e["request"]["path"]: e["response"]["body"] for e in exchanges}
    entries = recorded["/registry"]["commParticipants"]
    broker.registry.clear()
    broker.registry |= {each["id"]: each for each in entries}
    broker.broker.oid = entries[0]["id"]
    with httpx.Client(base_url=broker.url, trust_env=False) as client:
        token = client.get("/token", auth=("a", PASSWORD)).json()["token"]
        for exchange in exchanges:
            request, expected = exchange["request"], exchange["response"]
            is_known = expected["status"] != 401
            login = {"headers": {"Authorization": f"Bearer {token if is_known else 1}"}}
            if request["authorization"] == "Basic":
                login = {"auth": ("a", PASSWORD if is_known else "wrong")}
            answer = client.request(
                request["method"], request["path"], json=request["body"], **login
            )
            kind = answer.headers.get("Content-Type")
            assert (answer.status_code, kind) == (
                expected["status"],
                expected["content-type"],
            )
            if isinstance(expected["body"], dict):
                assert facts(answer.json()) == facts(expected["body"])
    assert len(exchanges) == 14
