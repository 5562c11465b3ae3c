"""Sets httpx up safely, and translates between it and the flows."""

from __future__ import annotations

import ssl
from contextlib import suppress
from ipaddress import ip_address
from os import PathLike
from typing import TYPE_CHECKING, Any

from .answers import Answer
from .session import NoAnswer, Request

if TYPE_CHECKING:
    import httpx

File = str | PathLike[str]
Certificate = File | tuple[File, File] | tuple[File, File, str]


def client_settings(
    url: str, ca: File | None, cert: Certificate | None, allow_http: bool
) -> dict[str, Any]:
    """The arguments for a client of httpx, which then follows no redirects."""
    import httpx

    parsed = httpx.URL()
    with suppress(httpx.InvalidURL):  # Its text may quote a password.
        parsed = httpx.URL(url)
    if parsed.scheme not in ("http", "https") or not parsed.host:
        raise ValueError("the URL must be like https://broker.example/ucrm/client/v0")
    if parsed.userinfo or parsed.query or parsed.fragment:
        raise ValueError("the URL cannot hold an account, a query or a fragment")
    is_local = _is_this_machine(parsed.host)
    if parsed.scheme == "http" and not is_local and not allow_http:
        raise ValueError(
            "plain http would expose the password and the messages; "
            "use https, or pass allow_http=True"
        )
    if parsed.scheme == "http" and (ca or cert):
        raise ValueError("ca and cert need an https URL")
    context = (
        ssl.create_default_context(cafile=ca) if ca else httpx.create_ssl_context()
    )
    if cert:
        context.load_cert_chain(*(cert if isinstance(cert, tuple) else (cert,)))
    # A proxy from the environment would take local traffic off this machine.
    return {"base_url": parsed, "verify": context, "trust_env": not is_local}


def request_arguments(request: Request, timeout: float) -> dict[str, Any]:
    import httpx

    return {
        "method": request.method,
        "url": request.path,
        "headers": request.headers,
        "content": request.body,
        "timeout": httpx.Timeout(timeout, read=timeout + request.wait),
    }


def answer_of(response: httpx.Response) -> Answer:
    retry_after = response.headers.get("Retry-After", "")
    return Answer(response.status_code, response.content, retry_after)


def failure_of(error: Exception) -> NoAnswer:
    """Keep only the system's words. An error of httpx holds the request's headers."""
    reason = f"the broker gave no answer: {type(error).__name__}"
    cause: BaseException | None = error
    while cause := cause and (cause.__cause__ or cause.__context__):
        if isinstance(cause, ssl.SSLCertVerificationError):
            said = f"the broker's certificate is not trusted: {cause.verify_message}"
            return NoAnswer(said, is_temporary=False)
        if isinstance(cause, OSError) and cause.strerror:
            return NoAnswer(f"{reason}: {cause.strerror}", is_temporary=True)
    return NoAnswer(reason, is_temporary=True)


def _is_this_machine(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"
