"""`fetch` from servers on loopback."""

import gzip
import json
import socket
import ssl
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import BaseRequestHandler

import pytest
import trustme

from tests.support.archives import zipped
from tests.support.data import STRING, record, snapshot_of
from tests.support.serving import serving

ARCHIVE = zipped({"top/apps/app/1.0/job.schema.json": record()})
OK = (200, {}, ARCHIVE)


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds that the tool would have slept."""
    for name in (
        "http_proxy",
        "https_proxy",
        "all_proxy",
        "no_proxy",
        "requests_ca_bundle",
        "curl_ca_bundle",
    ):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    slept = []
    monkeypatch.setattr("ucri2gen.sources.access.download.sleep", slept.append)
    return slept


def answering(*answers, seen=None):
    """Gives the answers in turn, and then the last one for ever. `None` is silence."""
    pending = list(answers)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if seen is not None:
                seen.append((self.path, self.headers["Authorization"]))
            answer = pending.pop(0) if pending[1:] else pending[0]
            if answer is None:
                threading.Event().wait(0.2)
                return
            status, headers, body = answer
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    return Handler


def test_redirects_and_retries_that_honour_retry_after(cli, pauses):
    answers = [
        (503, {"Retry-After": 7}, b""),
        (500, {}, b""),
        (302, {"Location": "/b"}, b""),
        OK,
    ]
    with serving(answering(*answers)) as url:
        assert cli("fetch", f"{url}/a.zip").status == 0
    assert pauses == [7, 1]


def test_one_schema_keeps_its_app_and_version(cli, tmp_path):
    with serving(answering((200, {}, json.dumps(record(a=STRING)).encode()))) as url:
        address = f"{url}/raw/apps/app/1.0/job.schema.json"
        assert "app  1.0      job" in cli("list", address).out
        assert cli("fetch", address).status == 0
    assert (tmp_path / "schemas/app/1.0/job.schema.json").is_file()


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((404, {}, b""), "answers 404"),
        ((503, {}, b""), "503 Service Unavailable (4 attempts)"),
        ((429, {"Retry-After": 3600}, b""), "retry in 3600 seconds"),
        ((200, {}, b"\n<!DOCTYPE html>"), "is an HTML page"),
        ((200, {"Content-Length": len(ARCHIVE)}, ARCHIVE[:50]), "was cut off"),
        ((200, {}, ARCHIVE[:50]), "not a complete zip"),
        ((200, {"Content-Length": 2**40}, b"x"), "is over 256 MiB"),
        ((302, {"Location": "/a.zip"}, b""), "redirects too many times"),
        ((302, {"Location": "file:///a.zip"}, b""), "not https"),
        ((200, {}, zipped({"a.schema.json": {"$ref": "#/x"}})), "points to nothing"),
        (None, "does not answer"),
        ((200, {}, gzip.compress(b"x")), "is a gzip file, such as a .tar.gz"),
        ((200, {}, b'{"message": "Not Found"}'), "error message in JSON: Not Found"),
    ],
    ids=range(13),
)
def test_a_failure_gives_one_message_and_loses_nothing(
    cli, tmp_path, monkeypatch, answer, words
):
    with serving(answering(OK, answer)) as url:
        assert cli("fetch", f"{url}/a.zip").status == 0
        before = snapshot_of(tmp_path)
        if answer is None:
            monkeypatch.setattr("ucri2gen.sources.access.download.SILENT_SECONDS", 0.05)
        run = cli("fetch", f"{url}/a.zip")
    assert (run.status, run.err.count("error:")) == (2, 1)
    assert words in run.err
    assert snapshot_of(tmp_path) == before


def test_no_server(cli):
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))  # Ours, and not listening.
        run = cli("fetch", f"http://127.0.0.1:{bound.getsockname()[1]}/a.zip")
    assert (run.status, "cannot be reached" in run.err) == (2, True)


def test_the_lock_holds_no_credential_and_locked_can_be_given_them(cli, tmp_path):
    seen = []
    changed = (200, {}, zipped({"app/1.0/job.schema.json": record(a=STRING)}))
    with serving(answering(OK, OK, changed, seen=seen)) as url:
        address = url.replace("//", "//me:SECRET@") + "/a.zip?ref=v1&token=SECRET"
        runs = [
            cli("fetch", address),
            *(cli("fetch", address, "--locked") for _ in range(2)),
        ]
    lock = (tmp_path / "schemas/ucri2gen.lock").read_text()
    assert json.loads(lock)["sources"] == [
        {"source": f"{url}/a.zip?ref=v1", "commit": None}
    ]
    assert [run.status for run in runs] == [0, 0, 2]
    assert "pinned without its user" in runs[0].err
    assert "no longer has" in runs[2].err
    assert "SECRET" not in str(runs) + lock
    assert all("SECRET" in path and authorization for path, authorization in seen)


def test_the_proxy_variable(cli, monkeypatch):
    seen = []
    with (
        serving(answering((404, {}, b""))) as url,
        serving(answering(OK, seen=seen)) as proxy,
    ):
        monkeypatch.setenv("HTTP_PROXY", proxy)
        assert cli("fetch", f"{url}/a.zip").status == 0
    assert seen == [(f"{url}/a.zip", None)]


def test_https_trusts_only_the_named_authority_and_never_falls_back_to_http(
    cli, tmp_path, monkeypatch
):
    authority = trustme.CA()
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with (
        serving(answering(OK)) as plain,
        serving(answering(OK, (302, {"Location": plain}, b"")), context) as url,
    ):
        assert "certificate is not trusted" in cli("fetch", url).err
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert cli("fetch", url).status == 0
        assert "not https" in cli("fetch", url).err


def replying(reply):
    """Reads the first request of each connection, sends `reply`, and hangs up."""

    class Handler(BaseRequestHandler):
        def handle(self):
            self.request.recv(65536)
            self.request.sendall(reply)

    return Handler


@pytest.mark.parametrize(
    ("scheme", "reply", "words", "retries"),
    [
        ("https", b"", "the server dropped the connection (4 attempts)", 3),
        ("http", b"", "the server dropped the connection (4 attempts)", 3),
        ("https", b"HTTP/1.0 400 Bad Request\r\n\r\n", "TLS with the server failed", 0),
    ],
)
def test_a_broken_connection_is_not_blamed_on_a_certificate(
    cli, pauses, scheme, reply, words, retries
):
    with serving(replying(reply)) as url:
        run = cli("fetch", url.replace("http", scheme))
    assert (run.status, len(pauses)) == (2, retries)
    assert words in run.err
    assert "certificate" not in run.err


def test_a_proxy_that_refuses_is_not_called_unreachable(cli, monkeypatch, pauses):
    with serving(replying(b"HTTP/1.0 407 Who\r\n\r\n")) as proxy:
        monkeypatch.setenv("HTTPS_PROXY", proxy.replace("//", "//me:SECRET@"))
        run = cli("fetch", proxy.replace("http", "https"))
    assert (run.status, pauses) == (2, [])
    assert "the proxy answers 407" in run.err
    assert "SECRET" not in run.err


@pytest.mark.parametrize(
    ("trusted", "words"),
    [
        ("issuer", "IP address mismatch"),
        ("other", "Name your CA in REQUESTS_CA_BUNDLE"),
        ("text", "REQUESTS_CA_BUNDLE does not name a certificate file"),
    ],
)
def test_a_refused_certificate_gets_its_reason(
    cli, tmp_path, monkeypatch, trusted, words
):
    authority = trustme.CA()
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("other.invalid").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "issuer")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other")
    (tmp_path / "text").write_text("no certificate")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / trusted))
    with serving(answering(OK), context) as url:
        assert words in cli("fetch", url).err


@pytest.mark.parametrize(
    ("name", "body", "fetched"),
    [
        ("job.yaml", b"type: object", "job.yaml"),
        ("job", b"type: object", "job.yaml"),
        ("job.schema", b'{"type": "object",}', "job.schema"),
        ("job.schema", b'{"type": "object"}', "job.schema.json"),
    ],
)
def test_a_download_is_read_by_its_content(cli, tmp_path, name, body, fetched):
    with serving(answering((200, {}, body))) as url:
        assert cli("fetch", f"{url}/{name}").status == 0
    assert (tmp_path / "schemas" / fetched).read_bytes() == body
    assert "job" in cli("list").out.split()
