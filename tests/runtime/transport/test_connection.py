import ssl

import pytest
import trustme

from tests.support.serving import serving
from tests.support.stand_in import BASE, KIEL


@pytest.fixture
def authority(tmp_path):
    own = trustme.CA()
    own.cert_pem.write_to_path(tmp_path / "ca.pem")
    return own


def server_context(authority, name="127.0.0.1"):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(name).configure_cert(context)
    return context


def test_tls_is_verified(connect, broker, transport, authority, tmp_path, pauses):
    ca = tmp_path / "ca.pem"
    with serving(broker.handler(), server_context(authority)) as url:
        with pytest.raises(transport.TransportError, match="not trusted"):
            connect(KIEL, url + BASE).info()
        assert (broker.requests, pauses) == ([], [])
        assert connect(KIEL, url + BASE, ca=ca).info().status == 0
    with (
        serving(broker.handler(), server_context(authority, "other.invalid")) as url,
        pytest.raises(transport.TransportError, match="mismatch"),
    ):
        connect(KIEL, url + BASE, ca=ca).info()


def test_a_client_certificate(connect, broker, transport, authority, tmp_path):
    context, own = server_context(authority), authority.issue_cert("kiel.invalid")
    authority.configure_trust(context)
    context.verify_mode = ssl.CERT_REQUIRED
    ca, cert, key = (tmp_path / f"{name}.pem" for name in ("ca", "cert", "key"))
    own.cert_chain_pems[0].write_to_path(cert)
    own.private_key_pem.write_to_path(key)
    with serving(broker.handler(), context) as url:
        with pytest.raises(transport.TransportError):
            connect(KIEL, url + BASE, ca=ca).info()
        assert connect(KIEL, url + BASE, ca=ca, cert=(cert, key)).info().status == 0


def test_plain_http_beyond_this_machine_must_be_asked_for(connect):
    """A client connects only on its first call, and none is made here."""
    for host in ("broker.invalid", "localhost.invalid", "127.0.0.1.invalid"):
        with pytest.raises(ValueError, match="allow_http=True"):
            connect(KIEL, f"http://{host}")
    assert "broker.invalid" in repr(
        connect(KIEL, "http://broker.invalid", allow_http=True)
    )
    for host in ("localhost", "[::1]"):
        assert host in repr(connect(KIEL, f"http://{host}"))


def test_local_traffic_takes_no_proxy(connect, broker, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", broker.url.removesuffix(BASE))
    connect(KIEL).info()
    # A proxy would be asked for whole URLs.
    assert [path for path, _ in broker.requests] == ["/token", "/info"]


@pytest.mark.parametrize(
    "options",
    [
        {"url": "https://desk:hunter2@127.0.0.1"},
        {"url": "https://desk:hunter2"},
        {"url": "127.0.0.1"},
        {"oid": "Kiel"},
        {"user": "a:b"},
        {"ca": "ca.pem"},
        {"retries": -1},
    ],
)
def test_bad_settings_are_refused_at_once(connect, options):
    with pytest.raises(ValueError) as caught:
        connect(**{"oid": KIEL} | options)
    assert "hunter2" not in f"{caught.value!r} {caught.value.__context__!r}"
