"""Downloads one file with retries. A partial download is an error."""

import os
import re
import ssl
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address
from time import monotonic, sleep
from typing import NoReturn
from urllib.parse import urlsplit

import requests
from urllib3 import Retry
from urllib3.exceptions import HTTPError, InvalidHeader

from ...common import progress
from ...common.errors import refuse
from .credentials import without_credentials
from .files import MAX_TOTAL_SIZE

ATTEMPTS = 4
SILENT_SECONDS = 30
TOTAL_SECONDS = 600
LONGEST_PAUSE = 60

_TRANSIENT = (408, 425, 429, 500, 502, 503, 504)
_CA_NAMES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR")
_DROPPED = (
    *(ssl.SSLEOFError, ssl.SSLZeroReturnError, ssl.SSLSyscallError),
    *(ConnectionResetError, ConnectionAbortedError, BrokenPipeError),
)
_ISSUER_UNKNOWN = re.compile("issuer|self.signed|first certificate")
_REMEDIES = {
    401: "Check your access.",
    403: "Check your access.",
    404: "Check the address.",
    407: "Check the user and password in the proxy's address.",
}


@dataclass(eq=False)
class _TryAgain(Exception):
    cause: str
    pause: float | None = None


class _Session(requests.Session):
    def rebuild_auth(
        self, prepared_request: requests.PreparedRequest, response: requests.Response
    ) -> None:
        """requests calls this for each redirect, before it follows it."""
        target = prepared_request.url or ""
        is_downgrade = response.url.startswith("https") and target[:5] != "https"
        if is_downgrade or not _is_secure(target):
            _refuse(response.url, "redirects to an address that is not https")
        super().rebuild_auth(prepared_request, response)  # type: ignore[no-untyped-call]


def download(url: str) -> bytes:
    if not _is_secure(url):
        _refuse(url, "is not an https address", "Plain http is only for this machine.")
    deadline = monotonic() + TOTAL_SECONDS
    for attempt in range(1, ATTEMPTS + 1):
        try:
            return _get(url, deadline)
        except _TryAgain as failure:
            cause, pause = failure.cause, failure.pause
        if pause is not None and pause > LONGEST_PAUSE:
            _refuse(url, cause, f"The server asks to retry in {pause:.0f} seconds.")
        if attempt < ATTEMPTS:
            sleep(2**attempt / 4 if pause is None else pause)
    _refuse(url, f"{cause} ({ATTEMPTS} attempts)", "Check the network and HTTPS_PROXY.")


def _get(url: str, deadline: float) -> bytes:
    # requests itself reads the proxy variables, REQUESTS_CA_BUNDLE and CURL_CA_BUNDLE.
    variable = next((name for name in _CA_NAMES if os.environ.get(name)), "")
    verify = os.environ[variable] if variable else True
    try:
        with _Session() as session:
            reply = session.get(url, stream=True, timeout=SILENT_SECONDS, verify=verify)
            with reply:
                _check_status(url, reply)
                return _body(url, reply, deadline)
    except requests.TooManyRedirects:
        _refuse(url, "redirects too many times")
    except requests.Timeout:
        raise _TryAgain("the server does not answer") from None
    except requests.ConnectionError as error:
        _raise_cause(url, error, variable)
    except (ValueError, OSError) as error:
        _refuse(url, f"cannot be requested: {without_credentials(str(error))}")


def _raise_cause(url: str, error: requests.ConnectionError, variable: str) -> NoReturn:
    """Raise the cause of a failed connection. `variable` names the CA file, if any."""
    peer = "proxy" if isinstance(error, requests.exceptions.ProxyError) else "server"
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            why, remedy = cause.verify_message, "Check the address and the clock."
            if _ISSUER_UNKNOWN.search(why):
                remedy = f"Name your CA in {variable or 'SSL_CERT_FILE'}."
            _refuse(url, f"the {peer}'s certificate is not trusted: {why}", remedy)
        if isinstance(cause, _DROPPED):
            raise _TryAgain(f"the {peer} dropped the connection") from None
        if isinstance(cause, ssl.SSLError):
            why = str(cause.reason or "no reason given").lower().replace("_", " ")
            if cause.library in ("X509", "PEM"):
                _refuse(url, f"{variable} does not name a certificate file: {why}")
            if "unexpected eof" in why:  # As some Python versions report it.
                raise _TryAgain(f"the {peer} dropped the connection") from None
            remedy = "Check that the address and its port are those of https."
            _refuse(url, f"TLS with the {peer} failed: {why}", remedy)
        if tunnel := re.match(r"Tunnel connection failed: (\d+)", str(cause)):
            status = int(tunnel[1])
            if status in _TRANSIENT:
                raise _TryAgain(f"the proxy answers {status}") from None
            _refuse(url, f"the proxy answers {status}", _REMEDIES.get(status, ""))
    raise _TryAgain(f"the {peer} cannot be reached") from None


def _causes(error: BaseException) -> Iterator[BaseException]:
    """Yield an error and its causes, which requests and urllib3 wrap in many ways."""
    yield error
    for inner in (*error.args, getattr(error, "reason", None)):
        if isinstance(inner, BaseException):
            yield from _causes(inner)


def _check_status(url: str, response: requests.Response) -> None:
    cause = f"the server answers {response.status_code} {response.reason}"
    if response.status_code in _TRANSIENT:
        pause = None
        with suppress(KeyError, InvalidHeader):
            pause = Retry().parse_retry_after(response.headers["Retry-After"])
        raise _TryAgain(cause, pause)
    if response.status_code != 200:
        _refuse(url, cause, _REMEDIES.get(response.status_code, ""))


def _body(url: str, response: requests.Response, deadline: float) -> bytes:
    announced = response.headers.get("Content-Length", "")
    total = int(announced) if announced.isdecimal() else None
    body = bytearray()
    with progress.bar(without_credentials(url), total) as advance:
        try:
            # `read1` returns what has arrived, so the deadline is checked in time.
            while chunk := response.raw.read1(65536, decode_content=True):
                body += chunk
                advance(len(chunk))
                if max(len(body), total or 0) > MAX_TOTAL_SIZE:
                    _refuse(url, f"is over {MAX_TOTAL_SIZE // 2**20} MiB")
                if monotonic() > deadline:
                    _refuse(url, f"did not arrive in {TOTAL_SECONDS} seconds")
        except HTTPError:
            raise _TryAgain("the download was cut off") from None
    if total is not None and response.raw.tell() < total:
        raise _TryAgain("the download was cut off")
    return bytes(body)


def _is_secure(url: str) -> bool:
    with suppress(ValueError):
        parts = urlsplit(url)
        host = parts.hostname or ""
        if parts.scheme == "http":
            return host == "localhost" or ip_address(host).is_loopback
        return parts.scheme == "https" and bool(host)
    return False


def _refuse(url: str, cause: str, remedy: str = "") -> NoReturn:
    refuse(without_credentials(url), cause, remedy)
